"""Reflectometer readings as people keep them: a row for each, a column for each mirror, or a column for each date."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from dustplan.core.errors import InputError
from dustplan.core.readers.doubts import Doubt
from dustplan.core.readers.quantities import is_wind_direction, quantity_of, words
from dustplan.core.readers.times import read_stamps, time_columns, with_time
from dustplan.core.readers.values import MISSING_CODES
from dustplan.core.site.sources import FileEntry
from dustplan.core.tables import dates
from dustplan.core.tables.numbers import is_number, to_number
from dustplan.core.tables.sheets import Sheet
from dustplan.core.tables.table import Table, find_table, text_of
from dustplan.core.types import FloatArray

MOST_ROWS = 200_000
_VISIT = pd.Timedelta(minutes=15)
_ROLES = {
    "sd": r"\b(sd|std|stdev|sigma|deviation|desv\w*|ecart|standardabw\w*)\b",
    "count": r"^(n|spots|count|n spots|number of \w+)$",
    "tilt": r"^(mirror )?(tilt|angle|inclina\w+|neigung\w*|angulo|winkel)( angle)?( (deg\w*|grados?))?$",
    "mirror": (
        r"^(mirror|sample|coupon|facet|heliostat|espejo|muestra|faceta|miroir|echantillon|spiegel|probe)( "
        r"(id|name|no|nr|number))?$|^(id|name)$"
    ),
    "zone": r"^(zone|zona|sector)( (id|no|nr|number))?$",
    "group": r"^(group|grupo|groupe|gruppe|stow)( position)?$",
    "spot": r"^(spot|point|punto|punkt|position|repeat|replicate)( (id|no|nr|number|type))?$|^edge$",
    "event": (
        r"^(event|state|status|wash|washed|cleaned|action|phase|evento|estado|lavado|lavage|etat|ereignis|zustand)$"
    ),
    "instrument": r"^(instrument|device|reflectometer|instrumento|appareil|gerat)$",
}
_SPOT = re.compile(r"(spot|point|punto|punkt|reading|r|p|s|rho|reflectance|medida|mesure|messung) ?\d+")
_VALUE = re.compile(r"reflec|reflex|cleanliness|\brho\b|^(r|value|reading|mean|average|valor|valeur|wert)$")
_BESIDE = re.compile(
    r"\b(rh|humid\w*|pres\w*|notes?|comments?|operator|record|row|index|days?|elapsed|incidence|wavelength|"
    r"azimuth|min|max)\b"
)


@dataclass(frozen=True)
class Readings:
    """A row for each cell that was read, and for each row that only notes an event.

    Its columns are `time`, `mirror`, `value` (0 to 1, or NaN) and `row`, and any of `_ROLES` that the file has.
    """

    frame: pd.DataFrame
    table: Table
    utc_offset_h: float | None
    doubts: tuple[Doubt, ...]
    is_cleanliness: bool


def role_of(name: str) -> str | None:
    return next((role for role, spelt in _ROLES.items() if re.search(spelt, words(name))), None)


def _percentless(cell: Any) -> float | None:
    return to_number(cell.strip().rstrip("%°") if isinstance(cell, str) else cell)


def _turned(sheet: Sheet) -> Table | None:
    """A table whose header is dates, as a row for each of its cells."""

    def dated(names: tuple[str, ...]) -> list[int]:
        return [
            at
            for at, name in enumerate(names)
            if name and not is_number(name) and np.isfinite(dates.stamp(name)[:2]).any()
        ]

    table = find_table(
        sheet,
        lambda names: len(found) if len(found := dated(names)) > max(1, sum(map(is_number, names))) and found[0] else 0,
    )
    if table is None:
        return None
    columns = dated(table.names)
    labels = list(range(columns[0]))
    names = [table.names[own] if role_of(table.names[own]) or own else "Mirror" for own in labels]
    rows = [
        table.rows[[*labels, own]].set_axis(range(len(labels) + 1), axis=1).assign(time=table.names[own])
        for own in columns
    ]
    frame = pd.concat(rows).set_axis(range(len(labels) + 2), axis=1).astype(object)
    return Table(
        table.place, (*names, "Reflectance", "Time"), ("",) * frame.shape[1], frame, table.preamble, table.notes
    )


def _header_score(names: tuple[str, ...]) -> int:
    said = [name for name in names if name]
    if len(said) < 2 - (len(names) > len(said) and not names[0]) or (
        not time_columns(names) and any(map(is_number, said))
    ):
        return 0
    return len(said) + 100 * bool(time_columns(names))


def _value_columns(table: Table) -> list[int]:
    skipped = time_columns(table.names)
    found = [
        column
        for column, name in enumerate(table.names)
        if name
        and column not in skipped
        and not (role_of(name) or quantity_of(name) or is_wind_direction(name) or _BESIDE.search(words(name)))
        if table.share_of(column, lambda cell: _percentless(cell) is not None) > 0.5
    ]
    spots, named = (
        [own for own in found if test(words(table.names[own]))] for test in (_SPOT.fullmatch, _VALUE.search)
    )
    if "mirror" in map(role_of, table.names) or "zone" in map(role_of, table.names):
        return spots or named[:1] or found
    return (
        named
        if named and len(named) == len(found)
        else [own for own in found if not re.fullmatch("mean|average", words(table.names[own]))] or found
    )


def readings_table(sheet: Sheet) -> Table | None:
    """The sheet's table, if it has a time and readings or events."""
    if len(sheet.cells) > MOST_ROWS:
        return None
    table = find_table(sheet, _header_score)
    table = (table and with_time(table)) or _turned(sheet)
    return table if table and (_value_columns(table) or "event" in map(role_of, table.names)) else None


