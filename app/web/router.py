"""From an address to what the page shows."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from dash import dcc, html, set_props

from dustplan.app.components import parts, status
from dustplan.app.components.view import Services, View, link, log_failure
from dustplan.app.jobs.runs import Job, Subject, find_run, new_request
from dustplan.app.pages.data import inputs as data
from dustplan.app.pages.menu import PAGES, Sheet
from dustplan.app.pages.operations import log
from dustplan.app.pages.sites import home
from dustplan.core.errors import InputError
from dustplan.core.site.needs import Study
from dustplan.core.site.scenarios import BASE


@dataclass(frozen=True)
class Drawn:
    children: list[Any]
    study: Study | None = None
    scenario: str = BASE
    settled: bool = False  # its result is fresh, and it lists no sites


def _study_sheet(view: View, sheet: Sheet, study: Study, job: Job) -> tuple[list[Any], bool]:
    """The sheet, and whether it shows the site's own, fresh result."""
    subject, results = Subject(view.site_id, view.scenario), view.services.results
    run = find_run(results, subject, view.site, study, job)
    if sheet.module is log and (view.site.log.source != "generated" or run.state == "lacking"):
        return [log.alone(view)], False
    if run.state == "wanted" or (run.state == "stale" and ("update" in view.query or study == "report")):
        asked = new_request(subject, view.site, study)
        set_props(f"request-{study}", {"data": asked})
        run = find_run(results, subject, view.site, study, Job(asked, busy=True))
    if run.result is not None:
        layout = partial(sheet.module.layout, view, run)
        # A part that shows other sites cannot be kept with this one's page.
        rest = sheet.module.with_other_sites(view) if hasattr(sheet.module, "with_other_sites") else []
        return [view.kept((sheet.module, run.renewals), layout) if run.fresh else layout(), *rest], run.fresh
    # What a sheet offers without a result, such as the way to bring in what it lacks.
    offer = getattr(sheet.module, "without_result", None) if run.state not in ("wanted", "running") else None
    return [status.instead(view, run, study, sheet.module.QUESTION), offer and offer(view)], False


def _sheet_links(path: str, site_id: str, chosen: str) -> html.Nav | None:
    sheets = PAGES[path].sheets
    links = [
        dcc.Link(sheet.label, href=link(path, site_id, sheet=name), className="here" * (name == chosen))
        for name, sheet in sheets.items()
    ]
    label: dict[str, Any] = {"aria-label": PAGES[path].label}
    return html.Nav(links, className="sheets", **label) if len(sheets) > 1 else None


def draw(services: Services, path: str, site_id: str, query: Mapping[str, str], jobs_now: Mapping[str, Any]) -> Drawn:
    """`jobs_now` holds the fields of this tab's `Job` for each study."""
    if path not in PAGES:
        text = ["There is no such page. ", dcc.Link("Go to the sites", href="/"), "."]
        return Drawn([parts.answer("Not found", text)])
    name = PAGES[path].sheet_name(query.get("sheet"))
    sheet = PAGES[path].sheets[name]
    scenario = query.get("scenario", BASE) if sheet.by_scenario else BASE
    try:
        view = View(services, site_id, services.workspace.load(site_id, scenario), query, scenario)
    except InputError as error:
        head = parts.answer(home.QUESTION, "That site cannot be opened.")
        return Drawn([head, parts.note(str(error), bad=True), *home.site_list(services, None)])
    fresh = False
    try:
        if sheet.study:
            body, fresh = _study_sheet(view, sheet, sheet.study, Job(*jobs_now[sheet.study]))
        else:
            body = [view.kept(data, partial(data.layout, view)) if sheet.module is data else sheet.module.layout(view)]
    except InputError as error:  # prices, which come in only now, can rule every plan out
        body = [status.refused(view, sheet.module.QUESTION, error)]
    except Exception as error:  # or the last page's figures would stay, under this site's name
        head = parts.answer("Something went wrong", "This page could not be drawn. Your data is unchanged.")
        body = [head, parts.note(log_failure(error), bad=True)]
    sites = home.site_list(services, site_id) if sheet.module is home else []
    return Drawn([_sheet_links(path, site_id, name), *body, *sites], sheet.study, scenario, fresh and not sites)
