"""A site's weather years and its soiling model, which between them set how fast its mirrors soil."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dustplan.core.calibration.site_model import SiteModel, site_model
from dustplan.core.cleaning.forcing import Forcing
from dustplan.core.errors import InputError
from dustplan.core.readers.doubts import settled
from dustplan.core.readers.quantities import TITLES
from dustplan.core.readers.record import Record
from dustplan.core.readers.site_records import site_records
from dustplan.core.site.model import Site
from dustplan.core.soiling.loss import kept_by_rain
from dustplan.core.soiling.models import SoilingModel
from dustplan.core.types import FloatArray, Progress, silent
from dustplan.core.weather.normals import NORMAL_OF, generated_years
from dustplan.core.weather.recorded import recorded_years
from dustplan.core.weather.synthetic import synthetic_years
from dustplan.core.weather.years import Sun, WeatherYears, sun_of_year
from dustplan.core.year import DAYS

MOST_CLOCK_OFFSET_H = 3.5  # China's far west is three hours from its clock


@dataclass(frozen=True)
class Basis:
    """What a result rests on, so that it can say which of it was measured, generated or given."""

    years: int
    weather_mode: str
    layout_generated: bool
    soiling: SiteModel

    @property
    def model(self) -> SoilingModel:
        return self.soiling.model


@dataclass(frozen=True)
class Climate:
    site: Site
    sun: Sun
    weather: WeatherYears
    model: SoilingModel
    basis: Basis
    warnings: tuple[str, ...]

    def forcing(self) -> Forcing:
        """Sun, soiling rate and rain for every hour of every year."""
        values, soiling = self.weather.values, self.site.soiling
        rate = self.model.rate(values, self.weather.dust_kind, values["dni"].shape)
        kept: FloatArray = np.ones((self.weather.count, DAYS))
        if "rain" in values:
            kept = kept_by_rain(values["rain"], soiling.rain_threshold_mm, soiling.rain_removal)
        limit_m_s = self.site.operation.wind_stow_m_s
        flat = np.zeros(values["dni"].shape, dtype=bool) if limit_m_s is None else values["wind"] > limit_m_s
        return Forcing(values["dni"], rate.staying, rate.settling, kept, flat)


def available_weather(site: Site, records: Sequence[Record]) -> set[str]:
    if site.weather.mode == "normals":
        return {key for key, name in NORMAL_OF.items() if getattr(site.weather.normals, name)}
    return {key for record in records for key in record.values}


def require_weather(site: Site, model: SoilingModel, needed: Sequence[str], available: set[str]) -> None:
    lacking = [key for key in needed if key not in available]
    if not lacking:
        return
    other_model = f", or use a model that does without it: {model.name} needs it" * (lacking[0] in model.needs)
    if site.weather.mode == "normals":
        keys = " and ".join(NORMAL_OF[key] for key in lacking)
        raise InputError(f"{site.path}, weather.normals: there is no {keys}. Add it{other_model}.")
    titles = " and ".join(TITLES[key] for key in lacking)
    raise InputError(f"{site.path}, weather.files: no file has {titles}. Add a file that does{other_model}.")


def conversion_warnings(model: SoilingModel, dust_kind: str | None) -> list[str]:
    if model.name in ("semi-physical", "constant-rate") or (factor := model.conversion_from(dust_kind)) == 1:
        return []
    return [
        f"The model was fitted to {model.dust_kind} and the weather has {dust_kind}. It is converted by the factor "
        f"{factor:.3g}, from the distribution of sizes."
    ]


def _clock_warnings(site: Site) -> list[str]:
    location = site.location
    ahead_h = abs((location.utc_offset_h - location.longitude / 15 + 12) % 24 - 12)
    text = f"The site's clock is {ahead_h:.0f} h from its sun. Check the signs of longitude and utc_offset_h."
    return [text] if ahead_h > MOST_CLOCK_OFFSET_H else []


def site_climate(site: Site, progress: Progress = silent, wind_stow: bool = False) -> Climate:
    """Read or generate the weather, and take or fit the model. `wind_stow` asks for wind in any case."""
    mode = site.weather.mode
    progress(0, "Generating the weather" if mode == "normals" else "Reading the weather")
    records = site_records(site)
    warnings = settled(doubt for record in records for doubt in record.doubts) + _clock_warnings(site)
    if mode == "normals" and site.weather.files:
        warnings.append('The years come from the normals and not from weather.files, as weather.mode is "normals".')
    progress(0.4, "Setting up the soiling model")
    available = available_weather(site, records)
    soiling = site_model(site, available, records)
    needed, sun = ("dni", *soiling.model.needs), sun_of_year(site.location)
    require_weather(site, soiling.model, needed, available)
    if (wind_stow or site.operation.wind_stow_m_s) and "wind" not in needed:
        if "wind" not in available:
            raise InputError(f"{site.path}, wind_stow_m_s: the weather has no wind. Add it, or remove this key.")
        needed += ("wind",)
    if mode == "normals":
        weather = generated_years(site.weather, needed, site.location, sun)
    elif mode == "synthetic":
        weather = synthetic_years(records, needed, site.location, site.weather.years, site.weather.seed)
    else:
        weather = recorded_years(records, needed, site.location)
    warnings += [*weather.warnings, *soiling.warnings, *conversion_warnings(soiling.model, weather.dust_kind)]
    basis = Basis(weather.count, mode, site.value("field.layout.kind") is not None, soiling)
    return Climate(site, sun, weather, soiling.model, basis, tuple(warnings))
