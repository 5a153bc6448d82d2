"""Ways to decide which zones are washed on which day, beyond the fixed rota. Each gives zones × days of washes."""

from dataclasses import dataclass

import numpy as np

from dustplan.core.compiled import kernel
from dustplan.core.policies.zone_days import ZoneDays
from dustplan.core.types import BoolArray, FloatArray, IntArray
from dustplan.core.year import DAYS, MONTH_OF_DAY


@dataclass(frozen=True)
class Staffing:
    """Trucks are owned all year. Crews beyond the permanent ones are seasonal, and beyond the trucks a second shift."""

    trucks: int
    permanent: int
    by_month: tuple[int, ...]

    @classmethod
    def steady(cls, crews: int) -> "Staffing":
        return cls(crews, crews, (crews,) * 12)


@dataclass(frozen=True)
class Seasonal:
    """The zones in turn, at a pace that is set month by month."""

    staffing: Staffing
    shifts_per_day: tuple[float, ...]

    def washes(self, zones: int, working: BoolArray) -> IntArray:
        due = np.floor(np.cumsum(np.array(self.shifts_per_day)[MONTH_OF_DAY] * working) + 1e-9).astype(int)
        days = np.repeat(np.arange(DAYS), np.diff(due, prepend=0))
        washes = np.zeros((zones, DAYS), dtype=int)
        np.add.at(washes, (np.arange(len(days)) % zones, days), 1)
        return washes


@dataclass(frozen=True)
class Reactive:
    """Each day the crews take the zones where a wash is worth most, and stay in when none is worth `least_worth_mwh`.

    It knows the field as it is that morning and what is usual for the time of year, and nothing of what is to come.
    """

    crews: int
    least_worth_mwh: float
    climate: ZoneDays
    efficiency: float
    most_shifts: float = np.inf  # a year, as the water allows

    @property
    def staffing(self) -> Staffing:
        return Staffing.steady(self.crews)

    def _per_dust(self, zones: int) -> FloatArray:
        """Times covered area², it is what a wash saves until the zone is as dirty again."""
        per_dust = self.efficiency**2 * self.climate.lost_mwh / np.maximum(2 * self.climate.gain, 1e-12)
        return np.tile(per_dust, zones // per_dust.shape[1])

    def choose(self, covered: FloatArray, day: int, crews: int) -> IntArray:
        """The zones to wash on this day of the year, the most worthwhile first."""
        return _choose(self._per_dust(len(covered))[day], covered, crews, self.least_worth_mwh)

    def run(self, covered: FloatArray, year: ZoneDays, working: BoolArray) -> tuple[IntArray, FloatArray]:
        """The year's washes from this state of every zone, and the state at its end."""
        gain, rule = np.tile(year.gain, len(covered) // year.gain.shape[1]), (self.least_worth_mwh, self.efficiency)
        crews, most = self.crews * working.astype(int), min(self.most_shifts, 1e12)
        return _react(self._per_dust(len(covered)), covered.copy(), gain.astype(float), year.kept, crews, most, *rule)

    def washes(self, zones: int, working: BoolArray, year: ZoneDays) -> IntArray:
        """The simulated year follows itself, so a first run gives the field that 1 January finds."""
        staggered = np.linspace(0, 1, zones) * self.climate.gain.mean() * zones / self.crews
        return self.run(self.run(staggered, year, working)[1], year, working)[0]


@kernel
def _choose(per_dust: FloatArray, covered: FloatArray, crews: int, least_worth: float) -> IntArray:
    worth = per_dust * covered**2
    chosen = np.empty(max(min(crews, len(worth)), 0), np.int64)
    for crew in range(len(chosen)):
        chosen[crew] = np.argmax(worth)
        if worth[chosen[crew]] <= least_worth:
            return chosen[:crew]
        worth[chosen[crew]] = -1
    return chosen


@kernel
def _react(
    per_dust: FloatArray,
    covered: FloatArray,
    gain: FloatArray,
    kept: FloatArray,
    crews: IntArray,
    most_shifts: float,
    least_worth: float,
    efficiency: float,
) -> tuple[IntArray, FloatArray]:
    washes, used = np.zeros((len(covered), DAYS), np.int64), 0
    for day in range(DAYS):
        # The water is shared out over the year, with two weeks in hand.
        allowed = int(min(most_shifts * min(day + 15, DAYS) / DAYS - used, crews[day]))
        for zone in _choose(per_dust[day], covered, allowed, least_worth):
            covered[zone] *= 1 - efficiency
            washes[zone, day], used = 1, used + 1
        for zone in range(len(covered)):
            covered[zone] = (covered[zone] + gain[day, zone]) * kept[day]
    return washes, covered


def plan_seasons(
    climate: ZoneDays,
    zones: int,
    working: BoolArray,
    value_per_mwh: float,
    shift_cost: float,
    paid: FloatArray,
) -> tuple[FloatArray, float]:
    """Each month's cheapest shifts a day, as if it went on for ever, and the year's cost without the trucks.

    `paid` is what a month's crews come to with 0, 1, 2 … crews at work.
    """
    paces = np.linspace(0, len(paid) - 1, 20 * (len(paid) - 1) + 1)[1:]
    growth = value_per_mwh * (climate.gain * climate.lost_mwh).sum(axis=1) * zones / climate.gain.shape[1]
    shifts = np.bincount(MONTH_OF_DAY, working)[:, None] * paces
    pass_days = zones * np.bincount(MONTH_OF_DAY)[:, None] / shifts
    costs = (
        np.bincount(MONTH_OF_DAY, growth)[:, None] * pass_days / 2
        + shift_cost * shifts
        + paid[np.ceil(paces - 1e-9).astype(int)]
    )
    costs[:, paces > zones] = np.inf
    return paces[costs.argmin(axis=1)], float(costs.min(axis=1).sum())
