"""How sure a soiling rate is, and the band that follows for a period that has not been seen."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from dustplan.core.site.model import ModelName
from dustplan.core.soiling.models import SoilingModel, noise_weight
from dustplan.core.types import FloatArray

CAMPAIGN_SPREAD = 0.35
"""How the fitted rate differs between campaigns at one site, in natural log, across the public data."""
SITE_SPREAD = 0.8
"""The same between the four public sites, for a rate that is borrowed."""
_PRIOR_CAMPAIGNS = 3  # how many of a site's own the public figure counts for
Z_95 = 1.96


@dataclass(frozen=True)
class Uncertainty:
    """The true rate is the model's times a lognormal factor whose mean is 1. Deviations are in natural log.

    `noise` is each term's deposition noise, in cleanliness per √day and unit of its load.
    """

    fit_sd: float = 0.0
    spread: float = CAMPAIGN_SPREAD
    noise: dict[ModelName, float] = field(default_factory=dict)
    reading_variance: float = 0.0

    @property
    def rate_sd(self) -> float:
        """The spread is between fitted rates, so it already holds an ordinary fit's own error."""
        return max(self.fit_sd, self.spread)

    def factor(self, deviations: FloatArray) -> FloatArray:
        """The factor on the rate, at this many standard deviations from the middle."""
        return np.asarray(np.exp(self.rate_sd * deviations - self.rate_sd**2 / 2))

    @property
    def range_95(self) -> tuple[float, float]:
        low, high = self.factor(np.array([-Z_95, Z_95]))
        return float(low), float(high)

    def band(self, drop: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Where 95 % of the drops measured in another campaign fall.

        The spread is that of whole campaigns, so it covers their deposition noise too. Its share is lopsided, and
        each side is added to the error of the two readings on its own.
        """
        noise, (low, high) = Z_95 * np.sqrt(2 * self.reading_variance), self.range_95
        return drop - np.hypot(drop * (1 - low), noise), drop + np.hypot(drop * (high - 1), noise)

    def noise_variance_per_day(
        self, model: SoilingModel, weather: Mapping[str, FloatArray], dust_kind: str | None
    ) -> FloatArray:
        """Of a flat mirror's cleanliness, at each time of `weather`."""
        loads = {name: model.load(name, weather, dust_kind) for name in self.noise}
        parts = (noise**2 * noise_weight(loads[name], float(loads[name].mean())) for name, noise in self.noise.items())
        return np.asarray(sum(parts) / max(len(self.noise), 1))


def shrunk_spread(scales: Sequence[float]) -> float:
    """From the multiple of the model that each campaign took. A few campaigns say little, so 0.35 counts too."""
    logs = np.log(np.clip(scales, 0.2, 5))
    own = float(np.sum((logs - logs.mean()) ** 2))
    return float(np.sqrt((_PRIOR_CAMPAIGNS * CAMPAIGN_SPREAD**2 + own) / (_PRIOR_CAMPAIGNS + len(logs) - 1)))
