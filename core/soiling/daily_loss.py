"""The distribution of one day's loss, by Monte Carlo (Picotti et al. 2023, 2.2)."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from dustplan.core.soiling.loss import orientation, reading_factor
from dustplan.core.soiling.models import SoilingModel
from dustplan.core.soiling.uncertainty import Uncertainty
from dustplan.core.types import FloatArray, IntArray

DRAWS = 60_000


@dataclass(frozen=True)
class DailyLoss:
    """Draws of a day, each with its own rate and noise, in pp at 15° on a flat mirror. A loss can be negative."""

    model: SoilingModel
    month: IntArray
    staying_pp: FloatArray
    settling_pp: FloatArray
    noise_pp: FloatArray

    def at(self, tilt_deg: float, months: tuple[int, ...] | None = None) -> FloatArray:
        """The draws for a mirror held at this tilt, in these months (0 is January)."""
        facing_up = orientation(np.cos(np.radians([tilt_deg])), self.model.vertical_share)
        staying = self.model.share_staying(np.array([min(tilt_deg, 90)]))
        loss = facing_up * (self.staying_pp + staying * self.settling_pp + self.noise_pp)
        return loss if months is None else loss[np.isin(self.month, months)]


def draw_days(
    model: SoilingModel,
    doubt: Uncertainty,
    days: Mapping[str, FloatArray],
    month: IntArray,
    dust_kind: str | None,
    seed: int,
) -> DailyLoss:
    """`days` is the weather as days × 24 hours, and `month` each day's."""
    rng, shape = np.random.default_rng(seed), (len(month), 24)
    rate = model.rate(days, dust_kind, shape)
    noise_sd = np.sqrt(np.broadcast_to(doubt.noise_variance_per_day(model, days, dust_kind), shape).mean(axis=1))
    day = rng.integers(len(month), size=DRAWS)
    factor = 100 * reading_factor(model.surface) * doubt.factor(rng.standard_normal(DRAWS))
    staying_pp, settling_pp = (factor * part.sum(axis=1)[day] for part in (rate.staying, rate.settling))
    return DailyLoss(model, month[day], staying_pp, settling_pp, 100 * noise_sd[day] * rng.standard_normal(DRAWS))
