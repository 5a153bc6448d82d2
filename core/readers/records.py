"""Weather and dust over time: SAM's weather CSV, and any table with a time and columns that we know."""

from contextlib import suppress
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal

import numpy as np
import pandas as pd

from dustplan.core.errors import InputError
from dustplan.core.readers import quantities as q
from dustplan.core.readers.doubts import Doubt
from dustplan.core.readers.dust_sheet import read_dust_sheet
from dustplan.core.readers.numbers import to_number
from dustplan.core.readers.sheets import Sheet
from dustplan.core.readers.table import Table, find_table, squeezed
from dustplan.core.readers.times import Stamps, read_stamps, time_columns
from dustplan.core.site.sources import FileEntry
from dustplan.core.types import FloatArray, TimeArray

_STAMP_SHARE = {"start": 0.0, "middle": 0.5, "end": 1.0}
_SAM_KEYS = {
    "latitude": ("latitude", "lat"),
    "longitude": ("longitude", "lon", "long"),
    "utc_offset_h": ("timezone", "tz"),
}


@dataclass(frozen=True)
class Record:
    """Means over intervals of `step_s` that begin at `starts`, in rising order; NaN where missing.

    `values` may hold `dni` (W/m²), `wind` (m/s), `temperature` (°C), `rain` (mm/h) and `dust` (µg/m³,
    before `dust_factor`). `read_as` says which column and unit each came from.
    """

    file: str
    starts: TimeArray
    step_s: float
    values: dict[str, FloatArray]
    read_as: dict[str, str] = field(default_factory=dict)
    dust_kind: str | None = None
    dust_columns: tuple[str, ...] = ()
    dust_factor: float = 1.0
    latitude: float | None = None
    longitude: float | None = None
    utc_offset_h: float | None = None
    doubts: tuple[Doubt, ...] = ()
    dust_channels: dict[str, FloatArray] = field(default_factory=dict)  # every kind that the file has
    wind_from_deg: FloatArray | None = None

    @property
    def kind(self) -> Literal["weather", "dust"]:
        return "dust" if "dust" in self.values and self.values.keys() <= {"dust", "rain"} else "weather"


def find_record_table(sheets: list[Sheet], entry: FileEntry) -> Table | None:
    """The first sheet with a time and a quantity that we know; a sheet named Weather goes first."""

    def score(names: tuple[str, ...]) -> int:
        chosen = entry.column is not None and squeezed(entry.column) in map(squeezed, names)
        return (chosen + sum(q.quantity_of(name) is not None for name in names)) * bool(time_columns(names))

    for sheet in sorted(sheets, key=lambda sheet: squeezed(sheet.name or "") != "weather"):
        if (table := find_table(sheet, score)) is not None:
            return table
    return None


def _sam_location(table: Table) -> dict[str, float]:
    """The place and clock from the two rows that open a SAM weather file."""
    rows = [row for row in table.preamble if any(row)]
    found = {}
    for names, cells in pairwise(rows):
        for name, cell in zip(names, cells, strict=True):
            number = to_number(cell)
            for key, spellings in _SAM_KEYS.items():
                if squeezed(name) in spellings and number is not None and abs(number) <= 180:
                    found[key] = number
    return found


def _choose_columns(table: Table, wanted: str | None) -> tuple[dict[str, int], list[Doubt]]:
    candidates: dict[str, list[int]] = {}
    for column, name in enumerate(table.names):
        if quantity := q.quantity_of(name):
            candidates.setdefault(quantity.key, []).append(column)
    candidates.get("dust", []).sort(key=lambda column: q.dust_preference(table.names[column]))
    doubts = []
    if wanted is not None:
        column = table.find(wanted)
        quantity = q.quantity_of(table.names[column])
        if quantity is None:
            text = "names no kind of dust, so it counts as TSP. If it is not, put PM10 or the like in its name."
            doubts.append(Doubt(f"{table.at(column)} {text}"))
        candidates[(quantity or q.DUST).key] = [column]
    for quantity in q.QUANTITIES:
        names = [f'"{table.names[column]}"' for column in candidates.get(quantity.key, [])]
        if len(names) > 1:
            text = f"{quantity.title} is taken from {names[0]}, not {' or '.join(names[1:])}."
            doubts.append(Doubt(f'{table.place}: {text} To change that, set column = "…".'))
    return {key: columns[0] for key, columns in candidates.items()}, doubts


def _step_s(stamps: Stamps) -> float:
    gaps = np.diff(np.unique(stamps.times)).astype(float)
    if not len(gaps):
        raise InputError(f"{stamps.table.place} has only one time stamp. A record needs at least two.")
    step_s = float(np.quantile(gaps, 0.5, method="lower"))
    if step_s > 7 * 86400:
        raise InputError(
            f"{stamps.table.place} has a row every {step_s / 86400:.0f} days. Give hourly or daily rows, or put "
            "monthly means in [weather.normals]."
        )
    return step_s


