"""The three soiling models. Each gives a flat mirror's rate, which `orientation` then scales."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from dustplan.core.readers.dust_sheet import DustSizes
from dustplan.core.site.model import PARAMETER_OF, ModelName, Surface
from dustplan.core.soiling.deposition import Deposition
from dustplan.core.soiling.dust import concentration_ug_m3
from dustplan.core.soiling.loss import reading_factor
from dustplan.core.types import FloatArray

NEEDS: dict[ModelName, tuple[str, ...]] = {
    "semi-physical": ("dust", "wind", "temperature"),
    "constant-mean": ("dust",),
    "constant-rate": (),
}
"""The weather that each model takes, the fullest model first."""


@dataclass(frozen=True)
class Rate:
    """Covered area gained per hour, in two parts: (`staying` + `settling` × `share_staying(tilt)`) × orientation.

    Only `settling` holds particles large enough to roll off.
    """

    staying: FloatArray
    settling: FloatArray


@dataclass(frozen=True)
class SoilingModel:
    """A model with its parameter, named as in `[soiling]`.

    `dust_kind` is the kind that a fitted constant belongs to. None means the kind of whatever it is given.
    """

    name: ModelName
    parameter: float
    surface: Surface = "second"
    vertical_share: float = 0.0
    sizes: DustSizes = field(default_factory=DustSizes)
    dust_kind: str | None = None

    @property
    def parameters(self) -> dict[str, float]:
        return {PARAMETER_OF[self.name]: self.parameter}

    @cached_property
    def _deposition(self) -> Deposition:
        return Deposition(self.sizes)

    def rate(self, weather: Mapping[str, FloatArray], dust_kind: str | None, shape: tuple[int, ...]) -> Rate:
        """The rate at each time of `weather`, whose dust is calibrated and of `dust_kind`."""
        if self.name == "semi-physical":
            scale = weather["dust"] / concentration_ug_m3(self.sizes, dust_kind or "TSP")
            turbulent = self._deposition.turbulent_per_h(weather["wind"], weather["temperature"], self.parameter)
            return Rate(scale * turbulent, scale * self._deposition.settling_per_h(np.zeros(1))[0])
        per_h = np.full(shape, self.parameter / 100 / 24 / reading_factor(self.surface))
        if self.name == "constant-mean":
            per_h = per_h * weather["dust"] * self.conversion_from(dust_kind)
        return Rate(per_h, np.zeros(shape))

    def share_staying(self, steepest_tilt_deg: FloatArray) -> FloatArray:
        """The share of settling dust that does not roll off."""
        return self._deposition.settling_per_h(steepest_tilt_deg) / self._deposition.settling_per_h(np.zeros(1))

    def conversion_from(self, dust_kind: str | None) -> float:
        """What takes a concentration of another kind to this model's, through the size distribution."""
        if self.name != "constant-mean" or self.dust_kind is None or dust_kind is None:
            return 1.0
        return concentration_ug_m3(self.sizes, self.dust_kind) / concentration_ug_m3(self.sizes, dust_kind)
