"""Where does the field soil? Each part's rate, efficiency and the sunlight that a day's dust costs it."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from dustplan.core.cache import Cache
from dustplan.core.checks import Check, Checked
from dustplan.core.cleaning.monthly import covered_by_month, sum_by_month
from dustplan.core.errors import InputError
from dustplan.core.field.ground import Ground
from dustplan.core.printable import Printable
from dustplan.core.simulation.climate import Basis, site_climate
from dustplan.core.simulation.collector import other_collector_checks, site_collector
from dustplan.core.simulation.prices import site_margins, site_prices
from dustplan.core.simulation.zones import zones_per_array
from dustplan.core.site.complete import FieldSite
from dustplan.core.site.fingerprint import CLIMATE_TABLES, PRICE_KEYS, SiteKeys
from dustplan.core.site.model import Site
from dustplan.core.site.needs import Needs
from dustplan.core.soiling.loss import reading_factor
from dustplan.core.study import Study, unpriced
from dustplan.core.types import FloatArray, IntArray, Progress, part_of, silent
from dustplan.core.year import MONTH_DAYS, MONTH_OF_HOUR

MAP_SECTORS = 2400  # finer than a plan needs, so that the map is smooth
_TINY_KWH = 1e-12  # keeps a divisor above zero in a month without sun


@dataclass(frozen=True)
class FieldMaps:
    """Maps of one array, each of shape (mirrors,). Rates are before any wash or rain.

    Attributes
    ----------
    covered_pp_per_day : numpy.ndarray
        The share of the mirror's area that a day's dust covers [pp/day].
    loss_pp_per_day : numpy.ndarray
        The cleanliness lost at the angles at which the mirror works, weighted by the power it delivers [pp/day].
    efficiency : numpy.ndarray
        The share of direct sunlight that reaches the receiver, before reflectance and absorptance [0 to 1].
    delivered_kwh_per_day : numpy.ndarray
        The sunlight that it delivers when clean, before reflectance and absorptance [kWh/day].
    """

    covered_pp_per_day: FloatArray
    loss_pp_per_day: FloatArray
    efficiency: FloatArray
    delivered_kwh_per_day: FloatArray


@dataclass(frozen=True, repr=False)
class FieldResult(Checked, Printable):
    """One array's soiling, by month and by sector, which is a small group of neighbouring mirrors.

    A mirror is a heliostat, or a loop of troughs. `maps()` gives each one's figures. The field's means weigh all alike.

    Attributes
    ----------
    ground : Ground
        Where each mirror stands, and its area.
    sector, zone : numpy.ndarray
        Each mirror's sector and its washing zone, from 0, shape (mirrors,).
    covered_pp_per_day : dict of float to numpy.ndarray
        The gain in covered area [pp/day], shape (12, sectors), by stow tilt [°]. The site's own tilt is first.
    geometry : numpy.ndarray
        The loss per unit of covered area at the working angles, shape (12, sectors).
    delivered_kwh_m2 : numpy.ndarray
        The sunlight that a m² of clean mirror delivers [kWh/m² a month], shape (12, sectors).
    dni_kwh_m2 : numpy.ndarray
        The direct sunlight while the field tracks [kWh/m² a month], shape (12,).
    basis : Basis
        The weather and the soiling model that the result rests on.
    checks : tuple of Check
        What to know before relying on it.
    """

    ground: Ground
    sector: IntArray
    zone: IntArray
    covered_pp_per_day: dict[float, FloatArray]
    geometry: FloatArray
    delivered_kwh_m2: FloatArray
    dni_kwh_m2: FloatArray
    basis: Basis
    checks: tuple[Check, ...]

    @property
    def positions_m(self) -> FloatArray:
        """Where each mirror stands, east and north of the tower or the field's middle in the first two columns [m]."""
        return self.ground.positions_m

    @property
    def heliostat_area_m2(self) -> float:
        """One heliostat's mirror area, or one loop's aperture [m²]."""
        return self.ground.mirror_area_m2

    def maps(self, month: int | None = None, stow_tilt_deg: float | None = None) -> FieldMaps:
        """Give each mirror its sector's figures.

        Parameters
        ----------
        month
            One month, where 0 is January. The whole year, if left out.
        stow_tilt_deg
            One of the tilts in `covered_pp_per_day`. The site's own, if left out.
        """
        if stow_tilt_deg is None:
            stow_tilt_deg = next(iter(self.covered_pp_per_day))
        months = slice(None) if month is None else slice(month, month + 1)
        days = MONTH_DAYS[months]
        covered = days @ self.covered_pp_per_day[stow_tilt_deg][months] / days.sum()
        delivered = self.delivered_kwh_m2[months].sum(axis=0)
        weights = self.delivered_kwh_m2[months] + _TINY_KWH
        geometry = (self.geometry[months] * weights).sum(axis=0) / weights.sum(axis=0)
        return FieldMaps(
            covered_pp_per_day=covered[self.sector],
            loss_pp_per_day=(covered * geometry)[self.sector],
            efficiency=delivered[self.sector] / max(self.dni_kwh_m2[months].sum(), _TINY_KWH),
            delivered_kwh_per_day=delivered[self.sector] * self.ground.mirror_area_m2 / days.sum(),
        )

    @property
    def mean_loss_pp_per_day(self) -> float:
        """The field's mean loss of cleanliness over the year, at its working angles [pp/day]."""
        return float(self.maps().loss_pp_per_day.mean())

    @property
    def mean_covered_pp_per_day(self) -> float:
        """The field's mean gain in covered area over the year [pp/day]."""
        return float(self.maps().covered_pp_per_day.mean())

    @property
    def near_and_far_pp_per_day(self) -> tuple[float, float]:
        """The mean loss of the tenth of the field nearest the tower, and of the tenth farthest from it [pp/day]."""
        distance_m = np.hypot(self.positions_m[:, 0], self.positions_m[:, 1])
        nearest_first = self.maps().loss_pp_per_day[np.argsort(distance_m)]
        tenth = max(len(nearest_first) // 10, 1)
        return float(nearest_first[:tenth].mean()), float(nearest_first[-tenth:].mean())

    def summary(self) -> str:
        """The field's soiling rate, in one sentence."""
        if self.ground.loop:
            return f"The field loses {self.mean_loss_pp_per_day:.2f} points of cleanliness a day, in every loop alike."
        near, far = self.near_and_far_pp_per_day
        return (
            f"The field loses {self.mean_loss_pp_per_day:.2f} points of cleanliness a day: "
            f"{near:.2f} near the tower and {far:.2f} far from it."
        )

    def to_frame(self) -> pd.DataFrame:
        """A row for each mirror of one array, over the year at the site's stow. Zones count from 1, as in a log."""
        maps = self.maps()
        columns = {
            "east_m": self.positions_m[:, 0],
            "north_m": self.positions_m[:, 1],
            "zone": self.zone + 1,
            "covered_pp_per_day": maps.covered_pp_per_day,
            "loss_pp_per_day": maps.loss_pp_per_day,
            "efficiency": maps.efficiency,
            "delivered_kwh_per_day": maps.delivered_kwh_per_day,
        }
        return pd.DataFrame(columns).rename_axis("loop" if self.ground.loop else "heliostat")


def map_field(site: FieldSite, progress: Progress, cache: Cache) -> FieldResult:
    """Do the study's work: find how fast each sector of the field soils, month by month."""
    climate = site_climate(site, part_of(progress, 0, 0.2), cache=cache)
    collector = site_collector(site)
    ground = collector.ground
    sectors = collector.cut(zones_per_array(site, ground.area_m2, ground.mirrors), MAP_SECTORS)
    optics = collector.optics(part_of(progress, 0.2, 0.85), cache)
    field = optics.tracked(sectors, climate, 1.0)  # 1.0 leaves out reflectance and absorptance

    progress(0.9, "Mapping the soiling")
    forcing = climate.forcing()
    months = MONTH_OF_HOUR[field.hours]
    dni_kwh_m2 = forcing.dni_w_m2.mean(axis=0)[field.hours] / 1000
    delivered_kwh = sum_by_month(months, dni_kwh_m2, field.absorbed_m2)
    lost_kwh_per_covered = sum_by_month(months, dni_kwh_m2, field.absorbed_m2 * field.geometry)

    # Where nothing is delivered there is no working angle, and the reflectometer's is the default.
    geometry = np.full_like(lost_kwh_per_covered, reading_factor(climate.model.surface))
    np.divide(lost_kwh_per_covered, delivered_kwh, out=geometry, where=delivered_kwh > 0)

    tilts_deg = dict.fromkeys((site.operation.stow_tilt_deg, *site.collector.named_stows))
    covered_by_tilt = {tilt: covered_by_month(replace(field, stow_tilt_deg=tilt), forcing) for tilt in tilts_deg}
    return FieldResult(
        ground=ground,
        sector=sectors.of_mirror,
        zone=sectors.zone_of_mirror,
        covered_pp_per_day=covered_by_tilt,
        geometry=geometry,
        delivered_kwh_m2=delivered_kwh / (sectors.sizes * ground.mirror_area_m2),
        dni_kwh_m2=np.bincount(months, weights=dni_kwh_m2, minlength=12).astype(float),
        basis=climate.basis,
        checks=(*climate.checks, *collector.checks, *other_collector_checks(site)),
    )


def value_per_delivered_kwh(site: Site) -> float | None:
    """Find what a kWh of delivered sunlight earns if all its heat is sold at the mean price.

    Parameters
    ----------
    site
        Gives the reflectance, the absorptance, the plant's efficiency and the prices.

    Returns
    -------
    float or None
        The margin [currency/kWh], or None for a site that lacks one of those.
    """
    plant = site.plant
    if plant.efficiency is None or site.field.clean_reflectance is None:
        return None
    try:
        margins = site_margins(site, site_prices(site).shape)
    except InputError:  # the plan says what is wrong with the prices
        return None
    sold_share = site.field.clean_reflectance * site.absorptance * plant.efficiency * plant.net_share
    return sold_share * margins.mean_per_mwh / 1000


def revenue_lost(maps: FieldMaps, value_per_kwh: float, days: int) -> FloatArray:
    """Find what each mirror's dust costs after a wash. The loss grows daily, so the cost goes with days squared.

    Parameters
    ----------
    maps
        Each mirror's soiling rate and the sunlight that it delivers.
    value_per_kwh
        What delivered sunlight earns [currency/kWh].
    days
        The time since the wash [days].

    Returns
    -------
    numpy.ndarray
        The revenue lost over those days [currency], shape (mirrors,).
    """
    return maps.delivered_kwh_per_day * value_per_kwh * maps.loss_pp_per_day / 100 * days**2 / 2


FIELD = Study(
    name="field",
    title="Mapping the field",
    needs=Needs(FieldSite, soiling="rate", weather="sun"),
    depends_on=SiteKeys((*CLIMATE_TABLES, "field", "receiver", "trough", "operation", "crew"), without=PRICE_KEYS),
    run=map_field,
    price=unpriced,
)


def field_study(site: Site, *, progress: Progress = silent) -> FieldResult:
    """Find how fast each part of a site's field soils, month by month.

    Heliostats differ in their tilt through the day, and so in the dust that they gather. They also differ in the
    angle at which sunlight meets them, and so in the light that this dust costs. The loops of a trough field
    all turn alike, so they differ only by month and by stow.

    Parameters
    ----------
    site : Site
        A site from `load_site`, with its weather, soiling, field, and receiver or troughs. It needs no prices.
    progress : callable, optional
        Called with the share of the work that is done, 0 to 1, and a few words on the current step.

    Returns
    -------
    FieldResult
        One array's soiling rates before any wash or rain [pp/day], and its optical efficiency. `maps()` gives them for
        each heliostat or loop, in any month, and stowed at the site's tilt, flat, upright or as far as it turns.

    Raises
    ------
    InputError
        If the site lacks a key, or has a file that cannot be used.

    Notes
    -----
    The loss per unit of covered area is that of Anderson et al. 2023, eq 9.

    Examples
    --------
    >>> from dustplan.core import field_study, load_site
    >>> result = field_study(load_site("sample_sites/mount-isa", {"weather.years": 2}))
    >>> round(result.mean_loss_pp_per_day, 1)
    0.2
    >>> stowed_flat = result.maps(stow_tilt_deg=0)
    >>> round(float(stowed_flat.loss_pp_per_day.mean()), 1)
    0.3
    """
    return FIELD.result_for(site, progress)
