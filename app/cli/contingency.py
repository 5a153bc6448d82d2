"""The commands about storms, and the quick estimate."""

from dataclasses import asdict
from typing import Annotated

import typer

from dustplan.app.cli.options import AsJson, NoCache, Settings, SiteName
from dustplan.app.cli.output import print_json, print_report
from dustplan.app.cli.running import load, result_of
from dustplan.app.text import wording
from dustplan.core.errors import InputError


def _season(months: str | None) -> list[str]:
    if months is None:
        return []
    chosen = [part.strip() for part in months.split(",")]
    if not set(chosen) <= set(map(str, range(1, 13))):
        raise InputError(f"--season {months}: give months from 1 to 12 with commas between them, such as 5,6,7,8.")
    return [f"storms.season={[int(str(month) in chosen) for month in range(1, 13)]}"]


def storms(
    site: SiteName,
    as_published: Annotated[
        bool, typer.Option("--as-published", help="Count a storm's nights as lost, as the paper does.")
    ] = False,
    season: Annotated[str | None, typer.Option(metavar="5,6,7,8", help="The months in which storms come.")] = None,
    settings: Settings = None,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """Whether a spare truck pays for itself."""
    from dustplan.core.studies.storms import STORMS

    loaded = load(site, [*(settings or []), *_season(season)])
    result = result_of(STORMS, loaded, no_cache, as_json)
    if as_published:
        result = result.as_published()
    case, npv = result.case, result.case.npv()
    if as_json:
        verdict = {
            name: getattr(case, name)
            for name in (
                "vehicles",
                "storms_per_year",
                "reflectance_after",
                "breakeven_per_year",
                "spares_worth_buying",
                "availability_value",
            )
        }
        replay = result.replay(0)
        lost = {"replayed": replay.revenue_lost, "formula": case.revenue_lost(0)}
        values = {
            "breakeven": list(map(asdict, result.breakeven)),
            "verdict": verdict | {"npv": npv},
            "revenue_lost": lost,
        }
        print_json(
            values | {"recorded": result.past and asdict(result.past), "currency": loaded.currency}, result.warnings
        )
        return
    rows = [
        (
            f"{after:g}",
            *(
                "never" if own.storms_per_year is None else wording.significant(own.storms_per_year, 2)
                for own in result.breakeven
                if own.reflectance == after
            ),
        )
        for after in loaded.storms.reflectances
    ]
    headline = (
        f"{loaded.name}: buy {wording.count(case.spares_worth_buying, 'spare truck')}. The first has a net "
        f"present value of "
        f"{wording.money(npv, loaded.currency)}."
    )
    notes = [
        "The table gives the storms a year at which a spare pays, by reflectance after the storm and trucks now.",
        f"Assumed: {case.storms_per_year:g} a year, leaving {case.reflectance_after:g}, with "
        f"{wording.count(case.vehicles, 'truck')}.",
    ]
    print_report(headline, rows, result.warnings, ("", *map(str, loaded.storms.fleets)), notes)


def quick(
    clean_reflectance: Annotated[float, typer.Option(metavar="R", help="After a wash, such as 0.92.")],
    loss_per_day: Annotated[float, typer.Option(metavar="L", help="Reflectance lost a day, such as 0.003.")],
    mirrors: Annotated[float, typer.Option(metavar="N", help="How many heliostats.")],
    cost_per_wash: Annotated[float, typer.Option(metavar="W", help="Of washing one heliostat once.")],
    annual_cost: Annotated[
        float, typer.Option(metavar="C", help="The plant's without washing, or else the value of its yearly energy.")
    ],
    energy_kwh: Annotated[float | None, typer.Option(metavar="K", help="A year's energy at reflectance 1.")] = None,
    as_json: AsJson = False,
) -> None:
    """A first guess at the washing frequency, with no data (Eason 1979)."""
    from dustplan.core.cleaning.eason import QuickEstimate

    found = QuickEstimate(clean_reflectance, loss_per_day, mirrors, cost_per_wash, annual_cost, energy_kwh)
    warnings = ["With so few washes, rain matters, and this estimate leaves it out."] * (found.washes_per_year < 12)
    values = {
        name: getattr(found, name)
        for name in ("washes_per_year", "mean_reflectance", "cost_per_kwh", "no_wash_reflectance")
    }
    if as_json:
        print_json(values, warnings)
        return
    titles = {
        "mean_reflectance": "Mean reflectance",
        "cost_per_kwh": "Cost of a kWh",
        "no_wash_reflectance": "Not washing wins above",
    }
    rows = [(title, wording.significant(values[name])) for name, title in titles.items() if values[name] is not None]
    print_report(f"Wash about {found.washes_per_year:.1f} times a year.", rows, warnings)
