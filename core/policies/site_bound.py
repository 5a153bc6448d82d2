"""The lower bound for one site: its years relaxed, and every fleet that could be the cheapest."""

import math

import numpy as np

from dustplan.core.cleaning.costs import cleaning_cost, crew_costs
from dustplan.core.cleaning.forcing import Forcing
from dustplan.core.cleaning.plan import Plan
from dustplan.core.policies.blocks import Blocks
from dustplan.core.policies.bound import Fleets, lower_bound
from dustplan.core.policies.hour_by_hour import WashedYear
from dustplan.core.policies.relaxation import RelaxedYear, relax
from dustplan.core.policies.rules import Seasonal, Staffing
from dustplan.core.policies.scoring import shift_cost
from dustplan.core.policies.seasons import shifts_per_truck
from dustplan.core.simulation.pricing import PlanResult
from dustplan.core.simulation.setup import Setup
from dustplan.core.year import DAYS

_INTERVALS_FOLLOWED = 3  # a block's age is followed for this many of the rota's intervals between washes
_LEAST_DAYS_FOLLOWED = 20


def _relaxed_years(setup: Setup, blocks: Blocks, years: Forcing, rota: Plan) -> list[RelaxedYear]:
    """Relax each year around the power that the field absorbs under the rota."""
    ages = int(np.clip(_INTERVALS_FOLLOWED * DAYS / rota.washes_per_year, _LEAST_DAYS_FOLLOWED, DAYS))
    pace = rota.washes_per_year * setup.rota.shifts_per_pass / years.open_days
    steady = Seasonal(Staffing.steady(rota.crews), (pace,) * 12)
    relaxed = []
    for year in years.years():
        washed_year = WashedYear(blocks.field, setup.shift, year, setup.site.crew.cleaning_efficiency)
        near_mw = washed_year.sunlight(steady.washes(blocks.shifts, year.is_open)).absorbed_mw.mean(axis=1, dtype=float)
        relaxed.append(relax(blocks.field, setup.plant, setup.margins, year, near_mw, setup.shift is not None, ages))
    return relaxed


def possible_fleets(setup: Setup, target: float) -> Fleets:
    """List the fleets that could be the cheapest: those whose fixed cost alone is not above a real policy's cost."""
    site = setup.site
    idle = cleaning_cost(site.crew, crews=1, washed_m2=0)
    truck_cost = idle.total - idle.wages
    # More trucks than wash every mirror in a day would have nothing to do.
    most_trucks = min(math.ceil(setup.rota.shifts_per_pass), site.crew.max_crews or math.inf)
    if truck_cost:
        most_trucks = min(most_trucks, target / truck_cost)
    trucks, permanent = np.tril_indices(int(most_trucks) + 1)

    wages, upkeep = crew_costs(site.crew, site.policy, at_work=np.array([1, 2]), trucks=1, permanent=0)
    one_shift_cost, two_shifts_cost = (wages + upkeep).tolist()
    fleets = Fleets(
        trucks=trucks,
        permanent=permanent,
        truck_cost=truck_cost,
        permanent_cost=idle.wages,
        seasonal_cost=one_shift_cost,
        second_shift_cost=two_shifts_cost - one_shift_cost if shifts_per_truck(setup) == 2 else None,
    )
    return fleets.only((trucks > 0) & (fleets.fixed_cost <= target))


def cost_bound(setup: Setup, blocks: Blocks, years: Forcing, rotas: PlanResult, target: float) -> float:
    """Find a yearly cost that no policy can beat at the site's premiums, with no truck or with any that are allowed.

    Parameters
    ----------
    setup
        The site, ready to simulate.
    blocks
        What the policies choose between.
    years
        The weather years to average over.
    rotas
        The fixed rotas in those years. The bound is tightest for calendars like the best that washes.
    target
        The yearly cost of the cheapest real policy.

    Returns
    -------
    float
        The bound, in the site's currency a year.
    """
    without_trucks = rotas.no_washing.total_cost
    fleets = possible_fleets(setup, target)
    if len(fleets.trucks) == 0:
        return min(without_trucks, target)
    with_trucks = lower_bound(
        years=_relaxed_years(setup, blocks, years, rotas.best_that_washes),
        arrays=setup.plant.arrays,
        block_shifts=blocks.shifts[: blocks.field.zones],
        shift_cost=shift_cost(setup),
        fleets=fleets,
        target=target,
    )
    bound = max(min(without_trucks, with_trucks), 0)
    return bound if setup.plant.values_all_hours_alike else min(bound, target)
