"""How sure is the plan? Its cost over the weather years and over the soiling rates that the fit leaves open."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
import pandas as pd

from dustplan.core.printable import Printable
from dustplan.core.simulation.run import Simulation
from dustplan.core.types import BoolArray, FloatArray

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
        return pd.DataFrame({"total_cost_per_year": self.costs}, index=pd.Index(_PERCENTILES, name="percentile"))


def risk_of(
    simulation: Simulation, cleaning_costs: FloatArray, allowed: BoolArray, margin_per_mwh: float, plan_index: int
) -> Risk:
    """Cost one plan in every weather year, at each of 200 equally likely soiling rates.

    Parameters
    ----------
    simulation
        The energy of every plan, and the uncertainty of the soiling rate.
    cleaning_costs
        Every plan's direct cost of washing [currency a year], shape (plans,).
    allowed
        Whether each plan keeps to the water limit, shape (plans,).
    margin_per_mwh
        What a MWh earns [currency].
    plan_index
        The place of the plan that is asked about.

    Returns
    -------
    Risk
        The percentiles of that plan's cost, and its regret against the allowed plans.
    """
    surface = simulation.surface
    normal_scores = np.array([NormalDist().inv_cdf((step + 0.5) / _RATES) for step in range(_RATES)])
    rate_factors = simulation.basis.soiling.uncertainty.factor(normal_scores)

    plan_costs = []  # rates × years
    mean_costs = []  # rates × plans
    for factor in rate_factors:
        costs = cleaning_costs + margin_per_mwh * (surface.clean_mwh[:, None] - simulation.soiled_mwh(factor))
        plan_costs.append(costs[:, plan_index].copy())
        mean_costs.append(np.where(allowed, costs.mean(axis=0), np.inf))

    percentiles = np.percentile(plan_costs, _PERCENTILES)
    best_crews = surface.crews[np.argmin(mean_costs, axis=1)]
    regret = float(np.mean(plan_costs) - np.min(mean_costs, axis=1).mean())
    return Risk(
        p10=float(percentiles[_PERCENTILES.index(10)]),
        p50=float(percentiles[_PERCENTILES.index(50)]),
        p90=float(percentiles[_PERCENTILES.index(90)]),
        regret=max(regret, 0.0),
        chance_best={int(crews): float(np.mean(best_crews == crews)) for crews in np.unique(surface.crews)},
        costs=percentiles,
    )
