"""Is a spare truck worth it? The breakeven storm frequency, the verdict, and a storm replayed through the plant."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from dustplan.core.cache import Cache
from dustplan.core.simulation.pricing import price_plans
from dustplan.core.simulation.run import Simulation, simulate
from dustplan.core.simulation.setup import set_up
from dustplan.core.site.complete import PlanSite
from dustplan.core.site.fingerprint import PLAN_KEYS
from dustplan.core.site.model import Site
from dustplan.core.site.needs import PLAN_NEEDS
from dustplan.core.storms.formula import StormCase, UsableSun
from dustplan.core.storms.recorded import DustDays, PastStorms, dust_days
from dustplan.core.storms.replay import StormPlant, share_lost, zone_reflectance
from dustplan.core.study import Study
from dustplan.core.types import FloatArray, Progress, part_of, silent
from dustplan.core.year import HOURS, MONTH_OF_HOUR

_START_HOURS = np.arange(0, HOURS, 173)  # a week and five hours apart, so every time of day has its turn
_VARIED = {
    "storms a year": ("storms_per_year",),
    "washing speed": ("area_per_hour_m2",),
    "field size and output": ("area_m2", "annual_revenue"),
    "electricity price": ("annual_revenue",),
    "truck price": ("truck_cost",),
    "truck life": ("truck_life_years",),
    "reflectance after": ("reflectance_after",),
    "usual soiling": ("soiling_per_day",),
    "discount rate": ("discount_rate",),
    "DNI threshold": ("dni_threshold_w_m2",),
}


@dataclass(frozen=True)
class StormRuns:
    """The slow half of the study, which takes neither prices nor `[storms]`."""

    simulation: Simulation
    sun: dict[str, UsableSun]  # by `field_efficiency`
    plant: StormPlant
    record: DustDays | None


@dataclass(frozen=True)
class Breakeven:
    vehicles: int
    reflectance: float
    storms_per_year: float | None  # None where a spare truck never pays


@dataclass(frozen=True)
class Replay:
    """One storm with so many spares. The revenue lost is the mean of storms all through the season."""

    reflectance: FloatArray  # the field's mean, hour by hour
    revenue_lost: float
    formula_revenue_lost: float  # by calendar hours


@dataclass(frozen=True)
class StormResult:
    site: PlanSite
    runs: StormRuns
    case: StormCase

    @cached_property
    def breakeven(self) -> tuple[Breakeven, ...]:
        storms = self.site.storms
        return tuple(
            Breakeven(fleet, after, replace(self.case, vehicles=fleet, reflectance_after=after).breakeven_per_year)
            for fleet in storms.fleets
            for after in storms.reflectances
        )

    @property
    def swings(self) -> dict[str, tuple[float, float]]:
        """The first spare's NPV with each input half as large and half as large again, the widest first."""

        def npv(names: Sequence[str], factor: float) -> float:
            changes: dict[str, Any] = {name: factor * getattr(self.case, name) for name in names}
            return replace(self.case, **changes).npv()

        found = {title: (npv(names, 0.5), npv(names, 1.5)) for title, names in _VARIED.items()}
        return dict(sorted(found.items(), key=lambda item: -abs(item[1][1] - item[1][0])))

    @property
    def past(self) -> PastStorms | None:
        return self.runs.record.storms(self.site.storms.dust_threshold_ug_m3) if self.runs.record else None

    @property
    def past_reflectance(self) -> float | None:
        """What the recorded storms would have left, by the site's soiling model, of a field stowed flat."""
        loss = self.past.mean_loss if self.past else None
        return None if loss is None else max(self.case.mean_reflectance(self.case.usual_pass_h) * (1 - loss), 0)

    @property
    def warnings(self) -> tuple[str, ...]:
        mild = "With this fleet the field is usually dirtier than the storm leaves it, so the storm costs nothing."
        return (*self.runs.simulation.warnings, *[mild] * (not self.case.is_a_storm))

    def as_published(self) -> "StormResult":
        """The same study as the paper counts it, with a storm's nights as lost production."""
        return replace(self, case=replace(self.case, as_published=True))

    def replay(self, spares: int) -> Replay:
        case, months = replace(self.case, as_published=False), MONTH_OF_HOUR[_START_HOURS]
        weights = case.season[months] / np.bincount(months)[months]
        share = float(weights @ share_lost(self.runs.plant, case, spares, _START_HOURS)) if case.is_a_storm else 0.0
        curve = zone_reflectance(case, spares, self.runs.simulation.rota.zones).mean(axis=1)
        return Replay(curve, share * case.annual_revenue, case.revenue_lost(spares))


