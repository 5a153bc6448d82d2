"""What the lines above a table say of it: SAM and NSRDB, TMY3, EPW, PVGIS, Solargis, Campbell and their like.

All go through the one table reader, so that a file still reads after a spreadsheet has saved it again.
"""

import re
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from dustplan.core.readers.clocks import stated_offset_h
from dustplan.core.tables.numbers import is_number, to_number
from dustplan.core.tables.sheets import Sheet
from dustplan.core.tables.table import Table, headless_table, plain, squeezed, text_of

_NAMED = {
    "latitude": r"lat(itude?)?|breite(ngrad)?",
    "longitude": r"lon(g|gitude?)?|lange(ngrad)?",
    "utc_offset_h": r"time ?zone|tz|utc ?offset",
}
_LIMITS = {"latitude": 90, "longitude": 180, "utc_offset_h": 14}
_EPW_COLUMNS = {
    0: "Year",
    1: "Month",
    2: "Day",
    3: "Hour",
    4: "Minute",
    6: "Dry bulb (C)",
    14: "DNI (W/m2)",
    20: "Wind direction",
    21: "Wind speed (m/s)",
    33: "Rain (mm)",
}


@dataclass(frozen=True)
class Heading:
    """`stamp` is where the format puts a stamp in its interval, and `lag_s` how much later its values were taken."""

    format: str = "table"
    latitude: float | None = None
    longitude: float | None = None
    utc_offset_h: float | None = None
    stamp: str | None = None
    lag_s: float = 0.0


def epw_table(sheet: Sheet) -> Table | None:
    """An EnergyPlus file, with names for its columns."""
    first = [text_of(cell).upper() for cell in sheet.cells.iloc[:12, 0]]
    if "LOCATION" not in first or "DATA PERIODS" not in first or sheet.cells.shape[1] < 22:
        return None
    start = first.index("DATA PERIODS") + 1
    table = headless_table(replace(sheet, cells=sheet.cells.iloc[start:]))
    if table is None:
        return None
    rows = table.rows.copy()
    # Hour 1 with minute 0 or 60 ends at 01:00, and with minute 15 at 00:15.
    rows[4] = [(own or 60) - 60 for own in table.each(4, to_number)]
    names = tuple(_EPW_COLUMNS.get(column, "") for column in range(len(table.names)))
    location = tuple(map(text_of, sheet.cells.iloc[first.index("LOCATION")]))
    return replace(table, names=names, rows=rows, preamble=(location,))


def _possible(found: dict[str, float | None]) -> dict[str, float]:
    return {key: value for key, value in found.items() if value is not None and abs(value) <= _LIMITS[key]}


def _under_names(rows: list[tuple[str, ...]]) -> dict[str, float]:
    """From a row of names and a row of values, as SAM has them."""
    found: dict[str, float | None] = {}
    for names, cells in pairwise(rows):
        for name, cell in zip(names, cells, strict=True):
            for key in (
                key for key, spelt in _NAMED.items() if re.fullmatch(spelt, squeezed(name)) and is_number(cell)
            ):
                found[key] = to_number(cell)
            if squeezed(name) == "utcoffsetseconds" and is_number(cell):
                found["utc_offset_h"] = (to_number(cell) or 0) / 3600
    return _possible(found)


def _in_words(text: str) -> dict[str, float]:
    """From lines such as `Latitude: 37.09 N`."""
    found: dict[str, float | None] = {}
    for key, spelt in _NAMED.items():
        if match := re.search(
            rf"\b(?:{spelt})\b(?: ?\([^)\n]*\))?[ :=]+([+-]?\d+(?:[.,]\d+)?)(?![:\d])°? ?([nsew]\b)?", text
        ):
            number, side = match.groups()[-2:]
            found[key] = float(number.replace(",", ".")) * (-1 if side in ("s", "w") else 1)
    if clock := re.search(r"(time|zone|zeit|hora|heure)[^\n]*(utc|gmt)[^\n]*", text):
        found["utc_offset_h"] = (
            None
            if re.search(r"local|lst", clock[0]) and not re.search(r"(utc|gmt) ?[+-]", clock[0])
            else stated_offset_h(clock[0])
        )
    return _possible(found)


def _in_order(cells: tuple[str, ...], *keys: str) -> dict[str, float]:
    return _possible({key: to_number(cell) for key, cell in zip(keys, cells, strict=False) if is_number(cell)})


def heading(table: Table) -> Heading:
    """The format, place and clock of a table of weather or dust."""
    rows = [row for row in table.preamble if any(row)]
    text, names = plain("\n".join(" ".join(filter(None, row)) for row in rows)), set(map(squeezed, table.names))
    first, found = rows[0] if rows else ("",), Heading()
    if first[0].upper() == "LOCATION" and "drybulbc" in names:
        found, place = Heading("EPW", stamp="end"), _in_order(first[6:], "latitude", "longitude", "utc_offset_h")
    elif {"etrnwm2", "dniwm2"} <= names and rows:
        found, place = Heading("TMY3", stamp="end"), _in_order(rows[-1][3:], "utc_offset_h", "latitude", "longitude")
    elif "latitude" in (place := _under_names(rows)):
        # SAM takes the sun's position at the stated minute, and at mid-hour where there is none.
        found = Heading("SAM", stamp="middle" if "minute" in names else None)
        if "utc_offset_seconds" in text:
            found = Heading("Open-Meteo", stamp="end")
    else:
        place = _in_words(text)
        if lag := re.search(r"irradiance time offset \(h\):? ?(-?\d+(?:[.,]\d+)?)", text):
            found = Heading(
                "PVGIS", stamp="middle", lag_s=float(np.clip(3600 * float(lag[1].replace(",", ".")), -3600, 3600))
            )
        elif "gbn" in names:
            found = Heading("PVGIS", stamp="middle")
        elif re.search(r"^toa5\b", text, re.MULTILINE):
            found, place = Heading("Campbell TOA5", stamp="end"), {}
        elif re.search(r"hour.ending|end of (the )?(interval|period)|alignment:? end", text):
            found = Heading("Solargis" if "solargis" in text else "table", stamp="end")
        elif "solargis" in text:
            found = Heading("Solargis", stamp="start" if re.search(r"alignment:? (start|begin)", text) else "middle")
    return replace(
        found, latitude=place.get("latitude"), longitude=place.get("longitude"), utc_offset_h=place.get("utc_offset_h")
    )
