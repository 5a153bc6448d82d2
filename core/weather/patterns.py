"""The patterns in an hourly series: by month and hour, its distribution and its memory.

A series here has no NaN, and is indexed by year × 8,760 + hour of the year.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from dustplan.core.types import FloatArray, TimeArray
from dustplan.core.weather.autoregression import autocorrelation
from dustplan.core.year import HOURS, MONTH_OF_HOUR

PERCENTILES = np.array([1, 2.5, *range(5, 96, 5), 97.5, 99, 99.5])
LAGS_H = 72
_LEAST_HOURS_IN_MONTH = 72
_LEAST_MONTHS_FOR_TREND = 18
_FIRST_GENERATED_YEAR = 2001
_EPOCH_YEAR = 1970  # NumPy counts months from its January


@dataclass(frozen=True)
class Patterns:
    """The statistics of an hourly series. All but the autocorrelation are in the series' own unit.

    Attributes
    ----------
    mean : float
        The mean of all hours.
    by_month : array, shape (12,)
        The mean in each calendar month, or NaN where the series has nothing.
    by_hour : array, shape (24,)
        The mean at each hour of the day, or NaN where the series has nothing.
    percentiles : array
        The values at `PERCENTILES`.
    autocorrelation : array, shape (73,)
        The correlation at lags of 0 to 72 hours.
    """

    mean: float
    by_month: FloatArray
    by_hour: FloatArray
    percentiles: FloatArray
    autocorrelation: FloatArray


@dataclass(frozen=True)
class Monthly:
    """A series month after month, split into a trend and a season. Values are in the series' own unit.

    Attributes
    ----------
    months : array of datetime64[D], shape (months,)
        The first day of each month.
    means : array, shape (months,)
        Each month's mean, or NaN if it has too few hours.
    trend : array, shape (months,)
        The moving mean over a year.
    seasonal : array, shape (months,)
        What that calendar month adds to the trend, on average.
    """

    months: TimeArray
    means: FloatArray
    trend: FloatArray
    seasonal: FloatArray


def as_series(years: FloatArray) -> "pd.Series[float]":
    """Join generated years into one series that is indexed as a record's hours are.

    Parameters
    ----------
    years : array, shape (years, 8760)
        Hourly values.

    Returns
    -------
    Series
        The same values, dated from the start of 2001.
    """
    return pd.Series(years.ravel(), index=np.arange(years.size) + _FIRST_GENERATED_YEAR * HOURS)


def patterns(series: "pd.Series[float]") -> Patterns:
    """Compute an hourly series' means by month and hour, its percentiles and its autocorrelation.

    Parameters
    ----------
    series : Series
        Hourly values, indexed by year × 8,760 + hour of the year. Hours may be missing.

    Returns
    -------
    Patterns
        Its statistics.

    Examples
    --------
    >>> hour_of_day = np.arange(8760.0) % 24
    >>> patterns(as_series(hour_of_day[None])).by_hour[:3].tolist()
    [0.0, 1.0, 2.0]
    """
    hours = series.index.to_numpy()
    # A very short series is padded with gaps, so that it is longer than every lag.
    end_hour = max(hours[-1] + 1, hours[0] + 2 * LAGS_H)
    with_gaps = series.reindex(range(hours[0], end_hour)).to_numpy()
    return Patterns(
        mean=float(series.mean()),
        by_month=series.groupby(MONTH_OF_HOUR[hours % HOURS]).mean().reindex(range(12)).to_numpy(),
        by_hour=series.groupby(hours % 24).mean().reindex(range(24)).to_numpy(),
        percentiles=np.percentile(series, PERCENTILES),
        autocorrelation=autocorrelation(with_gaps, LAGS_H),
    )


def _trend(monthly_means: "pd.Series[float]", overall_mean: float) -> "pd.Series[float]":
    """Take a moving mean over a year, and carry it across gaps and out to both ends."""
    if monthly_means.count() < _LEAST_MONTHS_FOR_TREND:
        return pd.Series(overall_mean, monthly_means.index)
    moving_mean = monthly_means.rolling(12, center=True, min_periods=10).mean()
    return moving_mean.interpolate().ffill().bfill().fillna(overall_mean)


def monthly(series: "pd.Series[float]") -> Monthly:
    """Average an hourly series month after month, and split that into a trend and a season.

    Parameters
    ----------
    series : Series
        Hourly values, indexed by year × 8,760 + hour of the year. Hours may be missing.

    Returns
    -------
    Monthly
        Every month from its first to its last. Under a year and a half of data shows no trend, so the trend is then
        the series' mean.

    Examples
    --------
    >>> result = monthly(as_series(np.full((2, 8760), 5.0)))
    >>> str(result.months[-1]), float(result.trend[-1])
    ('2002-12-01', 5.0)
    """
    hours = series.index.to_numpy()
    months_since_year_0 = 12 * (hours // HOURS) + MONTH_OF_HOUR[hours % HOURS]
    by_month = series.groupby(months_since_year_0)
    # Even the shortest record keeps its fullest month.
    least_hours = min(_LEAST_HOURS_IN_MONTH, by_month.count().max())
    means = by_month.mean().where(by_month.count() >= least_hours)
    means = means.reindex(range(means.index[0], means.index[-1] + 1))
    trend = _trend(means, series.mean())
    month_numbers = means.index.to_numpy()
    seasonal = (means - trend).groupby(month_numbers % 12).transform("mean")
    first_days = (month_numbers - 12 * _EPOCH_YEAR).astype("datetime64[M]").astype("datetime64[D]")
    return Monthly(first_days, means.to_numpy(), trend.to_numpy(), seasonal.to_numpy())
