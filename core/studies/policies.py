"""Is there anything cheaper than the rota? Policies tuned on some years and scored on others, and a bound on all."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from dustplan.core.cache import Cache
from dustplan.core.checks import Check, Checked, decision, in_order, note
from dustplan.core.cleaning.forcing import Forcing
from dustplan.core.policies.blocks import Blocks, cut_blocks
from dustplan.core.policies.savings import (
    LEAST_SAVING,
    MONTHS_LATER,
    Savings,
    recommend,
    saving_share,
    why_not,
    with_later_dust,
)
from dustplan.core.policies.scoring import Policy, Scored, score, scored_rota
from dustplan.core.policies.site_bound import cost_bound
from dustplan.core.policies.tuning import candidate_policies, has_dust_to_spare, split_years
from dustplan.core.printable import Printable
from dustplan.core.simulation.climate import Basis
from dustplan.core.simulation.plan_checks import checks_of_plan
from dustplan.core.simulation.pricing import PlanResult, price_plans
from dustplan.core.simulation.run import simulate, with_frost
from dustplan.core.simulation.setup import Setup, set_up
from dustplan.core.site.complete import PlanSite
from dustplan.core.site.fingerprint import PLAN_KEYS
from dustplan.core.site.model import Site
from dustplan.core.site.needs import PLAN_NEEDS
from dustplan.core.study import Study, unpriced
from dustplan.core.types import Progress, part_of, silent
from dustplan.core.words import count, money, percent

_ONE_YEAR_NOTE = (
    "With so short a record, the years that the policies were tuned on share its dusty months. That flatters the "
    "seasonal policy most: another year's storms may come in other months."
)
_ESTIMATED_BOUND_NOTE = (
    "What a MWh of heat earns here depends on the hour in which it is used. So the cost that no policy can beat takes "
    "each hour's heat at its worth under the best rota. That is a close estimate of the floor, and not a proof."
)
_A_TENTH = 0.1
_LEAST_SHOWN = 5e-4  # a smaller saving is written as 0.0 %


@dataclass(frozen=True, repr=False)
class PolicyResult(Checked, Printable):
    """Other ways to schedule the washing, beside the fixed rota. Every cost is for years other than the tuning years.

    Attributes
    ----------
    policies : dict of str to Scored
        The `"fixed"`, `"seasonal"` and `"reactive"` policies, each with its `plan` and its costs [currency a year].
        `"fixed"` is the best rota for the very years that are scored, and may be no washing.
    savings : dict of str to Savings
        What `"seasonal"` and `"reactive"` save against the best rota, also with the dust 3, 6 and 9 months later.
    recommended : str
        The name of the policy to follow.
    lower_bound : float
        A total cost that no policy can beat, even one that knows the weather in advance [currency a year].
    currency : str
        The site's.
    tuned_on : str
        The years that the policies were tuned on, in words.
    is_tuned_on_scored_record : bool
        Whether those years were generated from the very record that is scored, which flatters the policies.
    basis : Basis
        The weather and the soiling model that the result rests on.
    checks : tuple of Check
        What to know before relying on it, with the plan's own. `warnings` has their messages.
    """

    policies: dict[str, Scored]
    savings: dict[str, Savings]
    recommended: str
    lower_bound: float
    currency: str
    tuned_on: str
    is_tuned_on_scored_record: bool
    basis: Basis
    checks: tuple[Check, ...]

    def saving_share(self, cost: float) -> float:
        """The share of the fixed rota's total cost that is saved at this yearly cost."""
        return saving_share(cost, self.policies["fixed"].plan.total_cost)

    def saving_range(self, name: str) -> tuple[float, float]:
        """The least and the greatest share that a policy saves, whenever in the year the dust comes."""
        if name == "fixed":
            return 0.0, 0.0
        return self.savings[name].worst, self.savings[name].best

    @property
    def baseline(self) -> str:
        """What the policies are set against, in words."""
        return "the fixed rota" if self.policies["fixed"].plan.crews else "not washing at all"

    def passed_over(self) -> str:
        """Say why each policy that looks cheaper than the recommended one is not it, or return "" if none does."""
        to_beat = self.saving_share(self.policies[self.recommended].plan.total_cost) + _LEAST_SHOWN
        return " ".join(why_not(name, saving) for name, saving in self.savings.items() if saving.unshifted > to_beat)

    def other_fleet(self) -> str:
        """Say what fleet the recommended policy needs, or return "" if it is the rota's."""
        needed = self.policies[self.recommended].staffing
        rota = self.policies["fixed"].staffing
        if (needed.trucks, needed.by_month) == (rota.trucks, rota.by_month):
            return ""
        if not rota.trucks:
            return f"It needs {needed.in_words()}."
        return f"It needs {needed.in_words()}, where the rota has {rota.trucks:,} of each."

    def about_tuning(self) -> str:
        """Say what the policies were tuned on and scored on, and whether the two are apart."""
        tuned = f"Each policy was tuned on {self.tuned_on}"
        if self.is_tuned_on_scored_record:
            years = count(self.basis.years, "year")
            return f"{tuned}, and scored on that same record ({years}). So this is no independent test."
        return f"{tuned}, and scored on {count(self.basis.years, 'other year')}."

    def summary(self) -> str:
        """The recommended policy, and why not another that looks cheaper."""
        cost = f"{self.policies[self.recommended].plan.total_cost:,.0f} {self.currency} a year"
        if self.recommended == "fixed":
            answer = f"No policy reliably beats {self.baseline}, which costs {cost}."
        else:
            saving = self.savings[self.recommended]
            answer = (
                f"The {self.recommended} policy costs {cost}, {percent(saving.unshifted)} less than {self.baseline}. "
                f"It saves at least {percent(saving.worst)} if the dust comes in another season."
            )
        return " ".join(filter(None, [answer, self.other_fleet(), self.passed_over()]))

    def to_frame(self) -> pd.DataFrame:
        """A row for each policy, indexed by its name. `worst_saving` is the low end of its `saving_range`."""
        rows = []
        for name, scored in self.policies.items():
            worst, _ = self.saving_range(name)
            share = self.saving_share(scored.plan.total_cost)
            rows.append(scored.plan.to_row() | {"saving_share": share, "worst_saving": worst})
        return pd.DataFrame(rows, index=pd.Index(list(self.policies), name="policy"))


