"""The storms in a site's own dust record."""

import math
from dataclasses import dataclass

import numpy as np
import scipy

from dustplan.core.readers.site_records import site_records
from dustplan.core.site.model import Site
from dustplan.core.soiling.loss import reading_factor
from dustplan.core.soiling.models import SoilingModel
from dustplan.core.types import FloatArray, IntArray, TimeArray
from dustplan.core.weather.days import whole_days
from dustplan.core.weather.recorded import dust_kind_of, hourly_series
from dustplan.core.year import DAYS, MONTH_DAYS, MONTH_OF_DAY

_EPOCH_YEAR = 1970  # NumPy counts months from its January
_FIRST_DAY_OF_MONTH = np.cumsum(MONTH_DAYS) - MONTH_DAYS
_MOST_STORMY_SHARE = 0.1  # of all days: any more are the site's ordinary weather
_TIMES_THE_USUAL_DUST = 3


@dataclass(frozen=True)
class PastStorms:
    """The storms in a record. A storm is a run of days whose mean dust reaches the threshold.

    Attributes
    ----------
    count : int
        The storms in the whole record.
    days : int
        The days in the record.
    stormy_days : int
        How many of them reach the threshold.
    months : int
        How many of the twelve calendar months have days in it.
    per_year : float
        The storms in a mean year.
    per_year_interval : tuple of float
        The 95 % interval of `per_year`, for storms that come by chance.
    season : tuple of int
        How many storms began in each month.
    mean_loss : float or None
        The cleanliness that a flat mirror loses in a mean storm [0 to 1]. It is None if there was no storm, or if the
        soiling model does not follow the dust.
    """

    count: int
    days: int
    stormy_days: int
    months: int
    per_year: float
    per_year_interval: tuple[float, float]
    season: tuple[int, ...]
    mean_loss: float | None

    @property
    def are_ordinary_days(self) -> bool:
        """Whether so many days reach the threshold that it does not tell storms from the usual dust."""
        return self.stormy_days > _MOST_STORMY_SHARE * self.days


def _poisson_interval(count: int) -> tuple[float, float]:
    """The exact 95 % interval of the expected count, for events that come by chance."""
    low = scipy.special.gammaincinv(count, 0.025) if count else 0.0
    high = scipy.special.gammaincinv(count + 1, 0.975)
    return low, high


@dataclass(frozen=True)
class DustDays:
    """The whole days of a dust record. Each array has shape (days,).

    Attributes
    ----------
    numbers : numpy.ndarray
        Each day as year × 365 + day of the year.
    dust_ug_m3 : numpy.ndarray
        The day's mean dust [µg/m³].
    flat_loss : numpy.ndarray or None
        The cleanliness that a flat mirror loses that day. It is None if the soiling model does not follow the dust.
    dust_kind : str
        What was measured, such as PM10.
    """

    numbers: IntArray
    dust_ug_m3: FloatArray
    flat_loss: FloatArray | None
    dust_kind: str

    @property
    def dates(self) -> TimeArray:
        """The calendar date of each day."""
        year, day_of_year = np.divmod(self.numbers, DAYS)
        month = MONTH_OF_DAY[day_of_year]
        months_since_epoch = 12 * (year - _EPOCH_YEAR) + month
        first_of_month = months_since_epoch.astype("datetime64[M]").astype("datetime64[D]")
        return np.asarray(first_of_month + (day_of_year - _FIRST_DAY_OF_MONTH[month]))

    @property
    def usual_ug_m3(self) -> float:
        """The dust of the median day [µg/m³]."""
        return float(np.median(self.dust_ug_m3))

    @property
    def exceptional_ug_m3(self) -> float:
        """A round threshold that is well above the usual dust, and that few days reach [µg/m³]."""
        seldom_passed = float(np.quantile(self.dust_ug_m3, 1 - _MOST_STORMY_SHARE / 2, method="higher"))
        least = max(_TIMES_THE_USUAL_DUST * self.usual_ug_m3, seldom_passed)
        return 10.0 * (math.floor(least / 10) + 1)

    def storms(self, threshold_ug_m3: float) -> PastStorms:
        """Find the runs of days whose mean dust reaches the threshold [µg/m³]."""
        is_stormy = self.dust_ug_m3 >= threshold_ug_m3
        stormy_days = self.numbers[is_stormy]
        first_days = stormy_days[~np.isin(stormy_days - 1, stormy_days)]
        count = len(first_days)
        years = len(self.numbers) / DAYS
        low, high = _poisson_interval(count)

        mean_loss = None
        if count and self.flat_loss is not None:
            mean_loss = min(float(self.flat_loss[is_stormy].sum() / count), 1)
        return PastStorms(
            count=count,
            days=len(self.numbers),
            stormy_days=len(stormy_days),
            months=len(np.unique(MONTH_OF_DAY[self.numbers % DAYS])),
            per_year=count / years,
            per_year_interval=(float(low / years), float(high / years)),
            season=tuple(np.bincount(MONTH_OF_DAY[first_days % DAYS], minlength=12).tolist()),
            mean_loss=mean_loss,
        )


def dust_days(site: Site, model: SoilingModel) -> DustDays | None:
    """Read the site's measured dust, day by day.

    Parameters
    ----------
    site
        Names the weather files.
    model
        Turns each day's weather into a flat mirror's loss.

    Returns
    -------
    DustDays or None
        None for a site with no measured dust. Generated dust has no real storms in it.
    """
    records = site_records(site)
    dust_kind = dust_kind_of(records)
    if dust_kind is None:
        return None
    quantities = list(dict.fromkeys(("dust", *model.needs)))
    series, _ = hourly_series(records, quantities, site.location)
    days, numbers = whole_days(series, ", ".join(record.file for record in records))
    rate = model.rate(days, dust_kind, days["dust"].shape)
    flat_loss = reading_factor(model.surface) * (rate.staying + rate.settling).sum(axis=1)
    return DustDays(
        numbers=numbers,
        dust_ug_m3=days["dust"].mean(axis=1),
        flat_loss=flat_loss if model.needs else None,
        dust_kind=dust_kind,
    )
