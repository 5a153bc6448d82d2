"""The time of each row of a table: one column, a date and a time, or year, month, day and hour."""

import re
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from dustplan.core.errors import InputError
from dustplan.core.readers.clocks import on_standard_time, stated_offset_h
from dustplan.core.readers.doubts import Doubt
from dustplan.core.site.sources import FileEntry
from dustplan.core.tables import dates
from dustplan.core.tables.dates import DAY_S
from dustplan.core.tables.numbers import is_number, to_number
from dustplan.core.tables.table import Table, plain, squeezed, text_of
from dustplan.core.types import FloatArray, TimeArray
from dustplan.core.year import NOMINAL_YEAR

_PARTS = {
    "year": "year|yr|yyyy|ano|anio|annee|an|jahr",
    "month": "month|mo|mon|mes|mois|monat",
    "day": "day|dy|dd|dia|jour|tag",
    "day of year": "doy|dayofyear|jday|julianday|yday",
    "hour": "hour|hr|hh|hora|heure|stunde|hourending|hhmm",
    "minute": "minute|min|mn|mi|minuto",
}
_STAMP_NAME = re.compile(
    r"(local|utc|start|end|reading|measurement|sample|observation|valid|mess|period|from|to)?"
    r"(datetime|timestamp|date|time|fecha|datum|zeit|uhrzeit|horodat|heure|hora|tiempo)"
    r"(?!zone|step|series|offset|spent|lapse).*"
    r"|utc|gmt|ts|start|observationperiod|period(start|end)"
)
_END = re.compile(r"\b(end|ending|to|fin|ende|bis)\b|(^|time|date|period|hour)end|dateto$")


@dataclass(frozen=True)
class Stamps:
    """Each row's time stamp, on one clock. `table` has lost its footer and lines up with `times`."""

    table: Table
    times: TimeArray
    utc_offset_h: float | None
    doubts: tuple[Doubt, ...]
    columns: tuple[int, ...]
    end_of_interval: bool = False  # by their name, or as they run to 24:00


def _bare(name: str) -> str:
    return squeezed(re.sub(r"[(\[].*", "", name))


def _part_columns(names: tuple[str, ...]) -> dict[str, int]:
    found: dict[str, int] = {}
    for column, name in enumerate(map(_bare, names)):
        for part, spelt in _PARTS.items():
            if re.fullmatch(spelt, name):
                found.setdefault(part, column)
    if "day" in found and "month" not in found and not _stamp_columns(names)[1:]:
        found.setdefault("day of year", found.pop("day"))
    return found if {"month", "day"} <= found.keys() or "day of year" in found else {}


def _stamp_columns(names: tuple[str, ...]) -> list[int]:
    found = [column for column, name in enumerate(names) if _STAMP_NAME.fullmatch(squeezed(name))]
    # NREL's stations name the clock's column for its zone, right after the date.
    found += [
        at
        for at, name in enumerate(names)
        if at and re.fullmatch("[ECMPHL]ST", name) and names[at - 1].startswith(("DATE", "DOY"))
    ]
    return sorted(found, key=lambda column: bool(_END.search(plain(names[column]))))


def time_columns(names: tuple[str, ...]) -> list[int]:
    """The columns that tell the time, by their names."""
    stamps = _stamp_columns(names)
    hours = [
        column for column, name in enumerate(names) if re.fullmatch(f"{_PARTS['hour']}|{_PARTS['minute']}", _bare(name))
    ]
    return list(dict.fromkeys([*stamps, *_part_columns(names).values(), *hours * bool(stamps)]))


def _holds_dates(table: Table, column: int, as_text: bool = False) -> bool:
    def is_date(cell: Any) -> bool:
        return not (as_text and is_number(cell)) and bool(
            np.isfinite(dates.stamp(_unpacked(cell, table.label(column)))[:2]).any()
        )

    return table.keep(np.arange(len(table)) < 40).share_of(column, is_date) > 0.4


def with_time(table: Table) -> Table | None:
    """The table if it has a time, which may be a column of dates under any name or none."""
    if time_columns(table.names):
        return table
    for column, name in enumerate(table.names[:4]):
        if _holds_dates(table, column, as_text=True):
            return replace(table, names=(*table.names[:column], f"Time {name}".strip(), *table.names[column + 1 :]))
    return None


