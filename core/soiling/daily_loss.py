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
    """Random draws of one day's loss on a flat mirror, each with its own day, rate and noise.

    Losses are in percentage points (pp) of cleanliness at 15° incidence. With its noise, a loss can be negative.

    Attributes
    ----------
    model : SoilingModel
        The model that the draws come from.
    month : array of int, shape (draws,)
        The month of each drawn day. January is 0.
    staying_pp : array, shape (draws,)
        The loss to dust that stays at any tilt [pp].
    settling_pp : array, shape (draws,)
        The loss to settling dust, some of which rolls off a tilted mirror [pp].
    noise_pp : array, shape (draws,)
        The deposition noise [pp].
    """

    model: SoilingModel
    month: IntArray
    staying_pp: FloatArray
    settling_pp: FloatArray
    noise_pp: FloatArray

    def at_tilt(self, tilt_deg: float, months: tuple[int, ...] | None = None) -> FloatArray:
        """Return the drawn losses of a mirror that is held at one tilt.

        Parameters
        ----------
        tilt_deg : float
            The tilt, from 0 (face up) to 180 (face down) [°].
        months : tuple of int, optional
            Keep only the draws from these months. January is 0.

        Returns
        -------
        array
            One day's loss for each draw [pp].
        """
        facing_up = orientation(np.cos(np.radians([tilt_deg])), self.model.vertical_share)
        share_staying = self.model.share_staying(np.array([min(tilt_deg, 90)]))
        loss_pp = facing_up * (self.staying_pp + share_staying * self.settling_pp + self.noise_pp)
        if months is None:
            return loss_pp
        return loss_pp[np.isin(self.month, months)]


def draw_days(
    model: SoilingModel,
    uncertainty: Uncertainty,
    days: Mapping[str, FloatArray],
    month: IntArray,
    dust_kind: str | None,
    seed: int,
) -> DailyLoss:
    """Draw one day's loss many times: a day of the record, a factor on the rate, and the deposition noise.

    The method is that of Picotti et al. 2023, 2.2.

    Parameters
    ----------
    model : SoilingModel
        Gives the rate of a flat mirror.
    uncertainty : Uncertainty
        Gives the factor on the rate and the size of the noise.
    days : mapping of str to array, shape (days, 24)
        The hourly weather, as `SoilingModel.rate` takes it.
    month : array of int, shape (days,)
        The month of each day. January is 0.
    dust_kind : str or None
        The kind of dust in `days`, such as "TSP" or "PM10".
    seed : int
        Seeds the random draws.

    Returns
    -------
    DailyLoss
        `DRAWS` draws.

    Examples
    --------
    >>> model = SoilingModel({"constant-rate": 0.5})
    >>> draws = draw_days(model, Uncertainty(), {}, np.array([0, 1]), None, seed=1)
    >>> round(float(draws.at_tilt(tilt_deg=60).mean()), 2)
    0.25
    """
    rng = np.random.default_rng(seed)
    shape = (len(month), 24)
    rate = model.rate(days, dust_kind, shape)
    noise_variance = np.broadcast_to(uncertainty.noise_variance_per_day(model, days, dust_kind), shape)
    noise_sd = np.sqrt(noise_variance.mean(axis=1))

    drawn_day = rng.integers(len(month), size=DRAWS)
    rate_factor = uncertainty.factor(rng.standard_normal(DRAWS))
    pp_per_covered_area = 100 * reading_factor(model.surface) * rate_factor
    return DailyLoss(
        model=model,
        month=month[drawn_day],
        staying_pp=pp_per_covered_area * rate.staying.sum(axis=1)[drawn_day],
        settling_pp=pp_per_covered_area * rate.settling.sum(axis=1)[drawn_day],
        noise_pp=100 * noise_sd[drawn_day] * rng.standard_normal(DRAWS),
    )
