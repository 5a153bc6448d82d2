"""Weather mode `recorded`: each whole year of the user's files is one trajectory.

An hour is numbered as year × 8,760 + hour of the year, in the site's standard time.
"""

from collections.abc import Mapping, Sequence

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

WHOLE_YEAR_SHARE = 0.9  # a year counts if this share of its hours is measured
SHORT_GAP_H = 3  # a gap up to this long is filled by a straight line
_FILL_WINDOWS_DAYS = (15, 91)  # a longer gap is filled from the first of these windows that has data
_LONGEST_DNI_STEP_S = 3 * 3600
_UNREPORTED_H = 24  # gaps or overlaps that add up to no more than this get no warning
_LEAST_REPORTED_UNUSED_H = 48


def _whole_years_from(origin: int, hours: pd.Index) -> list[int]:
    """List the first hours of the years, counted from `origin`, that have enough of their hours measured."""
    measured_by_year = np.bincount((hours.to_numpy() - origin) // HOURS)
    whole_years = np.flatnonzero(measured_by_year >= WHOLE_YEAR_SHARE * HOURS)
    return [int(origin + HOURS * year) for year in whole_years]


def _whole_year_starts(hours: pd.Index) -> list[int]:
    """List the first hours of whole years: calendar years, unless more years fit from the record's first day."""
    if hours.empty:
        return []
    calendar_years = _whole_years_from(hours[0] // HOURS * HOURS, hours)
    years_from_first_day = _whole_years_from(hours[0] // 24 * 24, hours)
    if len(years_from_first_day) > len(calendar_years):
        return years_from_first_day
    return calendar_years


def _year_from(series: "pd.Series[float]", first_hour: int) -> FloatArray:
    """Cut out the year from `first_hour`, and rotate it so that it starts on 1 January. Gaps are NaN."""
    year = series.reindex(range(first_hour, first_hour + HOURS)).to_numpy()
    return np.roll(year, first_hour % HOURS)


def _mean_over_nearby_days(year: FloatArray, window_days: int) -> FloatArray:
    """Average each hour of the day over a moving window of days. The mean is NaN where the window has no data."""

    def moving_mean(values: FloatArray) -> FloatArray:
        by_day = values.reshape(DAYS, 24)
        return np.asarray(scipy.ndimage.uniform_filter1d(by_day, window_days, axis=0, mode="wrap")).ravel()

    mean_with_gaps_as_zero = moving_mean(np.nan_to_num(year))
    measured_share = moving_mean(np.where(np.isnan(year), 0.0, 1.0))
    return mean_with_gaps_as_zero / np.where(measured_share > 1e-6, measured_share, np.nan)


def _with_gaps_filled(year: FloatArray, quantity: str) -> FloatArray:
    """Fill short gaps by a straight line, and long ones from the same hour of the days around. Gaps in rain are dry."""
    is_missing = np.isnan(year)
    if quantity == "rain" or not is_missing.any():
        return np.nan_to_num(year)
    hours = np.arange(HOURS)
    measured_hours = np.flatnonzero(~is_missing)
    straight_line = np.interp(hours, measured_hours, year[measured_hours], period=HOURS)
    # The year wraps round, so a gap can run from December into January.
    next_index = np.searchsorted(measured_hours, hours)
    next_measured = measured_hours[next_index % len(measured_hours)]
    previous_measured = measured_hours[next_index - 1]
    gap_h = (next_measured - previous_measured) % HOURS - 1
    filled = np.where(is_missing & (gap_h > SHORT_GAP_H), np.nan, straight_line)
    for window_days in _FILL_WINDOWS_DAYS:
        filled = np.where(np.isnan(filled), _mean_over_nearby_days(year, window_days), filled)
    return np.where(np.isnan(filled), straight_line, filled)


def _merged(
    records: Sequence[Record], hourly_frames: Sequence[pd.DataFrame], quantity: str
) -> tuple["pd.Series[float]", list[str]]:
    """Join one quantity from every file that has it, and list the warnings. The first file wins where two overlap."""
    sources = [record for record in records if quantity in record.values]
    frames = [frame for frame in hourly_frames if quantity in frame.columns]
    first = sources[0]
    warnings = []
    parts = []
    for record, frame in zip(sources, frames, strict=True):
        if quantity == "dni" and record.step_s > _LONGEST_DNI_STEP_S:
            raise InputError(f"{record.file} has a row every {record.step_s / 3600:g} h. Give DNI hourly or finer.")
        measured = frame[quantity].dropna()
        if quantity != "dust":
            parts.append(measured)
        elif record.dust_kind == first.dust_kind:
            parts.append(measured * record.dust_factor)
        else:
            warnings.append(
                f"{record.file}: its {record.dust_kind} is not used, as {first.file} has {first.dust_kind}."
            )
    series = pd.concat(parts)
    is_repeated = series.index.duplicated()
    repeated_h = is_repeated.sum()
    if repeated_h > _UNREPORTED_H:
        files = " and ".join(record.file for record in sources)
        warnings.append(f"{files} have {TITLES[quantity]} for the same {repeated_h:,} hours. The first file's is used.")
    return series[~is_repeated].sort_index(), warnings


def _separate_year_starts(series: Mapping[str, "pd.Series[float]"], files: str) -> dict[str, list[int]]:
    """Find each quantity's own whole years. One that has fewer than the others repeats them."""
    starts_by_quantity = {}
    for quantity, measured in series.items():
        starts = _whole_year_starts(measured.index)
        if starts:
            starts_by_quantity[quantity] = starts
        elif quantity != "rain":
            raise InputError(
                f"{files}: there are {len(measured) / 24:,.0f} days of {TITLES[quantity]}, and no whole year with "
                f'{WHOLE_YEAR_SHARE:.0%} of its hours. Add more, or set weather.mode = "normals".'
            )
    year_count = max(len(starts) for starts in starts_by_quantity.values())
    repeated = {}
    for quantity, starts in starts_by_quantity.items():
        repeated[quantity] = [starts[year % len(starts)] for year in range(year_count)]
    return repeated


def _year_starts(series: Mapping[str, "pd.Series[float]"], files: str) -> tuple[dict[str, list[int]], list[str]]:
    """Find the first hour of each quantity's years, and list the warnings.

    The quantities keep together if they share a whole year. If not, each takes its own years.
    """
    all_but_rain = [measured for quantity, measured in series.items() if quantity != "rain"]
    shared_hours = pd.concat(all_but_rain, axis=1).dropna().index.sort_values()
    shared_starts = _whole_year_starts(shared_hours)
    if not shared_starts:
        warning = (
            f"{files} cover different years, so they are merged by time of year. Dust and weather lose their link."
        )
        return _separate_year_starts(series, files), [warning]
    warnings = []
    unused_h = max(len(measured) for measured in series.values()) - HOURS * len(shared_starts)
    if unused_h >= _LEAST_REPORTED_UNUSED_H:
        warnings.append(f"{files}: only whole years are used, which leaves out {unused_h / 24:,.0f} days.")
    return dict.fromkeys(series, shared_starts), warnings


def hourly_series(
    records: Sequence[Record], keys: Sequence[str], location: Location
) -> tuple[dict[str, "pd.Series[float]"], list[str]]:
    """Gather each quantity's measured hours from all of a site's files.

    Parameters
    ----------
    records : sequence of Record
        The files' contents. The first wins where two overlap.
    keys : sequence of str
        The quantities to gather. Each must be in at least one record.
    location : Location
        The site's place and clock.

    Returns
    -------
    series : dict of str to Series
        Hourly means without the gaps, indexed by year × 8,760 + hour of the year. Dust is calibrated.
    warnings : list of str
        Overlaps between files, and dust of another kind that was left out.

    Raises
    ------
    InputError
        If a file gives DNI in steps of more than 3 hours.
    """
    hourly_frames = [hourly_means(record, location.utc_offset_h) for record in records]
    series = {}
    warnings = []
    for quantity in keys:
        series[quantity], merge_warnings = _merged(records, hourly_frames, quantity)
        warnings += merge_warnings
    return series, warnings


def dust_kind_of(records: Sequence[Record]) -> str | None:
    """Name the kind of dust, such as "PM10", in the first record that has any. Return None if no record has."""
    for record in records:
        if record.dust_kind:
            return record.dust_kind
    return None


def recorded_years(records: Sequence[Record], needed: Sequence[str], location: Location) -> WeatherYears:
    """Cut a site's records into whole years, and fill their gaps.

    Parameters
    ----------
    records : sequence of Record
        The files' contents. The first wins where two overlap.
    needed : sequence of str
        The quantities to take. Each must be in at least one record. Rain is taken too, where there is any.
    location : Location
        The site's place and clock.

    Returns
    -------
    WeatherYears
        Every year that has at least 90 % of its hours, with warnings about what was filled in or left out.

    Raises
    ------
    InputError
        If a needed quantity has no whole year, or DNI is too coarse or is zero all year.

    Examples
    --------
    >>> starts = pd.date_range("2021-01-01", periods=400, freq="D").to_numpy()
    >>> record = Record("mast.csv", starts, step_s=86400, values={"wind": np.full(400, 3.0)})
    >>> weather = recorded_years([record], ["wind"], Location(latitude=-20.7, longitude=139.4, utc_offset_h=10))
    >>> weather.count, weather.warnings
    (1, ('mast.csv: only whole years are used, which leaves out 35 days.',))
    """
    files = ", ".join(record.file for record in records)
    quantities = list(needed)
    if any("rain" in record.values for record in records):
        quantities.append("rain")
    series, warnings = hourly_series(records, quantities, location)
    year_starts, year_warnings = _year_starts(series, files)
    warnings += year_warnings
    values = {}
    for quantity, first_hours in year_starts.items():
        years = np.array([_year_from(series[quantity], first_hour) for first_hour in first_hours])
        values[quantity] = np.array([_with_gaps_filled(year, quantity) for year in years])
        missing_h = np.isnan(years).sum()
        if missing_h > _UNREPORTED_H:
            remedy = "count as dry" if quantity == "rain" else "were filled from the hours and days around them"
            warnings.append(f"{files}: {missing_h:,} of {years.size:,} hours have no {TITLES[quantity]}, and {remedy}.")
    if "dni" in values and not values["dni"].any():
        raise InputError(f"{files}: DNI is zero all year. Choose the file or column with the measurements.")
    return WeatherYears(values, dust_kind_of(records), tuple(warnings))
