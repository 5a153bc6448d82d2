"""/scenarios: what if we ran it differently?"""

from dash import Dash, dcc, html

from dustplan.app.components import parts, status
from dustplan.app.components.checks import check_list
from dustplan.app.components.page import StudyTab
from dustplan.app.components.view import Services, View, link
from dustplan.app.figures import scenarios as charts
from dustplan.app.jobs.runs import Run
from dustplan.app.pages.scenarios import form as scenario_form, heat
from dustplan.app.text import sentences, tables, wording
from dustplan.core.site.scenarios import BASE
from dustplan.core.studies.scenarios import SCENARIOS, Outcome, ScenarioResult

QUESTION = "What if we ran it differently?"


def _comparison_card(view: View, result: ScenarioResult[Outcome], currency: str) -> html.Section:
    """Draw the table of scenarios, with each name as a link to that scenario's plan."""
    table = tables.scenarios(result, currency)
    rows = []
    for name, cells in zip(result.outcomes, table.shown, strict=True):
        label, *figures = cells
        plan_link = dcc.Link(label, href=link("/plan", view.site_id, scenario=name))
        rows.append([plan_link, *figures])
    return parts.card(table.title, parts.table(table.header, rows, table.marked), parts.soft(table.about))


def _cost_cards(result: ScenarioResult[Outcome], currency: str) -> html.Section | html.Div:
    """Draw what dust costs in each scenario, and what a crew costs if the site's best plan has any."""
    best_plans = {wording.scenario_name(name): outcome.best for name, outcome in result.outcomes.items()}
    dust_card = parts.card("What dust costs", parts.graph(charts.stacked_costs(best_plans, currency)))
    base_plan = result.outcomes[BASE].best
    if not base_plan.crews:
        return dust_card
    crew_card = parts.card(
        f"What one crew costs: {wording.money(base_plan.cleaning_cost / base_plan.crews, currency)} a year",
        parts.graph(charts.crew_cost(base_plan.cleaning, base_plan.crews, currency)),
    )
    return parts.columns(dust_card, crew_card)


def layout(view: View, run: Run[ScenarioResult[Outcome]]) -> html.Div:
    """Draw the best plan of every scenario side by side."""
    result = run.result
    currency = run.site.currency
    return parts.stack(
        parts.answer(
            QUESTION,
            sentences.scenarios(result, currency),
            parts.soft(wording.rate_doubt(result.basis.soiling)),
            parts.origins(result.basis),
        ),
        status.notice(view, run),
        *check_list(result.checks, view.site_id),
        _comparison_card(view, result, currency),
        _cost_cards(result, currency),
        heat.placeholder() if run.fresh else None,
        _form_for_editors(view),
        parts.assumptions(view.site, ("operation", "crew", "plant")),
    )


def _form_for_editors(view: View) -> html.Div:
    return parts.for_editors(scenario_form.form(view))


def register(app: Dash, services: Services) -> None:
    """Add the callbacks of the form and of the heat flows."""
    scenario_form.register(app, services)
    heat.register(app, services)


TAB = StudyTab(
    name="compare",
    label="Side by side",
    question=QUESTION,
    study=SCENARIOS,
    layout=layout,
    without_result=_form_for_editors,
    register=register,
)
