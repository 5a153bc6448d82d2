"""What the weather does to a field, hour by hour."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from dustplan.core.types import BoolArray, FloatArray


@dataclass(frozen=True)
class Forcing:
    """Years × hours, but for `kept`. One year of it has no first axis."""

    sky_dni_w_m2: FloatArray
    staying: FloatArray  # the two parts of a flat mirror's rate
    settling: FloatArray
    left_by_rain: FloatArray  # years × days: the share of the dust that rain leaves
    flat: BoolArray  # whether wind holds the field flat

    def __len__(self) -> int:
        return len(self.staying)

    def __getitem__(self, years: Any) -> "Forcing":
        return Forcing(*(getattr(self, own.name)[years] for own in fields(self)))

    @property
    def dni_w_m2(self) -> FloatArray:
        """The sunlight that the field can use."""
        return np.where(self.flat, 0, self.sky_dni_w_m2)

    def dustier(self, factor: float) -> "Forcing":
        return replace(self, staying=factor * self.staying, settling=factor * self.settling)