def _unpacked(cell: Any, label: str) -> Any:
    """A date whose header says YYMMDD, with its century."""
    text = text_of(cell)
    return f"20{text.zfill(6)}" if re.search(r"\b(yy|aa)mmdd", label, re.IGNORECASE) and text.isdigit() else cell


def _stamps(table: Table, column: int) -> FloatArray:
    """Rows × what `dates.stamp` gives. A long record repeats its dates and its times of day, so each is read once."""
    cells, label = table.cells(column), table.label(column)
    whole = cache(lambda cell: dates.stamp(_unpacked(cell, label)))
    middle = cells[len(cells) // 2]
    split = (
        re.fullmatch(r"[\d./-]{8,10}([ T])\d\d?:.*", middle) if isinstance(middle, str) and len(cells) > 2000 else None
    )
    if not split:
        return np.asarray(table.each(column, whole))
    found = np.empty((len(cells), 4))
    clock = cache(lambda text: dates.clock(text.lower()) or (np.nan, np.nan))
    for first in range(0, len(cells), 200_000):
        halves = [str(cell).partition(split[1]) for cell in cells[first : first + 200_000]]
        for part, parse, columns in ((0, lambda text: whole(text)[:2], slice(0, 2)), (2, clock, slice(2, 4))):
            codes, distinct = pd.factorize(np.array([half[part] for half in halves], dtype=object))
            found[first : first + len(halves), columns] = np.array(list(map(parse, distinct)))[codes]
    for position in np.flatnonzero(np.isnan(found[:, :2]).all(axis=1) | np.isnan(found[:, 2])):
        found[position] = whole(cells[position])
    return found


def _clock_of(table: Table, columns: list[int]) -> FloatArray:
    """Rows × seconds of the day and hours from UTC, from a time of day or from hours and minutes."""
    if not columns:
        return np.tile([0, np.nan], (len(table), 1))
    column, cells = columns[0], table.distinct(columns[0])[1]
    numbers = [number for cell in cells if (number := to_number(cell)) is not None and number >= 0]
    found = table.each(column, dates.time_of_day)
    if len(numbers) > len(cells) / 2 and max(numbers) > 1:
        counted = table.each(column, lambda cell: to_number(cell))
        found[:, 0] = 3600 * counted if max(numbers) <= 25 else 3600 * (counted // 100) + 60 * (counted % 100)
    minutes = [own for own in columns[1:] if re.fullmatch(_PARTS["minute"], _bare(table.names[own]))]
    if minutes and not np.nansum(found[:, 0] % 3600):
        found[:, 0] += 60 * table.each(minutes[0], to_number)
    found[~(abs(found[:, 0] - 45e3) <= 45e3), 0] = np.nan
    return np.asarray(found)


def _days_of(table: Table, parts: dict[str, int]) -> FloatArray:
    values = {
        part: table.each(column, to_number) for part, column in parts.items() if part in ("year", "day", "day of year")
    }
    year = values.get("year", np.full(len(table), float(NOMINAL_YEAR)))
    year = np.where(year < 100, year + np.where(year < 70, 2000, 1900), year)
    month, day = np.ones(len(table)), values.get("day of year", np.zeros(0))
    if "month" in parts and "day" in parts:
        month, day = (
            table.each(parts["month"], lambda cell: dates.month_number(plain(text_of(cell))[:9])),
            values["day"],
        )
    if "year" not in values and ((day == 366) | ((month == 2) & (day == 29))).any():
        year = year + 2  # a leap year
    sound = (abs(year - 2050) <= 150) & (abs(month - 6.5) < 6) & (day >= 1) & (day <= 366)
    first = np.where(sound, 12 * (year - 1970) + month - 1, 0).astype(int).astype("datetime64[M]")
    days = first.astype("datetime64[D]") + np.where(sound, day - 1, 0).astype(int)
    sound &= (days.astype("datetime64[M]") == first) | ("day" not in parts)
    return np.where(sound, days.astype(float) * DAY_S, np.nan)


def _read_columns(table: Table) -> tuple[FloatArray, list[int]]:
    """Rows × what `dates.stamp` gives, and the columns that it came from."""
    columns, parts = time_columns(table.names), _part_columns(table.names)
    named = _stamp_columns(table.names)
    dated = [column for column in [*named, *columns] if column not in parts.values() and _holds_dates(table, column)]
    dated += [own for own in [parts.get("day of year")] if own is not None and _holds_dates(table, own, as_text=True)]
    calendar = [own for part, own in parts.items() if part not in ("hour", "minute")]
    clocks = [column for column in columns if column not in (*dated, *calendar)]
    # HR is also relative humidity, and Min a minimum.
    clocks = [
        own
        for own in clocks
        if _bare(table.names[own]) != "hr" or not table.share_of(own, lambda cell: (to_number(cell) or 0) > 24)
    ]
    minutes = [own for own in clocks if re.fullmatch(_PARTS["minute"], _bare(table.names[own]))]
    clocks = [own for own in clocks if own not in minutes]
    clocks += [own for own in minutes if clocks and own > clocks[0]]
    if parts and not dated:
        days = _days_of(table, parts)
        return np.column_stack([days, days, _clock_of(table, clocks)]), calendar + clocks[:2]
    column = (dated or columns)[0]
    stamps, clocks = _stamps(table, column), [own for own in clocks if own != column]
    if clocks and not np.nansum(stamps[:, 2]):
        stamps[:, 2:] = _clock_of(table, clocks)
        return stamps, [column, clocks[0]]
    return stamps, [column]


def _choose_order(stamps: FloatArray, order: str | None, at: str) -> tuple[FloatArray, list[Doubt]]:
    day_first, month_first = stamps[:, 0], stamps[:, 1]
    if order or np.array_equal(day_first, month_first, equal_nan=True):
        return (month_first if order == "month-first" else day_first), []
    unread = np.isnan(stamps[:, :2]).sum(axis=0)
    if unread[0] != unread[1]:
        return stamps[:, int(np.argmin(unread))], []
    # Both orders parse. The wrong one scatters a run of days over the months.
    spans = np.nanmax(stamps[:, :2], axis=0) - np.nanmin(stamps[:, :2], axis=0) + DAY_S
    chosen = int(np.argmin(spans))
    taken, other = ("day-first", "month-first")[:: 1 - 2 * chosen]
    text = f"{at}: the dates could be day-first or month-first, and were read as {taken}."
    if spans.max() > 3 * spans.min():
        return stamps[:, chosen], [Doubt(f'{text} If that is wrong, set date_order = "{other}".')]
    return stamps[:, chosen], [Doubt(f'{text} Settle it: set date_order = "{taken}" or "{other}".', blocking=True)]


def _stated_order(table: Table, column: int) -> str | None:
    label = plain(table.label(column))
    if re.search(r"(?<!y\W)mm?\Wdd?\Wyy", label):
        return "month-first"
    dotted = re.match(r"\d\d?\.\d\d?\.\d", table.shown(column, 0))  # nobody writes the month first with dots
    return "day-first" if dotted or re.search(r"(dd?|jj|tt)\Wmm?\W(yy|aa|jj)", label) else None


def read_stamps(table: Table, entry: FileEntry) -> Stamps:
    """The rows' times, in the standard time of the file's own clock."""
    stamps, columns = _read_columns(table)
    days, doubts = _choose_order(stamps, entry.date_order or _stated_order(table, columns[0]), table.at(columns[0]))
    seconds, is_data = days + stamps[:, 2], np.isfinite(days + stamps[:, 2])
    # A last row that is as full as the others, with a number in it, is damaged data and no footer.
    head, tail = table.rows.head(50).to_numpy(), table.rows.tail(50).to_numpy()
    is_full = (tail != "").sum(axis=1) >= np.median((head != "").sum(axis=1))
    is_data[-len(tail) :] |= is_full & [any(map(is_number, row)) for row in tail]
    table = table.without_footer(is_data)
    seconds, stamps = seconds[: len(table)], stamps[: len(table)]
    if np.isnan(seconds).any():
        position = int(np.argmax(np.isnan(seconds)))
        shown = " ".join(table.shown(part, position) for part in columns).strip()
        raise InputError(
            f'{table.at(columns[0], position)}: "{shown[:40]}" is not a date and time like the others. '
            "Write it as 2024-03-31 14:30, or remove the row."
        )
    labels = " ".join(plain(table.label(column)) for column in columns)
    offsets_h = stamps[:, 3] if np.isfinite(stamps[:, 3]).any() else stated_offset_h(labels)
    times, standard_h, more = on_standard_time(seconds, offsets_h, entry.time_zone, table.at(columns[0]))
    to_midnight = stamps[:, 2].max() == DAY_S and stamps[:, 2].min() > 0
    return Stamps(table, times, standard_h, (*doubts, *more), tuple(columns), to_midnight or bool(_END.search(labels)))