def _rotas(setup: Setup, years: Forcing) -> PlanResult:
    return price_plans(setup.site, simulate(setup, forcing=years))


def _cheapest_candidate(
    setup: Setup, blocks: Blocks, years: Forcing, candidates: Sequence[Policy]
) -> tuple[Policy, float]:
    """Find the cheapest candidate in these years, and its cost."""
    costs = [scored.plan.total_cost for scored in score(setup, blocks, years, candidates, least_starts=4)]
    return candidates[int(np.argmin(costs))], min(costs)


def _savings_against(rotas: PlanResult, scores: Mapping[str, Scored]) -> dict[str, float]:
    return {name: saving_share(scored.plan.total_cost, rotas.best.total_cost) for name, scored in scores.items()}


def _is_tuned_on_scored_record(setup: Setup) -> bool:
    return setup.site.weather.mode == "recorded" and not has_dust_to_spare(setup)


def _season_checks(setup: Setup, scores: Mapping[str, Scored], savings: Savings, recommended: str) -> list[Check]:
    """Say what the seasonal policy rests on, and what a plant that is sure of its dusty season gives up without it."""
    site = setup.site
    if _is_tuned_on_scored_record(setup):
        return [note(_ONE_YEAR_NOTE)]
    cost = scores[recommended].plan.total_cost
    given_up = cost - scores["seasonal"].plan.total_cost
    if savings.in_tuning <= 0 or given_up <= LEAST_SAVING * cost:
        return []
    message = (
        "The recommendation allows for the dust coming in other months. If you are sure that it comes in the same "
        f"months every year, the seasonal policy costs {money(given_up, site.currency)} a year less."
    )
    return [decision(message) if given_up > _A_TENTH * cost else note(message)]


