"""From absorbed power to electricity (Anderson et al. 2023, eq 23–29).

The power block has no start-up heat and no part-load penalty, and the store loses nothing.
"""

from dataclasses import dataclass

import numpy as np

from dustplan.core.compiled import kernel
from dustplan.core.plant.dispatch import StoreYear, booked_mwh, reserves_mwh, run_store, take_warm_up
from dustplan.core.plant.prices import FLAT, PriceShape
from dustplan.core.site.running import Dispatch
from dustplan.core.types import BoolArray, FloatArray, IntArray

TURN_DOWN_SPAN = 0.4  # of the least power, and centred on it: an hour's mean hides minutes above and below the limit
COLDEST_USEFUL_AIR_C = 10.0  # the condenser's pressure has a floor, so colder air gains nothing


@dataclass(frozen=True)
class Receiver:
    """What turns one array's absorbed sunlight into heat: a tower's receiver, or all the tubes of a field of troughs.

    Attributes
    ----------
    max_power_mw : float
        The most that it can absorb, in MW.
    loss_mw : float
        Its heat loss while it runs, in MW.
    min_power_mw : float
        The absorbed power below which it is shut down, in MW.
    warm_up_mwh : float
        The heat that it takes to start again after any hour off, in MWh.
    """

    max_power_mw: float
    loss_mw: float
    min_power_mw: float = 0
    warm_up_mwh: float = 0

    def running_share(self, absorbed_mw: FloatArray) -> FloatArray:
        """Find the share of an hour in which it runs: none at 0.8 of its least power, and all at 1.2.

        Examples
        --------
        >>> Receiver(max_power_mw=40, loss_mw=1, min_power_mw=10).running_share(np.array([7.0, 10, 13])).tolist()
        [0.0, 0.5, 1.0]
        """
        if not self.min_power_mw:
            return np.ones_like(absorbed_mw)
        return np.clip(0.5 + (absorbed_mw / self.min_power_mw - 1) / TURN_DOWN_SPAN, 0, 1)

    def running_output_mw(self, absorbed_mw: FloatArray) -> FloatArray:
        """Compute its heat while it runs: what it absorbs up to its limit, less its loss, and never below 0."""
        return np.maximum(np.minimum(absorbed_mw, self.max_power_mw) - self.loss_mw, 0)

    def turned_down_mw(self, absorbed_mw: FloatArray) -> FloatArray:
        """Compute the heat that is given up because the sun is too weak to run on."""
        return (1 - self.running_share(absorbed_mw)) * self.running_output_mw(absorbed_mw)

    def output_mw(self, absorbed_mw: FloatArray) -> FloatArray:
        """Compute its heat in an hour, before any warm-up.

        Parameters
        ----------
        absorbed_mw : array of any shape
            What it could absorb, in MW.

        Returns
        -------
        array of the same shape
            Heat in MW.

        Examples
        --------
        >>> Receiver(max_power_mw=10, loss_mw=1).output_mw(np.array([0.5, 6.0, 12.0])).tolist()
        [0.0, 5.0, 9.0]
        """
        if not self.min_power_mw:
            return self.running_output_mw(absorbed_mw)
        return self.running_share(absorbed_mw) * self.running_output_mw(absorbed_mw)


