"""Where the absorbed heat goes in every hour."""

from dataclasses import dataclass

import numpy as np

from dustplan.core.plant.power import PowerPlant
from dustplan.core.types import FloatArray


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
        Lost from the receivers, given up under their least power, and spent on warming up.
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


def heat_balance(plant: PowerPlant, absorbed_mw: FloatArray, demand_mw: FloatArray) -> Balance:
    """Follow a year's heat through the receivers, the store and the power block.

    Parameters
    ----------
    plant : PowerPlant
        The receivers, the store and the power block.
    absorbed_mw : array, shape (hours, arrays)
        What each receiver could absorb, in MW.
    demand_mw : array, shape (hours,)
        The most heat that the power block takes, in MW.

    Returns
    -------
    Balance
        Each hour's flows, with a store that ends the year as it began.

    Examples
    --------
    A sunny hour and then a dark one:

    >>> from dustplan.core.plant.power import Receiver
    >>> plant = PowerPlant(1, Receiver(max_power_mw=10, loss_mw=1), rated_power_mw=2, efficiency=0.5, storage_mwh=3)
    >>> balance = heat_balance(plant, np.array([[12.0], [0.0]]), demand_mw=np.array([4.0, 4.0]))
    >>> balance.drawn_mw.tolist(), balance.defocused_mw.tolist()
    ([4.0, 3.0], [4.0, 0.0])
    """
    total_mw = absorbed_mw.sum(axis=1)
    accepted_mw = np.minimum(absorbed_mw, plant.receiver.max_power_mw).sum(axis=1)
    heat_mw = plant.receiver.output_mw(absorbed_mw).sum(axis=1)
    return store_balance(plant, total_mw, accepted_mw, heat_mw, demand_mw)


def store_balance(
    plant: PowerPlant, total_mw: FloatArray, accepted_mw: FloatArray, heat_mw: FloatArray, demand_mw: FloatArray
) -> Balance:
    """Follow the receivers' heat through their warm-up, the store and the power block.

    Parameters
    ----------
    plant : PowerPlant
        The store and the power block.
    total_mw, accepted_mw, heat_mw : array, shape (8760,)
        For all receivers: what they could absorb, what they do within their limit, and their output. [MW]
    demand_mw : array, shape (8760,)
        The most heat that the power block takes. [MW]
    """
    delivered_mw = plant.after_warm_up(heat_mw[:, None])
    store = plant.run_store(delivered_mw, demand_mw)
    level_before_mwh = np.roll(store.level_mwh, 1, axis=0)
    overflow_mw = np.maximum(level_before_mwh + delivered_mw - store.drawn_mw - plant.storage_mwh, 0)
    return Balance(
        absorbed_mw=total_mw,
        receiver_limit_mw=total_mw - accepted_mw,
        receiver_loss_mw=accepted_mw - delivered_mw[:, 0],
        store_full_mw=overflow_mw[:, 0],
        stored_mw=(store.level_mwh - level_before_mwh)[:, 0],
        drawn_mw=store.drawn_mw[:, 0],
    )
