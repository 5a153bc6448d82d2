"""The field on real dates: what is usual for each, and what the weather record says where it has the day."""

import datetime as dt
from dataclasses import dataclass

import numpy as np

from dustplan.core.cache import Cache
from dustplan.core.policies.zone_days import ZoneDays, climate_of, zone_days
from dustplan.core.readers.site_records import site_records
from dustplan.core.simulation.run import Simulation, simulate
from dustplan.core.simulation.setup import Setup, set_up
from dustplan.core.site.complete import PlanSite
from dustplan.core.soiling.loss import is_cleaning_rain, reading_factor
from dustplan.core.storms.recorded import dust_days
from dustplan.core.types import FloatArray, IntArray, Progress, part_of
from dustplan.core.weather.recorded import hourly_series
from dustplan.core.year import DAYS, MONTH_DAYS


def day_of_year(date: dt.date) -> int:
    """From 0, in the simulated year. 29 February counts as the 28th."""
    return int(MONTH_DAYS[: date.month - 1].sum() + min(date.day, MONTH_DAYS[date.month - 1]) - 1)


@dataclass(frozen=True)
class FieldDays:
    """The slow half of the week's study. Days of the record are numbered year × 365 + day of the year."""

    simulation: Simulation
    climate: ZoneDays
    useful_share: float  # of lost sunlight, which a clean field would not have defocused
    dustiness: dict[int, float]  # a recorded day's soiling against the usual
    rain_days: frozenset[int]
    positions_m: FloatArray
    zone: IntArray  # of each heliostat of one array

    def on(self, date: dt.date) -> tuple[FloatArray, bool]:
        """Every zone's gain in covered area on that day, and whether it ended in cleaning rain."""
        day, arrays = day_of_year(date), self.simulation.rota.zones // self.climate.gain.shape[1]
        number = date.year * DAYS + day
        return np.tile(self.climate.gain[day], arrays) * self.dustiness.get(number, 1), number in self.rain_days


def _recorded(setup: Setup) -> tuple[dict[int, float], frozenset[int]]:
    site, model, forcing = setup.site, setup.climate.model, setup.forcing
    days, records, dustiness, rain_days = dust_days(site, model), site_records(site), {}, frozenset[int]()
    if days and days.flat_loss is not None:
        flat = reading_factor(model.surface) * (forcing.staying + forcing.settling).reshape(-1, DAYS, 24).sum(axis=2)
        usual = climate_of([ZoneDays(own, own, own) for own in flat]).gain[days.numbers % DAYS]
        dustiness = dict(zip(days.numbers.tolist(), (days.flat_loss / np.maximum(usual, 1e-12)).tolist(), strict=True))
    if site.operation.stow_tilt_deg <= 90 and any("rain" in record.values for record in records):
        rain = hourly_series(records, ["rain"], site.location)[0]["rain"]
        daily_mm = rain.groupby(rain.index // 24).sum()
        rain_days = frozenset(daily_mm.index[is_cleaning_rain(daily_mm.to_numpy(), site.soiling.rain_threshold_mm)])
    return dustiness, rain_days


def simulate_field_days(site: PlanSite, progress: Progress, cache: Cache) -> FieldDays:
    """The site's plans, and how each zone usually soils through the year."""
    setup = set_up(site, part_of(progress, 0, 0.4), cache)
    simulation = simulate(setup, progress=part_of(progress, 0.4, 0.7))
    progress(0.75, "Following each zone")
    surface, plant, years, light_mwh = simulation.surface, setup.plant, [], 0.0
    for number in range(len(setup.forcing)):
        year = setup.washed_year(setup.forcing[number])
        years.append(zone_days(year))
        light_mwh += plant.arrays * float(year.clean_mw.sum(dtype=float))
    lost_mwh = (surface.parked_mwh - surface.soiled_mwh)[:, -1].sum() / plant.efficiency
    useful_share = min(float(lost_mwh) / max(light_mwh * (1 - float(surface.cleanliness[-1])), 1e-12), 1)
    where = setup.array.positions_m, setup.optics.sectors.zone_of_heliostat
    return FieldDays(simulation.without_days(), climate_of(years), useful_share, *_recorded(setup), *where)
