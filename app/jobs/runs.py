"""Where a study stands for one browser tab: done, stale, running, stopped or not yet possible."""

import secrets
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any, Literal, NamedTuple

from dustplan.app.jobs.results import STUDIES, Results
from dustplan.core.errors import InputError
from dustplan.core.site.fingerprint import fingerprint
from dustplan.core.site.model import Site
from dustplan.core.site.needs import Study, missing_keys
from dustplan.core.site.scenarios import BASE, BUILT_IN

Request = dict[str, Any]


class Subject(NamedTuple):
    """What a page is about."""

    site_id: str
    scenario: str = BASE


class Job(NamedTuple):
    """A tab's latest request for a study, whether it still waits for it, and how the last one ended."""

    asked: Request | None = None
    busy: bool = False
    ended: Mapping[str, Any] | None = None


NO_JOB = Job()


@dataclass(frozen=True)
class Run:
    """`result` is for `site`. While `fresh` is false, both are the last that were seen, or None."""

    state: Literal["lacking", "wanted", "running", "stopped", "failed", "stale", "done"]
    site: Site
    result: Any = None
    message: str = ""
    renewals: int = 0

    @property
    def fresh(self) -> bool:
        return self.state == "done"


def new_request(subject: Subject, site: Site, study: Study, again: bool = False) -> Request:
    """What starts a job. It names the site only by id, and the server loads it afresh."""
    what = {"site": subject.site_id, "scenario": subject.scenario}
    return what | {"key": fingerprint(site, study), "token": secrets.token_hex(8), "again": again}


def _latest_name(subject: Subject, study: Study) -> str:
    return f"latest:{subject.site_id}:{study}:{subject.scenario}"


def forget(results: Results, site_id: str) -> None:
    """After a site is deleted, or a new one of the same name would show its results as out of date."""
    for scenario, study in product(BUILT_IN, STUDIES):
        results.put_note(_latest_name(Subject(site_id, scenario.name), study), None)


def find_run(results: Results, subject: Subject, site: Site, study: Study, job: Job = NO_JOB) -> Run:
    if missing_keys(site, study):
        return Run("lacking", site)
    try:
        key = results.memory.get(site, ("key", study), lambda: fingerprint(site, study))
    except InputError as error:
        return Run("failed", site, message=str(error))
    name, renewals = _latest_name(subject, study), results.renewals[key]  # first, so never newer than the result
    if (result := results.get(key)) is not None:
        results.put_note(name, (key, site))
        return Run("done", site, result, renewals=renewals)
    latest = results.note(name)
    old = results.get(latest[0]) if latest else None
    shown: Site = site if old is None else latest[1]
    if not job.asked or job.asked["key"] != key:
        return Run("wanted" if old is None else "stale", shown, old)
    if job.busy:
        return Run("running", shown, old)
    failure = job.ended and job.ended["token"] == job.asked["token"] and job.ended["failure"]
    return Run("failed", shown, old, str(failure)) if failure else Run("stopped", shown, old)
