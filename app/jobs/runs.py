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
"""What a browser tab sends to start a job. `new_request` makes one."""


class Subject(NamedTuple):
    """The site and the scenario that a page is about."""

    site_id: str
    scenario: str = BASE


class Job(NamedTuple):
    """What a browser tab knows of its latest job for one study."""

    request: Request | None = None
    busy: bool = False  # whether the tab still waits for it
    outcome: Mapping[str, Any] | None = None  # the `token` and `failure` of the last job that ended

    @property
    def failure(self) -> str:
        """Why the job failed. It is empty if the job did not fail, or if the outcome is that of an earlier one."""
        if not self.request or not self.outcome or self.outcome["token"] != self.request["token"]:
            return ""
        return str(self.outcome["failure"] or "")


NO_JOB = Job()


@dataclass(frozen=True)
class Run(Generic[Result]):
    """Where a study stands, with its runs if there are any.

    The runs are for `site`. While the run is not `fresh`, both are the last that were seen. The `state` is one of:

    - `lacking`: the site does not have what the study needs.
    - `wanted`: there is no result, and this browser tab has not asked for one.
    - `stale`: the same, except that there is a result from before the site was changed.
    - `running`: the tab is waiting for its job.
    - `stopped`: the job ended with neither a result nor a reason, as when it is cancelled.
    - `failed`: there is no result, and `message` says why.
    - `done`: the result is up to date.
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
    """Make the request that starts a job. It names the site only by id, and the server loads it afresh."""
    return {
        "site": subject.site_id,
        "scenario": subject.scenario,
        "key": study.cache_key(site),
        "token": secrets.token_hex(8),  # tells this job's outcome from that of an earlier one
        "again": again,
    }


def _latest_name(subject: Subject, study: AnyStudy) -> str:
    """Return the name under which the cache has the key and the site of the result that was last shown."""
    return f"latest:{subject.site_id}:{study.name}:{subject.scenario}"


def forget(results: Results, site_id: str) -> None:
    """Forget a deleted site's last results, which a new site of the same name would otherwise show as stale."""
    for scenario, study in product(BUILT_IN, STUDIES.values()):
        results.put_latest(_latest_name(Subject(site_id, scenario.name), study), None)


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
        results.put_latest(latest_name, (key, site))
        return Run(study, "done", site, runs)

    old_key, old_site = results.get_latest(latest_name) or (None, site)
    old_runs = results.get(old_key) if old_key else None
    shown_site = site if old_runs is None else old_site
    if not job.request or job.request["key"] != key:
        return Run(study, "wanted" if old_runs is None else "stale", shown_site, old_runs)
    if job.busy:
        return Run(study, "running", shown_site, old_runs)
    if job.failure:
        return Run(study, "failed", shown_site, old_runs, job.failure)
    return Run(study, "stopped", shown_site, old_runs)
