"""Does the model fit our mirrors? Fit it to campaigns, and set it beside the readings."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
from pydantic import ValidationError

from dustplan.core.errors import InputError
from dustplan.core.site.messages import dotted_key, explain
from dustplan.core.site.model import InstrumentName, Method, Site, Soiling
from dustplan.core.site.sources import FileEntry
from dustplan.core.soiling.estimation import Estimate
from dustplan.core.soiling.models import SoilingModel
from dustplan.core.soiling.observed import Observed
from dustplan.core.soiling.vertical import VerticalShare, fit_vertical_share
from dustplan.core.studies.curves import Curve, TiltRate, curves, rates_by_tilt
from dustplan.core.studies.fitter import Choice, Fitter, lacks, read_campaigns
from dustplan.core.studies.needs import require
from dustplan.core.studies.records import site_records
from dustplan.core.studies.site_model import site_fitter
from dustplan.core.studies.unseen import Validation, leave_one_out
from dustplan.core.types import Progress, silent


@dataclass(frozen=True)
class Fit:
    """One fitted model. `rmse_pp` is in points of cleanliness, on the readings that it saw.

    `intervals` are the parameters' at 95 %, for these campaigns. `rate_sd` is the rate's deviation in natural log for
    a new period, and `noise_pp_per_root_day` is what chance adds to a flat mirror's loss in the campaigns' weather.
    """

    model: SoilingModel
    intervals: dict[str, tuple[float, float]]
    rate_sd: float
    noise_pp_per_root_day: float
    rmse_pp: float
    readings: int
    by_tilt: tuple[TiltRate, ...]
    curves: tuple[Curve, ...]
    warnings: tuple[str, ...]
    vertical_share: VerticalShare | None = None


@dataclass(frozen=True)
class Calibration:
    """Every model that the campaigns allow, fitted to all of them and to each alone, and scored on each unseen."""

    files: tuple[str, ...]
    together: dict[Choice, Fit]
    alone: tuple[dict[Choice, Fit], ...]
    unseen: dict[Choice, Validation]
    vertical_share: VerticalShare | None


def _noise_pp(found: Estimate, shown: Sequence[Observed]) -> float:
    of = partial(found.uncertainty.noise_variance_per_day, found.model)
    return 100 * float(np.sqrt(np.mean([of(one.exposure.weather, one.exposure.dust_kind).mean() for one in shown])))


def _fit(fitter: Fitter, choice: Choice, among: Sequence[Observed]) -> Fit:
    found = fitter.estimate(choice, among)
    shown = [one for one in among if not lacks(one, found.model.needs)]
    errors = np.concatenate([one.exactly(found.model.terms) - one.measured for one in shown])
    return Fit(
        model=found.model,
        intervals=found.intervals,
        rate_sd=found.uncertainty.rate_sd,
        noise_pp_per_root_day=_noise_pp(found, shown),
        rmse_pp=100 * float(np.sqrt(np.mean(errors**2))),
        readings=len(errors),
        by_tilt=rates_by_tilt([one.exposure for one in shown], found.model),
        curves=tuple(curve for one in shown for curve in curves(one.exposure, found, fitter.observed.index(one))),
        warnings=found.warnings,
    )


def _vertical_share(fitter: Fitter, model: SoilingModel) -> VerticalShare | None:
    return fit_vertical_share([one.exposure for one in fitter.observed if not lacks(one, model.needs)], model)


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
    found = _fit(fitter, model, fitter.observed)
    if not fit_vertical:
        return found
    if (share := _vertical_share(fitter, found.model)) is None:
        raise InputError("The vertical share needs three mirrors, some at least 30° apart in tilt. Fit without it.")
    fitter = _fitter(paths, weather, dust_factor, tilts_deg, **options, vertical_share=share.value)
    return replace(_fit(fitter, model, fitter.observed), vertical_share=share)


def validate_campaigns(
    paths: Sequence[str | Path],
    *,
    model: Choice = "auto",
    method: Method = "likelihood",
    weather: Sequence[str | Path] = (),
) -> Validation:
    """Score a model on each of one site's campaigns, fitted on the others."""
    return leave_one_out(_fitter(paths, weather, None, None, model=model, method=method), model)


def calibration_study(site: Site, *, progress: Progress = silent) -> Calibration:
    """Fit the site's campaigns with every model that they allow."""
    require(site, "calibration")
    progress(0, "Reading the campaigns")
    records = site_records(site) if site.soiling.sizes == "fitted" else []
    fitter = site_fitter(site, records)
    everything, alone, unseen = fitter.observed, [], {}
    files = tuple(one.exposure.campaign.file for one in everything)
    for number, one in enumerate(everything):
        progress(0.15 + 0.6 * number / len(files), f"Fitting {files[number]}")
        alone.append({choice: _fit(fitter, choice, [one]) for choice in fitter.choices([one])})
    progress(0.75, "Scoring each model on unseen campaigns")
    together = (
        {choice: _fit(fitter, choice, everything) for choice in fitter.choices(everything)} if alone[1:] else alone[0]
    )
    for choice in together:
        with suppress(InputError):  # with one campaign there is nothing unseen
            unseen[choice] = leave_one_out(fitter, choice)
    return Calibration(files, together, tuple(alone), unseen, _vertical_share(fitter, together["auto"].model))
