"""A site's weather years and its soiling model, which between them set how fast its mirrors soil."""

from dataclasses import dataclass, replace

import numpy as np

from dustplan.core.cleaning.forcing import Forcing
from dustplan.core.errors import InputError
from dustplan.core.readers.doubts import settled
from dustplan.core.readers.files import open_entry
from dustplan.core.readers.quantities import TITLES
from dustplan.core.readers.records import Record, read_record
from dustplan.core.site.model import Site
from dustplan.core.soiling.loss import kept_by_rain
from dustplan.core.soiling.models import NEEDS, SoilingModel
from dustplan.core.studies.calibration import site_model
from dustplan.core.types import FloatArray, Progress, silent
from dustplan.core.weather.normals import NORMAL_OF, generated_years
from dustplan.core.weather.recorded import recorded_years
from dustplan.core.weather.years import Sun, WeatherYears, sun_of_year
from dustplan.core.year import DAYS

MOST_CLOCK_OFFSET_H = 3.5  # China's far west is three hours from its clock


@dataclass(frozen=True)
class Basis:
    """What a result rests on, so that it can say which of it was measured, generated or given."""

    years: int
    weather_generated: bool
    layout_generated: bool
    model: SoilingModel
    fitted_to_campaigns: int  # 0 where the parameter was given outright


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


def _records(site: Site) -> list[Record]:
    records = []
    for entry in site.weather.files:
        record = read_record(open_entry(entry, site.path.parent), entry)
        if entry.dust_factor is None and site.weather.dust_factor is not None:
            record = replace(record, dust_factor=site.weather.dust_factor)
        records.append(record)
    return records


def _require_weather(site: Site, model: SoilingModel, available: set[str]) -> None:
    lacking = [key for key in ("dni", *NEEDS[model.name]) if key not in available]
    if not lacking:
        return
    other_model = "" if "dni" in lacking else f", or use a model that does without it: {model.name} needs it"
    if site.weather.mode == "normals":
        keys = " and ".join(NORMAL_OF[key] for key in lacking)
        raise InputError(f"{site.path}, weather.normals: there is no {keys}. Add it{other_model}.")
    titles = " and ".join(TITLES[key] for key in lacking)
    raise InputError(f"{site.path}, weather.files: no file has {titles}. Add a file that does{other_model}.")


def _clock_warnings(site: Site) -> list[str]:
    location = site.location
    ahead_h = abs((location.utc_offset_h - location.longitude / 15 + 12) % 24 - 12)
    text = f"The site's clock is {ahead_h:.0f} h from its sun. Check the signs of longitude and utc_offset_h."
    return [text] if ahead_h > MOST_CLOCK_OFFSET_H else []


def site_climate(site: Site, progress: Progress = silent, wind_stow: bool = False) -> Climate:
    """Read or generate the weather, and take or fit the model. `wind_stow` asks for wind in any case."""
    recorded = site.weather.mode == "recorded"
    progress(0, "Reading the weather" if recorded else "Generating the weather")
    records = _records(site) if recorded else []
    warnings = settled(doubt for record in records for doubt in record.doubts) + _clock_warnings(site)
    available = {key for record in records for key in record.values}
    if not recorded:
        available = {key for key, name in NORMAL_OF.items() if getattr(site.weather.normals, name)}
        warnings += ['weather.files are not used, as weather.mode is "normals".'] * bool(site.weather.files)
    progress(0.4, "Setting up the soiling model")
    model, fitted = site_model(site, available)
    _require_weather(site, model, available)
    needed, sun = ("dni", *NEEDS[model.name]), sun_of_year(site.location)
    if (wind_stow or site.operation.wind_stow_m_s) and "wind" not in needed:
        if "wind" not in available:
            raise InputError(f"{site.path}, wind_stow_m_s: the weather has no wind. Add it, or remove this key.")
        needed += ("wind",)
    if recorded:
        weather = recorded_years(records, needed, site.location, sun)
    else:
        weather = generated_years(site.weather, needed, site.location, sun)
    warnings += [*weather.warnings, *(fitted.warnings if fitted else ())]
    if (factor := model.conversion_from(weather.dust_kind)) != 1:
        warnings.append(
            f"The model was fitted to {model.dust_kind} and the weather has {weather.dust_kind}. It is converted "
            f"by the factor {factor:.3g}, from an assumed distribution of sizes."
        )
    basis = Basis(
        years=weather.count,
        weather_generated=weather.generated,
        layout_generated=site.value("field.layout.kind") is not None,
        model=model,
        fitted_to_campaigns=len(site.soiling.campaigns) if fitted else 0,
    )
    return Climate(site, sun, weather, model, basis, tuple(warnings))
