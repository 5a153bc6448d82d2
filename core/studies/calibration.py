"""Does the model fit our mirrors? Fit it to campaigns, and set it beside the readings."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import numpy as np

from dustplan.core.errors import InputError
from dustplan.core.readers.campaigns import Campaign, read_campaign
from dustplan.core.readers.doubts import settled
from dustplan.core.readers.files import open_entry
from dustplan.core.readers.quantities import TITLES
from dustplan.core.site.model import ModelName, Site, Soiling
from dustplan.core.site.sources import FileEntry
from dustplan.core.soiling.exposure import Exposure, expose
from dustplan.core.soiling.least_squares import fit_least_squares
from dustplan.core.soiling.models import NEEDS, SoilingModel
from dustplan.core.studies.curves import Curve, TiltRate, curves, rates_by_tilt
from dustplan.core.studies.needs import given_model, require
from dustplan.core.types import Progress, silent


@dataclass(frozen=True)
class Fit:
    """One model fitted by least squares. `rmse_pp` is in points of cleanliness, on the readings that it saw."""

    model: SoilingModel
    rmse_pp: float
    readings: int
    by_tilt: tuple[TiltRate, ...]
    curves: tuple[Curve, ...]
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class Calibration:
    """Every model that the campaigns allow, fitted to all of them and to each alone."""

    files: tuple[str, ...]
    together: dict[ModelName, Fit]
    alone: tuple[dict[ModelName, Fit], ...]


def read_campaigns(entries: Sequence[FileEntry], folder: Path) -> list[Campaign]:
    return [read_campaign(open_entry(entry, folder), entry) for entry in entries]


def _lacks(campaign: Campaign, name: ModelName) -> list[str]:
    return [TITLES[key] for key in NEEDS[name] if not campaign.weather or key not in campaign.weather.values]


def possible_models(campaigns: Sequence[Campaign]) -> list[ModelName]:
    """The models whose weather every campaign has, the fullest first."""
    return [name for name in NEEDS if not any(_lacks(campaign, name) for campaign in campaigns)]


def _only_tilts(exposures: list[Exposure], tilts_deg: Sequence[float]) -> list[Exposure]:
    found = sorted({float(tilt) for one in exposures for tilt in one.campaign.usual_tilt_deg})
    for tilt in tilts_deg:
        if not np.isclose(found, tilt, atol=0.05).any():
            files = ", ".join(one.campaign.file for one in exposures)
            raise InputError(
                f"{files}: no mirror is tilted {tilt:g}°. Choose from {', '.join(f'{t:g}' for t in found)}."
            )
    chosen = [np.isclose(one.campaign.usual_tilt_deg[:, None], tilts_deg, atol=0.05).any(axis=1) for one in exposures]
    return [replace(one, base=np.where(wanted, one.base, -1)) for one, wanted in zip(exposures, chosen, strict=True)]


def fit(
    campaigns: Sequence[Campaign], name: ModelName, soiling: Soiling, tilts_deg: Sequence[float] | None = None
) -> Fit:
    """Fit one model to all the campaigns at once, with the surface, rain and vertical share of `soiling`."""
    warnings = settled(doubt for campaign in campaigns for doubt in campaign.doubts)
    for campaign in campaigns:
        if lacking := _lacks(campaign, name):
            raise InputError(
                f'{campaign.file}, sheet "Weather": the {name} model needs {" and ".join(lacking)}. Add it, or use '
                f"the {possible_models([campaign])[0]} model."
            )
    exposures = [expose(campaign, soiling.rain_threshold_mm) for campaign in campaigns]
    if tilts_deg:
        exposures = _only_tilts(exposures, tilts_deg)
    first = exposures[0]
    for other in exposures[1:]:
        if name == "semi-physical" and other.campaign.sizes != first.campaign.sizes:
            warnings.append(f"{other.campaign.file} has other dust sizes than {first.campaign.file}, whose are used.")
        if name == "constant-mean" and other.dust_kind != first.dust_kind:
            warnings.append(f"{other.campaign.file}: {other.dust_kind} is converted to {first.dust_kind} by size.")
    template = SoilingModel(name, 0, soiling.surface, soiling.vertical_share, first.campaign.sizes, first.dust_kind)
    estimate = fit_least_squares(template, exposures)
    return Fit(
        model=estimate.model,
        rmse_pp=estimate.rmse_pp,
        readings=sum(int(one.compared.sum()) for one in exposures),
        by_tilt=rates_by_tilt(exposures, estimate.model),
        curves=tuple(curve for number, one in enumerate(exposures) for curve in curves(one, estimate.model, number)),
        warnings=(*warnings, *(note for one in exposures for note in one.notes), *estimate.warnings),
    )


def fit_campaigns(
    paths: Sequence[str | Path],
    *,
    model: ModelName | Literal["auto"] = "auto",
    tilts_deg: Sequence[float] | None = None,
    dust_factor: float | None = None,
) -> Fit:
    """Fit a soiling model to campaign workbooks. `dust_factor` replaces each workbook's own."""
    if not paths:
        raise InputError("There is no campaign to fit. Name at least one workbook.")
    if dust_factor is not None and not 0 < dust_factor <= 1000:
        raise InputError(f"A dust factor of {dust_factor:g} is not possible. Give one above 0 and at most 1000.")
    campaigns = read_campaigns([FileEntry(path=str(path), dust_factor=dust_factor) for path in paths], Path())
    return fit(campaigns, possible_models(campaigns)[0] if model == "auto" else model, Soiling(), tilts_deg)


def calibration_study(site: Site, *, progress: Progress = silent) -> Calibration:
    """Fit the site's campaigns with every model that they allow."""
    require(site, "calibration")
    progress(0, "Reading the campaigns")
    campaigns = read_campaigns(site.soiling.campaigns, site.path.parent)
    together = {name: fit(campaigns, name, site.soiling) for name in possible_models(campaigns)}
    alone = []
    for number, campaign in enumerate(campaigns):
        progress((number + 1) / (len(campaigns) + 1), f"Fitting {campaign.file}")
        alone.append({name: fit([campaign], name, site.soiling) for name in possible_models([campaign])})
    return Calibration(tuple(campaign.file for campaign in campaigns), together, tuple(alone))


def site_model(site: Site, weather_keys: set[str]) -> tuple[SoilingModel, Fit | None]:
    """The model that the site's forecasts use: as given, or else fitted. `auto` takes the fullest that both
    the campaigns and the long weather allow."""
    soiling = site.soiling
    if outright := given_model(site):
        return SoilingModel(*outright, soiling.surface, soiling.vertical_share), None
    campaigns = read_campaigns(soiling.campaigns, site.path.parent)
    fullest = next(name for name in possible_models(campaigns) if weather_keys.issuperset(NEEDS[name]))
    fitted = fit(campaigns, fullest if soiling.model == "auto" else soiling.model, soiling)
    return fitted.model, fitted
