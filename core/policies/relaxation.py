"""A weather year, relaxed so that each block's loss depends only on the days since its own last wash.

Every step can only lower the loss: washes are perfect and park nothing, and the plant is replaced by a plane that lies
above its output. `bound` turns relaxed years into a cost that no policy can beat.
"""

from dataclasses import dataclass

import numpy as np

from dustplan.core.cleaning.forcing import Forcing
from dustplan.core.cleaning.tracked import TrackedField
from dustplan.core.plant.balance import heat_balance
from dustplan.core.plant.power import PowerPlant
from dustplan.core.policies.hour_by_hour import WashedYear
from dustplan.core.soiling.loss import LEAST_VALID_CLEANLINESS
from dustplan.core.types import BoolArray, FloatArray
from dustplan.core.year import DAYS, HOURS

_MOST_COUNTED_LOSS = 1 - LEAST_VALID_CLEANLINESS  # a block's loss beyond this share is left out
_NEGLIGIBLE_MW = 1e-9


@dataclass(frozen=True)
class RelaxedYear:
    """A floor under the electricity that dust takes in one year, under any wash calendar.

    The loss is at least `offset_mwh` plus, for each block and day, the entry of `lost_mwh` for the block's age.
    Where the parts of a block differ in age, each counts by its area.

    Attributes
    ----------
    offset_mwh : float
        The part that does not depend on the calendar, in MWh electric.
    lost_mwh : array, shape (blocks of one array, 365, ages)
        A block's loss on a day, in MWh electric, by its age: the days since its last wash.
    is_open : array of bool, shape (365,)
        Whether crews can wash.
    """

    offset_mwh: float
    lost_mwh: FloatArray
    is_open: BoolArray


@dataclass(frozen=True)
class _Plane:
    """The year's heat drawn is at most `most_heat_mwh`, less `hourly_weights` × each hour's loss to dust."""

    most_heat_mwh: float
    hourly_weights: FloatArray


def _for_every_array(plant: PowerPlant, one_array_mw: FloatArray) -> FloatArray:
    """Repeat one array's hourly power, as hours × arrays."""
    return np.tile(one_array_mw[:, None], plant.arrays)


def _heat_prices(plant: PowerPlant, near_mw: FloatArray, tracking: BoolArray) -> FloatArray:
    """Price each hour's heat: 1 where the next thing to happen is a shortage, and 0 where it is a full store."""
    balance = heat_balance(plant, _for_every_array(plant, near_mw), tracking)
    is_short = balance.drawn_mw < plant.demand_mw(tracking) - _NEGLIGIBLE_MW
    is_spilling = balance.store_full_mw > _NEGLIGIBLE_MW
    event_hours = np.flatnonzero(is_short | is_spilling)
    if len(event_hours) == 0:
        return np.ones(HOURS)
    next_event = np.searchsorted(event_hours, np.arange(HOURS)) % len(event_hours)  # the year repeats
    return is_short[event_hours[next_event]].astype(float)


def _plane_above(plant: PowerPlant, clean_mw: FloatArray, near_mw: FloatArray, tracking: BoolArray) -> _Plane:
    """Find a plane that lies above the plant's output, and touches it near one array's absorbed power `near_mw`.

    The store is a linear programme, so any prices of heat from 0 to 1 bound it.
    """
    prices = _heat_prices(plant, near_mw, tracking)
    is_capped = near_mw >= plant.max_power_mw
    heat_mw = np.maximum(np.where(is_capped, plant.max_power_mw, clean_mw) - plant.loss_mw, 0)
    most_dust_mw = np.maximum(_MOST_COUNTED_LOSS * clean_mw, 1e-12)
    heat_lost_per_dust = ~is_capped * np.minimum(heat_mw / most_dust_mw, 1)

    collected_mwh = plant.arrays * prices @ heat_mw
    demanded_mwh = (1 - prices) @ plant.demand_mw(tracking)
    price_rises = np.maximum(np.roll(prices, -1) - prices, 0)
    stored_mwh = plant.storage_mwh * price_rises.sum()
    return _Plane(float(collected_mwh + demanded_mwh + stored_mwh), prices * heat_lost_per_dust)


def _loss_by_last_wash(year: WashedYear, mwh_per_dust_mw: FloatArray, ages: int) -> FloatArray:
    """Blocks × days × ages: what a day's dust costs a block that was spotless at midnight so many days ago."""
    field = year.field

    def by_block(by_sector: FloatArray) -> FloatArray:
        return by_sector.reshape(len(by_sector), field.zones, -1).transpose(1, 0, 2)

    per_dust_mw = by_block(year.per_dust_mw)
    unwashed_mw = by_block(year.per_dust_mw * year.unwashed).sum(axis=2, keepdims=True)
    most_counted_mw = _MOST_COUNTED_LOSS * by_block(year.clean_mw).sum(axis=2, keepdims=True)

    # Ages × sectors: how far such a block's dust is below that of a field that nobody washes.
    removed = np.zeros((ages, len(year.at_end)), dtype=np.float32)
    lost_mwh = np.zeros((field.zones, DAYS, ages), dtype=np.float32)
    for day in range(-ages, DAYS):  # the days below 0 are last year's
        if day == 0:
            removed -= year.at_end
        removed[1:] = removed[:-1]
        removed[0] = year.at_washes[day]
        if day >= 0:
            today = slice(field.day_starts[day], field.day_starts[day + 1])
            dust_mw = unwashed_mw[:, today] - per_dust_mw[:, today] @ by_block(removed).transpose(0, 2, 1)
            lost_mwh[:, day] = mwh_per_dust_mw[today] @ np.minimum(np.maximum(dust_mw, 0), most_counted_mw[:, today])
        removed *= year.left_by_rain[day]
    return lost_mwh


def relax(
    field: TrackedField, plant: PowerPlant, year: Forcing, near_mw: FloatArray, by_day: bool, ages: int
) -> RelaxedYear:
    """Tabulate the least electricity that each block loses on each day, by the days since its last wash.

    Parameters
    ----------
    field : TrackedField
        One array through the year, with its blocks as its zones.
    plant : PowerPlant
        The receivers, store and power block.
    year : Forcing
        One weather year.
    near_mw : array, shape (8760,)
        The power that one array absorbs under a good calendar, in MW. The floor is tightest near it.
    by_day : bool
        Whether washing is by day. A block then counts as clean until its wash day ends.
    ages : int
        How many ages to tabulate. A block that has gone unwashed for longer counts as the oldest.

    Returns
    -------
    RelaxedYear
    """
    dusty = WashedYear(field, None, year, efficiency=1)
    clean_mw = dusty.array_clean_mw.ravel().astype(float)
    plane = _plane_above(plant, clean_mw, near_mw, field.tracking)

    first_dusty_age = 1 if by_day else 0
    mwh_per_dust_mw = (plant.efficiency * plane.hourly_weights[field.hours]).astype(np.float32)
    lost_mwh = np.zeros((field.zones, DAYS, ages), dtype=np.float32)
    lost_mwh[..., first_dusty_age:] = _loss_by_last_wash(dusty, mwh_per_dust_mw, ages - first_dusty_age)

    clean_balance = heat_balance(plant, _for_every_array(plant, clean_mw), field.tracking)
    offset_mwh = plant.efficiency * (clean_balance.drawn_mw.sum() - plane.most_heat_mwh)
    return RelaxedYear(offset_mwh, lost_mwh, year.is_open)
