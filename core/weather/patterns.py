"""The patterns in an hourly series: by month and hour, its distribution and its memory."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from dustplan.core.types import FloatArray, TimeArray
from dustplan.core.weather.autoregression import autocorrelation
from dustplan.core.year import HOURS, MONTH_OF_HOUR

PERCENTILES = np.array([1, 2.5, *range(5, 96, 5), 97.5, 99, 99.5])
LAGS_H = 72
_MONTH_NEEDS_H = 72


@dataclass(frozen=True)
class Patterns:
    """NaN where the series has nothing."""

    mean: float
    by_month: FloatArray
    by_hour: FloatArray
    percentiles: FloatArray
    autocorrelation: FloatArray


@dataclass(frozen=True)
class Monthly:
    """Month after month. `trend` is a moving year, and `seasonal` what each calendar month adds to it."""

    months: TimeArray
    means: FloatArray
    trend: FloatArray
    seasonal: FloatArray


def as_series(years: FloatArray) -> "pd.Series[float]":
    """Years × hours, indexed as a record's hours are."""
    return pd.Series(years.ravel(), index=np.arange(years.size) + 2001 * HOURS)


def patterns(series: "pd.Series[float]") -> Patterns:
    hours = series.index.to_numpy()
    return Patterns(
        mean=float(series.mean()),
        by_month=series.groupby(MONTH_OF_HOUR[hours % HOURS]).mean().reindex(range(12)).to_numpy(),
        by_hour=series.groupby(hours % 24).mean().reindex(range(24)).to_numpy(),
        percentiles=np.percentile(series, PERCENTILES),
        autocorrelation=autocorrelation(
            series.reindex(range(hours[0], max(hours[-1] + 1, hours[0] + 2 * LAGS_H))).to_numpy(), LAGS_H
        ),
    )


def monthly(series: "pd.Series[float]") -> Monthly:
    """A record of under a year and a half has no trend of its own, and takes its mean."""
    hours = series.index.to_numpy()
    groups = series.groupby(12 * (hours // HOURS) + MONTH_OF_HOUR[hours % HOURS])
    means = groups.mean().where(groups.count() >= min(_MONTH_NEEDS_H, groups.count().max()))
    means = means.reindex(range(means.index[0], means.index[-1] + 1))
    trend = pd.Series(series.mean(), means.index)
    if means.count() >= 18:
        trend = (
            means.rolling(12, center=True, min_periods=10).mean().interpolate().ffill().bfill().fillna(series.mean())
        )
    numbers = means.index.to_numpy()
    seasonal = (means - trend).groupby(numbers % 12).transform("mean")
    months = (numbers - 12 * 1970).astype("datetime64[M]").astype("datetime64[D]")
    return Monthly(months, means.to_numpy(), trend.to_numpy(), seasonal.to_numpy())
