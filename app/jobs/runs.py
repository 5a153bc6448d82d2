"""Where a study stands for one browser tab: done, stale, running, stopped or not yet possible."""

import secrets
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any, Generic, Literal, NamedTuple

from dustplan.app.jobs.results import Results
from dustplan.core.errors import InputError
from dustplan.core.site.model import Site
from dustplan.core.site.scenarios import BASE, BUILT_IN
from dustplan.core.studies.catalogue import STUDIES
from dustplan.core.study import AnyStudy, Result, Study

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
class Run(Generic[Result]):
    """Where a study stands, with its runs if there are any.

    The runs are for `site`. While the run is not `fresh`, both are the last that were seen.
    """

    study: Study[Any, Any, Result]
    state: Literal["lacking", "wanted", "running", "stopped", "failed", "stale", "done"]
    site: Site
    runs: Any = None
    message: str = ""

    @property
    def fresh(self) -> bool:
        """Whether the result is for the site as it is now."""
        return self.state == "done"

    @property
    def has_result(self) -> bool:
        """Whether there is a result to show, fresh or not."""
        return self.runs is not None

    @cached_property
    def result(self) -> Result:
        """The runs at the site's prices. Prices can rule every plan out, which raises an `InputError`."""
        return self.study.result_from(self.site, self.runs)


def new_request(subject: Subject, site: Site, study: AnyStudy, again: bool = False) -> Request:
    """What starts a job. It names the site only by id, and the server loads it afresh."""
    what = {"site": subject.site_id, "scenario": subject.scenario}
    return what | {"key": study.cache_key(site), "token": secrets.token_hex(8), "again": again}


def _latest_name(subject: Subject, study: AnyStudy) -> str:
    return f"latest:{subject.site_id}:{study.name}:{subject.scenario}"


def forget(results: Results, site_id: str) -> None:
    """After a site is deleted, or a new one of the same name would show its results as out of date."""
    for scenario, study in product(BUILT_IN, STUDIES.values()):
        results.put_note(_latest_name(Subject(site_id, scenario.name), study), None)


def find_run(
    results: Results, subject: Subject, site: Site, study: Study[Any, Any, Result], job: Job = NO_JOB
) -> Run[Result]:
    """Find where a study of the site stands, given this browser tab's latest `job` for it. Nothing is started."""
    if study.missing_keys(site):
        return Run(study, "lacking", site)
    try:
        key = results.memory.get(site, ("key", study.name), lambda: study.cache_key(site))
    except InputError as error:
        return Run(study, "failed", site, message=str(error))
    latest_name = _latest_name(subject, study)
    runs = results.get(key)
    if runs is not None:
        results.put_note(latest_name, (key, site))
        return Run(study, "done", site, runs)

    old_key, old_site = results.note(latest_name) or (None, site)
    old_runs = results.get(old_key) if old_key else None
    shown_site = site if old_runs is None else old_site
    if not job.asked or job.asked["key"] != key:
        return Run(study, "wanted" if old_runs is None else "stale", shown_site, old_runs)
    if job.busy:
        return Run(study, "running", shown_site, old_runs)
    if job.ended and job.ended["token"] == job.asked["token"] and job.ended["failure"]:
        return Run(study, "failed", shown_site, old_runs, str(job.ended["failure"]))
    return Run(study, "stopped", shown_site, old_runs)
