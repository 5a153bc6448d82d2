"""What a policy costs in some weather years, through the full plant model."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from dustplan.core.cleaning.costs import CleaningCost, cleaning_cost, crew_costs, water_m3
from dustplan.core.cleaning.forcing import Forcing
from dustplan.core.cleaning.plan import Plan
from dustplan.core.compiled import thread_per_core
from dustplan.core.plant.balance import heat_balance
from dustplan.core.policies.rules import Reactive, Seasonal, Staffing
from dustplan.core.policies.zone_days import zone_days
from dustplan.core.simulation.setup import Setup
from dustplan.core.soiling.loss import LEAST_VALID_CLEANLINESS
from dustplan.core.types import FloatArray, IntArray
from dustplan.core.year import DAYS, MONTH_OF_DAY


@dataclass(frozen=True)
class FixedRota:
    crews: int
    washes_per_year: int

    @property
    def staffing(self) -> Staffing:
        return Staffing.steady(self.crews)


Policy = FixedRota | Seasonal | Reactive


@dataclass(frozen=True)
class Scored:
    """In `plan`, crews are the trucks owned, and washes a year the mean number of passes, rounded."""

    plan: Plan
    staffing: Staffing
    shifts_by_month: FloatArray
    daily_cleanliness: FloatArray


def shift_cost(setup: Setup) -> float:
    """Fuel and water for one zone."""
    return cleaning_cost(setup.site.crew, 0, setup.mirror_area_m2 / setup.rota.zones).total


def _cleaning(setup: Setup, staffing: Staffing, washed_m2: float) -> CleaningCost:
    site, steady = setup.site, cleaning_cost(setup.site.crew, staffing.trucks, washed_m2)
    wages, upkeep = crew_costs(site.crew, site.policy, np.array(staffing.by_month), staffing.trucks, staffing.permanent)
    return replace(steady, wages=float(wages.mean()), maintenance=steady.maintenance + float(upkeep.mean()))


def _one_year(
    setup: Setup, year: Forcing, policies: Sequence[Policy]
) -> list[tuple[list[float], IntArray, FloatArray]]:
    washed, plant, rota, tracking = setup.washed_year(year), setup.plant, setup.rota, setup.field.tracking
    days = zone_days(washed)
    found: list[tuple[list[float], IntArray, FloatArray]] = []

    def made_mwh(absorbed_mw: FloatArray) -> float:
        return plant.efficiency * float(heat_balance(plant, absorbed_mw, tracking).drawn_mw.sum())

    for policy in policies:
        if isinstance(policy, FixedRota):
            washes = rota.washes(policy.crews, policy.washes_per_year)
        else:
            washes = (
                policy.washes(rota.zones, rota.working, days)
                if isinstance(policy, Reactive)
                else policy.washes(rota.zones, rota.working)
            )
        light = washed.sunlight(washes)
        clean_mwh = found[0][0][0] if found else made_mwh(light.clean_mw)
        parked_mwh = made_mwh(light.clean_mw - light.parked_mw) if setup.shift else clean_mwh
        worst = float((light.dust_mw / np.maximum(light.clean_mw, 1e-9)).max())
        by_day = np.array([mw.reshape(DAYS, -1).sum(axis=1) for mw in (light.dust_mw, light.clean_mw)])
        found.append(([clean_mwh, parked_mwh, made_mwh(light.absorbed_mw), worst], washes.sum(axis=0), by_day))
    return found


def score(setup: Setup, forcing: Forcing, policies: Sequence[Policy]) -> list[Scored]:
    """Each policy's mean over these years."""
    site, margin, zones, scored = setup.site, setup.site.plant.margin_per_mwh, setup.rota.zones, []
    setup.washed_year(forcing[0])  # what all years share is worked out before the threads start
    with thread_per_core() as pool:
        years = list(pool.map(lambda year: _one_year(setup, forcing[year], policies), range(len(forcing))))
    for policy, own in zip(policies, zip(*years, strict=True), strict=True):
        (clean, parked, soiled, worst), shifts = (
            np.array([year[0] for year in own]).T,
            np.array([year[1] for year in own]),
        )
        dust_mwh, light_mwh = np.sum([year[2] for year in own], axis=0)
        washed_m2 = shifts.sum(axis=1) / zones * setup.mirror_area_m2
        totals = margin * (clean - soiled) + [_cleaning(setup, policy.staffing, area).total for area in washed_m2]
        plan = Plan(
            crews=policy.staffing.trucks,
            washes_per_year=round(shifts.sum(axis=1).mean() / zones),
            cleaning=_cleaning(setup, policy.staffing, float(washed_m2.mean())),
            soiling_cost=margin * float(np.mean(parked - soiled)),
            parking_cost=margin * float(np.mean(clean - parked)),
            energy_clean_mwh=float(parked.mean()),
            energy_soiled_mwh=float(soiled.mean()),
            water_m3=water_m3(site.crew, float(washed_m2.mean())),
            mean_cleanliness=1 - float(dust_mwh.sum() / light_mwh.sum()),
            total_cost_range=(float(totals.min()), float(totals.max())),
            beyond_loss_law=bool(worst.max() > 1 - LEAST_VALID_CLEANLINESS),
            within_water_limit=water_m3(site.crew, float(washed_m2.max()))
            <= (site.crew.water_limit_m3 or np.inf) * (1 + 1e-9),
        )
        daily = 1 - dust_mwh / np.where(light_mwh > 0, light_mwh, np.nan)
        scored.append(
            Scored(plan, policy.staffing, np.bincount(MONTH_OF_DAY, shifts.mean(axis=0)).astype(float), daily)
        )
    return scored
