"""The commands about cleaning plans."""

import time
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from dustplan.app.cli.options import AsJson, NoCache, Settings, SiteName
from dustplan.app.cli.output import print_json, print_report
from dustplan.app.cli.running import load, open_cache, origins, result_of, runs_of
from dustplan.app.text import wording
from dustplan.core.errors import InputError

if TYPE_CHECKING:
    from dustplan.core.cleaning.plan import Plan


def plan_json(plan: "Plan") -> dict[str, Any]:
    names = "crews washes_per_year total_cost cleaning_cost soiling_cost parking_cost energy_clean_mwh"
    more = "energy_soiled_mwh water_m3 water_l_per_mwh cost_per_mwh mean_cleanliness total_cost_range"
    return {name: getattr(plan, name) for name in f"{names} {more}".split()}


def plan(
    site: SiteName,
    scenario: Annotated[str, typer.Option(metavar="S", help="A standard scenario, or one of the site's own.")] = "base",
    crews: Annotated[int | None, typer.Option(metavar="M", help="The best plan with this many crews.")] = None,
    washes: Annotated[int | None, typer.Option(metavar="F", help="With --crews: exactly this plan.")] = None,
    policy: Annotated[
        Literal["fixed", "seasonal", "reactive", "recommended"], typer.Option(help="How the zones are chosen.")
    ] = "fixed",
    settings: Settings = None,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """The cheapest number of crews and washes a year."""
    from dustplan.core.simulation.scenario_sites import scenario_site, scenario_warnings
    from dustplan.core.studies.plan import PLAN
    from dustplan.core.studies.policies import POLICIES

    if washes is not None and crews is None:
        raise InputError("--washes needs --crews as well, such as --crews 2 --washes 24.")
    if policy != "fixed" and crews is not None:
        raise InputError("--crews and --washes name a fixed rota. Leave them out with --policy.")
    started, loaded = time.perf_counter(), scenario_site(load(site, settings), scenario)
    simulation = runs_of(PLAN, loaded, open_cache(no_cache), as_json)
    pricing = time.perf_counter()
    result = PLAN.result_from(loaded, simulation)
    chosen = result.best if crews is None else result.best_with(crews) if washes is None else result.plan(crews, washes)
    priced, risk = time.perf_counter(), result.risk(chosen)
    warnings = [*result.warnings_for(chosen), *scenario_warnings(loaded, scenario)]
    verdict = "the cheapest plan" if chosen is result.best else f"the cheapest is {wording.plan_name(result.best)}"
    sure = wording.certainty(risk, simulation.basis, loaded.currency)
    values: dict[str, Any] = {"risk": {name: getattr(risk, name) for name in ("p50", "p90", "regret", "chance_best")}}
    if policy != "fixed":
        found = result_of(POLICIES, loaded, no_cache, as_json)
        name = found.recommended if policy == "recommended" else policy
        chosen, warnings, values = found.policies[name].plan, list(found.warnings), {"policy": name}
        verdict, sure = f"the {name} policy", wording.rate_doubt(found.basis.soiling)
    if as_json:
        # A result from the cache took no simulating in this run.
        surface_s = min(simulation.surface_seconds, pricing - started) + priced - pricing
        keys = ("crews", "washes_per_year", "total_cost", "within_water_limit")
        values |= {
            "best": plan_json(chosen),
            "surface": [{key: getattr(own, key) for key in keys} for own in result.plans],
        }
        seconds = {"surface": surface_s, "total": time.perf_counter() - started}
        print_json(values | {"currency": loaded.currency, "seconds": seconds}, warnings)
        return
    costs = {"Cleaning": chosen.cleaning_cost, "Soiling": chosen.soiling_cost, "Parking": chosen.parking_cost}
    rows = [(name, wording.money(cost, loaded.currency)) for name, cost in costs.items() if cost or name != "Parking"]
    rows += [
        ("Clean output", f"{chosen.energy_clean_mwh:,.0f} MWh"),
        ("Soiled output", f"{chosen.energy_soiled_mwh:,.0f} MWh ({wording.percent(chosen.energy_lost_share)} less)"),
        ("Water", f"{wording.significant(chosen.water_m3)} m³"),
    ]
    total = wording.money(chosen.total_cost, loaded.currency)
    headline = f"{loaded.name}: {wording.plan_name(chosen)}, {total} a year in all ({verdict})."
    notes = [sure, *origins(simulation.basis)]
    print_report(headline, rows, warnings, notes=notes)


def scenarios(site: SiteName, settings: Settings = None, no_cache: NoCache = False, as_json: AsJson = False) -> None:
    """The best plan under each way of running the plant."""
    from dustplan.core.studies.scenarios import HEAT_FLOWS, SCENARIOS

    loaded = load(site, settings)
    cache = open_cache(no_cache)
    result = SCENARIOS.result_from(loaded, runs_of(SCENARIOS, loaded, cache, as_json))
    base, currency = result.outcomes["base"], loaded.currency
    if as_json:
        plans = {
            name: plan_json(own.best) | {"net_gain": own.net_value - base.net_value}
            for name, own in result.outcomes.items()
        }
        heat = {name: asdict(flows) for name, flows in runs_of(HEAT_FLOWS, loaded, cache, as_json).items()}
        print_json({"scenarios": plans, "heat": heat, "currency": currency}, result.warnings)
        return
    rows = [
        (
            name,
            f"{own.best.crews} × {own.best.washes_per_year}",
            f"{own.best.energy_soiled_mwh:,.0f}",
            wording.money(own.best.total_cost, currency),
            wording.change(own.net_value - base.net_value, currency),
        )
        for name, own in result.outcomes.items()
    ]
    header = ("Scenario", "Crews × washes", "MWh", "Total", "Net gain")
    notes = ["Net gain also counts the electricity that a scenario gives up.", *origins(result.basis)]
    print_report(f"{loaded.name}: each scenario's best plan, a year.", rows, result.warnings, header, notes)


def policies(site: SiteName, settings: Settings = None, no_cache: NoCache = False, as_json: AsJson = False) -> None:
    """Whether anything is cheaper than the fixed rota."""
    from dustplan.core.studies.policies import POLICIES

    loaded = load(site, settings)
    result, currency = result_of(POLICIES, loaded, no_cache, as_json), loaded.currency
    if as_json:
        plans = {
            name: plan_json(own.plan) | {"crews_by_month": own.staffing.by_month}
            for name, own in result.policies.items()
        }
        values = {"policies": plans, "recommended": result.recommended, "lower_bound": result.lower_bound}
        print_json(values | {"currency": currency}, result.warnings)
        return
    costs = [(name, wording.staffing(own.staffing), own.plan.total_cost) for name, own in result.policies.items()]
    rows = [
        (name, fleet, wording.money(cost, currency), wording.percent(result.saving_share(cost)))
        for name, fleet, cost in (*costs, ("lower bound", "", result.lower_bound))
    ]
    notes = [f"Tuned on {result.tuned_on}. The bound takes perfect foresight.", *origins(result.basis)]
    headline = f"{loaded.name}: the {result.recommended} policy is recommended."
    print_report(headline, rows, result.warnings, ("Policy", "Fleet", "Total a year", "Saving"), notes)
