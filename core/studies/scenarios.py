"""What if we ran it differently? Each scenario's own best plan, over the same weather years."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Generic, TypeVar

import pandas as pd

from dustplan.core.cache import Cache, MemoryCache
from dustplan.core.checks import Check, Checked, in_order, note
from dustplan.core.cleaning.plan import Plan
from dustplan.core.errors import InputError
from dustplan.core.printable import Printable
from dustplan.core.simulation.climate import Basis
from dustplan.core.simulation.heat_flows import EnergyFlows, energy_flows
from dustplan.core.simulation.pricing import price_plans
from dustplan.core.simulation.run import Simulation, simulate, with_frost
from dustplan.core.simulation.scenario_sites import is_a_way_to_run, scenario_checks, scenario_site, scenarios_of
from dustplan.core.simulation.setup import Setup, set_up
from dustplan.core.site.complete import PlanSite
from dustplan.core.site.fingerprint import PLAN_KEYS, SiteKeys, digest
from dustplan.core.site.model import Site
from dustplan.core.site.needs import PLAN_NEEDS
from dustplan.core.site.scenarios import BASE
from dustplan.core.study import Study, unpriced
from dustplan.core.types import Progress, part_of, silent


@dataclass(frozen=True)
class Outcome:
    """A scenario under its own best plan.

    Attributes
    ----------
    best : Plan
        The scenario's cheapest plan.
    net_value : float
        The margin on the electricity that is made, less washing [currency a year]. A scenario can lower the cost of
        dust by making less electricity, and only this shows it.
    is_a_way_to_run : bool
        Whether it changes only what a plant can choose, and not its prices, its climate or its build.
    """

    best: Plan
    net_value: float
    is_a_way_to_run: bool


@dataclass(frozen=True)
class TracedOutcome(Outcome):
    """An outcome, and where the heat goes under its best plan.

    Attributes
    ----------
    flows : EnergyFlows
        The heat that is used, and that is lost in each way [MWh a year].
    """

    flows: EnergyFlows


SomeOutcome = TypeVar("SomeOutcome", bound=Outcome, covariant=True)


@dataclass(frozen=True, repr=False)
class ScenarioResult(Checked, Printable, Generic[SomeOutcome]):
    """The best plan under each way of running a site.

    Attributes
    ----------
    outcomes : mapping of str to Outcome
        Each scenario's `best` plan and `net_value` [currency a year], by name. `"base"`, the site as it is, is first.
    basis : Basis
        The weather and the soiling model that the result rests on.
    checks : tuple of Check
        What to know before relying on it, and why any scenario is left out.
    currency : str
        The site's currency.
    """

    outcomes: Mapping[str, SomeOutcome]
    basis: Basis
    checks: tuple[Check, ...]
    currency: str

    @property
    def ways_to_run(self) -> dict[str, SomeOutcome]:
        """The outcomes that can be ranked by their net value, the base among them."""
        return {name: outcome for name, outcome in self.outcomes.items() if outcome.is_a_way_to_run}

    def summary(self) -> str:
        """The way to run the site with the highest net value, in one sentence."""
        best_name = max(self.ways_to_run, key=lambda name: self.outcomes[name].net_value)
        if best_name == BASE:
            return "No scenario earns more than the site does with its own settings."
        gain = self.outcomes[best_name].net_value - self.outcomes[BASE].net_value
        return (
            f"The scenario that earns most is {best_name}, with {gain:,.0f} {self.currency} a year more than the base."
        )

    def to_frame(self) -> pd.DataFrame:
        """A row for each scenario's best plan, indexed by the scenario's name."""
        rows = [outcome.best.to_row() | {"net_value": outcome.net_value} for outcome in self.outcomes.values()]
        return pd.DataFrame(rows, index=pd.Index(list(self.outcomes), name="scenario"))


@dataclass(frozen=True)
class ScenarioRuns:
    """The slow half of the study: the `simulations` by scenario, and a warning for each that is `left_out`."""

    simulations: dict[str, Simulation]
    left_out: tuple[str, ...]


def _shared_setup(site: PlanSite, progress: Progress, cache: Cache) -> Setup:
    """Make one set-up for all the scenarios, so that they meet the same weather."""
    needs_wind = any(scenario.wind_stow_m_s for scenario in site.scenarios)
    return set_up(site, progress, cache, wind_stow=needs_wind)


def _site_under(site: PlanSite, name: str) -> PlanSite:
    return PLAN_NEEDS.check(scenario_site(site, name), "scenarios")


def _setup_under(shared: Setup, name: str, cache: Cache) -> Setup:
    """Set one scenario up. With `set` it may have other weather or another field, so it cannot use the shared one."""
    site = _site_under(shared.site, name)
    if scenarios_of(shared.site)[name].set:
        return set_up(site, cache=cache)
    return shared.variant(site)


def simulate_scenarios(site: PlanSite, progress: Progress, cache: Cache) -> ScenarioRuns:
    """Simulate the standard scenarios and the site's own. One that cannot run is left out, with the reason."""
    setup = _shared_setup(site, part_of(progress, 0, 0.2), cache)
    names = list(scenarios_of(site))
    simulations = {}
    left_out = []
    for number, name in enumerate(names):
        progress(0.2 + 0.8 * number / len(names), f"Simulating {name}")
        try:
            simulations[name] = simulate(_setup_under(setup, name, cache))
        except InputError as error:
            if name == BASE:
                raise
            left_out.append(f"{name} is left out. {error}")
    simulations[BASE] = with_frost(simulations[BASE], setup)
    return ScenarioRuns(simulations, tuple(left_out))


