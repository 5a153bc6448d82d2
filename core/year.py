"""The simulated year: 365 days of 24 hours in local standard time, starting on a Monday."""

import datetime as dt

import numpy as np

from dustplan.core.types import TimeArray

DAYS = 365
HOURS = DAYS * 24
NOMINAL_YEAR = 2018  # not a leap year, and 1 January is a Monday
MONTH_NAMES = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
MONTH_DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])

# Look-up tables by day or by hour of the year. All count from 0, so January is month 0.
MONTH_OF_DAY = np.repeat(np.arange(12), MONTH_DAYS)
MONTH_OF_HOUR = np.repeat(MONTH_OF_DAY, 24)
HOUR_OF_DAY = np.tile(np.arange(24), DAYS)


def dates() -> TimeArray:
    """List a date for each day of the simulated year, for axes and calendars.

    Returns
    -------
    array of datetime64[D], shape (365,)
        The days of the nominal year.

    Examples
    --------
    >>> str(dates()[59])
    '2018-03-01'
    """
    return np.datetime64(f"{NOMINAL_YEAR}-01-01") + np.arange(DAYS)


def day_of_year(date: dt.date) -> int:
    """Find a date's day in the simulated year, from 0. 29 February counts as the 28th.

    >>> day_of_year(dt.date(2024, 2, 29)), day_of_year(dt.date(2024, 3, 1))
    (58, 59)
    """
    days_before_month = MONTH_DAYS[: date.month - 1].sum()
    day_of_month = min(date.day, MONTH_DAYS[date.month - 1])
    return int(days_before_month + day_of_month - 1)
