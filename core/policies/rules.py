"""Ways to decide which zones are washed on which day, beyond the fixed rota. Each gives zones × days of washes."""

from dataclasses import dataclass

import numpy as np

from dustplan.core.compiled import kernel
from dustplan.core.policies.zone_days import ZoneDays
from dustplan.core.types import BoolArray, FloatArray, IntArray
from dustplan.core.year import DAYS, MONTH_OF_DAY

_PACES_PER_CREW = 20  # paces are tried in steps of a twentieth of a shift a day
_WATER_IN_HAND_DAYS = 15  # today's water and two weeks' more
_UNLIMITED_SHIFTS = 1e12  # stands for infinity, which a kernel must not hold


@dataclass(frozen=True)
class Staffing:
    """The trucks and crews that a policy needs.

    Attributes
    ----------
    trucks : int
        The trucks, which are owned all year.
    permanent : int
        The crews that are paid all year.
    by_month : tuple of 12 int
        The crews at work. Those beyond the permanent ones are seasonal, and those beyond the trucks a second shift.
    """

    trucks: int
    permanent: int
    by_month: tuple[int, ...]

    @classmethod
    def steady(cls, crews: int) -> "Staffing":
        """Make a staffing of permanent crews only, each with its own truck."""
        return cls(trucks=crews, permanent=crews, by_month=(crews,) * 12)


@dataclass(frozen=True)
class Seasonal:
    """A policy that washes the zones in turn, at a pace that is set month by month.

    Attributes
    ----------
    staffing : Staffing
        The trucks and crews that keep up the pace.
    shifts_per_day : tuple of 12 float
        Each month's pace, in zones per working day.
    """

    staffing: Staffing
    shifts_per_day: tuple[float, ...]

    def washes(self, zones: int, working: BoolArray) -> IntArray:
        """Count each zone's washes on each day, as zones × days, given the days on which crews work.

        Examples
        --------
        >>> every_second_day = Seasonal(Staffing.steady(1), (0.5,) * 12)
        >>> every_second_day.washes(2, np.ones(365, dtype=bool))[:, :8].tolist()
        [[0, 1, 0, 0, 0, 1, 0, 0], [0, 0, 0, 1, 0, 0, 0, 1]]
        """
        daily_pace = np.array(self.shifts_per_day)[MONTH_OF_DAY] * working
        shifts_so_far = np.floor(np.cumsum(daily_pace) + 1e-9).astype(int)
        day_of_shift = np.repeat(np.arange(DAYS), np.diff(shifts_so_far, prepend=0))
        zone_of_shift = np.arange(len(day_of_shift)) % zones
        washes = np.zeros((zones, DAYS), dtype=int)
        np.add.at(washes, (zone_of_shift, day_of_shift), 1)
        return washes


@dataclass(frozen=True)
class Reactive:
    """A policy that sends the crews each day to the zones where a wash is worth most.

    It knows the field as it is that morning and what is usual for the time of year, and nothing of what is to come.

    Attributes
    ----------
    crews : int
        The crews, all permanent.
    least_worth_mwh : float
        Crews stay in unless a wash saves more sunlight than this, in MWh.
    climate : ZoneDays
        What is usual at each time of year.
    efficiency : float
        The share of the dust that a wash removes.
    most_shifts : float
        The shifts a year that the water allows.
    """

    crews: int
    least_worth_mwh: float
    climate: ZoneDays
    efficiency: float
    most_shifts: float = np.inf

    @property
    def staffing(self) -> Staffing:
        """The trucks and crews, which are the same all year."""
        return Staffing.steady(self.crews)

    def _worth_factors(self, zones: int) -> FloatArray:
        """Find the days × zones factors that, times covered area², give what a wash saves until it is undone."""
        factors = self.efficiency**2 * self.climate.lost_mwh / np.maximum(2 * self.climate.gain, 1e-12)
        return _for_all_zones(factors, zones)

    def choose(self, covered: FloatArray, day: int, crews: int) -> IntArray:
        """Choose the zones to wash on one day.

        Parameters
        ----------
        covered : array, shape (zones,)
            The share of each zone's mirror that dust covers that morning.
        day : int
            The day of the year, from 0.
        crews : int
            The crews that are free.

        Returns
        -------
        array of int
            At most one zone for each crew, the most worthwhile first.
        """
        return _choose(self._worth_factors(len(covered))[day], covered, crews, self.least_worth_mwh)

    def run(self, covered: FloatArray, year: ZoneDays, working: BoolArray) -> tuple[IntArray, FloatArray]:
        """Follow the policy through one year.

        Parameters
        ----------
        covered : array, shape (zones,)
            The share of each zone's mirror that dust covers on 1 January.
        year : ZoneDays
            The year's dust and rain.
        working : array of bool, shape (365,)
            The days on which crews work.

        Returns
        -------
        washes : array of int, shape (zones, 365)
            1 where a zone is washed.
        covered : array, shape (zones,)
            The covered share at the year's end.
        """
        zones = len(covered)
        gain = _for_all_zones(year.gain, zones).astype(float)
        crews_by_day = self.crews * working.astype(int)
        return _react(
            self._worth_factors(zones),
            covered.copy(),
            gain,
            year.left_by_rain,
            crews_by_day,
            min(self.most_shifts, _UNLIMITED_SHIFTS),
            self.least_worth_mwh,
            self.efficiency,
        )

    def washes(self, zones: int, working: BoolArray, year: ZoneDays) -> IntArray:
        """Count each zone's washes on each day of this year, as zones × days.

        The simulated year follows itself, so a first run gives the field that 1 January finds.
        """
        staggered = np.linspace(0, 1, zones) * self.climate.gain.mean() * zones / self.crews
        _, covered_at_new_year = self.run(staggered, year, working)
        washes, _ = self.run(covered_at_new_year, year, working)
        return washes


