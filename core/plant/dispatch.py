"""The store and the power block hour by hour, for many cases side by side.

Every year follows itself. Arrays are hours × cases, and an hour's MW are its MWh.
"""

from dataclasses import dataclass

import numpy as np

from dustplan.core.compiled import inlined, kernel
from dustplan.core.plant.prices import PriceShape
from dustplan.core.types import FloatArray, IntArray

_BARELY_ON = 0.05  # heat of this share of the warm-up in an hour keeps the field warm
_FIRST_WEEKS_H = 21 * 24


@dataclass(frozen=True)
class StoreYear:
    """What the store does in each hour and case.

    Attributes
    ----------
    drawn_mw : array, shape (hours, cases)
        The heat that the power block takes.
    level_mwh : array, shape (hours, cases)
        The heat in the store at the hour's end.
    """

    drawn_mw: FloatArray
    level_mwh: FloatArray


def take_warm_up(heat_mw: FloatArray, warm_up_mwh: float) -> None:
    """Take from a field's heat, in place, what it needs to warm up again after any hour off.

    An hour with next to no heat counts as partly off. A hard threshold would make the cost jump between two plans
    that differ by a trace of dust.

    Examples
    --------
    >>> heat_mw = np.array([[0.0], [2], [6], [6]])
    >>> take_warm_up(heat_mw, warm_up_mwh=3)
    >>> heat_mw.ravel().tolist()
    [0.0, 0.0, 5.0, 6.0]
    """
    if warm_up_mwh:
        _take_warm_up(heat_mw, float(warm_up_mwh))


def reserves_mwh(heat_mw: FloatArray, demand_mw: FloatArray, band: IntArray, storage_mwh: float) -> FloatArray:
    """Find what each hour must leave in the store, so that no dearer hour to come goes short on its account.

    Going backwards through the year, the reserve of a price band grows by the demand of every dearer hour, shrinks by
    the field's heat, and stays within the store. Drawing down to it earns as much as a linear programme with these
    bands' prices would. It knows the sun in advance.

    Parameters
    ----------
    heat_mw : array, shape (hours, cases)
        The field's heat.
    demand_mw : array, shape (hours,)
        The most that the power block takes.
    band : array of int, shape (hours,)
        The rank of each hour's price, from 0 for the cheapest.
    storage_mwh : float
        The store's capacity.

    Examples
    --------
    Two cheap, sunny hours hold their heat for the dear one that follows:

    >>> reserves_mwh(np.array([[3.0], [3], [0]]), np.full(3, 4.0), np.array([0, 0, 1]), 10).ravel().tolist()
    [1.0, 4.0, 0.0]
    """
    demand_by_band = np.bincount(band, demand_mw)
    dearer_demand_mwh = demand_by_band.sum() - np.cumsum(demand_by_band)
    # Single precision is twice as fast. A reserve only steers the store, so its rounding loses no heat.
    heat = heat_mw.astype(np.float32, copy=False)
    demand = demand_mw.astype(np.float32)
    storage = np.float32(storage_mwh)

    def go_back(hours: int, by_band_mwh: FloatArray) -> FloatArray:
        return _reserves_mwh(heat[:hours], demand[:hours], band[:hours], storage, by_band_mwh)

    # The year must end with the reserves that it starts with. Those seldom depend on more than its first weeks.
    from_empty = np.zeros((len(demand_by_band), heat.shape[1]), np.float32)
    from_full = from_empty + storage
    go_back(_FIRST_WEEKS_H, from_empty)
    go_back(_FIRST_WEEKS_H, from_full)
    if np.array_equal(from_empty, from_full):
        return go_back(len(heat), from_empty)
    # Otherwise, as for the store itself, a whole pass from full or from empty ends on the reserve that repeats.
    at_years_end = np.where(dearer_demand_mwh[:, None] > heat.sum(axis=0), storage, np.float32(0))
    go_back(len(heat), at_years_end)
    return go_back(len(heat), at_years_end)


def _first_level_mwh(heat_mw: FloatArray, demand_mw: FloatArray, storage_mwh: float) -> FloatArray:
    """A first pass from this level ends on the level that repeats, so the second pass is the periodic year."""
    return np.where(heat_mw.sum(axis=0) > demand_mw.sum(), float(storage_mwh), 0.0)


def _reserve_or_none(reserve_mwh: FloatArray | None, cases: int) -> FloatArray:
    """With no reserve, one row of zeros stands for every hour."""
    return np.zeros((1, cases), np.float32) if reserve_mwh is None else reserve_mwh


def run_store(
    heat_mw: FloatArray, demand_mw: FloatArray, storage_mwh: float, reserve_mwh: FloatArray | None = None
) -> StoreYear:
    """Draw as much as the block can take in each hour, down to that hour's reserve. What overflows the store is lost.

    Examples
    --------
    >>> run_store(np.array([[9.0], [0], [0]]), np.full(3, 4.0), storage_mwh=3).drawn_mw.ravel().tolist()
    [4.0, 3.0, 0.0]
    """
    reserve_mwh = _reserve_or_none(reserve_mwh, heat_mw.shape[1])
    level_mwh = _first_level_mwh(heat_mw, demand_mw, storage_mwh)
    return StoreYear(*_run_store(heat_mw, demand_mw, reserve_mwh, float(storage_mwh), level_mwh))