@dataclass(frozen=True)
class PowerPlant:
    """Identical receivers that share one store and one power block.

    Attributes
    ----------
    arrays : int
        The number of arrays, each with one receiver.
    receiver : Receiver
        One array's.
    rated_power_mw : float
        The power block's rated gross output, in MW.
    efficiency : float
        Gross electricity ÷ heat in the power block at its design point, from 0 to 1.
    storage_mwh : float
        The store's capacity, in MWh of heat.
    dispatch : {"continuous", "night", "price"}
        When the block runs: whenever it has heat, only while the field is not tracking, or in the dearest hours.
    prices : PriceShape
        How the price moves through the year.
    net_share : float
        The share of the gross electricity that is sold.
    efficiency_gain_per_k : float
        The share by which the efficiency rises for each degree that the air is cooler than `design_air_temp_c`.
    """

    arrays: int
    receiver: Receiver
    rated_power_mw: float
    efficiency: float
    storage_mwh: float
    dispatch: Dispatch = "continuous"
    prices: PriceShape = FLAT
    net_share: float = 1
    efficiency_gain_per_k: float = 0
    design_air_temp_c: float = 0

    @property
    def net_efficiency(self) -> float:
        """Electricity that is sold ÷ heat, at the design point."""
        return self.efficiency * self.net_share

    @property
    def holds_for_price(self) -> bool:
        """Whether heat is held back for dearer hours. At one flat price there are none."""
        return self.dispatch == "price" and not self.prices.is_flat

    @property
    def values_all_hours_alike(self) -> bool:
        """Whether a MWh of heat earns the same whenever it is drawn."""
        return self.prices.is_flat and not self.efficiency_gain_per_k

    def net_efficiency_at(self, air_temp_c: FloatArray) -> FloatArray:
        """Compute electricity that is sold ÷ heat in air of each temperature, in °C. It is a straight line.

        Examples
        --------
        >>> plant = PowerPlant(1, Receiver(9, 0), 2, 0.4, 3, efficiency_gain_per_k=0.005, design_air_temp_c=40)
        >>> plant.net_efficiency_at(np.array([40.0, 10, -5])).round(2).tolist()
        [0.4, 0.46, 0.46]
        """
        if not self.efficiency_gain_per_k:
            return np.full(len(air_temp_c), self.net_efficiency)
        cooler_k = self.design_air_temp_c - np.maximum(air_temp_c, COLDEST_USEFUL_AIR_C, dtype=float)
        return np.asarray(self.net_efficiency * (1 + self.efficiency_gain_per_k * cooler_k))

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
        is_off = tracking & (self.dispatch == "night")
        return np.where(is_off, 0.0, self.rated_power_mw / self.efficiency)

    def after_warm_up(self, heat_mw: FloatArray) -> FloatArray:
        """Take the warm-up from hours × cases of all the receivers' heat. The arrays start and stop together."""
        left_mw = np.array(heat_mw, dtype=float, order="C")
        take_warm_up(left_mw, self.arrays * self.receiver.warm_up_mwh)
        return left_mw

    def _reserves_mwh(self, heat_mw: FloatArray, demand_mw: FloatArray) -> FloatArray | None:
        if not self.holds_for_price:
            return None
        return reserves_mwh(heat_mw, demand_mw, self.prices.band, self.storage_mwh)

    def run_store(self, heat_mw: FloatArray, demand_mw: FloatArray) -> StoreYear:
        """Dispatch hours × cases of heat, which is after the warm-up, by the plant's rule."""
        return run_store(heat_mw, demand_mw, self.storage_mwh, self._reserves_mwh(heat_mw, demand_mw))

    def electricity_mwh(
        self, heat_mw: FloatArray, shortfall_mw: FloatArray, tracking: BoolArray, air_temp_c: FloatArray
    ) -> FloatArray:
        """Compute a year's electricity for many cases side by side, with a store that ends the year as it began.

        Parameters
        ----------
        heat_mw : array, shape (tracking hours,)
            The output of all the receivers together before any warm-up, in MW.
        shortfall_mw : array, shape (tracking hours, cases)
            How far each case falls below `heat_mw`, in MW.
        tracking : array of bool, shape (8760,)
            Whether the field tracks the sun.
        air_temp_c : array, shape (8760,)
            The air's temperature, which is read only if the efficiency follows it.

        Returns
        -------
        array, shape (price levels, cases)
            Electricity in MWh, after the net share. `Margins` says which levels are sold, and for how much.
        """
        demand_mw = self.demand_mw(tracking)
        if self.values_all_hours_alike and not self.receiver.warm_up_mwh:
            drawn_mwh = _yearly_draw_mwh(heat_mw, shortfall_mw, demand_mw, tracking, self.storage_mwh)
            return self.net_efficiency * drawn_mwh[None]
        by_hour_mw = _heat_by_hour_mw(heat_mw, shortfall_mw, np.flatnonzero(tracking), len(tracking))
        take_warm_up(by_hour_mw, self.arrays * self.receiver.warm_up_mwh)  # a copy would cost a fifth of the time
        reserve_mwh = self._reserves_mwh(by_hour_mw, demand_mw)
        efficiency = self.net_efficiency_at(air_temp_c)
        return booked_mwh(by_hour_mw, demand_mw, self.storage_mwh, reserve_mwh, efficiency, self.prices)


@kernel
def _heat_by_hour_mw(heat_mw: FloatArray, shortfall_mw: FloatArray, tracking_hours: IntArray, hours: int) -> FloatArray:
    """Give each case's heat in every hour of the year, as hours × cases."""
    by_hour_mw = np.zeros((hours, shortfall_mw.shape[1]), np.float32)
    for row, hour in enumerate(tracking_hours):
        for case in range(shortfall_mw.shape[1]):
            by_hour_mw[hour, case] = max(heat_mw[row] - shortfall_mw[row, case], 0.0)
    return by_hour_mw


def _yearly_draw_mwh(
    heat_mw: FloatArray, shortfall_mw: FloatArray, demand_mw: FloatArray, tracking: BoolArray, storage_mwh: float
) -> FloatArray:
    """Sum the heat that each case draws. Where its hour does not matter, this is several times as fast."""
    tracking_hours = np.flatnonzero(tracking)
    tracking_demand_mw = demand_mw[tracking_hours]
    idle_demand_mwh = _idle_demand_mwh(demand_mw, tracking_hours)
    surplus_mwh = heat_mw.sum() - demand_mw.sum() - shortfall_mw.sum(axis=0, dtype=float)
    # A year maps the store's level s to clip(s + surplus, low, high). So one pass from full, or from empty
    # where there is no surplus, ends on the level that repeats, and a second pass is the periodic year.
    level_mwh = np.where(surplus_mwh > 0, float(storage_mwh), 0.0)
    return _drawn_mwh(heat_mw, shortfall_mw, tracking_demand_mw, idle_demand_mwh, level_mwh, storage_mwh)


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
