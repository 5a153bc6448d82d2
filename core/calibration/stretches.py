"""Where rain or a wash cuts a mirror's readings into stretches.

A stretch is a run of one mirror's readings with no cleaning between them. Its first reading is its base. A fit
compares each later reading with that base, so it never has to model rain or a wash.
"""

import numpy as np
import pandas as pd

from dustplan.core.soiling.loss import is_cleaning_rain
from dustplan.core.types import BoolArray, FloatArray, IntArray, TimeArray

UNUSED = -1  # stands in for the base of a reading that belongs to no stretch
WASH_RISE = 0.01  # a wash lifts cleanliness by at least this,
WASH_RECOVERY = 0.7  # and by this share of what the mirror had lost


def follows_rain(edges: TimeArray, rain_mm_h: FloatArray, edge_of_reading: IntArray, threshold_mm: float) -> BoolArray:
    """Tell which reading times have had rain since the one before, on a day whose rain cleans.

    Parameters
    ----------
    edges : array of datetime64, shape (intervals + 1,)
        The times that bound the intervals.
    rain_mm_h : array, shape (intervals,)
        The rain in each interval [mm/h].
    edge_of_reading : array of int, shape (readings,)
        The edge at which each reading was taken.
    threshold_mm : float
        The least rain in a day that cleans [mm].

    Returns
    -------
    array of bool, shape (readings,)
        The first is always False.
    """
    hours = np.diff(edges) / np.timedelta64(1, "h")
    fallen_mm = pd.Series(rain_mm_h * hours)
    day = edges[:-1].astype("datetime64[D]")
    daily_mm = fallen_mm.groupby(day).transform("sum").to_numpy()
    is_cleaning = (rain_mm_h > 0) & is_cleaning_rain(daily_mm, threshold_mm)
    cleaning_intervals_before = np.concatenate([[0], np.cumsum(is_cleaning)])

    rained = np.zeros(len(edge_of_reading), dtype=bool)
    rained[1:] = np.diff(cleaning_intervals_before[edge_of_reading]) > 0
    return rained


def follows_wash(cleanliness: FloatArray) -> BoolArray:
    """Tell which readings look as if the mirror was washed before them.

    Workbooks record no washes. One shows as a jump most of the way back to the mirror's best.

    Parameters
    ----------
    cleanliness : array, shape (readings, mirrors)
        NaN marks a reading that was not taken.

    Returns
    -------
    array of bool, shape (readings, mirrors)
        True for the first reading after a wash.

    Examples
    --------
    >>> follows_wash(np.array([[1.0], [0.96], [0.995]])).ravel().tolist()
    [False, False, True]
    """
    previous = pd.DataFrame(cleanliness).ffill().shift()
    rise = cleanliness - previous.to_numpy()
    lost_since_best = (previous.cummax() - previous).to_numpy()
    jumped = (rise >= WASH_RISE) & (rise >= WASH_RECOVERY * lost_since_best)
    # A wash of the whole rig hardly shows on its steep mirrors, so it is enough that most mirrors jump.
    mirrors_read = np.isfinite(cleanliness).sum(axis=1)
    whole_rig = jumped.sum(axis=1) > mirrors_read / 2
    return np.asarray(jumped | whole_rig[:, None])


def stretch_bases(usable: BoolArray, cleaned: BoolArray) -> IntArray:
    """Find the reading that starts the stretch of each reading.

    Parameters
    ----------
    usable : array of bool, shape (readings, mirrors)
        Whether each reading can be used.
    cleaned : array of bool, shape (readings, mirrors)
        Whether the mirror was cleaned since the reading time before.

    Returns
    -------
    array of int, shape (readings, mirrors)
        The row of each reading's base, or `UNUSED`.

    Examples
    --------
    >>> usable = np.array([[False], [True], [True], [True], [True]])
    >>> cleaned = np.array([[False], [False], [False], [True], [False]])
    >>> stretch_bases(usable, cleaned).ravel().tolist()
    [-1, 1, 1, 3, 3]
    """
    readings, mirrors = usable.shape
    base = np.full((readings, mirrors), UNUSED)
    current_base = np.full(mirrors, UNUSED)
    for reading in range(readings):
        current_base[cleaned[reading]] = UNUSED
        starts_stretch = usable[reading] & (current_base == UNUSED)
        current_base[starts_stretch] = reading
        base[reading] = np.where(usable[reading], current_base, UNUSED)
    return base
