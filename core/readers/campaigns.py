"""Reflectometer campaigns, in the workbook format of `mirror-soiling-data` (Picotti et al. 2023)."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from dustplan.core.errors import InputError
from dustplan.core.readers.doubts import Doubt
from dustplan.core.readers.dust_sheet import DustSizes, named_sheet, read_dust_sheet
from dustplan.core.readers.numbers import is_number
from dustplan.core.readers.quantities import MISSING_CODES
from dustplan.core.readers.records import Record, find_record_table, read_record
from dustplan.core.readers.sheets import Sheet
from dustplan.core.readers.table import Table, find_table, squeezed
from dustplan.core.readers.times import read_stamps, time_columns
from dustplan.core.site.sources import FileEntry
from dustplan.core.types import FloatArray, TimeArray

READINGS_SHEET = "Reflectance_Average"
_FACING = {"N": "north", "E": "east", "S": "south", "W": "west"}


@dataclass(frozen=True)
class Campaign:
    """Test mirrors read over some days. Arrays are times × mirrors, with NaN for a reading not taken.

    A tilt holds from its time in `tilt_times` until the next.
    """

    file: str
    mirrors: tuple[str, ...]
    times: TimeArray
    reflectance: FloatArray
    spot_sd: FloatArray
    tilt_times: TimeArray
    tilts_deg: FloatArray
    weather: Record | None
    sizes: DustSizes
    doubts: tuple[Doubt, ...] = ()
    spots: int | FloatArray = 9  # that each reading is the mean of

    @property
    def first_reflectance(self) -> FloatArray:
        """Each mirror's first reading, which counts as clean."""
        return np.asarray(pd.DataFrame(self.reflectance).bfill().to_numpy()[0])

    @property
    def usual_tilt_deg(self) -> FloatArray:
        """Each mirror's median tilt, by which results are grouped."""
        return np.asarray(np.round(np.median(self.tilts_deg, axis=0), 1))

    @property
    def facing(self) -> tuple[str | None, ...]:
        """The compass side in each mirror's name (`ON_…` faces north), where it has one."""
        sides = [re.match(r"O([NESW])_", name, re.IGNORECASE) for name in self.mirrors]
        return tuple(_FACING[side[1].upper()] if side else None for side in sides)


@dataclass(frozen=True)
class _MirrorSheet:
    table: Table
    values: pd.DataFrame  # times × mirror names, in the sheet's row order
    columns: dict[str, int]
    doubts: tuple[Doubt, ...]

    def of(self, mirror: str) -> "pd.Series[float] | None":
        """By name, never by position: the sheets of one workbook order their mirrors differently."""
        name = next((own for own in self.columns if squeezed(own) == squeezed(mirror)), None)
        return None if name is None else self.values[name].groupby(level=0).mean().dropna()

    def refuse(self, wrong: pd.DataFrame, advice: str) -> None:
        if wrong.to_numpy().any():
            position, mirror = np.argwhere(wrong.to_numpy())[0]
            column = list(self.columns.values())[mirror]
            raise InputError(f"{self.table.at(column, position)}: {self.table.shown(column, position)} {advice}")


def _mirror_sheet(sheet: Sheet, entry: FileEntry, clock_h: float | None) -> _MirrorSheet:
    table = find_table(sheet, lambda names: bool(time_columns(names)) * sum(map(bool, names)))
    if table is None:
        raise InputError(f"{sheet.place} has no Time column. Start with Time, then give one column per mirror.")
    stamps = read_stamps(table, entry.date_order)
    table, times, columns = stamps.table, stamps.times, {}
    if clock_h is not None and stamps.utc_offset_h is not None:
        times = times + np.timedelta64(round(3600 * (clock_h - stamps.utc_offset_h)), "s")
    for column, name in enumerate(table.names):
        has_numbers = any(is_number(str(cell).strip("%° ")) for cell in table.cells(column))
        if name and has_numbers and column not in time_columns(table.names):
            if name in columns:
                raise InputError(f"{table.at(column)} comes twice. Give each mirror its own name.")
            columns[name] = column
    values = pd.DataFrame({name: table.numbers(column, "%") for name, column in columns.items()}, index=times)
    doubts = (*map(Doubt, table.notes), *stamps.doubts)
    return _MirrorSheet(table, values.mask(values.isin(MISSING_CODES)), columns, doubts)


