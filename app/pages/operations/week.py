"""/operations: what do we wash this week?"""

import datetime as dt
from collections.abc import Sequence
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
from dustplan.core.cleaning.open_days import is_working_day
from dustplan.core.operations.jobs import Job
from dustplan.core.operations.work_order import Week
from dustplan.core.site.model import Crew, Site
from dustplan.core.studies.operations import OPERATIONS, Operations

QUESTION = "What do we wash this week?"
_DAYS_OPTIONS = {"7": "7 days", "14": "14 days"}
_NO_LOG = ("assumed", "the zones' state: there is no log")
_MOST_JOBS_LISTED = 500
_MOST_ZONES_NAMED = 5
_SMALLEST_REFIT = 0.02  # a refit is offered only if it changes the rate by more than this share


def log_origin(site: Site) -> tuple[str, str]:
    """Say where the site's log comes from, as an origin and a description for `parts.tags`."""
    if site.log.source == "generated":
        return "generated", "an example log: nobody took these readings"
    if site.log.files:
        return "measured", wording.count(len(site.log.files), "log file")
    return _NO_LOG


def _state_origins(site: Site, week: Week) -> list[tuple[str, str]]:
    """Say how many zones' states rest on the log, and how many are assumed."""
    if not week.log:
        return [_NO_LOG]
    origin, source = log_origin(site)
    zones = wording.count(len(week.states), "zone")
    logged_zones = len(week.states) - week.assumed_zones
    origins = []
    if week.assumed_zones:
        origins.append(("assumed", f"the state of {week.assumed_zones:,} of {zones}"))
    if logged_zones:
        origins.append((origin, f"the last wash or reading of {logged_zones:,} of {zones}, from {source}"))
    return origins


def _closed_days(crew: Crew, week: Week) -> str:
    """Say how many of the order's days the site's rules for frost and wind close in its weather years."""
    rules = {"frost": crew.min_air_temp_c, "wind": crew.max_wind_m_s}
    causes = " or ".join(cause for cause, limit in rules.items() if limit is not None)
    share = "all" if week.closed_share == 1 else wording.percent(min(week.closed_share, 0.99), 0)
    return f"{causes} closes {share} of these working days in the site's weather years"


def _sentence(site: Site, week: Week, days: str) -> list[Any]:
    if not week.plan.crews:
        return [parts.strong(f"There is nothing to wash at {site.name}"), ": its cheapest plan has no crew."]
    cleanliness_by_zone = {zone: state.cleanliness for zone, state in enumerate(week.states, start=1)}
    dirtiest_zone = min(cleanliness_by_zone, key=lambda zone: cleanliness_by_zone[zone])
    about_dirtiest = f" The dirtiest is zone {dirtiest_zone}, at {wording.percent(cleanliness_by_zone[dirtiest_zone])}."
    if not week.jobs:
        return [parts.strong(f"No wash is due at {site.name}"), f" in the next {days} days.{about_dirtiest}"]
    water_m3 = sum(job.water_m3 for job in week.jobs)
    if week.is_mostly_closed:
        return [
            parts.strong(f"Expect little or no washing at {site.name}"),
            f" in the next {days} days: {_closed_days(site.crew, week)}. If every day stays open, the crews should "
            f"wash {_amount_of_work(week.jobs)}, with {wording.significant(water_m3)} m³ of water.",
        ]
    return [
        f"In the next {days} days {site.name} should wash ",
        parts.strong(_amount_of_work(week.jobs)),
        f", with {wording.significant(water_m3)} m³ of water.{about_dirtiest}",
    ]


def _amount_of_work(jobs: Sequence[Job]) -> str:
    whole_zones = sum(job.finishes_zone for job in jobs)
    if not whole_zones:
        return f"a part of zone {jobs[0].zone}"
    amount = wording.count(whole_zones, "zone")
    return amount if jobs[-1].finishes_zone else f"{amount} and a part of another"


def _job_row(job: Job, job_index: int, can_be_logged: bool) -> list[Any]:
    done_button = dmc.Button(
        "Log as washed",
        id={"washed": job.zone, "job": job_index},
        variant="default",
        size="compact-xs",
        disabled=not can_be_logged,
        **{"aria-label": f"Log as washed: zone {job.zone}"},
    )
    return [
        f"{job.date:%a} {job.date.day} {job.date:%b}",
        job.crew,
        job.zone,
        wording.percent(job.cleanliness),
        wording.significant(job.area_m2),
        wording.significant(job.water_m3, 2),
        wording.significant(job.payback_days, 2),
        done_button if job.finishes_zone else "Zone continues",
    ]


def _weather_warning(crew: Crew) -> html.Div | None:
    """Say that the order has not applied the site's rules for frost and wind, if it has any."""
    limits = []
    if crew.min_air_temp_c is not None:
        limits.append(f"the air is below {crew.min_air_temp_c:g}\xa0°C")
    if crew.max_wind_m_s is not None:
        limits.append(f"the wind is above {crew.max_wind_m_s:g}\xa0m/s")
    if not limits:
        return None
    return parts.note(
        "This order does not know this week's weather. Check the forecast, and put off any shift in which "
        f"{' or '.join(limits)}."
    )


