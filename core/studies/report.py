"""What do I send? Everything that a report says of a site: each study that the site can support."""

from dataclasses import dataclass
from typing import Any

from dustplan.core.cache import Cache
from dustplan.core.errors import InputError
from dustplan.core.site.fingerprint import digest
from dustplan.core.site.model import Site
from dustplan.core.site.needs import Needs
from dustplan.core.studies.assessment import ASSESSMENT
from dustplan.core.studies.calibration import CALIBRATION
from dustplan.core.studies.field import FIELD
from dustplan.core.studies.plan import PLAN
from dustplan.core.studies.scenarios import SCENARIOS
from dustplan.core.studies.sensitivity import SENSITIVITY
from dustplan.core.studies.storms import STORMS
from dustplan.core.study import AnyStudy, Result, Study
from dustplan.core.types import Progress, part_of

REPORTED: tuple[AnyStudy, ...] = (PLAN, CALIBRATION, ASSESSMENT, FIELD, SCENARIOS, SENSITIVITY, STORMS)


@dataclass(frozen=True)
class ReportRuns:
    """The runs of each study that ran and the error of each that failed, by name. A study in neither lacks keys."""

    runs: dict[str, Any]
    failures: dict[str, str]


@dataclass(frozen=True)
class Findings:
    """The results of the reported studies, each priced when it is asked for."""

    site: Site
    parts: ReportRuns

    def has(self, study: AnyStudy) -> bool:
        """Whether the study ran."""
        return study.name in self.parts.runs

    def result(self, study: Study[Any, Any, Result]) -> Result:
        """The result of a study that ran."""
        return study.result_from(self.site, self.parts.runs[study.name])

    def failure(self, study: AnyStudy) -> str | None:
        """Why the study failed, or None if it ran or lacks keys."""
        return self.parts.failures.get(study.name)


class _ReportedStudies:
    """A report depends on whatever its studies do."""

    def fingerprint(self, site: Site) -> str:
        return digest([study.cache_key(site) for study in REPORTED if not study.missing_keys(site)])


def run_reported_studies(site: Site, progress: Progress, cache: Cache) -> ReportRuns:
    """Run each study that the site has the keys for. A plan that fails stops the report; any other is left out."""
    runs = {}
    failures = {}
    for step, study in enumerate(REPORTED):
        if study.missing_keys(site):
            continue
        step_progress = part_of(progress, step / len(REPORTED), (step + 1) / len(REPORTED))
        try:
            runs[study.name] = study.runs_for(site, step_progress, cache)
        except InputError as error:
            if study is PLAN:
                raise
            failures[study.name] = str(error)
    return ReportRuns(runs, failures)


REPORT = Study(
    name="report",
    title="Writing the report",
    needs=Needs(Site),  # it leaves out what it cannot say
    depends_on=_ReportedStudies(),
    run=run_reported_studies,
    price=Findings,
)
