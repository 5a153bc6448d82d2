"""The command that plans many sites at once."""

import tempfile
from pathlib import Path
from typing import Annotated, Any

import typer

from dustplan.app.cli.options import JOBS, TIME_LIMIT_S, AsJson, Broker, Jobs, NoCache, Settings, TimeLimit
from dustplan.app.cli.output import print_json, print_report, progress_bar, write_whole
from dustplan.app.cli.plans import plan_json
from dustplan.app.cli.running import load
from dustplan.app.text import wording
from dustplan.core.errors import InputError


def batch(
    sites: Annotated[
        list[str] | None, typer.Argument(metavar="SITE...", help="Every stored site, if left out.")
    ] = None,
    scenario: Annotated[list[str] | None, typer.Option(metavar="S", help="Repeatable. all takes every one.")] = None,
    output: Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE", help="A .csv or .xlsx.")] = None,
    broker: Broker = None,
    jobs: Jobs = JOBS,
    time_limit: TimeLimit = TIME_LIMIT_S,
    settings: Settings = None,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """Plan many sites and scenarios into one table."""
    from dustplan.app.exports.workbook import as_csv, as_xlsx
    from dustplan.app.jobs.batch import as_table, plan_rows, rows_for
    from dustplan.app.jobs.choice import choose_runner
    from dustplan.app.storage.workspace import Workspace

    workspace = Workspace.default()
    if not (names := sites or workspace.stored()):
        raise InputError("No site is stored yet. Name some, such as dustplan batch mount-isa daggett.")
    if output and (output.suffix.lower() not in (".csv", ".xlsx") or not output.parent.is_dir()):
        raise InputError(f"{output}: end the name in .csv or .xlsx, in a folder that exists.")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch, progress_bar(not as_json) as progress:
        runner = choose_runner(Path(scratch) if no_cache else workspace.home, broker, jobs, time_limit)
        rows = rows_for(names, scenario or ["base"], lambda name: load(name, settings))
        rows = plan_rows(rows, runner, no_cache, progress)
    if output:
        content = as_csv(as_table(rows)) if output.suffix.lower() == ".csv" else as_xlsx([as_table(rows)])
        write_whole(output, content, *(row.site for row in rows if row.site))
    warnings = list(dict.fromkeys(f"{row.name}: {text}" for row in rows for text in (*row.warnings, row.error) if text))
    listed, shown = [], []
    for row in rows:
        values: dict[str, Any] = {"error": row.error}
        cells = ["failed", "", ""]
        if row.best and row.risk and row.site:
            values = plan_json(row.best) | {"p50": row.risk.p50, "p90": row.risk.p90, "currency": row.site.currency}
            costs = (wording.money(cost, row.site.currency) for cost in (row.best.total_cost, row.risk.p90))
            cells = [f"{row.best.crews} × {row.best.washes_per_year}", *costs]
        listed.append({"site": row.name, "scenario": row.scenario, **values})
        shown.append((row.name, row.scenario, *cells))
    if as_json:
        print_json({"plans": listed}, warnings)
    else:
        print_report("The best plans, a year.", shown, warnings, ("Site", "Scenario", "Crews × washes", "Total", "P90"))
    if failed := [row for row in rows if row.error]:
        raise InputError(f"{len(failed)} of {len(rows)} plans failed. The first is {failed[0].name}: {failed[0].error}")
