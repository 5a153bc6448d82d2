"""Where the absorbed heat goes in every hour."""

from dataclasses import dataclass

import numpy as np

from dustplan.core.compiled import kernel
from dustplan.core.plant.power import PowerPlant
from dustplan.core.types import BoolArray, FloatArray


@dataclass(frozen=True)
class Balance:
    """The whole plant's flows of heat in each hour, in MW. The last five sum to the first.

    Attributes
    ----------
    absorbed_mw : array, shape (hours,)
        What the receivers could absorb if no mirror were defocused.
    receiver_limit_mw : array, shape (hours,)
        Defocused because a receiver is at its limit.
    receiver_loss_mw : array, shape (hours,)
        Lost from the receivers.
    store_full_mw : array, shape (hours,)
        Defocused because the store is full.
    stored_mw : array, shape (hours,)
        Put into the store, and negative while the store is drawn on. It sums to 0 over the year.
    drawn_mw : array, shape (hours,)
        Taken by the power block.
    """

    absorbed_mw: FloatArray
    receiver_limit_mw: FloatArray
    receiver_loss_mw: FloatArray
    store_full_mw: FloatArray
    stored_mw: FloatArray
    drawn_mw: FloatArray

    @property
    def defocused_mw(self) -> FloatArray:
        """The heat that is turned away for either reason."""
        return self.receiver_limit_mw + self.store_full_mw


def heat_balance(plant: PowerPlant, absorbed_mw: FloatArray, tracking: BoolArray) -> Balance:
    """Follow a year's heat through the receivers, the store and the power block.

    Parameters
    ----------
    plant : PowerPlant
        The receivers, the store and the power block.
    absorbed_mw : array, shape (hours, arrays)
        What each receiver could absorb, in MW.
    tracking : array of bool, shape (hours,)
        Whether the field tracks the sun.

    Returns
    -------
    Balance
        Each hour's flows, with a store that ends the year as it began.

    Examples
    --------
    A sunny hour and then a dark one:

    >>> plant = PowerPlant(arrays=1, max_power_mw=10, loss_mw=1, rated_power_mw=2, efficiency=0.5, storage_mwh=3)
    >>> balance = heat_balance(plant, np.array([[12.0], [0.0]]), np.array([True, False]))
    >>> balance.drawn_mw.tolist(), balance.defocused_mw.tolist()
    ([4.0, 3.0], [4.0, 0.0])
    """
    total_mw = absorbed_mw.sum(axis=1)
    accepted_mw = np.minimum(absorbed_mw, plant.max_power_mw).sum(axis=1)
    heat_mw = plant.receiver_output_mw(absorbed_mw).sum(axis=1)
    return store_balance(plant, total_mw, accepted_mw, heat_mw, tracking)


def store_balance(
    plant: PowerPlant, total_mw: FloatArray, accepted_mw: FloatArray, heat_mw: FloatArray, tracking: BoolArray
) -> Balance:
    """Follow the receivers' heat through the store and the power block.

    Parameters
    ----------
    plant : PowerPlant
        The store and the power block.
    total_mw, accepted_mw, heat_mw : array, shape (8760,)
        For all receivers: what they could absorb, what they do within their limit, and that less their loss. [MW]
    tracking : array of bool, shape (8760,)
        Whether the field tracks the sun.
    """
    store_full_mw = np.zeros(len(heat_mw))
    stored_mw = np.zeros(len(heat_mw))
    drawn_mw = np.zeros(len(heat_mw))
    _dispatch(heat_mw, plant.demand_mw(tracking), float(plant.storage_mwh), store_full_mw, stored_mw, drawn_mw)
    return Balance(
        absorbed_mw=total_mw,
        receiver_limit_mw=total_mw - accepted_mw,
        receiver_loss_mw=accepted_mw - heat_mw,
        store_full_mw=store_full_mw,
        stored_mw=stored_mw,
        drawn_mw=drawn_mw,
    )


@kernel
def _dispatch(
    heat_mw: FloatArray,
    demand_mw: FloatArray,
    storage_mwh: float,
    store_full_mw: FloatArray,
    stored_mw: FloatArray,
    drawn_mw: FloatArray,
) -> None:
    """Run the store hour by hour, and write the flows into the last three arrays."""
    # A first pass from this level ends on the level that repeats, so the second pass is the periodic year.
    level_mwh = storage_mwh if heat_mw.sum() > demand_mw.sum() else 0.0
    for _ in range(2):
        for hour in range(len(heat_mw)):
            drawn_mwh = min(demand_mw[hour], level_mwh + heat_mw[hour])
            left_over_mwh = level_mwh + heat_mw[hour] - drawn_mwh
            store_full_mw[hour] = max(left_over_mwh - storage_mwh, 0)
            stored_mw[hour] = min(left_over_mwh, storage_mwh) - level_mwh
            drawn_mw[hour] = drawn_mwh
            level_mwh = min(left_over_mwh, storage_mwh)
