"""Where a study stands for one browser tab: done, stale, running, stopped or not yet possible."""

import secrets
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from dustplan.app.results import Results
from dustplan.core.errors import InputError
from dustplan.core.site.model import Site
from dustplan.core.site.scenarios import BASE
from dustplan.core.studies.fingerprint import fingerprint
from dustplan.core.studies.needs import Study, missing_keys

Request = dict[str, Any]


class Subject(NamedTuple):
    """What a page is about."""

    site_id: str
    scenario: str = BASE


@dataclass(frozen=True)
class Run:
    """`result` is for `site`. While `fresh` is false, both are the last that were seen, or None."""

    state: Literal["lacking", "wanted", "running", "stopped", "failed", "stale", "done"]
    site: Site
    result: Any = None
    message: str = ""

    @property
    def fresh(self) -> bool:
        return self.state == "done"


def new_request(subject: Subject, site: Site, study: Study, again: bool = False) -> Request:
    """What starts a job. It names the site only by id, and the job loads it afresh."""
    what = {"site": subject.site_id, "scenario": subject.scenario, "study": study}
    return what | {"key": fingerprint(site, study), "token": secrets.token_hex(8), "again": again}


def find_run(
    results: Results, subject: Subject, site: Site, study: Study, asked: Mapping[str, Any] | None, busy: bool
) -> Run:
    """`asked` is this tab's latest request for the study, and `busy` whether it still waits for it."""
    if missing_keys(site, study):
        return Run("lacking", site)
    try:
        key = fingerprint(site, study)
    except InputError as error:
        return Run("failed", site, message=str(error))
    latest = results.get("latest", *subject, study)
    if (result := results.get(key)) is not None:
        if latest != (key, site):
            results.put((key, site), "latest", *subject, study)
        return Run("done", site, result)
    old = results.get(latest[0]) if latest else None
    shown: Site = site if old is None else latest[1]
    if not asked or asked["key"] != key:
        return Run("wanted" if old is None else "stale", shown, old)
    if busy:
        return Run("running", shown, old)
    failure = results.get("failure", str(asked["token"]))
    return Run("failed", shown, old, failure) if failure else Run("stopped", shown, old)
