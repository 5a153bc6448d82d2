"""From absorbed power to electricity (Anderson et al. 2023, eq 23–29).

Steady efficiencies: no start-up heat, no part-load penalty and no loss from the store.
"""

from dataclasses import dataclass

import numpy as np

from dustplan.core.compiled import kernel
from dustplan.core.types import BoolArray, FloatArray, IntArray


@dataclass(frozen=True)
class PowerPlant:
    """`max_power_mw` and `loss_mw` are for one of the `arrays` receivers. The rest is shared."""

    arrays: int
    max_power_mw: float
    loss_mw: float
    rated_power_mw: float
    efficiency: float
    storage_mwh: float
    night_dispatch: bool = False

    def receiver_output_mw(self, absorbed_mw: FloatArray) -> FloatArray:
        """One receiver's heat: capped, less its loss, and off when that leaves nothing."""
        return np.maximum(np.minimum(absorbed_mw, self.max_power_mw) - self.loss_mw, 0)

    def demand_mw(self, tracking: BoolArray) -> FloatArray:
        """The heat that the power block would take in each hour."""
        return np.where(tracking & self.night_dispatch, 0.0, self.rated_power_mw / self.efficiency)

    def electricity_mwh(self, heat_mw: FloatArray, shortfall_mw: FloatArray, tracking: BoolArray) -> FloatArray:
        """A year's electricity for many cases side by side, with a store that ends the year as it began.

        `heat_mw` is the receivers' output in each tracking hour, and `shortfall_mw` is tracking hours × cases:
        how far each case falls below it.
        """
        demand_mw = self.demand_mw(tracking)
        hours = np.flatnonzero(tracking)
        idle_mwh = _idle_demand(demand_mw, hours)
        surplus_mwh = heat_mw.sum() - demand_mw[hours].sum() - idle_mwh.sum() - shortfall_mw.sum(axis=0, dtype=float)
        # A year maps the store's level s to clip(s + surplus, low, high). So one pass from full, or from empty
        # where there is no surplus, ends on the level that repeats, and a second pass is the periodic year.
        stored_mwh = np.where(surplus_mwh > 0, float(self.storage_mwh), 0.0)
        drawn_mwh = _drawn_mwh(heat_mw, shortfall_mw, demand_mw[hours], idle_mwh, stored_mwh, self.storage_mwh)
        return self.efficiency * drawn_mwh


def _idle_demand(demand_mw: FloatArray, hours: IntArray) -> FloatArray:
    """The demand since the last tracking hour. With no heat coming in, a whole night is one exact step."""
    before = np.concatenate([[0], np.cumsum(demand_mw)])
    return np.asarray(before[hours] - np.concatenate([[before[hours[-1] + 1] - before[-1]], before[hours[:-1] + 1]]))


@kernel
def _drawn_mwh(
    heat_mw: FloatArray,
    shortfall_mw: FloatArray,
    demand_mw: FloatArray,
    idle_mwh: FloatArray,
    stored_mwh: FloatArray,
    storage_mwh: float,
) -> FloatArray:
    hours, cases = shortfall_mw.shape
    drawn_mwh = np.zeros(cases)
    for _ in range(2):
        drawn_mwh[:] = 0
        for hour in range(hours):
            idle, heat, demand = idle_mwh[hour], heat_mw[hour], demand_mw[hour]
            for case in range(cases):
                overnight = min(stored_mwh[case], idle)
                available = stored_mwh[case] - overnight + heat - shortfall_mw[hour, case]
                now = min(available, demand)
                stored_mwh[case] = min(available - now, storage_mwh)
                drawn_mwh[case] += overnight + now
    return drawn_mwh
