"""What moves the cost? Each input a step down and a step up, with the best plan found afresh each time."""

from dataclasses import dataclass, replace

import numpy as np

from dustplan.core.cache import Cache
from dustplan.core.checks import Check, Checked
from dustplan.core.cleaning.plan import Plan
from dustplan.core.errors import InputError
from dustplan.core.plant.prices import Margins
from dustplan.core.simulation.climate import Basis
from dustplan.core.simulation.prices import site_margins
from dustplan.core.simulation.pricing import PlanResult, price_plans
from dustplan.core.simulation.run import Simulation, simulate, with_frost
from dustplan.core.simulation.setup import set_up
from dustplan.core.site.complete import PlanSite
from dustplan.core.site.fingerprint import PLAN_KEYS
from dustplan.core.site.needs import PLAN_NEEDS
from dustplan.core.study import Study
from dustplan.core.types import FloatArray, IntArray, Progress, part_of

STEP = 0.3  # each input is moved by this share, down and up
_STEP_FACTORS = (1 - STEP, 1 + STEP)
MAP_FACTORS = np.geomspace(1 / 3, 3, 41)
_SIMULATED_RATE_FACTORS = (1 / 3, *_STEP_FACTORS, 2.0, 3.0)  # the map's other rates are interpolated

# The inputs that are varied, each with its key. Only a new cleaning efficiency needs a new simulation.
SOILING_RATE = "soiling rate"
_EFFICIENCY = "cleaning efficiency"
_PRICE_KEY = "plant.price_scale"
_KEY_OF_INPUT = {
    "electricity price": _PRICE_KEY,
    "wages": "crew.salary_per_year",
    "fuel price": "crew.fuel_price_per_l",
    "washing speed": "crew.area_per_hour_m2",
    _EFFICIENCY: "crew.cleaning_efficiency",
}


@dataclass(frozen=True)
class Swing:
    """The best plan with one input a step down and a step up.

    Attributes
    ----------
    name : str
        The input, in words.
    factors : tuple of float
        What the input was multiplied by, down and up. A step stops short where the input meets its limit.
    plans : tuple of Plan or None
        The best plan at each factor, or None where there is no plan.
    """

    name: str
    factors: tuple[float, float]
    plans: tuple[Plan | None, Plan | None]


@dataclass(frozen=True)
class Sensitivity(Checked):
    """How the best plan and its cost move with the inputs.

    Attributes
    ----------
    best : Plan
        The best plan at the site's own inputs.
    swings : tuple of Swing
        One for each input, with the widest swing in total cost first.
    factors : numpy.ndarray
        The multiples along each side of `best_crews`, from a third to three.
    best_crews : numpy.ndarray
        The best number of crews, by factor on the electricity price and then by factor on the soiling rate.
    basis : Basis
        The weather and the soiling model that the result rests on.
    checks : tuple of Check
        What to know before relying on it.
    """

    best: Plan
    swings: tuple[Swing, ...]
    factors: FloatArray
    best_crews: IntArray
    basis: Basis
    checks: tuple[Check, ...]


@dataclass(frozen=True)
class SensitivityRuns:
    """The slow half of the study. `varied` is by the factor on the cleaning efficiency."""

    base: Simulation
    varied: dict[float, Simulation]


def _stepped(site: PlanSite, key: str, factor: float, least_factor: float = 0) -> tuple[PlanSite, float]:
    """Move one key as far towards `factor` as it can go. Returns the changed site and the factor reached."""
    value = site.value(key)
    highest = 1 if key == "crew.cleaning_efficiency" else np.inf
    moved = float(min(value * max(factor, least_factor), highest))
    factor_reached = moved / value if value else factor
    return site.varied({key: moved}), factor_reached


def _least_price_factor(margins: Margins) -> float:
    """Find the factor on the prices at which their mean just pays the O&M cost, or 1 if it does not even now."""
    if margins.mean_per_mwh <= 0:
        return 1.0
    return margins.om_cost_per_mwh / margins.mean_price_per_mwh


