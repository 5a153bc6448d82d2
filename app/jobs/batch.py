"""Many sites and scenarios, planned into one table."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from threading import Event

from dustplan.app.jobs.local import MOST_WAITING
from dustplan.app.jobs.orders import JobError, Order, Runner
from dustplan.app.text.tables import Column, Table, whole
from dustplan.core.cleaning.plan import Plan
from dustplan.core.errors import InputError
from dustplan.core.simulation.risk import Risk
from dustplan.core.simulation.scenario_sites import scenario_site, scenario_warnings, scenarios_of
from dustplan.core.site.model import Site
from dustplan.core.studies.plan import PLAN
from dustplan.core.types import Progress

ALL = "all"


@dataclass(frozen=True)
class Row:
    """It has a `best` plan, or an `error`."""

    name: str
    scenario: str
    site: Site | None = None
    best: Plan | None = None
    risk: Risk | None = None
    warnings: tuple[str, ...] = ()
    error: str = ""


def rows_for(names: Sequence[str], scenarios: Sequence[str], load: Callable[[str], Site]) -> list[Row]:
    rows = []
    for name in dict.fromkeys(names):
        try:
            site = load(name)
        except InputError as error:
            rows.append(Row(name, "", error=str(error)))
            continue
        rows += [Row(name, own, site) for own in dict.fromkeys(scenarios_of(site) if ALL in scenarios else scenarios)]
    return rows


def plan_rows(rows: Sequence[Row], runner: Runner, again: bool, progress: Progress) -> list[Row]:
    """A row that fails does not stop the others."""
    shares, given_up = [0.0] * len(rows), Event()

    def planned(number: int) -> Row:
        def tick(share: float, _: str) -> None:
            if given_up.is_set():
                raise JobError("The batch was interrupted.")
            shares[number] = share
            progress(sum(shares) / len(rows), f"{shares.count(1)} of {len(rows)} plans")

        row = rows[number]
        try:
            if row.site is None:
                return row
            tick(0, "")
            order = Order.of(scenario_site(row.site, row.scenario), PLAN, again)
            runner.run(order, tick)
            if (simulation := runner.results.get(order.key)) is None:
                raise JobError("The result was dropped before it could be read. Give the cache more room.")
            result = PLAN.result_from(order.site, simulation)
            warnings = (*result.warnings, *scenario_warnings(row.site, row.scenario))
            return replace(row, best=result.best, risk=result.risk(result.best), warnings=warnings)
        except InputError as error:
            return replace(row, error=str(error))
        finally:
            shares[number] = 1

    with ThreadPoolExecutor(MOST_WAITING // 2) as pool:
        try:
            return list(pool.map(planned, range(len(rows))))
        finally:
            given_up.set()


def as_table(rows: Sequence[Row]) -> Table:
    """Each site has its own currency, so that is a column."""
    costs = ("Total", "P50", "P90", "Cleaning", "Soiling", "Parking")
    columns = (
        *map(Column, ("Site", "Scenario", "Currency")),
        *(whole("Crews"), whole("Washes a year"), *(whole(f"{name} cost a year") for name in costs)),
        *(whole("Soiled output a year", "MWh"), whole("Water a year", "m³"), Column("Notes")),
    )
    cells = []
    for row in rows:
        figures: tuple[float | None, ...] = (None,) * 10
        if (best := row.best) and row.risk:
            figures = (
                *(best.crews, best.washes_per_year, best.total_cost, row.risk.p50, row.risk.p90, best.cleaning_cost),
                *(best.soiling_cost, best.parking_cost, best.energy_soiled_mwh, best.water_m3),
            )
        currency = row.site.currency if row.site else ""
        cells.append((row.name, row.scenario, currency, *figures, row.error or " ".join(row.warnings)))
    return Table("Plans", columns, cells)