def _about_scenario(name: str, checks: Sequence[Check], earlier: Sequence[Check]) -> list[Check]:
    """Say a plan's checks of one scenario. Where an earlier decision is settled at the same key, a note will do."""
    keys_raised = {check.key for check in earlier if check.level == "decision" and check.key}
    return [(note(check.message, check.key) if check.key in keys_raised else check).about(name) for check in checks]


def price_scenarios(site: PlanSite, runs: ScenarioRuns) -> ScenarioResult[Outcome]:
    """Do the quick half: find each scenario's best plan at the site's prices."""
    base = runs.simulations[BASE]
    outcomes = {}
    checks = [note(reason) for reason in runs.left_out]
    for name, simulation in runs.simulations.items():
        try:
            result = price_plans(_site_under(site, name), simulation)
        except InputError as error:
            if name == BASE:
                raise
            checks.append(note(f"{name} is left out. {error}"))
            continue
        outcomes[name] = Outcome(result.best, result.best.net_value, is_a_way_to_run(scenarios_of(site)[name]))
        if name == BASE:
            checks += result.checks
        else:
            of_its_inputs = [check for check in simulation.checks if check not in base.checks]
            checks += _about_scenario(name, [*result.plan_checks(result.best), *of_its_inputs], checks)
        checks += scenario_checks(site, name)
    return ScenarioResult(outcomes, base.basis, in_order(checks), site.currency)


@dataclass(frozen=True)
class _ScenarioKeys:
    """These keys of the site, and of each scenario with a `set`, which may use files that the site itself does not."""

    keys: SiteKeys

    def fingerprint(self, site: Site) -> str:
        fingerprints = [self.keys.fingerprint(site)]
        for scenario in site.scenarios:
            if scenario.set:
                with suppress(InputError):  # the study leaves it out
                    fingerprints.append(self.keys.fingerprint(scenario_site(site, scenario.name)))
        return digest(fingerprints)


_KEYS = PLAN_KEYS.plus("scenarios")
SCENARIOS = Study(
    name="scenarios",
    title="Comparing the scenarios",
    needs=PLAN_NEEDS,
    depends_on=_ScenarioKeys(_KEYS),
    run=simulate_scenarios,
    price=price_scenarios,
)


def _sets_hourly_prices(site: Site) -> bool:
    return any("plant.price_by_hour" in scenario.changes for scenario in site.scenarios)


def trace_heat(site: PlanSite, progress: Progress, cache: Cache) -> dict[str, EnergyFlows]:
    """Follow each scenario's best plan hour by hour. New prices that move no best plan find the flows in the cache."""
    outcomes = SCENARIOS.result_for(site, part_of(progress, 0, 0.3), cache).outcomes
    best_plans = {name: (outcome.best.crews, outcome.best.washes_per_year) for name, outcome in outcomes.items()}

    def trace() -> dict[str, EnergyFlows]:
        setup = _shared_setup(site, part_of(progress, 0.3, 0.5), cache)
        flows = {}
        for number, (name, (crews, washes_per_year)) in enumerate(best_plans.items()):
            progress(0.5 + 0.5 * number / len(best_plans), f"Tracing {name}")
            flows[name] = energy_flows(_setup_under(setup, name, cache), crews, washes_per_year)
        return flows

    # Under dispatch by price, the prices also say in which hours the block stands still.
    keys = _KEYS.with_prices() if site.plant.has_hourly_prices or _sets_hourly_prices(site) else _KEYS.with_fleet()
    fingerprint = _ScenarioKeys(keys).fingerprint(site)
    return cache.get_or_compute(digest(["heat", fingerprint, best_plans]), trace)


HEAT_FLOWS = Study(
    name="heat",
    title="Tracing the heat",
    needs=PLAN_NEEDS,
    depends_on=_ScenarioKeys(_KEYS.plus("currency").with_prices()),
    run=trace_heat,
    price=unpriced,
)


def scenario_study(site: Site, *, progress: Progress = silent) -> ScenarioResult[TracedOutcome]:
    """Find the best plan under each way of running a site, over the same weather years.

    Every site has five scenarios: `base`, `horizontal-stow`, `face-down-stow`, `night-dispatch` and `day-cleaning`.
    Troughs have `turned-down-stow` in place of facing down. Hourly prices add `price-dispatch`, or
    `continuous-dispatch` at a site that already follows them. Those of its own `[[scenarios]]` come last.

    Parameters
    ----------
    site : Site
        A site with all that `plan_study` needs.
    progress : callable, optional
        Called with the share of the work that is done, 0 to 1, and a few words on the current step.

    Returns
    -------
    ScenarioResult
        Each scenario's `best` plan, its `net_value` [currency a year] and the `flows` of its heat [MWh a year]. A
        scenario that cannot run is left out, with the reason in `warnings`.

    Raises
    ------
    InputError
        If the site lacks a key, has a file that cannot be used, or allows no plan with its own settings.

    Notes
    -----
    Compare scenarios by their net value, not by their plans' total cost: a scenario can lower the cost of dust by
    making less electricity.

    Examples
    --------
    >>> from dustplan.core import load_site, scenario_study
    >>> outcomes = scenario_study(load_site("sample_sites/mount-isa", {"weather.years": 2})).outcomes
    >>> outcomes["base"].best.crews, outcomes["horizontal-stow"].best.crews
    (2, 3)
    >>> outcomes["night-dispatch"].net_value < outcomes["base"].net_value
    True
    """
    cache = MemoryCache()
    result = SCENARIOS.result_for(site, part_of(progress, 0, 0.7), cache)
    flows = HEAT_FLOWS.result_for(site, part_of(progress, 0.7, 1), cache)
    outcomes = {
        name: TracedOutcome(outcome.best, outcome.net_value, outcome.is_a_way_to_run, flows[name])
        for name, outcome in result.outcomes.items()
    }
    return ScenarioResult(outcomes, result.basis, result.checks, result.currency)
