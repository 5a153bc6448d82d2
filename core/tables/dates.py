"""One cell's date and time, as people, spreadsheets and loggers write them."""

import datetime as dt
import re
from typing import Any

import numpy as np

from dustplan.core.tables.numbers import to_number
from dustplan.core.tables.table import plain, text_of

DAY_S = 86400
ZONES_H = {
    "z": 0,
    "utc": 0,
    "gmt": 0,
    "wet": 0,
    "west": 1,
    "bst": 1,
    "cet": 1,
    "mez": 1,
    "cest": 2,
    "mesz": 2,
    "sast": 2,
    "est": -5,
    "edt": -4,
    "cdt": -5,
    "mst": -7,
    "mdt": -6,
    "pst": -8,
    "pdt": -7,
    "hst": -10,
    "clt": -4,
    "clst": -3,
    "awst": 8,
    "acst": 9.5,
    "acdt": 10.5,
    "aest": 10,
    "aedt": 11,
}
_MONTHS = (
    "jan|ene",
    "feb|fev",
    "mar|mrz|maer",
    "apr|abr|avr",
    "may|mai",
    "jun|juin",
    "jul|juil",
    "aug|ago|aou",
    "sep|set",
    "oct|okt",
    "nov",
    "dec|dic|dez",
)
_WEEKDAY = re.compile(
    r"^(?!mar)(mon|tue|wed|thu|fri|sat|sun|lun|mie|jue|vie|sab|dom|mer|jeu|ven|sam|dim|die|mit|don|fre|"
    r"son)[a-z]*[.,]* |^(martes|mardi),? "
)
_DATE = re.compile(
    r"(\d{1,4}|[a-z]{3,10})(?:st|nd|rd|th|er)?[-/. ]+(\d{1,2}|[a-z]{3,10})(?:st|nd|rd|th)?[-/., ]+(\d{1,4})(?![\d:])\.?"
)
_COMPACT_DATE = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)")
_CLOCK = re.compile(
    r"(?:(\d\d?) ?[:.h]? ?(\d\d)?(?:[:.]?(\d\d(?:[.,]\d+)?))?\s*(?:([ap])\.? ?m?\.?\b\.?|uhr|hrs?|h)?)?"
    rf"\s*\(?({'|'.join(ZONES_H)}|cst|ist|lst|lt)?\s*(?:([+-])(\d\d?):?(\d\d)?)?\)?"
)
_EXCEL_EPOCH_S = -25569 * DAY_S
_UNIX_EPOCH = dt.datetime(1970, 1, 1)
_NONE = (np.nan,) * 4


def clock(text: str) -> tuple[float, float] | None:
    """Seconds since midnight and hours from UTC (NaN if not stated)."""
    match = _CLOCK.fullmatch(text.removeprefix(" - ").strip(" ,_:").removeprefix("t"))
    if not match:
        return None
    hour, minute, second = (float((part or "0").replace(",", ".")) for part in match.groups()[:3])
    half_day, zone, sign, zone_hour, zone_minute = match.groups()[3:]
    if half_day:
        hour = hour % 12 + 12 * (half_day == "p")
    seconds, offset = 3600 * hour + 60 * minute + second, ZONES_H.get(zone, np.nan)
    if sign:
        offset = (int(zone_hour) + int(zone_minute or 0) / 60) * (-1 if sign == "-" else 1)
    return (seconds, offset) if seconds <= DAY_S and minute < 60 and not abs(offset) > 14 else None


def month_number(text: str) -> int:
    """From a number, or a name in English, Spanish, French or German. 0 for neither."""
    return int(text) if text.isdecimal() else next((at for at, own in enumerate(_MONTHS, 1) if re.match(own, text)), 0)


def _day_seconds(first: str, second: str, third: str, day_first: bool) -> float:
    if len(first) == 4 and first.isdigit():
        year, month, day = first, second, third
    elif first.isalpha() or not (day_first or second.isalpha()):
        month, day, year = first, second, third
    else:
        day, month, year = first, second, third
    try:
        full_year = int(year) + (0 if len(year) > 2 else 2000 if int(year) < 70 else 1900)
        date = dt.datetime(full_year, month_number(month), int(day))
    except ValueError:
        return np.nan
    return (date - _UNIX_EPOCH).total_seconds() if 1900 <= full_year <= 2200 else np.nan


def _counted(number: float) -> tuple[float, ...]:
    """Excel's count of days, or Unix seconds or milliseconds, which are UTC."""
    if 20_000 < number < 80_000:
        seconds, offset_h = 60.0 * round(number * 1440) + _EXCEL_EPOCH_S, np.nan
    else:
        seconds, offset_h = number / 1000 if number > 1e11 else number, 0.0
        if not 6e8 < seconds < 1.98e9:
            return _NONE
    return seconds - seconds % DAY_S, seconds - seconds % DAY_S, seconds % DAY_S, offset_h


def stamp(cell: Any) -> tuple[float, ...]:
    """Its day in seconds since 1970, read day-first and month-first; its time of day; and its hours from UTC."""
    if isinstance(cell, dt.date):
        day = (cell.toordinal() - _UNIX_EPOCH.toordinal()) * DAY_S
        return day, day, time_of_day(cell.time())[0] if isinstance(cell, dt.datetime) else 0, np.nan
    text = _WEEKDAY.sub("", plain(text_of(cell)).strip("'")).replace(" de ", " ")
    text = re.sub(r"(?<=\d)(/\d{4}-\d\d-\d\dt.*| - \d+[./]\d+[./]\d+.*)$", "", text)  # an interval counts by its start
    date = _DATE.match(text) or _COMPACT_DATE.match(text)
    if date and (time := clock(text[date.end() :])):
        days = [_day_seconds(date[1], date[2], date[3], order) for order in (True, False)]
        if not np.isnan(days).all():
            return *days, *time
    return _counted(to_number(cell) or 0)


def time_of_day(cell: Any) -> tuple[float, float]:
    """Of a cell that holds no date: its seconds, and its hours from UTC."""
    if isinstance(cell, dt.datetime):  # Excel keeps 24:00 as a time on its own first day
        return DAY_S * (cell.day == 1) + time_of_day(cell.time())[0], np.nan
    if isinstance(cell, dt.time):
        return round(3600 * cell.hour + 60 * cell.minute + cell.second + cell.microsecond / 1e6), np.nan
    if isinstance(cell, dt.timedelta):
        return cell.total_seconds(), np.nan
    text = text_of(cell).lower()
    if re.fullmatch(r"0[.,]\d{3,}", text) or (isinstance(cell, float) and 0 < cell < 1):  # Excel's share of a day
        return 60 * round(float(text.replace(",", ".")) * 1440), np.nan
    text = text.partition(" - ")[0]
    return (text and clock(text.zfill(4) if text.isdigit() and len(text) == 3 else text)) or (np.nan, np.nan)
