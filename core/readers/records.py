"""Weather and dust from any table with a time and columns that we know."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from dustplan.core.errors import InputError
from dustplan.core.readers import quantities as q
from dustplan.core.readers.checks import sensor_doubts
from dustplan.core.readers.columns import Source, find_sources, names_a_value, stations
from dustplan.core.readers.doubts import Doubt
from dustplan.core.readers.dust_sheet import read_dust_sheet
from dustplan.core.readers.formats import epw_table, heading
from dustplan.core.readers.record import Reading, Record
from dustplan.core.readers.times import Stamps, read_stamps, time_columns, with_time
from dustplan.core.readers.values import read_values
from dustplan.core.site.sources import FileEntry
from dustplan.core.tables.numbers import is_number
from dustplan.core.tables.sheets import Sheet
from dustplan.core.tables.table import Table, find_table, squeezed
from dustplan.core.types import FloatArray, TimeArray

_STAMP_SHARE = {"start": 0.0, "middle": 0.5, "end": 1.0}
_DIRECTION = "direction"


def _title(sheet: Sheet) -> str:
    return f"{sheet.file.rpartition('.')[0] or sheet.file} {sheet.name or ''}"


def _table_of(sheet: Sheet, entry: FileEntry) -> Table | None:
    named = {squeezed(name) for name in (entry.column, *entry.columns.model_dump().values()) if name}

    def score(names: tuple[str, ...]) -> int:
        said = [name for name in names if name]
        if not said or said[0].startswith("#") * (len(said) < 2) or sum(map(is_number, said)) > len(said) / 2:
            return 0
        known = sum(q.quantity_of(name) is not None or squeezed(name) in named or names_a_value(name) for name in said)
        return known + 100 * (bool(time_columns(names)) and len(said) > 1) + bool(known) * min(len(said), 20)

    table = epw_table(sheet) or find_table(sheet, score)
    table = table and with_time(table)
    return table if table and (named or find_sources(table, _title(sheet), entry)[0]) else None


def record_tables(sheets: list[Sheet], entry: FileEntry) -> list[tuple[Sheet, Table]]:
    """The sheets with a time and a quantity that we know. One named Weather stands alone."""
    weather = [sheet for sheet in sheets if squeezed(sheet.name or "") == "weather"]
    return [(sheet, table) for sheet in weather or sheets if (table := _table_of(sheet, entry)) is not None]


def _steps_s(table: Table, times: TimeArray) -> tuple[FloatArray, float]:
    """Each row's step and the longest in use. They differ where a logger was set anew part-way."""
    distinct, row = np.unique(times, return_inverse=True)
    gaps = np.diff(distinct).astype(float)
    if not len(gaps):
        raise InputError(f"{table.place} has only one time stamp. A record needs at least two.")
    usual = float(np.quantile(gaps, 0.5, method="lower"))
    if usual > 7 * 86400:
        raise InputError(
            f"{table.place} has a row every {usual / 86400:.0f} days. Give hourly or daily rows, or put monthly means "
            "in [weather.normals]."
        )
    firsts = np.flatnonzero(np.diff(gaps, prepend=-1))
    lengths = np.diff(firsts, append=len(gaps))
    steady = np.repeat(np.where((lengths >= 24) & (gaps[firsts] <= 86400), gaps[firsts], np.nan), lengths)
    steps = pd.Series(np.append(steady, np.nan)).ffill().bfill().fillna(usual).to_numpy()
    return steps[row], float(steps.max())


def _read_all(
    stamps: Stamps, sources: list[Source], entry: FileEntry, steps_s: FloatArray
) -> tuple[dict[str, FloatArray], dict[str, tuple[Source, str]], list[Doubt]]:
    """Each quantity from its first source that has values, then the other dust channels and the wind's direction."""
    table, values, taken, doubts = stamps.table, {}, {}, []
    for source in sources:
        key, unit = source.quantity.key, getattr(entry.units, source.quantity.key)
        if key in taken or unit == "ignore":
            continue
        found = read_values(table, source, unit, stamps.times, steps_s)
        doubts += found.doubts
        if found.unit:
            values[key], taken[key] = found.numbers, (source, found.unit)
    # No cost rests on the rest, so what cannot be read is passed over.
    for source in (own for own in sources if own.quantity is q.DUST and "dust" in taken):
        with suppress(InputError):
            if (kind := q.dust_kind(source.label)) not in values:
                main, unit = taken["dust"]
                values[kind] = (
                    values["dust"]
                    if source is main
                    else read_values(table, source, unit, stamps.times, steps_s).numbers
                )
    for column in (column for column, name in enumerate(table.names) if q.is_wind_direction(name)):
        with suppress(InputError):
            degrees = table.numbers(column)
            values.setdefault(_DIRECTION, np.where((degrees >= 0) & (degrees <= 360), degrees, np.nan))
    return {key: own for key, own in values.items() if np.isfinite(own).any()}, taken, doubts


