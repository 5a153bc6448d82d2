"""/plan: how many crews, how often?"""

from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, NoUpdate, Output, State, ctx, dcc, html, no_update
from plotly.graph_objects import Figure

from dustplan.app.components import parts, status
from dustplan.app.components.checks import check_list
from dustplan.app.components.page import StudyTab
from dustplan.app.components.view import Services, View, go, link, remember
from dustplan.app.figures import plan as charts
from dustplan.app.jobs.runs import Run
from dustplan.app.text import sentences, tables, wording
from dustplan.core.cleaning.plan import Plan
from dustplan.core.simulation.pricing import PlanResult
from dustplan.core.simulation.risk import Risk
from dustplan.core.simulation.scenario_sites import scenario_checks, scenarios_of
from dustplan.core.studies.plan import PLAN

QUESTION = "How many crews, how often?"
_CHARTS = {"curves": charts.cost_curves, "heatmap": charts.cost_heatmap, "surface": charts.cost_surface}
_CHART_LABELS = {"curves": "Curves", "heatmap": "Heatmap", "surface": "Surface"}
_ASSUMED_TABLES = ("location", "weather", "soiling", "field", "receiver", "plant", "operation", "crew")
_TYPING_PAUSE_MS = 300


def _headline_figures(result: PlanResult) -> html.Div:
    best = result.best
    currency = result.site.currency
    about_lost_revenue = "a year"
    if best.parking_cost:
        about_lost_revenue += f", {wording.money(best.parking_cost, currency)} to parking"
    return parts.headline_figures(
        parts.headline_figure(
            "Washing",
            wording.money(best.cleaning_cost, currency),
            f"a year, with {wording.significant(best.water_m3)} m³ of water",
        ),
        parts.headline_figure(
            "Lost revenue", wording.money(best.soiling_cost + best.parking_cost, currency), about_lost_revenue
        ),
        parts.headline_figure(
            "Energy lost to dust",
            wording.percent(best.energy_lost_share),
            f"{wording.significant(best.energy_lost_mwh)} MWh a year",
        ),
        parts.headline_figure("Dust adds", wording.money(best.cost_per_mwh, currency), "to each MWh that is sold"),
    )


def _nearest_plan(result: PlanResult, crews: Any, washes: Any) -> Plan:
    """Find the plan that a link or a control asks for, or the nearest that there is.

    Either number may be text, or missing. The cheapest choice takes the place of one that cannot be used.
    """
    fleet_plans = [plan for plan in result.plans if str(plan.crews) == str(crews)]
    if not fleet_plans:
        return result.best
    if not str(washes).isdecimal():
        return result.best_with(fleet_plans[0].crews)
    # A fleet's plans are in order, from one wash a year up to the most that it can do.
    possible_washes = min(max(int(washes), 1), len(fleet_plans))
    return fleet_plans[possible_washes - 1]


def _plan_summary(result: PlanResult, plan: Plan, risk: Risk) -> html.P:
    currency = result.site.currency
    if plan is result.best:
        comparison = "the cheapest plan"
    else:
        extra_cost = plan.total_cost - result.best.total_cost
        comparison = f"{wording.change(extra_cost, currency)} against the cheapest"
    summary: list[Any] = [
        f"{wording.plan_name(plan)}: ",
        parts.strong(wording.money(plan.total_cost, currency)),
        f" a year, {comparison}. Mean cleanliness is {wording.percent(plan.mean_cleanliness)}, and ",
        f"{wording.percent(plan.energy_lost_share)} of the energy is lost.",
        f" P50 is {wording.money(risk.p50, currency)} and P90 {wording.money(risk.p90, currency)}.",
    ]
    return html.P(summary, id="plan-summary")


def _plan_details(result: PlanResult, plan: Plan, risk: Risk, site_id: str) -> list[Any]:
    """Draw the costs, cleanliness, calendar and risk of the plan that the user has chosen."""
    zones = wording.count(result.rota.zones, "zone")
    about_zones = f"The plant has {zones}. A zone is what one crew washes in one shift."
    further_checks = [check for check in result.checks_for(plan) if check not in result.checks]
    return [
        _plan_summary(result, plan, risk),
        *check_list(further_checks, site_id),
        parts.columns(
            parts.card("Where the money goes", parts.graph(charts.breakdown(result, plan))),
            parts.card("Cleanliness through the year", parts.graph(charts.cleanliness(result, plan))),
        ),
        parts.columns(
            parts.card("Wash calendar", parts.soft(about_zones), parts.graph(charts.calendar(result, plan))),
            parts.card("How sure the cost is", parts.graph(charts.cost_odds(risk, result.site.currency))),
            wide_left=True,
        ),
    ]


