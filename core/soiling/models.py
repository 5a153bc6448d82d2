"""The soiling models. Each gives a flat mirror's rate, which `orientation` then scales."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from dustplan.core.readers.dust_sheet import DustSizes
from dustplan.core.site.model import PARAMETER_OF, ModelName, Surface
from dustplan.core.soiling.deposition import Deposition
from dustplan.core.soiling.dust import concentration_ug_m3
from dustplan.core.soiling.instruments import INSTRUMENTS, Instrument
from dustplan.core.soiling.loss import reading_factor
from dustplan.core.types import FloatArray

NEEDS: dict[ModelName, tuple[str, ...]] = {
    "semi-physical": ("dust", "wind", "temperature"),
    "wind-driven": ("dust", "wind"),
    "constant-mean": ("dust",),
    "constant-rate": (),
}
"""The weather that each model takes, the fullest model first."""

_deposition = lru_cache(16)(Deposition)


def auto_terms(weather_keys: Collection[str]) -> list[ModelName]:
    """The rule of `auto`: every model that follows the dust and has its weather, and else a constant rate."""
    return [name for name, keys in NEEDS.items() if keys and set(keys) <= set(weather_keys)] or ["constant-rate"]


def noise_weight(load: FloatArray, mean_load: float) -> FloatArray:
    """What the deposition noise's variance goes with: half the hour's load squared, and half the mean's.

    With the hour's alone (Picotti et al. 2023), the hours in which the sampler read next to nothing rule the fit.
    """
    return (load**2 + mean_load**2) / 2


@dataclass(frozen=True)
class Rate:
    """Covered area gained per hour, in two parts: (`staying` + `settling` × `share_staying(tilt)`) × orientation.

    Only `settling` holds particles large enough to roll off.
    """

    staying: FloatArray
    settling: FloatArray


@dataclass(frozen=True)
class SoilingModel:
    """The mean of one or more models, each with its parameter as in `[soiling]`.

    `dust_kind` is the kind that a fitted constant belongs to. None means the kind of whatever it is given.
    """

    terms: dict[ModelName, float]
    surface: Surface = "second"
    vertical_share: float = 0.0
    sizes: DustSizes = field(default_factory=DustSizes)
    dust_kind: str | None = None
    instrument: Instrument = INSTRUMENTS["ds-15r"]
    mie: bool = False
    factor: float = 1.0

    @property
    def name(self) -> str:
        return next(iter(self.terms)) if len(self.terms) == 1 else "auto"

    @property
    def parameters(self) -> dict[str, float]:
        return {PARAMETER_OF[name]: value for name, value in self.terms.items()}

    @property
    def needs(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(key for name in self.terms for key in NEEDS[name]))

    @property
    def _deposition(self) -> Deposition:
        return _deposition(self.sizes, self.instrument if self.mie else None)

    def load(self, name: ModelName, weather: Mapping[str, FloatArray], dust_kind: str | None) -> FloatArray:
        """What one term's rate, and its noise, go with. Weather finer than hours brings its own hourly means."""
        if name == "constant-rate":
            return np.ones(())
        dust = weather.get("hourly dust", weather["dust"]) * self.conversion_from(dust_kind)
        return np.sqrt(dust) * weather.get("hourly wind", weather["wind"]) if name == "wind-driven" else dust

    def rate(self, weather: Mapping[str, FloatArray], dust_kind: str | None, shape: tuple[int, ...]) -> Rate:
        """The rate at each time of `weather`, whose dust is calibrated and of `dust_kind`."""
        staying, settling = np.zeros((2, *shape))
        for name, parameter in self.terms.items():
            if name == "semi-physical":
                scale = weather["dust"] / concentration_ug_m3(self.sizes, dust_kind or "TSP")
                staying += scale * self._deposition.turbulent_per_h(weather["wind"], weather["temperature"], parameter)
                settling += scale * self._deposition.settling_per_h(np.zeros(1))[0]
                continue
            load = (
                weather["dust"] * self.conversion_from(dust_kind)
                if name == "constant-mean"
                else self.load(name, weather, dust_kind)
            )
            staying += parameter / 100 / 24 / reading_factor(self.surface) * load
        return Rate(staying * self.factor / len(self.terms), settling * self.factor / len(self.terms))

    def share_staying(self, steepest_tilt_deg: FloatArray) -> FloatArray:
        """The share of settling dust that does not roll off."""
        return self._deposition.settling_per_h(steepest_tilt_deg) / self._deposition.settling_per_h(np.zeros(1))

    def conversion_from(self, dust_kind: str | None) -> float:
        """What takes a concentration of another kind to this model's, through the size distribution."""
        if self.dust_kind is None or dust_kind is None:
            return 1.0
        return concentration_ug_m3(self.sizes, self.dust_kind) / concentration_ug_m3(self.sizes, dust_kind)
