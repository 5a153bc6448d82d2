"""Is there anything cheaper than the rota? Policies tuned on some years and scored on others, and a bound on all."""

from dataclasses import dataclass, replace

import numpy as np

from dustplan.core.cache import Cache
from dustplan.core.cleaning.forcing import Forcing
from dustplan.core.cleaning.plan import Plan
from dustplan.core.policies.scoring import FixedRota, Policy, Scored, score
from dustplan.core.policies.site_bound import cost_bound
from dustplan.core.policies.tuning import candidate_policies, split_years
from dustplan.core.simulation.climate import Basis
from dustplan.core.simulation.pricing import price_plans
from dustplan.core.simulation.run import simulate
from dustplan.core.simulation.setup import Setup, set_up
from dustplan.core.site.complete import PlanSite
from dustplan.core.site.fingerprint import PLAN_KEYS
from dustplan.core.site.model import Site
from dustplan.core.site.needs import PLAN_NEEDS
from dustplan.core.study import Study, unpriced
from dustplan.core.types import Progress, part_of, silent

_ONE_YEAR = (
    "With one recorded year, the years that the policies were tuned on share its dusty months. That flatters the "
    "seasonal policy most: another year's storms may come in other months."
)
_LEAST_SAVING = 1e-3  # of the cost, below which a policy is not worth the trouble


@dataclass(frozen=True)
class PolicyResult:
    """Every figure is for the scored years, which no tuning saw. `fixed` is the best rota for those very years."""

    policies: dict[str, Scored]
    recommended: str
    lower_bound: float
    tuned_on: str
    basis: Basis
    warnings: tuple[str, ...]

    def saving_share(self, cost: float) -> float:
        fixed = self.policies["fixed"].plan.total_cost
        return 1 - cost / fixed if fixed else 0.0


def _best_rota(setup: Setup, years: Forcing) -> Plan:
    return price_plans(setup.site, simulate(setup, forcing=years)).best


def try_policies(site: PlanSite, progress: Progress, cache: Cache) -> PolicyResult:
    """A policy is recommended only if it beats the best rota both in its tuning years and in the others."""
    setup = set_up(site, part_of(progress, 0, 0.1), cache)
    progress(0.1, "Making years to tune on")
    tuning, unseen, tuned_on = split_years(setup)
    tuned_rota, rota = _best_rota(setup, tuning), _best_rota(setup, unseen)
    chosen: dict[str, Policy] = {"fixed": FixedRota(rota.crews, rota.washes_per_year)}
    promising = []
    for step, (name, candidates) in enumerate(candidate_policies(setup, tuning, tuned_rota).items()):
        progress(0.25 + 0.2 * step, f"Tuning the {name} policy")
        costs = [
            own.plan.total_cost if own.plan.within_water_limit else np.inf for own in score(setup, tuning, candidates)
        ]
        chosen[name] = candidates[int(np.argmin(costs))]
        promising += [name] * bool(min(costs) < tuned_rota.total_cost)
    progress(0.65, "Scoring them on unseen years")
    scored = dict(zip(chosen, score(setup, unseen, list(chosen.values())), strict=True))
    scored["fixed"] = replace(scored["fixed"], plan=rota)
    winners = [name for name in promising if scored[name].plan.total_cost < (1 - _LEAST_SAVING) * rota.total_cost]
    progress(0.75, "Bounding what any policy could save")
    bound = cost_bound(setup, unseen, rota, min(own.plan.total_cost for own in scored.values()))
    warnings = (*setup.warnings, *[_ONE_YEAR] * (site.weather.mode == "recorded" and len(setup.forcing) == 1))
    recommended = min(winners, key=lambda name: scored[name].plan.total_cost, default="fixed")
    return PolicyResult(
        scored, recommended, max(bound, 0), tuned_on, replace(setup.climate.basis, years=len(unseen)), warnings
    )


POLICIES = Study(
    name="policies",
    title="Trying other policies",
    needs=PLAN_NEEDS,
    depends_on=PLAN_KEYS.plus("policy").with_prices(),  # the policies are tuned to the prices
    run=try_policies,
    price=unpriced,
)


def policy_study(site: Site, *, progress: Progress = silent) -> PolicyResult:
    """Policies beside the fixed rota."""
    return POLICIES.result_for(site, progress)
