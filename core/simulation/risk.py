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
_PERCENTILES = range(1, 100)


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
    """

    p10: float
    p50: float
    p90: float
    regret: float
    chance_best: dict[int, float]
    costs: FloatArray

    def summary(self) -> str:
        """The P50 and the P90, in one sentence."""
        return f"A year costs less than {self.p50:,.0f} one time in two, and than {self.p90:,.0f} nine times in ten."

    def to_frame(self) -> pd.DataFrame:
        """The cost at each percentile from 1 to 99."""
        return pd.DataFrame({"total_cost": self.costs}, index=pd.Index(_PERCENTILES, name="percentile"))


def risk_of(priced: PricedSurface, uncertainty: Uncertainty, plan: Plan, fleets: Iterable[int]) -> Risk:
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

    Returns
    -------
    Risk
        The percentiles of that plan's cost, and its regret against the allowed plans.
    """
    normal_scores = np.array([NormalDist().inv_cdf((step + 0.5) / _RATES) for step in range(_RATES)])
    cleaning_costs = np.where(priced.allowed, priced.leanest_cleaning_cost, np.inf)

    plan_costs = []  # rates × years
    mean_costs = []  # rates × washes
    for factor in uncertainty.factor(normal_scores):
        lost_revenue = priced.margin_per_mwh * priced.lost_mwh_at(factor)
        plan_costs.append(plan.cleaning_cost + lost_revenue[:, plan.washes_per_year])
        mean_costs.append(cleaning_costs + lost_revenue.mean(axis=0))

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
    )
