"""/: which site?"""

from typing import Any

import dash_mantine_components as dmc
from dash import dcc, html

from dustplan.app.components import parts, status
from dustplan.app.components.page import StudyTab
from dustplan.app.components.view import Services, View, link
from dustplan.app.figures.plan import cost_curves
from dustplan.app.jobs.runs import Run
from dustplan.app.pages.sites import dialogs
from dustplan.app.text import sentences, wording
from dustplan.core.errors import InputError
from dustplan.core.simulation.pricing import PlanResult
from dustplan.core.studies.assessment import ASSESSMENT, Assessment
from dustplan.core.studies.plan import PLAN

QUESTION = "Which site?"
_TOUR = (
    ("/plan", "plan", "Explore the plan", "Every number of crews and washes, and the wash calendar."),
    ("/field", "field", "See where the field soils", "Soiling, efficiency and lost revenue, heliostat by heliostat."),
    ("/calibration", "calibration", "Check the model", "Measured reflectance beside the fitted curve."),
    ("/report", "report", "Get the report", "A PDF for investors, a workbook and a calendar for the crews."),
    ("/data", "data", "Bring your own data", "Drop in a campaign, weather or a layout, and set prices."),
)


def _soiling_headline(run: Run[Assessment]) -> list[Any]:
    if not run.has_result:
        return [html.P("Soiling only: it has no plant yet")]
    loss = html.Span(f"{wording.significant(run.result.flat.mean, 2)} points", className="big")
    return [html.Div([html.P([loss, " a day"]), parts.soft("lost by a flat mirror. It has no plant yet.")])]


def _headline(run: Run[PlanResult]) -> list[Any]:
    if not run.has_result:
        return [html.P("Needs more data" if run.state == "lacking" else "Open it to find its plan")]
    try:
        best = run.result.best
    except InputError:
        return [html.P("No plan is possible")]
    total = html.P([html.Span(wording.money(best.total_cost, run.site.currency), className="big"), " a year"])
    return [html.Div([total, parts.soft(wording.plan_name(best) + ("" if run.fresh else " (out of date)"))])]


def _site_card(services: Services, site_id: str, chosen: bool) -> html.Section:
    sample = site_id in services.workspace.samples()
    small: dict[str, Any] = {"size": "xs", "variant": "default", "className": "edits"}
    actions = [] if sample else [dmc.Button("Delete", id={"site": site_id, "do": "delete"}, **small)]
    try:
        run, site = services.last_run(site_id, PLAN), services.workspace.load(site_id)
    except InputError as error:
        mend = dmc.Button("Restore the last good revision", id={"site": site_id, "do": "mend"}, **small)
        return parts.card(site_id, parts.note(str(error), bad=True), parts.row(mend, *actions))
    path = "/data" if run.state == "lacking" else "/plan"
    headline = services.results.memory.get(site, "headline", lambda: _headline(run)) if run.fresh else _headline(run)
    if run.state == "lacking" and (assessed := services.last_run(site_id, ASSESSMENT)).state != "lacking":
        path, headline = "/assessment", _soiling_headline(assessed)
    opening = dcc.Link("Open", href=link(path, site_id), className="button")
    actions = [opening, dmc.Button("Copy", id={"site": site_id, "do": "copy"}, **small), *actions]
    title = parts.row(html.H2(site.name), parts.tag("sample") if sample else None, spread=True)
    children = [
        html.Div([title, parts.soft(sentences.place(site))]),
        *headline,
        html.Div(parts.row(*actions), className="foot"),
    ]
    return html.Section(children, className="card chosen" if chosen else "card")


def _bin(services: Services) -> html.Details | None:
    rows = [
        parts.row(
            folder.name,
            dmc.Button("Restore", id={"site": name, "do": "undelete"}, size="xs", variant="default"),
            spread=True,
        )
        for name, folder in services.workspace.binned().items()
    ]
    summary = html.Summary(f"The bin: {wording.count(len(rows), 'site')}")
    return html.Details([summary, parts.stack(*rows)], className="card edits") if rows else None


def site_list(services: Services, chosen: str | None) -> list[Any]:
    """Every site as a card, and the ways to get another."""
    workspace = services.workspace
    upload: dict[str, Any] = {"data-upload": "/import"}
    buttons = parts.row(
        dmc.Tooltip(
            dmc.Button("Import", variant="default", **upload),
            label="Choose a site's zip, or a site.toml with its files",
        ),
        dmc.Button("New site", id={"site": "", "do": "new"}),
    )
    cards = [_site_card(services, site_id, site_id == chosen) for site_id in workspace.site_ids()]
    head = parts.row(html.H2("Sites", className="section"), parts.for_editors(buttons), spread=True)
    return [head, html.Div(cards, className="tiles"), _bin(services)]


def layout(view: View, run: Run[PlanResult]) -> html.Div:
    result = run.result
    basis = result.simulation.basis
    tour = [
        dcc.Link(
            [parts.icon(icon), html.Span([parts.strong(title), html.Span(about, className="soft")])],
            href=link(path, view.site_id),
            className="card step",
        )
        for path, icon, title, about in _TOUR
    ]
    return parts.stack(
        parts.answer(
            QUESTION,
            sentences.plan(result),
            parts.soft(wording.certainty(result.risk(result.best), basis, run.site.currency)),
            parts.origins(basis),
        ),
        status.notice(view, run),
        parts.columns(
            parts.card("What washing and dust cost together", parts.graph(cost_curves(result, result.best, 400))),
            html.Div(tour, className="steps"),
            wide_left=True,
        ),
    )


def _every_site(view: View) -> list[Any]:
    return site_list(view.services, view.site_id)


TAB = StudyTab(
    question=QUESTION,
    study=PLAN,
    layout=layout,
    footer=_every_site,
    register=dialogs.register,
)
