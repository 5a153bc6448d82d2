"""Which year of each quantity goes into each weather year.

A year is named by its first hour, and an hour is numbered as year × 8,760 + hour of the year.
"""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from dustplan.core.year import HOURS

WHOLE_YEAR_SHARE = 0.9  # a year is whole if this share of its hours is measured
PART_YEAR_SHARE = 0.5


def measured_by_year(hours: pd.Index, origin: int) -> dict[int, int]:
    """Count the measured hours of each year that has any. The years begin at the same time of year as `origin`."""
    years, counts = np.unique((hours.to_numpy() - origin) // HOURS, return_counts=True)
    return dict(zip((origin + HOURS * years).tolist(), counts.tolist(), strict=True))


def _years_with(hours: pd.Index, origin: int, least_h: float) -> list[int]:
    return [start for start, measured_h in measured_by_year(hours, origin).items() if measured_h >= least_h]


def _origins(hours: pd.Index, origin: int) -> list[int]:
    """List where years could begin, in order of preference: at `origin`, at New Year, and on the first day."""
    return [origin, 0, *(hours[:1] // 24 * 24).tolist()]


def whole_years(hours: pd.Index, origin: int = 0) -> list[int]:
    """List the whole years among these hours.

    They begin at the same time of year as `origin`, unless more fit from New Year or from the first measured day.

    Examples
    --------
    >>> whole_years(pd.Index(range(4800, 4800 + 2 * 8760)))
    [4800, 13560]
    """
    return max((_years_with(hours, start, WHOLE_YEAR_SHARE * HOURS) for start in _origins(hours, origin)), key=len)


def usable_years(hours: pd.Index, years_in_use: Sequence[int]) -> list[int]:
    """List the years to take of a quantity that need not be whole, such as rain.

    They are its whole years, and those of `years_in_use` that it has half of. If it has no whole year, they are those
    that have at least half the hours of its fullest.
    """
    origin = years_in_use[0]
    whole = whole_years(hours, origin)
    if not whole:
        fullest_h = {start: max(measured_by_year(hours, start).values()) for start in _origins(hours, origin)}
        best_origin = max(fullest_h, key=lambda start: fullest_h[start])
        return _years_with(hours, best_origin, PART_YEAR_SHARE * fullest_h[best_origin])
    half_measured = _years_with(hours, whole[0], PART_YEAR_SHARE * HOURS)
    return sorted({*whole, *(start for start in half_measured if start in years_in_use)})


def _completed(placed: Mapping[int, int], years: Sequence[int], taken: Sequence[Sequence[int]]) -> list[int]:
    """Give each weather year that has none yet the least used of `years`, and of those one that it already draws on."""
    chosen = dict(placed)
    for number, others in enumerate(taken):
        if number not in chosen:
            in_use = list(chosen.values())
            _, _, chosen[number] = min((in_use.count(year), year not in others, year) for year in years)
    return [chosen[number] for number in range(len(taken))]


def _spread(years: Sequence[int], taken: Sequence[Sequence[int]]) -> list[int]:
    """Use every one of `years`, as evenly as can be, and beside the same year of other quantities if possible."""
    placed: dict[int, int] = {}
    for number, others in enumerate(taken):
        shared = [year for year in others if year in years and year not in placed.values()]
        if shared:
            placed[number] = shared[0]
    return _completed(placed, years, taken)


def _matched(years: Sequence[int], taken: Sequence[Sequence[int]]) -> list[int]:
    """Give each weather year the same year as it has of another quantity, or else any other."""
    placed = {}
    for number, others in enumerate(taken):
        shared = [year for year in others if year in years]
        if shared:
            placed[number] = shared[0]
    return _completed(placed, years, taken)


def paired_years(leading: Mapping[str, Sequence[int]], following: Mapping[str, Sequence[int]]) -> dict[str, list[int]]:
    """Choose each quantity's year for each weather year.

    Parameters
    ----------
    leading : mapping of str to sequence of int
        The years of the quantities that are used in full. The one with the most sets the number of weather years, and
        the others repeat theirs.
    following : mapping of str to sequence of int
        The years of the quantities that change nothing else. Each goes with the first leading quantity if it can.

    Returns
    -------
    dict of str to list of int
        For each quantity, a year for each weather year.

    Examples
    --------
    >>> paired_years({"dni": [2021], "rain": [2019, 2020, 2021]}, {"temperature": [2020, 2021]})
    {'dni': [2021, 2021, 2021], 'rain': [2019, 2020, 2021], 'temperature': [2021, 2021, 2021]}
    """
    weather_years = range(max(map(len, leading.values())))
    chosen: dict[str, list[int]] = {}
    for quantity in sorted(leading, key=lambda quantity: -len(leading[quantity])):
        taken = [[years[number] for years in chosen.values()] for number in weather_years]
        chosen[quantity] = _spread(leading[quantity], taken)
    paired = {quantity: chosen[quantity] for quantity in leading}
    taken = [[years[number] for years in paired.values()] for number in weather_years]
    return paired | {quantity: _matched(years, taken) for quantity, years in following.items()}
