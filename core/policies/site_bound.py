"""The lower bound for one site: its years relaxed, and every fleet that could be the cheapest."""

import numpy as np

from dustplan.core.cleaning.costs import cleaning_cost, crew_costs
from dustplan.core.cleaning.forcing import Forcing
from dustplan.core.cleaning.plan import Plan
from dustplan.core.policies.bound import Fleet, lower_bound, relax
from dustplan.core.policies.scoring import shift_cost
from dustplan.core.policies.tuning import shifts_per_truck
from dustplan.core.simulation.setup import Setup
from dustplan.core.year import DAYS, MONTH_OF_DAY


def cost_bound(setup: Setup, years: Forcing, rota: Plan, target: float) -> float:
    """For any policy with 1 to `max_crews` trucks, at the site's premiums."""
    crew, working, relaxed = setup.site.crew, setup.rota.working, []
    ages, washes = (
        int(np.clip(3 * DAYS / rota.washes_per_year, 20, DAYS)),
        setup.rota.washes(rota.crews, rota.washes_per_year),
    )
    for year in range(len(years)):
        near_mw = setup.washed_year(years[year]).sunlight(washes).absorbed_mw.mean(axis=1)
        relaxed.append(relax(setup.field, setup.plant, years[year], near_mw, setup.rota.by_day, ages))
    year_share = working / 12 / np.bincount(MONTH_OF_DAY, working)[MONTH_OF_DAY]
    fleets = []
    for trucks in range(1, crew.max_crews + 1):
        owned, crews = cleaning_cost(crew, trucks, 0), np.arange(shifts_per_truck(setup) * trucks + 1)
        for permanent in range(trucks + 1):
            fleet = Fleet(
                owned.total - owned.wages,
                np.outer(year_share, np.add(*crew_costs(crew, setup.site.policy, crews, trucks, permanent))),
            )
            # One whose fixed cost alone is above a real policy's cannot be the cheapest.
            fleets += [fleet] * bool(fleet.trucks_cost + fleet.wages[:, 0].sum() <= target * (1 + 1e-9))
    return lower_bound(
        relaxed, setup.plant.arrays, setup.site.plant.margin_per_mwh, shift_cost(setup), working, fleets, target
    )
