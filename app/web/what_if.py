"""What the what-if panel asks of the server: the answer alone while a control moves, and the two ways to save."""

from typing import Any

from dash import Dash, Input, State
from flask import Flask, Response, request
from plotly.io.json import to_json_plotly

from dustplan.app.components import what_if_panel
from dustplan.app.components.forms import form_message
from dustplan.app.components.page import StudyTab
from dustplan.app.components.view import SITE_AS_SEEN, WHAT_IF_ON_SCREEN, Services, View, go, link, tell_saved
from dustplan.app.jobs.cases import Case, Subject
from dustplan.app.jobs.runs import new_request
from dustplan.app.pages.menu import PAGES
from dustplan.app.storage.what_if import WhatIf
from dustplan.app.text import what_if as words, wording
from dustplan.app.web.router import subject_of
from dustplan.core.errors import InputError, KeyFault
from dustplan.core.simulation.scenario_sites import scenarios_of
from dustplan.core.site.scenarios import BASE


def _moving_answer(services: Services, path: str, query: dict[str, str]) -> dict[str, Any]:
    """Draw the parts of a page that follow a control, or give the request for the run that they need.

    An empty answer has the browser ask for the whole page, which also says what is wrong with a value.
    """
    tab = PAGES[path].tab(query.get("sheet")) if path in PAGES else None
    if not isinstance(tab, StudyTab) or tab.moving_parts is None:
        return {}
    try:
        view = View(services, services.case(subject_of(tab, query)), query)
        run = view.find(tab.study)
        answer: dict[str, Any] = {"untried": what_if_panel.untried_values(view.case.base, view.what_if)}
        if run.state == "wanted":
            return answer | {"study": tab.study.name, "request": new_request(services.results, view.case, tab.study)}
        if not run.fresh:
            return {}
        strip = {what_if_panel.STRIP_ID: {"children": what_if_panel.strip_content(view.case)}}
        return answer | {"parts": strip | tab.moving_parts(view, run)}
    except InputError:
        return {}


def register_route(server: Flask, services: Services) -> None:
    """Add the route that answers while a control moves. It is no callback, so that the browser can keep the order."""

    @server.get("/_what-if/<page>")
    def moving_answer(page: str) -> Response:
        answer = _moving_answer(services, f"/{page}", request.args.to_dict())
        return Response(to_json_plotly(answer), mimetype="application/json")


def _save_as_scenario(services: Services, case: Case, typed_name: str, seen_version: str) -> None:
    site_id, scenario, what_if = case.subject
    keys = what_if.tried_keys(case.base)
    if not keys and not what_if.vehicle:
        raise InputError("This what-if changes nothing yet. Move a control first.")
    stored = services.workspace.load(site_id)
    existing = scenarios_of(stored)
    name = typed_name or words.scenario_name(scenario, what_if.vehicle, keys, case.site, taken=list(existing))
    entries = [entry.model_dump(exclude_none=True) for entry in stored.scenarios]
    entries.append(what_if.as_scenario(name, case.base, under=existing[scenario]))
    try:
        saved_id = services.workspace.change(site_id, {"scenarios": entries}, seen=seen_version)
    except KeyFault as fault:
        raise InputError(form_message(fault)) from None
    tell_saved(f"Saved as the scenario “{name}”.", site_id, saved_id)
    go(link("/plan", saved_id, scenario=name, update=1, **what_if.today.query))


def _save_today(services: Services, case: Case, path: str, seen_version: str) -> None:
    site_id, scenario, what_if = case.subject
    if not what_if.today:
        raise InputError("Enter today's crews or washes first, or change those that are saved.")
    saved_id = services.workspace.change(site_id, what_if.today.changes, seen=seen_version)
    tell_saved("Today's practice is saved with the site.", site_id, saved_id)
    rest = {name: text for name, text in what_if.texts if name not in what_if.today.query}
    if scenario != BASE:
        rest["scenario"] = scenario
    go(link(path, saved_id, **rest))


def register(app: Dash, services: Services) -> None:
    """Add the callback of the panel's two buttons that save."""

    @app.callback(
        Input("what-if-save", "data"),
        State("view", "data"),
        State("scenario", "data"),
        WHAT_IF_ON_SCREEN,
        *SITE_AS_SEEN,
        prevent_initial_call=True,
    )
    def save(
        wish: dict[str, Any], view: dict[str, Any], scenario: str, what_if: str, site_id: str, seen_version: str
    ) -> None:
        case = services.case(Subject(site_id, scenario, WhatIf.parse(what_if)))
        if wish["as"] == "today":
            _save_today(services, case, view["path"], seen_version)
        else:
            _save_as_scenario(services, case, wording.one_line(str(wish.get("name") or "")), seen_version)
