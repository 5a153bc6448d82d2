"""What a page is given to draw from, and how its callbacks talk to the shell."""

import json
import logging
import secrets
from collections.abc import Callable, Hashable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import urlencode

from dash import State, ctx, set_props
from dash.exceptions import PreventUpdate
from plotly.io.json import to_json_plotly

from dustplan.app.jobs.memory import SiteMemory
from dustplan.app.jobs.results import Results
from dustplan.app.jobs.runs import NO_JOB, Job, Run, Subject, find_run, new_request
from dustplan.app.storage.workspace import Workspace
from dustplan.app.text import wording
from dustplan.core.site.model import Site
from dustplan.core.site.scenarios import BASE
from dustplan.core.study import Result, Study

SITE_AS_SEEN = (State("site-id", "data"), State("site-version", "data"))
"""For a callback that changes the site: its id, and its version when the page was drawn."""


@dataclass(frozen=True)
class Services:
    workspace: Workspace
    results: Results
    pages: SiteMemory = field(default_factory=lambda: SiteMemory(256))

    def last_run(self, site_id: str, study: Study[Any, Any, Result], scenario: str = BASE) -> Run[Result]:
        """A study's latest result, without starting anything."""
        return find_run(self.results, Subject(site_id, scenario), self.workspace.load(site_id, scenario), study)

    def shown(self, site_id: str, study: Study[Any, Any, Result], scenario: str = BASE) -> Run[Result]:
        """The result behind a page that is already on screen. If it has gone, the page is drawn again."""
        run = self.last_run(site_id, study, scenario)
        if not run.has_result:
            go()
            raise PreventUpdate
        return run


@dataclass(frozen=True)
class View:
    services: Services
    site_id: str
    site: Site
    query: Mapping[str, str]
    scenario: str = BASE
    jobs: Mapping[str, Job] = field(default_factory=dict)  # this browser tab's latest, by the study's name

    def find(self, study: Study[Any, Any, Result]) -> Run[Result]:
        """Where the study stands for this site and this browser tab."""
        job = self.jobs.get(study.name, NO_JOB)
        return find_run(self.services.results, Subject(self.site_id, self.scenario), self.site, study, job)

    def start(self, study: Study[Any, Any, Result]) -> Run[Result]:
        """From a callback: ask for the study to be run, and say where it stands now."""
        subject = Subject(self.site_id, self.scenario)
        request = new_request(subject, self.site, study)
        set_props(f"request-{study.name}", {"data": request})
        return find_run(self.services.results, subject, self.site, study, Job(request, busy=True))

    def cached(self, what: Hashable, draw: Callable[[], Any]) -> Any:
        """A part of the page that depends on nothing but the site, the address, the day and `what`."""
        key = what, tuple(self.query.items()), wording.site_today(self.site)
        return self.services.pages.get(self.site, key, lambda: json.loads(to_json_plotly(draw())))

    def choice(self, name: str, options: Mapping[str, Any], default: str | None = None) -> str:
        """A control's value from the address, if it is one of the options."""
        return self.query[name] if self.query.get(name) in options else default or next(iter(options))

    def number(self, name: str, default: float, low: float, high: float) -> float:
        """A control's value from the address, if it is a number in range."""
        with suppress(KeyError, ValueError):
            if low <= (value := float(self.query[name])) <= high:
                return value
        return default


def link(path: str, site_id: str, **query: Any) -> str:
    return f"{path}?{urlencode({'site': site_id, **query})}"


def go(href: str | None = None) -> None:
    """From a callback: open an address, or draw the present one again."""
    set_props("goto", {"data": {"href": href, "at": secrets.token_hex(4)}})


def for_this_page() -> None:
    """From a callback that only shows things: the browser drops its whole answer if the user has left the page."""
    ctx.response.set_header("X-Dustplan", "shows")


def remember(**values: Any) -> None:
    """From a callback that only shows things: note its controls in the address, unless the user has left the page."""
    for_this_page()
    if ctx.triggered_id is not None:
        set_props("remember", {"data": values})


def tell(done: list[str], errors: list[str] | None = None) -> None:
    """From a callback: say what was done. An error stays until it is closed."""
    notices = [{"message": text, "color": "teal", "autoClose": 6000} for text in done]
    notices += [
        {"message": text, "title": "Nothing was changed", "color": "red", "autoClose": False} for text in errors or []
    ]
    shared = {"action": "show", "withBorder": True}
    set_props("notices", {"sendNotifications": [notice | shared | {"id": secrets.token_hex(4)} for notice in notices]})


def log_failure(error: Exception) -> str:
    """Log a fault of our own, and return what to tell the user."""
    logging.getLogger(__name__).error("A callback failed", exc_info=error)
    return f"Dustplan failed ({type(error).__name__}). Its log has the details."


def copied(before: str, after: str) -> list[str]:
    """What to say when a change to a sample went to a copy."""
    return ["Samples stay as they are, so this went into your own copy."] * (before != after)


def clicked() -> Any:
    """The id of the button that was pressed. Buttons also fire when a page brings them in."""
    if not any(cause["value"] for cause in ctx.triggered):
        raise PreventUpdate
    return ctx.triggered_id
