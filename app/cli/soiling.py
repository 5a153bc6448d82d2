"""The commands about soiling."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from dustplan.app.cli.options import AsJson, NoCache, Settings, SiteName
from dustplan.app.cli.output import print_json, print_report, progress_bar
from dustplan.app.cli.running import load, origins, result_of
from dustplan.app.text import wording
from dustplan.core.errors import InputError

if TYPE_CHECKING:
    from dustplan.core.site.model import Site


def _tilts(text: str | None) -> list[float] | None:
    try:
        return None if text is None else [float(part) for part in text.split(",")]
    except ValueError:
        raise InputError(f"--tilts {text}: give degrees with commas between them, such as 5,30.") from None


Campaigns = Annotated[list[str], typer.Argument(metavar="CAMPAIGN...", help="Campaign files from one site.")]
Model = Annotated[
    Literal["auto", "semi-physical", "wind-driven", "constant-mean", "constant-rate"],
    typer.Option(help="Auto is the mean of those that follow the dust."),
]
WeatherFiles = Annotated[
    list[str] | None, typer.Option(metavar="FILE", help="For campaigns without their own. Repeatable.")
]
Method = Annotated[Literal["likelihood", "least-squares"], typer.Option(help="How to fit.")]


def fit(
    campaigns: Campaigns,
    model: Model = "auto",
    method: Method = "likelihood",
    weather: WeatherFiles = None,
    tilts: Annotated[str | None, typer.Option(metavar="5,30", help="Fit only the mirrors at these tilts.")] = None,
    dust_factor: Annotated[float | None, typer.Option(help="Replaces each workbook's k_factor.")] = None,
    instrument: Annotated[Literal["ds-15r", "condor"], typer.Option(help="The reflectometer.")] = "ds-15r",
    mie: Annotated[bool, typer.Option("--mie", help="Weigh each particle by the light that it scatters.")] = False,
    fit_vertical: Annotated[bool, typer.Option("--fit-vertical", help="Fit vertical_share as well.")] = False,
    as_json: AsJson = False,
) -> None:
    """Fit a soiling model to reflectometer campaigns."""
    from dustplan.core.studies.calibration import fit_campaigns

    found = fit_campaigns(
        campaigns,
        model=model,
        method=method,
        weather=weather or (),
        tilts_deg=_tilts(tilts),
        dust_factor=dust_factor,
        instrument=instrument,
        mie=mie,
        fit_vertical=fit_vertical,
    )
    parameters, intervals = found.model.parameters, dict(found.intervals)
    if found.vertical_share:
        parameters["vertical_share"], intervals["vertical_share"] = (
            found.vertical_share.value,
            found.vertical_share.interval,
        )
    if as_json:
        values = {"model": found.model.name, "method": method, "parameters": parameters, "intervals": intervals}
        doubt = {"rate_sd": found.rate_sd, "noise_pp_per_root_day": found.noise_pp_per_root_day}
        print_json(
            values | doubt | {"rmse_pp": found.rmse_pp, "by_tilt": list(map(asdict, found.by_tilt))}, found.warnings
        )
        return
    headline = (
        f"Fitted: {wording.model_name(found.model)}. It follows {found.readings:,} readings within "
        f"{found.rmse_pp:.2f} pp (RMS)."
    )
    rows = [
        (f"{r.tilt_deg:g}°", f"{r.measured_pp_per_day:.3f}", f"{r.predicted_pp_per_day:.3f}") for r in found.by_tilt
    ]
    notes = [
        f"{name} = {wording.significant(value)} (95 %: {' to '.join(map(wording.significant, intervals[name]))})"
        for name, value in parameters.items()
    ]
    print_report(headline, rows, found.warnings, ("Tilt", "Measured, pp a day", "Fitted, pp a day"), notes)


def validate(
    campaigns: Campaigns,
    model: Model = "auto",
    method: Method = "likelihood",
    weather: WeatherFiles = None,
    as_json: AsJson = False,
) -> None:
    """Score a model on each campaign, fitted to the others."""
    from dustplan.core.studies.calibration import validate_campaigns

    found = validate_campaigns(campaigns, model=model, method=method, weather=weather or ())
    if as_json:
        means = {name: getattr(found, name) for name in ("rmse_pp", "coverage_95", "band_width_pp")}
        print_json(means | {"campaigns": list(map(asdict, found.campaigns))}, found.warnings)
        return
    rows = [
        (own.campaign, f"{own.rmse_pp:.2f}", wording.percent(own.coverage_95, 0), f"{own.band_width_pp:.1f}")
        for own in found.campaigns
    ]
    headline = (
        f"On unseen campaigns the {model} model is off by {found.rmse_pp:.2f} pp (RMS). Its 95 % band holds "
        f"{wording.percent(found.coverage_95, 0)} of the readings, in {found.band_width_pp:.1f} pp."
    )
    print_report(headline, rows, found.warnings, ("Left out", "Error, pp", "In the band", "Its width, pp"))


def assess(
    site: SiteName,
    tilt: Annotated[float, typer.Option(metavar="DEG", help="Of the mirror. 0 faces up.")] = 0,
    settings: Settings = None,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """What a mirror loses in a day, and how sure that is."""
    from dustplan.core.studies.assessment import ASSESSMENT, SEASONS

    if not 0 <= tilt <= 180:
        raise InputError(f"--tilt {tilt:g}: give degrees from 0 (face up) to 180 (face down).")
    loaded = load(site, settings)
    result = result_of(ASSESSMENT, loaded, no_cache, as_json)
    year = result.yearly_loss_pp(tilt)
    seasons = {name: own for name, months in SEASONS.items() if (own := result.daily_loss_pp(tilt, months))}
    if as_json:
        values = {"daily_loss_pp": asdict(year), "mean_interval_pp": result.mean_range_pp(year.mean)}
        by_season = {name.lower().replace("–", "_"): asdict(own) for name, own in seasons.items()}
        print_json(
            values | {"by_season": by_season, "mean_dust_ug_m3": result.dust and result.dust.mean}, result.warnings
        )
        return
    rows = [
        (name, *(f"{value:.2f}" for value in asdict(own).values())) for name, own in ({"Year": year} | seasons).items()
    ]
    headline = (
        f"{loaded.name}: a mirror at {tilt:g}° loses {wording.significant(year.mean, 2)} points of cleanliness a day."
    )
    origin, what = wording.soiling_origin(result.soiling)
    notes = [wording.rate_doubt(result.soiling), f"{origin.capitalize()}: {what}."]
    print_report(headline, rows, result.warnings, ("pp a day", "Mean", "Median", "P25", "P75", "P97.5"), notes)


def _efficiency(site: "Site", sun: Path, as_json: bool) -> None:
    from dustplan.core.simulation.optics import efficiency_at

    with progress_bar(not as_json) as progress:
        found = efficiency_at(site, sun, progress=progress)
    if as_json:
        print_json({"efficiency": found.efficiency.tolist()}, found.warnings)
        return
    rows = [(str(number), f"{value:.4f}") for number, value in enumerate(found.efficiency, 1)]
    headline = f"{site.name}: optical efficiency, without reflectance and absorptance."
    print_report(headline, rows, found.warnings, ("Sun position", "Efficiency"))


def field(
    site: SiteName,
    sun: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Only the optics, at each azimuth_deg and zenith_deg in it.")
    ] = None,
    settings: Settings = None,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """How fast the field soils."""
    from dustplan.core.studies.field import FIELD

    loaded = load(site, settings)
    if sun is not None:
        _efficiency(loaded, sun, as_json)
        return
    result = result_of(FIELD, loaded, no_cache, as_json)
    loss, covered, maps = result.mean_loss_pp_per_day, result.mean_covered_pp_per_day, result.maps()
    if as_json:
        values = {"mean_loss_pp_per_day": loss, "mean_covered_pp_per_day": covered}
        print_json(values | {"mean_efficiency": float(maps.efficiency.mean())}, result.warnings)
        return
    rows = [
        (title, *(wording.significant(figure) for figure in (values.mean(), values.min(), values.max())))
        for title, values in (
            ("Loss at working angles, pp a day", maps.loss_pp_per_day),
            ("Covered area, pp a day", maps.covered_pp_per_day),
            ("Optical efficiency", maps.efficiency),
        )
    ]
    headline = f"{loaded.name}: the field loses {wording.significant(loss, 2)} points of cleanliness a day."
    print_report(headline, rows, result.warnings, ("", "Mean", "Least", "Most"), origins(result.basis))
