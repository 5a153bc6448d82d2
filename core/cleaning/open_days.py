"""The days on which crews can wash. The working week, days off, frost and wind each close a day."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from dustplan.core.site.days_off import recurs
from dustplan.core.site.model import Crew
from dustplan.core.types import BoolArray, FloatArray
from dustplan.core.year import DAYS, NOMINAL_YEAR, day_of_year

NIGHT_SHIFT_HOURS = range(-2, 6)
"""The hours whose weather decides on a night's washing: from 22:00 the evening before until 06:00."""
DAY_SHIFT_HOURS = range(8, 16)
_MANY_CLOSED_SHARE = 0.1  # of the days in the working weeks


def is_working_day(crew: Crew, date: dt.date) -> bool:
    """Whether a real date is in the working week, which starts on Monday, and is no day off."""
    is_off = date.isoformat() in crew.days_off or f"{date:%m-%d}" in crew.days_off
    return date.weekday() < crew.days_per_week and not is_off


def _a_years_dates(crew: Crew) -> list[dt.date]:
    """The dated days off that cost a working day. Of a list for several years, those of the year with the most."""
    dates = sorted({dt.date.fromisoformat(text) for text in crew.days_off if not recurs(text)})
    dates = [date for date in dates if date.weekday() < crew.days_per_week and f"{date:%m-%d}" not in crew.days_off]
    if not dates or (dates[-1] - dates[0]).days < DAYS:
        return dates
    return max((list(in_a_year) for _, in_a_year in groupby(dates, key=lambda date: date.year)), key=len)


def working_days(crew: Crew) -> BoolArray:
    """Mark the days of the simulated year on which crews are at work, whatever the weather.

    That year starts on a Monday. So a dated day off may fall on another weekday in it, and then closes the next
    working day.

    Examples
    --------
    >>> int(working_days(Crew(days_per_week=5, days_off=["12-25", "2027-05-03"])).sum())
    259
    """
    new_year = dt.date(NOMINAL_YEAR, 1, 1)
    dates = (new_year + dt.timedelta(day) for day in range(DAYS))
    working = np.array([date.weekday() < crew.days_per_week and f"{date:%m-%d}" not in crew.days_off for date in dates])
    for date in _a_years_dates(crew):
        day = day_of_year(date)
        days_to_next = np.argmax(np.roll(working, -day))
        working[(day + days_to_next) % DAYS] = False
    return working


def _during_shifts(hourly: FloatArray, by_day: bool) -> FloatArray:
    """From years × hours to years × days × the hours of that day's shift."""
    hours = DAY_SHIFT_HOURS if by_day else NIGHT_SHIFT_HOURS
    return hourly[:, 24 * np.arange(DAYS)[:, None] + np.array(hours)]


def workable_days(crew: Crew, weather: Mapping[str, FloatArray], by_day: bool) -> BoolArray:
    """Mark the days whose weather lets crews wash.

    Parameters
    ----------
    crew
        Its `min_air_temp_c` and `max_wind_m_s` are the rules. One hour of the shift beyond either closes the day.
    weather
        Years × hours by quantity: "dni", and "temperature" in °C and "wind" in m/s where there is a rule for them.
    by_day
        Whether the crews wash by day or at night.

    Returns
    -------
    BoolArray
        Years × days.
    """
    workable = np.ones((len(weather["dni"]), DAYS), dtype=bool)
    if crew.min_air_temp_c is not None:
        workable &= _during_shifts(weather["temperature"], by_day).min(axis=2) >= crew.min_air_temp_c
    if crew.max_wind_m_s is not None:
        workable &= _during_shifts(weather["wind"], by_day).max(axis=2) <= crew.max_wind_m_s
    return workable


def usual_open_days(chance_open: FloatArray) -> BoolArray:
    """Choose the days for a calendar, before their weather is known.

    Each stretch of the year gets as many as the weather years leave open in it on average.

    Examples
    --------
    >>> usual_open_days(np.array([1, 0, 0.5, 0.5, 0.5, 0.5, 1])).astype(int).tolist()
    [1, 0, 1, 0, 1, 0, 1]
    """
    so_far = np.ceil(np.cumsum(chance_open) - 1e-9)
    return np.asarray(np.diff(so_far, prepend=0) > 0)


def open_dates(crew: Crew, chance_workable: FloatArray, start: dt.date) -> BoolArray:
    """Mark the days to book among the 365 real dates from `start`.

    `chance_workable` is, for each day of the year, the share of the weather years that let crews wash.
    """
    dates = [start + dt.timedelta(day) for day in range(DAYS)]
    return usual_open_days(
        np.array([chance_workable[day_of_year(date)] if is_working_day(crew, date) else 0 for date in dates])
    )


@dataclass(frozen=True)
class DayCount:
    """A year's days in whole numbers: those `in_working_weeks`, those `working` after days off, and those `open`."""

    in_working_weeks: int
    working: int
    open: int

    @property
    def off(self) -> int:
        """The days off that fall in the working week."""
        return self.in_working_weeks - self.working

    @property
    def closed_by_weather(self) -> int:
        """The working days that frost or wind close."""
        return self.working - self.open

    @property
    def many_are_closed(self) -> bool:
        """Whether days off and the weather together close a tenth of the working weeks."""
        return self.off + self.closed_by_weather >= _MANY_CLOSED_SHARE * self.in_working_weeks

    @property
    def many_are_off(self) -> bool:
        """Whether days off alone close half as many, and so are worth naming beside the weather."""
        return self.off >= _MANY_CLOSED_SHARE / 2 * self.in_working_weeks


def count_days(crew: Crew, open_days: float) -> DayCount:
    """Count what closes the days of the simulated year. `open_days` is the mean over the weather years.

    Examples
    --------
    >>> days = count_days(Crew(days_per_week=5, days_off=["12-25"]), open_days=148.2)
    >>> days.off, days.closed_by_weather, days.many_are_closed
    (1, 112, True)
    """
    without_days_off = crew.model_copy(update={"days_off": ()})
    return DayCount(int(working_days(without_days_off).sum()), int(working_days(crew).sum()), round(open_days))
