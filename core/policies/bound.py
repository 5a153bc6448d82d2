"""A cost that no policy can beat, even one that knows the year's weather in advance.

The problem is relaxed until it falls apart by block, and every step can only lower the cost: the years are those of
`relaxation`; extra crews are hired by the day; and the crews' daily limit becomes a price on each day's shifts
(Lagrange). Each block is then solved exactly, and no part of a block can do better on its own. The bound holds for any
prices, so the search for good ones can stop at any time.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from dustplan.core.compiled import inlined, kernel
from dustplan.core.policies.relaxation import RelaxedYear
from dustplan.core.types import BoolArray, FloatArray, IntArray
from dustplan.core.year import DAYS, MONTH_OF_DAY

_SEARCH_STEPS = 260
_STARTING_PRICES = np.geomspace(1e-4, 2, 32)  # as multiples of a real policy's cost per open day
_FIRST_STRIDE = 0.5  # as a share of the stride that would reach the target
_STRIDE_DECAY = 0.97
_IMPOSSIBLE_COST = 1e18  # stands for infinity, which a kernel must not hold
_MOST_CARRIED_COST = 1e12  # of an impossible state, from one year into the next


@dataclass(frozen=True)
class Fleets:
    """The fleets that a policy may choose from, and what each of their parts costs in a year.

    Attributes
    ----------
    trucks, permanent
        By fleet: its trucks, and the crews that are paid all year.
    truck_cost
        With its maintenance.
    permanent_cost, seasonal_cost, second_shift_cost
        Of one crew of each kind. A second shift is None where trucks cannot work one.
    """

    trucks: IntArray
    permanent: IntArray
    truck_cost: float
    permanent_cost: float
    seasonal_cost: float
    second_shift_cost: float | None

    def only(self, chosen: BoolArray) -> "Fleets":
        """Keep the chosen fleets."""
        return replace(self, trucks=self.trucks[chosen], permanent=self.permanent[chosen])

    @property
    def fixed_cost(self) -> FloatArray:
        """By fleet: what it costs even if it never washes."""
        return np.asarray(self.trucks * self.truck_cost + self.permanent * self.permanent_cost, dtype=float)

    def _hiring_gains(self, prices: FloatArray, wage_share: FloatArray) -> tuple[FloatArray, FloatArray]:
        """By how much each day's price exceeds the wage of a seasonal crew, and that of a second shift."""
        seasonal = np.maximum(prices - self.seasonal_cost * wage_share, 0)
        if self.second_shift_cost is None:
            return seasonal, np.zeros_like(prices)
        return seasonal, np.maximum(prices - self.second_shift_cost * wage_share, 0)

    def net_cost(self, prices: FloatArray, wage_share: FloatArray) -> FloatArray:
        """By fleet: its least yearly cost if it is paid these prices for its shifts.

        `wage_share` is the share of a year's wage that a day costs. Both are years × days.
        """
        seasonal, second_shift = self._hiring_gains(prices, wage_share)
        earned = (
            self.permanent * prices.sum()
            + (self.trucks - self.permanent) * seasonal.sum()
            + self.trucks * second_shift.sum()
        )
        return np.asarray(self.fixed_cost - earned / len(prices))

    def crews_at_work(self, fleet: int, prices: FloatArray, wage_share: FloatArray) -> FloatArray:
        """Years × days: the crews that one fleet sends out at that least cost."""
        seasonal, second_shift = self._hiring_gains(prices, wage_share)
        first_shifts = np.where(seasonal > 0, self.trucks[fleet], np.where(prices > 0, self.permanent[fleet], 0))
        return np.asarray(first_shifts + np.where(second_shift > 0, self.trucks[fleet], 0), dtype=float)


@kernel
def least_cost(
    lost: FloatArray, block_shifts: FloatArray, shift_prices: FloatArray, is_open: BoolArray
) -> tuple[float, FloatArray]:
    """Bound the cost of every block on its own, over a year that repeats, by dynamic programming.

    One more year of value iteration adds at least its least gain to any state, and that bounds every cycle.

    Parameters
    ----------
    lost : array, shape (blocks, 365, ages)
        What a block's dust costs on a day, by the days since its last wash.
    block_shifts : array, shape (blocks,)
        The shifts that each block takes.
    shift_prices : array, shape (365,)
        What a shift costs on each day.
    is_open : array of bool, shape (365,)
        The days on which a block can be washed.

    Returns
    -------
    total : float
        The least yearly cost, summed over the blocks.
    shifts : array, shape (365,)
        The shifts that are worked on each day at that cost.
    """
    blocks, _, ages = lost.shape
    oldest = ages - 1
    total = 0.0
    shifts = np.zeros(DAYS)
    cost = np.empty((DAYS + 1, ages))  # the least cost of starting each day at each age
    for block in range(blocks):
        cost[DAYS] = 0
        for _ in range(2):  # the first year only finds where the second starts
            least = cost[DAYS].min()
            for age in range(ages):
                cost[0, age] = min(cost[DAYS, age], least + _MOST_CARRIED_COST)
            for day in range(DAYS):
                wash_cost = block_shifts[block] * shift_prices[day] if is_open[day] else _IMPOSSIBLE_COST
                _age_a_day(cost[day], wash_cost, lost[block, day], cost[day + 1])
        total += (cost[DAYS] - cost[0]).min()

        # Walk back along the cheapest path, and count its shifts.
        age = int(np.argmin(cost[DAYS]))
        for day in range(DAYS - 1, -1, -1):
            if age == 0:
                shifts[day] += block_shifts[block]
                age = int(np.argmin(cost[day]))
            elif age < oldest or cost[day, oldest - 1] <= cost[day, oldest]:
                age -= 1
    return total, shifts


