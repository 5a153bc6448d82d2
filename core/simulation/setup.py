"""A site made ready to simulate. Its variants share its weather years and its traced optics."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dustplan.core.cache import Cache, MemoryCache
from dustplan.core.cleaning.day_shift import DayShift, day_shift
from dustplan.core.cleaning.forcing import Forcing
from dustplan.core.cleaning.hour_by_hour import WashedYear
from dustplan.core.cleaning.monthly import covered_by_month
from dustplan.core.cleaning.schedule import Rota
from dustplan.core.cleaning.surface import Surface, simulate_surface
from dustplan.core.cleaning.tracked import TrackedField
from dustplan.core.errors import InputError
from dustplan.core.field.geometry import Array
from dustplan.core.field.sun_grid import SunGrid
from dustplan.core.field.zones import cut_sectors
from dustplan.core.plant.power import PowerPlant
from dustplan.core.simulation.climate import Climate, site_climate
from dustplan.core.simulation.optics import OpticsTable, site_array, traced_efficiency, zone_count
from dustplan.core.site.complete import PlanSite
from dustplan.core.types import FloatArray, Progress, part_of, silent
from dustplan.core.year import DAYS, MONTH_DAYS

MOST_STUDY_SIZE = 50_000_000  # years × zones × plans
MOST_PLANS = 20_000
MOST_WASHES = 10**8  # of a zone, summed over all plans


def power_plant(site: PlanSite) -> PowerPlant:
    """The receivers, store and power block of a site that has all of them."""
    return PowerPlant(
        arrays=site.field.arrays,
        max_power_mw=site.receiver.max_power_mw,
        loss_mw=site.receiver.loss_mw,
        rated_power_mw=site.plant.rated_power_mw,
        efficiency=site.plant.efficiency,
        storage_mwh=site.plant.storage_mwh,
        night_dispatch=site.operation.dispatch == "night",
    )


def site_rota(site: PlanSite, zones_per_array: int, years: int) -> Rota:
    """The site's rota, if it allows at least one plan and not too many."""
    crew = site.crew
    rota = Rota(zones_per_array * site.field.arrays, crew.days_per_week, site.operation.cleaning == "day")
    most = [rota.most_washes(crews) for crews in range(1, crew.max_crews + 1)]
    if not most[-1]:
        raise InputError(
            f"{site.path}, crew.max_crews: the field takes {rota.zones:,} shifts, so {crew.max_crews} crews cannot "
            "wash it once a year. Raise max_crews, or check area_per_hour_m2."
        )
    if sum(most) > MOST_PLANS or rota.zones * sum(top**2 for top in most) / 2 > MOST_WASHES:
        raise InputError(f"{site.path}, crew.max_crews: {sum(most):,} plans are too many to simulate. Lower it.")
    if (size := years * rota.zones * sum(most)) > MOST_STUDY_SIZE:
        raise InputError(
            f"{site.path}: {years} years × {rota.zones:,} zones × {sum(most):,} plans is {size / 1e6:,.0f} "
            f"million, over "
            f"the limit of {MOST_STUDY_SIZE / 1e6:g} million for a study. Lower weather.years or crew.max_crews."
        )
    return rota


@dataclass(frozen=True)
class Setup:
    site: PlanSite
    climate: Climate
    array: Array
    grid: SunGrid
    traced: FloatArray  # the grid's nodes × heliostats
    warnings: tuple[str, ...]

    @property
    def plant(self) -> PowerPlant:
        return power_plant(self.site)

    @property
    def mirror_area_m2(self) -> float:
        return self.array.area_m2 * self.site.field.arrays

    def variant(self, site: PlanSite, vertical_share: float | None = None) -> "Setup":
        """For a site that differs only in its operation, crew or plant."""
        model = self.climate.model
        if vertical_share is not None:
            model = replace(model, vertical_share=vertical_share)
        return replace(self, site=site, climate=replace(self.climate, site=site, model=model))

    @cached_property
    def optics(self) -> OpticsTable:
        sectors = cut_sectors(self.array.positions_m, zone_count(self.site, self.array))
        return OpticsTable(self.array, sectors, self.grid, sectors.mean(self.traced))

    @cached_property
    def rota(self) -> Rota:
        return site_rota(self.site, zone_count(self.site, self.array), self.climate.weather.count)

    @cached_property
    def field(self) -> TrackedField:
        absorbed = self.site.field.clean_reflectance * self.site.receiver.absorptance
        return self.optics.tracked(self.climate, absorbed)

    @cached_property
    def forcing(self) -> Forcing:
        return self.climate.forcing()

    @cached_property
    def shift(self) -> DayShift | None:
        if not self.rota.by_day:
            return None
        sectors, crew = self.optics.sectors, self.site.crew
        zone_wash_h = self.array.area_m2 / sectors.zones / crew.area_per_hour_m2
        return day_shift(self.array.positions_m, sectors, zone_wash_h, crew.corridors_per_zone)

    @cached_property
    def loss_per_day(self) -> float:
        """The field's mean, at its working angles and weighted by power, before any wash or rain."""
        field = self.field
        dni = self.forcing.dni_w_m2.mean(axis=0)[field.hours].astype(np.float32)
        covered = MONTH_DAYS @ covered_by_month(field, self.forcing) / DAYS / 100
        return float(dni @ (field.absorbed_m2 * field.geometry) @ covered / max((dni @ field.absorbed_m2).sum(), 1e-30))

    def surface(self, forcing: Forcing, progress: Progress = silent) -> Surface:
        """Every fixed rota's energy in each of these years."""
        crew, rota = self.site.crew, self.rota
        plans = rota.plans(crew.max_crews)
        return simulate_surface(
            self.field, forcing, self.plant, rota, plans, crew.cleaning_efficiency, self.shift, progress
        )

    def washed_year(self, year: Forcing) -> WashedYear:
        return WashedYear(self.field, self.shift, year, self.site.crew.cleaning_efficiency)


def set_up(site: PlanSite, progress: Progress = silent, cache: Cache | None = None, wind_stow: bool = False) -> Setup:
    """Weather, soiling model, layout and optics of a site that has all that a plan needs."""
    climate = site_climate(site, part_of(progress, 0, 0.3), wind_stow)
    progress(0.3, "Laying out the field")
    array, warnings = site_array(site)
    site_rota(site, zone_count(site, array), climate.weather.count)  # refuse a site now, not after the tracing
    grid = SunGrid(site.location.latitude, site.operation.max_zenith_deg)
    traced = traced_efficiency(site, array, grid, part_of(progress, 0.35, 1), cache or MemoryCache())
    return Setup(site, climate, array, grid, traced, (*climate.warnings, *warnings))
