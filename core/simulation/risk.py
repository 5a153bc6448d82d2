"""How sure is the plan? Its cost over the weather years and over the soiling rates that the fit leaves open."""

from collections.abc import Iterable
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
import pandas as pd

from dustplan.core.cleaning.plan import Plan
from dustplan.core.cleaning.search import PricedSurface
from dustplan.core.printable import Printable
from dustplan.core.soiling.uncertainty import Uncertainty
from dustplan.core.types import FloatArray

_RATES = 200  # equally likely, so nothing here is random
_SHARES = 7
_PERCENTILES = range(1, 100)
LONG_RUN_YEARS = 10


@dataclass(frozen=True)
class Levels:
    """What a yearly figure stays below, with each of four chances.

    Attributes
    ----------
    p50, p75, p90, p99 : float
        One year's figure stays below these with a chance of 50, 75, 90 and 99 %.
    p90_ten_years : float
        The mean of ten years stays below this with a chance of 90 %. Their weather averages out, and a wrong soiling
        rate does not.
    """

    p50: float
    p75: float
    p90: float
    p99: float
    p90_ten_years: float


@dataclass(frozen=True)
class ShareDoubt:
    """A fitted vertical share, its standard error, and the MWh and money that one such error costs (years × washes)."""

    share: float
    standard_error: float
    extra_mwh: FloatArray
    extra_cost: FloatArray


@dataclass(frozen=True, repr=False)
class Risk(Printable):
    """The spread of one plan's yearly cost. Costs are a year's, in the site's currency.

    Attributes
    ----------
    p10, p50, p90 : float
        A year costs less than `p10` one time in ten, less than `p50` one time in two, and less than `p90` nine times
        in ten.
    regret : float
        How much more the plan is expected to cost than the best plan for the true soiling rate.
    chance_best : dict of int to float
        For each number of crews, the chance that it is the best for the true soiling rate [0 to 1].
    costs : numpy.ndarray
        The 1st to the 99th percentile of the cost, shape (99,).
    cost : Levels
        The cost at the chances that lenders ask for.
    energy_lost_mwh : Levels
        Likewise, the electricity that is lost to dust and to parking for a wash [MWh a year].
    """

    p10: float
    p50: float
    p90: float
    regret: float
    chance_best: dict[int, float]
    costs: FloatArray
    cost: Levels
    energy_lost_mwh: Levels

    def summary(self) -> str:
        """The P50 and the P90, in one sentence."""
        return f"A year costs less than {self.p50:,.0f} one time in two, and than {self.p90:,.0f} nine times in ten."

    def to_frame(self) -> pd.DataFrame:
        """The cost at each percentile from 1 to 99."""
        return pd.DataFrame({"total_cost": self.costs}, index=pd.Index(_PERCENTILES, name="percentile"))


def _normal_scores(count: int) -> FloatArray:
    """List equally likely points of a normal distribution."""
    return np.array([NormalDist().inv_cdf((step + 0.5) / count) for step in range(count)])


def _share_errors(doubt: ShareDoubt) -> FloatArray:
    """List equally likely errors of the vertical share, in standard errors. The share stays between 0 and 1."""
    scores = _normal_scores(_SHARES)
    shares = np.clip(doubt.share + doubt.standard_error * scores / scores.std(), 0, 1)
    return np.asarray((shares - doubt.share) / max(doubt.standard_error, 1e-9))


def _levels(values: FloatArray) -> Levels:
    """Sum up equally likely cases × weather years."""
    means = values.mean(axis=1, keepdims=True)
    long_run_means = means + (values - means) / np.sqrt(LONG_RUN_YEARS)
    p50, p75, p90, p99 = np.percentile(values, [50, 75, 90, 99]).tolist()
    return Levels(p50, p75, p90, p99, p90_ten_years=float(np.percentile(long_run_means, 90)))


def risk_of(
    priced: PricedSurface,
    uncertainty: Uncertainty,
    plan: Plan,
    fleets: Iterable[int],
    share_doubt: ShareDoubt | None = None,
) -> Risk:
    """Cost one plan in every weather year, at each of 200 equally likely soiling rates.

    Parameters
    ----------
    priced
        The energy and the prices of every plan.
    uncertainty
        How sure the soiling rate is.
    plan
        The plan that is asked about.
    fleets
        Numbers of crews that `chance_best` must hold, even if they are never the best.
    share_doubt
        How sure the vertical share is, if that is fitted. Each rate is then tried with seven shares.

    Returns
    -------
    Risk
        The percentiles of that plan's cost, and its regret against the allowed plans.
    """
    cleaning_costs = np.where(priced.allowed, priced.leanest_cleaning_cost, np.inf)
    doubt = share_doubt or ShareDoubt(0, 0, np.zeros(()), np.zeros(()))
    share_errors = _share_errors(doubt) if share_doubt else np.zeros(1)
    clean_mwh = priced.clean_mwh[:, None]
    # Dust can cost no more than all that sells at a profit, and save no more than all that sells at a loss.
    most_lost = (np.maximum(priced.margins.by_level, 0) @ priced.surface.clean_mwh)[:, None]
    least_lost = (np.minimum(priced.margins.by_level, 0) @ priced.surface.clean_mwh)[:, None]

    washes = [plan.washes_per_year]
    extra_mwh = doubt.extra_mwh[:, washes] if share_doubt else doubt.extra_mwh

    plan_losses_mwh: list[FloatArray] = []  # cases × years
    plan_losses: list[FloatArray] = []
    mean_costs: list[FloatArray] = []  # cases × washes
    for factor in uncertainty.factor(_normal_scores(_RATES)):
        extra_share = factor * share_errors[:, None, None]  # shares × years × washes, as are the losses
        lost_mwh = priced.lost_mwh_at(factor)[:, washes] + extra_share * extra_mwh
        lost = np.clip(priced.lost_revenue_at(factor) + extra_share * doubt.extra_cost, least_lost, most_lost)
        plan_losses_mwh += list(np.clip(lost_mwh, 0, clean_mwh)[:, :, 0])
        plan_losses += list(lost[:, :, plan.washes_per_year])
        mean_costs += list(cleaning_costs + lost.mean(axis=1))

    plan_costs = plan.cleaning_cost + np.array(plan_losses)
    percentiles = np.percentile(plan_costs, _PERCENTILES)
    best_crews = priced.fewest_crews[np.argmin(mean_costs, axis=1)]
    regret = float(np.mean(plan_costs) - np.min(mean_costs, axis=1).mean())
    return Risk(
        p10=float(percentiles[_PERCENTILES.index(10)]),
        p50=float(percentiles[_PERCENTILES.index(50)]),
        p90=float(percentiles[_PERCENTILES.index(90)]),
        regret=max(regret, 0.0),
        chance_best={crews: float(np.mean(best_crews == crews)) for crews in sorted({*fleets, *best_crews.tolist()})},
        costs=percentiles,
        cost=_levels(plan_costs),
        energy_lost_mwh=_levels(np.array(plan_losses_mwh)),
    )
