"""The energy that is lost at every number of washes a year, in every weather year.

Crews, their speed and prices have no part in it. They only decide which numbers of washes can be reached and what
those cost, so none of them needs a new run. Electricity is booked by price level, of which a flat price has one.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dustplan.core.cleaning.day_shift import DayShift
from dustplan.core.cleaning.expected_year import ExpectedYear, Washing
from dustplan.core.cleaning.forcing import Forcing
from dustplan.core.cleaning.tracked import TrackedField
from dustplan.core.compiled import thread_per_core
from dustplan.core.plant.power import PowerPlant
from dustplan.core.soiling.loss import LEAST_VALID_CLEANLINESS
from dustplan.core.types import BoolArray, FloatArray, IntArray, Progress, silent
from dustplan.core.year import DAYS

_EVERY_NUMBER_UP_TO = 12
_NUMBERS_BEYOND = 35  # each about a tenth above the last


def simulated_washes(most: int) -> IntArray:
    """Choose the numbers of washes a year to simulate, from 0 to `most`. Those between are interpolated.

    Examples
    --------
    >>> simulated_washes(365)[10:20].tolist()
    [10, 11, 12, 13, 15, 16, 18, 20, 22, 24]
    """
    beyond = np.geomspace(_EVERY_NUMBER_UP_TO, DAYS, _NUMBERS_BEYOND + 1).round().astype(int)
    return np.unique(np.minimum([*range(_EVERY_NUMBER_UP_TO), *beyond], most))


def _interpolation(known: FloatArray, wanted: FloatArray) -> FloatArray:
    """Known × wanted: the matrix that joins values at the rising `known` by straight lines."""
    return np.array([np.interp(wanted, known, unit) for unit in np.eye(len(known))])


def _weighted(weights: FloatArray, by_level: FloatArray) -> FloatArray:
    """Sum over the price levels, which are the last axis of `weights` and the first of `by_level`."""
    return np.tensordot(weights, by_level, axes=1)


@dataclass(frozen=True)
class Dirt:
    """The share of their light that the mirrors lose to dust, at one soiling rate. The last axis is the washes.

    Attributes
    ----------
    mean
        Over all years, weighted by power.
    daily
        (Dirtiest year, all years, cleanest year) × days. NaN on a day without sun.
    worst
        Of the dirtiest mirrors on the worst day.
    """

    mean: FloatArray
    daily: FloatArray
    worst: FloatArray


@dataclass(frozen=True)
class Surface:
    """Electricity by weather year and by washes a year. A method's last axis is the washes, from 0 to `most_washes`.

    The first axis of all electricity is the price levels. A method sums over them with the `weights` that it is given:
    the margins for money, or ones for MWh.

    Attributes
    ----------
    simulated
        The numbers of washes a year that were simulated. They are the last axis of the other attributes.
    open_days
        The mean number of days a year on which crews can wash.
    shift
        The crews' day, or None where they wash at night.
    clean_mwh
        Levels × years: what a field that is always clean makes.
    simulated_parking_mwh
        Levels × years × washes: what washing by day costs a clean field, if the parking is spread evenly.
    simulated_soiling_mwh
        Likewise, what dust costs on top of that, by the multiple of the soiling rate.
    simulated_crowded_parking_mwh, simulated_crowded_soiling_mwh
        Likewise, what each of those costs more if a single crew parks it all in one place.
    simulated_dirt
        How dirty the mirrors are, by the multiple of the soiling rate.
    """

    simulated: IntArray
    open_days: float
    arrays: int
    shift: DayShift | None
    clean_mwh: FloatArray
    simulated_parking_mwh: FloatArray
    simulated_soiling_mwh: dict[float, FloatArray]
    simulated_crowded_parking_mwh: FloatArray
    simulated_crowded_soiling_mwh: FloatArray
    simulated_dirt: dict[float, Dirt]

    @property
    def most_washes(self) -> int:
        """One on every open day, since no mirror is washed twice in a day."""
        return int(self.simulated[-1])

    @cached_property
    def _along_washes(self) -> FloatArray:
        """Parking grows in step with the washes."""
        return _interpolation(self.simulated.astype(float), np.arange(self.most_washes + 1.0))

    @cached_property
    def _along_period(self) -> FloatArray:
        """Dust grows in step with the time between washes. No washing stands first, at any longer period."""
        known, wanted = (-1 / np.maximum(washes, 0.5) for washes in (self.simulated, np.arange(self.most_washes + 1)))
        return _interpolation(known, wanted)

    def _crowding(self, shift: DayShift, crews_at_work: IntArray) -> FloatArray:
        return shift.crowding(self.arrays * np.arange(self.most_washes + 1) / self.open_days, crews_at_work)

    def parking(self, weights: FloatArray, crews_at_work: IntArray) -> FloatArray:
        """Years × washes: what washing by day costs a clean field, given the crews for each."""
        spread = _weighted(weights, self.simulated_parking_mwh) @ self._along_washes
        if self.shift is None:
            return spread
        crowded = _weighted(weights, self.simulated_crowded_parking_mwh) @ self._along_washes
        return spread + self._crowding(self.shift, crews_at_work) * crowded

    def soiling(self, weights: FloatArray, crews_at_work: IntArray, rate_factor: float = 1) -> FloatArray:
        """Years × washes: what dust costs at any multiple of the soiling rate.

        The loss is close to linear in the rate, so straight lines join the rates that were simulated.
        """
        known = {0.0: np.zeros_like(self.simulated_parking_mwh)} | self.simulated_soiling_mwh
        factors = sorted(known)
        above = int(np.clip(np.searchsorted(factors, rate_factor), 1, len(factors) - 1))
        low = factors[above - 1]
        high = factors[above]
        lost_mwh = known[low] + (rate_factor - low) / (high - low) * (known[high] - known[low])
        everything_mwh = self.clean_mwh[..., None] - self.simulated_parking_mwh
        spread = _weighted(weights, np.minimum(lost_mwh, everything_mwh)) @ self._along_period
        if self.shift is None:
            return spread
        crowded = min(rate_factor, 1) * _weighted(weights, self.simulated_crowded_soiling_mwh) @ self._along_washes
        least = 0 if weights.min() >= 0 else -np.inf  # dust saves money only where electricity is sold at a loss
        return np.asarray(np.maximum(spread + self._crowding(self.shift, crews_at_work) * crowded, least))

    def cleanliness(self) -> FloatArray:
        """By washes: the field's mean cleanliness over all years, weighted by power."""
        return 1 - self.simulated_dirt[1].mean @ self._along_period

    def daily_cleanliness(self, washes_per_year: int) -> FloatArray:
        """(Lowest year, all years, highest year) × days: the field's cleanliness under one rota."""
        return 1 - self.simulated_dirt[1].daily @ self._along_period[:, washes_per_year]

    def beyond_loss_law(self) -> BoolArray:
        """By washes: whether some mirrors get dirtier than the loss law holds for, which makes the figures rough."""
        return np.asarray(self.simulated_dirt[1].worst @ self._along_period > 1 - LEAST_VALID_CLEANLINESS)


