"""A cost that no policy can beat, even one that knows the year's weather in advance.

The problem is relaxed until it falls apart by zone, and every step can only lower the cost: the years are those of
`relaxation`; extra crews are hired by the day; and the crews' daily limit becomes a price on each day's shifts
(Lagrange). Each zone is then solved exactly. The bound holds for any prices, so the search for good ones can stop at
any time.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dustplan.core.compiled import kernel
from dustplan.core.policies.relaxation import RelaxedYear
from dustplan.core.types import BoolArray, FloatArray
from dustplan.core.year import DAYS

_SEARCH_STEPS = 260
_STARTING_PRICES = np.geomspace(1e-3, 2, 24)  # as multiples of a real policy's cost per working day
_FIRST_STRIDE = 0.5  # as a share of the stride that would reach the target
_STRIDE_DECAY = 0.97
_IMPOSSIBLE_COST = 1e18  # stands for infinity, which a kernel must not hold
_MOST_CARRIED_COST = 1e12  # of an impossible state, from one year into the next


@dataclass(frozen=True)
class Fleet:
    """What a number of trucks and of permanent crews costs.

    Attributes
    ----------
    trucks_cost : float
        The trucks' cost for a year, in the site's currency.
    wages : array, shape (365, most crews + 1)
        What each day's wages come to with 0, 1, 2 … crews at work.
    """

    trucks_cost: float
    wages: FloatArray


@kernel
def least_cost(
    lost_mwh: FloatArray, margin: float, shift_prices: FloatArray, working: BoolArray
) -> tuple[float, FloatArray]:
    """Bound the cost of every zone on its own, over a year that repeats, by dynamic programming.

    One more year of value iteration adds at least its least gain to any state, and that bounds every cycle.

    Parameters
    ----------
    lost_mwh : array, shape (zones, 365, ages)
        A zone's loss on a day, in MWh, by the days since its last wash.
    margin : float
        What one MWh is worth.
    shift_prices : array, shape (365,)
        What washing one zone costs on each day.
    working : array of bool, shape (365,)
        The days on which a zone can be washed.

    Returns
    -------
    total : float
        The least yearly cost, summed over the zones.
    washes : array, shape (365,)
        How many zones are washed on each day at that cost.
    """
    zones, _, ages = lost_mwh.shape
    oldest = ages - 1
    total = 0.0
    washes = np.zeros(DAYS)
    age_before_wash = np.zeros(DAYS, np.int64)
    was_already_oldest = np.zeros(DAYS, np.bool_)
    for zone in range(zones):
        # The least cost so far of arriving at each age. The first year only finds where the second starts.
        cost = np.zeros(ages)
        cost_at_new_year = np.zeros(ages)
        for _ in range(2):
            cost_at_new_year = np.minimum(cost, cost.min() + _MOST_CARRIED_COST)
            cost = cost_at_new_year.copy()
            for day in range(DAYS):
                age_before_wash[day] = np.argmin(cost)
                cost_if_washed = cost[age_before_wash[day]] + shift_prices[day] if working[day] else _IMPOSSIBLE_COST
                was_already_oldest[day] = cost[oldest] < cost[oldest - 1]
                cost_if_oldest = min(cost[oldest], cost[oldest - 1])
                for age in range(oldest - 1, 0, -1):
                    cost[age] = cost[age - 1] + margin * lost_mwh[zone, day, age]
                cost[oldest] = cost_if_oldest + margin * lost_mwh[zone, day, oldest]
                cost[0] = cost_if_washed + margin * lost_mwh[zone, day, 0]
        total += (cost - cost_at_new_year).min()

        # Walk back along the cheapest path, and count its washes.
        age = int(np.argmin(cost))
        for day in range(DAYS - 1, -1, -1):
            if age == 0:
                washes[day] += 1
                age = age_before_wash[day]
            elif age < oldest or not was_already_oldest[day]:
                age -= 1
    return total, washes


@dataclass(frozen=True)
class _Trial:
    """What one set of prices on the shifts gives."""

    bounds: FloatArray  # for each fleet
    washes: FloatArray  # years × days: the shifts that the zones ask for
    net_wages: list[FloatArray]  # for each fleet, years × days × crews at work: wages less the price of their shifts

    def excess_washes(self, fleet: int) -> FloatArray:
        """Count by how much each day's washes exceed the crews that this fleet would send out, as years × days."""
        crews_at_work = self.net_wages[fleet].argmin(axis=2)
        return np.asarray(self.washes - crews_at_work)


