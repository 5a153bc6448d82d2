"""What every command on a site does: load it, and run a study or take it from the cache."""

from typing import TYPE_CHECKING, Any

from dustplan.app.cli.output import progress_bar
from dustplan.app.text import wording

if TYPE_CHECKING:
    from dustplan.core.simulation.climate import Basis
    from dustplan.core.site.model import Site
    from dustplan.core.site.needs import Study


def load(name: str, settings: list[str] | None) -> "Site":
    from dustplan.app.storage.workspace import Workspace
    from dustplan.core.site.document import load_site, parse_settings

    return load_site(Workspace.default().resolve(name), parse_settings(settings or []))


def run(site: "Site", study: "Study", no_cache: bool, as_json: bool) -> Any:
    from dustplan.app.jobs.results import Results, compute
    from dustplan.app.jobs.stores import DiskStore
    from dustplan.app.storage.workspace import Workspace

    work = compute if no_cache else Results(DiskStore(Workspace.default().home)).run
    with progress_bar(not as_json) as progress:
        return work(site, study, progress)


def origins(basis: "Basis") -> list[str]:
    return [f"{origin.capitalize()}: {what}." for origin, what in wording.origins(basis)]
