"""The commands that store a site and look into a file."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from dustplan.app.cli.options import AsJson, NoCache, Settings, SiteName
from dustplan.app.cli.output import print_json, print_report, printable
from dustplan.app.text import wording
from dustplan.core.errors import InputError


def import_site(site: SiteName, settings: Settings = None, no_cache: NoCache = False, as_json: AsJson = False) -> None:
    """Store a copy of a site or of its zip, with its files, so that the dashboard shows it."""
    from dustplan.app.storage import site_files
    from dustplan.app.storage.workspace import Workspace
    from dustplan.core.site.document import parse_settings, site_file

    workspace = Workspace.default()
    site_id = site_files.import_site(workspace, site_file(workspace.resolve(site)), parse_settings(settings or []))
    folder = workspace.file(site_id).parent
    if as_json:
        print_json({"site": site_id, "folder": str(folder)}, [])
    else:
        typer.echo(printable(f'Stored as "{site_id}" in {folder}. Try: dustplan plan {site_id}'))


def _shown(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(map(_shown, value))
    return "unknown" if value is None else f"{value:,.6g}" if isinstance(value, float) else str(value)


def inspect(
    file: Annotated[str, typer.Argument(help="A campaign, weather, dust, layout or log file.")],
    kind: Annotated[
        Literal["weather", "dust", "layout", "campaign", "log"] | None,
        typer.Option("--as", help="Read it as this kind."),
    ] = None,
    column: Annotated[str | None, typer.Option(metavar="NAME", help="The column to take of several.")] = None,
    where: Annotated[list[str] | None, typer.Option(metavar="COLUMN=VALUE", help="Keep only these rows.")] = None,
    as_json: AsJson = False,
) -> None:
    """Show what Dustplan understands of a file."""
    from dustplan.core.site.sources import FileEntry
    from dustplan.core.studies.inspection import inspect_file

    if not file or not all("=" in condition for condition in where or []):
        raise InputError("Name a file, and write each --where as COLUMN=VALUE, such as station=A.")
    conditions = dict(condition.split("=", 1) for condition in where or [])
    found = inspect_file(FileEntry(path=file, column=column, where=conditions), Path(), kind)
    warnings = [doubt.text for doubt in found.doubts]
    if as_json:
        print_json(
            {
                "kind": found.kind,
                "rows": found.rows,
                **found.figures,
                "gaps": {key: asdict(own) for key, own in found.gaps.items()},
            },
            warnings,
        )
        return
    rows = [(name, _shown(value)) for name, value in found.figures.items()]
    notes = [f'Read {name} from "{source}" in {unit}.' for name, (source, unit) in found.reading.sources.items()]
    notes += [
        f"{name}: {wording.count(own.count, 'gap')}, of up to {own.longest_h:,.3g} h. {own.handling}"
        for name, own in found.gaps.items()
        if own.count
    ]
    print_report(f"{Path(file).name}: {found.kind}, {found.rows:,} rows", rows, warnings, notes=notes)
