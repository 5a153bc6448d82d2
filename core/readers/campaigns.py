"""Reflectometer campaigns: test mirrors at known tilts, read over some days."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from dustplan.core.errors import InputError
from dustplan.core.readers.doubts import Doubt
from dustplan.core.readers.dust_sheet import DustSizes, named_sheet, read_dust_sheet
from dustplan.core.readers.quantities import quantity_of
from dustplan.core.readers.readings import looks_like_readings, read_readings, readings_table, role_of, visits
from dustplan.core.readers.record import Record
from dustplan.core.readers.records import read_record, record_tables
from dustplan.core.readers.times import read_stamps, time_columns
from dustplan.core.readers.values import MISSING_CODES
from dustplan.core.site.sources import FileEntry
from dustplan.core.tables.numbers import is_number
from dustplan.core.tables.sheets import Sheet
from dustplan.core.tables.table import Table, find_table, squeezed, text_of
from dustplan.core.types import FloatArray, TimeArray

READINGS_SHEET = "Reflectance_Average"
_OTHER_SHEETS = ("weather", "tilts", "dust", "reflectancesigma", "sourceintensity")
_TILT_IN_NAME = re.compile(
    r"(?:^|[_ (-])t(?:ilt)?[ _=]?(\d{2,3}|(?<=tilt )\d)(?:$|[_ )°])|(?<![\d.])(\d{1,3}) ?(?:°|º|deg)", re.IGNORECASE
)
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
    utc_offset_h: float | None = None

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


def _by_mirror(sheet: Sheet | None, entry: FileEntry) -> dict[str, "pd.Series[float]"]:
    """A sheet of tilts or deviations over time. Its mirrors go by name, since each sheet has its own order."""
    table = sheet and find_table(sheet, lambda names: bool(time_columns(names)) * sum(map(bool, names)))
    if not table:
        return {}
    stamps = read_stamps(table, entry)
    table, found = stamps.table, {}
    for column, name in enumerate(table.names):
        if (
            name
            and column not in stamps.columns
            and table.share_of(column, lambda cell: is_number(str(cell).strip("%° ")))
        ):
            values = table.numbers(column, "%°")
            values[np.isin(values, MISSING_CODES)] = np.nan
            if (wrong := (values < 0) | (values > 180)).any():
                at = int(np.argmax(wrong))
                raise InputError(
                    f"{table.at(column, at)}: {table.shown(column, at)} is not a tilt or a deviation. Give 0 to 180."
                )
            found[squeezed(name)] = pd.Series(values, stamps.times).groupby(level=0).mean().dropna()
    return found


def _listed_tilts(sheets: list[Sheet]) -> dict[str, float]:
    """From a sheet that lists each mirror and its tilt, without times."""
    for sheet in sheets:
        table = find_table(
            sheet, lambda names: {"mirror", "tilt"} <= set(map(role_of, names)) and not time_columns(names)
        )
        if table:
            mirror, tilt = (list(map(role_of, table.names)).index(role) for role in ("mirror", "tilt"))
            return dict(
                zip(
                    table.each(mirror, lambda cell: squeezed(text_of(cell)), object),
                    table.numbers(tilt, "°"),
                    strict=True,
                )
            )
    return {}


def _always(tilt_deg: float) -> "pd.Series[float]":
    return pd.Series([float(tilt_deg)], index=np.array([0], dtype="datetime64[s]"))


def _tilt_histories(
    sheets: list[Sheet], frame: pd.DataFrame, entry: FileEntry
) -> tuple[list["pd.Series[float]"], list[Doubt]]:
    """From the entry, a sheet, a column or the mirror's name, in that order."""
    file, histories, named, unknown = sheets[0].file, [], [], []
    on_sheet, listed = _by_mirror(named_sheet(sheets, "Tilts"), entry), _listed_tilts(sheets)
    given = {squeezed(name): tilt for name, tilt in entry.tilts.items()}
    for mirror, rows in frame.groupby("mirror", sort=False):
        key, in_name = squeezed(str(mirror)), _TILT_IN_NAME.search(str(mirror))
        in_rows = rows.groupby("time")["tilt"].mean().dropna() if "tilt" in rows else pd.Series()
        options = [
            _always(given.get(key, np.nan)),
            on_sheet.get(key, pd.Series()),
            in_rows,
            _always(listed.get(key, np.nan)),
        ]
        history = next((own for own in options if own.notna().any()), None)
        if history is None and in_name and (tilt := int(in_name[1] or in_name[2])) <= 180:
            history = _always(tilt)
            named.append(f'"{mirror}" {tilt}°')
        if history is None:
            unknown.append(str(mirror))
        elif not history.between(0, 180).all():
            raise InputError(f'{file}: the tilt of "{mirror}" is not possible. Give degrees from 0 (face up) to 180.')
        histories.append(_always(0) if history is None else history)
    doubts = [Doubt(f"{file}: where a mirror has no tilt, it comes from its name: {', '.join(named[:8])}.")] * bool(
        named
    )
    if unknown:
        listing = ", ".join(f'"{name}" = …' for name in unknown[:6])
        doubts.append(
            Doubt(
                f"{file}: {len(unknown)} of its mirrors have no tilt. Add a row or column named Tilt, or set "
                f"tilts = {{ {listing} }}.",
                blocking=True,
            )
        )
    return histories, doubts


