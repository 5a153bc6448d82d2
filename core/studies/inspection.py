"""What do we know? What was understood of one file, in a few figures and a series to plot."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from dustplan.core.errors import InputError
from dustplan.core.readers.campaigns import Campaign
from dustplan.core.readers.checks import place_doubts
from dustplan.core.readers.doubts import Doubt
from dustplan.core.readers.files import Kind, open_entry, read_any
from dustplan.core.readers.layouts import Layout, side_doubts
from dustplan.core.readers.logs import Log
from dustplan.core.readers.record import Reading, Record
from dustplan.core.site.model import Location
from dustplan.core.site.sources import FileEntry
from dustplan.core.weather.hourly import is_typical_year
from dustplan.core.weather.recorded import SHORT_GAP_H

PREVIEW_POINTS = 4000
_HOURLY_UP_TO_DAYS = 40


@dataclass(frozen=True)
class Gaps:
    """Of one quantity, between the file's first and last row."""

    valid_share: float
    count: int
    longest_h: float
    handling: str


@dataclass(frozen=True)
class Inspection:
    """`figures` are the JSON of `dustplan inspect`.

    `preview` is reflectance by time for a campaign or a log, x and y for a layout, and else hourly or daily means.
    """

    kind: Kind
    rows: int
    figures: dict[str, Any]
    doubts: tuple[Doubt, ...]
    preview: pd.DataFrame
    reading: Reading = field(default_factory=Reading)
    gaps: dict[str, Gaps] = field(default_factory=dict)
    tilts_deg: dict[str, float] = field(default_factory=dict)
    typical_year: bool = False


def _gaps(record: Record, key: str, typical_year: bool) -> Gaps:
    seconds, known = record.starts.astype(float), np.isfinite(record.values[key])
    # Files often leave out 29 February, which the simulated year does too.
    skips = np.flatnonzero(np.diff(seconds) == 86400 + record.step_s)
    for skip in (skip for skip in skips if str(record.starts[skip])[5:10] == "02-28"):
        seconds[skip + 1 :] -= 86400
    seconds = np.arange(len(seconds)) * record.step_s if typical_year else seconds
    edges = np.concatenate([[seconds[0] - record.step_s], seconds[known], [seconds[-1] + record.step_s]])
    gaps_h = (np.diff(edges) - record.step_s) / 3600
    gaps_h = gaps_h[gaps_h >= record.step_s / 7200]
    handling = "none needed"
    if len(gaps_h):
        long = " Longer ones take the same hour of the days around." * bool(gaps_h.max() > SHORT_GAP_H)
        handling = "They count as dry." if key == "rain" else f"Up to {SHORT_GAP_H} h, a straight line.{long}"
    missing = 3600 * gaps_h.sum() / (edges[-1] - edges[0] - record.step_s)
    return Gaps(float(1 - missing), len(gaps_h), float(gaps_h.max(initial=0)), handling)


def _mean(record: Record, key: str) -> float | None:
    return float(np.nanmean(record.values[key])) if key in record.values else None


def _weather_figures(record: Record) -> dict[str, Any]:
    dni_w_m2 = np.nan_to_num(record.values.get("dni", np.zeros(1)))
    hours = (record.starts.astype(float) + record.step_s / 2) % 86400 / 3600
    return {
        "latitude": record.latitude,
        "longitude": record.longitude,
        "dni_kwh_m2": float(dni_w_m2.sum() * record.step_s / 3.6e6) if "dni" in record.values else None,
        "mean_wind_m_s": _mean(record, "wind"),
        "mean_air_temp_c": _mean(record, "temperature"),
        "mean_dni_hour": float(np.average(hours, weights=dni_w_m2)) if dni_w_m2.any() else None,
    }


def _record_preview(record: Record, typical_year: bool) -> pd.DataFrame:
    times = pd.DatetimeIndex(record.starts)
    if typical_year:
        times = pd.DatetimeIndex(pd.to_datetime(times.strftime("2000-%m-%d")))  # a year that has a 29 February
    short = times.max() - times.min() <= pd.Timedelta(days=_HOURLY_UP_TO_DAYS)
    step = pd.Timedelta(seconds=max(record.step_s, 3600 if short else 86400))
    return pd.DataFrame(record.values, index=times).sort_index().resample(step).mean()


