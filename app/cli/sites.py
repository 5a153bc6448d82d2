"""The commands that store a site and look into a file."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from dustplan.app.cli.options import AsJson, NoCache, Settings, SiteName
from dustplan.app.cli.output import print_json, print_report, printable
from dustplan.app.text import wording
from dustplan.core.checks import Check
from dustplan.core.errors import InputError

if TYPE_CHECKING:
    from dustplan.core.studies.inspection import Inspection


def import_site(site: SiteName, settings: Settings = None, no_cache: NoCache = False, as_json: AsJson = False) -> None:
    """Store a copy of a site or of its zip, with its files, so that the dashboard shows it."""
    from dustplan.app.storage import site_files
    from dustplan.app.storage.workspace import Workspace
    from dustplan.core.site.document import parse_settings, site_file

    workspace = Workspace.default()
    source = site_file(workspace.resolve(site))
    site_id = site_files.import_site(workspace, source, parse_settings(settings or []))
    folder = workspace.file(site_id).parent
    if as_json:
        print_json({"site": site_id, "folder": str(folder)}, [])
    else:
        typer.echo(printable(f'Stored as "{site_id}" in {folder}. Try: dustplan plan {site_id}'))


def inspect(
    file: Annotated[str, typer.Argument(help="A campaign, weather, dust, layout, log or price file.")],
    kind: Annotated[
        Literal["weather", "dust", "layout", "campaign", "log", "prices"] | None,
        typer.Option("--as", help="Read it as this kind."),
    ] = None,
    column: Annotated[str | None, typer.Option(metavar="NAME", help="The column to take of several.")] = None,
    where: Annotated[list[str] | None, typer.Option(metavar="COLUMN=VALUE", help="Keep only these rows.")] = None,
    as_json: AsJson = False,
) -> None:
    """Show what Dustplan understands of a file."""
    from dustplan.core.site.sources import FileEntry
    from dustplan.core.studies.inspection import inspect_file

    conditions = where or []
    if not file or not all("=" in condition for condition in conditions):
        raise InputError("Name a file, and write each --where as COLUMN=VALUE, such as station=A.")
    value_by_column = dict(condition.split("=", 1) for condition in conditions)
    inspection = inspect_file(FileEntry(path=file, column=column, where=value_by_column), Path(), kind)
    checks = [doubt.as_check() for doubt in inspection.doubts]
    if as_json:
        print_json(_inspection_json(inspection), checks)
    else:
        _print_inspection(Path(file).name, inspection, checks)


def _inspection_json(inspection: "Inspection") -> dict[str, Any]:
    return {
        "kind": inspection.kind,
        "rows": inspection.rows,
        **inspection.figures,
        "gaps": {quantity: asdict(gaps) for quantity, gaps in inspection.gaps.items()},
    }


def _figure_text(value: Any) -> str:
    if value is None:
        return "unknown"
    if isinstance(value, list):
        return ", ".join(_figure_text(item) for item in value)
    if isinstance(value, float):
        return f"{value:,.6g}"
    return str(value)


def _applies(figure: str, inspection: "Inspection") -> bool:
    """Tell whether a figure is worth a row: one about the rain or the wind is not, in a file that has none."""
    if figure == "unused_columns":  # these get a sentence
        return False
    quantity = {"rain_mm": "rain", "wind_height_m": "wind"}.get(figure)
    return quantity is None or quantity in inspection.gaps


def _print_inspection(file_name: str, inspection: "Inspection", checks: list[Check]) -> None:
    headline = f"{file_name}: {inspection.kind}, {inspection.rows:,} rows"
    rows = [(name, _figure_text(value)) for name, value in inspection.figures.items() if _applies(name, inspection)]
    notes = []
    for quantity, (column, unit) in inspection.provenance.sources.items():
        notes.append(f'Read {quantity} from "{column}" in {unit}.')
    unused_names = [f'"{name}"' for name in inspection.figures["unused_columns"]]
    if unused_names:
        notes.append(f"Not used: {wording.listed(unused_names)}.")
    for quantity, gaps in inspection.gaps.items():
        if gaps.count:
            how_many = wording.count(gaps.count, "gap")
            notes.append(f"{quantity}: {how_many}, of up to {gaps.longest_h:,.3g} h. {gaps.handling}")
    print_report(headline, rows, checks, notes=notes)
