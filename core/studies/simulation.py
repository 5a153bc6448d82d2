"""Run every plan of a site through its weather. This is the slow half of a plan study, and takes no prices."""

import time
from dataclasses import dataclass

from dustplan.core.cleaning.day_shift import day_shift
from dustplan.core.cleaning.schedule import Rota
from dustplan.core.cleaning.surface import Surface, simulate_surface
from dustplan.core.errors import InputError
from dustplan.core.field.zones import cut_sectors
from dustplan.core.plant.power import PowerPlant
from dustplan.core.site.keys import given
from dustplan.core.site.model import Site
from dustplan.core.studies.climate import Basis, Climate, site_climate
from dustplan.core.studies.needs import require
from dustplan.core.studies.optics import OpticsTable, optics_table, site_array, zone_count
from dustplan.core.types import Progress, part_of, silent

MOST_PLANS = 20_000
MOST_WASHES = 10**8  # of a zone, summed over all plans


@dataclass(frozen=True)
class Simulation:
    surface: Surface
    rota: Rota
    mirror_area_m2: float  # of all arrays
    basis: Basis
    surface_seconds: float
    warnings: tuple[str, ...]


def power_plant(site: Site) -> PowerPlant:
    """The receivers, store and power block of a site that has all of them."""
    return PowerPlant(
        arrays=site.field.arrays,
        max_power_mw=given(site.receiver.max_power_mw),
        loss_mw=given(site.receiver.loss_mw),
        rated_power_mw=given(site.plant.rated_power_mw),
        efficiency=given(site.plant.efficiency),
        storage_mwh=given(site.plant.storage_mwh),
        night_dispatch=site.operation.dispatch == "night",
    )


def site_rota(site: Site, zones_per_array: int) -> Rota:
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
    return rota


def surface_of(climate: Climate, optics: OpticsTable, rota: Rota, progress: Progress = silent) -> Surface:
    """From hourly weather and the optics table to every plan's energy."""
    site, array, sectors = climate.site, optics.array, optics.sectors
    field = optics.tracked(climate, given(site.field.clean_reflectance) * site.receiver.absorptance)
    shift = None
    if rota.by_day:
        zone_wash_h = array.area_m2 / sectors.zones / given(site.crew.area_per_hour_m2)
        shift = day_shift(array.positions_m, sectors, zone_wash_h, site.crew.corridors_per_zone)
    plans, efficiency = rota.plans(site.crew.max_crews), site.crew.cleaning_efficiency
    return simulate_surface(field, climate.forcing(), power_plant(site), rota, plans, efficiency, shift, progress)


def simulate_plans(site: Site, *, progress: Progress = silent) -> Simulation:
    """The energy of every plan with up to `crew.max_crews` crews."""
    require(site, "plan")
    climate = site_climate(site, part_of(progress, 0, 0.15))
    progress(0.15, "Laying out the field")
    array, warnings = site_array(site)
    zones = zone_count(site, array)
    rota = site_rota(site, zones)
    optics = optics_table(site, array, cut_sectors(array.positions_m, zones), part_of(progress, 0.2, 0.55))
    progress(0.55, "Simulating every plan")
    started = time.perf_counter()
    surface = surface_of(climate, optics, rota, part_of(progress, 0.6, 1))
    seconds = time.perf_counter() - started
    if not surface.clean_mwh.any():
        raise InputError(
            f"{site.path}: even with clean mirrors the plant makes no electricity. Check that receiver.loss_mw is for "
            "one array, and that night dispatch has a store."
        )
    area_m2 = array.area_m2 * site.field.arrays
    return Simulation(surface, rota, area_m2, climate.basis, seconds, (*climate.warnings, *warnings))
