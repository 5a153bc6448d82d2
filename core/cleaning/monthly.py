"""How fast each sector soils, month by month."""

import numpy as np
import scipy

from dustplan.core.cleaning.forcing import Forcing
from dustplan.core.cleaning.tracked import TrackedField
from dustplan.core.types import BoolArray, FloatArray, IntArray
from dustplan.core.year import DAYS, MONTH_DAYS, MONTH_OF_DAY


def sum_by_month(months: IntArray, weights: FloatArray, values: FloatArray) -> FloatArray:
    """Sum the weighted rows of a table, month by month.

    Parameters
    ----------
    months : array of int, shape (rows,)
        Each row's month, from 0.
    weights : array, shape (rows,)
        Each row's weight.
    values : array, shape (rows, columns)
        The table.

    Returns
    -------
    array, shape (12, columns)

    Examples
    --------
    >>> sum_by_month(np.array([0, 0, 1]), np.array([1.0, 2.0, 3.0]), np.ones((3, 1)))[:3].tolist()
    [[3.0], [3.0], [0.0]]
    """
    is_in_month = months == np.arange(12)[:, None]
    weights_by_month = (is_in_month * weights).astype(values.dtype)
    return np.asarray(weights_by_month @ values, dtype=float)


def _covered_by_day(field: TrackedField, flat_mirror_rate: FloatArray, held_flat: BoolArray) -> FloatArray:
    """Turn years × hours of a flat mirror's soiling rate into the mean year's gain, as days × sectors."""
    rate_when_free = (flat_mirror_rate * ~held_flat).mean(axis=0)
    rate_when_held_flat = (flat_mirror_rate * held_flat).mean(axis=0)

    # Stowed or held flat by the wind, all sectors gather the same.
    shared_rate = (
        rate_when_free * ~field.tracking * field.stowed_facing_up + rate_when_held_flat * field.windy_facing_up
    )
    shared_gain = shared_rate.reshape(DAYS, 24).sum(axis=1)

    # A sparse matrix of days × tracking hours weights the hours and sums them by day in one product.
    hour_count = len(field.hours)
    tracking_rates = scipy.sparse.csr_array(
        (rate_when_free[field.hours].astype(np.float32), (field.hours // 24, np.arange(hour_count))),
        shape=(DAYS, hour_count),
    )
    return np.asarray(tracking_rates @ field.facing_up + shared_gain[:, None])


def covered_by_month(field: TrackedField, forcing: Forcing) -> FloatArray:
    """Compute how fast dust covers each sector in each month, before any wash or rain.

    The rate is linear in the weather, so the mean year stands for all.

    Parameters
    ----------
    field : TrackedField
        One array through the year.
    forcing : Forcing
        The weather years.

    Returns
    -------
    array, shape (12, sectors)
        The gain in covered area, in percentage points a day.
    """
    staying = _covered_by_day(field, forcing.staying, forcing.flat)
    settling = _covered_by_day(field, forcing.settling, forcing.flat)
    daily_gain = staying + settling * field.share_staying
    return sum_by_month(MONTH_OF_DAY, 100 / MONTH_DAYS[MONTH_OF_DAY], daily_gain)
