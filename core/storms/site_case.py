"""The inputs of the storm formula, from a site's `[storms]` and its best plan."""

import numpy as np

from dustplan.core.simulation.pricing import price_plans
from dustplan.core.simulation.run import Simulation
from dustplan.core.site.complete import PlanSite
from dustplan.core.storms.formula import HOURS_PER_WEEK, StormCase, UsableSun
from dustplan.core.year import HOURS


def _value_or(value: float | None, default: float) -> float:
    """Take the default only for a key that is left out: 0 is a value."""
    return default if value is None else value


def site_case(site: PlanSite, simulation: Simulation, sun: UsableSun) -> StormCase:
    """Build the case that `[storms]` describes. What it leaves out comes from the site and its best plan.

    Parameters
    ----------
    site
        Gives `[storms]`, the crew and the prices.
    simulation
        The energy of every plan, from which the best is found.
    sun
        The site's DNI, weighted by the field's efficiency.

    Returns
    -------
    StormCase
        The case by calendar hours, not as published.
    """
    storms = site.storms
    crew = site.crew
    best = price_plans(site, simulation).best

    fleet_h_per_year = best.washes_per_year * simulation.mirror_area_m2 / crew.area_per_hour_m2
    truck_h_per_week = fleet_h_per_year / best.crews * HOURS_PER_WEEK / HOURS
    cost_per_hour = (best.cleaning_cost - best.cleaning.trucks) / fleet_h_per_year
    clean_reflectance = _value_or(storms.clean_reflectance, site.field.clean_reflectance)
    output_mwh = _value_or(storms.annual_output_mwh, best.energy_soiled_mwh)
    season = np.array(storms.season or np.ones(12))
    return StormCase(
        sun=sun,
        season=season / season.sum(),
        storms_per_year=storms.storms_per_year,
        reflectance_after=storms.reflectance_after,
        vehicles=storms.vehicles or best.crews,
        area_m2=simulation.mirror_area_m2,
        area_per_hour_m2=crew.area_per_hour_m2,
        working_hours_per_week=_value_or(storms.working_hours_per_week, truck_h_per_week),
        pace=storms.pace,
        clean_reflectance=clean_reflectance,
        soiling_per_day=_value_or(storms.soiling_per_day, clean_reflectance * simulation.loss_per_day),
        dni_threshold_w_m2=storms.dni_threshold_w_m2,
        annual_revenue=output_mwh * site.plant.margin_per_mwh,
        truck_cost=_value_or(storms.spare_truck_cost, crew.truck_cost),
        truck_life_years=crew.truck_life_years,
        operating_cost_per_hour=_value_or(storms.operating_cost_per_hour, cost_per_hour),
        discount_rate=site.plant.discount_rate,
        availability_gain=storms.availability_gain,
    )
