"""From absorbed power to electricity (Anderson et al. 2023, eq 23–29).

Efficiencies are steady: there is no start-up heat, no part-load penalty and no loss from the store.
"""

from dataclasses import dataclass

import numpy as np

from dustplan.core.compiled import kernel
from dustplan.core.types import BoolArray, FloatArray, IntArray


@dataclass(frozen=True)
class PowerPlant:
    """Identical receivers that share one store and one power block.

    Attributes
    ----------
    arrays : int
        The number of towers, each with one receiver.
    max_power_mw : float
        The most that one receiver can absorb, in MW.
    loss_mw : float
        One receiver's heat loss while it runs, in MW.
    rated_power_mw : float
        The power block's rated electrical output, in MW.
    efficiency : float
        Electricity ÷ heat in the power block, from 0 to 1.
    storage_mwh : float
        The store's capacity, in MWh of heat.
    night_dispatch : bool
        Whether the power block runs only while the field is not tracking.
    """

    arrays: int
    max_power_mw: float
    loss_mw: float
    rated_power_mw: float
    efficiency: float
    storage_mwh: float
    night_dispatch: bool = False

    def receiver_output_mw(self, absorbed_mw: FloatArray) -> FloatArray:
        """Compute one receiver's heat: what it absorbs up to its limit, less its loss.

        Parameters
        ----------
        absorbed_mw : array of any shape
            What the receiver could absorb, in MW.

        Returns
        -------
        array of the same shape
            Heat in MW. The receiver is off, and gives 0, where its loss would leave nothing.

        Examples
        --------
        >>> plant = PowerPlant(arrays=1, max_power_mw=10, loss_mw=1, rated_power_mw=2, efficiency=0.5, storage_mwh=3)
        >>> plant.receiver_output_mw(np.array([0.5, 6.0, 12.0])).tolist()
        [0.0, 5.0, 9.0]
        """
        return np.maximum(np.minimum(absorbed_mw, self.max_power_mw) - self.loss_mw, 0)

    def demand_mw(self, tracking: BoolArray) -> FloatArray:
        """Compute the heat that the power block would take in each hour.

        Parameters
        ----------
        tracking : array of bool, shape (hours,)
            Whether the field tracks the sun.

        Returns
        -------
        array, shape (hours,)
            The block's rated heat in MW, or 0 in the hours when night dispatch keeps it off.
        """
        is_off = tracking & self.night_dispatch
        return np.where(is_off, 0.0, self.rated_power_mw / self.efficiency)

    def electricity_mwh(self, heat_mw: FloatArray, shortfall_mw: FloatArray, tracking: BoolArray) -> FloatArray:
        """Compute a year's electricity for many cases side by side, with a store that ends the year as it began.

        Parameters
        ----------
        heat_mw : array, shape (tracking hours,)
            The output of all the receivers together, in MW.
        shortfall_mw : array, shape (tracking hours, cases)
            How far each case falls below `heat_mw`, in MW.
        tracking : array of bool, shape (hours,)
            Whether the field tracks the sun.

        Returns
        -------
        array, shape (cases,)
            Electricity in MWh.
        """
        demand_mw = self.demand_mw(tracking)
        tracking_hours = np.flatnonzero(tracking)
        tracking_demand_mw = demand_mw[tracking_hours]
        idle_demand_mwh = _idle_demand_mwh(demand_mw, tracking_hours)
        surplus_mwh = (
            heat_mw.sum() - tracking_demand_mw.sum() - idle_demand_mwh.sum() - shortfall_mw.sum(axis=0, dtype=float)
        )
        # A year maps the store's level s to clip(s + surplus, low, high). So one pass from full, or from empty
        # where there is no surplus, ends on the level that repeats, and a second pass is the periodic year.
        level_mwh = np.where(surplus_mwh > 0, float(self.storage_mwh), 0.0)
        drawn_mwh = _drawn_mwh(heat_mw, shortfall_mw, tracking_demand_mw, idle_demand_mwh, level_mwh, self.storage_mwh)
        return self.efficiency * drawn_mwh


def _idle_demand_mwh(demand_mw: FloatArray, tracking_hours: IntArray) -> FloatArray:
    """Sum the demand between each tracking hour and the one before it.

    With no heat coming in, a whole night is one exact step.
    """
    demand_before_hour = np.concatenate([[0], np.cumsum(demand_mw)])
    at_start = demand_before_hour[tracking_hours]
    at_end = demand_before_hour[tracking_hours + 1]
    # The year repeats, so its first tracking hour follows the last one of the year before.
    at_last_years_end = at_end[-1] - demand_before_hour[-1]
    at_previous_end = np.concatenate([[at_last_years_end], at_end[:-1]])
    return np.asarray(at_start - at_previous_end)


@kernel
def _drawn_mwh(
    heat_mw: FloatArray,
    shortfall_mw: FloatArray,
    demand_mw: FloatArray,
    idle_demand_mwh: FloatArray,
    level_mwh: FloatArray,
    storage_mwh: float,
) -> FloatArray:
    """Run the year twice from each case's `level_mwh`, and sum what the power block draws the second time."""
    hours, cases = shortfall_mw.shape
    drawn_mwh = np.zeros(cases)
    for _ in range(2):
        drawn_mwh[:] = 0
        for hour in range(hours):
            idle_demand = idle_demand_mwh[hour]
            heat = heat_mw[hour]
            demand = demand_mw[hour]
            for case in range(cases):
                drawn_overnight = min(level_mwh[case], idle_demand)
                available = level_mwh[case] - drawn_overnight + heat - shortfall_mw[hour, case]
                drawn_now = min(available, demand)
                level_mwh[case] = min(available - drawn_now, storage_mwh)
                drawn_mwh[case] += drawn_overnight + drawn_now
    return drawn_mwh
