"""The simulated year: 365 days of 24 hours in local standard time, starting on a Monday."""

import numpy as np

from dustplan.core.types import TimeArray

DAYS = 365
HOURS = DAYS * 24
NOMINAL_YEAR = 2018  # not a leap year, and 1 January is a Monday
MONTH_NAMES = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
MONTH_DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
MONTH_OF_DAY = np.repeat(np.arange(12), MONTH_DAYS)
MONTH_OF_HOUR = np.repeat(MONTH_OF_DAY, 24)
HOUR_OF_DAY = np.tile(np.arange(24), DAYS)


def dates() -> TimeArray:
    """A date for each day, for axes and calendars."""
    return np.datetime64(f"{NOMINAL_YEAR}-01-01") + np.arange(DAYS)
