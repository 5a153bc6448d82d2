"""A site made ready to simulate. Its variants share its weather years and its traced optics."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dustplan.core.cache import Cache, MemoryCache
from dustplan.core.checks import Check
from dustplan.core.cleaning.day_shift import DayShift
from dustplan.core.cleaning.expected_year import ExpectedYear, Washing
from dustplan.core.cleaning.forcing import Forcing
from dustplan.core.cleaning.monthly import covered_by_month
from dustplan.core.cleaning.schedule import Rota
from dustplan.core.cleaning.tracked import TrackedField
from dustplan.core.errors import InputError
from dustplan.core.field.geometry import Array
from dustplan.core.field.sun_grid import SunGrid
from dustplan.core.field.zones import Sectors, cut_sectors
from dustplan.core.plant.power import PowerPlant
from dustplan.core.simulation.climate import Climate, site_climate
from dustplan.core.simulation.optics import OpticsTable, site_array, traced_efficiency
from dustplan.core.simulation.zones import zones_per_array
from dustplan.core.site.complete import PlanSite
from dustplan.core.types import FloatArray, Progress, part_of, silent
from dustplan.core.year import DAYS, MONTH_DAYS

SURFACE_SECTORS = 48  # on the samples, 2,000 move the cost by under 0.2 %


def power_plant(site: PlanSite) -> PowerPlant:
    """Describe the site's receivers, store and power block."""
    return PowerPlant(
        arrays=site.field.arrays,
        max_power_mw=site.receiver.max_power_mw,
        loss_mw=site.receiver.loss_mw,
        rated_power_mw=site.plant.rated_power_mw,
        efficiency=site.plant.efficiency,
        storage_mwh=site.plant.storage_mwh,
        night_dispatch=site.operation.dispatch == "night",
    )


