"""What moves the cost? Each input a step down and a step up, with the best plan found afresh each time."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from dustplan.core.cache import Cache
from dustplan.core.cleaning.plan import Plan
from dustplan.core.errors import InputError
from dustplan.core.simulation.climate import Basis
from dustplan.core.simulation.pricing import PlanResult, price_plans
from dustplan.core.simulation.run import Simulation, simulate
from dustplan.core.simulation.setup import set_up
from dustplan.core.site.complete import PlanSite
from dustplan.core.site.fingerprint import PLAN_KEYS
from dustplan.core.site.needs import PLAN_NEEDS
from dustplan.core.study import Study
from dustplan.core.types import FloatArray, IntArray, Progress, part_of

STEP = 0.3
SOILING_RATE = "soiling rate"
_PRICES = {
    "electricity price": "plant.price_per_mwh",
    "wages": "crew.salary_per_year",
    "fuel price": "crew.fuel_price_per_l",
}
_WORK = {"washing speed": "crew.area_per_hour_m2", "cleaning efficiency": "crew.cleaning_efficiency"}
MAP_FACTORS = np.geomspace(1 / 3, 3, 41)
_FACTORS = (1 - STEP, 1 + STEP)
_RATES_RUN = (1 / 3, *_FACTORS, 2.0, 3.0)


@dataclass(frozen=True)
class Swing:
    """The best plan with one input multiplied by each of `factors`. None where there is no plan."""

    name: str
    factors: tuple[float, float]
    plans: tuple[Plan | None, Plan | None]


@dataclass(frozen=True)
class Sensitivity:
    best: Plan
    swings: tuple[Swing, ...]  # the widest first
    factors: FloatArray
    best_crews: IntArray  # by factor on the electricity price, then by factor on the soiling rate
    basis: Basis
    warnings: tuple[str, ...]


def _stepped(site: PlanSite, key: str, factor: float) -> tuple[PlanSite, float]:
    """The site with one key moved as far towards `factor` as it can go, and the factor reached."""
    value = site.value(key)
    low = site.plant.om_cost_per_mwh if key == "plant.price_per_mwh" else 0
    moved = float(np.clip(value * factor, low, 1 if key == "crew.cleaning_efficiency" else np.inf))
    return site.varied({key: moved}), moved / value if value else factor


@dataclass(frozen=True)
class SensitivityRuns:
    """The slow half of the study. `varied` is by input and factor, and lacks those for which there is no plan."""

    base: Simulation
    varied: dict[tuple[str, float], Simulation]


def _best_at(site: PlanSite, runs: SensitivityRuns, name: str, factor: float) -> tuple[float, Plan | None]:
    if name == SOILING_RATE:
        surface = replace(runs.base.surface, soiled_mwh=runs.base.soiled_mwh(factor))
        return factor, price_plans(site, replace(runs.base, surface=surface)).best
    simulation = runs.base if name in _PRICES else runs.varied.get((name, factor))
    site, reached = _stepped(site, (_PRICES | _WORK)[name], factor)
    return reached, price_plans(site, simulation).best if simulation else None


def _crew_map(result: PlanResult) -> IntArray:
    simulation, plant = result.simulation, result.site.plant
    washing = np.array([plan.cleaning_cost if plan.within_water_limit else np.inf for plan in result.plans])
    soiled_mwh = np.array([simulation.soiled_mwh(factor).mean(axis=0) for factor in MAP_FACTORS])
    margins = np.maximum(MAP_FACTORS * (plant.margin_per_mwh + plant.om_cost_per_mwh) - plant.om_cost_per_mwh, 0)
    return np.array([simulation.surface.crews[np.argmin(washing - margin * soiled_mwh, axis=1)] for margin in margins])


def simulate_sensitivity(site: PlanSite, progress: Progress, cache: Cache) -> SensitivityRuns:
    """Every plan at other soiling rates, washing speeds and cleaning efficiencies."""
    setup = set_up(site, part_of(progress, 0, 0.15), cache)
    runs = SensitivityRuns(simulate(setup, _RATES_RUN, part_of(progress, 0.15, 0.6)).without_days(), {})
    cases = [(name, factor) for name in _WORK for factor in _FACTORS]
    for number, (name, factor) in enumerate(cases):
        progress(0.6 + 0.4 * number / len(cases), f"Varying the {name}")
        with suppress(InputError):  # slower crews may not get round the field
            runs.varied[name, factor] = simulate(setup.variant(_stepped(site, _WORK[name], factor)[0])).without_days()
    return runs


def price_sensitivity(site: PlanSite, runs: SensitivityRuns) -> Sensitivity:
    """Six inputs moved by 30 % each way, and the best number of crews over soiling rate and electricity price."""
    result, swings = price_plans(site, runs.base), []
    for name in (SOILING_RATE, *_PRICES, *_WORK):
        low, high = (_best_at(site, runs, name, factor) for factor in _FACTORS)
        swings.append(Swing(name, (low[0], high[0]), (low[1], high[1])))
    swings.sort(key=lambda swing: -np.ptp([(plan or result.best).total_cost for plan in swing.plans]))
    return Sensitivity(result.best, tuple(swings), MAP_FACTORS, _crew_map(result), runs.base.basis, result.warnings)


SENSITIVITY = Study(
    name="sensitivity",
    title="Varying the inputs",
    needs=PLAN_NEEDS,
    depends_on=PLAN_KEYS,
    run=simulate_sensitivity,
    price=price_sensitivity,
)
