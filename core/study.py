"""What a study is: one question about a site, declared once."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, Protocol, TypeAlias, TypeVar

from dustplan.core.cache import Cache, MemoryCache
from dustplan.core.errors import InputError
from dustplan.core.site.complete import SomeSite
from dustplan.core.site.model import Site
from dustplan.core.site.needs import Needs
from dustplan.core.types import Progress, silent

Runs = TypeVar("Runs")
Result = TypeVar("Result")


class Dependence(Protocol):
    """The inputs that a study's slow half depends on, such as `SiteKeys`."""

    def fingerprint(self, site: Site) -> str:
        """Hash those inputs."""


@dataclass(frozen=True)
class Study(Generic[SomeSite, Runs, Result]):
    """A question about a site, in two halves. The slow half simulates and is cached. The quick half adds prices.

    Attributes
    ----------
    name
        Its name in messages, cache keys and the ids of a page's parts.
    title
        What the user reads while it runs.
    needs
        What a site must hold. Both halves get a site that has passed this check.
    depends_on
        The keys and files of the site that the slow half reads.
    run
        The slow half. What it returns, the study's runs, must be fit to pickle.
    price
        The quick half, from the runs to the result.
    at_rate
        Takes the runs to a multiple of their soiling rate, if the study can do that without a new run.
    """

    name: str
    title: str
    needs: Needs[SomeSite]
    depends_on: Dependence
    run: Callable[[SomeSite, Progress, Cache], Runs]
    price: Callable[[SomeSite, Runs], Result]
    at_rate: Callable[[Runs, float], Runs] | None = None

    def missing_keys(self, site: Site) -> list[str]:
        """List the keys that the study needs and the site lacks."""
        return self.needs.missing_keys(site)

    def admit(self, site: Site) -> SomeSite:
        """The study's door: return the site with its complete type, or raise an `InputError`."""
        if not isinstance(site, Site):
            raise InputError(
                f"The {self.name} study takes a site, not a {type(site).__name__}. Make one with load_site."
            )
        return self.needs.check(site, self.name)

    def cache_key(self, site: Site) -> str:
        """The key of the site's runs. Two sites share it exactly when the slow half would do the same for both."""
        return f"{self.name}-{self.depends_on.fingerprint(site)}"

    def runs_for(self, site: Site, progress: Progress = silent, cache: Cache | None = None) -> Runs:
        """Do the slow half, unless its runs are in the `cache`."""
        complete = self.admit(site)
        lookup = cache or MemoryCache()
        return lookup.get_or_compute(self.cache_key(site), lambda: self.run(complete, progress, lookup))

    def result_from(self, site: Site, runs: Runs) -> Result:
        """Do the quick half: put the site's prices on runs that were made earlier."""
        return self.price(self.admit(site), runs)

    def result_for(self, site: Site, progress: Progress = silent, cache: Cache | None = None) -> Result:
        """Do both halves."""
        return self.result_from(site, self.runs_for(site, progress, cache))


AnyStudy: TypeAlias = Study[Any, Any, Any]


def unpriced(site: Site, runs: Runs) -> Runs:
    """The quick half of a study whose runs are already its result."""
    return runs
