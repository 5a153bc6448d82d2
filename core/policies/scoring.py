"""What a policy costs in some weather years, through the full plant model."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from dustplan.core.cleaning.costs import CleaningCost, cleaning_cost, crew_costs, water_m3
from dustplan.core.cleaning.forcing import Forcing
from dustplan.core.cleaning.plan import Plan
from dustplan.core.compiled import thread_per_core
from dustplan.core.policies.blocks import Blocks
from dustplan.core.policies.hour_by_hour import WashedYear
from dustplan.core.policies.rules import Reactive, Seasonal, Staffing
from dustplan.core.policies.zone_days import zone_days
from dustplan.core.simulation.pricing import PlanResult
from dustplan.core.simulation.setup import Setup
from dustplan.core.soiling.loss import LEAST_VALID_CLEANLINESS
from dustplan.core.types import FloatArray
from dustplan.core.year import DAYS, MONTH_OF_DAY

_LEAST_STARTS = 12  # over all the weather years together

Policy = Seasonal | Reactive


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
        The full shifts that its washing comes to in each month.
    daily_cleanliness : array, shape (365,)
        The field's cleanliness from 0 to 1, weighted by power. NaN on a day without sunlight.
    """

    plan: Plan
    staffing: Staffing
    shifts_by_month: FloatArray
    daily_cleanliness: FloatArray


@dataclass(frozen=True)
class _Outcome:
    """What one policy gives in one weather year, from one start point."""

    clean_mwh: FloatArray  # by price level: electricity from clean mirrors
    parked_mwh: FloatArray  # from clean mirrors that are parked for their washes
    soiled_mwh: FloatArray  # from the mirrors as they are
    worst_loss: float  # the largest share of an array's sunlight that dust takes in any hour
    daily_shifts: FloatArray
    daily_dust_mwh: FloatArray  # the sunlight that dust takes
    daily_sunlight_mwh: FloatArray  # the sunlight that clean mirrors would deliver


def shift_cost(setup: Setup) -> float:
    """Price the fuel and water for one full shift, in the site's currency."""
    return cleaning_cost(setup.site.crew, crews=0, washed_m2=setup.rota.shift_area_m2).total


def _staffed_cleaning_cost(setup: Setup, staffing: Staffing, washed_m2: float) -> CleaningCost:
    """Price a year's washing, with the premiums for seasonal crews and second shifts."""
    site = setup.site
    steady = cleaning_cost(site.crew, staffing.trucks, washed_m2)
    wages, upkeep = crew_costs(site.crew, site.policy, np.array(staffing.by_month), staffing.trucks, staffing.permanent)
    return replace(steady, wages=float(wages.mean()), maintenance=steady.maintenance + float(upkeep.mean()))


def _sum_by_day(hourly_mw: FloatArray) -> FloatArray:
    """Sum hours × arrays of power, in MW, to each day's MWh."""
    return np.asarray(hourly_mw.reshape(DAYS, -1).sum(axis=1), dtype=float)


def _run_year(
    setup: Setup, blocks: Blocks, year: Forcing, policies: Sequence[Policy], first_blocks: Sequence[int]
) -> list[list[_Outcome]]:
    """Run each policy through one weather year, from each start point."""
    plant = setup.plant
    field = blocks.field
    washed_year = WashedYear(field, setup.shift, year, setup.site.crew.cleaning_efficiency)
    days = zone_days(washed_year, blocks.worth)
    clean_mw = washed_year.array_clean_mw.reshape(-1, 1)
    tracking_clean_mw = clean_mw[field.hours]
    clean_heat_mw = plant.receiver.output_mw(tracking_clean_mw)

    def electricity_mwh(gone_mw: FloatArray) -> FloatArray:
        shortfall_mw = clean_heat_mw - plant.receiver.output_mw(tracking_clean_mw - gone_mw[field.hours])
        heat_mw = plant.arrays * clean_heat_mw[:, 0].astype(float)
        of_all_arrays_mw = shortfall_mw.sum(axis=1, keepdims=True)
        return plant.electricity_mwh(heat_mw, of_all_arrays_mw, field.tracking, year.air_temp_c)[:, 0]

    clean_mwh = electricity_mwh(np.zeros_like(clean_mw))

    def outcome(policy: Policy, first_block: int) -> _Outcome:
        if isinstance(policy, Reactive):
            washes = policy.washes(blocks.shifts, year.is_open, days, first_block)
        else:
            washes = policy.washes(blocks.shifts, year.is_open, first_block)
        sunlight = washed_year.sunlight(washes)
        return _Outcome(
            clean_mwh=clean_mwh,
            parked_mwh=electricity_mwh(sunlight.parked_mw) if setup.shift else clean_mwh,
            soiled_mwh=electricity_mwh(sunlight.parked_mw + sunlight.dust_mw),
            worst_loss=float((sunlight.dust_mw / np.maximum(clean_mw, 1e-9)).max()),
            daily_shifts=washes[1] @ blocks.shifts,
            daily_dust_mwh=_sum_by_day(sunlight.dust_mw),
            daily_sunlight_mwh=plant.arrays * _sum_by_day(clean_mw),
        )

    return [[outcome(policy, first_block) for first_block in first_blocks] for policy in policies]


