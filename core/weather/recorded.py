"""Weather mode `recorded`: each whole year of the user's files is one trajectory.

An hour is numbered as year × 8,760 + hour of the year, in the site's standard time.
"""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import scipy

from dustplan.core.checks import Check, messages
from dustplan.core.errors import InputError
from dustplan.core.readers.quantities import TITLES
from dustplan.core.readers.record import Record
from dustplan.core.site.model import Location
from dustplan.core.types import FloatArray
from dustplan.core.weather.cut_years import TYPICAL_YEAR, CutYears
from dustplan.core.weather.measured import Measured, measured_hours
from dustplan.core.weather.pairing import (
    PART_YEAR_SHARE,
    WHOLE_YEAR_SHARE,
    measured_by_year,
    paired_years,
    usable_years,
    whole_years,
)
from dustplan.core.weather.remarks import Remark, as_checks, duration
from dustplan.core.weather.years import WeatherYears
from dustplan.core.year import DAYS, HOURS

SHORT_GAP_H = 3  # a gap up to this long is filled by a straight line
_FILL_WINDOWS_DAYS = (15, 91)  # a longer gap is filled from the first of these windows that has data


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
    known_hours = np.flatnonzero(~is_missing)
    straight_line = np.interp(hours, known_hours, year[known_hours], period=HOURS)
    # The year wraps round, so a gap can run from December into January.
    next_index = np.searchsorted(known_hours, hours)
    next_measured = known_hours[next_index % len(known_hours)]
    previous_measured = known_hours[next_index - 1]
    gap_h = (next_measured - previous_measured) % HOURS - 1
    filled = np.where(is_missing & (gap_h > SHORT_GAP_H), np.nan, straight_line)
    for window_days in _FILL_WINDOWS_DAYS:
        filled = np.where(np.isnan(filled), _mean_over_nearby_days(year, window_days), filled)
    return np.where(np.isnan(filled), straight_line, filled)


def hourly_series(
    records: Sequence[Record], keys: Sequence[str], location: Location
) -> tuple[dict[str, "pd.Series[float]"], list[Check]]:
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
    checks : list of Check
        What the files have of these quantities besides, such as overlaps and dust of another kind.

    Raises
    ------
    InputError
        If a file gives DNI in steps of more than 3 hours.
    """
    gathered = [measured_hours(records, quantity, location.utc_offset_h) for quantity in keys]
    series = {measured.quantity: measured.series for measured in gathered}
    return series, as_checks(remark for measured in gathered for remark in measured.remarks)


def dust_kind_of(records: Sequence[Record]) -> str | None:
    """Name the kind of dust, such as "PM10", in the first record that has any. Return None if no record has."""
    for record in records:
        if record.dust_kind:
            return record.dust_kind
    return None


def _needed_years(needed: Sequence[Measured]) -> dict[str, list[int]]:
    """Find each quantity's whole years. They begin on the same date as far as they can, so that they keep together."""
    shared_hours = pd.concat([measured.series for measured in needed], axis=1).dropna().index.sort_values()
    shared_years = whole_years(shared_hours)
    years = {}
    for measured in needed:
        years[measured.quantity] = whole_years(measured.series.index, shared_years[0] if shared_years else 0)
        if not years[measured.quantity]:
            refusal = (
                f"{measured.files}: there are {len(measured.series) / 24:,.0f} days of "
                f"{TITLES[measured.quantity]}, and no whole year with {WHOLE_YEAR_SHARE:.0%} of its hours. "
                'Add more, or set weather.mode = "normals".'
            )
            raise InputError(" ".join([refusal, *messages(as_checks(measured.remarks))]))
    return years


def _has_half_a_year(measured: Measured, years_in_use: Sequence[int]) -> bool:
    hours = measured.series.index
    if hours.empty:
        return False
    origin = usable_years(hours, years_in_use)[0]
    return max(measured_by_year(hours, origin).values()) >= PART_YEAR_SHARE * HOURS


