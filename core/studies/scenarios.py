"""What if we ran it differently? Each scenario's own best plan, over the same weather years."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Generic, TypeVar

from dustplan.core.cache import Cache, MemoryCache
from dustplan.core.cleaning.plan import Plan
from dustplan.core.errors import InputError
from dustplan.core.simulation.climate import Basis
from dustplan.core.simulation.heat_flows import EnergyFlows, energy_flows
from dustplan.core.simulation.pricing import price_plans
from dustplan.core.simulation.run import Simulation, simulate
from dustplan.core.simulation.scenario_sites import scenario_site, scenario_warnings, scenarios_of
from dustplan.core.simulation.setup import Setup, set_up
from dustplan.core.site.complete import PlanSite
from dustplan.core.site.fingerprint import PLAN_KEYS, digest
from dustplan.core.site.model import Site
from dustplan.core.site.needs import PLAN_NEEDS
from dustplan.core.site.scenarios import BASE
from dustplan.core.study import Study, unpriced
from dustplan.core.types import Progress, part_of, silent


@dataclass(frozen=True)
class Outcome:
    """`net_value` is a year's margin on the electricity that is made, less washing.

    A scenario can lower the cost of dust by making less electricity, and only this shows it.
    """

    best: Plan
    net_value: float


@dataclass(frozen=True)
class TracedOutcome(Outcome):
    """An outcome, and where the heat goes under its best plan."""

    flows: EnergyFlows


SomeOutcome = TypeVar("SomeOutcome", bound=Outcome, covariant=True)


@dataclass(frozen=True)
class ScenarioResult(Generic[SomeOutcome]):
    outcomes: Mapping[str, SomeOutcome]  # the base first
    basis: Basis
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class ScenarioRuns:
    """The slow half of the study."""

    simulations: dict[str, Simulation]
    left_out: tuple[str, ...]


def _shared_setup(site: PlanSite, progress: Progress, cache: Cache) -> Setup:
    """One set-up for all the scenarios, so that they meet the same weather."""
    needs_wind = any(scenario.wind_stow_m_s for scenario in site.scenarios)
    return set_up(site, progress, cache, wind_stow=needs_wind)


def simulate_scenarios(site: PlanSite, progress: Progress, cache: Cache) -> ScenarioRuns:
    """Simulate the five standard scenarios and the site's own. One that cannot run is left out, with the reason."""
    setup = _shared_setup(site, part_of(progress, 0, 0.2), cache)
    names = list(scenarios_of(site))
    simulations = {}
    left_out = []
    for number, name in enumerate(names):
        progress(0.2 + 0.8 * number / len(names), f"Simulating {name}")
        try:
            simulations[name] = simulate(setup.variant(scenario_site(site, name)))
        except InputError as error:
            if name == BASE:
                raise
            left_out.append(f"{name} is left out. {error}")
    return ScenarioRuns(simulations, tuple(left_out))


def price_scenarios(site: PlanSite, runs: ScenarioRuns) -> ScenarioResult[Outcome]:
    """Each scenario's best plan at the site's prices."""
    base = runs.simulations[BASE]
    outcomes, warnings = {}, [*base.warnings, *runs.left_out]
    for name, simulation in runs.simulations.items():
        try:
            result = price_plans(scenario_site(site, name), simulation)
        except InputError as error:
            if name == BASE:
                raise
            warnings.append(f"{name} is left out. {error}")
            continue
        net_value = site.plant.margin_per_mwh * result.best.energy_soiled_mwh - result.best.cleaning_cost
        outcomes[name] = Outcome(result.best, net_value)
        warnings += [f"{name}: {text}" for text in result.warnings if text not in base.warnings]
        warnings += scenario_warnings(site, name)
    return ScenarioResult(outcomes, base.basis, tuple(warnings))


SCENARIOS = Study(
    name="scenarios",
    title="Comparing the scenarios",
    needs=PLAN_NEEDS,
    depends_on=PLAN_KEYS.plus("scenarios"),
    run=simulate_scenarios,
    price=price_scenarios,
)


def trace_heat(site: PlanSite, progress: Progress, cache: Cache) -> dict[str, EnergyFlows]:
    """Follow each scenario's best plan hour by hour. New prices that move no best plan find the flows in the cache."""
    outcomes = SCENARIOS.result_for(site, part_of(progress, 0, 0.3), cache).outcomes
    best_plans = {name: (outcome.best.crews, outcome.best.washes_per_year) for name, outcome in outcomes.items()}

    def trace() -> dict[str, EnergyFlows]:
        setup = _shared_setup(site, part_of(progress, 0.3, 0.5), cache)
        flows = {}
        for number, (name, (crews, washes_per_year)) in enumerate(best_plans.items()):
            progress(0.5 + 0.5 * number / len(best_plans), f"Tracing {name}")
            flows[name] = energy_flows(setup.variant(scenario_site(site, name)), crews, washes_per_year)
        return flows

    return cache.get_or_compute(digest(["heat", SCENARIOS.cache_key(site), best_plans]), trace)


HEAT_FLOWS = Study(
    name="heat",
    title="Tracing the heat",
    needs=PLAN_NEEDS,
    depends_on=PLAN_KEYS.plus("scenarios", "currency").with_prices(),
    run=trace_heat,
    price=unpriced,
)


def scenario_study(site: Site, *, progress: Progress = silent) -> ScenarioResult[TracedOutcome]:
    """The best plan under each way of running the site."""
    cache = MemoryCache()
    result = SCENARIOS.result_for(site, part_of(progress, 0, 0.7), cache)
    flows = HEAT_FLOWS.result_for(site, part_of(progress, 0.7, 1), cache)
    outcomes = {
        name: TracedOutcome(outcome.best, outcome.net_value, flows[name]) for name, outcome in result.outcomes.items()
    }
    return ScenarioResult(outcomes, result.basis, result.warnings)