def _why_no_jobs(crew: Crew, week: Week, days: str) -> str:
    if not week.plan.crews:
        return "With no crew there is no work order. The Plan page shows what washing would cost."
    dates = (week.today + dt.timedelta(days_on) for days_on in range(int(days)))
    if not any(is_working_day(crew, date) for date in dates):
        return "None of these days is a working day."
    if crew.water_limit_m3:
        return "The crews stay in: no wash is worth its fuel and water yet, or the water limit allows none."
    return "The crews stay in: no wash is worth its fuel and water yet."


def _listing(crew: Crew, jobs: Sequence[Job], can_be_logged: bool) -> list[Any]:
    """Draw the jobs, and what a supervisor needs to know to read them."""
    header = ("Day", "Crew", "Zone", "Cleanliness", "Area, m²", "Water, m³", "Pays back in, days", "After the job")
    rows = [_job_row(job, index, can_be_logged) for index, job in enumerate(jobs[:_MOST_JOBS_LISTED])]
    about = ["A wash pays back when the energy that it wins has paid for its fuel and water."]
    if len(jobs) > len(rows):
        about.insert(0, f"These are the first {len(rows)} of {len(jobs):,} jobs.")
    about.append("“Log as washed” records the whole zone as washed today.")
    if not all(job.finishes_zone for job in jobs):
        about.append(
            "It stands beside the job that finishes the zone. Until it is pressed the order lists all of that zone, so "
            "carry on from where the last shift stopped."
        )
    return [_weather_warning(crew), parts.table(header, rows), parts.soft(" ".join(about))]


def _work_order_card(crew: Crew, week: Week, days: str, can_be_logged: bool) -> html.Section:
    content = _listing(crew, week.jobs, can_be_logged) if week.jobs else [parts.soft(_why_no_jobs(crew, week, days))]
    days_switch = parts.switch("week-days", "Days ahead", _DAYS_OPTIONS, days)
    print_button = dmc.Button("Print", size="xs", **{"data-print": "page"})
    tools = html.Div([days_switch, print_button], className="row no-print")
    card = parts.card(f"Work order from {week.today.day} {week.today:%B %Y}", *content, beside=tools)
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
    if not week.readings:
        log_link = dcc.Link("log", href=link("/operations", view.site_id, sheet="log"))
        return parts.card(title, parts.soft(["Once the ", log_link, " has readings by zone, they are checked here."]))
    drifted = [reading for reading in week.readings if reading.drifted]
    count_outside = f"{len(drifted)} of {len(week.readings)} readings lie outside the band"
    summary: html.Div | html.P
    if drifted:
        drifted_zones = sorted({reading.zone for reading in drifted})
        zone_list = ", ".join(str(zone) for zone in drifted_zones[:_MOST_ZONES_NAMED])
        summary = parts.note(f"{count_outside}, in zone {zone_list}.")
    else:
        summary = html.P(f"{count_outside}.")
    return parts.card(title, summary, parts.graph(charts.readings_against_model(week)), _refit_offer(week))


def layout(view: View, run: Run[Operations]) -> html.Div:
    """Draw the work order for the coming days, and the state of the zones."""
    days = view.choice("days", _DAYS_OPTIONS)
    operations = run.result.with_log_of(view.site)
    site = operations.site
    week = operations.week(wording.site_today(site), int(days))
    origins = [
        *_state_origins(site, week),
        wording.soiling_origin(operations.days.simulation.basis.soiling),
    ]
    crews = f"the best plan's {wording.count(week.plan.crews, 'crew')}" if week.plan.crews else "no washing"
    about = f"With {crews} and the usual dust for the season. Cleanliness is as a reflectometer reads it."
    # An order from before an edit may number other zones than the log would.
    can_be_logged = run.fresh or view.site.field.zones == operations.days.zones_per_array
    zones_card = parts.card("The zones today", parts.graph(charts.zone_states(week, operations.days)))
    return parts.stack(
        parts.answer(QUESTION, _sentence(site, week, days), parts.soft(about), parts.tags(origins)),
        status.notice(view, run),
        *check_list(week.checks, view.site_id),
        _work_order_card(site.crew, week, days, can_be_logged),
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
        operations = run.result.with_log_of(services.workspace.load(site_id))
        refit = operations.week(wording.site_today(run.site)).refit
        if refit:
            factor = round(run.site.soiling.rate_factor * refit.factor, 3)
            saved_id = services.workspace.change(site_id, {"soiling.rate_factor": factor}, seen=seen_version)
            tell_saved(f"Every page now uses {factor:g} times the model's rate.", site_id, saved_id)
            go(link("/operations", saved_id))


TAB = StudyTab(
    name="week",
    label="Work order",
    icon="operations",
    question=QUESTION,
    study=OPERATIONS,
    layout=layout,
    register=register,
    updates_itself=True,
)
