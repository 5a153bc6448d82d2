"""The time of each row of a table: one column, a date and a time, or year, month, day and hour."""

import datetime as dt
import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from dustplan.core.errors import InputError
from dustplan.core.readers.doubts import Doubt
from dustplan.core.readers.numbers import is_number, to_number
from dustplan.core.readers.table import Table, plain, squeezed, text_of
from dustplan.core.types import FloatArray, TimeArray
from dustplan.core.year import MONTH_NAMES, NOMINAL_YEAR

_PARTS = {"year": ("year", "yr"), "month": ("month", "mo"), "day": ("day", "dy"), "hour": ("hour", "hr")}
_PARTS["minute"] = ("minute", "min")
_STAMP_NAME = re.compile(r"(local|utc|start|end|reading|measurement)?(datetime|timestamp|date|time)(?!zone|step).*|utc")
_DATE = re.compile(r"(\d{1,4}|[a-z]{3,9})[-/. ]+(\d{1,2}|[a-z]{3,9})(?:st|nd|rd|th)?[-/., ]+(\d{1,4})(?![\d:])\.?")
_COMPACT_DATE = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)")
_CLOCK = re.compile(
    r"(?:(\d\d?)[:.h]?(\d\d)?(?::?(\d\d(?:[.,]\d+)?))?\s*([ap])?\.?(?:m\.?)?)?\s*(z|utc|gmt)?\s*(?:([+-])(\d\d?):?(\d\d)?)?"
)
_EXCEL_EPOCH = dt.datetime(1899, 12, 30)
_UNIX_EPOCH = dt.datetime(1970, 1, 1)
_MONTHS = [name.lower() for name in MONTH_NAMES]


@dataclass(frozen=True)
class Stamps:
    """Each row's time stamp, on one clock. `table` has lost its footer and lines up with `times`."""

    table: Table
    times: TimeArray
    utc_offset_h: float | None
    doubts: tuple[Doubt, ...]
    counts_hours_from_one: bool = False


def _part_columns(names: tuple[str, ...]) -> dict[str, int]:
    found = {part: column for column, name in enumerate(names) for part in _PARTS if squeezed(name) in _PARTS[part]}
    return found if {"month", "day"} <= found.keys() else {}


def time_columns(names: tuple[str, ...]) -> list[int]:
    """The columns that tell the time."""
    if parts := _part_columns(names):
        return list(parts.values())
    stamps = [column for column, name in enumerate(names) if _STAMP_NAME.fullmatch(squeezed(name))]
    hours = [column for column, name in enumerate(names) if squeezed(name) in _PARTS["hour"]]
    return stamps + hours if stamps else []


def _clock(text: str) -> tuple[float, float] | None:
    """Seconds since midnight and hours from UTC (NaN if not stated)."""
    match = _CLOCK.fullmatch(text.strip(" ,t_:"))
    if not match:
        return None
    hour, minute, second = (float((part or "0").replace(",", ".")) for part in match.groups()[:3])
    half_day, zone, sign, zone_hour, zone_minute = match.groups()[3:]
    if half_day:
        hour = hour % 12 + 12 * (half_day == "p")
    seconds = 3600 * hour + 60 * minute + second
    offset = 0.0 if zone else np.nan
    if sign:
        offset = (int(zone_hour) + int(zone_minute or 0) / 60) * (-1 if sign == "-" else 1)
    return (seconds, offset) if seconds <= 86400 and minute < 60 else None


def _day_seconds(first: str, second: str, third: str, day_first: bool) -> float:
    if len(first) == 4 and first.isdigit():
        year, month, day = first, second, third
    elif first.isalpha() or not (day_first or second.isalpha()):
        month, day, year = first, second, third
    else:
        day, month, year = first, second, third
    try:
        number = _MONTHS.index(month[:3]) + 1 if month.isalpha() else int(month)
        full_year = int(year) + (0 if len(year) > 2 else 2000 if int(year) < 70 else 1900)
        date = dt.datetime(full_year, number, int(day))
    except ValueError:
        return np.nan
    return (date - _UNIX_EPOCH).total_seconds() if 1900 <= full_year <= 2200 else np.nan


