"""What a job is asked to do, and what runs it."""

from dataclasses import dataclass
from typing import Protocol

from dustplan.app.jobs.results import Results
from dustplan.core.errors import InputError
from dustplan.core.site.model import Site
from dustplan.core.study import AnyStudy
from dustplan.core.types import Progress

TICK_S = 0.1  # how often a runner reports progress


class JobError(InputError):
    """Why a job left no result, in words for whoever asked for it."""


@dataclass(frozen=True)
class Order:
    """An order to run a study of a site, and to leave its result in the cache under `key`."""

    site: Site
    study: AnyStudy
    key: str
    again: bool = False  # run it even if a result is there already

    @classmethod
    def of(cls, site: Site, study: AnyStudy, again: bool = False) -> "Order":
        """Make the order for a study of a site. Raise an `InputError` if the site lacks what the study needs."""
        study.admit(site)
        return cls(site, study, study.cache_key(site), again)


class Runner(Protocol):
    """Whatever carries orders out: processes on this machine, or a team's workers."""

    results: Results

    def run(self, order: Order, progress: Progress) -> None:
        """Return once the result is in `results`, or raise an `InputError`.

        `progress` is called every tick, whether or not anything has changed. If it raises, the job is ended.
        """
