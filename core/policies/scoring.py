"""What a policy costs in some weather years, through the full plant model."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from dustplan.core.cleaning.costs import CleaningCost, cleaning_cost, crew_costs, water_m3
from dustplan.core.cleaning.forcing import Forcing
from dustplan.core.cleaning.plan import Plan
from dustplan.core.cleaning.schedule import Rota
from dustplan.core.compiled import thread_per_core
from dustplan.core.plant.balance import heat_balance
from dustplan.core.policies.rules import Reactive, Seasonal, Staffing
from dustplan.core.policies.zone_days import ZoneDays, zone_days
from dustplan.core.simulation.setup import Setup
from dustplan.core.soiling.loss import LEAST_VALID_CLEANLINESS
from dustplan.core.types import FloatArray, IntArray
from dustplan.core.year import DAYS, MONTH_OF_DAY


@dataclass(frozen=True)
class FixedRota:
    """The policy of washing the whole field a fixed number of times a year, at even intervals."""

    crews: int
    washes_per_year: int

    @property
    def staffing(self) -> Staffing:
        """The trucks and crews, which are the same all year."""
        return Staffing.steady(self.crews)


Policy = FixedRota | Seasonal | Reactive


@dataclass(frozen=True)
class Scored:
    """A policy's mean over some weather years.

    Attributes
    ----------
    plan : Plan
        Its costs, energy and water. Its crews are the trucks owned, and its washes the mean number of passes, rounded.
    staffing : Staffing
        Its trucks and crews.
    shifts_by_month : array, shape (12,)
        The zones that it washes in each month.
    daily_cleanliness : array, shape (365,)
        The field's cleanliness from 0 to 1, weighted by power. NaN on a day without sunlight.
    """

    plan: Plan
    staffing: Staffing
    shifts_by_month: FloatArray
    daily_cleanliness: FloatArray


@dataclass(frozen=True)
class _YearOutcome:
    """What one policy gives in one weather year."""

    clean_mwh: float  # electricity from clean mirrors
    parked_mwh: float  # from clean mirrors that are parked for their washes
    soiled_mwh: float  # from the mirrors as they are
    worst_loss: float  # the largest share of an array's sunlight that dust takes in any hour
    daily_shifts: IntArray
    daily_dust_mwh: FloatArray  # the sunlight that dust takes
    daily_sunlight_mwh: FloatArray  # the sunlight that clean mirrors would deliver


def shift_cost(setup: Setup) -> float:
    """Price the fuel and water for washing one zone, in the site's currency."""
    zone_area_m2 = setup.mirror_area_m2 / setup.rota.zones
    return cleaning_cost(setup.site.crew, crews=0, washed_m2=zone_area_m2).total


def _staffed_cleaning_cost(setup: Setup, staffing: Staffing, washed_m2: float) -> CleaningCost:
    """Price a year's washing, with the premiums for seasonal crews and second shifts."""
    site = setup.site
    steady = cleaning_cost(site.crew, staffing.trucks, washed_m2)
    wages, upkeep = crew_costs(site.crew, site.policy, np.array(staffing.by_month), staffing.trucks, staffing.permanent)
    return replace(steady, wages=float(wages.mean()), maintenance=steady.maintenance + float(upkeep.mean()))


def _washes_under(policy: Policy, rota: Rota, year: ZoneDays) -> IntArray:
    """Count each zone's washes on each day under any kind of policy, as zones × days."""
    if isinstance(policy, FixedRota):
        return rota.washes(policy.crews, policy.washes_per_year)
    if isinstance(policy, Reactive):
        return policy.washes(rota.zones, rota.working, year)
    return policy.washes(rota.zones, rota.working)


def _sum_by_day(hourly_mw: FloatArray) -> FloatArray:
    """Sum hours × arrays of power, in MW, to each day's MWh."""
    return np.asarray(hourly_mw.reshape(DAYS, -1).sum(axis=1))


