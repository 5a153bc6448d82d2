"""A dust record of any length as whole days, with the weather that went with them."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from dustplan.core.errors import InputError
from dustplan.core.types import FloatArray, IntArray
from dustplan.core.year import DAYS, HOURS

_DAY_NEEDS_H = 18


def _at_hours(series: "pd.Series[float]", hours: IntArray) -> FloatArray:
    """Its value in these hours, or else at that time of another year, or else at that hour of the day."""
    values = series.reindex(hours).to_numpy()
    for period in (HOURS, 24):
        values = np.where(
            np.isnan(values), series.groupby(series.index % period).mean().reindex(hours % period), values
        )
    return np.nan_to_num(values, nan=series.mean())


def whole_days(series: Mapping[str, "pd.Series[float]"], files: str) -> tuple[dict[str, FloatArray], IntArray]:
    """Days × 24 hours of the days that have most of their dust, and each one's year × 365 + day of the year."""
    if "dust" not in series:
        return {}, np.arange(DAYS)
    dust = series["dust"]
    groups = dust.groupby(dust.index // 24)
    means = groups.mean()[groups.count() >= _DAY_NEEDS_H]
    if means.empty:
        raise InputError(f"{files}: no day has {_DAY_NEEDS_H} hours of dust. Give a fuller record, or daily means.")
    hours = (24 * means.index.to_numpy()[:, None] + np.arange(24)).ravel()
    days = {key: _at_hours(own, hours).reshape(-1, 24) for key, own in series.items() if key != "dust"}
    measured = dust.reindex(hours).to_numpy().reshape(-1, 24)
    days["dust"] = np.where(np.isnan(measured), means.to_numpy()[:, None], measured)
    return days, means.index.to_numpy()
