"""From an address to what the page shows."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from dash import dcc, html

from dustplan.app.components import parts, status
from dustplan.app.components.page import Body, Page, Tab
from dustplan.app.components.view import Services, View, link, log_failure
from dustplan.app.jobs.runs import Job
from dustplan.app.pages.menu import PAGES
from dustplan.app.pages.sites import home
from dustplan.core.errors import InputError
from dustplan.core.site.scenarios import BASE


@dataclass(frozen=True)
class Screen:
    """What an address shows, and the scenario that it is about."""

    body: Body
    scenario: str = BASE


def _tab_links(page: Page, site_id: str, chosen: Tab) -> html.Nav | None:
    if len(page.tabs) == 1:
        return None
    links = [
        dcc.Link(tab.label, href=link(page.path, site_id, sheet=tab.name), className="here" if tab is chosen else "")
        for tab in page.tabs
    ]
    label: dict[str, Any] = {"aria-label": page.label}
    return html.Nav(links, className="tabs", **label)


def _body_or_error(tab: Tab, view: View) -> Body:
    try:
        return tab.draw(view)
    except InputError as error:  # prices, which come in only now, can rule every plan out
        return Body([status.refused(view, tab.question, error)])
    except Exception as error:  # or the last page's figures would stay, under this site's name
        head = parts.answer("Something went wrong", "This page could not be drawn. Your data is unchanged.")
        return Body([head, parts.note(log_failure(error), bad=True)])


def draw(services: Services, path: str, site_id: str, query: Mapping[str, str], jobs: Mapping[str, Job]) -> Screen:
    """Draw the page at an address. `jobs` holds this browser tab's latest job for each study."""
    if path not in PAGES:
        text = ["There is no such page. ", dcc.Link("Go to the sites", href="/"), "."]
        return Screen(Body([parts.answer("Not found", text)]))
    page = PAGES[path]
    tab = page.tab(query.get("sheet"))
    scenario = query.get("scenario", BASE) if tab.by_scenario else BASE
    try:
        site = services.workspace.load(site_id, scenario)
    except InputError as error:
        head = parts.answer(home.QUESTION, "That site cannot be opened.")
        return Screen(Body([head, parts.note(str(error), bad=True), *home.site_list(services, None)]))

    view = View(services, site_id, site, query, scenario, jobs)
    body = _body_or_error(tab, view)
    footer = tab.footer(view) or []
    children = [_tab_links(page, site_id, tab), *body.children, *footer]
    return Screen(Body(children, body.awaited_study, settled=body.settled and not footer), scenario)