def _stamp(cell: Any) -> tuple[float, float, float]:
    """Seconds since 1970 read day-first and month-first, and the hours from UTC. NaN where there is none."""
    if isinstance(cell, dt.date):
        moment = cell if isinstance(cell, dt.datetime) else dt.datetime.combine(cell, dt.time())
        seconds = (moment - _UNIX_EPOCH).total_seconds()
        return seconds, seconds, np.nan
    text = re.sub(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? ", "", text_of(cell).lower())
    date = _DATE.match(text) or _COMPACT_DATE.match(text)
    if date and (clock := _clock(text[date.end() :])):
        day_first, month_first = (_day_seconds(date[1], date[2], date[3], order) for order in (True, False))
        return day_first + clock[0], month_first + clock[0], clock[1]
    serial = to_number(cell)
    if serial is not None and 20_000 < serial < 80_000:  # Excel's count of days, 1954 to 2119
        seconds = 60 * round(serial * 1440) + (_EXCEL_EPOCH - _UNIX_EPOCH).total_seconds()
        return seconds, seconds, np.nan
    return np.nan, np.nan, np.nan


def _time_of_day(cell: Any) -> tuple[float, float]:
    if isinstance(cell, dt.timedelta):
        return cell.total_seconds(), np.nan
    if isinstance(cell, float) and 0 < cell < 1:  # Excel's share of a day
        return round(cell * 86400), np.nan
    text = text_of(cell).lower()
    return (text and _clock(text.zfill(4) if text.isdigit() and len(text) == 3 else text)) or (np.nan, np.nan)


def _parsed(table: Table, column: int, parse: Any) -> FloatArray:
    cells = table.cells(column)
    distinct = {cell: parse(cell) for cell in set(cells)}
    return np.array([distinct[cell] for cell in cells], dtype=float)


def _from_parts(table: Table, parts: dict[str, int]) -> FloatArray:
    values = {part: _parsed(table, column, to_number) for part, column in parts.items()}
    days = pd.DataFrame({"year": values.get("year", NOMINAL_YEAR), "month": values["month"], "day": values["day"]})
    sound = days["year"].between(1900, 2200) & days["month"].between(1, 12) & days["day"].between(1, 31)
    dates = pd.to_datetime(days[sound], errors="coerce").reindex(days.index)
    clock = 3600 * values.get("hour", np.zeros(len(table))) + 60 * values.get("minute", 0)
    seconds = (dates - _UNIX_EPOCH).dt.total_seconds().to_numpy() + np.where(abs(clock - 45e3) <= 45e3, clock, np.nan)
    return np.column_stack([seconds, seconds, np.full(len(table), np.nan)])


def _from_stamps(table: Table, columns: list[int]) -> tuple[FloatArray, int]:
    options = {column: _parsed(table, column, _stamp) for column in columns}
    dated = [column for column in columns if np.isfinite(options[column][:, :2]).any()] or columns
    column = dated[0]
    stamps = options[column]
    clocks = [other for other in columns if other not in dated]
    if clocks and not np.nansum(stamps[:, :2] % 86400):
        clock = _parsed(table, clocks[0], _time_of_day)
        stamps = np.column_stack([stamps[:, :2] + clock[:, :1], clock[:, 1]])
    named = re.search(r"(?:utc|gmt) ?(?:([+-])(\d\d?)(?::(\d\d)|(\.\d+))?)?", plain(table.label(column)))
    if named and np.isnan(stamps[:, 2]).all():
        hours = int(named[2] or 0) + int(named[3] or 0) / 60 + float(named[4] or 0)
        stamps[:, 2] = -hours if named[1] == "-" else hours
    return stamps, column


def _choose_order(stamps: FloatArray, order: str | None, at: str) -> tuple[FloatArray, list[Doubt]]:
    day_first, month_first = stamps[:, 0], stamps[:, 1]
    if order or np.array_equal(day_first, month_first, equal_nan=True):
        return (month_first if order == "month-first" else day_first), []
    unread = np.isnan(stamps[:, :2]).sum(axis=0)
    if unread[0] != unread[1]:
        return stamps[:, int(np.argmin(unread))], []
    # Both orders parse. The wrong one scatters a run of days over the months.
    spans = np.nanmax(stamps[:, :2], axis=0) - np.nanmin(stamps[:, :2], axis=0)
    chosen = int(np.argmin(spans))
    taken, other = ("day-first", "month-first")[:: 1 - 2 * chosen]
    text = f"{at}: the dates could be day-first or month-first, and were read as {taken}."
    if spans.max() > 3 * spans.min():
        return stamps[:, chosen], [Doubt(f'{text} If that is wrong, set date_order = "{other}".')]
    return stamps[:, chosen], [Doubt(f'{text} Settle it: set date_order = "{taken}" or "{other}".', blocking=True)]


def read_stamps(table: Table, date_order: str | None = None) -> Stamps:
    """The rows' times. Stamps with several UTC offsets are put on the smallest, which is standard time."""
    columns = time_columns(table.names)
    if parts := _part_columns(table.names):
        stamps, column = _from_parts(table, parts), parts["day"]
    else:
        stamps, column = _from_stamps(table, columns)
    seconds, doubts = _choose_order(stamps, date_order, table.at(column))
    has_values = np.array([sum(map(is_number, row)) > 0 for row in table.rows.tail(50).to_numpy()])
    is_data = np.isfinite(seconds)
    is_data[-len(has_values) :] |= has_values
    table = table.without_footer(is_data)
    seconds, offsets = seconds[: len(table)], stamps[: len(table), 2]
    if np.isnan(seconds).any():
        position = int(np.argmax(np.isnan(seconds)))
        shown = " ".join(table.shown(part, position) for part in columns).strip()
        raise InputError(
            f'{table.at(column, position)}: "{shown[:40]}" is not a date and time like the others. '
            "Write it as 2024-03-31 14:30, or remove the row."
        )
    standard = None
    if np.isfinite(offsets).any():
        standard = float(np.nanmin(offsets))
        seconds = seconds - 3600 * np.nan_to_num(offsets - standard)
    hours = [part for part in columns if squeezed(table.names[part]) in _PARTS["hour"]]
    counted = {text_of(cell) for cell in table.cells(hours[0])} if hours else set()
    times = np.round(seconds).astype("int64").astype("datetime64[s]")
    return Stamps(table, times, standard, tuple(doubts), "24" in counted and "0" not in counted)