def _plan_controls(result: PlanResult, chosen: Plan) -> html.Div:
    crew_options = {str(plan.crews): str(plan.crews) for plan in result.best_by_crews}
    return parts.row(
        parts.select("plan-crews", "Crews", crew_options, str(chosen.crews), w=90, size="xs"),
        dmc.NumberInput(
            id="plan-washes",
            label="Washes a year",
            value=chosen.washes_per_year,
            min=1,
            allowDecimal=False,
            debounce=_TYPING_PAUSE_MS,
            w=120,
            size="xs",
        ),
    )


def layout(view: View, run: Run[PlanResult]) -> html.Div:
    """Draw the cheapest plan, the cost of every other, and one plan in detail."""
    result = run.result
    basis = result.simulation.basis
    chosen = _nearest_plan(result, view.query.get("crews"), view.query.get("washes"))
    chart_name = view.choice("chart", _CHARTS)
    scenario_options = {name: wording.scenario_name(name) for name in scenarios_of(view.site)}
    best_risk = result.risk(result.best)
    chosen_risk = best_risk if chosen is result.best else result.risk(chosen)
    return parts.stack(
        parts.answer(
            QUESTION,
            sentences.plan(result, view.scenario),
            parts.soft(wording.certainty(best_risk, basis, run.site.currency)),
            parts.origins(basis),
            beside=parts.select("plan-scenario", "Scenario", scenario_options, view.scenario, size="xs", w=170),
        ),
        status.notice(view, run),
        *check_list([*result.checks, *scenario_checks(view.site, view.scenario)], view.site_id),
        _headline_figures(result),
        parts.columns(
            parts.card(
                f"The cost of {wording.count(len(result.plans), 'plan')}",
                parts.graph(_CHARTS[chart_name](result, chosen), id="plan-costs"),
                parts.soft("Click any plan to look into it below."),
                beside=parts.switch("plan-chart", "Chart", _CHART_LABELS, chart_name),
            ),
            parts.table_card(tables.by_crews(result, best_risk)),
            wide_left=True,
        ),
        parts.row(html.H2("One plan in detail", className="section"), _plan_controls(result, chosen), spread=True),
        parts.stack(*_plan_details(result, chosen, chosen_risk, view.site_id), id="plan-details"),
        parts.assumptions(view.site, _ASSUMED_TABLES),
        parts.row(
            dcc.Link("Change prices and crews", href=link("/data", view.site_id, tab="crew")),
            status.run_button(PLAN, "Run again", variant="default") if run.fresh else None,
            spread=True,
        ),
    )


def register(app: Dash, services: Services) -> None:
    """Add the callbacks that choose a plan and a scenario."""

    @app.callback(
        Output("plan-costs", "figure"),
        Output("plan-details", "children"),
        Output("plan-crews", "value"),
        Output("plan-washes", "value"),
        Input("plan-chart", "value"),
        Input("plan-costs", "clickData"),
        Input("plan-crews", "value"),
        Input("plan-washes", "value"),
        State("site-id", "data"),
        State("scenario", "data"),
        prevent_initial_call=True,
    )
    def choose_plan(
        chart_name: str, click: Any, crews: Any, washes: Any, site_id: str, scenario: str
    ) -> tuple[Figure, list[Any], str, int] | tuple[NoUpdate, NoUpdate, NoUpdate, NoUpdate]:
        if ctx.triggered_id == "plan-washes" and not washes:  # the user is half-way through typing
            return no_update, no_update, no_update, no_update
        result = services.run_on_screen(site_id, PLAN, scenario).result
        if ctx.triggered_id == "plan-costs":
            point = click["points"][0]
            # The curves have the cost on their y axis, where the other charts have the crews.
            crews = round(point["customdata"] if chart_name == "curves" else point["y"])
            washes = round(point["x"])
        elif ctx.triggered_id == "plan-crews":
            washes = None  # another fleet starts from its own cheapest plan
        plan = _nearest_plan(result, crews, washes)
        remember(chart=chart_name, crews=plan.crews, washes=plan.washes_per_year)
        chart = _CHARTS[chart_name](result, plan)
        details = _plan_details(result, plan, result.risk(plan), site_id)
        return chart, details, str(plan.crews), plan.washes_per_year

    @app.callback(
        Input("plan-scenario", "value"), State("site-id", "data"), State("scenario", "data"), prevent_initial_call=True
    )
    def change_scenario(chosen_scenario: str, site_id: str, scenario_on_screen: str) -> None:
        if chosen_scenario != scenario_on_screen:
            go(link("/plan", site_id, scenario=chosen_scenario))


TAB = StudyTab(
    name="rota",
    label="Fixed rota",
    question=QUESTION,
    study=PLAN,
    layout=layout,
    register=register,
    by_scenario=True,
)
