"""A first guess at each month's pace for the seasonal policy. Scoring then decides between the guesses."""

from collections.abc import Sequence
from dataclasses import dataclass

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


@dataclass(frozen=True)
class Seasons:
    """What is usual in each of the twelve months.

    Attributes
    ----------
    open_days
        The days on which crews can wash.
    lost_mwh_per_day_of_dust
        The sunlight that the plant loses in the month for each day's dust that lies on it.
    rain_removal_per_day
        The share of the dust that rain takes in a day.
    """

    open_days: FloatArray
    lost_mwh_per_day_of_dust: FloatArray
    rain_removal_per_day: FloatArray


def _by_month(daily: FloatArray) -> FloatArray:
    return np.bincount(MONTH_OF_DAY, daily).astype(float)


def seasons_of(years: Sequence[ZoneDays], is_open: BoolArray, arrays: int) -> Seasons:
    """Learn the seasons from one array's years, and from their open days as years × days."""
    climate = climate_of(years)
    return Seasons(
        open_days=_by_month(is_open.mean(axis=0)),
        lost_mwh_per_day_of_dust=arrays * _by_month((climate.gain * climate.lost_mwh).sum(axis=1)),
        rain_removal_per_day=_by_month(smoothed_mean([1 - year.left_by_rain for year in years])) / MONTH_DAYS,
    )


def shifts_per_truck(setup: Setup) -> int:
    """Count the shifts that a truck can work in a day: two, if both fit and no mirror is parked for them."""
    two_shifts_fit = setup.site.crew.washing_hours_per_shift <= 12
    return 2 if two_shifts_fit and not setup.shift else 1


def _crews_for(shifts_per_day: FloatArray) -> IntArray:
    """Count the crews that it takes to keep up each pace."""
    return np.asarray(np.ceil(shifts_per_day - 1e-9).astype(int))


def _running_costs(setup: Setup, seasons: Seasons, value_per_mwh: float, paces: FloatArray) -> FloatArray:
    """Months × paces: what dust, fuel and water would cost if the month went on for ever."""
    efficiency = setup.site.crew.cleaning_efficiency
    shifts = np.outer(seasons.open_days, paces)
    passes_per_day = shifts / setup.rota.shifts_per_pass / MONTH_DAYS[:, None]
    # After perfect washes a mirror carries the dust of half a pass on average.
    removal_per_day = 2 * efficiency / (2 - efficiency) * passes_per_day + seasons.rain_removal_per_day[:, None]
    days_of_dust = 1 / np.maximum(removal_per_day, 1 / (MOST_YEARS_OF_DUST * DAYS))
    soiling_costs = value_per_mwh * seasons.lost_mwh_per_day_of_dust[:, None] * days_of_dust
    return np.asarray(soiling_costs + shift_cost(setup) * shifts)


def cheapest_seasons(setup: Setup, seasons: Seasons, value_per_mwh: float, trucks: int, most_shifts: float) -> Seasonal:
    """Find the cheapest pace for each month and the crews to keep all year, then slow down to the water limit.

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
    site = setup.site
    most_crews = shifts_per_truck(setup) * trucks
    fastest = min(most_crews, setup.rota.shifts_per_pass)  # no mirror is washed twice in a day
    paces = np.linspace(0, fastest, _PACES_PER_CREW * most_crews + 1)
    running_costs = _running_costs(setup, seasons, value_per_mwh, paces)

    def monthly_costs(permanent: int) -> FloatArray:
        wages, upkeep = crew_costs(site.crew, site.policy, _crews_for(paces), trucks, permanent)
        return running_costs + (wages + upkeep) / 12

    permanent = min(range(trucks + 1), key=lambda crews: monthly_costs(crews).min(axis=1).sum())
    best_paces = paces[monthly_costs(permanent).argmin(axis=1)]
    yearly_shifts = float(seasons.open_days @ best_paces)
    if yearly_shifts > most_shifts:
        best_paces *= most_shifts / yearly_shifts
    staffing = Staffing(trucks, permanent, by_month=tuple(_crews_for(best_paces).tolist()))
    return Seasonal(staffing, tuple(best_paces.tolist()), most_shifts)