def _reactive_note(setup: Setup, blocks: Blocks) -> Check:
    """Say what the reactive policy's saving takes, and whether the site's zones are fine enough for it."""
    message = (
        f"The reactive policy is assumed to know, each morning, how dirty each of {len(blocks.shifts):,} parts of the "
        "plant is. With fewer or older readings it saves less."
    )
    if setup.rota.zones >= len(blocks.shifts):
        return note(message)
    zones = count(setup.rota.zones, "zone")
    return note(f"{message} The log and the work order tell only {zones} apart.", "field.zones")


def try_policies(site: PlanSite, progress: Progress, cache: Cache) -> PolicyResult:
    """Tune each policy on some years, and score it on others with their dust in each of four seasons."""
    setup = set_up(site, part_of(progress, 0, 0.1), cache)
    plans = price_plans(site, with_frost(simulate(setup), setup))
    blocks = cut_blocks(setup)
    progress(0.15, "Making years to tune on")
    tuning_years, unseen_years, tuned_on = split_years(setup)
    tuning_rotas = _rotas(setup, tuning_years)

    policies = {}
    in_tuning = {}
    candidates = candidate_policies(setup, blocks, tuning_years, tuning_rotas.best_that_washes)
    for step, name in enumerate(candidates):
        progress(0.25 + 0.15 * step, f"Tuning the {name} policy")
        policies[name], tuning_cost = _cheapest_candidate(setup, blocks, tuning_years, candidates[name])
        in_tuning[name] = saving_share(tuning_cost, tuning_rotas.best.total_cost)

    def scores_in(years: Forcing) -> dict[str, Scored]:
        return dict(zip(policies, score(setup, blocks, years, list(policies.values())), strict=True))

    progress(0.55, "Scoring them on the site's years")
    rotas = plans if unseen_years is setup.forcing else _rotas(setup, unseen_years)
    scores = {"fixed": scored_rota(rotas, unseen_years)} | scores_in(unseen_years)
    shares = {0: _savings_against(rotas, scores)}
    for step, months in enumerate(MONTHS_LATER):
        progress(0.6 + 0.05 * step, f"Scoring them with the dust {months} months later")
        later = with_later_dust(unseen_years, months)
        shares[months] = _savings_against(_rotas(setup, later), scores_in(later))
    savings = {name: Savings({months: shares[months][name] for months in shares}, in_tuning[name]) for name in policies}
    recommended = recommend(savings)

    progress(0.75, "Bounding what any policy could save")
    least_cost = min(scored.plan.total_cost for scored in scores.values())
    checks = [
        *plans.checks,
        *checks_of_plan(site, scores[recommended].plan),
        *_season_checks(setup, scores, savings["seasonal"], recommended),
    ]
    if not setup.plant.values_all_hours_alike:
        checks.append(note(_ESTIMATED_BOUND_NOTE))
    if recommended == "reactive":
        checks.append(_reactive_note(setup, blocks))
    return PolicyResult(
        policies=scores,
        savings=savings,
        recommended=recommended,
        lower_bound=cost_bound(setup, blocks, unseen_years, rotas, least_cost),
        currency=site.currency,
        tuned_on=tuned_on,
        is_tuned_on_scored_record=_is_tuned_on_scored_record(setup),
        basis=replace(setup.climate.basis, years=len(unseen_years)),
        checks=in_order(checks),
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

    The seasonal policy washes the field in turn, at a pace that is set month by month. The reactive policy takes, each
    day, the places where a wash is worth most, and stays in when none pays.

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
    The policies are tuned on some weather years and scored on others. They are then scored again with the dust 3, 6
    and 9 months later, each time against the best rota for that weather. The one whose worst saving is the greatest is
    recommended, if that is at least 0.5 % and it beat the rota in tuning too.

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
