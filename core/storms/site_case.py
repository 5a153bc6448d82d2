"""The inputs of the storm formula, from a site's `[storms]`, its best plan and its record."""

from dataclasses import replace

import numpy as np

from dustplan.core.cleaning.open_days import working_days
from dustplan.core.cleaning.search import margin_on_sold_mwh
from dustplan.core.simulation.pricing import PlanResult
from dustplan.core.storms.formula import HOURS_PER_WEEK, StormCase, UsableSun
from dustplan.core.storms.rain import Rain
from dustplan.core.storms.recorded import PastStorms
from dustplan.core.types import FloatArray
from dustplan.core.year import DAYS, HOURS, MONTH_OF_HOUR

_LEFT_BY_A_STORM = 0.75  # of the light, as a mean over the pass that follows a storm which takes half
_NEGLIGIBLE_MWH = 1e-9


def _value_or(value: float | None, default: float) -> float:
    """Take the default only for a key that is left out: 0 is a value."""
    return default if value is None else value


def _washing_h_per_year(plans: PlanResult) -> float:
    """The hours that each truck of the plan spends washing."""
    plan = plans.best_that_washes
    return plan.washes_per_year * plans.rota.mirror_area_m2 / plans.site.crew.area_per_hour_m2 / plan.crews


def _washing_h_per_week(plans: PlanResult) -> float:
    """The hours that one truck washes in a mean week, after closed days, breakdowns and leave."""
    crew = plans.site.crew
    full_week_h = plans.site.storms.working_hours_per_week
    if full_week_h is None:
        return _washing_h_per_year(plans) * HOURS_PER_WEEK / HOURS  # the plan already allows for them
    days_in_working_weeks = int(working_days(crew.model_copy(update={"days_off": ()})).sum())
    return full_week_h * crew.availability * plans.rota.open_days / days_in_working_weeks


def _cost_per_hour(plans: PlanResult) -> float:
    """What an hour of one truck's washing costs. Wages are spread over all the hours that its crew could wash."""
    plan = plans.best_that_washes
    cleaning = plan.cleaning
    possible_h = plans.rota.open_days * plans.rota.shift_area_m2 / plans.site.crew.area_per_hour_m2
    standing = (cleaning.wages + cleaning.maintenance) / possible_h
    running = (cleaning.fuel + cleaning.water) / _washing_h_per_year(plans)
    return (standing + running) / plan.crews


def _cleanliness_lost_per_day(plans: PlanResult) -> float:
    """The site's soiling rate, or where rain helps, the lower rate that gives the plan's mean cleanliness."""
    plan = plans.best_that_washes
    mean_days_since_wash = DAYS / plan.washes_per_year / 2
    return min(plans.simulation.loss_per_day, (1 - plan.mean_cleanliness) / mean_days_since_wash)


def _price_weights(plans: PlanResult) -> FloatArray | float:
    """By month: the margin on the electricity that a storm takes, as a multiple of the margin on all of it.

    A plant with a store gives up its last or its cheapest hours first, and those are not its mean hours.
    """
    margins = plans.priced.margins
    if margins.shape.is_flat:
        return 1.0
    hours = plans.simulation.hours
    usual = plans.best_that_washes.mean_cleanliness
    usual_mw = hours.output_mw(margins, hours.heat_mw(usual)).sum(axis=1)
    lost_mw = usual_mw - hours.output_mw(margins, hours.heat_mw(_LEFT_BY_A_STORM * usual)).sum(axis=1)
    earnings = float(margins.by_hour @ usual_mw)
    if earnings <= 0:
        return 1.0
    lost_mwh = np.bincount(MONTH_OF_HOUR, lost_mw)
    lost_margin = np.bincount(MONTH_OF_HOUR, margins.by_hour * lost_mw) / np.maximum(lost_mwh, _NEGLIGIBLE_MWH)
    return np.asarray(np.maximum(lost_margin, 0) * usual_mw.sum() / earnings)


def site_case(plans: PlanResult, sun: UsableSun, rain: Rain) -> StormCase:
    """Build the case that `[storms]` describes. What it leaves out comes from the site and its best plan that washes.

    Parameters
    ----------
    plans
        The site's priced plans, with the site itself.
    sun
        The site's DNI, weighted by the field's efficiency.
    rain
        What the site's rain does to a storm's dust.

    Returns
    -------
    StormCase
        The case by calendar hours, not as published.
    """
    site = plans.site
    storms = site.storms
    crew = site.crew
    plan = plans.best_that_washes
    clean_reflectance = _value_or(storms.clean_reflectance, site.field.clean_reflectance)
    output_mwh = _value_or(storms.annual_output_mwh, plan.energy_soiled_mwh)
    season = np.array(storms.season or np.ones(12))
    return StormCase(
        sun=sun,
        rain=rain,
        season=season / season.sum(),
        storms_per_year=storms.storms_per_year,
        reflectance_after=storms.reflectance_after,
        vehicles=storms.vehicles or plan.crews,
        area_m2=plans.rota.mirror_area_m2,
        area_per_hour_m2=crew.area_per_hour_m2,
        working_hours_per_week=_washing_h_per_week(plans),
        pace=storms.pace,
        clean_reflectance=clean_reflectance,
        soiling_per_day=_value_or(storms.soiling_per_day, clean_reflectance * _cleanliness_lost_per_day(plans)),
        dni_threshold_w_m2=storms.dni_threshold_w_m2,
        annual_revenue=output_mwh * max(margin_on_sold_mwh(plans.priced.margins, plan), 0),
        truck_cost=_value_or(storms.spare_truck_cost, crew.truck_cost),
        upkeep_per_year=_value_or(storms.spare_upkeep_per_year, crew.maintenance_per_year),
        truck_life_years=crew.truck_life_years,
        operating_cost_per_hour=_value_or(storms.operating_cost_per_hour, _cost_per_hour(plans)),
        discount_rate=site.plant.discount_rate,
        availability_gain=storms.availability_gain,
        price_weights=_price_weights(plans),
    )


def recorded_case(assumed: StormCase, past: PastStorms) -> StormCase | None:
    """Put the frequency, season and severity of the record's storms in place of the assumed ones.

    Returns
    -------
    StormCase or None
        None if there were storms and their severity is not known. A record with no storms changes only the frequency.
    """
    if past.count and past.mean_loss is None:
        return None
    case = at_recorded_frequency(assumed, past)
    if past.mean_loss is None:
        return case
    return replace(case, reflectance_after=max(case.usual_reflectance * (1 - past.mean_loss), 0))


def at_recorded_frequency(assumed: StormCase, past: PastStorms) -> StormCase:
    """Let the assumed storm come as often as the record's storms, and in their season."""
    season = np.array(past.season) / past.count if past.count else assumed.season
    return replace(assumed, storms_per_year=past.per_year, season=season)
