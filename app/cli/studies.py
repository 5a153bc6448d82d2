"""The commands that run a study."""

import time
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from dustplan.app import wording
from dustplan.app.cli.options import AsJson, NoCache, Settings, SiteName
from dustplan.app.cli.output import print_json, print_report, progress_bar
from dustplan.core.errors import InputError

if TYPE_CHECKING:
    from dustplan.app.results import Study
    from dustplan.core.site.model import Site
    from dustplan.core.studies.climate import Basis
    from dustplan.core.studies.plan import Plan


def _load(name: str, settings: list[str] | None) -> "Site":
    from dustplan.app.workspace import Workspace
    from dustplan.core.site.document import load_site, parse_settings

    return load_site(Workspace.default().resolve(name), parse_settings(settings or []))


def _run(site: "Site", study: "Study", no_cache: bool, as_json: bool) -> Any:
    from dustplan.app.results import Results, compute
    from dustplan.app.workspace import Workspace

    run = compute if no_cache else Results(Workspace.default().home).run
    with progress_bar(not as_json) as progress:
        return run(site, study, progress)


def _origins(basis: "Basis") -> list[str]:
    return [f"{origin.capitalize()}: {what}." for origin, what in wording.origins(basis)]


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
    loaded = _load(site, settings)
    if sun is not None:
        _efficiency(loaded, sun, as_json)
        return
    result = _run(loaded, "field", no_cache, as_json)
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
    print_report(headline, rows, result.warnings, ("", "Mean", "Least", "Most"), _origins(result.basis))


def _plan_json(plan: "Plan") -> dict[str, Any]:
    names = "crews washes_per_year total_cost cleaning_cost soiling_cost parking_cost energy_clean_mwh"
    more = "energy_soiled_mwh water_m3 mean_cleanliness total_cost_range"
    return {name: getattr(plan, name) for name in f"{names} {more}".split()}


def plan(
    site: SiteName,
    crews: Annotated[int | None, typer.Option(metavar="M", help="The best plan with this many crews.")] = None,
    washes: Annotated[int | None, typer.Option(metavar="F", help="With --crews: exactly this plan.")] = None,
    settings: Settings = None,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """The cheapest number of crews and washes a year."""
    from dustplan.core.studies.plan import price_plans

    if washes is not None and crews is None:
        raise InputError("--washes needs --crews as well, such as --crews 2 --washes 24.")
    started, loaded = time.perf_counter(), _load(site, settings)
    simulation = _run(loaded, "plan", no_cache, as_json)
    pricing = time.perf_counter()
    result = price_plans(loaded, simulation)
    chosen = result.best if crews is None else result.best_with(crews) if washes is None else result.plan(crews, washes)
    if as_json:
        now = time.perf_counter()
        # A result from the cache took no simulating in this run.
        surface_s = min(simulation.surface_seconds, pricing - started) + now - pricing
        surface = [
            {"crews": p.crews, "washes_per_year": p.washes_per_year, "total_cost": p.total_cost} for p in result.plans
        ]
        values = {"best": _plan_json(chosen), "surface": surface, "currency": loaded.currency}
        print_json(values | {"seconds": {"surface": surface_s, "total": now - started}}, result.warnings_for(chosen))
        return
    costs = {"Cleaning": chosen.cleaning_cost, "Soiling": chosen.soiling_cost, "Parking": chosen.parking_cost}
    rows = [(name, wording.money(cost, loaded.currency)) for name, cost in costs.items() if cost or name != "Parking"]
    rows += [
        ("Clean output", f"{chosen.energy_clean_mwh:,.0f} MWh"),
        ("Soiled output", f"{chosen.energy_soiled_mwh:,.0f} MWh ({wording.percent(chosen.energy_lost_share)} less)"),
        ("Water", f"{wording.significant(chosen.water_m3)} m³"),
    ]
    verdict = "the cheapest plan" if chosen is result.best else f"the cheapest is {wording.plan_name(result.best)}"
    total = wording.money(chosen.total_cost, loaded.currency)
    headline = f"{loaded.name}: {wording.plan_name(chosen)}, {total} a year in all ({verdict})."
    notes = [wording.certainty(chosen, simulation.basis, loaded.currency), *_origins(simulation.basis)]
    print_report(headline, rows, result.warnings_for(chosen), notes=notes)
