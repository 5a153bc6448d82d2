"""What one more MWh of heat in each hour would earn, and so what a little lost heat costs."""

import numpy as np

from dustplan.core.plant.dispatch import run_store
from dustplan.core.plant.power import PowerPlant
from dustplan.core.plant.prices import Margins
from dustplan.core.types import BoolArray, FloatArray, IntArray

_NEGLIGIBLE_MW = 1e-9
_SPILLED = -1


def selling_demand_mw(plant: PowerPlant, margins: Margins, tracking: BoolArray) -> FloatArray:
    """Compute the heat that the power block would take in each hour, with none while it stops for a low price."""
    return np.where(margins.sells_by_hour, plant.demand_mw(tracking), 0.0)


def _hour_of_use(heat_mw: FloatArray, demand_mw: FloatArray, storage_mwh: float) -> IntArray:
    """Follow more heat from each hour to the next one in which the block runs short, unless the store spills first."""
    store = run_store(heat_mw[:, None], demand_mw, storage_mwh)
    drawn_mw = store.drawn_mw[:, 0]
    is_short = drawn_mw < demand_mw - _NEGLIGIBLE_MW
    is_spilling = np.roll(store.level_mwh[:, 0], 1) + heat_mw - drawn_mw > storage_mwh + _NEGLIGIBLE_MW
    hours = np.arange(len(heat_mw))
    event_hours = np.flatnonzero(is_short | is_spilling)
    if len(event_hours) == 0:
        return hours
    next_event = event_hours[np.searchsorted(event_hours, hours) % len(event_hours)]  # the year repeats
    return np.where(is_short[next_event], next_event, _SPILLED)


def heat_worth(
    plant: PowerPlant, margins: Margins, heat_mw: FloatArray, tracking: BoolArray, air_temp_c: FloatArray
) -> FloatArray:
    """Find what a little more or less heat in each hour is worth, with the plant run by its own rule.

    Heat is worth the margin of the hour in which it would be drawn, which may be days later, and nothing if the store
    fills before then. Under dispatch by price that is the dearest hour that still goes short.

    Parameters
    ----------
    plant : PowerPlant
        The store and the power block.
    margins : Margins
        What electricity earns.
    heat_mw : array, shape (8760,)
        The heat of all the receivers after their warm-up, in MW.
    tracking : array of bool, shape (8760,)
        Whether the field tracks the sun.
    air_temp_c : array, shape (8760,)
        The air's temperature.

    Returns
    -------
    array, shape (8760,)
        The site's currency per MWh of heat. It holds for small changes, and is negative where the heat would be sold
        at a loss.
    """
    demand_mw = selling_demand_mw(plant, margins, tracking)
    efficiency = plant.net_efficiency_at(air_temp_c)
    margin = margins.by_hour
    if not plant.holds_for_price:
        used_in = _hour_of_use(heat_mw, demand_mw, plant.storage_mwh)
        return np.where(used_in == _SPILLED, 0.0, (margin * efficiency)[used_in])

    band = plant.prices.band
    worth = np.zeros(len(heat_mw))
    for lowest in np.unique(band[demand_mw > 0]):  # a dearer band that can use the heat overrides a cheaper one
        used_in = _hour_of_use(heat_mw, np.where(band >= lowest, demand_mw, 0.0), plant.storage_mwh)
        band_margin = margin[(band == lowest) & (demand_mw > 0)].mean()
        worth = np.where(used_in == _SPILLED, worth, band_margin * efficiency[used_in])
    return worth