def _cut(
    gathered: Mapping[str, Measured], needed: Sequence[str], for_rules: Sequence[str]
) -> tuple[dict[str, CutYears], list[Remark]]:
    """Choose the years of each quantity that has enough to go on, and remark on any that has not."""
    leading = _needed_years([gathered[quantity] for quantity in needed])
    years_in_use = [year for years in leading.values() for year in years]
    following = {}
    remarks = []
    for quantity, measured in gathered.items():
        hours = measured.series.index
        if quantity in needed:
            continue
        if quantity == "rain":
            if not hours.empty:
                leading[quantity] = usable_years(hours, years_in_use)
        elif _has_half_a_year(measured, years_in_use):
            following[quantity] = usable_years(hours, years_in_use)
        elif quantity in for_rules:
            raise InputError(
                f"{measured.files}: there are {len(hours) / 24:,.0f} days of {TITLES[quantity]}, and no year with half "
                "of its hours. Add more, or remove the rule that reads it."
            )
        elif not hours.empty:
            text = (
                f"the weather years leave out the {duration(len(hours))} of {{quantity}}, as no year has half of its "
                "hours. So they cannot show how often frost would stop the washing."
            )
            remarks.append(Remark(measured.files, quantity, text))
    paired = paired_years(leading, following)
    return {quantity: CutYears(gathered[quantity], starts) for quantity, starts in paired.items()}, remarks


def recorded_years(
    records: Sequence[Record], needed: Sequence[str], location: Location, for_rules: Sequence[str] = ()
) -> WeatherYears:
    """Cut a site's records into whole years, and fill their gaps.

    Every whole year of the needed quantities and of the rain is used. Where they are from different years they are
    merged by time of year, and those with fewer years repeat them.

    Parameters
    ----------
    records : sequence of Record
        The files' contents. The first wins where two overlap.
    needed : sequence of str
        The quantities that must have a whole year. Rain and temperature are taken too, where there are any.
    location : Location
        The site's place and clock.
    for_rules : sequence of str, optional
        The quantities that rules such as a wind limit read. They need half a year. Like temperature that is not
        needed, they change neither the number of years nor any other quantity.

    Returns
    -------
    WeatherYears
        The years, with checks on whatever of these quantities was merged, filled in or left out.

    Raises
    ------
    InputError
        If a quantity has too little data, or DNI is too coarse or is zero all year.

    Examples
    --------
    >>> starts = pd.date_range("2021-01-01", periods=400, freq="D").to_numpy()
    >>> record = Record("mast.csv", starts, step_s=86400, values={"wind": np.full(400, 3.0)})
    >>> weather = recorded_years([record], ["wind"], Location(latitude=-20.7, longitude=139.4, utc_offset_h=10))
    >>> weather.count, weather.warnings
    (1, ('mast.csv: the weather years take the wind of 2021, which leaves out 35 days of values in this file.',))
    """
    offered = [key for key in ("rain", "temperature") if any(key in record.values for record in records)]
    gathered = {
        quantity: measured_hours(records, quantity, location.utc_offset_h, TYPICAL_YEAR)
        for quantity in dict.fromkeys([*needed, *offered, *for_rules])
    }
    cuts, remarks = _cut(gathered, needed, for_rules)
    values = {}
    for quantity, cut in cuts.items():
        values[quantity] = np.array([_with_gaps_filled(year, quantity) for year in cut.values()])
        remarks += cut.pairing_remarks(cuts[needed[0]], TITLES[needed[0]])
        remarks += cut.unused_remarks()
        remarks += cut.gap_remarks(decides_plan=quantity == "rain" or quantity in for_rules)
    remarks += [remark for measured in gathered.values() for remark in measured.remarks]
    if "dni" in values and not values["dni"].any():
        raise InputError(
            f"{gathered['dni'].files}: DNI is zero all year. Choose the file or column with the measurements."
        )
    return WeatherYears(values, dust_kind_of(records), tuple(as_checks(remarks)))