def site_rota(site: PlanSite, mirror_area_m2: float, heliostats: int, open_days: float) -> Rota:
    """Describe what the site's crews can do, given the area and the heliostats of all its arrays."""
    arrays = site.field.arrays
    crew = site.crew
    return Rota(
        mirror_area_m2=mirror_area_m2,
        zones=arrays * zones_per_array(site, mirror_area_m2 / arrays, heliostats // arrays),
        shift_area_m2=crew.area_per_hour_m2 * crew.washing_hours_per_shift * crew.availability,
        open_days=open_days,
    )


@dataclass(frozen=True)
class Setup:
    """A site with its weather and optics. What follows from them is worked out when it is first asked for.

    Attributes
    ----------
    array
        One tower and its heliostats.
    traced
        The grid's sun positions × heliostats: optical efficiency.
    checks
        What there is to say about the weather, the soiling rate and the layout.
    """

    site: PlanSite
    climate: Climate
    array: Array
    grid: SunGrid
    traced: FloatArray
    checks: tuple[Check, ...]

    @property
    def plant(self) -> PowerPlant:
        """The receivers, the store and the power block."""
        return power_plant(self.site)

    @property
    def mirror_area_m2(self) -> float:
        """Of all arrays."""
        return self.array.area_m2 * self.site.field.arrays

    @property
    def heliostats(self) -> int:
        """Of all arrays."""
        return len(self.array.positions_m) * self.site.field.arrays

    def variant(self, site: PlanSite, vertical_share: float | None = None) -> "Setup":
        """The set-up of a site that differs only in its operation, crew or plant, or in how upright mirrors soil."""
        model = self.climate.model
        if vertical_share is not None:
            model = replace(model, vertical_share=vertical_share)
        return replace(self, site=site, climate=replace(self.climate, site=site, model=model))

    @cached_property
    def forcing(self) -> Forcing:
        """The sun, the soiling rate, the rain and the open days of every weather year."""
        return self.climate.forcing()

    @cached_property
    def rota(self) -> Rota:
        """What the crews can do in these weather years."""
        return site_rota(self.site, self.mirror_area_m2, self.heliostats, self.forcing.open_days)

    @cached_property
    def sectors(self) -> Sectors:
        """The array cut into a few sectors with no regard to zones, which is all that a fixed rota needs."""
        return cut_sectors(self.array.positions_m, 1, SURFACE_SECTORS)

    @cached_property
    def field(self) -> TrackedField:
        """Those sectors through the year."""
        return self._tracked(self.sectors)

    @cached_property
    def zoned_sectors(self) -> Sectors:
        """The array cut into its zones and those into sectors, for work that follows each zone."""
        return cut_sectors(self.array.positions_m, self.rota.zones // self.site.field.arrays)

    @cached_property
    def zoned_field(self) -> TrackedField:
        """Those sectors through the year."""
        return self._tracked(self.zoned_sectors)

    def _tracked(self, sectors: Sectors) -> TrackedField:
        optics = OpticsTable(self.array, sectors, self.grid, sectors.mean(self.traced))
        return optics.tracked(self.climate, self.site.field.clean_reflectance * self.site.receiver.absorptance)

    @property
    def shift(self) -> DayShift | None:
        """The crews' day, or None where they wash at night."""
        if self.site.operation.cleaning == "night":
            return None
        return DayShift(self.site.crew.washing_hours_per_shift, self.site.crew.corridors_per_zone)

    @cached_property
    def loss_per_day(self) -> float:
        """The cleanliness that the field loses in a day without wash or rain, at its working angles and by power."""
        field = self.field
        dni_w_m2 = self.forcing.dni_w_m2.mean(axis=0)[field.hours]
        covered_per_day = MONTH_DAYS @ covered_by_month(field, self.forcing) / DAYS / 100
        absorbed_wh = dni_w_m2 @ field.total_absorbed_m2
        return float(dni_w_m2 @ field.lost_m2 @ covered_per_day / max(absorbed_wh, 1e-30))

    def expected_year(self, year: Forcing, washes_per_year: int) -> ExpectedYear:
        """One of the weather years hour by hour, under one fixed rota."""
        pace = np.array([washes_per_year / self.forcing.open_days])
        return ExpectedYear(self.field, year, Washing(pace, self.site.crew.cleaning_efficiency, self.shift))

    def require_open_days(self, forcing: Forcing) -> None:
        """Raise an `InputError` if the crews' rules leave no day for washing in these years."""
        if forcing.open_days >= 1:
            return
        rules = [
            f"crew.{name}"
            for name in ("min_air_temp_c", "max_wind_m_s", "days_off")
            if getattr(self.site.crew, name) not in (None, ())
        ]
        raise InputError(
            f"{self.site.path}, {' and '.join(rules)}: this leaves less than one day a year on which crews can wash. "
            "Give the temperature in °C and the wind in m/s, or remove the rule."
        )


def set_up(site: PlanSite, progress: Progress = silent, cache: Cache | None = None, wind_stow: bool = False) -> Setup:
    """Read or generate a site's weather, take or fit its soiling model, lay out its field and trace its optics.

    Parameters
    ----------
    site
        A site that has passed a study's door.
    progress
        Told of each step.
    cache
        Where the slow steps are looked up by the content of their inputs.
    wind_stow
        Whether wind is needed even if the site does not stow for it, as one of its scenarios does.
    """
    cache = cache or MemoryCache()
    climate = site_climate(site, part_of(progress, 0, 0.3), wind_stow, cache)
    progress(0.3, "Laying out the field")
    array, layout_checks = site_array(site)
    zones_per_array(site, array.area_m2, len(array.positions_m))  # refuse a site now, not after the tracing
    grid = SunGrid(site.location.latitude, site.operation.max_zenith_deg)
    traced = traced_efficiency(site, array, grid, part_of(progress, 0.35, 1), cache)
    return Setup(site, climate, array, grid, traced, (*climate.checks, *layout_checks))