def _mean_of_years(setup: Setup, staffing: Staffing, by_year: Sequence[list[_Outcome]]) -> Scored:
    """Price one policy's outcomes, and average them over the years and the start points."""
    crew = setup.site.crew
    margins = setup.margins
    years = [outcome for starts in by_year for outcome in starts]
    clean_mwh = np.array([year.clean_mwh for year in years])
    parked_mwh = np.array([year.parked_mwh for year in years])
    soiled_mwh = np.array([year.soiled_mwh for year in years])
    daily_shifts = np.array([year.daily_shifts for year in years])
    daily_dust_mwh = np.sum([year.daily_dust_mwh for year in years], axis=0)
    daily_sunlight_mwh = np.sum([year.daily_sunlight_mwh for year in years], axis=0)

    washed_m2 = daily_shifts.sum(axis=1) * setup.rota.shift_area_m2
    mean_washed_m2 = float(washed_m2.mean())
    cleaning_costs = [_staffed_cleaning_cost(setup, staffing, area_m2).total for area_m2 in washed_m2]
    total_costs = ((clean_mwh - soiled_mwh) @ margins.by_level + cleaning_costs).reshape(len(by_year), -1).mean(axis=1)
    water_limit_m3 = crew.water_limit_m3 or np.inf
    sold_mwh = float(np.mean(soiled_mwh @ margins.sold_by_level))
    earnings = float(np.mean(soiled_mwh @ margins.by_level))
    plan = Plan(
        crews=staffing.trucks,
        washes_per_year=round(mean_washed_m2 / setup.mirror_area_m2),
        cleaning=_staffed_cleaning_cost(setup, staffing, mean_washed_m2),
        soiling_cost=float(np.mean((parked_mwh - soiled_mwh) @ margins.by_level)),
        parking_cost=float(np.mean((clean_mwh - parked_mwh) @ margins.by_level)),
        energy_clean_mwh=float(np.mean(parked_mwh @ margins.sold_by_level)),
        energy_soiled_mwh=sold_mwh,
        revenue=earnings + margins.om_cost_per_mwh * sold_mwh,
        earnings=earnings,
        water_m3=water_m3(crew, mean_washed_m2),
        mean_cleanliness=1 - float(daily_dust_mwh.sum() / daily_sunlight_mwh.sum()),
        total_cost_range=(float(total_costs.min()), float(total_costs.max())),
        beyond_loss_law=any(year.worst_loss > 1 - LEAST_VALID_CLEANLINESS for year in years),
        within_water_limit=water_m3(crew, float(washed_m2.max())) <= water_limit_m3 * (1 + 1e-9),
    )
    shifts_by_month = np.bincount(MONTH_OF_DAY, daily_shifts.mean(axis=0)).astype(float)
    daily_cleanliness = 1 - daily_dust_mwh / np.where(daily_sunlight_mwh > 0, daily_sunlight_mwh, np.nan)
    return Scored(plan, staffing, shifts_by_month, daily_cleanliness)


def score(
    setup: Setup, blocks: Blocks, forcing: Forcing, policies: Sequence[Policy], least_starts: int = _LEAST_STARTS
) -> list[Scored]:
    """Run policies through weather years, hour by hour, and price them.

    Nobody knows where the crews will stand when a storm arrives, so the runs start from points all round the plant.

    Parameters
    ----------
    setup
        The site, ready to simulate.
    blocks
        What the policies choose between.
    forcing
        The weather years.
    policies
        The policies to score.
    least_starts
        The fewest start points to share out among the years. Every year gets at least one.

    Returns
    -------
    list of Scored
        Each policy's mean over the years and the start points, in the order of `policies`.
    """
    year_count = len(forcing)
    starts = year_count * math.ceil(least_starts / year_count)
    first_blocks = [start * len(blocks.shifts) // starts for start in range(starts)]

    def run_year(number: int) -> list[list[_Outcome]]:
        return _run_year(setup, blocks, forcing[number], policies, first_blocks[number::year_count])

    with thread_per_core() as pool:
        by_year = list(pool.map(run_year, range(year_count)))
    by_policy = zip(*by_year, strict=True)
    return [_mean_of_years(setup, policy.staffing, years) for policy, years in zip(policies, by_policy, strict=True)]


def scored_rota(rotas: PlanResult, forcing: Forcing) -> Scored:
    """Describe the best of the fixed rotas, which were simulated in these years, as a policy."""
    best = rotas.best
    shifts_per_open_day = best.washes_per_year * rotas.rota.shifts_per_pass / forcing.open_days
    shifts_by_month = np.bincount(MONTH_OF_DAY, shifts_per_open_day * forcing.is_open.mean(axis=0)).astype(float)
    _, in_all_years, _ = rotas.daily_cleanliness(best)
    return Scored(best, Staffing.steady(best.crews), shifts_by_month, in_all_years)