def booked_mwh(
    heat_mw: FloatArray,
    demand_mw: FloatArray,
    storage_mwh: float,
    reserve_mwh: FloatArray | None,
    efficiency: FloatArray,
    prices: PriceShape,
) -> FloatArray:
    """Run the store as `run_store` does, and keep only the year's electricity, as price levels × cases.

    `efficiency` is by hour. Not writing out every hour of every case makes this several times as fast.
    """
    cases = heat_mw.shape[1]
    reserve_mwh = _reserve_or_none(reserve_mwh, cases)
    level_mwh = _first_level_mwh(heat_mw, demand_mw, storage_mwh)
    booked = np.zeros((len(prices.levels) + 1, cases))  # nothing goes to the level above the highest
    to_level_above = efficiency * prices.share_above
    to_own_level = efficiency - to_level_above
    storage_mwh = float(storage_mwh)
    _book(heat_mw, demand_mw, reserve_mwh, storage_mwh, level_mwh, prices.band, to_own_level, to_level_above, booked)
    return booked[:-1]


@kernel
def _take_warm_up(heat_mw: FloatArray, warm_up_mwh: float) -> None:
    cases = heat_mw.shape[1]
    owed_mwh = np.zeros(cases)
    last_day_mw = heat_mw[-24:].copy()  # it says how warm the field starts the year
    for heat in (last_day_mw, heat_mw):
        for hour in range(len(heat)):
            for case in range(cases):
                collected = heat[hour, case]
                paid = min(collected, owed_mwh[case])
                heat[hour, case] = collected - paid
                owed_mwh[case] = max(owed_mwh[case] - paid, warm_up_mwh - collected / _BARELY_ON)


@kernel
def _reserves_mwh(
    heat_mw: FloatArray, demand_mw: FloatArray, band: IntArray, storage_mwh: np.float32, by_band_mwh: FloatArray
) -> FloatArray:
    """Go backwards through the hours from the bands × cases of reserves in `by_band_mwh`, which keeps up with them."""
    hours, cases = heat_mw.shape
    none = np.float32(0)
    reserve_mwh = np.empty_like(heat_mw)
    for hour in range(hours - 1, -1, -1):
        for case in range(cases):
            reserve_mwh[hour, case] = by_band_mwh[band[hour], case]
        for cheaper in range(len(by_band_mwh)):
            demand = demand_mw[hour] if band[hour] > cheaper else none
            for case in range(cases):
                needed = by_band_mwh[cheaper, case] + demand - heat_mw[hour, case]
                by_band_mwh[cheaper, case] = min(max(needed, none), storage_mwh)
    return reserve_mwh


@inlined
def _drawn(available_mwh: float, reserve_mwh: float, demand_mw: float) -> float:
    return min(max(available_mwh - reserve_mwh, 0.0), demand_mw)


@kernel
def _run_store(
    heat_mw: FloatArray, demand_mw: FloatArray, reserve_mwh: FloatArray, storage_mwh: float, level_mwh: FloatArray
) -> tuple[FloatArray, FloatArray]:
    hours, cases = heat_mw.shape
    drawn_mw = np.empty((hours, cases))
    levels_mwh = np.empty((hours, cases))
    for _ in range(2):
        for hour in range(hours):
            reserve = reserve_mwh[hour % len(reserve_mwh)]
            for case in range(cases):
                available = level_mwh[case] + heat_mw[hour, case]
                drawn = _drawn(available, reserve[case], demand_mw[hour])
                level_mwh[case] = min(available - drawn, storage_mwh)
                drawn_mw[hour, case] = drawn
                levels_mwh[hour, case] = level_mwh[case]
    return drawn_mw, levels_mwh


@kernel
def _book(
    heat_mw: FloatArray,
    demand_mw: FloatArray,
    reserve_mwh: FloatArray,
    storage_mwh: float,
    level_mwh: FloatArray,
    band: IntArray,
    to_own_level: FloatArray,
    to_level_above: FloatArray,
    booked: FloatArray,
) -> None:
    hours, cases = heat_mw.shape
    drawn = np.empty(cases)
    for is_periodic in (False, True):
        for hour in range(hours):
            reserve_row = hour % len(reserve_mwh)
            demand = demand_mw[hour]
            for case in range(cases):
                available = level_mwh[case] + heat_mw[hour, case]
                drawn[case] = _drawn(available, reserve_mwh[reserve_row, case], demand)
                level_mwh[case] = min(available - drawn[case], storage_mwh)
            if is_periodic:
                _add(drawn, to_own_level[hour], booked, band[hour])
                _add(drawn, to_level_above[hour], booked, band[hour] + 1)


@inlined
def _add(values: FloatArray, factor: float, table: FloatArray, row: int) -> None:
    for column in range(len(values)):
        table[row, column] += factor * values[column]
