"""/plan: how many crews, how often?"""

from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, ctx, dcc, html, no_update

from dustplan.app.components import parts, status
from dustplan.app.components.page import StudyTab
from dustplan.app.components.view import Services, View, go, link, remember
from dustplan.app.figures import plan as charts
from dustplan.app.jobs.runs import Run
from dustplan.app.text import sentences, tables, wording
from dustplan.core.cleaning.plan import Plan
from dustplan.core.simulation.pricing import PlanResult
from dustplan.core.simulation.risk import Risk
from dustplan.core.simulation.scenario_sites import scenario_warnings, scenarios_of
from dustplan.core.studies.plan import PLAN

QUESTION = "How many crews, how often?"
_CHARTS = {"curves": charts.cost_curves, "heatmap": charts.cost_heatmap, "surface": charts.cost_surface}
_CHART_NAMES = {"curves": "Curves", "heatmap": "Heatmap", "surface": "Surface"}


def headline_figures(result: PlanResult) -> html.Div:
    best, currency = result.best, result.site.currency
    lost_mwh = wording.significant(best.energy_lost_mwh)
    parked = f", {wording.money(best.parking_cost, currency)} to parking" * bool(best.parking_cost)
    return parts.figures(
        (
            "Washing",
            wording.money(best.cleaning_cost, currency),
            f"a year, with {wording.significant(best.water_m3)} m³ of water",
        ),
        ("Lost revenue", wording.money(best.soiling_cost + best.parking_cost, currency), f"a year{parked}"),
        ("Energy lost to dust", wording.percent(best.energy_lost_share), f"{lost_mwh} MWh a year"),
        ("Dust adds", wording.money(best.cost_per_mwh, currency), "to each MWh that is sold"),
    )


def _nearest(result: PlanResult, crews: Any, washes: Any) -> Plan:
    """The plan that a link or a control asks for, or the nearest that there is."""
    own = [plan for plan in result.plans if str(plan.crews) == str(crews)]
    if not own:
        return result.best
    if not str(washes).isdecimal():
        return result.best_with(own[0].crews)
    return own[min(max(int(washes), 1), len(own)) - 1]


def _against_best(result: PlanResult, plan: Plan) -> str:
    extra = plan.total_cost - result.best.total_cost
    return "cheapest" if plan is result.best else wording.change(extra, result.site.currency)


def _details(result: PlanResult, plan: Plan, risk: Risk) -> list[Any]:
    currency, zones = result.site.currency, result.simulation.rota.zones
    verdict = "the cheapest plan" if plan is result.best else f"{_against_best(result, plan)} against the cheapest"
    summary: list[Any] = [
        f"{wording.plan_name(plan)}: ",
        parts.strong(wording.money(plan.total_cost, currency)),
        f" a year, {verdict}. Mean cleanliness is {wording.percent(plan.mean_cleanliness)}, and ",
        f"{wording.percent(plan.energy_lost_share)} of the energy is lost.",
    ]
    about_zones = f"The plant has {wording.count(zones, 'zone')}. A zone is what one crew washes in one shift."
    summary.append(f" P50 is {wording.money(risk.p50, currency)} and P90 {wording.money(risk.p90, currency)}.")
    return [
        html.P(summary, id="plan-summary"),
        *parts.notes(text for text in result.warnings_for(plan) if text not in result.warnings),
        parts.columns(
            parts.card("Where the money goes", parts.graph(charts.breakdown(result, plan))),
            parts.card("Cleanliness through the year", parts.graph(charts.cleanliness(result, plan))),
        ),
        parts.columns(
            parts.card("Wash calendar", parts.soft(about_zones), parts.graph(charts.calendar(result, plan))),
            parts.card("How sure the cost is", parts.graph(charts.cost_odds(risk, currency))),
            wide_left=True,
        ),
    ]


def layout(view: View, run: Run[PlanResult]) -> html.Div:
    result = run.result
    plan, chart = _nearest(result, view.query.get("crews"), view.query.get("washes")), view.choice("chart", _CHARTS)
    basis, crews = result.simulation.basis, {str(own.crews): str(own.crews) for own in result.best_by_crews}
    scenarios = {name: wording.scenario_name(name) for name in scenarios_of(view.site)}
    risk = result.risk(result.best)
    controls = parts.row(
        parts.select("plan-crews", "Crews", crews, str(plan.crews), w=90, size="xs"),
        dmc.NumberInput(
            id="plan-washes",
            label="Washes a year",
            value=plan.washes_per_year,
            min=1,
            allowDecimal=False,
            debounce=300,
            w=120,
            size="xs",
        ),
    )
    return parts.stack(
        parts.answer(
            QUESTION,
            sentences.plan(result, view.scenario),
            parts.soft(wording.certainty(risk, basis, run.site.currency)),
            parts.origins(basis),
            beside=parts.select("plan-scenario", "Scenario", scenarios, view.scenario, size="xs", w=170),
        ),
        status.notice(view, run),
        *parts.notes((*result.warnings, *scenario_warnings(view.site, view.scenario))),
        headline_figures(result),
        parts.columns(
            parts.card(
                f"The cost of {wording.count(len(result.plans), 'plan')}",
                parts.graph(_CHARTS[chart](result, plan), id="plan-costs"),
                parts.soft("Click any plan to look into it below."),
                beside=parts.switch("plan-chart", "Chart", _CHART_NAMES, chart),
            ),
            parts.table_card(tables.by_crews(result, risk)),
            wide_left=True,
        ),
        parts.row(html.H2("One plan in detail", className="section"), controls, spread=True),
        parts.stack(*_details(result, plan, risk if plan is result.best else result.risk(plan)), id="plan-details"),
        parts.assumptions(
            view.site, ("location", "weather", "soiling", "field", "receiver", "plant", "operation", "crew")
        ),
        parts.row(
            dcc.Link("Change prices and crews", href=link("/data", view.site_id, tab="crew")),
            status.run_button(PLAN, "Run again", variant="default") if run.fresh else None,
            spread=True,
        ),
    )


def register(app: Dash, services: Services) -> None:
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
    def choose(chart: str, click: Any, crews: Any, washes: Any, site_id: str, scenario: str) -> tuple[Any, ...]:
        if ctx.triggered_id == "plan-washes" and not washes:  # half-way through typing
            return (no_update,) * 4
        run = services.shown(site_id, PLAN, scenario)
        result = run.result
        if ctx.triggered_id == "plan-costs":
            point = click["points"][0]
            crews, washes = round(point["customdata"] if chart == "curves" else point["y"]), round(point["x"])
        plan = _nearest(result, crews, None if ctx.triggered_id == "plan-crews" else washes)
        remember(chart=chart, crews=plan.crews, washes=plan.washes_per_year)
        return (
            _CHARTS[chart](result, plan),
            _details(result, plan, result.risk(plan)),
            str(plan.crews),
            plan.washes_per_year,
        )

    @app.callback(
        Input("plan-scenario", "value"), State("site-id", "data"), State("scenario", "data"), prevent_initial_call=True
    )
    def change_scenario(chosen: str, site_id: str, shown: str) -> None:
        if chosen != shown:
            go(link("/plan", site_id, scenario=chosen))


TAB = StudyTab(
    name="rota",
    label="Fixed rota",
    question=QUESTION,
    study=PLAN,
    layout=layout,
    register=register,
    by_scenario=True,
)
