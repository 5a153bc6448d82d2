"""The surface against the plain simulation's mean over start days, on random small plants."""

import tempfile
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np

from benchmarks.validation.rows import Row, bounded, stated
from dustplan.core import plan_study
from dustplan.core.cleaning.plan import Plan
from dustplan.core.simulation.pricing import PlanResult
from dustplan.core.studies.plan import PLAN
from tests.made_up import cold_weather_table, random_plant_with_closed_days, small_site
from tests.oracles.plain_simulation import PlainPlant

_PLANTS = 100


def _random_plans() -> Iterator[PlanResult]:
    """Plan each random plant. Its weather file lasts until the last has been taken."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        cold_weather_table().to_csv(folder / "cold.csv", index=False)
        for seed in range(_PLANTS):
            yield plan_study(small_site(folder, random_plant_with_closed_days(np.random.default_rng(seed))))


def _error_percent(plain: PlainPlant, plan: Plan) -> float:
    year = plain.run(plan.washes_per_year)
    plain_cost = plan.cleaning_cost + plain.site.plant.price_per_mwh * (year.clean_mwh - year.soiled_mwh)
    return 100 * abs(plan.total_cost / plain_cost - 1)


def accuracy() -> Iterator[Row]:
    """Compare each plant's best plan, the two extremes of the plans near it, and a single wash a year."""
    near_errors: dict[str, list[float]] = {"night": [], "day": []}
    dirty_errors = []
    for result in _random_plans():
        plain = PlainPlant(result.site)
        near = [plan for plan in result.plans if plan.total_cost <= 1.5 * result.best.total_cost]
        near.sort(key=lambda plan: plan.washes_per_year)
        for plan in {result.best, *near[:1], *near[-1:]}:
            near_errors[result.site.operation.cleaning].append(_error_percent(plain, plan))
        if result.plans[0].beyond_loss_law:
            dirty_errors.append(_error_percent(plain, result.plans[0]))
    for cleaning, errors in near_errors.items():
        what = f"Plans that cost within half of the best, {cleaning} cleaning: the worst of {len(errors)}, %"
        beyond = sum(error > 1 for error in errors)
        why = f"The median is {np.median(errors):.2f}, and {beyond} are beyond 1."
        yield bounded(what, "", max(errors), high=1, why=why)
    what = f"One wash a year, where it is marked as rough: the worst of {len(dirty_errors)}, %"
    yield stated(what, max(dirty_errors), f"The median is {np.median(dirty_errors):.2f}.")


def steps_in_speed() -> Iterator[Row]:
    """Raise each plant's washing speed 1 % at a time, from 4 to 80 m² an hour, and follow the best plan's cost."""
    changes_percent = []
    dearer = 0
    for result in _random_plans():
        speeds = (result.site.varied({"crew.area_per_hour_m2": 4 * 1.01**step}) for step in range(300))
        best_plans = [PLAN.result_from(site, result.simulation).best for site in speeds]
        for slower, faster in pairwise(best_plans):
            if faster.total_cost > slower.total_cost * (1 + 1e-9):
                dearer += 1
            if min(slower.washes_per_year, faster.washes_per_year) >= 12:
                changes_percent.append(100 * abs(slower.total_cost / faster.total_cost - 1))
    yield bounded("Steps of 1 % in speed at which the faster crew costs more", "", dearer, high=0)
    what = f"… the most that one moves the best cost, of {len(changes_percent):,} with monthly washes or more, %"
    beyond = sum(change > 3 for change in changes_percent)
    why = f"{beyond} are beyond 3, where a fully used fleet gains or loses a whole wash."
    yield bounded(what, "", max(changes_percent), high=3, why=why)
