"""What do we know? What was understood of one file, in a few figures and a series to plot."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from dustplan.core.errors import InputError
from dustplan.core.readers.campaigns import Campaign
from dustplan.core.readers.doubts import Doubt
from dustplan.core.readers.files import Kind, open_entry, read_any
from dustplan.core.readers.layouts import Layout
from dustplan.core.readers.records import Record
from dustplan.core.site.sources import FileEntry
from dustplan.core.weather.hourly import is_typical_year

PREVIEW_POINTS = 4000
_HOURLY_UP_TO_DAYS = 40


@dataclass(frozen=True)
class Inspection:
    """`figures` are the JSON of `dustplan inspect`.

    `preview` is reflectance by time for a campaign, x and y for a layout, and else hourly or daily means.
    """

    kind: Kind
    rows: int
    figures: dict[str, Any]
    doubts: tuple[Doubt, ...]
    preview: pd.DataFrame
    read_as: dict[str, str] = field(default_factory=dict)
    dust_columns: tuple[str, ...] = ()
    typical_year: bool = False


def _mean(record: Record, key: str) -> float | None:
    return float(np.nanmean(record.values[key])) if key in record.values else None


def _weather_figures(record: Record) -> dict[str, Any]:
    dni_w_m2 = np.nan_to_num(record.values.get("dni", np.zeros(1)))
    hours = (record.starts.astype(float) + record.step_s / 2) % 86400 / 3600
    return {
        "latitude": record.latitude,
        "longitude": record.longitude,
        "utc_offset_h": record.utc_offset_h,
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


def _record(record: Record, kind: Kind | None) -> Inspection:
    if kind == "dust" and "dust" not in record.values:
        raise InputError(f"{record.file} has no dust. Name a column TSP, PM10 or the like, or choose one by its name.")
    figures = {"step_minutes": record.step_s / 60, "start": str(record.starts[0]), "end": str(record.starts[-1])}
    if (kind or record.kind) == "weather":
        figures |= _weather_figures(record)
    if "dust" in record.values:
        valid_rows = int(np.isfinite(record.values["dust"]).sum())
        figures |= {"dust_kind": record.dust_kind, "valid_rows": valid_rows, "mean_ug_m3": _mean(record, "dust")}
    typical = is_typical_year(record)
    found = (record.doubts, _record_preview(record, typical), record.read_as, record.dust_columns, typical)
    return Inspection(kind or record.kind, len(record.starts), figures, *found)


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
    read_as, dust_columns = (weather.read_as, weather.dust_columns) if weather else ({}, ())
    return Inspection("campaign", len(campaign.times), figures, campaign.doubts, preview, read_as, dust_columns)


def _layout(layout: Layout) -> Inspection:
    figures: dict[str, Any] = {"heliostats": len(layout)}
    for axis, values in zip("xy", layout.positions_m.T, strict=False):
        figures |= {f"{axis}_min_m": float(values.min()), f"{axis}_max_m": float(values.max())}
    shown = np.linspace(0, len(layout) - 1, min(len(layout), PREVIEW_POINTS)).astype(int)
    preview = pd.DataFrame(layout.positions_m[shown, :2], columns=["x", "y"])
    return Inspection("layout", len(layout), figures, layout.doubts, preview)


def inspect_file(entry: FileEntry, folder: Path, kind: Kind | None = None) -> Inspection:
    """Read a file as `kind`, or as what it turns out to be. A doubt never stops this."""
    content = read_any(open_entry(entry, folder), entry, kind)
    if isinstance(content, Record):
        return _record(content, kind)
    return _campaign(content) if isinstance(content, Campaign) else _layout(content)
