"""A weather year, relaxed so that each block's loss depends only on the days since its own last wash.

Every step can only lower the loss: washes are perfect and park nothing, and the plant is replaced by a plane that lies
above its output. `bound` turns relaxed years into a cost that no policy can beat.

The plane is sure to lie above where a MWh of heat earns the same in every hour. Where it does not, the plant's rule is
no longer exactly the best, and the plane is its tangent at a good calendar: a floor for calendars that are near it.
"""

from dataclasses import dataclass, replace

import numpy as np

from dustplan.core.cleaning.forcing import Forcing
from dustplan.core.cleaning.tracked import TrackedField
from dustplan.core.plant.power import PowerPlant
from dustplan.core.plant.prices import Margins
from dustplan.core.plant.worth import heat_worth, selling_demand_mw
from dustplan.core.policies.hour_by_hour import WashedYear
from dustplan.core.soiling.loss import LEAST_VALID_CLEANLINESS
from dustplan.core.types import BoolArray, FloatArray
from dustplan.core.year import DAYS

_MOST_COUNTED_LOSS = 1 - LEAST_VALID_CLEANLINESS  # a block's loss beyond this share is left out


@dataclass(frozen=True)
class RelaxedYear:
    """A floor under what dust costs in one year, under any wash calendar. Money is in the site's currency.

    The loss is at least `offset` plus, for each block and day, the entry of `lost` for the block's age.
    Where the parts of a block differ in age, each counts by its area.

    Attributes
    ----------
    offset : float
        The part that does not depend on the calendar.
    lost : array, shape (blocks of one array, 365, ages)
        A block's loss on a day by its age: the days since its last wash.
    is_open : array of bool, shape (365,)
        Whether crews can wash.
    """

    offset: float
    lost: FloatArray
    is_open: BoolArray


@dataclass(frozen=True)
class _Plane:
    """Dust costs at least `offset`, plus `hourly_weights` × the MW that it takes in each hour."""

    offset: float
    hourly_weights: FloatArray


def _plane_above(
    plant: PowerPlant, margins: Margins, year: Forcing, clean_mw: FloatArray, near_mw: FloatArray, tracking: BoolArray
) -> _Plane:
    """Find a plane that lies above the plant's earnings, and touches them near one array's absorbed power `near_mw`.

    The store is a linear programme, so the worth of heat at any one year of heat bounds it at all others.
    """
    receiver = plant.receiver
    demand_mw = selling_demand_mw(plant, margins, tracking)
    earned_per_mwh_drawn = margins.by_hour * plant.net_efficiency_at(year.air_temp_c)

    def delivered_mw(absorbed_mw: FloatArray) -> FloatArray:
        return plant.after_warm_up(plant.arrays * receiver.output_mw(absorbed_mw)[:, None])

    def earnings(absorbed_mw: FloatArray) -> float:
        return float(earned_per_mwh_drawn @ plant.run_store(delivered_mw(absorbed_mw), demand_mw).drawn_mw[:, 0])

    # Each hour's heat lies under a line in its dust: a level one at the receiver's limit, and else one that starts
    # from a clean field's heat without that limit, and falls no faster than to the heat at the most counted loss.
    unlimited = replace(receiver, max_power_mw=np.inf)
    is_capped = near_mw >= receiver.max_power_mw
    top_mw = np.where(is_capped, receiver.output_mw(clean_mw), unlimited.output_mw(clean_mw))
    most_dust_mw = np.maximum(_MOST_COUNTED_LOSS * clean_mw, 1e-12)
    fall_mw = top_mw - unlimited.output_mw(clean_mw - most_dust_mw)
    heat_lost_per_dust = np.where(is_capped, 0, np.clip(fall_mw / most_dust_mw, 0, 1))

    worth = heat_worth(plant, margins, delivered_mw(near_mw)[:, 0], tracking, year.air_temp_c)
    most_earnings = earnings(near_mw) + plant.arrays * float(worth @ (top_mw - receiver.output_mw(near_mw)))
    return _Plane(earnings(clean_mw) - most_earnings, worth * heat_lost_per_dust)


def _loss_by_last_wash(year: WashedYear, cost_per_dust_mw: FloatArray, ages: int) -> FloatArray:
    """Blocks × days × ages: what a day's dust costs a block that was spotless at midnight so many days ago."""
    field = year.field

    def by_block(by_sector: FloatArray) -> FloatArray:
        return by_sector.reshape(len(by_sector), field.zones, -1).transpose(1, 0, 2)

    per_dust_mw = by_block(year.per_dust_mw)
    unwashed_mw = by_block(year.per_dust_mw * year.unwashed).sum(axis=2, keepdims=True)
    most_counted_mw = _MOST_COUNTED_LOSS * by_block(year.clean_mw).sum(axis=2, keepdims=True)

    # Ages × sectors: how far such a block's dust is below that of a field that nobody washes.
    removed = np.zeros((ages, len(year.at_end)), dtype=np.float32)
    lost = np.zeros((field.zones, DAYS, ages), dtype=np.float32)
    for day in range(-ages, DAYS):  # the days below 0 are last year's
        if day == 0:
            removed -= year.at_end
        removed[1:] = removed[:-1]
        removed[0] = year.at_washes[day]
        if day >= 0:
            today = slice(field.day_starts[day], field.day_starts[day + 1])
            dust_mw = unwashed_mw[:, today] - per_dust_mw[:, today] @ by_block(removed).transpose(0, 2, 1)
            lost[:, day] = cost_per_dust_mw[today] @ np.minimum(np.maximum(dust_mw, 0), most_counted_mw[:, today])
        removed *= year.left_by_rain[day]
    return lost


def relax(
    field: TrackedField,
    plant: PowerPlant,
    margins: Margins,
    year: Forcing,
    near_mw: FloatArray,
    by_day: bool,
    ages: int,
) -> RelaxedYear:
    """Tabulate the least money that each block loses on each day, by the days since its last wash.

    Parameters
    ----------
    field : TrackedField
        One array through the year, with its blocks as its zones.
    plant : PowerPlant
        The receivers, store and power block.
    margins : Margins
        What electricity earns.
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
    plane = _plane_above(plant, margins, year, clean_mw, near_mw, field.tracking)

    first_dusty_age = 1 if by_day else 0
    cost_per_dust_mw = plane.hourly_weights[field.hours].astype(np.float32)
    lost = np.zeros((field.zones, DAYS, ages), dtype=np.float32)
    lost[..., first_dusty_age:] = _loss_by_last_wash(dusty, cost_per_dust_mw, ages - first_dusty_age)
    return RelaxedYear(plane.offset, lost, year.is_open)