@dataclass(frozen=True)
class _YearTotals:
    """One weather year. Sunlight is one array's, by day. Electricity is price levels × rotas."""

    clean_mwh: FloatArray
    parking_mwh: FloatArray
    crowded_parking_mwh: FloatArray
    crowded_soiling_mwh: FloatArray
    soiling_mwh: dict[float, FloatArray]
    sunlight_mwh: FloatArray
    lost_sunlight_mwh: dict[float, FloatArray]


def _simulate_year(
    field: TrackedField, plant: PowerPlant, washing: Washing, year: Forcing, other_rates: Sequence[float]
) -> _YearTotals:
    expected = ExpectedYear(field, year, washing)
    heat_mw = plant.arrays * plant.receiver.output_mw(expected.clean_mw.astype(float))
    no_shortfall = np.zeros((len(heat_mw), 1), dtype=np.float32)
    clean_mwh = plant.electricity_mwh(heat_mw, no_shortfall, field.tracking, year.air_temp_c)

    def made_mwh(dust_mw: FloatArray, crowding: float = 0) -> FloatArray:
        shortfall_mw = expected.shortfall_mw(plant, dust_mw, crowding)
        return np.clip(plant.electricity_mwh(heat_mw, shortfall_mw, field.tracking, year.air_temp_c), 0, clean_mwh)

    dust_mw = expected.dust_mw()
    parked_mwh = np.repeat(clean_mwh, len(washing.pace), axis=1)
    if washing.shift:
        parked_mwh = np.where(washing.pace > 0, made_mwh(np.zeros_like(dust_mw)), clean_mwh)
    soiled_mwh = {}
    lost_sunlight_mwh = {}
    for factor in (1.0, *other_rates):
        at_this_rate_mw = dust_mw if factor == 1 else expected.dust_mw(factor)
        soiled_mwh[factor] = made_mwh(at_this_rate_mw)
        lost_sunlight_mwh[factor] = field.sum_by_day(at_this_rate_mw)
    crowded_parking_mwh = crowded_soiling_mwh = np.zeros_like(parked_mwh)
    if washing.shift and plant.arrays > 1:
        crowded_parking_mwh = parked_mwh - made_mwh(np.zeros_like(dust_mw), crowding=1)
        crowded_soiling_mwh = soiled_mwh[1.0] - made_mwh(dust_mw, crowding=1) - crowded_parking_mwh
    return _YearTotals(
        clean_mwh=clean_mwh[:, 0],
        parking_mwh=clean_mwh - parked_mwh,
        crowded_parking_mwh=crowded_parking_mwh,
        crowded_soiling_mwh=crowded_soiling_mwh,
        soiling_mwh={factor: np.maximum(parked_mwh - mwh, 0) for factor, mwh in soiled_mwh.items()},
        sunlight_mwh=field.sum_by_day(expected.clean_mw),
        lost_sunlight_mwh=lost_sunlight_mwh,
    )


