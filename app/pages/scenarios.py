"""/scenarios: what if we ran it differently?"""

from typing import Any

from dash import Dash, dcc, html

from dustplan.app import wording
from dustplan.app.figures import scenarios as charts
from dustplan.app.pages import parts, scenario_form, status
from dustplan.app.pages.assumptions import assumptions
from dustplan.app.pages.view import Services, View, link
from dustplan.app.runs import Run
from dustplan.core.site.scenarios import BASE
from dustplan.core.studies.scenarios import ScenarioResult, price_scenarios

QUESTION = "What if we ran it differently?"


def sentence(result: ScenarioResult, currency: str) -> list[Any]:
    base = result.outcomes[BASE]
    gains = {name: own.net_value - base.net_value for name, own in result.outcomes.items() if name != BASE}
    said: list[Any] = [
        "As the plant is run now, dust costs ",
        parts.strong(f"{wording.money(base.best.total_cost, currency)} a year"),
        ". ",
    ]
    best, worst = max(gains, key=gains.__getitem__), min(gains, key=gains.__getitem__)
    if gains[best] >= 1:
        said += [
            f"{wording.scenario_name(best)} would ",
            parts.strong(f"gain {wording.money(gains[best], currency)}"),
            ". ",
        ]
    else:
        said.append("No other way does better. ")
    if gains[worst] <= -1:
        said += [
            f"{wording.scenario_name(worst)} would ",
            parts.strong(f"lose {wording.money(-gains[worst], currency)}"),
            ".",
        ]
    return said


def _side_by_side(view: View, result: ScenarioResult, currency: str) -> html.Section:
    base, rows = result.outcomes[BASE], []
    for name, own in result.outcomes.items():
        best, changes = own.best, (own.best.total_cost - base.best.total_cost, own.net_value - base.net_value)
        rows.append(
            (
                dcc.Link(wording.scenario_name(name), href=link("/plan", view.site_id, scenario=name)),
                best.crews,
                best.washes_per_year,
                wording.significant(best.energy_soiled_mwh / 1000, 4),
                wording.significant(best.water_l_per_mwh),
                wording.money(best.total_cost, currency),
                *(wording.change(amount, currency) if abs(amount) >= 1 else "–" for amount in changes),
            )
        )
    header = (
        "Scenario",
        "Crews",
        "Washes a year",
        "Output, GWh",
        "Water, L per MWh",
        "Cost of dust",
        "Against base",
        "Net gain",
    )
    about = (
        "Each has its own best plan, in the same weather. Net gain also counts the electricity that a scenario gives "
        "up with clean mirrors, at one price for day and night."
    )
    return parts.card("Side by side", parts.table(header, rows, 0), parts.soft(about))


def _for_free(result: ScenarioResult) -> html.Section:
    rows = [
        (
            wording.scenario_name(name),
            wording.percent(own.flows.free_cleanliness) if own.flows.free_cleanliness < 0.9995 else "none",
            f"{own.flows.free_washing_hours:,.0f} of {own.flows.tracking_hours:,}",
        )
        for name, own in result.outcomes.items()
    ]
    about = (
        "Heat that is defocused anyway hides some dust, and the mirrors parked for washing. The cleanliness is a mean "
        "over the year: on days with nothing to spare, dust still costs energy."
    )
    header = ("Scenario", "Dust is free above", "Hours of free washing")
    return parts.card("What comes for free", parts.table(header, rows), parts.soft(about))


def layout(view: View, run: Run) -> html.Div:
    result, currency = price_scenarios(run.site, run.result), run.site.currency
    plans = {wording.scenario_name(name): own.best for name, own in result.outcomes.items()}
    base = result.outcomes[BASE].best
    moved = "New prices have moved a best plan. The heat and the free hours below are for the plans before."
    return parts.stack(
        parts.answer(
            QUESTION,
            sentence(result, currency),
            parts.soft(wording.rate_doubt(result.basis.soiling)),
            parts.origins(result.basis),
        ),
        status.notice(view, run, "scenarios"),
        *parts.notes(result.warnings),
        _side_by_side(view, result, currency),
        parts.note(moved, status.run_button("scenarios", "Update"))
        if run.fresh and not result.flows_are_current
        else None,
        parts.columns(
            parts.card("What dust costs", parts.graph(charts.stacked_costs(plans, currency))),
            parts.card("Where the heat goes", parts.graph(charts.energy_flows(result))),
        ),
        parts.columns(
            parts.card(
                f"What one crew costs: {wording.money(base.cleaning_cost / base.crews, currency)} a year",
                parts.graph(charts.crew_cost(base.cleaning, base.crews, currency)),
            ),
            _for_free(result),
        ),
        without_result(view),
        assumptions(view, ("operation", "crew", "plant")),
    )


def without_result(view: View) -> html.Section:
    return scenario_form.form(view)


def register(app: Dash, services: Services) -> None:
    scenario_form.register(app, services)
