"""What every command on a site does: load it, and run a study or take it from the cache."""

from typing import TYPE_CHECKING, Any

from dustplan.app import wording
from dustplan.app.cli.output import progress_bar

if TYPE_CHECKING:
    from dustplan.core.site.model import Site
    from dustplan.core.studies.climate import Basis
    from dustplan.core.studies.needs import Study


def load(name: str, settings: list[str] | None) -> "Site":
    from dustplan.app.workspace import Workspace
    from dustplan.core.site.document import load_site, parse_settings

    return load_site(Workspace.default().resolve(name), parse_settings(settings or []))


def run(site: "Site", study: "Study", no_cache: bool, as_json: bool) -> Any:
    from dustplan.app.results import Results, compute
    from dustplan.app.stores import DiskStore
    from dustplan.app.workspace import Workspace

    work = compute if no_cache else Results(DiskStore(Workspace.default().home)).run
    with progress_bar(not as_json) as progress:
        return work(site, study, progress)


def origins(basis: "Basis") -> list[str]:
    return [f"{origin.capitalize()}: {what}." for origin, what in wording.origins(basis)]