def simulate_storms(site: PlanSite, progress: Progress, cache: Cache) -> StormRuns:
    """The site's plans, sun and dust record, as the storm study needs them."""
    setup = set_up(site, part_of(progress, 0, 0.5), cache)
    simulation = simulate(setup, progress=part_of(progress, 0.5, 0.9)).without_days()
    progress(0.9, "Looking for storms")
    field, dni_w_m2 = setup.field, setup.forcing.dni_w_m2
    absorbing_m2 = np.zeros((HOURS, field.zones))
    absorbing_m2[field.hours] = field.absorbed_m2.reshape(len(field.hours), field.zones, -1).sum(axis=2)
    sun = {"site": UsableSun(dni_w_m2, absorbing_m2.sum(axis=1)), "constant": UsableSun(dni_w_m2, np.ones(HOURS))}
    plant = StormPlant(setup.plant, field.tracking, dni_w_m2[0], absorbing_m2 / site.field.clean_reflectance)
    return StormRuns(simulation, sun, plant, dust_days(site, setup.climate.model))


def _or(own: float | None, otherwise: float) -> float:
    return otherwise if own is None else own


def price_storms(site: PlanSite, runs: StormRuns) -> StormResult:
    """The case that `[storms]` describes, filled in from the site's own best plan."""
    storms, crew, simulation = site.storms, site.crew, runs.simulation
    best, speed_m2_h = price_plans(site, simulation).best, crew.area_per_hour_m2
    washing_h = best.washes_per_year * simulation.mirror_area_m2 / speed_m2_h
    clean, season = (
        _or(storms.clean_reflectance, site.field.clean_reflectance),
        np.array(storms.season or np.ones(12)),
    )
    case = StormCase(
        sun=runs.sun[storms.field_efficiency],
        season=season / season.sum(),
        storms_per_year=storms.storms_per_year,
        reflectance_after=storms.reflectance_after,
        vehicles=storms.vehicles or best.crews,
        area_m2=simulation.mirror_area_m2,
        area_per_hour_m2=speed_m2_h,
        working_hours_per_week=_or(storms.working_hours_per_week, washing_h / best.crews * 168 / HOURS),
        pace=storms.pace,
        clean_reflectance=clean,
        soiling_per_day=_or(storms.soiling_per_day, clean * simulation.loss_per_day),
        dni_threshold_w_m2=storms.dni_threshold_w_m2,
        annual_revenue=_or(storms.annual_output_mwh, best.energy_soiled_mwh) * site.plant.margin_per_mwh,
        truck_cost=_or(storms.spare_truck_cost, crew.truck_cost),
        truck_life_years=crew.truck_life_years,
        operating_cost_per_hour=_or(
            storms.operating_cost_per_hour, (best.cleaning_cost - best.cleaning.trucks) / washing_h
        ),
        discount_rate=site.plant.discount_rate,
        availability_gain=storms.availability_gain,
    )
    return StormResult(site, runs, case)


STORMS = Study(
    name="storms",
    title="Weighing a spare truck",
    needs=PLAN_NEEDS,
    depends_on=PLAN_KEYS,
    run=simulate_storms,
    price=price_storms,
)


def storm_study(site: Site, *, as_published: bool = False, progress: Progress = silent) -> StormResult:
    """Whether a spare truck pays for itself at this site."""
    result = STORMS.result_for(site, progress)
    return result.as_published() if as_published else result
