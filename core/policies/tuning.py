"""The years that policies are tuned on, and the candidates that are tried in them."""

import math
from typing import NamedTuple

import numpy as np

from dustplan.core.cleaning.costs import water_m3
from dustplan.core.cleaning.forcing import Forcing
from dustplan.core.cleaning.plan import Plan
from dustplan.core.cleaning.search import margin_on_lost_mwh
from dustplan.core.policies.blocks import Blocks
from dustplan.core.policies.hour_by_hour import WashedYear
from dustplan.core.policies.rules import Reactive, Seasonal, Staffing
from dustplan.core.policies.scoring import Policy, shift_cost
from dustplan.core.policies.seasons import cheapest_seasons, seasons_of, shifts_per_truck, with_lay_offs
from dustplan.core.policies.zone_days import climate_of, zone_days
from dustplan.core.simulation.climate import site_climate
from dustplan.core.simulation.setup import Setup
from dustplan.core.year import DAYS

TUNING_YEARS = 8
# What a reactive wash must be worth: as multiples of its fuel and water, and of what a wash is worth under the rota.
# The second kind serves where parking or a water limit makes a wash dearer than its fuel.
_COST_THRESHOLDS = (0.0, 0.5, 0.75, 1.0)
_ROTA_THRESHOLDS = (0.15, 0.3, 0.5, 0.75, 1.0)
# Multiples of the value of lost sunlight, for the seasonal policy: a full store takes some of it away.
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


def has_dust_to_spare(setup: Setup) -> bool:
    """Whether every second weather year can be set aside. A short dust record would repeat in both halves."""
    years = setup.forcing
    if len(years) == 1:
        return False
    if not setup.climate.model.needs:
        return True
    dust = setup.climate.weather.values["dust"]
    return {year.tobytes() for year in dust[::2]}.isdisjoint(year.tobytes() for year in dust[1::2])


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
    if site.weather.mode == "recorded" and has_dust_to_spare(setup):
        return YearSplit(years[1::2], years[::2], f"every second recorded year, {len(years) // 2} in all")
    mode = "normals" if site.weather.mode == "normals" else "synthetic"
    reseeded = site.varied({"weather.mode": mode, "weather.years": TUNING_YEARS, "weather.seed": site.weather.seed + 1})
    tuning = site_climate(reseeded).forcing()
    source = "normals" if mode == "normals" else "record"
    return YearSplit(tuning, years, f"{TUNING_YEARS} years generated from the {source}")


def _most_shifts(setup: Setup) -> float:
    """Count the shifts a year that the water limit allows, which may be infinite."""
    crew = setup.site.crew
    water_per_shift_m3 = water_m3(crew, setup.rota.shift_area_m2)
    if crew.water_limit_m3 and water_per_shift_m3:
        return crew.water_limit_m3 / water_per_shift_m3
    return np.inf


def candidate_policies(setup: Setup, blocks: Blocks, tuning: Forcing, rota: Plan) -> dict[str, list[Policy]]:
    """List the settings of each policy that are worth scoring.

    Parameters
    ----------
    setup : Setup
        The site, ready to simulate.
    blocks : Blocks
        What the policies choose between.
    tuning : Forcing
        The years to tune on.
    rota : Plan
        The best fixed rota that washes in those years. The candidates have its crews, one fewer or one more. A
        seasonal one may also have just the trucks that its crews need in two shifts, or be that rota itself, or
        keep its pace with the crews laid off in months that have few open days.

    Returns
    -------
    dict
        The candidates under the names "seasonal" and "reactive".
    """
    crew = setup.site.crew
    sunlight_value_per_mwh = max(margin_on_lost_mwh(setup.margins, rota), 0) * setup.plant.net_efficiency
    efficiency = crew.cleaning_efficiency
    most_shifts = _most_shifts(setup)
    years = [
        zone_days(WashedYear(blocks.field, setup.shift, year, efficiency), blocks.worth) for year in tuning.years()
    ]
    most_crews = crew.max_crews or math.inf
    crew_counts = [crews for crews in (rota.crews - 1, rota.crews, rota.crews + 1) if 1 <= crews <= most_crews]

    shifts_per_pass = setup.rota.shifts_per_pass
    steady_pace = min(rota.washes_per_year * shifts_per_pass, most_shifts) / tuning.open_days
    seasons = seasons_of(years, tuning.is_open, setup.plant.arrays)
    guesses = []
    for pace in sorted({steady_pace, *(min(crews, shifts_per_pass) for crews in crew_counts)}):
        guesses += with_lay_offs(setup, seasons, pace, most_shifts)
    fewest_trucks = math.ceil(rota.crews / shifts_per_truck(setup))
    for trucks in sorted({*crew_counts, fewest_trucks}):
        for factor in _VALUE_FACTORS:
            guesses.append(cheapest_seasons(setup, seasons, factor * sunlight_value_per_mwh, trucks, most_shifts))
    seasonal: list[Policy] = [Seasonal(Staffing.steady(rota.crews), (steady_pace,) * 12, most_shifts)]
    for guess in guesses:
        does_a_pass = seasons.open_days @ guess.shifts_per_day >= shifts_per_pass * (1 - 1e-9)
        if does_a_pass and guess not in seasonal:
            seasonal.append(guess)

    climate = climate_of(years)
    break_even_mwh = shift_cost(setup) * float(blocks.shifts.mean()) / max(sunlight_value_per_mwh, 1e-12)
    rota_worth_mwh = float(np.mean(climate.lost_mwh * climate.gain)) * (DAYS / rota.washes_per_year) ** 2 / 2
    thresholds_mwh = [multiple * break_even_mwh for multiple in _COST_THRESHOLDS]
    thresholds_mwh += [multiple * rota_worth_mwh for multiple in _ROTA_THRESHOLDS]
    reactive: list[Policy] = [
        Reactive(crews, threshold_mwh, climate, efficiency, most_shifts)
        for crews in crew_counts
        for threshold_mwh in thresholds_mwh
    ]
    return {"seasonal": seasonal, "reactive": reactive}