def campaign_table(sheets: list[Sheet]) -> Table | None:
    """The sheet named for the readings, or else the first that looks like them."""
    if named := named_sheet(sheets, READINGS_SHEET):
        return readings_table(named)
    tables = [
        table
        for sheet in sheets
        if squeezed(sheet.name or "") not in _OTHER_SHEETS and (table := readings_table(sheet))
    ]
    return next(filter(looks_like_readings, tables), tables[0] if tables else None)


def _own_weather(sheets: list[Sheet], entry: FileEntry) -> Record | None:
    plain_entry = entry.model_copy(update={"where": {}})
    found = record_tables([sheet for sheet in sheets if sheet is not named_sheet(sheets, READINGS_SHEET)], plain_entry)
    found = [own for own in found if any(map(quantity_of, own[1].names))]
    return read_record(sheets, plain_entry, found) if found or named_sheet(sheets, "Weather") else None


def read_campaign(sheets: list[Sheet], entry: FileEntry) -> Campaign:
    """A workbook in the form of `mirror-soiling-data`, or one table of readings. Spots of one time are averaged."""
    file, table = sheets[0].file, campaign_table(sheets)
    if table is None:
        raise InputError(
            f"{file} is not a campaign: it has no table of readings. Give the columns Time, Mirror, Tilt and "
            f"Reflectance."
        )
    readings, weather = read_readings(table, entry), _own_weather(sheets, entry)
    frame = readings.frame[readings.frame["value"].notna()]
    if frame.empty:
        raise InputError(f"{table.place} has no readings. Give one column of reflectance per mirror.")
    if weather and weather.utc_offset_h is not None and readings.utc_offset_h is not None:
        frame = frame.assign(time=frame["time"] + pd.Timedelta(hours=weather.utc_offset_h - readings.utc_offset_h))
    frame = frame.assign(time=visits(frame))
    mirrors, groups = tuple(map(str, frame["mirror"].unique())), frame.groupby(["time", "mirror"])

    def wide(values: "pd.Series[Any]") -> pd.DataFrame:
        return values.unstack().reindex(columns=list(mirrors))

    reflectance, spots = (
        wide(groups["value"].mean()),
        wide(groups["count"].sum() if "count" in frame else groups["value"].count()),
    )
    spot_sd = wide(groups["sd"].mean() if "sd" in frame else groups["value"].std())
    on_sheet, scales = (
        _by_mirror(named_sheet(sheets, "Reflectance_Sigma"), entry),
        frame.groupby("mirror")["scale"].max(),
    )
    for mirror in (own for own in mirrors if squeezed(own) in on_sheet):
        spot_sd[mirror] = on_sheet[squeezed(mirror)] / scales[mirror]
    histories, doubts = _tilt_histories(sheets, frame, entry)
    tilt_table = pd.concat(histories, axis=1, sort=True).ffill().bfill()
    return Campaign(
        file=file,
        mirrors=mirrors,
        times=reflectance.index.to_numpy().astype("datetime64[s]"),
        reflectance=reflectance.to_numpy(dtype=float),
        spot_sd=spot_sd.to_numpy(dtype=float),
        tilt_times=tilt_table.index.to_numpy().astype("datetime64[s]"),
        tilts_deg=tilt_table.to_numpy(dtype=float),
        weather=weather,
        sizes=read_dust_sheet(sheets).sizes,
        doubts=(*readings.doubts, *(weather.doubts if weather else ()), *doubts),
        spots=spots.where(spots > 1, entry.spots or 9).to_numpy(dtype=float),
        utc_offset_h=entry.utc_offset_h if entry.utc_offset_h is not None else readings.utc_offset_h,
    )
