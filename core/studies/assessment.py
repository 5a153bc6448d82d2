"""How dusty is this place? The dust's patterns, and what a mirror loses in a day."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from dustplan.core.cache import Cache
from dustplan.core.calibration.fitter import read_campaigns
from dustplan.core.calibration.site_model import SiteModel, site_model
from dustplan.core.readers.doubts import settled
from dustplan.core.readers.record import Record
from dustplan.core.readers.site_records import site_records
from dustplan.core.simulation.climate import available_weather, conversion_warnings, require_weather
from dustplan.core.site.fingerprint import CLIMATE_TABLES, SiteKeys
from dustplan.core.site.model import Site
from dustplan.core.site.needs import Needs
from dustplan.core.soiling.daily_loss import DailyLoss, draw_days
from dustplan.core.soiling.dust_origins import Rose, SizeBands, rose, size_bands
from dustplan.core.soiling.loss import reading_factor
from dustplan.core.study import Study, unpriced
from dustplan.core.types import FloatArray, Progress, silent
from dustplan.core.weather.days import whole_days
from dustplan.core.weather.normals import generated_years
from dustplan.core.weather.patterns import Monthly, Patterns, as_series, monthly, patterns
from dustplan.core.weather.recorded import dust_kind_of, hourly_series
from dustplan.core.weather.synthetic import LEAST_HOURS, generate
from dustplan.core.weather.years import sun_of_year
from dustplan.core.year import DAYS, MONTH_OF_DAY

SEASONS = {"Dec–Feb": (11, 0, 1), "Mar–May": (2, 3, 4), "Jun–Aug": (5, 6, 7), "Sep–Nov": (8, 9, 10)}


@dataclass(frozen=True)
class LossSummary:
    """Of one day's loss, in pp at 15°."""

    mean: float
    median: float
    p25: float
    p75: float
    p97_5: float


def _summary(loss_pp: FloatArray) -> LossSummary:
    median, p25, p75, p97_5 = np.percentile(loss_pp, [50, 25, 75, 97.5]).tolist()
    return LossSummary(float(loss_pp.mean()), median, p25, p75, p97_5)


@dataclass(frozen=True)
class Assessment:
    """`dust` is None for a site with no dust record, whose soiling is then a constant rate."""

    draws: DailyLoss
    soiling: SiteModel
    generated: bool
    days: int
    dust_kind: str | None
    dust: Patterns | None
    dust_monthly: Monthly | None
    compared: dict[str, tuple[Patterns, Patterns]]  # recorded, and generated from the record
    sizes: SizeBands
    rose: Rose | None
    rose_from_campaigns: bool
    warnings: tuple[str, ...]

    @property
    def flat(self) -> LossSummary:
        """A flat mirror, over the whole record."""
        return self.yearly_loss_pp(0)

    def yearly_loss_pp(self, tilt_deg: float) -> LossSummary:
        """A mirror at this tilt, over the whole record."""
        return _summary(self.draws.at(tilt_deg, None))

    def daily_loss_pp(self, tilt_deg: float = 0, months: tuple[int, ...] | None = None) -> LossSummary | None:
        """None for months that the record lacks."""
        loss = self.draws.at(tilt_deg, months)
        return _summary(loss) if len(loss) else None

    def mean_range_pp(self, mean_pp: float) -> tuple[float, float]:
        """Where a mean loss lies with 95 % confidence, given the doubt about the rate."""
        low, high = self.soiling.uncertainty.range_95
        return low * mean_pp, high * mean_pp

    def covered_pp_per_day(self, loss_pp: float) -> float:
        return loss_pp / reading_factor(self.soiling.model.surface)


def _compared(site: Site, series: Mapping[str, "pd.Series[float]"]) -> dict[str, tuple[Patterns, Patterns]]:
    enough = {key: own for key, own in series.items() if key != "temperature" and len(own) >= LEAST_HOURS}
    made = generate(enough, site.weather.years, site.weather.seed, "")[0]
    return {key: (patterns(enough[key]), patterns(as_series(years))) for key, years in made.items()}


def _series(
    site: Site, records: Sequence[Record], keys: Sequence[str]
) -> tuple[dict[str, "pd.Series[float]"], list[str]]:
    if site.weather.mode != "normals":
        return hourly_series(records, keys, site.location)
    years = generated_years(site.weather, keys, site.location, sun_of_year(site.location))
    return {key: as_series(values) for key, values in years.values.items()}, list(years.warnings)


def assess_site(site: Site, progress: Progress, cache: Cache) -> Assessment:
    """The site's soiling from its dust, which may be a record of any length. It needs no plant and no DNI."""
    progress(0, "Reading the weather")
    records, generated = site_records(site), site.weather.mode == "normals"
    warnings = settled(doubt for record in records for doubt in record.doubts)
    progress(0.25, "Setting up the soiling model")
    available = available_weather(site, records)
    soiling = site_model(site, available, records)
    require_weather(site, soiling.model, soiling.model.needs, available)
    progress(0.6, "Drawing days")
    series, more = _series(site, records, [key for key in ("dust", "wind", "temperature") if key in available])
    dust_kind = site.weather.normals.dust_kind if generated else dust_kind_of(records)
    days, numbers = whole_days(series, ", ".join(record.file for record in records))
    month = MONTH_OF_DAY[numbers % DAYS]
    if len(set(month.tolist())) < 12:
        more.append(f"The dust record has only {len(month)} whole days, and lacks some months. A year may differ.")
    campaigns = [own.weather for own in read_campaigns(site.soiling.campaigns, site.path.parent) if own.weather]
    dust, own_rose = series.get("dust"), rose(records)
    return Assessment(
        draws=draw_days(soiling.model, soiling.uncertainty, days, month, dust_kind, site.weather.seed),
        soiling=soiling,
        generated=generated,
        days=len(month),
        dust_kind=dust_kind,
        dust=None if dust is None else patterns(dust),
        dust_monthly=None if dust is None or generated else monthly(dust),
        compared={} if generated else _compared(site, series),
        sizes=size_bands([*records, *campaigns], soiling.model),
        rose=own_rose or rose(campaigns),
        rose_from_campaigns=own_rose is None,
        warnings=(*warnings, *more, *soiling.warnings, *conversion_warnings(soiling.model, dust_kind)),
    )


ASSESSMENT = Study(
    name="assessment",
    title="Assessing the site",
    needs=Needs(Site, soiling="rate", weather="dust"),
    depends_on=SiteKeys(CLIMATE_TABLES, always_reads_campaigns=True),
    run=assess_site,
    price=unpriced,
)


def assessment_study(site: Site, *, progress: Progress = silent) -> Assessment:
    """The site's soiling from its dust."""
    return ASSESSMENT.result_for(site, progress)