def _run_year(setup: Setup, year: Forcing, policies: Sequence[Policy]) -> list[_YearOutcome]:
    """Run each policy through one weather year."""
    plant = setup.plant
    washed_year = setup.washed_year(year)
    days = zone_days(washed_year)

    def electricity_mwh(absorbed_mw: FloatArray) -> float:
        return plant.efficiency * float(heat_balance(plant, absorbed_mw, setup.field.tracking).drawn_mw.sum())

    outcomes = []
    clean_mwh = None
    for policy in policies:
        washes = _washes_under(policy, setup.rota, days)
        sunlight = washed_year.sunlight(washes)
        if clean_mwh is None:  # it is the same under every policy
            clean_mwh = electricity_mwh(sunlight.clean_mw)
        parked_mwh = electricity_mwh(sunlight.clean_mw - sunlight.parked_mw) if setup.shift else clean_mwh
        hourly_loss = sunlight.dust_mw / np.maximum(sunlight.clean_mw, 1e-9)
        outcomes.append(
            _YearOutcome(
                clean_mwh=clean_mwh,
                parked_mwh=parked_mwh,
                soiled_mwh=electricity_mwh(sunlight.absorbed_mw),
                worst_loss=float(hourly_loss.max()),
                daily_shifts=washes.sum(axis=0),
                daily_dust_mwh=_sum_by_day(sunlight.dust_mw),
                daily_sunlight_mwh=_sum_by_day(sunlight.clean_mw),
            )
        )
    return outcomes


def _mean_of_years(setup: Setup, staffing: Staffing, years: Sequence[_YearOutcome]) -> Scored:
    """Price one policy's years, and average them."""
    crew = setup.site.crew
    margin = setup.site.plant.margin_per_mwh
    clean_mwh = np.array([year.clean_mwh for year in years])
    parked_mwh = np.array([year.parked_mwh for year in years])
    soiled_mwh = np.array([year.soiled_mwh for year in years])
    daily_shifts = np.array([year.daily_shifts for year in years])
    daily_dust_mwh = np.sum([year.daily_dust_mwh for year in years], axis=0)
    daily_sunlight_mwh = np.sum([year.daily_sunlight_mwh for year in years], axis=0)

    yearly_shifts = daily_shifts.sum(axis=1)
    washed_m2 = yearly_shifts / setup.rota.zones * setup.mirror_area_m2
    mean_washed_m2 = float(washed_m2.mean())
    cleaning_costs = [_staffed_cleaning_cost(setup, staffing, area_m2).total for area_m2 in washed_m2]
    total_costs = margin * (clean_mwh - soiled_mwh) + cleaning_costs
    water_limit_m3 = crew.water_limit_m3 or np.inf
    plan = Plan(
        crews=staffing.trucks,
        washes_per_year=round(yearly_shifts.mean() / setup.rota.zones),
        cleaning=_staffed_cleaning_cost(setup, staffing, mean_washed_m2),
        soiling_cost=margin * float(np.mean(parked_mwh - soiled_mwh)),
        parking_cost=margin * float(np.mean(clean_mwh - parked_mwh)),
        energy_clean_mwh=float(parked_mwh.mean()),
        energy_soiled_mwh=float(soiled_mwh.mean()),
        water_m3=water_m3(crew, mean_washed_m2),
        mean_cleanliness=1 - float(daily_dust_mwh.sum() / daily_sunlight_mwh.sum()),
        total_cost_range=(float(total_costs.min()), float(total_costs.max())),
        beyond_loss_law=any(year.worst_loss > 1 - LEAST_VALID_CLEANLINESS for year in years),
        within_water_limit=water_m3(crew, float(washed_m2.max())) <= water_limit_m3 * (1 + 1e-9),
    )
    shifts_by_month = np.bincount(MONTH_OF_DAY, daily_shifts.mean(axis=0)).astype(float)
    daily_cleanliness = 1 - daily_dust_mwh / np.where(daily_sunlight_mwh > 0, daily_sunlight_mwh, np.nan)
    return Scored(plan, staffing, shifts_by_month, daily_cleanliness)


def score(setup: Setup, forcing: Forcing, policies: Sequence[Policy]) -> list[Scored]:
    """Run policies through weather years, hour by hour, and price them.

    Parameters
    ----------
    setup : Setup
        The site, ready to simulate.
    forcing : Forcing
        The weather years.
    policies : sequence of FixedRota, Seasonal or Reactive
        The policies to score.

    Returns
    -------
    list of Scored
        Each policy's mean over the years, in the order of `policies`.
    """
    setup.washed_year(forcing[0])  # what all years share is worked out before the threads start
    with thread_per_core() as pool:
        by_year = list(pool.map(lambda year: _run_year(setup, forcing[year], policies), range(len(forcing))))
    by_policy = zip(*by_year, strict=True)
    return [_mean_of_years(setup, policy.staffing, years) for policy, years in zip(policies, by_policy, strict=True)]
