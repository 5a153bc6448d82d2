"""The commands about soiling."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from dustplan.app.cli.options import AsJson, NoCache, Settings, SiteName
from dustplan.app.cli.output import print_json, print_report, progress_bar
from dustplan.app.cli.running import load, origin_notes, result_of
from dustplan.app.text import wording
from dustplan.core.errors import InputError

if TYPE_CHECKING:
    from dustplan.core.calibration.fit import Fit
    from dustplan.core.calibration.validation import Validation
    from dustplan.core.site.model import Site
    from dustplan.core.studies.assessment import Assessment, LossSummary
    from dustplan.core.studies.field import FieldResult

Campaigns = Annotated[list[str], typer.Argument(metavar="CAMPAIGN...", help="Campaign files from one site.")]
Model = Annotated[
    Literal["auto", "semi-physical", "wind-driven", "constant-mean", "constant-rate"],
    typer.Option(help="Auto is the mean of those that follow the dust."),
]
WeatherFiles = Annotated[
    list[str] | None, typer.Option(metavar="FILE", help="For campaigns without their own. Repeatable.")
]
Method = Annotated[Literal["likelihood", "least-squares"], typer.Option(help="How to fit.")]


def _parse_tilts(text: str | None) -> list[float] | None:
    """Read the degrees of `--tilts`. If the option is left out, return None, which stands for every tilt."""
    if text is None:
        return None
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise InputError(f"--tilts {text}: give degrees with commas between them, such as 5,30.") from None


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

    result = fit_campaigns(
        campaigns,
        model=model,
        method=method,
        weather=weather or (),
        tilts_deg=_parse_tilts(tilts),
        dust_factor=dust_factor,
        instrument=instrument,
        mie=mie,
        fit_vertical=fit_vertical,
    )
    if as_json:
        print_json(_fit_json(result, method), result.checks)
    else:
        _print_fit(result)


def _fitted_values(result: "Fit") -> dict[str, float]:
    """Return the model's parameters by name, and the vertical share if that was fitted too."""
    values = dict(result.model.parameters)
    if result.vertical_share:
        values["vertical_share"] = result.vertical_share.value
    return values


def _fitted_intervals(result: "Fit") -> dict[str, tuple[float, float]]:
    """Return the 95 % interval of each fitted value, by name."""
    intervals = dict(result.intervals)
    if result.vertical_share:
        intervals["vertical_share"] = result.vertical_share.interval
    return intervals


def _fit_json(result: "Fit", method: str) -> dict[str, Any]:
    return {
        "model": result.model.name,
        "method": method,
        "parameters": _fitted_values(result),
        "intervals": _fitted_intervals(result),
        "flat_loss_pp_per_day": result.loss.pp_per_day,
        "flat_loss_interval": result.loss.interval,
        "rate_sd": result.rate_sd,
        "noise_pp_per_root_day": result.noise_pp_per_root_day,
        "rmse_pp": result.rmse_pp,
        "by_tilt": [asdict(rate) for rate in result.by_tilt],
    }


def _print_fit(result: "Fit") -> None:
    headline = (
        f"A flat mirror loses {wording.significant(result.loss.pp_per_day)} pp a day in these campaigns (95 %: "
        f"{wording.daily_loss(result.loss)}). Fitted: {wording.model_name(result.model)}. It follows "
        f"{result.readings:,} readings within {result.rmse_pp:.2f} pp (RMS)."
    )
    header = ("Tilt", "Measured, pp a day", "Fitted, pp a day")
    rows = [
        (f"{rate.tilt_deg:g}°", f"{rate.measured_pp_per_day:.3f}", f"{rate.predicted_pp_per_day:.3f}")
        for rate in result.by_tilt
    ]
    intervals = _fitted_intervals(result)
    notes = []
    for name, value in _fitted_values(result).items():
        low, high = intervals[name]
        interval = f"{wording.significant(low)} to {wording.significant(high)}"
        notes.append(f"{name} = {wording.significant(value)} (95 %: {interval})")
    print_report(headline, rows, result.checks, header, notes)


def validate(
    campaigns: Campaigns,
    model: Model = "auto",
    method: Method = "likelihood",
    weather: WeatherFiles = None,
    as_json: AsJson = False,
) -> None:
    """Score a model on each campaign, fitted to the others."""
    from dustplan.core.studies.calibration import validate_campaigns

    result = validate_campaigns(campaigns, model=model, method=method, weather=weather or ())
    if as_json:
        print_json(_validation_json(result), result.checks)
    else:
        _print_validation(result, model)


def _validation_json(result: "Validation") -> dict[str, Any]:
    return {
        "rmse_pp": result.rmse_pp,
        "coverage_95": result.coverage_95,
        "band_width_pp": result.band_width_pp,
        "left_out_after_dew": sum(score.left_out_after_dew for score in result.campaigns),
        "campaigns": [asdict(score) for score in result.campaigns],
    }


