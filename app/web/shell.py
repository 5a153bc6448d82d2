"""The frame around every page."""

from collections import Counter
from typing import Any
from urllib.parse import parse_qsl

import dash_mantine_components as dmc
from dash import ALL, ClientsideFunction, Dash, Input, Output, State, dcc, html, set_props

from dustplan.app.access import gate
from dustplan.app.components import parts
from dustplan.app.components.checks import remedy_changes
from dustplan.app.components.view import SITE_AS_SEEN, Services, clicked, go, link, tell, tell_saved
from dustplan.app.figures.theme import FONT
from dustplan.app.jobs.runs import Job, Subject, new_request
from dustplan.app.pages.menu import PAGES
from dustplan.app.pages.sites import dialogs as site_dialogs
from dustplan.app.storage.workspace import FIRST_SAMPLE
from dustplan.app.web import job_callbacks
from dustplan.app.web.router import draw
from dustplan.core.errors import InputError
from dustplan.core.studies.catalogue import STUDIES

# The stores through which the browser and the callbacks tell each other what to show or do next.
_SIGNAL_STORES = ("view", "goto", "redraw", "remember", "uploaded")
# The stores that describe the page on show. They are filled whenever a page is drawn.
_PAGE_STORES = ("sites", "site-id", "site-version", "scenario", "study", "settled")
_TEAL = ["#e2eff0", "#c9e4e7", "#9fd1d7", "#6fbcc6", "#47a5b2", "#2b8d9b", "#0f6b78", "#0f5f6b", "#14707d", "#0a444d"]
_THEME = {"fontFamily": FONT, "primaryColor": "sea", "colors": {"sea": _TEAL}, "defaultRadius": "md"}


