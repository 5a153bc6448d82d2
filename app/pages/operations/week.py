"""/operations: what do we wash this week?"""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, State, dcc, html

from dustplan.app.components import parts, status
from dustplan.app.components.checks import check_list
from dustplan.app.components.page import StudyTab
from dustplan.app.components.view import SITE_AS_SEEN, Services, View, clicked, go, link, tell_saved
from dustplan.app.figures import operations as charts
from dustplan.app.jobs.runs import Run
from dustplan.app.pages.operations.log_form import LogRow
from dustplan.app.storage import typed_log
from dustplan.app.text import wording
from dustplan.core.checks import as_notes
from dustplan.core.operations.work_order import Job, Week
from dustplan.core.site.model import Site
from dustplan.core.studies.operations import OPERATIONS, Operations

QUESTION = "What do we wash this week?"
_DAYS_OPTIONS = {"7": "7 days", "14": "14 days"}
_MOST_ZONES_NAMED = 5
_SMALLEST_REFIT = 0.02  # a refit is offered only if it changes the rate by more than this share


def log_origin(site: Site) -> tuple[str, str]:
    """Say where the site's log comes from, as an origin and a description for `parts.tags`."""
    if site.log.source == "generated":
        return "generated", "an example log: nobody took these readings"
    if site.log.files:
        return "measured", wording.count(len(site.log.files), "log file")
    return "assumed", "the zones' state: there is no log"


def _sentence(site_name: str, week: Week, days: str) -> list[Any]:
    cleanliness_by_zone = {zone: state.cleanliness for zone, state in enumerate(week.states, start=1)}
    dirtiest_zone = min(cleanliness_by_zone, key=lambda zone: cleanliness_by_zone[zone])
    about_dirtiest = f" The dirtiest is zone {dirtiest_zone}, at {wording.percent(cleanliness_by_zone[dirtiest_zone])}."
    if not week.jobs:
        return [parts.strong(f"No wash pays at {site_name}"), f" in the next {days} days.{about_dirtiest}"]
    water_m3 = len(week.jobs) * week.zone_water_m3
    return [
        f"In the next {days} days {site_name} should wash ",
        parts.strong(wording.count(len(week.jobs), "zone")),
        f", with {wording.significant(water_m3)} m³ of water.{about_dirtiest}",
    ]


def _job_row(week: Week, job: Job, job_index: int) -> list[Any]:
    done_button = dmc.Button(
        "Done",
        id={"washed": job.zone, "job": job_index},
        variant="default",
        size="compact-xs",
        **{"aria-label": f"Zone {job.zone} is done"},
    )
    return [
        f"{job.date:%a} {job.date.day} {job.date:%b}",
        job.crew,
        job.zone,
        wording.percent(job.cleanliness),
        wording.significant(week.zone_area_m2),
        wording.significant(week.zone_water_m3, 2),
        wording.significant(job.payback_days, 2),
        done_button,
    ]


def _work_order_card(week: Week, days: str) -> html.Section:
    header = ("Day", "Crew", "Zone", "Cleanliness", "Area, m²", "Water, m³", "Pays back in, days", "Washed")
    rows = [_job_row(week, job, index) for index, job in enumerate(week.jobs)]
    listing = parts.table(header, rows) if rows else parts.soft("The crews stay in.")
    days_switch = parts.switch("week-days", "Days ahead", _DAYS_OPTIONS, days)
    print_button = dmc.Button("Print", size="xs", **{"data-print": "page"})
    tools = html.Div([days_switch, print_button], className="row no-print")
    about = "A wash pays back when the energy that it wins has paid for its fuel and water. Done logs it for today."
    card = parts.card(f"Work order from {week.today.day} {week.today:%B %Y}", listing, parts.soft(about), beside=tools)
    return html.Section(card.children, className="card order")


def _refit_offer(week: Week) -> html.Div | None:
    """Compare the log's soiling rate with the model's, and offer to use it if they differ."""
    refit = week.refit
    if not refit:
        return None
    low, high = refit.interval
    comparison = f"The log's rate is {refit.factor:.2f} times the model's (95\xa0%: {low:.2f} to {high:.2f})."
    refit_button = None
    if abs(refit.factor - 1) > _SMALLEST_REFIT:
        refit_button = dmc.Button("Refit to the log", id="week-refit", className="edits", variant="light", size="xs")
    return parts.row(parts.soft(comparison), refit_button, spread=True)


