"""What do we do today? The cost of the plant's present crews and washes, and what the best plan saves against it."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from dustplan.core.checks import Check, decision
from dustplan.core.cleaning.plan import Plan
from dustplan.core.cleaning.search import PricedSurface
from dustplan.core.soiling.uncertainty import Uncertainty
from dustplan.core.words import count

P10_AND_P90 = np.array([NormalDist().inv_cdf(0.1), NormalDist().inv_cdf(0.9)])  # in standard deviations


@dataclass(frozen=True)
class Today:
    """The plant's present practice. Money is a year's, in the site's currency.

    Attributes
    ----------
    plan : Plan
        Its crews and washes, costed like any other plan.
    saving : float
        What the best plan costs less. It is negative only where today's practice breaks a limit of the site.
    saving_range : tuple of float
        The least and the most of that over the soiling rates from P10 to P90, with both plans kept as they are.
    is_complete : bool
        Whether the site gives both the crews and the washes. If not, the other is the cheapest that goes with it.
    """

    plan: Plan
    saving: float
    saving_range: tuple[float, float]
    is_complete: bool


def _impossible(priced: PricedSurface) -> str:
    """Say why the crews and washes that the site gives cannot both be true, or return "" if they can."""
    crews = priced.crew.fleet
    washes = priced.crew.washes_per_year
    if washes is not None and washes > priced.surface.most_washes:
        return (
            f"Crews can wash on only {priced.surface.most_washes} days a year, so the whole field cannot be "
            f"washed {washes} times."
        )
    if crews is None or washes is None or washes <= priced.rota.most_washes(crews):
        return ""
    if crews == 0:
        return f"With no crew, the field cannot be washed {count(washes, 'time')} a year."
    needed_m2_h = priced.crew.area_per_hour_m2 * washes / priced.rota.capacity(crews)
    return (
        f"At {priced.crew.area_per_hour_m2:,.0f} m² an hour and these shifts, {count(crews, 'crew')} can wash the "
        f"field at most {count(priced.rota.most_washes(crews), 'time')} a year, not {washes}. That would "
        f"take {needed_m2_h:,.0f} m² an hour."
    )


def today_checks(priced: PricedSurface) -> list[Check]:
    """Say so if today's practice cannot be costed, which also puts the best plan's washing speed in doubt."""
    reason = _impossible(priced)
    if not reason:
        return []
    message = f"Today's practice is not costed. {reason} Check today's figures, and the washing speed and shifts."
    return [decision(message, "crew.washes_per_year")]


def _present_plan(priced: PricedSurface) -> Plan | None:
    crews = priced.crew.fleet
    washes = priced.crew.washes_per_year
    if washes is not None:
        return priced.plan(priced.rota.fewest_crews(washes) if crews is None else crews, washes)
    if crews is not None:
        return priced.cheapest_with(crews) or priced.plan(crews, 0)
    return None


def today_of(priced: PricedSurface, uncertainty: Uncertainty) -> Today | None:
    """Cost `crew.fleet` and `crew.washes_per_year`, and set the best plan against them.

    The site's limits do not apply to them. The result is None if the site gives neither, or if they are impossible.

    Examples
    --------
    >>> from dustplan.core import load_site, plan_study
    >>> changes = {"weather.years": 2, "crew.fleet": 4, "crew.washes_per_year": 40}
    >>> plan_study(load_site("sample_sites/mount-isa", changes)).today.saving > 0
    True
    """
    plan = None if _impossible(priced) else _present_plan(priced)
    if plan is None:
        return None
    best = priced.cheapest()
    saving = plan.total_cost - best.total_cost
    savings = [saving]
    for factor in uncertainty.factor(P10_AND_P90):
        lost = priced.lost_revenue_at(factor).mean(axis=0)
        on_washing = plan.cleaning_cost - best.cleaning_cost
        savings.append(float(on_washing + lost[plan.washes_per_year] - lost[best.washes_per_year]))
    is_complete = priced.crew.fleet is not None and priced.crew.washes_per_year is not None
    return Today(plan, saving, (min(savings), max(savings)), is_complete)
