"""The energy of every plan in every weather year. Prices have no part in it, so a new price needs no new run."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from dustplan.core.cleaning.day_shift import DayShift
from dustplan.core.cleaning.forcing import Forcing
from dustplan.core.cleaning.look_up import Calendars, look_up, pack_calendars
from dustplan.core.cleaning.loss_tables import DustyYear
from dustplan.core.cleaning.schedule import Rota
from dustplan.core.cleaning.tracked import TrackedField
from dustplan.core.compiled import core_count, thread_per_core
from dustplan.core.plant.power import PowerPlant
from dustplan.core.types import BoolArray, FloatArray, IntArray, Progress, silent
from dustplan.core.year import DAYS

_ZONE_DAYS_AT_ONCE = 500  # keeps a run of days' tables near the processor's cache


@dataclass(frozen=True)
class Surface:
    """Electricity in MWh, years × plans. `parked_mwh` is a clean field's, less what washing by day costs it."""

    crews: IntArray
    washes: IntArray
    clean_mwh: FloatArray  # years
    parked_mwh: FloatArray
    soiled_mwh: FloatArray
    cleanliness: FloatArray  # plans, weighted by power over all years
    daily_cleanliness: FloatArray  # (lowest year, all years, highest year) × days × plans; NaN without sun
    beyond_loss_law: BoolArray  # plans


@dataclass(frozen=True)
class _Washing:
    field: TrackedField
    plant: PowerPlant
    shift: DayShift | None
    calendars: Calendars
    efficiency: float


class _Year:
    """One weather year's results, filled in by runs of days that may be worked side by side."""

    def __init__(self, washing: _Washing, forcing: Forcing, year: int) -> None:
        self.washing, field, plans = washing, washing.field, len(washing.calendars.washes)
        self.dust = DustyYear(field, washing.shift, forcing[year])
        self.scales = 1 / (1 - (1 - washing.efficiency) ** washing.calendars.washes * self.dust.left_by_year)
        self.clean_mw = np.zeros(len(field.hours))
        self.shortfall_mw = np.zeros((2 if washing.shift else 1, len(field.hours), plans), dtype=np.float32)
        self.lost_mwh = np.zeros((DAYS, plans), dtype=np.float32)

    def runs(self) -> Iterator[range]:
        field = self.washing.field
        length = int(np.clip(_ZONE_DAYS_AT_ONCE // field.zones, 4, 46))
        runs = (range(first, min(first + length, DAYS)) for first in range(0, DAYS, length))
        return (run for run in runs if field.day_starts[run.start] < field.day_starts[run.stop])

    def work(self, run: range) -> IntArray:
        plant, tables = self.washing.plant, self.dust.tables(run.start, run.stop)
        hours = slice(*self.washing.field.day_starts[[run.start, run.stop]])
        self.clean_mw[hours] = clean_mw = tables.clean.sum(axis=0, dtype=float)
        heat_mw = plant.receiver_output_mw(clean_mw).astype(np.float32)
        spare_mw = np.maximum(clean_mw - plant.max_power_mw, 0).astype(np.float32)
        # With day cleaning, a first pass without dust gives the cost of parking alone.
        for case, scales in enumerate([0 * self.scales, self.scales][-len(self.shortfall_mw) :]):
            found = look_up(self.washing.calendars, tables, scales, heat_mw, spare_mw)
            self.shortfall_mw[case, hours], self.lost_mwh[run.start : run.stop], too_dirty = found
        return too_dirty

    def totals(self, too_dirty: list[IntArray]) -> "_Totals":
        field, plant = self.washing.field, self.washing.plant
        heat_mw = plant.arrays * plant.receiver_output_mw(self.clean_mw)
        electricity_mwh = partial(plant.electricity_mwh, heat_mw, tracking=field.tracking)
        clean_mwh = electricity_mwh(np.zeros((len(heat_mw), 1), dtype=np.float32))[0]
        cases = [np.clip(electricity_mwh(shortfall), 0, clean_mwh) for shortfall in self.shortfall_mw]
        parked_mwh = cases[0] if self.washing.shift else np.full(len(self.scales), clean_mwh)
        sunlight_mwh = plant.arrays * np.bincount(field.hours // 24, self.clean_mw, DAYS).astype(float)
        return _Totals(clean_mwh, parked_mwh, cases[-1], sunlight_mwh, self.lost_mwh, np.any(too_dirty, axis=0))


@dataclass(frozen=True)
class _Totals:
    clean_mwh: float
    parked_mwh: FloatArray
    soiled_mwh: FloatArray
    sunlight_mwh: FloatArray  # days
    lost_mwh: FloatArray  # days × plans
    too_dirty: BoolArray


def _each_year(washing: _Washing, forcing: Forcing) -> Iterator[_Totals]:
    def simulate(number: int, spread: Callable[..., Iterator[IntArray]] = map) -> _Totals:
        year = _Year(washing, forcing, number)
        return year.totals(list(spread(year.work, year.runs())))

    years = range(len(forcing))
    with thread_per_core() as pool:
        # Many years go one to a core; a few share the cores among their days.
        if len(years) >= 2 * core_count():
            yield from pool.map(simulate, years)
        else:
            yield from (simulate(number, pool.map) for number in years)


def simulate_surface(
    field: TrackedField,
    forcing: Forcing,
    plant: PowerPlant,
    rota: Rota,
    plans: tuple[IntArray, IntArray],
    cleaning_efficiency: float,
    shift: DayShift | None = None,
    progress: Progress = silent,
) -> Surface:
    """Run each of `plans` (crews, washes a year) through each year, which ends as dirty as it began."""
    calendars = pack_calendars(rota, *plans, plant.arrays, cleaning_efficiency)
    washing, count = _Washing(field, plant, shift, calendars, cleaning_efficiency), len(forcing)
    clean_mwh, (parked_mwh, soiled_mwh) = np.zeros(count), np.zeros((2, count, len(plans[0])))
    sunlight_mwh, lost_mwh = np.zeros(DAYS), np.zeros((DAYS, len(plans[0])))
    daily = np.full((3, *lost_mwh.shape), np.nan, dtype=np.float32)
    too_dirty = np.zeros(len(plans[0]), dtype=bool)
    for number, year in enumerate(_each_year(washing, forcing)):
        clean_mwh[number], parked_mwh[number], soiled_mwh[number] = year.clean_mwh, year.parked_mwh, year.soiled_mwh
        sunlight_mwh, lost_mwh = sunlight_mwh + year.sunlight_mwh, lost_mwh + year.lost_mwh
        cleanliness = _cleanliness(year.lost_mwh, year.sunlight_mwh)
        daily[0], daily[2] = np.fmin(daily[0], cleanliness), np.fmax(daily[2], cleanliness)
        too_dirty |= year.too_dirty
        progress((number + 1) / count, f"Simulating {len(too_dirty):,} plans: year {number + 1} of {count}")
    daily[1] = _cleanliness(lost_mwh, sunlight_mwh)
    overall = _cleanliness(lost_mwh.sum(axis=0, keepdims=True), sunlight_mwh.sum(keepdims=True))[0]
    return Surface(*plans, clean_mwh, parked_mwh, soiled_mwh, overall, daily, too_dirty)


def _cleanliness(lost_mwh: FloatArray, sunlight_mwh: FloatArray) -> FloatArray:
    return 1 - lost_mwh / np.where(sunlight_mwh > 0, sunlight_mwh, np.nan)[:, None]