@inlined
def _age_a_day(today: FloatArray, wash_cost: float, lost: FloatArray, tomorrow: FloatArray) -> None:
    """Write the least cost of reaching each age by tomorrow: age 0 by a wash, and any other by waiting."""
    oldest = len(today) - 1
    least = today[oldest]
    for age in range(oldest):
        least = min(least, today[age])
    for age in range(oldest):
        tomorrow[age + 1] = today[age] + lost[age + 1]
    tomorrow[oldest] = min(tomorrow[oldest], today[oldest] + lost[oldest])
    tomorrow[0] = least + wash_cost + lost[0]


@dataclass(frozen=True)
class _Search:
    """Where the search for one fleet's prices stands. Both arrays are years × days."""

    prices: FloatArray
    heading: FloatArray
    steps_taken: int = 0

    def stepped(self, excess_shifts: FloatArray, gap_to_target: float) -> "_Search":
        """Take one subgradient step: raise the price on days with too many shifts, and lower it on the others."""
        # Similar blocks all pick the same days, so a single gradient is wild and its running mean is not.
        heading = 0.8 * self.heading + 0.2 * excess_shifts
        damping = _FIRST_STRIDE * _STRIDE_DECAY**self.steps_taken
        year_count = len(self.prices)
        stride = damping * gap_to_target * year_count / max(float(np.sum(excess_shifts**2)), 1)
        return _Search(np.maximum(self.prices + stride * heading, 0), heading, self.steps_taken + 1)


def _wage_share(is_open: BoolArray) -> FloatArray:
    """By day: the share of a year's wage that it costs. A month's twelfth is spread over its open days."""
    open_days_by_month = np.bincount(MONTH_OF_DAY, is_open)
    return np.asarray(1 / 12 / np.maximum(open_days_by_month, 1)[MONTH_OF_DAY])


def lower_bound(
    years: Sequence[RelaxedYear],
    arrays: int,
    block_shifts: FloatArray,
    shift_cost: float,
    fleets: Fleets,
    target: float,
) -> float:
    """Find a mean yearly cost that no policy with one of these fleets can beat.

    Parameters
    ----------
    years
        The weather years to average over.
    arrays
        How many identical arrays the plant has.
    block_shifts
        The shifts that each block of one array takes.
    shift_cost
        The fuel and water for one shift.
    fleets
        The fleets that a policy may choose from. There must be at least one.
    target
        A real policy's yearly cost. It only aims the search.

    Returns
    -------
    float
        The bound for the cheapest of the fleets, in the site's currency a year.
    """
    offset_cost = float(np.mean([year.offset for year in years]))
    is_open = np.array([year.is_open for year in years])
    wage_share = np.array([_wage_share(year.is_open) for year in years])

    def try_prices(prices: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Bound every fleet's cost with these prices on the shifts, and find the shifts that the blocks ask for."""
        costs = []
        shifts = []
        for year, daily_prices in zip(years, shift_cost + prices, strict=True):
            year_cost, year_shifts = least_cost(year.lost, block_shifts, daily_prices, year.is_open)
            costs.append(year_cost)
            shifts.append(year_shifts)
        blocks_cost = offset_cost + arrays * float(np.mean(costs))
        return blocks_cost + fleets.net_cost(prices, wage_share), arrays * np.array(shifts)

    # Each fleet's search starts from the best of some prices that are the same on every open day.
    flat_prices = np.array([0, *(target / is_open.sum(axis=1).mean() * _STARTING_PRICES)])
    best_bounds = np.full(len(fleets.trucks), -np.inf)
    first_prices = np.zeros(len(fleets.trucks))
    for price in flat_prices:
        bounds, _ = try_prices(np.where(is_open, price, 0))
        first_prices[bounds > best_bounds] = price
        best_bounds = np.maximum(best_bounds, bounds)

    # Only the lowest bound counts, so each step works on the fleet that has it.
    searches: dict[int, _Search] = {}
    for _ in range(_SEARCH_STEPS):
        cheapest = int(np.argmin(best_bounds))
        if best_bounds[cheapest] >= target:
            break
        if cheapest not in searches:
            searches[cheapest] = _Search(np.where(is_open, first_prices[cheapest], 0), np.zeros(is_open.shape))
        search = searches[cheapest]
        bounds, shifts = try_prices(search.prices)
        best_bounds = np.maximum(best_bounds, bounds)
        excess_shifts = shifts - fleets.crews_at_work(cheapest, search.prices, wage_share)
        searches[cheapest] = search.stepped(excess_shifts, max(target - bounds[cheapest], 0))
    return float(best_bounds.min())