def _tilt_history(mirror: str, tilts: _MirrorSheet | None, file: str) -> tuple["pd.Series[float]", list[Doubt]]:
    history = tilts.of(mirror) if tilts else None
    if history is not None:
        return history, []
    named = re.search(r"(?:^|[_ ])T(\d{1,3})(?:$|[_ ])", mirror, re.IGNORECASE)
    if not named or int(named[1]) > 180:
        raise InputError(f'{file}, sheet "Tilts": the mirror "{mirror}" has no tilt. Add a column of that name.')
    text = f'{file}, sheet "Tilts" has no column "{mirror}", so its tilt of {int(named[1])}° comes from its name.'
    return pd.Series([float(named[1])], index=np.array([0], dtype="datetime64[s]")), [Doubt(text)]


def read_campaign(sheets: list[Sheet], entry: FileEntry) -> Campaign:
    """A workbook with `Reflectance_Average` and `Tilts`; `Weather`, `Reflectance_Sigma` and `Dust` may be there."""
    file = sheets[0].file
    if named_sheet(sheets, READINGS_SHEET) is None:
        raise InputError(
            f'{file} is not a campaign: it has no sheet "{READINGS_SHEET}". Use a workbook with the sheets '
            f"{READINGS_SHEET}, Tilts and Weather."
        )
    has_weather = named_sheet(sheets, "Weather") or find_record_table(sheets, entry)
    weather = read_record(sheets, entry) if has_weather else None
    readings, tilts, spots = (
        _mirror_sheet(sheet, entry, weather.utc_offset_h if weather else None) if sheet else None
        for sheet in (named_sheet(sheets, name) for name in (READINGS_SHEET, "Tilts", "Reflectance_Sigma"))
    )
    assert readings is not None
    if not readings.columns:
        raise InputError(f"{readings.table.place} has no readings. Give one column of reflectance per mirror.")
    scale = 100 if readings.values.stack().median() > 1.5 else 1
    share = readings.values / scale
    readings.refuse(
        (share <= 0.02) | (share > 1.02), f"is not a reflectance out of {scale}. Correct it, or empty the cell."
    )
    if tilts:
        tilts.refuse((tilts.values < 0) | (tilts.values > 180), "is not a tilt. Give degrees from 0 (face up) to 180.")
    reflectance = share.groupby(level=0).mean().dropna(how="all")
    mirrors = tuple(readings.columns)
    histories = [_tilt_history(mirror, tilts, file) for mirror in mirrors]
    tilt_table = pd.concat([history for history, _ in histories], axis=1, sort=True).ffill().bfill()
    spot_sd = pd.DataFrame({mirror: spots.of(mirror) if spots else None for mirror in mirrors}, reflectance.index)
    doubts = [doubt for part in (readings, tilts, weather) if part for doubt in part.doubts]
    return Campaign(
        file=file,
        mirrors=mirrors,
        times=reflectance.index.to_numpy().astype("datetime64[s]"),
        reflectance=reflectance.to_numpy(),
        spot_sd=spot_sd.to_numpy(dtype=float) / scale,
        tilt_times=tilt_table.index.to_numpy().astype("datetime64[s]"),
        tilts_deg=tilt_table.to_numpy(),
        weather=weather,
        sizes=read_dust_sheet(sheets).sizes,
        doubts=(*doubts, *(doubt for _, more in histories for doubt in more)),
        spots=entry.spots or 9,
    )