@dataclass(frozen=True)
class _Search:
    """Where the search for one fleet's prices stands. Both arrays are years × days."""

    prices: FloatArray
    heading: FloatArray
    steps_taken: int = 0

    def stepped(self, excess_washes: FloatArray, gap_to_target: float) -> "_Search":
        """Take one subgradient step: raise the price on days with too many washes, and lower it on the others."""
        # Identical zones all pick the same days, so a single gradient is wild and its running mean is not.
        heading = 0.8 * self.heading + 0.2 * excess_washes
        damping = _FIRST_STRIDE * _STRIDE_DECAY**self.steps_taken
        year_count = len(self.prices)
        stride = damping * gap_to_target * year_count / max(float(np.sum(excess_washes**2)), 1)
        return _Search(np.maximum(self.prices + stride * heading, 0), heading, self.steps_taken + 1)


def lower_bound(
    years: Sequence[RelaxedYear],
    arrays: int,
    margin: float,
    shift_cost: float,
    working: BoolArray,
    fleets: Sequence[Fleet],
    target: float,
) -> float:
    """Find a mean yearly cost that no policy with one of these fleets can beat.

    Parameters
    ----------
    years : sequence of RelaxedYear
        The weather years to average over.
    arrays : int
        How many identical arrays the plant has.
    margin : float
        What one MWh is worth.
    shift_cost : float
        The fuel and water for washing one zone.
    working : array of bool, shape (365,)
        The days on which crews work.
    fleets : sequence of Fleet
        The fleets that a policy may choose from.
    target : float
        A real policy's yearly cost. It only aims the search.

    Returns
    -------
    float
        The bound for the cheapest of the fleets, in the site's currency a year.
    """
    offset_cost = margin * float(np.mean([year.offset_mwh for year in years]))

    def try_prices(prices: FloatArray) -> _Trial:
        """Bound every fleet's cost with these prices on the shifts, which are years × days."""
        costs = []
        washes = []
        for year, daily_prices in zip(years, prices, strict=True):
            year_cost, year_washes = least_cost(year.lost_mwh, margin, shift_cost + daily_prices, working)
            costs.append(year_cost)
            washes.append(year_washes)
        zones_cost = offset_cost + arrays * float(np.mean(costs))

        fleet_costs = []
        net_wages = []
        for fleet in fleets:
            crews_at_work = np.arange(fleet.wages.shape[1])
            net = fleet.wages - prices[..., None] * crews_at_work
            fleet_costs.append(fleet.trucks_cost + net.min(axis=2).sum() / len(years))
            net_wages.append(net)
        return _Trial(zones_cost + np.array(fleet_costs), arrays * np.array(washes), net_wages)

    # Each fleet's search starts from the best of some prices that are the same on every working day.
    best_bounds = np.full(len(fleets), -np.inf)
    no_prices = np.zeros((len(years), DAYS))
    searches = [_Search(no_prices, heading=no_prices)] * len(fleets)
    for price in (0.0, *(target / working.sum() * _STARTING_PRICES)):
        flat_prices = np.tile(price * working, (len(years), 1))
        trial = try_prices(flat_prices)
        for improved in np.flatnonzero(trial.bounds > best_bounds):
            searches[improved] = _Search(flat_prices, heading=no_prices)
        best_bounds = np.maximum(best_bounds, trial.bounds)

    # Only the lowest bound counts, so each step works on the fleet that has it.
    for _ in range(_SEARCH_STEPS):
        cheapest = int(np.argmin(best_bounds))
        trial = try_prices(searches[cheapest].prices)
        best_bounds = np.maximum(best_bounds, trial.bounds)
        gap_to_target = max(target - trial.bounds[cheapest], 0)
        searches[cheapest] = searches[cheapest].stepped(trial.excess_washes(cheapest) * working, gap_to_target)
    return float(best_bounds.min())
