"""/scenarios: what if we ran it differently?"""

from dash import Dash, dcc, html

from dustplan.app.components import parts, status
from dustplan.app.components.view import Services, View, link
from dustplan.app.figures import scenarios as charts
from dustplan.app.jobs.runs import Run
from dustplan.app.pages.scenarios import form as scenario_form
from dustplan.app.text import sentences, tables, wording
from dustplan.core.site.scenarios import BASE
from dustplan.core.studies.scenarios import ScenarioResult, price_scenarios

QUESTION = "What if we ran it differently?"


def _side_by_side(view: View, result: ScenarioResult, currency: str) -> html.Section:
    table = tables.scenarios(result, currency)
    rows = [
        [dcc.Link(cells[0], href=link("/plan", view.site_id, scenario=name)), *cells[1:]]
        for name, cells in zip(result.outcomes, table.shown, strict=True)
    ]
    return parts.card(table.title, parts.table(table.header, rows, table.marked), parts.soft(table.about))


def _for_free(result: ScenarioResult) -> html.Section:
    rows = [
        (
            wording.scenario_name(name),
            wording.percent(own.flows.free_cleanliness) if own.flows.free_cleanliness < 0.9995 else "never",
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
            sentences.scenarios(result, currency),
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
        parts.assumptions(view.site, ("operation", "crew", "plant")),
    )


def without_result(view: View) -> html.Div:
    return parts.for_editors(scenario_form.form(view))


def register(app: Dash, services: Services) -> None:
    scenario_form.register(app, services)
