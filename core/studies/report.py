"""Everything that a report says of a site: each study that the site can support."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from dustplan.core.errors import InputError
from dustplan.core.site.model import Site
from dustplan.core.site.needs import REPORTED, Study, missing_keys
from dustplan.core.types import Progress, part_of


@dataclass(frozen=True)
class Findings:
    """A study that is in neither `runs` nor `failures` lacks keys."""

    runs: dict[Study, Any]
    failures: dict[Study, str]


def gather(site: Site, run: Callable[[Site, Study, Progress], Any], progress: Progress) -> Findings:
    """A plan that fails stops the report. Any other study that fails is left out, with the reason."""
    runs: dict[Study, Any] = {}
    failures: dict[Study, str] = {}
    for step, study in enumerate(REPORTED):
        if missing_keys(site, study):
            continue
        try:
            runs[study] = run(site, study, part_of(progress, step / len(REPORTED), (step + 1) / len(REPORTED)))
        except InputError as error:
            if study == "plan":
                raise
            failures[study] = str(error)
    return Findings(runs, failures)
