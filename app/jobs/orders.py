"""What a job is asked to do, and what runs it."""

from dataclasses import dataclass
from typing import Protocol

from dustplan.app.jobs.results import Results
from dustplan.core.errors import InputError
from dustplan.core.site.model import Site
from dustplan.core.study import AnyStudy
from dustplan.core.types import Progress

TICK_S = 0.1


class JobError(InputError):
    """Why a job left no result, in words for whoever asked for it."""


@dataclass(frozen=True)
class Order:
    """Leave the study's result under `key`. With `again`, even if one is there."""

    site: Site
    study: AnyStudy
    key: str
    again: bool = False

    @classmethod
    def of(cls, site: Site, study: AnyStudy, again: bool = False) -> "Order":
        study.admit(site)
        return cls(site, study, study.cache_key(site), again)


class Runner(Protocol):
    results: Results

    def run(self, order: Order, progress: Progress) -> None:
        """Return once the result is in `results`, or raise an `InputError`.

        `progress` is called every tick, with news or without. If it raises, the job is ended.
        """