def _share_lost(lost_mwh: FloatArray, sunlight_mwh: FloatArray) -> FloatArray:
    """The last axis of `lost_mwh` is the rotas, and `sunlight_mwh` has its other axes. NaN where there is no sun."""
    return lost_mwh / np.where(sunlight_mwh > 0, sunlight_mwh, np.nan)[..., None]


def _dirt(years: Sequence[_YearTotals], factor: float, washing: Washing) -> Dirt:
    sunlight_mwh = np.array([year.sunlight_mwh for year in years], dtype=float)
    lost_mwh = np.array([year.lost_sunlight_mwh[factor] for year in years], dtype=float)
    by_year = _share_lost(lost_mwh, sunlight_mwh)
    dirtiest = np.fmax.reduce(by_year)
    daily = [dirtiest, _share_lost(lost_mwh.sum(axis=0), sunlight_mwh.sum(axis=0)), np.fmin.reduce(by_year)]
    return Dirt(
        mean=_share_lost(lost_mwh.sum(axis=(0, 1)), sunlight_mwh.sum()),
        daily=np.array(daily, dtype=np.float32),
        worst=np.fmax.reduce(dirtiest) * (1 + washing.unevenness),
    )


def simulate_surface(
    field: TrackedField,
    forcing: Forcing,
    plant: PowerPlant,
    cleaning_efficiency: float,
    shift: DayShift | None = None,
    other_rates: Sequence[float] = (),
    progress: Progress = silent,
) -> Surface:
    """Find the electricity that is expected at each number of washes a year.

    Passes are spread evenly over the open days, at the same pace in every year. Each year ends as dirty as it began.
    The result is the mean over every point at which a rota could start. It is within 1 % of the plain simulation's
    cost for plans near the best, and rough where `Surface.beyond_loss_law` says so.

    Parameters
    ----------
    field
        One array. A few dozen sectors are enough.
    forcing
        The weather years, with at least one open day a year on average.
    plant
        The receivers, the store and the power block.
    cleaning_efficiency
        The share of a mirror's dust that a wash removes.
    shift
        The crews' day, or None where they wash at night.
    other_rates
        Multiples of the soiling rate to simulate as well.
    progress
        Told of each year that is done.
    """
    open_days = forcing.open_days
    washes = simulated_washes(int(open_days))
    washing = Washing(washes / open_days, cleaning_efficiency, shift)
    field.prepare()
    years = []
    with thread_per_core() as pool:
        for totals in pool.map(lambda year: _simulate_year(field, plant, washing, year, other_rates), forcing.years()):
            years.append(totals)
            progress(len(years) / len(forcing), f"Simulating every plan: year {len(years)} of {len(forcing)}")

    factors = list(years[0].soiling_mwh)
    return Surface(
        simulated=washes,
        open_days=open_days,
        arrays=plant.arrays,
        shift=shift,
        clean_mwh=np.stack([year.clean_mwh for year in years], axis=1),
        simulated_parking_mwh=np.stack([year.parking_mwh for year in years], axis=1),
        simulated_crowded_parking_mwh=np.stack([year.crowded_parking_mwh for year in years], axis=1),
        simulated_crowded_soiling_mwh=np.stack([year.crowded_soiling_mwh for year in years], axis=1),
        simulated_soiling_mwh={
            factor: np.stack([year.soiling_mwh[factor] for year in years], axis=1) for factor in factors
        },
        simulated_dirt={factor: _dirt(years, factor, washing) for factor in factors},
    )
