"""Does the model fit our mirrors? Fit it to campaigns, and set it beside the readings."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from pydantic import ValidationError

from dustplan.core.cache import Cache
from dustplan.core.calibration.fit import Fit, fit_model, vertical_share_of
from dustplan.core.calibration.fitter import Choice, Fitter, read_campaigns
from dustplan.core.calibration.site_model import site_fitter
from dustplan.core.calibration.validation import Validation, leave_one_out
from dustplan.core.calibration.vertical import VerticalShare
from dustplan.core.errors import InputError
from dustplan.core.readers.site_records import site_records
from dustplan.core.site.fingerprint import CLIMATE_TABLES, SiteKeys
from dustplan.core.site.messages import dotted_key, explain
from dustplan.core.site.model import PARAMETER_OF, InstrumentName, Method, Site, Soiling
from dustplan.core.site.needs import Needs
from dustplan.core.site.sources import FileEntry
from dustplan.core.study import Study, unpriced
from dustplan.core.types import Progress


@dataclass(frozen=True)
class Calibration:
    """Every model that the campaigns allow, fitted to all of them and to each alone, and scored on each unseen."""

    files: tuple[str, ...]
    together: dict[Choice, Fit]
    alone: tuple[dict[Choice, Fit], ...]
    unseen: dict[Choice, Validation]
    vertical_share: VerticalShare | None


def _fitter(
    paths: Sequence[str | Path],
    weather: Sequence[str | Path],
    dust_factor: float | None,
    tilts_deg: Sequence[float] | None,
    **soiling: object,
) -> Fitter:
    if not paths:
        raise InputError("There is no campaign to fit. Name at least one.")
    if dust_factor is not None and not 0 < dust_factor <= 1000:
        raise InputError(f"A dust factor of {dust_factor:g} is not possible. Give one above 0 and at most 1000.")
    try:
        settings = Soiling.model_validate(soiling)
    except ValidationError as failure:
        raise InputError(f"{dotted_key(failure.errors()[0])}: {explain(failure.errors()[0])}") from None
    entries, beside = (
        [FileEntry(path=str(path) or ".", dust_factor=dust_factor) for path in own] for own in (paths, weather)
    )
    return Fitter(read_campaigns(entries, Path(), beside), settings, tilts_deg)


def fit_campaigns(
    paths: Sequence[str | Path],
    *,
    model: Choice = "auto",
    method: Method = "likelihood",
    weather: Sequence[str | Path] = (),
    tilts_deg: Sequence[float] | None = None,
    dust_factor: float | None = None,
    instrument: InstrumentName = "ds-15r",
    mie: bool = False,
    fit_vertical: bool = False,
) -> Fit:
    """Fit a soiling model. `weather` serves campaigns that have none, and `dust_factor` replaces a file's own."""
    options = {"model": model, "method": method, "instrument": instrument, "weighting": "mie" if mie else "geometric"}
    fitter = _fitter(paths, weather, dust_factor, tilts_deg, **options)
    found = fit_model(fitter, model, fitter.observed)
    if not fit_vertical:
        return found
    if (share := vertical_share_of(fitter, found.model)) is None:
        raise InputError("The vertical share needs three mirrors, some at least 30° apart in tilt. Fit without it.")
    fitter = _fitter(paths, weather, dust_factor, tilts_deg, **options, vertical_share=share.value)
    return replace(fit_model(fitter, model, fitter.observed), vertical_share=share)


def validate_campaigns(
    paths: Sequence[str | Path],
    *,
    model: Choice = "auto",
    method: Method = "likelihood",
    weather: Sequence[str | Path] = (),
) -> Validation:
    """Score a model on each of one site's campaigns, fitted on the others."""
    return leave_one_out(_fitter(paths, weather, None, None, model=model, method=method), model)


def calibrate_site(site: Site, progress: Progress, cache: Cache) -> Calibration:
    """Fit the site's campaigns with every model that they allow."""
    progress(0, "Reading the campaigns")
    records = site_records(site) if site.soiling.sizes == "fitted" else []
    fitter = site_fitter(site, records)
    everything, alone, unseen = fitter.observed, [], {}
    files = tuple(one.exposure.campaign.file for one in everything)
    for number, one in enumerate(everything):
        progress(0.15 + 0.6 * number / len(files), f"Fitting {files[number]}")
        alone.append({choice: fit_model(fitter, choice, [one]) for choice in fitter.choices([one])})
    progress(0.75, "Scoring each model on unseen campaigns")
    together = (
        {choice: fit_model(fitter, choice, everything) for choice in fitter.choices(everything)}
        if alone[1:]
        else alone[0]
    )
    for choice in together:
        with suppress(InputError):  # with one campaign there is nothing unseen
            unseen[choice] = leave_one_out(fitter, choice)
    return Calibration(files, together, tuple(alone), unseen, vertical_share_of(fitter, together["auto"].model))


_UNUSED_BY_A_FIT = (
    "weather.years",
    "weather.seed",
    "weather.normals",
    "soiling.model",
    "soiling.rate_factor",
    *(f"soiling.{parameter}" for parameter in PARAMETER_OF.values()),
)

CALIBRATION = Study(
    name="calibration",
    title="Fitting the campaigns",
    needs=Needs(Site, soiling="campaigns"),
    depends_on=SiteKeys(CLIMATE_TABLES, without=_UNUSED_BY_A_FIT, always_reads_campaigns=True),
    run=calibrate_site,
    price=unpriced,
)
