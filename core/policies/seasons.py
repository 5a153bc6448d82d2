"""A first guess at each month's pace for the seasonal policy. Scoring then decides between the guesses."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dustplan.core.cleaning.costs import crew_costs
from dustplan.core.cleaning.dust_ages import MOST_YEARS_OF_DUST
from dustplan.core.policies.rules import Seasonal, Staffing
from dustplan.core.policies.scoring import shift_cost
from dustplan.core.policies.zone_days import ZoneDays, climate_of, smoothed_mean
from dustplan.core.simulation.setup import Setup
from dustplan.core.types import BoolArray, FloatArray, IntArray
from dustplan.core.year import DAYS, MONTH_DAYS, MONTH_OF_DAY

_PACES_PER_CREW = 40
_MOST_PERMANENT_COUNTS = 9  # a large fleet tries only so many, evenly spaced
_MOST_SWEEPS = 6
# Crews may be laid off in the months with no more than these shares of the open days of the most open month.
_FEW_OPEN_DAYS = (0.0, 0.05, 0.15, 0.35, 0.6)


@dataclass(frozen=True)
class Seasons:
    """What is usual in each of the twelve months.

    Attributes
    ----------
    open_days
        The days on which crews can wash.
    gain_per_day
        The share of the field's mirror that a day's dust covers.
    lost_mwh_per_covered
        The sunlight that the plant loses in the month, per unit of that share.
    rain_removal_per_day
        The share of the dust that rain takes in a day.
    """

    open_days: FloatArray
    gain_per_day: FloatArray
    lost_mwh_per_covered: FloatArray
    rain_removal_per_day: FloatArray


def _by_month(daily: FloatArray) -> FloatArray:
    return np.bincount(MONTH_OF_DAY, daily).astype(float)


def seasons_of(years: Sequence[ZoneDays], is_open: BoolArray, arrays: int) -> Seasons:
    """Learn the seasons from one array's years, and from their open days as years × days."""
    climate = climate_of(years)
    against_mean_zone = climate.gain.mean(axis=0) / max(float(climate.gain.mean()), 1e-30)
    return Seasons(
        open_days=_by_month(is_open.mean(axis=0)),
        gain_per_day=_by_month(climate.gain.mean(axis=1)) / MONTH_DAYS,
        lost_mwh_per_covered=arrays * _by_month(climate.lost_mwh @ against_mean_zone),
        rain_removal_per_day=_by_month(smoothed_mean([1 - year.left_by_rain for year in years])) / MONTH_DAYS,
    )


def shifts_per_truck(setup: Setup) -> int:
    """Count the shifts that a truck can work in a day: two, if both fit and no mirror is parked for them."""
    two_shifts_fit = setup.site.crew.washing_hours_per_shift <= 12
    return 2 if two_shifts_fit and not setup.shift else 1


def _crews_for(shifts_per_day: FloatArray) -> IntArray:
    """Count the crews that it takes to keep up each pace."""
    return np.asarray(np.ceil(shifts_per_day - 1e-9).astype(int))


def _staff_costs(setup: Setup, at_work: IntArray, trucks: int, permanent: int) -> FloatArray:
    """Price a month with each of these numbers of crews at work."""
    wages, upkeep = crew_costs(setup.site.crew, setup.site.policy, at_work, trucks, permanent)
    return (wages + upkeep) / 12


def _staffed(setup: Setup, trucks: int, paces: FloatArray, most_shifts: float) -> Seasonal:
    """Make the policy that keeps up twelve paces, with the number of permanent crews that costs least."""
    at_work = _crews_for(paces)
    most_first = range(trucks, -1, -1)  # so that nobody is laid off for nothing
    permanent = min(most_first, key=lambda crews: round(_staff_costs(setup, at_work, trucks, crews).sum(), 2))
    return Seasonal(Staffing(trucks, permanent, tuple(at_work.tolist())), tuple(paces.tolist()), most_shifts)


def with_lay_offs(setup: Setup, seasons: Seasons, pace: float, most_shifts: float) -> list[Seasonal]:
    """List the policies that keep one pace, but lay the crews off in the months with no or few open days.

    `pace` is in shifts per open day. A lay-off that would save no wages is left out.
    """
    trucks = max(int(_crews_for(np.array(pace))), 1)
    paces = [np.where(seasons.open_days > share * seasons.open_days.max(), pace, 0) for share in _FEW_OPEN_DAYS]
    policies = [_staffed(setup, trucks, by_month, most_shifts) for by_month in paces]
    return [policy for policy in policies if policy.staffing.permanent < trucks]


class _Months(NamedTuple):
    """Months × paces: the dust at a month's end and the month's cost. Both are linear in the dust at its start."""

    dust_left: FloatArray  # per unit of dust at the start
    dust_added: FloatArray
    cost_per_dust: FloatArray  # per unit of dust at the start
    cost_added: FloatArray  # of the month's new dust, its fuel and its water