def _best_at(site: PlanSite, runs: SensitivityRuns, name: str, factor: float) -> tuple[Plan | None, float]:
    """Move one input. Returns the best plan, or None if there is no plan, and the factor reached."""
    if name == SOILING_RATE:
        return replace(price_plans(site, runs.base).priced, rate_factor=factor).cheapest(), factor
    key = _KEY_OF_INPUT[name]
    least_factor = _least_price_factor(site_margins(site, runs.base.prices.shape)) if key == _PRICE_KEY else 0
    stepped_site, factor_reached = _stepped(site, key, factor, least_factor)
    simulation = runs.varied[factor] if name == _EFFICIENCY else runs.base
    try:
        return price_plans(stepped_site, simulation).best, factor_reached
    except InputError:  # the crews that are allowed may be too slow to get round the field
        return None, factor_reached


def _swing(site: PlanSite, runs: SensitivityRuns, name: str) -> Swing:
    down, up = _STEP_FACTORS
    low_plan, low_factor = _best_at(site, runs, name, down)
    high_plan, high_factor = _best_at(site, runs, name, up)
    return Swing(name, factors=(low_factor, high_factor), plans=(low_plan, high_plan))


def _width(swing: Swing, best: Plan) -> float:
    """How far apart the swing's two total costs are. A side with no plan counts as not having moved."""
    return float(np.ptp([(plan or best).total_cost for plan in swing.plans]))


def _crew_map(result: PlanResult) -> IntArray:
    """Find the best number of crews at each electricity price (rows) and soiling rate (columns)."""
    priced = result.priced
    margins = priced.margins
    cleaning_costs = np.where(priced.allowed, priced.leanest_cleaning_cost, np.inf)
    lost_mwh = np.array([priced.mean_lost_mwh_by_level(factor) for factor in MAP_FACTORS])  # rates × levels × washes
    rows = []
    for factor in np.maximum(MAP_FACTORS, _least_price_factor(margins)):
        scaled = replace(margins, price_per_factor=factor * margins.price_per_factor)
        best_washes = np.argmin(cleaning_costs + scaled.by_level @ lost_mwh, axis=1)
        rows.append(priced.fewest_crews[best_washes])
    return np.array(rows)


def simulate_sensitivity(site: PlanSite, progress: Progress, cache: Cache) -> SensitivityRuns:
    """Do the slow half: simulate every plan at other soiling rates and cleaning efficiencies."""
    setup = set_up(site, part_of(progress, 0, 0.5), cache)
    base = with_frost(simulate(setup, _SIMULATED_RATE_FACTORS, part_of(progress, 0.5, 0.8)), setup)
    progress(0.8, f"Varying the {_EFFICIENCY}")
    varied = {}
    for factor in _STEP_FACTORS:
        stepped_site, _ = _stepped(site, _KEY_OF_INPUT[_EFFICIENCY], factor)
        varied[factor] = simulate(setup.variant(stepped_site))
    return SensitivityRuns(base, varied)


def price_sensitivity(site: PlanSite, runs: SensitivityRuns) -> Sensitivity:
    """Do the quick half: move six inputs by 30 % each way, and map the best crews over soiling rate and price."""
    result = price_plans(site, runs.base)
    swings = [_swing(site, runs, name) for name in (SOILING_RATE, *_KEY_OF_INPUT)]
    swings.sort(key=lambda swing: -_width(swing, result.best))
    return Sensitivity(
        best=result.best,
        swings=tuple(swings),
        factors=MAP_FACTORS,
        best_crews=_crew_map(result),
        basis=runs.base.basis,
        checks=result.checks,
    )


SENSITIVITY = Study(
    name="sensitivity",
    title="Varying the inputs",
    needs=PLAN_NEEDS,
    depends_on=PLAN_KEYS,
    run=simulate_sensitivity,
    price=price_sensitivity,
)
