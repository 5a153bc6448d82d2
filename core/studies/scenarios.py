"""What if we ran it differently? Each scenario's own best plan, over the same weather years."""

from dataclasses import dataclass

from dustplan.core.cleaning.plan import Plan
from dustplan.core.errors import InputError
from dustplan.core.simulation.climate import Basis
from dustplan.core.simulation.heat_flows import EnergyFlows, energy_flows
from dustplan.core.simulation.pricing import price_plans
from dustplan.core.simulation.run import Simulation, simulate
from dustplan.core.simulation.scenario_sites import scenario_site, scenario_warnings, scenarios_of
from dustplan.core.simulation.setup import set_up
from dustplan.core.site.model import Site
from dustplan.core.site.scenarios import BASE
from dustplan.core.types import Progress, part_of, silent


@dataclass(frozen=True)
class Outcome:
    """`net_value` is a year's margin on the electricity that is made, less washing.

    A scenario can lower the cost of dust by making less electricity, and only this shows it.
    """

    best: Plan
    flows: EnergyFlows
    net_value: float


@dataclass(frozen=True)
class ScenarioResult:
    outcomes: dict[str, Outcome]  # the base first
    basis: Basis
    warnings: tuple[str, ...]

    @property
    def flows_are_current(self) -> bool:
        """False once new prices have moved a best plan away from the one whose energy was traced."""
        return all(own.flows.plan == (own.best.crews, own.best.washes_per_year) for own in self.outcomes.values())


@dataclass(frozen=True)
class ScenarioRuns:
    """The slow half of the study. `flows` are of the plans that were best at the prices of the time."""

    simulations: dict[str, Simulation]
    flows: dict[str, EnergyFlows]
    left_out: tuple[str, ...]


def simulate_scenarios(site: Site, *, progress: Progress = silent) -> ScenarioRuns:
    """The five standard scenarios and the site's own. One that cannot run is left out, with the reason."""
    setup = set_up(site, part_of(progress, 0, 0.2), any(own.wind_stow_m_s for own in site.scenarios))
    names, simulations, flows, left_out = list(scenarios_of(site)), {}, {}, []
    for number, name in enumerate(names):
        progress(0.2 + 0.8 * number / len(names), f"Simulating {name}")
        variant = setup.variant(scenario_site(site, name))
        try:
            simulation = simulate(variant)
            best = price_plans(variant.site, simulation).best
        except InputError as error:
            if name == BASE:
                raise
            left_out.append(f"{name} is left out. {error}")
            continue
        simulations[name], flows[name] = simulation, energy_flows(variant, best.crews, best.washes_per_year)
    return ScenarioRuns(simulations, flows, tuple(left_out))


def price_scenarios(site: Site, runs: ScenarioRuns) -> ScenarioResult:
    """Each scenario's best plan at the site's prices."""
    base = runs.simulations[BASE]
    outcomes, warnings = {}, [*base.warnings, *runs.left_out]
    for name, simulation in runs.simulations.items():
        result = price_plans(scenario_site(site, name), simulation)
        net_value = site.plant.margin_per_mwh * result.best.energy_soiled_mwh - result.best.cleaning_cost
        outcomes[name] = Outcome(result.best, runs.flows[name], net_value)
        warnings += [f"{name}: {text}" for text in result.warnings if text not in base.warnings]
        warnings += scenario_warnings(site, name)
    return ScenarioResult(outcomes, base.basis, tuple(warnings))


def scenario_study(site: Site, *, progress: Progress = silent) -> ScenarioResult:
    """The best plan under each way of running the site."""
    return price_scenarios(site, simulate_scenarios(site, progress=progress))