def layout() -> dmc.MantineProvider:
    """Lay out the side bar, the empty page, and the stores, dialogs and progress cards that outlive a page."""
    theme_toggle = dmc.ColorSchemeToggle(
        lightIcon=parts.icon("moon"),
        darkIcon=parts.icon("sun"),
        variant="default",
        size="lg",
        **{"aria-label": "Light or dark"},
    )
    side_bar = [
        html.Div([html.Img(src="/assets/logo.svg", alt="", width=30, height=30), "Dustplan"], className="brand"),
        parts.select("site-choice", "Site", {}, None),
        html.Nav(id="nav"),
        html.Div([theme_toggle, html.Div(id="who", className="soft")], className="row who"),
    ]
    stores = [dcc.Store(id=name) for name in _SIGNAL_STORES + _PAGE_STORES]
    return dmc.MantineProvider(
        [
            dcc.Location(id="url", refresh=False),
            *stores,
            html.Div(
                [html.Aside(html.Div(side_bar, className="side-inner"), className="side"), html.Main(id="page")],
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
    """List the options of the site picker. Sites that share a name are told apart by their ids."""
    name_by_id = {}
    for site_id in services.workspace.site_ids():
        try:
            name_by_id[site_id] = services.workspace.load(site_id).name
        except InputError:
            name_by_id[site_id] = site_id
    sites_named = Counter(name_by_id.values())
    options = []
    for site_id, name in name_by_id.items():
        label = f"{name} ({site_id})" if sites_named[name] > 1 else name
        options.append({"value": site_id, "label": label})
    return options


def _visitor_badge() -> html.Form | str | None:
    """Show who is signed in, with a button to sign out. Without accounts, only a demo has anything to say."""
    visitor = gate.visitor()
    if not visitor.name:
        return None if visitor.may_edit else "Demo: nothing is stored"
    role = "editor" if visitor.may_edit else "viewer"
    return html.Form([html.Div(f"{visitor.name}, {role}"), html.Button("Sign out")], action="/sign-out", method="post")


def _menu_links(current_path: str, site_id: str) -> list[dcc.Link]:
    return [
        dcc.Link(
            [parts.icon(page.icon), page.label],
            href=link(path, site_id),
            className="here" if path == current_path else "",
        )
        for path, page in PAGES.items()
    ]


def _query_of(view: dict[str, Any]) -> dict[str, str]:
    """Read the query of an address, which the `view` store holds as its `path` and its `search`."""
    return dict(parse_qsl(view["search"].lstrip("?")))


def _register_navigation(app: Dash) -> None:
    """Connect the functions that run in the browser, which its script has under the name `dustplan`."""

    def connect(function: str, *dependencies: Input | Output | State, on_load: bool = False) -> None:
        add_callback: Any = app.clientside_callback  # Dash gives it no types
        add_callback(ClientsideFunction("dustplan", function), *dependencies, prevent_initial_call=not on_load)

    connect("view", Output("view", "data"), Input("url", "href"), Input("redraw", "data"), on_load=True)
    connect("go", Output("redraw", "data"), Input("goto", "data"))
    connect("remember", Input("remember", "data"))
    connect("offerSites", Input("sites", "data"), State("site-choice", "data"), State("site-choice", "value"))
    # Each store of a job has a callback of its own, and none is an input of the view. That is because Dash holds back
    # a callback while any of its inputs is being worked on.
    for study in STUDIES:
        for store in (f"busy-{study}", f"done-{study}"):
            connect(
                "ran",
                Input(store, "data"),
                State("study", "data"),
                State("settled", "data"),
                State(f"request-{study}", "data"),
            )


def _register_router(app: Dash, services: Services) -> None:
    """Add the callback that draws the page for each new address."""
    job_states = {
        study: {
            "request": State(f"request-{study}", "data"),
            "busy": State(f"busy-{study}", "data"),
            "outcome": State(f"done-{study}", "data"),
        }
        for study in STUDIES
    }
    store_outputs = {store: Output(store, "data") for store in _PAGE_STORES}

    @app.callback(
        output={"page": Output("page", "children"), "nav": Output("nav", "children"), **store_outputs},
        inputs={"view": Input("view", "data"), "job_stores": job_states},
        prevent_initial_call=True,
    )
    def route(view: dict[str, Any], job_stores: dict[str, dict[str, Any]]) -> dict[str, Any]:
        path = view["path"]
        query = _query_of(view)
        site_id = query.get("site", FIRST_SAMPLE)
        options = _site_options(services)
        site_exists = any(option["value"] == site_id for option in options)
        version = services.workspace.version(site_id)  # before drawing, so that it is never newer than the page
        jobs = {study: Job(**stores) for study, stores in job_stores.items()}

        screen = draw(services, path, site_id, query, jobs)
        # When this key changes, React builds the page afresh instead of updating the last one.
        key = f"{path} {site_id} {screen.body.awaited_study} {screen.scenario}"
        page = parts.stack(*screen.body.children, key=key, **{"data-address": path + view["search"]})

        set_props("who", {"children": _visitor_badge()})
        set_props("page", {"className": "" if gate.visitor().may_edit else "viewer"})
        return {
            "page": page,
            "nav": _menu_links(path, site_id if site_exists else FIRST_SAMPLE),
            # An output, not set_props: Dash applies those even from an answer that a newer one has overtaken.
            "sites": {"data": options, "value": site_id if site_exists else None},
            "site-id": site_id,
            "site-version": version,
            "scenario": screen.scenario,
            "study": screen.body.awaited_study,
            "settled": screen.body.settled,
        }


def _register_remedies(app: Dash, services: Services) -> None:
    """Add the callback of the buttons that settle checks, on whatever page they stand."""

    @app.callback(
        Input({"remedy": ALL, "check": ALL}, "n_clicks"),
        State("view", "data"),
        *SITE_AS_SEEN,
        prevent_initial_call=True,
    )
    def apply_remedy(_clicks: Any, view: dict[str, Any], site_id: str, seen_version: str) -> None:
        """Save the change, and show the same page, tab and scenario with a new result."""
        saved_id = services.workspace.change(site_id, remedy_changes(clicked()), seen=seen_version)
        tell_saved("Saved. The history on the Data page can undo it.", site_id, saved_id)
        tab_query = {name: value for name, value in _query_of(view).items() if name in ("sheet", "scenario")}
        go(link(view["path"], saved_id, **tab_query, update=1))


def register(app: Dash, services: Services) -> None:
    """Add the callbacks of the frame, and those of every page."""
    _register_navigation(app)
    for page in PAGES.values():
        for tab in page.tabs:
            tab.register(app, services)
    _register_router(app, services)
    _register_remedies(app, services)

    @app.callback(
        Input("site-choice", "value"), State("site-id", "data"), State("view", "data"), prevent_initial_call=True
    )
    def change_site(chosen_id: str | None, shown_id: str, view: dict[str, Any]) -> None:
        """Show the same page and tab for another site. The rest of the query belongs to the old site."""
        if chosen_id and chosen_id != shown_id:
            tab_query = {name: value for name, value in _query_of(view).items() if name == "sheet"}
            go(link(view["path"], chosen_id, **tab_query))

    @app.callback(
        Input({"run": ALL}, "n_clicks"), State("site-id", "data"), State("scenario", "data"), prevent_initial_call=True
    )
    def run_again(_clicks: Any, site_id: str, scenario: str) -> None:
        study = STUDIES[clicked()["run"]]
        site = services.workspace.load(site_id, scenario)
        request = new_request(Subject(site_id, scenario), site, study, again=True)
        set_props(f"request-{study.name}", {"data": request})

    @app.callback(Input("uploaded", "data"), prevent_initial_call=True)
    def after_upload(answer: dict[str, Any]) -> None:
        tell(answer["done"], answer["errors"])
        if answer.get("href"):
            go(answer["href"])