def _for_all_zones(one_array: FloatArray, zones: int) -> FloatArray:
    """Repeat a table of days × one array's zones for every array of the plant."""
    arrays = zones // one_array.shape[1]
    return np.tile(one_array, arrays)


@kernel
def _choose(worth_factors: FloatArray, covered: FloatArray, crews: int, least_worth_mwh: float) -> IntArray:
    """Give each crew in turn the best zone that is left, while a wash is worth enough."""
    worth_mwh = worth_factors * covered**2
    chosen = np.empty(max(min(crews, len(worth_mwh)), 0), np.int64)
    for crew in range(len(chosen)):
        best_zone = np.argmax(worth_mwh)
        if worth_mwh[best_zone] <= least_worth_mwh:
            return chosen[:crew]
        chosen[crew] = best_zone
        worth_mwh[best_zone] = -1  # so that no other crew takes it
    return chosen


@kernel
def _react(
    worth_factors: FloatArray,
    covered: FloatArray,
    gain: FloatArray,
    left_by_rain: FloatArray,
    crews_by_day: IntArray,
    most_shifts: float,
    least_worth_mwh: float,
    efficiency: float,
) -> tuple[IntArray, FloatArray]:
    """Wash, soil and rain on the zones day by day. This changes `covered` in place."""
    washes = np.zeros((len(covered), DAYS), np.int64)
    shifts_used = 0
    for day in range(DAYS):
        # The water is shared out over the year, with some in hand.
        shifts_in_hand = most_shifts * min(day + _WATER_IN_HAND_DAYS, DAYS) / DAYS - shifts_used
        crews = int(min(shifts_in_hand, crews_by_day[day]))
        for zone in _choose(worth_factors[day], covered, crews, least_worth_mwh):
            covered[zone] *= 1 - efficiency
            washes[zone, day] = 1
            shifts_used += 1
        for zone in range(len(covered)):
            covered[zone] = (covered[zone] + gain[day, zone]) * left_by_rain[day]
    return washes, covered


def crews_for(shifts_per_day: FloatArray) -> IntArray:
    """Count the crews that it takes to keep up each pace, in zones per working day."""
    return np.asarray(np.ceil(shifts_per_day - 1e-9).astype(int))


def plan_seasons(
    climate: ZoneDays,
    zones: int,
    working: BoolArray,
    value_per_mwh: float,
    shift_cost: float,
    monthly_wages: FloatArray,
) -> tuple[FloatArray, float]:
    """Find each month's cheapest pace, as if that month went on for ever.

    Parameters
    ----------
    climate : ZoneDays
        What is usual at each time of year.
    zones : int
        The zones of all arrays.
    working : array of bool, shape (365,)
        The days on which crews work.
    value_per_mwh : float
        What one MWh of lost sunlight is worth.
    shift_cost : float
        The fuel and water for washing one zone.
    monthly_wages : array, shape (most crews + 1,)
        What a month's crews come to with 0, 1, 2 … crews at work.

    Returns
    -------
    shifts_per_day : array, shape (12,)
        Each month's pace, in zones per working day.
    cost : float
        The year's cost at those paces, without the trucks.
    """
    most_crews = len(monthly_wages) - 1
    paces = np.linspace(0, most_crews, _PACES_PER_CREW * most_crews + 1)[1:]
    # What one day's dust on the whole field costs on each day that it stays there.
    daily_dust_cost = value_per_mwh * (climate.gain * climate.lost_mwh).sum(axis=1) * zones / climate.gain.shape[1]

    # These are months × paces. On average, a zone carries the dust of half a pass.
    shifts = np.bincount(MONTH_OF_DAY, working)[:, None] * paces
    days_per_pass = zones * np.bincount(MONTH_OF_DAY)[:, None] / shifts
    soiling_costs = np.bincount(MONTH_OF_DAY, daily_dust_cost)[:, None] * days_per_pass / 2
    costs = soiling_costs + shift_cost * shifts + monthly_wages[crews_for(paces)]
    costs[:, paces > zones] = np.inf  # no zone is washed twice in a day
    return paces[costs.argmin(axis=1)], float(costs.min(axis=1).sum())
