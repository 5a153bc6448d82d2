"""What the weather does to a field and to its crews, hour by hour."""

from dataclasses import dataclass, fields, replace

import numpy as np

from dustplan.core.types import BoolArray, FloatArray


@dataclass(frozen=True)
class Forcing:
    """The weather years as a simulation needs them. Index it to get one year, which has no first axis, or several.

    Attributes
    ----------
    sky_dni_w_m2
        Years × hours: direct sunlight.
    staying
        Years × hours: the covered area that a flat mirror gains from dust too fine to roll off.
    settling
        Years × hours: the same from coarse dust, of which a tilted mirror sheds a part.
    left_by_rain
        Years × days: the share of the dust that rain leaves at the day's end.
    flat
        Years × hours: whether wind holds the field stowed, which for heliostats is flat.
    is_open
        Years × days: whether crews can wash.
    air_temp_c
        Years × hours: the air's temperature, or NaN if the weather has none.
    """

    sky_dni_w_m2: FloatArray
    staying: FloatArray
    settling: FloatArray
    left_by_rain: FloatArray
    flat: BoolArray
    is_open: BoolArray
    air_temp_c: FloatArray

    def __len__(self) -> int:
        return len(self.staying)

    def __getitem__(self, years: int | slice) -> "Forcing":
        return Forcing(*(getattr(self, field.name)[years] for field in fields(self)))

    def years(self) -> list["Forcing"]:
        """Each year on its own."""
        return [self[number] for number in range(len(self))]

    @property
    def dni_w_m2(self) -> FloatArray:
        """The sunlight that the field can use."""
        return np.where(self.flat, 0, self.sky_dni_w_m2)

    @property
    def open_days(self) -> float:
        """The mean number of days a year on which crews can wash."""
        return float(self.is_open.sum(axis=-1).mean())

    def dustier(self, factor: float) -> "Forcing":
        """The same weather with the soiling rate multiplied by `factor`."""
        return replace(self, staying=factor * self.staying, settling=factor * self.settling)
