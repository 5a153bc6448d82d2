"""Is there anything cheaper than the rota? Policies tuned on some years and scored on others, and a bound on all."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from dustplan.core.cache import Cache
from dustplan.core.cleaning.forcing import Forcing
from dustplan.core.cleaning.plan import Plan
from dustplan.core.policies.scoring import FixedRota, Policy, Scored, score
from dustplan.core.policies.site_bound import cost_bound
from dustplan.core.policies.tuning import candidate_policies, split_years
from dustplan.core.printable import Printable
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

_ONE_YEAR_WARNING = (
    "With one recorded year, the years that the policies were tuned on share its dusty months. That flatters the "
    "seasonal policy most: another year's storms may come in other months."
)
_LEAST_SAVING = 1e-3  # of the cost, below which a policy is not worth the trouble


@dataclass(frozen=True, repr=False)
class PolicyResult(Printable):
    """Other ways to schedule the washing, beside the fixed rota. Every figure is for years that no tuning saw.

    Attributes
    ----------
    policies : dict of str to Scored
        The `"fixed"`, `"seasonal"` and `"reactive"` policies, each with its `plan` and its costs [currency a year].
        `"fixed"` is the best rota for the very years that are scored.
    recommended : str
        The name of the policy to follow.
    lower_bound : float
        A total cost that no policy can beat, even one that knows the weather in advance [currency a year].
    tuned_on : str
        The years that the policies were tuned on, in words.
    basis : Basis
        The weather and the soiling model that the result rests on.
    warnings : tuple of str
        What to know before relying on it.
    """

    policies: dict[str, Scored]
    recommended: str
    lower_bound: float
    tuned_on: str
    basis: Basis
    warnings: tuple[str, ...]

    def saving_share(self, cost: float) -> float:
        """The share of the fixed rota's total cost that is saved at this yearly cost."""
        rota_cost = self.policies["fixed"].plan.total_cost
        return 1 - cost / rota_cost if rota_cost else 0.0

    def summary(self) -> str:
        """The recommended policy, in one sentence."""
        cost = self.policies[self.recommended].plan.total_cost
        if self.recommended == "fixed":
            return f"No policy reliably beats the fixed rota, which costs {cost:,.0f} a year."
        saving = self.saving_share(cost)
        return f"The {self.recommended} policy costs {cost:,.0f} a year, {saving:.1%} less than the fixed rota."

    def to_frame(self) -> pd.DataFrame:
        """A row for each policy, indexed by its name."""
        rows = [
            scored.plan.to_row() | {"saving_share": self.saving_share(scored.plan.total_cost)}
            for scored in self.policies.values()
        ]
        return pd.DataFrame(rows, index=pd.Index(list(self.policies), name="policy"))


def _best_rota(setup: Setup, years: Forcing) -> Plan:
    return price_plans(setup.site, simulate(setup, forcing=years)).best


def _cheapest_candidate(setup: Setup, years: Forcing, candidates: Sequence[Policy]) -> tuple[Policy, float]:
    """Find the cheapest candidate in these years, and its cost. One that breaks the water limit costs infinity."""
    plans = [scored.plan for scored in score(setup, years, candidates)]
    costs = [plan.total_cost if plan.within_water_limit else np.inf for plan in plans]
    return candidates[int(np.argmin(costs))], min(costs)


def try_policies(site: PlanSite, progress: Progress, cache: Cache) -> PolicyResult:
    """Tune each policy on some years and score it on others. It is recommended only if it beats the rota in both."""
    setup = set_up(site, part_of(progress, 0, 0.1), cache)
    progress(0.1, "Making years to tune on")
    tuning_years, unseen_years, tuned_on = split_years(setup)
    tuning_rota = _best_rota(setup, tuning_years)
    rota = _best_rota(setup, unseen_years)

    policies: dict[str, Policy] = {"fixed": FixedRota(rota.crews, rota.washes_per_year)}
    won_in_tuning = []
    for step, (name, candidates) in enumerate(candidate_policies(setup, tuning_years, tuning_rota).items()):
        progress(0.25 + 0.2 * step, f"Tuning the {name} policy")
        policy, tuning_cost = _cheapest_candidate(setup, tuning_years, candidates)
        policies[name] = policy
        if tuning_cost < tuning_rota.total_cost:
            won_in_tuning.append(name)

    progress(0.65, "Scoring them on unseen years")
    scores = dict(zip(policies, score(setup, unseen_years, list(policies.values())), strict=True))
    scores["fixed"] = replace(scores["fixed"], plan=rota)
    costs = {name: scored.plan.total_cost for name, scored in scores.items()}
    won_in_both = [name for name in won_in_tuning if costs[name] < (1 - _LEAST_SAVING) * rota.total_cost]

    progress(0.75, "Bounding what any policy could save")
    bound = cost_bound(setup, unseen_years, rota, min(costs.values()))

    warnings = list(setup.warnings)
    if site.weather.mode == "recorded" and len(setup.forcing) == 1:
        warnings.append(_ONE_YEAR_WARNING)
    return PolicyResult(
        policies=scores,
        recommended=min(won_in_both, key=lambda name: costs[name], default="fixed"),
        lower_bound=max(bound, 0),
        tuned_on=tuned_on,
        basis=replace(setup.climate.basis, years=len(unseen_years)),
        warnings=tuple(warnings),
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
    """Find whether a seasonal or a reactive way of washing is cheaper than the best fixed rota.

    The seasonal policy washes the zones in turn, at a pace that is set month by month. The reactive policy takes, each
    day, the zones where a wash is worth most, and stays in when none pays.

    Parameters
    ----------
    site : Site
        A site with all that `plan_study` needs. Its `[policy]` table gives the premiums for seasonal staff and for a
        second shift.
    progress : callable, optional
        Called with the share of the work that is done, 0 to 1, and a few words on the current step.

    Returns
    -------
    PolicyResult
        Each policy's costs [currency a year], the one to follow, and a cost that no policy can beat.

    Raises
    ------
    InputError
        If the site lacks a key, has a file that cannot be used, or allows no plan.

    Notes
    -----
    The policies are tuned on some weather years and scored on others. One is recommended only if it beats the best
    rota in both, and by at least 0.1 % in the scored years. With a single recorded year the two sets share their
    dusty months, which flatters the seasonal policy.

    Examples
    --------
    >>> from dustplan.core import load_site, policy_study
    >>> result = policy_study(load_site("sample_sites/mount-isa", {"weather.years": 2}))
    >>> list(result.policies)
    ['fixed', 'seasonal', 'reactive']
    >>> result.lower_bound < result.policies[result.recommended].plan.total_cost
    True
    """
    return POLICIES.result_for(site, progress)
