"""/operations: what do we wash this week?"""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, State, dcc, html

from dustplan.app.components import parts, status
from dustplan.app.components.page import StudyTab
from dustplan.app.components.view import SITE_AS_SEEN, Services, View, clicked, copied, go, link, tell
from dustplan.app.figures import operations as charts
from dustplan.app.jobs.runs import Run
from dustplan.app.storage import typed_log
from dustplan.app.text import wording
from dustplan.core.operations.work_order import Week
from dustplan.core.site.model import Site
from dustplan.core.studies.operations import OPERATIONS, Operations

QUESTION = "What do we wash this week?"
_HORIZONS = {"7": "7 days", "14": "14 days"}
_MOST_FLAGS = 5


def log_origin(site: Site) -> tuple[str, str]:
    if site.log.source == "generated":
        return "generated", "an example log: nobody took these readings"
    return (
        ("measured", wording.count(len(site.log.files), "log file"))
        if site.log.files
        else ("assumed", "the zones' state: there is no log")
    )


def _sentence(name: str, week: Week, days: str) -> list[Any]:
    dirtiest = min(range(len(week.states)), key=lambda zone: week.states[zone].cleanliness)
    state = f" The dirtiest is zone {dirtiest + 1}, at {wording.percent(week.states[dirtiest].cleanliness)}."
    if not week.jobs:
        return [parts.strong(f"No wash pays at {name}"), f" in the next {days} days.{state}"]
    water = wording.significant(len(week.jobs) * week.zone_water_m3)
    return [
        f"In the next {days} days {name} should wash ",
        parts.strong(wording.count(len(week.jobs), "zone")),
        f", with {water} m³ of water.{state}",
    ]


def _order(week: Week, days: str) -> html.Section:
    rows = [
        (
            f"{job.date:%a} {job.date.day} {job.date:%b}",
            job.crew,
            job.zone,
            wording.percent(job.cleanliness),
            wording.significant(week.zone_area_m2),
            wording.significant(week.zone_water_m3, 2),
            wording.significant(job.payback_days, 2),
            dmc.Button(
                "Done",
                id={"washed": job.zone, "job": number},
                variant="default",
                size="compact-xs",
                **{"aria-label": f"Zone {job.zone} is done"},
            ),
        )
        for number, job in enumerate(week.jobs)
    ]
    header = ("Day", "Crew", "Zone", "Cleanliness", "Area, m²", "Water, m³", "Pays back in, days", "Washed")
    printing: dict[str, Any] = {"data-print": "page"}
    tools = html.Div(
        [parts.switch("week-days", "Days ahead", _HORIZONS, days), dmc.Button("Print", size="xs", **printing)],
        className="row no-print",
    )
    about = "A wash pays back when the energy that it wins has paid for its fuel and water. Done logs it for today."
    listing = parts.table(header, rows) if rows else parts.soft("The crews stay in.")
    card = parts.card(f"Work order from {week.today.day} {week.today:%B %Y}", listing, parts.soft(about), beside=tools)
    return html.Section(card.children, className="card order")


def _drift(view: View, week: Week) -> html.Section:
    title, refit = "Readings against the model", week.refit
    if not week.checks:
        return parts.card(
            title,
            parts.soft(
                [
                    "Once the ",
                    dcc.Link("log", href=link("/operations", view.site_id, sheet="log")),
                    " has readings by zone, they are checked here.",
                ]
            ),
        )
    drifted = [own for own in week.checks if own.drifted]
    zones = ", ".join(map(str, sorted({own.zone for own in drifted})[:_MOST_FLAGS]))
    said = (
        f"{len(drifted)} of {len(week.checks)} readings lie outside the band"
        + f", in zone {zones}" * bool(drifted)
        + "."
    )
    offer = None
    if refit:
        low, high = refit.interval
        text = f"The log's rate is {refit.factor:.2f} times the model's (95\xa0%: {low:.2f} to {high:.2f})."
        offer = parts.row(
            parts.soft(text),
            dmc.Button("Refit to the log", id="week-refit", className="edits", variant="light", size="xs")
            if abs(refit.factor - 1) > 0.02
            else None,
            spread=True,
        )
    return parts.card(title, parts.note(said) if drifted else html.P(said), parts.graph(charts.checks(week)), offer)


def layout(view: View, run: Run[Operations]) -> html.Div:
    days = view.choice("days", _HORIZONS)
    operations = run.result.with_log(view.site.log)
    site = operations.site
    week = operations.week(wording.site_today(site), int(days))
    origins = [log_origin(site), wording.soiling_origin(operations.days.simulation.basis.soiling)]
    about = (
        f"With the best plan's {wording.count(week.plan.crews, 'crew')} and the usual dust for the season. "
        f"Cleanliness is as a reflectometer reads it."
    )
    state = parts.card("The zones today", parts.graph(charts.zone_states(week, operations.days)))
    return parts.stack(
        parts.answer(QUESTION, _sentence(site.name, week, days), parts.soft(about), parts.tags(origins)),
        status.notice(view, run),
        *parts.notes(week.warnings),
        _order(week, days),
        html.Div(parts.columns(state, _drift(view, week)), className="no-print"),
    )


def register(app: Dash, services: Services) -> None:
    @app.callback(Input("week-days", "value"), State("site-id", "data"), prevent_initial_call=True)
    def look_ahead(days: str, site_id: str) -> None:
        go(link("/operations", site_id, days=days))

    @app.callback(
        Input({"washed": ALL, "job": ALL}, "n_clicks"),
        State("week-days", "value"),
        State("site-id", "data"),
        prevent_initial_call=True,
    )
    def mark_done(_: Any, days: str, site_id: str) -> None:
        zone, today = int(clicked()["washed"]), wording.site_today(services.workspace.load(site_id))
        changed = typed_log.add_rows(services.workspace, site_id, [(str(today), str(zone), "", "", "wash", "", "", "")])
        tell([f"Zone {zone} is logged as washed today.", *copied(site_id, changed)])
        go(link("/operations", changed, days=days))

    @app.callback(Input("week-refit", "n_clicks"), *SITE_AS_SEEN, prevent_initial_call=True)
    def refit(_: Any, site_id: str, seen: str) -> None:
        clicked()
        run = services.run_on_screen(site_id, OPERATIONS)
        if found := run.result.week(wording.site_today(run.site)).refit:
            factor = round(run.site.soiling.rate_factor * found.factor, 3)
            changed = services.workspace.change(site_id, {"soiling.rate_factor": factor}, seen=seen)
            tell([f"Every page now uses {factor:g} times the model's rate.", *copied(site_id, changed)])
            go(link("/operations", changed, update=1))


TAB = StudyTab(
    name="week",
    label="This week",
    question=QUESTION,
    study=OPERATIONS,
    layout=layout,
    register=register,
)
