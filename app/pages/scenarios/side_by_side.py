"""/scenarios: what if we ran it differently?"""

from dash import Dash, dcc, html

from dustplan.app.components import parts, status
from dustplan.app.components.page import StudyTab
from dustplan.app.components.view import Services, View, link
from dustplan.app.figures import scenarios as charts
from dustplan.app.jobs.runs import Run
from dustplan.app.pages.scenarios import form as scenario_form
from dustplan.app.pages.scenarios import heat
from dustplan.app.text import sentences, tables, wording
from dustplan.core.site.scenarios import BASE
from dustplan.core.studies.scenarios import SCENARIOS, Outcome, ScenarioResult

QUESTION = "What if we ran it differently?"


def _side_by_side(view: View, result: ScenarioResult[Outcome], currency: str) -> html.Section:
    table = tables.scenarios(result, currency)
    rows = [
        [dcc.Link(cells[0], href=link("/plan", view.site_id, scenario=name)), *cells[1:]]
        for name, cells in zip(result.outcomes, table.shown, strict=True)
    ]
    return parts.card(table.title, parts.table(table.header, rows, table.marked), parts.soft(table.about))


def layout(view: View, run: Run[ScenarioResult[Outcome]]) -> html.Div:
    result, currency = run.result, run.site.currency
    plans = {wording.scenario_name(name): own.best for name, own in result.outcomes.items()}
    base = result.outcomes[BASE].best
    return parts.stack(
        parts.answer(
            QUESTION,
            sentences.scenarios(result, currency),
            parts.soft(wording.rate_doubt(result.basis.soiling)),
            parts.origins(result.basis),
        ),
        status.notice(view, run),
        *parts.notes(result.warnings),
        _side_by_side(view, result, currency),
        parts.columns(
            parts.card("What dust costs", parts.graph(charts.stacked_costs(plans, currency))),
            parts.card(
                f"What one crew costs: {wording.money(base.cleaning_cost / base.crews, currency)} a year",
                parts.graph(charts.crew_cost(base.cleaning, base.crews, currency)),
            ),
        ),
        heat.placeholder() if run.fresh else None,
        without_result(view),
        parts.assumptions(view.site, ("operation", "crew", "plant")),
    )


def without_result(view: View) -> html.Div:
    return parts.for_editors(scenario_form.form(view))


def register(app: Dash, services: Services) -> None:
    scenario_form.register(app, services)
    heat.register(app, services)


TAB = StudyTab(
    name="compare",
    label="Side by side",
    question=QUESTION,
    study=SCENARIOS,
    layout=layout,
    without_result=without_result,
    register=register,
)
