"""The years that policies are tuned on, and the candidates that are tried in them."""

import math
from typing import NamedTuple

import numpy as np

from dustplan.core.cleaning.costs import crew_costs, water_m3
from dustplan.core.cleaning.forcing import Forcing
from dustplan.core.cleaning.plan import Plan
from dustplan.core.policies.rules import Reactive, Seasonal, Staffing, crews_for, plan_seasons
from dustplan.core.policies.scoring import Policy, shift_cost
from dustplan.core.policies.zone_days import ZoneDays, climate_of, zone_days
from dustplan.core.simulation.climate import site_climate
from dustplan.core.simulation.setup import Setup
from dustplan.core.year import MONTH_OF_DAY

TUNING_YEARS = 8
# What a reactive wash must be worth, as multiples of the cost of a shift.
_THRESHOLDS = (0.0, 0.5, 0.75, 1.0, 1.35, 1.8, 2.6, 4.0)
# Multiples of the value of lost sunlight, for the seasonal policy: rain and a full store take some of it away.
_VALUE_FACTORS = (0.3, 0.5, 0.75, 1.0, 1.3)


class YearSplit(NamedTuple):
    """Two sets of weather years that have no year in common.

    Attributes
    ----------
    tuning : Forcing
        The years to tune on.
    unseen : Forcing
        The years to score on.
    tuned_on : str
        The tuning years, in words.
    """

    tuning: Forcing
    unseen: Forcing
    tuned_on: str


def split_years(setup: Setup) -> YearSplit:
    """Choose the years to tune policies on, and the years to score them on.

    Several recorded years are dealt out in turn. Otherwise the site's own years are all for scoring, and the tuning
    years are generated with another seed.

    Parameters
    ----------
    setup : Setup
        The site, ready to simulate.

    Returns
    -------
    YearSplit
    """
    site = setup.site
    years = setup.forcing
    if site.weather.mode == "recorded" and len(years) > 1:
        return YearSplit(years[1::2], years[::2], f"every second recorded year, {len(years) // 2} in all")
    if site.weather.mode == "normals":
        mode = "normals"
        source = "normals"
    else:
        mode = "synthetic"
        source = "record"
    reseeded = site.varied({"weather.mode": mode, "weather.years": TUNING_YEARS, "weather.seed": site.weather.seed + 1})
    tuning = site_climate(reseeded).forcing()
    return YearSplit(tuning, years, f"{TUNING_YEARS} other years, generated from the {source}")


def shifts_per_truck(setup: Setup) -> int:
    """Count the shifts that a truck can work in a day: two, if both fit and no mirror is parked for them."""
    two_shifts_fit = setup.site.crew.washing_hours_per_shift <= 12
    return 2 if two_shifts_fit and not setup.shift else 1


def _most_shifts(setup: Setup) -> float:
    """Count the shifts a year that the water limit allows, which may be infinite."""
    crew = setup.site.crew
    water_per_shift_m3 = water_m3(crew, setup.mirror_area_m2 / setup.rota.zones)
    if crew.water_limit_m3 and water_per_shift_m3:
        return crew.water_limit_m3 / water_per_shift_m3
    return np.inf


def _best_seasonal(setup: Setup, climate: ZoneDays, value_per_mwh: float, trucks: int) -> Seasonal:
    """Find the cheapest paces and permanent crews for these trucks, then slow them to the water limit."""
    rota = setup.rota
    crews_at_work = np.arange(shifts_per_truck(setup) * trucks + 1)
    paces_by_permanent = {}
    cost_by_permanent = {}
    for permanent in range(trucks + 1):
        wages, upkeep = crew_costs(setup.site.crew, setup.site.policy, crews_at_work, trucks, permanent)
        monthly_wages = (wages + upkeep) / 12
        paces, cost = plan_seasons(climate, rota.zones, rota.working, value_per_mwh, shift_cost(setup), monthly_wages)
        paces_by_permanent[permanent] = paces
        cost_by_permanent[permanent] = cost
    best_permanent = min(cost_by_permanent, key=lambda permanent: cost_by_permanent[permanent])
    best_paces = paces_by_permanent[best_permanent]

    yearly_shifts = float(best_paces[MONTH_OF_DAY] @ rota.working)
    allowed_paces = best_paces * min(_most_shifts(setup) / yearly_shifts, 1.0)
    staffing = Staffing(trucks, best_permanent, by_month=tuple(crews_for(allowed_paces).tolist()))
    return Seasonal(staffing, tuple(allowed_paces.tolist()))


def candidate_policies(setup: Setup, tuning: Forcing, rota: Plan) -> dict[str, list[Policy]]:
    """List the settings of each policy that are worth scoring.

    Parameters
    ----------
    setup : Setup
        The site, ready to simulate.
    tuning : Forcing
        The years to tune on.
    rota : Plan
        The best fixed rota in those years. The candidates have its crews, one fewer or one more. A seasonal one may
        also have just the trucks that its crews need in two shifts.

    Returns
    -------
    dict
        The candidates under the names "seasonal" and "reactive".
    """
    crew = setup.site.crew
    sunlight_value_per_mwh = setup.site.plant.margin_per_mwh * setup.plant.efficiency
    climate = climate_of([zone_days(setup.washed_year(tuning[year])) for year in range(len(tuning))])
    crew_counts = [crews for crews in (rota.crews - 1, rota.crews, rota.crews + 1) if 1 <= crews <= crew.max_crews]

    fewest_trucks = math.ceil(rota.crews / shifts_per_truck(setup))
    seasonal: list[Policy] = []
    for trucks in sorted({*crew_counts, fewest_trucks}):
        for factor in _VALUE_FACTORS:
            candidate = _best_seasonal(setup, climate, factor * sunlight_value_per_mwh, trucks)
            if candidate not in seasonal:
                seasonal.append(candidate)

    break_even_mwh = shift_cost(setup) / max(sunlight_value_per_mwh, 1e-12)
    reactive: list[Policy] = [
        Reactive(crews, threshold * break_even_mwh, climate, crew.cleaning_efficiency, _most_shifts(setup))
        for crews in crew_counts
        for threshold in _THRESHOLDS
    ]
    return {"seasonal": seasonal, "reactive": reactive}