def _stamp_position(stamps: Stamps, is_sam: bool) -> str:
    if stamps.counts_hours_from_one:
        return "end"
    # SAM takes the sun's position at the stated minute, and at mid-hour where there is none.
    return "middle" if is_sam and "minute" in map(squeezed, stamps.table.names) else "start"


def _one_row_per_time(stamps: Stamps, values: dict[str, FloatArray]) -> tuple[pd.DataFrame, list[Doubt]]:
    frame = pd.DataFrame(values, index=stamps.times)
    repeated = frame.index.duplicated()
    if not repeated.any():
        return frame.sort_index(), []
    groups = frame.groupby(level=0)
    differing = float((groups.max() > groups.min()).any(axis=1).mean())
    row = stamps.table.rows.index[int(np.argmax(repeated))]
    text = f"{stamps.table.place}, row {row}: {repeated.sum():,} time stamps come again, and their rows were averaged."
    if differing > 0.2:
        text += ' If these are several stations, choose one with where = { column = "value" }.'
    return groups.mean(), [Doubt(text, blocking=differing > 0.2)]


def _extras(table: Table, dust_unit: str | None) -> dict[str, FloatArray]:
    """The wind's direction and each dust channel. No cost rests on them, so one that cannot be read is passed over."""
    found: dict[str, FloatArray] = {}
    for column, name in enumerate(table.names):
        with suppress(InputError):
            if q.is_wind_direction(name):
                degrees = table.numbers(column)
                found.setdefault("direction", np.where((degrees >= 0) & (degrees <= 360), degrees, np.nan))
            elif q.quantity_of(name) is q.DUST:
                found.setdefault(q.dust_kind(name), q.read_quantity(table, column, q.DUST, dust_unit)[0])
    return {key: values for key, values in found.items() if np.isfinite(values).any()}


def read_record(sheets: list[Sheet], entry: FileEntry) -> Record:
    """The weather or dust in a file, as its entry says to read it."""
    file = sheets[0].file
    table = find_record_table(sheets, entry)
    if table is None:
        raise InputError(
            f"{file} has no header with a time and a weather or dust column. Name the columns, for example "
            "Time, DNI, WindSpeed, AirTemp, PM10."
        )
    stamps = read_stamps(table.where(entry.where), entry.date_order)
    table, step_s, location = stamps.table, _step_s(stamps), _sam_location(table)
    columns, doubts = _choose_columns(table, entry.column)
    values, read_as, units = {}, {}, {}
    for quantity in q.QUANTITIES:
        if (column := columns.get(quantity.key)) is None:
            continue
        numbers, unit, more = q.read_quantity(table, column, quantity, getattr(entry.units, quantity.key))
        doubts += more
        if np.isfinite(numbers).any():
            values[quantity.key] = numbers * (3600 / step_s if quantity is q.RAIN and unit != "mm/h" else 1)
            units[quantity.key] = unit
            read_as[quantity.key] = f'"{table.names[column]}" in {unit}'
    if not any(np.nansum(np.abs(numbers)) for numbers in values.values()):
        raise InputError(f"{table.place} holds only zeros and gaps. Choose the file with the measurements.")
    frame, more = _one_row_per_time(stamps, values)
    extras = pd.DataFrame(_extras(table, units.get("dust")), index=stamps.times).groupby(level=0).first()
    share = _STAMP_SHARE[entry.stamp or _stamp_position(stamps, "latitude" in location)]
    offsets = (entry.utc_offset_h, stamps.utc_offset_h, location.get("utc_offset_h"))
    return Record(
        file=file,
        starts=frame.index.to_numpy().astype("datetime64[s]") - np.timedelta64(round(share * step_s), "s"),
        step_s=step_s,
        values={key: frame[key].to_numpy() for key in values},
        read_as=read_as,
        dust_kind=q.dust_kind(table.names[columns["dust"]]) if "dust" in values else None,
        dust_columns=tuple(name for name in table.names if q.quantity_of(name) is q.DUST),
        dust_factor=entry.dust_factor or read_dust_sheet(sheets).dust_factor,
        latitude=location.get("latitude"),
        longitude=location.get("longitude"),
        utc_offset_h=next((offset for offset in offsets if offset is not None), None),
        doubts=(*map(Doubt, table.notes), *stamps.doubts, *doubts, *more),
        dust_channels={kind: extras[kind].to_numpy() for kind in map(str, extras.columns) if kind != "direction"},
        wind_from_deg=extras["direction"].to_numpy() if "direction" in extras else None,
    )
