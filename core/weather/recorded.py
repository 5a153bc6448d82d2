"""Weather mode `recorded`: each whole year of the user's files is one trajectory."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import scipy

from dustplan.core.errors import InputError
from dustplan.core.readers.quantities import TITLES
from dustplan.core.readers.record import Record
from dustplan.core.site.model import Location
from dustplan.core.types import FloatArray
from dustplan.core.weather.hourly import hourly_means
from dustplan.core.weather.years import WeatherYears
from dustplan.core.year import DAYS, HOURS

WHOLE_YEAR_SHARE = 0.9  # of its hours must be measured for a year to count
SHORT_GAP_H = 3


def _whole_years(hours: pd.Index) -> list[int]:
    """First hours of the most whole years that fit: calendar years, or else years from the first day."""
    if hours.empty:
        return []
    options = []
    for first in (hours[0] // HOURS * HOURS, hours[0] // 24 * 24):
        counts = np.bincount((hours.to_numpy() - first) // HOURS)
        options.append([int(first + HOURS * year) for year in np.flatnonzero(counts >= WHOLE_YEAR_SHARE * HOURS)])
    return max(options, key=len)


def _cut(series: "pd.Series[float]", first_hour: int) -> FloatArray:
    """The year from `first_hour`, turned so that it starts on 1 January."""
    return np.roll(series.reindex(range(first_hour, first_hour + HOURS)).to_numpy(), first_hour % HOURS)


def _filled(year: FloatArray, key: str) -> FloatArray:
    """Short gaps by a straight line, long ones by the same hour of the days around, and rain by none."""
    missing = np.isnan(year)
    if key == "rain" or not missing.any():
        return np.nan_to_num(year)
    hours, known = np.arange(HOURS), np.flatnonzero(~missing)
    line = np.interp(hours, known, year[known], period=HOURS)
    after = np.searchsorted(known, hours)
    gap_h = (known[after % len(known)] - known[after - 1]) % HOURS - 1
    filled = np.where(missing & (gap_h > SHORT_GAP_H), np.nan, line)
    for window_days in (15, 91):
        total, count = (
            scipy.ndimage.uniform_filter1d(part.reshape(DAYS, 24), window_days, axis=0, mode="wrap").ravel()
            for part in (np.nan_to_num(year), 1.0 - missing)
        )
        filled = np.where(np.isnan(filled), total / np.where(count > 1e-6, count, np.nan), filled)
    return np.where(np.isnan(filled), line, filled)


def _merged(
    records: Sequence[Record], key: str, frames: Sequence[pd.DataFrame]
) -> tuple["pd.Series[float]", list[str]]:
    """One quantity from every file that has it. The first file wins where two overlap."""
    holders = [(record, frame) for record, frame in zip(records, frames, strict=True) if key in record.values]
    first, warnings, parts = holders[0][0], [], []
    for record, frame in holders:
        if key == "dni" and record.step_s > 3 * 3600:
            raise InputError(f"{record.file} has a row every {record.step_s / 3600:g} h. Give DNI hourly or finer.")
        if key == "dust" and record.dust_kind != first.dust_kind:
            warnings.append(
                f"{record.file}: its {record.dust_kind} is not used, as {first.file} has {first.dust_kind}."
            )
        else:
            parts.append(frame[key].dropna() * (record.dust_factor if key == "dust" else 1))
    series = pd.concat(parts)
    repeated = series.index.duplicated()
    if repeated.sum() > 24:
        files = " and ".join(record.file for record, _ in holders)
        warnings.append(f"{files} have {TITLES[key]} for the same {repeated.sum():,} hours. The first file's is used.")
    return series[~repeated].sort_index(), warnings


def _first_hours(series: dict[str, "pd.Series[float]"], files: str) -> tuple[dict[str, list[int]], list[str]]:
    """Where each quantity's years start: together if they share a whole year, else each on its own."""
    shared = pd.concat([series[key] for key in series if key != "rain"], axis=1).dropna().index.sort_values()
    together = _whole_years(shared)
    own = {key: _whole_years(values.index) for key, values in series.items()}
    if together:
        unused = max(len(values) for values in series.values()) - HOURS * len(together)
        note = f"{files}: only whole years are used, which leaves out {unused / 24:,.0f} days."
        return dict.fromkeys(series, together), [note] if unused >= 48 else []
    for key, firsts in own.items():
        if not firsts and key != "rain":
            raise InputError(
                f"{files}: there are {len(series[key]) / 24:,.0f} days of {TITLES[key]}, and no whole year with "
                f'{WHOLE_YEAR_SHARE:.0%} of its hours. Add more, or set weather.mode = "normals".'
            )
    count = max(map(len, own.values()))
    note = f"{files} cover different years, so they are merged by time of year. Dust and weather lose their link."
    return {key: [firsts[year % len(firsts)] for year in range(count)] for key, firsts in own.items() if firsts}, [note]


def hourly_series(
    records: Sequence[Record], keys: Sequence[str], location: Location
) -> tuple[dict[str, "pd.Series[float]"], list[str]]:
    """Each quantity's measured hours from all the files, calibrated and indexed as `hourly_means` does."""
    frames = [hourly_means(record, location.utc_offset_h) for record in records]
    series, warnings = {}, []
    for key in keys:
        series[key], more = _merged(records, key, frames)
        warnings += more
    return series, warnings


def dust_kind_of(records: Sequence[Record]) -> str | None:
    return next((record.dust_kind for record in records if record.dust_kind), None)


def recorded_years(records: Sequence[Record], needed: Sequence[str], location: Location) -> WeatherYears:
    """The `needed` quantities, and rain where there is any, as whole years. The records must hold them."""
    files, has_rain = ", ".join(record.file for record in records), any("rain" in own.values for own in records)
    series, warnings = hourly_series(records, (*needed, *["rain"] * has_rain), location)
    first_hours, more = _first_hours(series, files)
    warnings += more
    values = {}
    for key, firsts in first_hours.items():
        years = np.array([_cut(series[key], first) for first in firsts])
        values[key] = np.array([_filled(year, key) for year in years])
        if (gaps := np.isnan(years).sum()) > 24:
            how = "count as dry" if key == "rain" else "were filled from the hours and days around them"
            warnings.append(f"{files}: {gaps:,} of {years.size:,} hours have no {TITLES[key]}, and {how}.")
    if "dni" in values and not values["dni"].any():
        raise InputError(f"{files}: DNI is zero all year. Choose the file or column with the measurements.")
    return WeatherYears(values, dust_kind_of(records), tuple(warnings))
