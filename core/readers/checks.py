"""Doubts about numbers that were read without fault. None of them changes the data."""

import numpy as np
import pandas as pd

from dustplan.core.readers.doubts import Doubt
from dustplan.core.readers.quantities import TITLES
from dustplan.core.readers.record import Record
from dustplan.core.site.model import Location
from dustplan.core.types import FloatArray

STUCK_H = 60
MOST_RAIN_MM_DAY = 600
MOST_RAIN_MM_YEAR = 8000
_FAR_KM = 100


def _stuck(record: Record, key: str) -> list[Doubt]:
    """Zero is a real state of the sun and the rain, and for a while of the wind."""
    values = record.values[key]
    firsts = np.flatnonzero(np.concatenate([[True], values[1:] != values[:-1]]))
    rows = np.diff(firsts, append=len(values)) * ((values[firsts] != 0) | (key in ("wind", "dust")))
    longest = int(np.argmax(rows))
    hours = rows[longest] * record.step_s / 3600
    if rows[longest] < 10 or hours < (20 if key == "dni" else STUCK_H):
        return []
    start = pd.Timestamp(record.starts[firsts[longest]])
    return [
        Doubt(
            f"{record.file}: {TITLES[key]} stays at {values[firsts[longest]]:.4g} for {hours:,.0f} h from "
            f"{start:%d %b %Y}. If the sensor was stuck, empty those cells."
        )
    ]


def _rain(record: Record) -> list[Doubt]:
    fallen_mm = pd.Series(record.values["rain"] * record.step_s / 3600, record.starts.astype("datetime64[D]")).dropna()
    daily_mm, changes = fallen_mm.groupby(level=0).sum(), np.diff(fallen_mm.to_numpy())
    yearly_mm = 365 * daily_mm.sum() / max(len(daily_mm), 60)
    # A gauge's running total holds its level and then rises, which rain itself never does for long.
    running = (
        (fallen_mm > 0).mean() > 0.5 and (changes > 0).sum() >= 3 and (changes < 0).sum() <= (changes > 0).sum() / 5
    )
    if not running and daily_mm.max() <= MOST_RAIN_MM_DAY and yearly_mm <= MOST_RAIN_MM_YEAR:
        text = (
            f"{record.file} has {daily_mm.sum():,.0f} mm of rain, which this format often has wrong. If that is not "
            f'the site\'s, set units = {{ rain = "ignore" }}.'
        )
        return [Doubt(text)] if record.reading.format in ("TMY3", "EPW") and daily_mm.any() else []
    text = (
        f"{record.file}: rain of {daily_mm.max():,.0f} mm on {daily_mm.idxmax():%d %b %Y}, and "
        f"{daily_mm.sum():,.0f} mm in "
        'all, is hardly possible. Set units = { rain = "…" }: "mm/h" for a rate, "mm total" for a running '
        'total, or "ignore".'
    )
    return [Doubt(text, blocking=bool(running or yearly_mm > MOST_RAIN_MM_YEAR))]


def sensor_doubts(record: Record) -> list[Doubt]:
    """A stuck sensor, and rain that cannot be."""
    doubts = [doubt for key in record.values if key != "rain" for doubt in _stuck(record, key)]
    return doubts + (_rain(record) if "rain" in record.values else [])


def _hours_from_noon(record: Record, longitude: float, utc_offset_h: float) -> FloatArray:
    """Of each interval's middle, by the sun."""
    hours = (record.starts.astype(float) + record.step_s / 2) / 3600
    turn = 2 * np.pi * (hours / 24 % 365.2422 - 80) / 365.2422
    equation_h = (9.87 * np.sin(2 * turn) - 7.53 * np.cos(turn) - 1.5 * np.sin(turn)) / 60
    return np.asarray((hours - utc_offset_h + longitude / 15 + equation_h) % 24 - 12)


def _lateness_h(from_noon_h: FloatArray, dni_w_m2: FloatArray, days: FloatArray) -> float:
    """How long after solar noon the sunshine is centred, on the sunniest days, when clouds skew it least."""
    day = np.unique(days, return_inverse=True)[1]
    sunny = np.bincount(day, dni_w_m2)
    weights = np.minimum(dni_w_m2, 300) * (sunny >= np.quantile(sunny, 0.75))[day]
    return float(np.angle(weights @ np.exp(2j * np.pi * from_noon_h / 24)) * 12 / np.pi)


def _shift_advice(record: Record, late_h: float, clock_h: float) -> str:
    share = {"start": 0, "middle": 0.5, "end": 1}
    shifts_h = {stamp: (own - share[record.reading.stamp]) * record.step_s / 3600 for stamp, own in share.items()}
    stamp = min(shifts_h, key=lambda own: abs(shifts_h[own] - late_h))
    zone = f"utc_offset_h = {(clock_h + round(2 * late_h) / 2 + 11.75) % 24 - 11.75:g}"
    return f'stamp = "{stamp}", or else {zone}' if abs(shifts_h[stamp] - late_h) < 0.25 else zone


def sun_doubts(record: Record, site: Location | None) -> list[Doubt]:
    """DNI at night or off solar noon, by the site's place or else the file's own."""
    dni_w_m2 = np.nan_to_num(record.values.get("dni", np.zeros(1)))
    if record.step_s > 3 * 3600 or len(dni_w_m2) * record.step_s < 2 * 86400 or dni_w_m2.max() < 100:
        return []
    longitude = site.longitude if site else record.longitude
    clock_h = record.utc_offset_h if record.utc_offset_h is not None else site and site.utc_offset_h
    placed = longitude is not None and clock_h is not None
    if not placed and clock_h is not None and record.utc_offset_h == 0:
        return []  # UTC at an unknown place: noon may be at any hour
    from_noon_h = _hours_from_noon(record, longitude or 0, clock_h or 0) if placed else _hours_from_noon(record, 0, 0)
    days = (record.starts.astype(float) - 3600 * from_noon_h + 43200) // 86400
    late_h = _lateness_h(from_noon_h, dni_w_m2, days)
    if abs(late_h) > (0.35 if placed else 2.5):
        text = (
            f"{record.file}: DNI is centred {abs(late_h):.1f} h {'after' if late_h > 0 else 'before'} "
            f"{'solar ' * placed}noon. "
            + (
                f"Check the longitude, or set {_shift_advice(record, late_h, clock_h or 0)} in the file's entry."
                if placed
                else "If its clock is UTC, set utc_offset_h = 0 in the file's entry."
            )
        )
        return [Doubt(text, blocking=placed and abs(late_h) > 2.25)]
    latitude = site.latitude if site else record.latitude or 0
    at_night = dni_w_m2[abs(from_noon_h) > 10].sum() / dni_w_m2.sum()
    if at_night > 0.005 and abs(latitude) < 60:
        text = (
            f"{record.file}: {at_night:.1%} of its DNI falls within two hours of midnight. Check the column and the "
            f"sensor's zero."
        )
        return [Doubt(text, blocking=bool(at_night > 0.1))]
    return []


def place_doubts(record: Record, site: Location | None) -> list[Doubt]:
    """The doubts that need to know where the site is."""
    if site is None or record.latitude is None or record.longitude is None:
        return sun_doubts(record, site)
    east_deg = ((record.longitude - site.longitude + 180) % 360 - 180) * np.cos(np.radians(site.latitude))
    distance_km = 111.2 * np.hypot(record.latitude - site.latitude, east_deg)
    far = Doubt(
        f"{record.file} is for a place about {distance_km:,.0f} km from the site. Check the signs of its location."
    )
    return [far] * bool(distance_km > _FAR_KM) + sun_doubts(record, site)
