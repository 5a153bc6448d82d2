"""A real field, and how time and memory grow with a site."""

import multiprocessing
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor

from benchmarks.measure import SHARED, Figure, mount_isa, peak_mb, seconds
from benchmarks.plain import PlainSimulation
from dustplan.app.storage.workspace import SAMPLES
from dustplan.core import load_site, plan_study


def woomera() -> Iterator[Figure]:
    if not SHARED.is_dir():
        return
    site = load_site(SHARED / "sites/woomera")
    runs = [plan_study(site).simulation for _ in range(6)][1:]
    each_ms = 1000 * sorted(run.surface_seconds for run in runs)[2] / runs[0].surface.soiled_mwh.size
    plain = PlainSimulation(site)
    yield Figure(
        "Woomera, per plan and year",
        each_ms,
        "ms",
        1000 * seconds(lambda: plain.electricity_mwh(3, 36, 0), 1),
        "plain NumPy",
    )
    yield Figure("… beside the peer", each_ms, "ms", 38, "HelioSoil 0.4, as reported: not from this run")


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