def looks_like_readings(table: Table) -> bool:
    """By a name, or else by numbers that only a mirror's reflectance would have."""
    columns = _value_columns(table)
    if (
        _tilt_row(table)[1]
        or any(re.search("reflec|reflex|cleanliness", words(table.names[own])) for own in columns)
        or (columns and "tilt" in map(role_of, table.names))
    ):
        return True
    if any(quantity_of(name) for name in table.names) and len(columns) < 2:
        return False

    def is_likely(cell: Any) -> bool:
        return 0.6 <= (number := _percentless(cell) or 0) <= 1.01 or 60 <= number <= 101

    return all(table.share_of(column, is_likely) > 0.8 for column in columns)


def _tilt_row(table: Table) -> tuple[Table, dict[int, float]]:
    """A row named Tilt among the first, which gives each column's."""
    for position, row in enumerate(table.rows.head(4).to_numpy()):
        if role_of(next((text for cell in row if (text := text_of(cell))), "")) == "tilt":
            tilts = {column: number for column, cell in enumerate(row) if (number := _percentless(cell)) is not None}
            return table.keep(np.arange(len(table)) != position), tilts
    return table, {}


def _shares(table: Table, column: int) -> tuple[FloatArray, int]:
    """From 0 to 1, and what they were divided by."""
    values = table.numbers(column, "%")
    values[np.isin(values, (*MISSING_CODES, 999))] = np.nan
    scale = 100 if np.isfinite(values).any() and np.nanmedian(values) > 1.5 else 1
    if (wrong := (values / scale <= 0.02) | (values / scale > 1.05)).any():
        position = int(np.argmax(wrong))
        raise InputError(
            f"{table.at(column, position)}: {table.shown(column, position)} is not a reflectance out of {scale}. "
            f"Correct it, or empty the cell."
        )
    return values / scale, scale


def _filled_down(table: Table) -> Table:
    """People write a date or a mirror once, above the rows that share it."""
    rows = table.rows.copy()
    for column in (
        *time_columns(table.names),
        *(
            at
            for at, name in enumerate(table.names)
            if role_of(name) == "mirror" and "zone" not in map(role_of, table.names)
        ),
    ):
        has_numbers = np.array([any(_percentless(cell) for cell in row if text_of(cell)) for row in rows.to_numpy()])
        rows[column] = rows[column].mask((rows[column] == "") & has_numbers).ffill().fillna("").astype(object)
    return replace(table, rows=rows)


def read_readings(table: Table, entry: FileEntry) -> Readings:
    """One row for each reading, whichever way the table lays them out."""
    table, tilts = _tilt_row(table.where(entry.where))
    if not len(table):
        raise InputError(f"{table.place} has no readings. Add them under the header.")
    stamps = read_stamps(_filled_down(table), entry)
    table, shared = stamps.table, pd.DataFrame({"time": stamps.times, "row": stamps.table.rows.index})
    for column, name in enumerate(table.names):
        if (role := role_of(name)) and role not in shared:
            numeric = role in ("sd", "count", "tilt")
            shared[role] = table.numbers(column, "%°") if numeric else table.each(column, text_of, object)
            shared.attrs[role] = words(name)
    columns, parts = _value_columns(table), []
    by_row = "mirror" in shared or "zone" in shared
    for column in columns:
        name = table.names[column]
        if (
            not by_row
            and table.names.count(name) > 1
            and not np.all(np.diff([at for at in columns if table.names[at] == name]) == 1)
        ):
            raise InputError(f"{table.at(column)} comes twice. Give each mirror its own name.")
        part = shared.copy()
        part["value"], part["scale"] = _shares(table, column)
        if "sd" in part:
            part["sd"] /= part["scale"]
        if not by_row:
            is_spot = re.fullmatch(r"(spot|point|punto|punkt|reading) \d+", words(name))
            part["mirror"] = (
                "Mirror"
                if is_spot
                else re.sub(r"[ _]*[(\[]%[)\]]|[ _-]+(spot|point)[ _]?\d+$", "", name, flags=re.IGNORECASE)
            )
        parts.append(part.assign(tilt=tilts[column]) if column in tilts else part)
    frame = pd.concat(parts or [shared.assign(value=np.nan)], ignore_index=True)
    frame.attrs = shared.attrs
    if "mirror" not in frame:
        frame["mirror"] = "Zone " + frame["zone"] if "zone" in frame else "Mirror"
    is_cleanliness = any("cleanliness" in words(table.names[column]) for column in columns)
    return Readings(frame, table, stamps.utc_offset_h, (*map(Doubt, table.notes), *stamps.doubts), is_cleanliness)


def visits(frame: pd.DataFrame) -> "pd.Series[pd.Timestamp]":
    """Each reading's time, as that of the first spot of its visit: a meter stamps every spot on its own."""
    ordered = frame.sort_values("time", kind="stable")
    is_new = ~(ordered.groupby("mirror")["time"].diff() < _VISIT)
    return ordered["time"].where(is_new).groupby(ordered["mirror"]).ffill().reindex(frame.index)
