"""A weather year, relaxed so that each zone's loss depends only on the days since its own last wash.

Every step can only lower the loss: washes are perfect and park nothing, and the plant is replaced by a plane that lies
above its output. `bound` turns relaxed years into a cost that no policy can beat.
"""

from dataclasses import dataclass

import numpy as np

from dustplan.core.cleaning.forcing import Forcing
from dustplan.core.cleaning.tracked import TrackedField
from dustplan.core.plant.balance import heat_balance
from dustplan.core.plant.power import PowerPlant
from dustplan.core.soiling.loss import LEAST_VALID_CLEANLINESS
from dustplan.core.types import BoolArray, FloatArray
from dustplan.core.year import DAYS, HOURS

_MOST_COUNTED_LOSS = 1 - LEAST_VALID_CLEANLINESS  # a zone's loss beyond this share is left out
_DAYS_PER_TABLE = 15  # the loss tables are made a few days at a time, to save memory
_NEGLIGIBLE_MW = 1e-9


@dataclass(frozen=True)
class RelaxedYear:
    """A floor under the electricity that dust takes in one year, under any wash calendar.

    The loss is at least `offset_mwh` plus, for each zone and day, the entry of `lost_mwh` for the zone's age.

    Attributes
    ----------
    offset_mwh : float
        The part that does not depend on the calendar, in MWh electric.
    lost_mwh : array, shape (zones of one array, 365, ages)
        A zone's loss on a day, in MWh electric, by its age: the days since its last wash.
    """

    offset_mwh: float
    lost_mwh: FloatArray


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


def relax(
    field: TrackedField, plant: PowerPlant, year: Forcing, near_mw: FloatArray, by_day: bool, ages: int
) -> RelaxedYear:
    """Tabulate the least electricity that each zone loses on each day, by the days since its last wash.

    Parameters
    ----------
    field : TrackedField
        One array through the year.
    plant : PowerPlant
        The receivers, store and power block.
    year : Forcing
        One weather year.
    near_mw : array, shape (8760,)
        The power that one array absorbs under a good calendar, in MW. The floor is tightest near it.
    by_day : bool
        Whether washing is by day. A zone then counts as clean until its wash day ends.
    ages : int
        How many ages to tabulate. A zone that has gone unwashed for longer counts as the oldest.

    Returns
    -------
    RelaxedYear
    """
    dusty_year = DustyYear(field, None, year)
    clean_mw = np.zeros(HOURS)
    clean_mw[field.hours] = field.absorbed_m2.sum(axis=1, dtype=float) * dusty_year.dni_mw_m2
    plane = _plane_above(plant, clean_mw, near_mw, field.tracking)

    first_dusty_age = 1 if by_day else 0
    days_since_wash = np.arange(ages - first_dusty_age)
    lost_mwh = np.zeros((field.zones, DAYS, ages), dtype=np.float32)
    for first_day in range(0, DAYS, _DAYS_PER_TABLE):
        end_day = min(first_day + _DAYS_PER_TABLE, DAYS)
        hours = field.hours[field.day_starts[first_day] : field.day_starts[end_day]]
        if len(hours) == 0:
            continue
        tables = dusty_year.tables(first_day, end_day)
        # The first part of each table is the whole zone.
        unwashed_mw = tables.unwashed[0]
        removed_mw = tables.removed[0]
        for day in range(end_day - first_day):
            today = slice(tables.day_starts[day], tables.day_starts[day + 1])
            wash_rows = DAYS + day - days_since_wash
            dust_mw = unwashed_mw[:, None, today] - removed_mw[:, wash_rows, today]
            counted_mw = np.clip(dust_mw, 0, _MOST_COUNTED_LOSS * tables.clean[:, None, today])
            weights = plane.hourly_weights[hours[today]]
            lost_mwh[:, first_day + day, first_dusty_age:] = plant.efficiency * counted_mw @ weights

    clean_balance = heat_balance(plant, _for_every_array(plant, clean_mw), field.tracking)
    offset_mwh = plant.efficiency * (clean_balance.drawn_mw.sum() - plane.most_heat_mwh)
    return RelaxedYear(offset_mwh, lost_mwh)