def _drift_card(view: View, week: Week) -> html.Section:
    """Draw the log's readings against what the model expects, and name the zones where they disagree."""
    title = "Readings against the model"
    if not week.checks:
        log_link = dcc.Link("log", href=link("/operations", view.site_id, sheet="log"))
        return parts.card(title, parts.soft(["Once the ", log_link, " has readings by zone, they are checked here."]))
    drifted_checks = [check for check in week.checks if check.drifted]
    count_outside = f"{len(drifted_checks)} of {len(week.checks)} readings lie outside the band"
    summary: html.Div | html.P
    if drifted_checks:
        drifted_zones = sorted({check.zone for check in drifted_checks})
        zone_list = ", ".join(str(zone) for zone in drifted_zones[:_MOST_ZONES_NAMED])
        summary = parts.note(f"{count_outside}, in zone {zone_list}.")
    else:
        summary = html.P(f"{count_outside}.")
    return parts.card(title, summary, parts.graph(charts.checks(week)), _refit_offer(week))


def layout(view: View, run: Run[Operations]) -> html.Div:
    """Draw the work order for the coming days, and the state of the zones."""
    days = view.choice("days", _DAYS_OPTIONS)
    operations = run.result.with_log(view.site.log)
    site = operations.site
    week = operations.week(wording.site_today(site), int(days))
    origins = [log_origin(site), wording.soiling_origin(operations.days.simulation.basis.soiling)]
    about = (
        f"With the best plan's {wording.count(week.plan.crews, 'crew')} and the usual dust for the season. "
        "Cleanliness is as a reflectometer reads it."
    )
    zones_card = parts.card("The zones today", parts.graph(charts.zone_states(week, operations.days)))
    return parts.stack(
        parts.answer(QUESTION, _sentence(site.name, week, days), parts.soft(about), parts.tags(origins)),
        status.notice(view, run),
        *check_list(as_notes(week.warnings), view.site_id),
        _work_order_card(week, days),
        html.Div(parts.columns(zones_card, _drift_card(view, week)), className="no-print"),
    )


def register(app: Dash, services: Services) -> None:
    """Add the callbacks that choose the days ahead, log a wash as done, and refit the soiling rate."""

    @app.callback(Input("week-days", "value"), State("site-id", "data"), prevent_initial_call=True)
    def look_ahead(days: str, site_id: str) -> None:
        go(link("/operations", site_id, days=days))

    @app.callback(
        Input({"washed": ALL, "job": ALL}, "n_clicks"),
        State("week-days", "value"),
        State("site-id", "data"),
        prevent_initial_call=True,
    )
    def mark_done(_clicks: Any, days: str, site_id: str) -> None:
        zone = int(clicked()["washed"])
        today = wording.site_today(services.workspace.load(site_id))
        wash = LogRow(date=str(today), zone=str(zone), event="wash")
        saved_id = typed_log.add_rows(services.workspace, site_id, [wash])
        tell_saved(f"Zone {zone} is logged as washed today.", site_id, saved_id)
        go(link("/operations", saved_id, days=days))

    @app.callback(Input("week-refit", "n_clicks"), *SITE_AS_SEEN, prevent_initial_call=True)
    def refit_to_log(_clicks: Any, site_id: str, seen_version: str) -> None:
        clicked()
        run = services.run_on_screen(site_id, OPERATIONS)
        refit = run.result.week(wording.site_today(run.site)).refit
        if refit:
            factor = round(run.site.soiling.rate_factor * refit.factor, 3)
            saved_id = services.workspace.change(site_id, {"soiling.rate_factor": factor}, seen=seen_version)
            tell_saved(f"Every page now uses {factor:g} times the model's rate.", site_id, saved_id)
            go(link("/operations", saved_id, update=1))


TAB = StudyTab(
    name="week",
    label="This week",
    question=QUESTION,
    study=OPERATIONS,
    layout=layout,
    register=register,
)
