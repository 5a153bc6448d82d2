"""What a page is about: a stored site, under one of its scenarios, with a what-if laid over it."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from dustplan.app.jobs.results import Results
from dustplan.app.storage.what_if import NO_WHAT_IF, WhatIf
from dustplan.app.storage.workspace import Workspace
from dustplan.app.text import what_if as words
from dustplan.core.simulation.what_if import RATE_KEY, readable_rate
from dustplan.core.site.model import Site
from dustplan.core.site.scenarios import BASE
from dustplan.core.studies.plan import PLAN
from dustplan.core.studies.report import REPORT
from dustplan.core.studies.scenarios import SCENARIOS
from dustplan.core.studies.storms import STORMS
from dustplan.core.study import AnyStudy

# For each study that is shown beside the base, the study of the base that it is set against.
_BASE_STUDIES: dict[str, AnyStudy] = {
    PLAN.name: PLAN,
    SCENARIOS.name: SCENARIOS,
    STORMS.name: STORMS,
    REPORT.name: PLAN,
}


class Subject(NamedTuple):
    """The names by which a browser asks for a case."""

    site_id: str
    scenario: str = BASE
    what_if: WhatIf = NO_WHAT_IF


@dataclass(frozen=True)
class Case:
    """A subject, loaded. `base` is the site without the what-if, and `site` is the same object if there is none."""

    subject: Subject
    base: Site
    site: Site

    @classmethod
    def load(cls, workspace: Workspace, results: Results, subject: Subject) -> "Case":
        """Load a subject, or raise an `InputError`. The same what-if gives the same object, which caches go by."""
        base = workspace.load(subject.site_id, subject.scenario)
        if not subject.what_if:
            return cls(subject, base, base)
        return cls(subject, base, results.memory.get(base, subject.what_if, lambda: subject.what_if.applied_to(base)))

    @property
    def without_what_if(self) -> "Case":
        """The base, as a case of its own."""
        return Case(self.subject._replace(what_if=NO_WHAT_IF), self.base, self.base)

    @cached_property
    def tried(self) -> list[str]:
        """What the what-if tries, each beside the base's value. It is empty if that changes nothing."""
        what_if = self.subject.what_if
        return words.tried(what_if.tried_keys(self.base), what_if.vehicle, self.site, self.base) if what_if else []

    def rate_to_read(self, study: AnyStudy) -> float | None:
        """The multiple of the base's soiling rate to which the study's runs are taken, if that spares a new run."""
        return readable_rate(self.base, self.site) if study.at_rate else None

    def site_to_run(self, study: AnyStudy) -> Site:
        """The site whose runs answer the study."""
        if self.rate_to_read(study) is None:
            return self.site
        return self.site.varied({RATE_KEY: self.base.soiling.rate_factor})

    def base_study(self, study: AnyStudy) -> AnyStudy | None:
        """The study of the base that this study of a what-if is set against, if there is one."""
        base_study = _BASE_STUDIES.get(study.name)
        if not self.subject.what_if or base_study is None or base_study.missing_keys(self.base):
            return None
        return base_study
