"""Where the absorbed heat goes in every hour."""

from dataclasses import dataclass

import numpy as np

from dustplan.core.compiled import kernel
from dustplan.core.plant.power import PowerPlant
from dustplan.core.types import BoolArray, FloatArray


@dataclass(frozen=True)
class Balance:
    """Hours, in MW of heat. The last five sum to the first, and `stored_mw` sums to 0 over the year."""

    absorbed_mw: FloatArray
    receiver_limit_mw: FloatArray
    receiver_loss_mw: FloatArray
    store_full_mw: FloatArray
    stored_mw: FloatArray
    drawn_mw: FloatArray

    @property
    def defocused_mw(self) -> FloatArray:
        return self.receiver_limit_mw + self.store_full_mw


def heat_balance(plant: PowerPlant, absorbed_mw: FloatArray, tracking: BoolArray) -> Balance:
    """From hours × arrays of what the receivers could absorb, with a store that ends the year as it began."""
    taken_mw = np.minimum(absorbed_mw, plant.max_power_mw).sum(axis=1)
    heat_mw, total_mw = plant.receiver_output_mw(absorbed_mw).sum(axis=1), absorbed_mw.sum(axis=1)
    full_mw, stored_mw, drawn_mw = _dispatch(heat_mw, plant.demand_mw(tracking), float(plant.storage_mwh))
    return Balance(total_mw, total_mw - taken_mw, taken_mw - heat_mw, full_mw, stored_mw, drawn_mw)


@kernel
def _dispatch(heat_mw: FloatArray, demand_mw: FloatArray, storage_mwh: float) -> FloatArray:
    flows = np.zeros((3, len(heat_mw)))
    level = storage_mwh if heat_mw.sum() > demand_mw.sum() else 0.0  # one pass from here finds the level that repeats
    for _ in range(2):
        for hour in range(len(heat_mw)):
            drawn = min(demand_mw[hour], level + heat_mw[hour])
            wanted = level + heat_mw[hour] - drawn
            flows[0, hour] = max(wanted - storage_mwh, 0)
            flows[1, hour] = min(wanted, storage_mwh) - level
            flows[2, hour] = drawn
            level = min(wanted, storage_mwh)
    return flows
