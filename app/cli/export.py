"""The command that writes a site's results to a file."""

import datetime as dt
from pathlib import Path
from typing import Annotated

import typer

from dustplan.app.cli.options import AsJson, NoCache, Settings, SiteName
from dustplan.app.cli.output import print_json, printable, write_whole
from dustplan.app.cli.running import load, result_of
from dustplan.core.errors import InputError


def _date(text: str | None) -> dt.date | None:
    try:
        date = dt.date.fromisoformat(text) if text else None
    except ValueError:
        date = dt.date.min
    if date and not 1900 < date.year < 9000:
        raise InputError(f"--start {text}: write the date as year-month-day, such as 2027-01-04.")
    return date


def export(
    site: SiteName,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help=".html, .pdf, .xlsx, .ics or .zip.")],
    sam: Annotated[bool, typer.Option("--sam", help="Write the hourly soiling loss for SAM, as .csv.")] = False,
    start: Annotated[
        str | None, typer.Option(metavar="DATE", help="The wash calendar starts on the first Monday from this date.")
    ] = None,
    settings: Settings = None,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """Write the report, the workbook, the wash calendar, the site's zip or a loss series for SAM."""
    from dustplan.app.exports import formats
    from dustplan.app.storage.site_zip import zipped
    from dustplan.core.site.document import parse_settings, read_text
    from dustplan.core.studies.plan import PLAN
    from dustplan.core.studies.report import REPORT
    from dustplan.core.study import AnyStudy

    ending, since = output.suffix.lower().removeprefix("."), _date(start)
    if ending not in formats.FORMATS or sam != (ending == "csv"):
        raise InputError(f"{output}: end the name in .html, .pdf, .xlsx, .ics or .zip, or in .csv together with --sam.")
    loaded = load(site, settings)
    warnings: list[str] = []

    def result_with_warnings(study: AnyStudy) -> object:
        result = result_of(study, loaded, no_cache, as_json)
        if study is PLAN:
            warnings.extend(result.warnings)
        elif study is REPORT and result.has(PLAN):
            warnings.extend(result.result(PLAN).warnings)
        return result

    if ending == "zip":
        content = zipped(read_text(loaded.path), loaded.path, parse_settings(settings or []))
    else:
        content = formats.export(loaded, ending, result_with_warnings, since)
    write_whole(output, content, loaded)
    advice = formats.sam_advice(loaded) if sam else []
    if as_json:
        print_json({"file": str(output), "notes": advice}, warnings)
        return
    for line in (f"Wrote {output}.", *advice, *(f"Warning: {text}" for text in warnings)):
        typer.echo(printable(line))
