"""A real field, and how time and memory grow with a site."""

import multiprocessing
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import median

from benchmarks.measure import SHARED, Figure, mount_isa, once, peak_mb, seconds
from benchmarks.plain import PlainSimulation
from dustplan.app.jobs.choice import choose_runner
from dustplan.app.jobs.orders import Order, Runner
from dustplan.app.storage.workspace import SAMPLES
from dustplan.core import load_site, plan_study
from dustplan.core.site.model import Site
from dustplan.core.studies.plan import PLAN
from dustplan.core.types import silent


def woomera() -> Iterator[Figure]:
    """Time the surface of a real field in a measured year."""
    if not SHARED.is_dir():
        return
    site = load_site(SHARED / "sites/woomera")
    runs = [plan_study(site) for _ in range(6)][1:]
    each_ms = 1000 * median(run.simulation.surface_seconds for run in runs) / len(runs[0].plans)
    plain = PlainSimulation(site)
    plain_ms = 1000 * seconds(lambda: plain.electricity_mwh(36, 0), 1)
    yield Figure("Woomera, per plan and year", each_ms, "ms", plain_ms, "plain NumPy")
    yield Figure("… beside the peer", each_ms, "ms", 52, "HelioSoil 0.4, as reported: not from this run")


def _peak_mb(years: int) -> float:
    plan_study(mount_isa({"weather.years": years}))
    return peak_mb()


def growth() -> Iterator[Figure]:
    few, many = (seconds(lambda years=years: plan_study(mount_isa({"weather.years": years})), 3) for years in (10, 100))
    yield Figure("Mount Isa's plan study, 100 years", many, "s", 10 * few, "10 years, times ten")
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as fresh:
        few, many = fresh.map(_peak_mb, (10, 100))
    yield Figure("… its peak memory", many, "MB", few, "10 years")
    sites = [load_site(SAMPLES / "daggett", {"field.layout.heliostats": count}) for count in (5_000, 50_000)]
    few, many = (seconds(lambda site=site: plan_study(site), 1) for site in sites)
    yield Figure("Daggett's plan study, 50,000 heliostats", many, "s", 10 * few, "5,000 heliostats, times ten")


def _plan_small_heliostats(count: int) -> tuple[float, float]:
    """Plan Daggett's plant with so many heliostats of 8 m². Returns the seconds and the peak memory in MB."""
    small = {"field.heliostat_width_m": 3.2, "field.heliostat_height_m": 2.5, "field.mirror_area_m2": 8}
    site = load_site(SAMPLES / "daggett", small | {"field.layout": {"kind": "radial", "heliostats": count}})
    return once(lambda: plan_study(site).best), peak_mb()


def large_field() -> Iterator[Figure]:
    """Time a very large field, each size in a process that has yet to load the compiled kernels."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as fresh:
        (few_s, few_mb), (many_s, many_mb) = fresh.map(_plan_small_heliostats, (17_000, 170_000))
    yield Figure("A plan for 170,000 heliostats", many_s, "s", 10 * few_s, "17,000 heliostats, times ten")
    yield Figure("… its peak memory", many_mb, "MB", few_mb, "17,000 heliostats")


def _plan_as_the_dashboard_does(runner: Runner, site: Site) -> None:
    order = Order.of(site, PLAN)
    runner.run(order, silent)
    result = PLAN.result_from(site, runner.results.get(order.key))
    result.risk(result.best)


def edits() -> Iterator[Figure]:
    """Time a new plan after an edit that needs a new run, through a job of its own and the cache on the disk."""
    folders = {"Mount Isa": SAMPLES / "mount-isa", "Noor III": SAMPLES / "noor-3", "Woomera": SHARED / "sites/woomera"}
    if sys.platform == "linux":  # as in the dashboard. This process was spawned, and would hand that on
        multiprocessing.set_start_method("forkserver", force=True)
    with tempfile.TemporaryDirectory() as home:
        runner = choose_runner(Path(home), None, 1, 600)
        _plan_as_the_dashboard_does(runner, load_site(SAMPLES / "daggett"))  # starts what jobs are forked from
        for name, folder in folders.items():
            if not folder.is_dir():
                continue
            first_s = once(partial(_plan_as_the_dashboard_does, runner, load_site(folder)))
            edited = (load_site(folder, {"operation.stow_tilt_deg": tilt}) for tilt in range(60, 67))
            edit_s = median(once(partial(_plan_as_the_dashboard_does, runner, site)) for site in edited)
            yield Figure(f"{name}: a new plan after an edit of the stow", edit_s, "s", first_s, "its first plan")
