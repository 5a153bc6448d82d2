"""A dust record of any length as whole days, with the weather that went with them."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from dustplan.core.errors import InputError
from dustplan.core.types import FloatArray, IntArray
from dustplan.core.year import DAYS, HOURS

_LEAST_HOURS_IN_DAY = 18


def _values_at(series: "pd.Series[float]", hours: IntArray) -> FloatArray:
    """Look up a series in these hours, and fill in those that it lacks.

    A missing hour takes the mean at that time of other years, or else at that hour of the day, or else of all hours.
    """
    values = series.reindex(hours).to_numpy()
    for period_h in (HOURS, 24):
        mean_cycle = series.groupby(series.index % period_h).mean()
        values = np.where(np.isnan(values), mean_cycle.reindex(hours % period_h), values)
    return np.nan_to_num(values, nan=series.mean())


def whole_days(series: Mapping[str, "pd.Series[float]"], files: str) -> tuple[dict[str, FloatArray], IntArray]:
    """Take the days that have at least 18 hours of dust, and fill in their gaps.

    Parameters
    ----------
    series : mapping of str to Series
        Each quantity's measured hours, from `hourly_series`.
    files : str
        The names of the files, for messages.

    Returns
    -------
    values : dict of str to array, shape (days, 24)
        Each quantity on those days. A gap in the dust takes its day's mean. It is empty if there is no dust.
    day_numbers : array of int, shape (days,)
        Each day's year × 365 + day of the year. If there is no dust, these are the days of one year.

    Raises
    ------
    InputError
        If there is dust, and no day has enough of it.

    Examples
    --------
    >>> values, day_numbers = whole_days({"dust": pd.Series(10.0, index=range(60))}, "dust.csv")
    >>> values["dust"].shape, day_numbers.tolist()
    ((2, 24), [0, 1])
    """
    if "dust" not in series:
        return {}, np.arange(DAYS)
    dust = series["dust"]
    dust_by_day = dust.groupby(dust.index // 24)
    daily_means = dust_by_day.mean()[dust_by_day.count() >= _LEAST_HOURS_IN_DAY]
    if daily_means.empty:
        raise InputError(
            f"{files}: no day has {_LEAST_HOURS_IN_DAY} hours of dust. Give a fuller record, or daily means."
        )
    day_numbers = daily_means.index.to_numpy()
    hours = (24 * day_numbers[:, None] + np.arange(24)).ravel()
    values = {}
    for quantity, measured in series.items():
        if quantity != "dust":
            values[quantity] = _values_at(measured, hours).reshape(-1, 24)
    measured_dust = dust.reindex(hours).to_numpy().reshape(-1, 24)
    values["dust"] = np.where(np.isnan(measured_dust), daily_means.to_numpy()[:, None], measured_dust)
    return values, day_numbers
