"""One record on the site's hourly clock, with its gaps left open."""

import numpy as np
import pandas as pd

from dustplan.core.readers.record import Record
from dustplan.core.types import BoolArray, FloatArray
from dustplan.core.year import DAYS, HOURS, NOMINAL_YEAR

_HOUR_S = 3600
_DAY_S = 24 * _HOUR_S
_YEAR_S = HOURS * _HOUR_S
_LEAST_MEASURED_S = 0.5  # less of an hour than this is only rounding error


def _seconds_without_leap_days(times: pd.DatetimeIndex) -> FloatArray:
    """Count the seconds since year 0, in a calendar whose years all have 365 days."""
    is_after_leap_day = times.is_leap_year & (times.month > 2)
    days_into_year = times.day_of_year.to_numpy() - 1 - np.where(is_after_leap_day, 1, 0)
    seconds_into_day = (times - times.normalize()).total_seconds().to_numpy()
    return np.asarray((times.year.to_numpy() * float(DAYS) + days_into_year) * _DAY_S + seconds_into_day)


def _is_leap_day(times: pd.DatetimeIndex) -> BoolArray:
    return np.asarray((times.month == 2) & (times.day == 29))


def is_typical_year(record: Record) -> bool:
    """Tell whether a record is months from different years that together make one year.

    Parameters
    ----------
    record : Record
        The contents of a weather file.

    Returns
    -------
    bool
        True if it spans more than a year, and yet has nearly every time of year just once.
    """
    seconds = _seconds_without_leap_days(pd.DatetimeIndex(record.starts))
    has_each_time_once = len(np.unique(seconds % _YEAR_S)) > 0.995 * len(seconds)
    spans_over_a_year = np.ptp(seconds) > 1.01 * _YEAR_S
    fills_a_year = len(seconds) * record.step_s > 0.97 * _YEAR_S
    return bool(has_each_time_once and spans_over_a_year and fills_a_year)


def hourly_means(record: Record, utc_offset_h: float) -> pd.DataFrame:
    """Average each quantity over every hour that a record touches.

    Parameters
    ----------
    record : Record
        The contents of a weather file, at any time step. If it has no clock of its own, it is on the site's.
    utc_offset_h : float
        The site's standard time, in hours ahead of UTC.

    Returns
    -------
    DataFrame
        A column for each quantity, in the record's units, with NaN where the record has nothing. The index is
        year × 8,760 + hour of the year, in the site's standard time. 29 February is left out.

    Examples
    --------
    >>> starts = pd.date_range("2021-01-01", periods=4, freq="30min").to_numpy()
    >>> record = Record("mast.csv", starts, step_s=1800, values={"wind": np.array([1.0, 3.0, 5.0, np.nan])})
    >>> hourly_means(record, utc_offset_h=10)["wind"].tolist()
    [2.0, 5.0]
    """
    middles = pd.DatetimeIndex(record.starts) + pd.Timedelta(seconds=record.step_s / 2)
    is_used = ~_is_leap_day(middles)
    middles_s = _seconds_without_leap_days(middles)[is_used]
    # The clock is shifted only now, so that a typical year's February never slips into a leap day.
    shift_h = 0 if record.utc_offset_h is None else utc_offset_h - record.utc_offset_h
    starts_s = middles_s - record.step_s / 2 + shift_h * _HOUR_S
    if is_typical_year(record):
        starts_s = starts_s % _YEAR_S + NOMINAL_YEAR * _YEAR_S
    time_order = np.argsort(starts_s, kind="stable")
    starts_s = starts_s[time_order]
    # A row lasts for one step, or until the next row starts if that is sooner.
    lengths_s = np.minimum(record.step_s, np.diff(starts_s, append=np.inf))

    # Find the row that each boundary between hours falls in, and how far into that row.
    end_s = starts_s[-1] + lengths_s[-1]
    boundaries_h = np.arange(starts_s[0] // _HOUR_S, np.ceil(end_s / _HOUR_S) + 1)
    boundaries_s = boundaries_h * _HOUR_S
    boundary_rows = np.maximum(np.searchsorted(starts_s, boundaries_s, side="right") - 1, 0)
    into_row_s = np.clip(boundaries_s - starts_s[boundary_rows], 0, lengths_s[boundary_rows])

    def integral_over_each_hour(row_values: FloatArray) -> FloatArray:
        up_to_row = np.concatenate([[0], np.cumsum(row_values * lengths_s)])
        up_to_boundary = up_to_row[boundary_rows] + row_values[boundary_rows] * into_row_s
        return np.asarray(np.diff(up_to_boundary))

    means = {}
    for quantity, column in record.values.items():
        values = column[is_used][time_order]
        measured_s = integral_over_each_hour(np.isfinite(values).astype(float))
        integral = integral_over_each_hour(np.nan_to_num(values))
        means[quantity] = integral / np.where(measured_s > _LEAST_MEASURED_S, measured_s, np.nan)
    return pd.DataFrame(means, index=boundaries_h[:-1].astype(np.int64))
