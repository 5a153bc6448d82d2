"""Many sites and scenarios, planned into one table."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from threading import Event

from dustplan.app.jobs.local import MOST_WAITING
from dustplan.app.jobs.orders import JobError, Order, Runner
from dustplan.app.text.tables import Column, Table, whole
from dustplan.core.checks import Check, decisions_of, in_order, messages, notes_of
from dustplan.core.cleaning.plan import Plan
from dustplan.core.errors import InputError
from dustplan.core.simulation.risk import Risk
from dustplan.core.simulation.scenario_sites import scenario_checks, scenario_site, scenarios_of
from dustplan.core.site.model import Site
from dustplan.core.studies.plan import PLAN
from dustplan.core.types import Progress

ALL = "all"  # as the name of a scenario, this stands for every one that a site has
_MOST_AT_ONCE = MOST_WAITING // 2  # so that a batch never fills the runner's queue


@dataclass(frozen=True)
class Row:
    """One site under one scenario. Once it is planned, it has either a `best` plan or an `error`."""

    name: str
    scenario: str
    site: Site | None = None
    best: Plan | None = None
    risk: Risk | None = None
    checks: tuple[Check, ...] = ()
    error: str = ""


def rows_for(names: Sequence[str], scenarios: Sequence[str], load: Callable[[str], Site]) -> list[Row]:
    """Make an unplanned row for each site and scenario. A site that cannot be loaded gets one row, with its error."""
    rows = []
    for name in dict.fromkeys(names):
        try:
            site = load(name)
        except InputError as error:
            rows.append(Row(name, "", error=str(error)))
            continue
        site_scenarios = scenarios_of(site) if ALL in scenarios else scenarios
        rows += [Row(name, scenario, site) for scenario in dict.fromkeys(site_scenarios)]
    return rows


def _plan_row(row: Row, runner: Runner, again: bool, progress: Progress) -> Row:
    """Return the row with its best plan, or with the reason why it has none."""
    if row.site is None:
        return row
    try:
        progress(0, "")  # this raises if the batch has been interrupted
        order = Order.of(scenario_site(row.site, row.scenario), PLAN, again)
        runner.run(order, progress)
        simulation = runner.results.get(order.key)
        if simulation is None:
            raise JobError("The result was dropped before it could be read. Give the cache more room.")
        result = PLAN.result_from(order.site, simulation)
        checks = in_order([*result.checks, *scenario_checks(row.site, row.scenario)])
        return replace(row, best=result.best, risk=result.risk(result.best), checks=checks)
    except InputError as error:
        return replace(row, error=str(error))


def plan_rows(rows: Sequence[Row], runner: Runner, again: bool, progress: Progress) -> list[Row]:
    """Plan the rows side by side. One that fails does not stop the others. With `again`, cached plans are redone."""
    shares_done = [0.0] * len(rows)
    interrupted = Event()

    def plan_row_at(index: int) -> Row:
        def row_progress(share: float, _doing: str) -> None:
            if interrupted.is_set():
                raise JobError("The batch was interrupted.")
            shares_done[index] = share
            finished = shares_done.count(1)
            progress(sum(shares_done) / len(rows), f"{finished} of {len(rows)} plans")

        try:
            return _plan_row(rows[index], runner, again, row_progress)
        finally:
            shares_done[index] = 1

    with ThreadPoolExecutor(_MOST_AT_ONCE) as pool:
        try:
            return list(pool.map(plan_row_at, range(len(rows))))
        finally:
            interrupted.set()  # after Ctrl+C, this ends the jobs that the pool would otherwise wait for


_FIGURE_COLUMNS = (
    whole("Crews"),
    whole("Washes a year"),
    whole("Total cost a year"),
    whole("P50 cost a year"),
    whole("P90 cost a year"),
    whole("Cleaning cost a year"),
    whole("Soiling cost a year"),
    whole("Parking cost a year"),
    whole("Soiled output a year", "MWh"),
    whole("Water a year", "m³"),
)


def _figures(row: Row) -> list[float | None]:
    """List a row's values for `_FIGURE_COLUMNS`. They are all empty if it has no plan."""
    if row.best is None or row.risk is None:
        return [None] * len(_FIGURE_COLUMNS)
    return [
        row.best.crews,
        row.best.washes_per_year,
        row.best.total_cost,
        row.risk.p50,
        row.risk.p90,
        row.best.cleaning_cost,
        row.best.soiling_cost,
        row.best.parking_cost,
        row.best.energy_soiled_mwh,
        row.best.water_m3,
    ]


def as_table(rows: Sequence[Row]) -> Table:
    """Tabulate the planned rows. Each site has its own currency, so that is a column."""
    columns = (
        Column("Site"),
        Column("Scenario"),
        Column("Currency"),
        *_FIGURE_COLUMNS,
        Column("Output is"),
        Column("Notes"),
        Column("Check first"),
    )
    cells = []
    for row in rows:
        currency = row.site.currency if row.site else ""
        notes = row.error or " ".join(messages(notes_of(row.checks)))
        decisions = " ".join(messages(decisions_of(row.checks)))
        output_basis = row.site.plant.output_basis if row.site else ""
        cells.append((row.name, row.scenario, currency, *_figures(row), output_basis, notes, decisions))
    return Table("Plans", columns, cells)
