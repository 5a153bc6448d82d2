"""Where does the field soil? Each part's rate, efficiency and the sunlight that a day's dust costs it."""

from dataclasses import dataclass, replace

import numpy as np

from dustplan.core.cache import Cache
from dustplan.core.cleaning.monthly import covered_by_month, sum_by_month
from dustplan.core.field.zones import cut_sectors
from dustplan.core.simulation.climate import Basis, site_climate
from dustplan.core.simulation.optics import optics_table, site_array, zone_count
from dustplan.core.site.complete import FieldSite
from dustplan.core.site.fingerprint import CLIMATE_TABLES, PRICE_KEYS, SiteKeys
from dustplan.core.site.model import Site
from dustplan.core.site.needs import Needs
from dustplan.core.soiling.loss import reading_factor
from dustplan.core.study import Study, unpriced
from dustplan.core.types import FloatArray, IntArray, Progress, part_of, silent
from dustplan.core.year import MONTH_DAYS, MONTH_OF_HOUR

MAP_SECTORS = 2400  # finer than a plan needs, so that the map is smooth
OTHER_STOWS_DEG = (0.0, 90.0, 180.0)


@dataclass(frozen=True)
class FieldMaps:
    """One value per heliostat. Rates are before any wash or rain.

    `loss_pp_per_day` is at the angles at which the heliostat works, weighted by the power that it delivers.
    """

    covered_pp_per_day: FloatArray
    loss_pp_per_day: FloatArray
    efficiency: FloatArray
    delivered_kwh_per_day: FloatArray  # when clean, before reflectance and absorptance


@dataclass(frozen=True)
class FieldResult:
    """One array's soiling, as months × sectors. The field's means weigh every heliostat alike."""

    positions_m: FloatArray
    heliostat_area_m2: float
    sector: IntArray
    zone: IntArray
    covered_pp_per_day: dict[float, FloatArray]  # by stow tilt, the site's own first
    geometry: FloatArray
    delivered_kwh_m2: FloatArray
    dni_kwh_m2: FloatArray  # months, while tracking
    basis: Basis
    warnings: tuple[str, ...]

    def maps(self, month: int | None = None, stow_tilt_deg: float | None = None) -> FieldMaps:
        """The maps of one month (0 is January) or of the year, at the site's stow or another."""
        stow = next(iter(self.covered_pp_per_day)) if stow_tilt_deg is None else stow_tilt_deg
        months = slice(None) if month is None else slice(month, month + 1)
        days = MONTH_DAYS[months]
        covered = days @ self.covered_pp_per_day[stow][months] / days.sum()
        delivered = self.delivered_kwh_m2[months].sum(axis=0)
        weights = self.delivered_kwh_m2[months] + 1e-12
        geometry = (self.geometry[months] * weights).sum(axis=0) / weights.sum(axis=0)
        return FieldMaps(
            covered_pp_per_day=covered[self.sector],
            loss_pp_per_day=(covered * geometry)[self.sector],
            efficiency=delivered[self.sector] / max(self.dni_kwh_m2[months].sum(), 1e-12),
            delivered_kwh_per_day=delivered[self.sector] * self.heliostat_area_m2 / days.sum(),
        )

    @property
    def mean_loss_pp_per_day(self) -> float:
        return float(self.maps().loss_pp_per_day.mean())

    @property
    def mean_covered_pp_per_day(self) -> float:
        return float(self.maps().covered_pp_per_day.mean())

    @property
    def near_and_far_pp_per_day(self) -> tuple[float, float]:
        """The mean loss of the tenth of the field nearest the tower, and of the tenth farthest from it."""
        loss = self.maps().loss_pp_per_day[np.argsort(np.hypot(*self.positions_m[:, :2].T))]
        tenth = max(len(loss) // 10, 1)
        return float(loss[:tenth].mean()), float(loss[-tenth:].mean())


def map_field(site: FieldSite, progress: Progress, cache: Cache) -> FieldResult:
    """How fast each part of the site's field soils, month by month."""
    climate = site_climate(site, part_of(progress, 0, 0.2))
    array, warnings = site_array(site)
    sectors = cut_sectors(array.positions_m, zone_count(site, array), MAP_SECTORS)
    field = optics_table(site, array, sectors, part_of(progress, 0.2, 0.85)).tracked(climate, 1.0)
    progress(0.9, "Mapping the soiling")
    forcing = climate.forcing()
    months, dni_kwh_m2 = MONTH_OF_HOUR[field.hours], forcing.dni_w_m2.mean(axis=0)[field.hours] / 1000
    delivered_kwh = sum_by_month(months, dni_kwh_m2, field.absorbed_m2)
    lost_kwh = sum_by_month(months, dni_kwh_m2, field.absorbed_m2 * field.geometry)
    stows = dict.fromkeys((site.operation.stow_tilt_deg, *OTHER_STOWS_DEG))
    at_reading = reading_factor(climate.model.surface)
    return FieldResult(
        positions_m=array.positions_m,
        heliostat_area_m2=array.heliostat.area_m2,
        sector=sectors.of_heliostat,
        zone=sectors.zone_of_heliostat,
        covered_pp_per_day={stow: covered_by_month(replace(field, stow_tilt_deg=stow), forcing) for stow in stows},
        # Where nothing is delivered there is no working angle, and the reflectometer's stands in.
        geometry=np.divide(lost_kwh, delivered_kwh, out=np.full_like(lost_kwh, at_reading), where=delivered_kwh > 0),
        delivered_kwh_m2=delivered_kwh / (sectors.sizes * array.heliostat.area_m2),
        dni_kwh_m2=np.bincount(months, dni_kwh_m2, 12).astype(float),
        basis=climate.basis,
        warnings=(*climate.warnings, *warnings),
    )


def value_per_delivered_kwh(site: Site) -> float | None:
    """What a kWh of delivered sunlight earns if all its heat is sold. None for a site that does not say enough."""
    plant = site.plant
    if plant.price_per_mwh is None or plant.efficiency is None or site.field.clean_reflectance is None:
        return None
    sold_share = site.field.clean_reflectance * site.receiver.absorptance * plant.efficiency
    return sold_share * (plant.price_per_mwh - plant.om_cost_per_mwh) / 1000


def revenue_lost(maps: FieldMaps, value_per_kwh: float, days: int) -> FloatArray:
    """What each heliostat's dust costs in the `days` after a wash."""
    return maps.delivered_kwh_per_day * value_per_kwh * maps.loss_pp_per_day / 100 * days**2 / 2


FIELD = Study(
    name="field",
    title="Mapping the field",
    needs=Needs(FieldSite, soiling="rate", weather="sun"),
    depends_on=SiteKeys((*CLIMATE_TABLES, "field", "receiver", "operation", "crew"), without=PRICE_KEYS),
    run=map_field,
    price=unpriced,
)


def field_study(site: Site, *, progress: Progress = silent) -> FieldResult:
    """How fast each part of the site's field soils, month by month."""
    return FIELD.result_for(site, progress)
