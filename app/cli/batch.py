"""The command that plans many sites at once."""

import re
import tempfile
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from dustplan.app.cli.options import (
    DEFAULT_JOBS,
    DEFAULT_TIME_LIMIT_S,
    AsJson,
    Broker,
    Jobs,
    NoCache,
    Settings,
    TimeLimit,
)
from dustplan.app.cli.output import checks_json, print_json, print_report, progress_bar, write_output
from dustplan.app.cli.plans import plan_json
from dustplan.app.cli.running import load
from dustplan.app.text import wording
from dustplan.core.checks import Check, decision, decisions_of
from dustplan.core.errors import InputError

if TYPE_CHECKING:
    from dustplan.app.jobs.batch import Row


def batch(
    sites: Annotated[
        list[str] | None, typer.Argument(metavar="SITE...", help="Every stored site, if left out.")
    ] = None,
    scenario: Annotated[list[str] | None, typer.Option(metavar="S", help="Repeatable. all takes every one.")] = None,
    output: Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE", help="A .csv or .xlsx.")] = None,
    broker: Broker = None,
    jobs: Jobs = DEFAULT_JOBS,
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT_S,
    settings: Settings = None,
    no_cache: NoCache = False,
    as_json: AsJson = False,
) -> None:
    """Plan many sites and scenarios into one table."""
    from dustplan.app.jobs.batch import plan_rows, rows_for
    from dustplan.app.jobs.choice import choose_runner
    from dustplan.app.storage.workspace import Workspace

    workspace = Workspace.default()
    names = sites or workspace.stored()
    if not names:
        raise InputError("No site is stored yet. Name some, such as dustplan batch mount-isa daggett.")
    if output and (output.suffix.lower() not in (".csv", ".xlsx") or not output.parent.is_dir()):
        raise InputError(f"{output}: end the name in .csv or .xlsx, in a folder that exists.")

    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch, progress_bar(not as_json) as progress:
        # A job hands its result over through a cache, so --no-cache gets a temporary one.
        cache_home = Path(scratch) if no_cache else workspace.home
        runner = choose_runner(cache_home, broker, jobs, time_limit)
        unplanned = rows_for(names, scenario or ["base"], lambda name: load(name, settings))
        rows = plan_rows(unplanned, runner, again=no_cache, progress=progress)

    if output:
        _write_table(output, rows)
    if as_json:
        print_json({"plans": [_row_json(row) for row in rows]}, _checks_of(rows, {name: name for name in names}))
    else:
        header = ("Site", "Scenario", "Crews × washes", "Total", "P90", "Checks to settle")
        labels = _labels(rows)
        cells = [_row_cells(row, labels[row.name]) for row in rows]
        print_report("The best plans, a year.", cells, _checks_of(rows, labels), header)

    failed = [row for row in rows if row.error]
    if failed:
        raise InputError(f"{len(failed)} of {len(rows)} plans failed. The first: {_failure(failed[0], failed[0].name)}")


def _write_table(output: Path, rows: list["Row"]) -> None:
    from dustplan.app.exports.workbook import as_csv, as_xlsx
    from dustplan.app.jobs.batch import as_table

    table = as_table(rows)
    content = as_csv(table) if output.suffix.lower() == ".csv" else as_xlsx([table])
    write_output(output, content, [row.site for row in rows if row.site])


def _short_path(name: str) -> str:
    """Cut a site's path down to its file, or to its folder if the file has the usual name."""
    path = Path(name)
    return (path.parent.name if path.name == "site.toml" else path.name) or name


def _labels(rows: list["Row"]) -> dict[str, str]:
    """Map each site as it was typed to its name. Sites of the same name get as much of their paths as parts them."""
    names = {row.name: row.site.name if row.site else _short_path(row.name) for row in rows}
    sites_by_name = Counter(names.values())
    sites_by_short_path = Counter(map(_short_path, names))
    labels = {}
    for typed, name in names.items():
        path = _short_path(typed) if sites_by_short_path[_short_path(typed)] == 1 else typed
        labels[typed] = name if sites_by_name[name] == 1 else f"{name} ({path})"
    return labels


def _failure(row: "Row", label: str) -> str:
    """Give a row's error, with the site's label before it unless it starts with the site's path anyway."""
    paths = [row.name, str(Path(row.name)), str(Path(row.name).resolve())]
    names_the_site = any(re.match(rf"{re.escape(path)}[ :,/\\]", row.error) for path in paths)
    return row.error if names_the_site else f"{label}: {row.error}"


def _checks_of(rows: list["Row"], labels: Mapping[str, str]) -> list[Check]:
    """List every row's checks and its error, under the label of its site."""
    checks = []
    for row in rows:
        checks += [check.about(labels[row.name]) for check in row.checks]
        if row.error:
            checks.append(decision(_failure(row, labels[row.name])))
    return checks


def _row_json(row: "Row") -> dict[str, Any]:
    labels = {"site": row.name, "scenario": row.scenario}
    if row.best is None or row.risk is None or row.site is None:
        return labels | {"error": row.error}
    risk = {"p50": row.risk.p50, "p90": row.risk.p90}
    units = {"currency": row.site.currency, "energy_basis": row.site.plant.output_basis}
    return labels | plan_json(row.best) | risk | units | {"checks": checks_json(row.checks)}


def _row_cells(row: "Row", label: str) -> list[str]:
    if row.best is None or row.risk is None or row.site is None:
        return [label, row.scenario, "failed", "", "", ""]
    return [
        label,
        row.scenario,
        f"{row.best.crews} × {row.best.washes_per_year}",
        wording.money(row.best.total_cost, row.site.currency),
        wording.money(row.risk.p90, row.site.currency),
        str(len(decisions_of(row.checks))),
    ]