def _record(record: Record, kind: Kind | None, location: Location | None) -> Inspection:
    if kind == "dust" and "dust" not in record.values:
        raise InputError(f"{record.file} has no dust. Name a column TSP, PM10 or the like, or choose one by its name.")
    figures: dict[str, Any] = {
        "format": record.reading.format,
        "stamp": record.reading.stamp,
        "utc_offset_h": record.utc_offset_h,
    }
    figures |= {"step_minutes": record.step_s / 60, "start": str(record.starts[0]), "end": str(record.starts[-1])}
    if (kind or record.kind) == "weather":
        figures |= _weather_figures(record)
    if "dust" in record.values:
        valid_rows = int(np.isfinite(record.values["dust"]).sum())
        figures |= {"dust_kind": record.dust_kind, "valid_rows": valid_rows, "mean_ug_m3": _mean(record, "dust")}
    typical = is_typical_year(record)
    doubts, preview = (*record.doubts, *place_doubts(record, location)), _record_preview(record, typical)
    gaps = {key: _gaps(record, key, typical) for key in record.values}
    return Inspection(
        kind or record.kind, len(record.starts), figures, doubts, preview, record.reading, gaps, {}, typical
    )


def _campaign(campaign: Campaign) -> Inspection:
    weather = campaign.weather
    figures = {
        "mirrors": len(campaign.mirrors),
        "readings": len(campaign.times),
        "start": str(campaign.times[0]),
        "end": str(campaign.times[-1]),
        "tilts_deg": np.unique(campaign.usual_tilt_deg).tolist(),
        "mean_reflectance": float(np.nanmean(campaign.reflectance)),
        "dust_kind": weather and weather.dust_kind,
        "dust_factor": weather and weather.dust_factor,
    }
    preview = pd.DataFrame(campaign.reflectance.T).groupby(campaign.usual_tilt_deg).mean().T.set_axis(campaign.times)
    preview.columns = pd.Index([f"{tilt:g}°" for tilt in preview])
    reading, gaps = (
        (weather.reading, {key: _gaps(weather, key, False) for key in weather.values}) if weather else (Reading(), {})
    )
    tilts_deg = dict(zip(campaign.mirrors, campaign.usual_tilt_deg.tolist(), strict=True))
    return Inspection("campaign", len(campaign.times), figures, campaign.doubts, preview, reading, gaps, tilts_deg)


def _log(log: Log) -> Inspection:
    entries = log.entries
    read = entries[entries["value"].notna()]
    figures = {"mirrors": read["mirror"].nunique(), "readings": read["time"].nunique()}
    span = {"start": entries["time"].min().isoformat(), "end": entries["time"].max().isoformat()}
    washes = {"washes": len(entries[entries["event"] != "before"].drop_duplicates(["time", "mirror"]))}
    preview = read.groupby("time")["value"].mean().to_frame("Mean")
    return Inspection("log", len(entries), figures | span | washes, log.doubts, preview)


def _layout(layout: Layout, file: str, location: Location | None) -> Inspection:
    figures: dict[str, Any] = {"heliostats": len(layout)}
    for axis, values in zip("xy", layout.positions_m.T, strict=False):
        figures |= {f"{axis}_min_m": float(values.min()), f"{axis}_max_m": float(values.max())}
    shown = np.linspace(0, len(layout) - 1, min(len(layout), PREVIEW_POINTS)).astype(int)
    preview = pd.DataFrame(layout.positions_m[shown, :2], columns=["x", "y"])
    doubts = (*layout.doubts, *(side_doubts(layout, file, location.latitude) if location else ()))
    return Inspection("layout", len(layout), figures, doubts, preview, Reading(columns=layout.columns))


def inspect_file(
    entry: FileEntry, folder: Path, kind: Kind | None = None, location: Location | None = None
) -> Inspection:
    """Read a file as `kind`, or as what it turns out to be. A doubt never stops this."""
    sheets = open_entry(entry, folder)
    content = read_any(sheets, entry, kind)
    if isinstance(content, Record):
        return _record(content, kind, location)
    if isinstance(content, Layout):
        return _layout(content, sheets[0].file, location)
    return _campaign(content) if isinstance(content, Campaign) else _log(content)
