"""The storms in a site's own dust record."""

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


@dataclass(frozen=True)
class PastStorms:
    """A storm is a run of days whose mean dust reaches the threshold."""

    count: int
    per_year: float
    per_year_interval: tuple[float, float]  # 95 %, for storms that come by chance
    season: tuple[int, ...]  # how many began in each month
    mean_loss: float | None  # of a flat mirror's cleanliness; None where the model does not follow the dust


@dataclass(frozen=True)
class DustDays:
    numbers: IntArray  # year × 365 + day of the year
    dust_ug_m3: FloatArray
    flat_loss: FloatArray | None
    dust_kind: str

    @property
    def dates(self) -> TimeArray:
        month = MONTH_OF_DAY[self.numbers % DAYS]
        first = (12 * (self.numbers // DAYS - 1970) + month).astype("datetime64[M]").astype("datetime64[D]")
        return np.asarray(first + (self.numbers % DAYS - (np.cumsum(MONTH_DAYS) - MONTH_DAYS)[month]))

    def storms(self, threshold_ug_m3: float) -> PastStorms:
        stormy, years = self.dust_ug_m3 >= threshold_ug_m3, len(self.numbers) / DAYS
        starts = self.numbers[stormy][np.diff(self.numbers[stormy], prepend=-9) > 1]
        count = len(starts)
        low, high = (
            scipy.special.gammaincinv(count, 0.025) if count else 0.0,
            scipy.special.gammaincinv(count + 1, 0.975),
        )
        return PastStorms(
            count=count,
            per_year=count / years,
            per_year_interval=(float(low / years), float(high / years)),
            season=tuple(np.bincount(MONTH_OF_DAY[starts % DAYS], minlength=12).tolist()),
            mean_loss=min(float(self.flat_loss[stormy].sum() / count), 1)
            if count and self.flat_loss is not None
            else None,
        )


def dust_days(site: Site, model: SoilingModel) -> DustDays | None:
    """None for a site with no measured dust. Generated dust has no real storms in it."""
    records = site_records(site)
    if (kind := dust_kind_of(records)) is None:
        return None
    series = hourly_series(records, list(dict.fromkeys(("dust", *model.needs))), site.location)[0]
    days, numbers = whole_days(series, ", ".join(record.file for record in records))
    rate = model.rate(days, kind, days["dust"].shape)
    loss = reading_factor(model.surface) * (rate.staying + rate.settling).sum(axis=1)
    return DustDays(numbers, days["dust"].mean(axis=1), loss if model.needs else None, kind)
