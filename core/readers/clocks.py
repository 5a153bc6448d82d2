"""Time zones and clock changes. Everything leaves here in standard time."""

import datetime as dt
import re
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from dustplan.core.readers.doubts import Doubt
from dustplan.core.tables.dates import DAY_S, ZONES_H
from dustplan.core.types import FloatArray, TimeArray

_CHANGE_MONTHS = (3, 4, 5, 8, 9, 10, 11)


def stated_offset_h(text: str) -> float | None:
    """From a header or a title that says UTC, UTC+9:30, GMT-7 or a zone's short name."""
    if named := re.search(r"(?:utc|gmt) ?([+−-]) ?(\d\d?)(?::?(\d\d)|([.,]\d+))?", text):
        hours = int(named[2]) + int(named[3] or 0) / 60 + float((named[4] or "0").replace(",", "."))
        return (hours if named[1] == "+" else -hours) if hours <= 14 else None
    if re.search(r"utc|gmt", text):
        return 0.0
    # CET and its like often stand for the local clock, summer time and all, so only the standard zones count.
    zone = re.search(r"\b(est|mst|pst|hst|awst|acst|aest|mez)\b", text)
    return float(ZONES_H[zone[1]]) if zone else None


def _zone_offsets_h(seconds: FloatArray, zone: str) -> tuple[FloatArray, float]:
    """Each stamp's offset, and the zone's standard one. Of an hour that comes twice, the first is summer time."""
    order = slice(None, None, -1 if seconds[0] > seconds[-1] else 1)
    local = pd.DatetimeIndex(seconds[order].astype("datetime64[s]"))
    placed = local.tz_localize(zone, ambiguous=~local.duplicated(), nonexistent=pd.Timedelta(hours=1))
    offsets_h = ((local - placed.tz_convert(None)).total_seconds() / 3600).to_numpy()[order]
    year = [dt.datetime(local[0].year, month, 1, tzinfo=ZoneInfo(zone)).utcoffset() for month in range(1, 13)]
    return offsets_h, min(offset.total_seconds() for offset in year if offset is not None) / 3600


def _change_doubts(seconds: FloatArray, at: str) -> list[Doubt]:
    """An hour of a weekend night that is missing or comes twice, in an otherwise unbroken day."""
    ordered = np.sort(seconds)
    gaps = np.diff(ordered)
    if len(gaps) < 48 or not 0 < (step := np.median(gaps)) <= 3600:
        return []
    odd = np.flatnonzero(gaps != step)
    for index in odd[(gaps[odd] == 0) | (gaps[odd] == step + 3600)][:2000] if len(odd) < len(gaps) / 20 else ():
        time, near = (
            pd.Timestamp(ordered[index] + 3 * 3600, unit="s"),
            np.sum(abs(ordered[odd] - ordered[index]) < DAY_S),
        )
        if time.weekday() == 6 and time.hour <= 6 and time.month in _CHANGE_MONTHS and near <= 3600 / step:
            fault = "is missing" if gaps[index] else "comes twice"
            fix = 'If the clock follows daylight saving, name its zone, such as time_zone = "Europe/Madrid".'
            return [Doubt(f"{at}: an hour {fault} in the night to Sunday {time:%d %b %Y}. {fix}")]
    return []


def on_standard_time(
    seconds: FloatArray, offsets_h: FloatArray | float | None, zone: str | None, at: str
) -> tuple[TimeArray, float | None, list[Doubt]]:
    """The times, their offset from UTC if it is known, and the doubts. Of several offsets the smallest is standard."""
    standard_h, doubts = None, []
    if offsets_h is None and zone:
        offsets_h, standard_h = _zone_offsets_h(np.round(seconds), zone)
    if offsets_h is None:
        doubts = _change_doubts(seconds, at)
    else:
        standard_h = float(np.nanmin(offsets_h)) if standard_h is None else standard_h
        seconds = seconds - 3600 * np.nan_to_num(offsets_h - standard_h)
    return np.round(seconds).astype("int64").astype("datetime64[s]"), standard_h, doubts