def _months_at(setup: Setup, seasons: Seasons, value_per_mwh: float, paces: FloatArray) -> _Months:
    """Follow the field's mean dust through each month at each pace."""
    efficiency = setup.site.crew.cleaning_efficiency
    days = MONTH_DAYS[:, None]
    shifts = np.outer(seasons.open_days, paces)
    passes_per_day = shifts / setup.rota.shifts_per_pass / days
    # After perfect washes a mirror carries the dust of half a pass on average.
    removal_per_day = 2 * efficiency / (2 - efficiency) * passes_per_day + seasons.rain_removal_per_day[:, None]
    removal_per_day = np.maximum(removal_per_day, 1 / (MOST_YEARS_OF_DUST * DAYS))
    settled_dust = seasons.gain_per_day[:, None] / removal_per_day
    left_at_end = np.exp(-removal_per_day * days)
    mean_left = (1 - left_at_end) / (removal_per_day * days)
    cost_per_covered = value_per_mwh * seasons.lost_mwh_per_covered[:, None]
    return _Months(
        dust_left=left_at_end,
        dust_added=settled_dust * (1 - left_at_end),
        cost_per_dust=cost_per_covered * mean_left,
        cost_added=cost_per_covered * settled_dust * (1 - mean_left) + shift_cost(setup) * shifts,
    )


def _yearly_costs(months: _Months, chosen: Sequence[int], month: int) -> FloatArray:
    """Cost a year that ends as dusty as it began, at each pace in one month and the chosen paces in the others."""
    # The other eleven months, taken as one.
    left = 1.0
    added = 0.0
    cost_per_dust = 0.0
    cost_added = 0.0
    for months_on in range(1, 12):
        other = (month + months_on) % 12
        cell = other, chosen[other]
        cost_added += months.cost_added[cell] + months.cost_per_dust[cell] * added
        cost_per_dust += months.cost_per_dust[cell] * left
        added = added * months.dust_left[cell] + months.dust_added[cell]
        left *= months.dust_left[cell]
    at_start = (left * months.dust_added[month] + added) / (1 - left * months.dust_left[month])
    at_end = months.dust_left[month] * at_start + months.dust_added[month]
    in_month = months.cost_per_dust[month] * at_start + months.cost_added[month]
    return np.asarray(in_month + cost_per_dust * at_end + cost_added)


def _cheapest_year(months: _Months, first_pace: int) -> tuple[float, list[int]]:
    """Improve one month at a time until none changes. Gives the year's cost, and each month's pace by its index."""
    chosen = [first_pace] * 12
    for _ in range(_MOST_SWEEPS):
        before = chosen.copy()
        for month in range(12):
            costs = _yearly_costs(months, chosen, month)
            chosen[month] = int(costs.argmin())
        if chosen == before:
            break
    return float(costs.min()), chosen


def cheapest_seasons(setup: Setup, seasons: Seasons, value_per_mwh: float, trucks: int, most_shifts: float) -> Seasonal:
    """Find the cheapest pace for each month and the crews to keep all year, then slow down to the water limit.

    The dust that one month leaves is carried into the next. So a month with few open days gets only the crews that
    those days pay for.

    Parameters
    ----------
    setup
        The site, ready to simulate.
    seasons
        What is usual in each month.
    value_per_mwh
        What one MWh of lost sunlight is worth.
    trucks
        The trucks that are owned.
    most_shifts
        The shifts a year that the water allows.
    """
    most_crews = shifts_per_truck(setup) * trucks
    fastest = min(most_crews, setup.rota.shifts_per_pass)  # no mirror is washed twice in a day
    paces = np.linspace(0, fastest, _PACES_PER_CREW * most_crews + 1)
    months = _months_at(setup, seasons, value_per_mwh, paces)

    def cheapest_with(permanent: int) -> tuple[float, FloatArray]:
        with_staff = months.cost_added + _staff_costs(setup, _crews_for(paces), trucks, permanent)
        cost, chosen = _cheapest_year(months._replace(cost_added=with_staff), first_pace=len(paces) // 2)
        # Crews that are paid anyway use a day that opens in a month that is usually closed.
        return cost, np.where(seasons.open_days > 0, paces[chosen], min(permanent, paces[chosen].max()))

    permanent_counts = np.unique(np.linspace(0, trucks, _MOST_PERMANENT_COUNTS).round().astype(int))
    _, best_paces = min(map(cheapest_with, permanent_counts.tolist()), key=lambda option: option[0])
    yearly_shifts = float(seasons.open_days @ best_paces)
    if yearly_shifts > most_shifts:
        best_paces *= most_shifts / yearly_shifts
    return _staffed(setup, trucks, best_paces, most_shifts)
