"""The frame around every page."""

from typing import Any
from urllib.parse import parse_qsl

import dash_mantine_components as dmc
from dash import ALL, ClientsideFunction, Dash, Input, Output, State, dcc, html, set_props

from dustplan.app.access import gate
from dustplan.app.components import parts
from dustplan.app.components.view import Services, clicked, go, link, tell
from dustplan.app.figures.theme import FONT
from dustplan.app.jobs.runs import Job, Subject, new_request
from dustplan.app.pages.menu import PAGES
from dustplan.app.pages.sites import dialogs as site_dialogs
from dustplan.app.storage.workspace import FIRST_SAMPLE
from dustplan.app.web import job_callbacks
from dustplan.app.web.router import draw
from dustplan.core.errors import InputError
from dustplan.core.studies.catalogue import STUDIES

_SHOWN = ("sites", "site-id", "site-version", "scenario", "study", "settled")
_TEAL = ["#e2eff0", "#c9e4e7", "#9fd1d7", "#6fbcc6", "#47a5b2", "#2b8d9b", "#0f6b78", "#0f5f6b", "#14707d", "#0a444d"]
_THEME = {"fontFamily": FONT, "primaryColor": "sea", "colors": {"sea": _TEAL}, "defaultRadius": "md"}


def layout() -> dmc.MantineProvider:
    theme_toggle = dmc.ColorSchemeToggle(
        lightIcon=parts.icon("moon"),
        darkIcon=parts.icon("sun"),
        variant="default",
        size="lg",
        **{"aria-label": "Light or dark"},
    )
    side = [
        html.Div([html.Img(src="/assets/logo.svg", alt="", width=30, height=30), "Dustplan"], className="brand"),
        parts.select("site-choice", "Site", {}, None),
        html.Nav(id="nav"),
        html.Div([theme_toggle, html.Div(id="who", className="soft")], className="row who"),
    ]
    stores = [dcc.Store(id=name) for name in ("view", "goto", "redraw", "remember", "uploaded", *_SHOWN)]
    return dmc.MantineProvider(
        [
            dcc.Location(id="url", refresh=False),
            *stores,
            html.Div(
                [html.Aside(html.Div(side, className="side-inner"), className="side"), html.Main(id="page")],
                className="shell",
            ),
            job_callbacks.panel(),
            *site_dialogs.dialogs(),
            dmc.NotificationContainer(id="notices", position="top-right", containerWidth=460),
        ],
        theme=_THEME,
        defaultColorScheme="auto",
    )


def _site_options(services: Services) -> list[dict[str, str]]:
    names = {}
    for site_id in services.workspace.site_ids():
        try:
            names[site_id] = services.workspace.load(site_id).name
        except InputError:
            names[site_id] = site_id
    twins = [name for name in names.values() if list(names.values()).count(name) > 1]
    return [{"value": own, "label": f"{name} ({own})" if name in twins else name} for own, name in names.items()]


def _who() -> Any:
    visitor = gate.visitor()
    if not visitor.name:
        return None if visitor.may_edit else "Demo: nothing is stored"
    role = "editor" if visitor.may_edit else "viewer"
    return html.Form([html.Div(f"{visitor.name}, {role}"), html.Button("Sign out")], action="/sign-out", method="post")


def _register_navigation(app: Dash) -> None:
    wiring: dict[str, list[Any]] = {
        "view": [Output("view", "data"), Input("url", "href"), Input("redraw", "data")],
        "go": [Output("redraw", "data"), Input("goto", "data")],
        "remember": [Input("remember", "data")],
        "offerSites": [Input("sites", "data"), State("site-choice", "data"), State("site-choice", "value")],
    }
    connect: Any = app.clientside_callback
    for function, wires in wiring.items():
        connect(ClientsideFunction("dustplan", function), *wires, prevent_initial_call=function != "view")
    # One each, and none an input of the view: Dash holds back a callback while any of its inputs is being worked on.
    for study in STUDIES:
        known = [State(store, "data") for store in ("study", "settled", f"request-{study}")]
        for store in (f"busy-{study}", f"done-{study}"):
            wires = [Input(store, "data"), *known]
            connect(ClientsideFunction("dustplan", "ran"), *wires, prevent_initial_call=True)


def register(app: Dash, services: Services) -> None:
    _register_navigation(app)
    for page in PAGES.values():
        for tab in page.tabs:
            tab.register(app, services)

    @app.callback(
        output=[
            Output("page", "children"),
            Output("nav", "children"),
            *(Output(store, "data") for store in _SHOWN),
        ],
        inputs={
            "at": Input("view", "data"),
            "jobs_now": {
                study: [State(f"{store}-{study}", "data") for store in ("request", "busy", "done")] for study in STUDIES
            },
        },
        prevent_initial_call=True,
    )
    def route(at: dict[str, Any], jobs_now: dict[str, Any]) -> list[Any]:
        query = dict(parse_qsl(at["search"].lstrip("?")))
        site_id, options = query.get("site", FIRST_SAMPLE), _site_options(services)
        known = any(option["value"] == site_id for option in options)
        # An output, not set_props: Dash applies those even from an answer that a newer one has overtaken.
        sites = {"data": options, "value": site_id if known else None}
        nav = [
            dcc.Link(
                [parts.icon(page.label.lower()), page.label],
                href=link(path, site_id if known else FIRST_SAMPLE),
                className="here" * (path == at["path"]),
            )
            for path, page in PAGES.items()
        ]
        version = services.workspace.version(site_id)  # before drawing, so that it is never newer than the page
        jobs = {name: Job(*stores) for name, stores in jobs_now.items()}
        screen = draw(services, at["path"], site_id, query, jobs)
        key, address = (
            f"{at['path']} {site_id} {screen.body.awaited_study} {screen.scenario}",
            at["path"] + at["search"],
        )
        page = parts.stack(*screen.body.children, key=key, **{"data-address": address})
        set_props("who", {"children": _who()})
        set_props("page", {"className": "" if gate.visitor().may_edit else "viewer"})
        return [page, nav, sites, site_id, version, screen.scenario, screen.body.awaited_study, screen.body.settled]

    @app.callback(
        Input("site-choice", "value"), State("site-id", "data"), State("view", "data"), prevent_initial_call=True
    )
    def change_site(chosen: str | None, site_id: str, at: dict[str, Any]) -> None:
        if chosen and chosen != site_id:
            sheet = {name: value for name, value in parse_qsl(at["search"].lstrip("?")) if name == "sheet"}
            go(link(at["path"], chosen, **sheet))

    @app.callback(
        Input({"run": ALL}, "n_clicks"), State("site-id", "data"), State("scenario", "data"), prevent_initial_call=True
    )
    def run_again(_: Any, site_id: str, scenario: str) -> None:
        study, subject = STUDIES[clicked()["run"]], Subject(site_id, scenario)
        request = new_request(subject, services.workspace.load(*subject), study, again=True)
        set_props(f"request-{study.name}", {"data": request})

    @app.callback(Input("uploaded", "data"), prevent_initial_call=True)
    def after_upload(answer: dict[str, Any]) -> None:
        tell(answer["done"], answer["errors"])
        if answer.get("href"):
            go(answer["href"])