def _print_validation(result: "Validation", model: str) -> None:
    headline = (
        f"On unseen campaigns the {model} model is off by {result.rmse_pp:.2f} pp (RMS). Its 95 % band holds "
        f"{wording.percent(result.coverage_95, 0)} of the readings, in {result.band_width_pp:.1f} pp."
    )
    header = ("Left out", "Error, pp", "In the band", "Its width, pp")
    rows = [
        (score.campaign, f"{score.rmse_pp:.2f}", wording.percent(score.coverage_95, 0), f"{score.band_width_pp:.1f}")
        for score in result.campaigns
    ]
    print_report(headline, rows, result.checks, header)


def assess(
    site: SiteName,
    tilt: Annotated[float, typer.Option(metavar="DEG", help="Of the mirror. 0 faces up.")] = 0,
    settings: Settings = None,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """What a mirror loses in a day, and how sure that is."""
    from dustplan.core.studies.assessment import ASSESSMENT

    if not 0 <= tilt <= 180:
        raise InputError(f"--tilt {tilt:g}: give degrees from 0 (face up) to 180 (face down).")
    loaded_site = load(site, settings)
    result = result_of(ASSESSMENT, loaded_site, no_cache, as_json)
    if as_json:
        print_json(_assessment_json(result, tilt), result.checks)
    else:
        _print_assessment(loaded_site, result, tilt)


def _loss_by_season(result: "Assessment", tilt_deg: float) -> dict[str, "LossSummary"]:
    """Return the daily loss in each season that the weather covers."""
    from dustplan.core.studies.assessment import SEASONS

    losses = {}
    for season, months in SEASONS.items():
        loss = result.daily_loss_pp(tilt_deg, months)
        if loss is not None:
            losses[season] = loss
    return losses


def _assessment_json(result: "Assessment", tilt_deg: float) -> dict[str, Any]:
    whole_year = result.yearly_loss_pp(tilt_deg)
    by_season = {}
    for season, loss in _loss_by_season(result, tilt_deg).items():
        key = season.lower().replace("–", "_")  # "Dec–Feb" becomes "dec_feb"
        by_season[key] = asdict(loss)
    return {
        "daily_loss_pp": asdict(whole_year),
        "mean_interval_pp": result.mean_range_pp(whole_year.mean),
        "by_season": by_season,
        "mean_dust_ug_m3": None if result.dust is None else result.dust.mean,
    }


def _print_assessment(site: "Site", result: "Assessment", tilt_deg: float) -> None:
    whole_year = result.yearly_loss_pp(tilt_deg)
    mean_loss = wording.significant(whole_year.mean, 2)
    headline = f"{site.name}: a mirror at {tilt_deg:g}° loses {mean_loss} points of cleanliness a day."
    header = ("pp a day", "Mean", "Median", "P25", "P75", "P97.5")
    loss_by_period = {"Year": whole_year} | _loss_by_season(result, tilt_deg)
    rows = []
    for period, loss in loss_by_period.items():
        figures = [f"{value:.2f}" for value in (loss.mean, loss.median, loss.p25, loss.p75, loss.p97_5)]
        rows.append([period, *figures])
    origin, subject = wording.soiling_origin(result.soiling)
    notes = [wording.rate_doubt(result.soiling), f"{origin.capitalize()}: {subject}."]
    print_report(headline, rows, result.checks, header, notes)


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

    loaded_site = load(site, settings)
    if sun is not None:
        _report_optics(loaded_site, sun, as_json)
        return
    result = result_of(FIELD, loaded_site, no_cache, as_json)
    if as_json:
        print_json(_field_json(result), result.checks)
    else:
        _print_field(loaded_site, result)


def _report_optics(site: "Site", sun_file: Path, as_json: bool) -> None:
    """Compute and print the field's optical efficiency at each of the sun's positions in a file."""
    from dustplan.core.simulation.collector import efficiency_at

    with progress_bar(not as_json) as progress:
        result = efficiency_at(site, sun_file, progress=progress)
    if as_json:
        print_json({"efficiency": result.efficiency.tolist()}, result.checks)
    else:
        headline = f"{site.name}: optical efficiency, without reflectance and absorptance."
        rows = [(str(number), f"{value:.4f}") for number, value in enumerate(result.efficiency, start=1)]
        print_report(headline, rows, result.checks, header=("Sun position", "Efficiency"))


def _field_json(result: "FieldResult") -> dict[str, Any]:
    return {
        "mean_loss_pp_per_day": result.mean_loss_pp_per_day,
        "mean_covered_pp_per_day": result.mean_covered_pp_per_day,
        "mean_efficiency": float(result.maps().efficiency.mean()),
    }


def _print_field(site: "Site", result: "FieldResult") -> None:
    mean_loss = wording.significant(result.mean_loss_pp_per_day, 2)
    headline = f"{site.name}: the field loses {mean_loss} points of cleanliness a day."
    maps = result.maps()
    values_by_title = {
        "Loss at working angles, pp a day": maps.loss_pp_per_day,
        "Covered area, pp a day": maps.covered_pp_per_day,
        "Optical efficiency": maps.efficiency,
    }
    header = ("", "Mean", "Least", "Most")
    rows = []
    for title, values in values_by_title.items():
        figures = [wording.significant(figure) for figure in (values.mean(), values.min(), values.max())]
        rows.append([title, *figures])
    print_report(headline, rows, result.checks, header, origin_notes(result.basis))
