"""One record on the site's hourly clock, with its gaps left open."""

import numpy as np
import pandas as pd

from dustplan.core.readers.record import Record
from dustplan.core.types import BoolArray, FloatArray
from dustplan.core.year import DAYS, HOURS, NOMINAL_YEAR

_HOUR_S = 3600


def _seconds_without_leap_days(times: pd.DatetimeIndex) -> tuple[FloatArray, BoolArray]:
    """Seconds since year 0 of a calendar whose years all have 365 days, and which times are in it."""
    day = times.day_of_year.to_numpy() - 1 - (times.is_leap_year & (times.month > 2))
    seconds = (times - times.normalize()).total_seconds().to_numpy()
    leap_day = (times.month == 2) & (times.day == 29)
    return (times.year.to_numpy() * float(DAYS) + day) * 86400 + seconds, ~leap_day


def is_typical_year(record: Record) -> bool:
    """Whether it is months from different years that together make one year."""
    seconds, year_s = _seconds_without_leap_days(pd.DatetimeIndex(record.starts))[0], HOURS * _HOUR_S
    once_each = len(np.unique(seconds % year_s)) > 0.995 * len(seconds)
    return bool(once_each and np.ptp(seconds) > 1.01 * year_s and len(seconds) * record.step_s > 0.97 * year_s)


def hourly_means(record: Record, utc_offset_h: float) -> pd.DataFrame:
    """Each quantity's mean over every hour that the record touches, NaN where it has nothing.

    The index is year × 8,760 + hour of the year, in the site's standard time. 29 February is left out.
    """
    middles = pd.DatetimeIndex(record.starts) + pd.Timedelta(seconds=record.step_s / 2)
    seconds, kept = _seconds_without_leap_days(middles)
    # Shifted only now, so that a typical year's February never slips into a leap day.
    shift_h = 0 if record.utc_offset_h is None else utc_offset_h - record.utc_offset_h
    starts = seconds[kept] - record.step_s / 2 + shift_h * _HOUR_S
    if is_typical_year(record):
        starts = starts % (HOURS * _HOUR_S) + NOMINAL_YEAR * HOURS * _HOUR_S
    order = np.argsort(starts, kind="stable")
    starts = starts[order]
    lengths = np.minimum(record.step_s, np.diff(starts, append=np.inf))
    hours = np.arange(starts[0] // _HOUR_S, np.ceil((starts[-1] + lengths[-1]) / _HOUR_S) + 1)
    row = np.maximum(np.searchsorted(starts, hours * _HOUR_S, side="right") - 1, 0)
    into_row = np.clip(hours * _HOUR_S - starts[row], 0, lengths[row])

    def per_hour(rate: FloatArray) -> FloatArray:
        before_row = np.concatenate([[0], np.cumsum(rate * lengths)])
        return np.asarray(np.diff(before_row[row] + rate[row] * into_row))

    means = {}
    for key, column in record.values.items():
        values = column[kept][order]
        known_s = per_hour(np.isfinite(values).astype(float))
        means[key] = per_hour(np.nan_to_num(values)) / np.where(known_s > 0.5, known_s, np.nan)
    return pd.DataFrame(means, index=hours[:-1].astype(np.int64))
