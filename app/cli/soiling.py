"""The commands about soiling."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from dustplan.app import wording
from dustplan.app.cli.options import AsJson, NoCache, Settings, SiteName
from dustplan.app.cli.output import print_json, print_report, progress_bar
from dustplan.app.cli.running import load, origins, run
from dustplan.core.errors import InputError

if TYPE_CHECKING:
    from dustplan.core.site.model import Site


def _tilts(text: str | None) -> list[float] | None:
    try:
        return None if text is None else [float(part) for part in text.split(",")]
    except ValueError:
        raise InputError(f"--tilts {text}: give degrees with commas between them, such as 5,30.") from None


def fit(
    campaigns: Annotated[list[str], typer.Argument(metavar="CAMPAIGN...", help="Campaign workbooks.")],
    model: Annotated[
        Literal["auto", "semi-physical", "constant-mean", "constant-rate"],
        typer.Option(help="Auto takes the fullest that the campaigns allow."),
    ] = "auto",
    method: Annotated[Literal["least-squares"], typer.Option(help="How to fit.")] = "least-squares",
    tilts: Annotated[str | None, typer.Option(metavar="5,30", help="Fit only the mirrors at these tilts.")] = None,
    dust_factor: Annotated[float | None, typer.Option(help="Replaces each workbook's k_factor.")] = None,
    as_json: AsJson = False,
) -> None:
    """Fit a soiling model to reflectometer campaigns."""
    from dustplan.core.studies.calibration import fit_campaigns

    found = fit_campaigns(campaigns, model=model, tilts_deg=_tilts(tilts), dust_factor=dust_factor)
    if as_json:
        values = {"model": found.model.name, "method": method, "parameters": found.model.parameters}
        print_json(values | {"rmse_pp": found.rmse_pp, "by_tilt": list(map(asdict, found.by_tilt))}, found.warnings)
        return
    headline = (
        f"{found.model.name}: {wording.parameter(found.model)}. It follows {found.readings:,} readings within "
        f"{found.rmse_pp:.2f} pp (RMS)."
    )
    rows = [
        (f"{r.tilt_deg:g}°", f"{r.measured_pp_per_day:.3f}", f"{r.predicted_pp_per_day:.3f}") for r in found.by_tilt
    ]
    print_report(headline, rows, found.warnings, ("Tilt", "Measured, pp a day", "Fitted, pp a day"))


def _efficiency(site: "Site", sun: Path, as_json: bool) -> None:
    from dustplan.core.studies.optics import efficiency_at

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
    loaded = load(site, settings)
    if sun is not None:
        _efficiency(loaded, sun, as_json)
        return
    result = run(loaded, "field", no_cache, as_json)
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