def _repeat_doubts(stamps: Stamps, frame: pd.DataFrame, choices: dict[str, tuple[str, ...]]) -> list[Doubt]:
    """Rows of one time are averaged, which is right for a repeat and wrong for two stations."""
    table, measured, fix = stamps.table, frame[[key for key in frame if key in q.TITLES]], ""
    if choices:
        name, values = next(iter(choices.items()))
        fix = f' Its "{name}" has {", ".join(values[:6])}. Choose one with where = {{ "{name}" = "{values[0]}" }}.'
    groups = measured.groupby(level=0)
    repeats = int((groups.count().max(axis=1) - 1).clip(lower=0).sum()) if frame.index.has_duplicates else 0
    if not repeats:
        return [Doubt(f"{table.place} joins several stations end to end.{fix}")] if choices else []
    differing = float((groups.max() > groups.min()).any(axis=1).mean())
    text = (
        f"{table.place}, row {table.rows.index[int(np.argmax(frame.index.duplicated()))]}: {repeats:,} time stamps "
        f"come again, and their rows were averaged."
    )
    several = differing > 0.2 or (bool(choices) and differing > 0)
    fix = fix or ' If these are several stations, choose one with where = { column = "value" }.'
    return [Doubt(text + fix * several, blocking=several)]


def _read_table(sheet: Sheet, table: Table, entry: FileEntry) -> Record:
    known, everywhere = heading(table), stations(table)
    stamps = read_stamps(table.where(entry.where), entry)
    table = stamps.table
    sources, doubts = find_sources(table, _title(sheet), entry)
    if not sources:
        raise InputError(f"{table.place}: these rows hold no dust and no weather. Choose others with where.")
    used = np.any([np.ones(len(table), dtype=bool) if own.rows is None else own.rows for own in sources], axis=0)
    steps_s = np.ones(len(table))
    steps_s[used], step_s = _steps_s(table, stamps.times[used])
    values, taken, more = _read_all(stamps, sources, entry, steps_s)
    if not any(np.nansum(np.abs(values[key])) for key in taken if key in values):
        raise InputError(f"{table.place} holds only zeros and gaps. Choose the file with the measurements.")
    stamp = entry.stamp or ("end" if stamps.end_of_interval else known.stamp) or "start"
    shift_s = np.round(_STAMP_SHARE[stamp] * steps_s - known.lag_s * (not entry.stamp))
    frame = pd.DataFrame(values, index=stamps.times - shift_s.astype("timedelta64[s]"))
    doubts += more + _repeat_doubts(stamps, frame, stations(table) if entry.where else everywhere)
    frame = frame[used]
    if steps_s[used].min() < step_s:
        frame.index = pd.DatetimeIndex(frame.index).floor(f"{step_s:.0f}s")
        doubts.append(
            Doubt(f"{table.place} changes its step part-way, so all of it is averaged to {step_s / 60:g} minutes.")
        )
    if frame.index.has_duplicates:
        frame = frame.groupby(level=0).agg({key: "first" if key == _DIRECTION else "mean" for key in frame})
    frame = frame.sort_index()
    names = [own.name for own in sources if own.rows is not None] + [
        name for column, name in enumerate(table.names) if name and column not in stamps.columns
    ]
    offsets = (entry.utc_offset_h, stamps.utc_offset_h, known.utc_offset_h)
    record = Record(
        file=sheet.file,
        starts=frame.index.to_numpy().astype("datetime64[s]"),
        step_s=step_s,
        values={key: frame[key].to_numpy() for key in q.TITLES if key in frame},
        reading=Reading(
            known.format,
            stamp,
            {key: (own.name, unit) for key, (own, unit) in taken.items()},
            tuple(dict.fromkeys(names)),
            everywhere,
        ),
        dust_kind=q.dust_kind(taken["dust"][0].label) if "dust" in frame else None,
        latitude=known.latitude,
        longitude=known.longitude,
        utc_offset_h=next((offset for offset in offsets if offset is not None), None),
        dust_channels={str(kind): frame[kind].to_numpy() for kind in frame if kind not in (*q.TITLES, _DIRECTION)},
        wind_from_deg=frame[_DIRECTION].to_numpy() if _DIRECTION in frame else None,
    )
    return replace(record, doubts=(*map(Doubt, table.notes), *stamps.doubts, *doubts, *sensor_doubts(record)))


def _joined(found: list[tuple[Sheet, Table]]) -> tuple[Sheet, Table]:
    """Sheets with the same columns, as one a month, are one table. Others are passed over, with a note."""
    sheet, table = found[0]
    alike = [own.rows for _, own in found if own.names == table.names]
    if len(alike) > 1:
        table = replace(table, place=f"{sheet.file}, {len(alike)} sheets joined", rows=pd.concat(alike))
    others = ", ".join(f'"{own.name}"' for own, other in found if other.names != table.names)
    return sheet, table.noting(
        f"{table.place} was read, and not {others}. Save those as files of their own."
    ) if others else table


def read_record(sheets: list[Sheet], entry: FileEntry, found: list[tuple[Sheet, Table]] | None = None) -> Record:
    """The weather or dust in a file, as its entry says to read it. `found` spares a second search for its tables."""
    found = found or record_tables(sheets, entry)
    if not found:
        raise InputError(
            f"{sheets[0].file} has no header with a time and a weather or dust column. Name the columns, for example "
            "Time, DNI, WindSpeed, AirTemp, PM10. An index such as AQI is not a concentration."
        )
    record = _read_table(*_joined(found), entry)
    return replace(record, dust_factor=entry.dust_factor or read_dust_sheet(sheets).dust_factor)
