"""The lower bound for one site: its years relaxed, and every fleet that could be the cheapest."""

import numpy as np

from dustplan.core.cleaning.costs import cleaning_cost, crew_costs
from dustplan.core.cleaning.forcing import Forcing
from dustplan.core.cleaning.plan import Plan
from dustplan.core.policies.bound import Fleet, lower_bound
from dustplan.core.policies.relaxation import RelaxedYear, relax
from dustplan.core.policies.scoring import shift_cost
from dustplan.core.policies.tuning import shifts_per_truck
from dustplan.core.simulation.setup import Setup
from dustplan.core.year import DAYS, MONTH_OF_DAY

_INTERVALS_FOLLOWED = 3  # a zone's age is followed for this many of the rota's intervals between washes
_LEAST_DAYS_FOLLOWED = 20


def _relaxed_years(setup: Setup, years: Forcing, rota: Plan) -> list[RelaxedYear]:
    """Relax each year around the power that the field absorbs under the rota."""
    ages = int(np.clip(_INTERVALS_FOLLOWED * DAYS / rota.washes_per_year, _LEAST_DAYS_FOLLOWED, DAYS))
    washes = setup.rota.washes(rota.crews, rota.washes_per_year)
    relaxed = []
    for index in range(len(years)):
        year = years[index]
        near_mw = setup.washed_year(year).sunlight(washes).absorbed_mw.mean(axis=1)
        relaxed.append(relax(setup.field, setup.plant, year, near_mw, setup.rota.by_day, ages))
    return relaxed


def _possible_fleets(setup: Setup, target: float) -> list[Fleet]:
    """List the fleets that could be the cheapest: those whose fixed cost alone is not above a real policy's cost."""
    crew = setup.site.crew
    working = setup.rota.working
    # A month's wages are a twelfth of the year's, spread over its working days.
    working_days_by_month = np.bincount(MONTH_OF_DAY, working)
    share_of_year = working / 12 / working_days_by_month[MONTH_OF_DAY]

    fleets = []
    for trucks in range(1, crew.max_crews + 1):
        idle_cost = cleaning_cost(crew, trucks, washed_m2=0)
        crews_at_work = np.arange(shifts_per_truck(setup) * trucks + 1)
        for permanent in range(trucks + 1):
            wages, upkeep = crew_costs(crew, setup.site.policy, crews_at_work, trucks, permanent)
            fleet = Fleet(idle_cost.total - idle_cost.wages, np.outer(share_of_year, wages + upkeep))
            fixed_cost = fleet.trucks_cost + fleet.wages[:, 0].sum()
            if fixed_cost <= target * (1 + 1e-9):
                fleets.append(fleet)
    return fleets


def cost_bound(setup: Setup, years: Forcing, rota: Plan, target: float) -> float:
    """Find a yearly cost that no policy with 1 to `crew.max_crews` trucks can beat, at the site's premiums.

    Parameters
    ----------
    setup : Setup
        The site, ready to simulate.
    years : Forcing
        The weather years to average over.
    rota : Plan
        The best fixed rota in those years. The bound is tightest for calendars like it.
    target : float
        The yearly cost of the cheapest real policy.

    Returns
    -------
    float
        The bound, in the site's currency a year.
    """
    return lower_bound(
        years=_relaxed_years(setup, years, rota),
        arrays=setup.plant.arrays,
        margin=setup.site.plant.margin_per_mwh,
        shift_cost=shift_cost(setup),
        working=setup.rota.working,
        fleets=_possible_fleets(setup, target),
        target=target,
    )
