"""What do we wash this week? The work order, from each zone's state today."""

import datetime as dt
from dataclasses import dataclass

import numpy as np

from dustplan.core.cleaning.costs import cleaning_cost, water_m3
from dustplan.core.cleaning.plan import Plan
from dustplan.core.operations.example_log import example_log
from dustplan.core.operations.field_days import FieldDays
from dustplan.core.operations.log import LogResult, site_logs, summarise_logs
from dustplan.core.operations.zone_state import (
    ReadingCheck,
    Refit,
    Source,
    Step,
    events_by_day,
    follow_zones,
    refit_rate,
)
from dustplan.core.policies.rules import Reactive
from dustplan.core.simulation.pricing import price_plans
from dustplan.core.site.complete import PlanSite
from dustplan.core.soiling.loss import reading_factor
from dustplan.core.types import FloatArray
from dustplan.core.year import DAYS, day_of_year

_UNLIMITED_WASHES = 1e9  # a day; finite, so that it can be rounded to a whole number
_TINY_VALUE = 1e-12  # keeps a divisor above zero


@dataclass(frozen=True)
class ZoneState:
    """One zone this morning.

    Attributes
    ----------
    cleanliness : float
        As a reflectometer would read it at 15° [0 to 1].
    source : {"reading", "wash", "assumed"}
        What the state rests on.
    since : datetime.date or None
        The day of that reading or wash.
    """

    cleanliness: float
    source: Source
    since: dt.date | None


@dataclass(frozen=True)
class Job:
    """One crew's wash of one zone.

    Attributes
    ----------
    date : datetime.date
        The day of the wash.
    crew, zone : int
        Both count from 1.
    cleanliness : float
        The zone's cleanliness just before the wash [0 to 1].
    payback_days : float
        How long the energy won back takes to pay for the fuel and the water [days].
    """

    date: dt.date
    crew: int
    zone: int
    cleanliness: float
    payback_days: float


@dataclass(frozen=True)
class Week:
    """The state of the field today, and the work order from it. Zones count from 1.

    Attributes
    ----------
    today : datetime.date
        The first day of the work order.
    plan : Plan
        The site's best plan, which sets the number of crews.
    states : tuple of ZoneState
        Each zone this morning.
    checks : tuple of ReadingCheck
        The log's readings beside the model.
    jobs : tuple of Job
        The washes to do, in order of date and crew.
    zone_area_m2 : float
        The mirror area that every job washes [m²].
    zone_water_m3 : float
        The water that every job uses [m³].
    log : LogResult or None
        The site's log, if it has entries.
    warnings : tuple of str
        What to know before relying on the work order.
    """

    today: dt.date
    plan: Plan
    states: tuple[ZoneState, ...]
    checks: tuple[ReadingCheck, ...]
    jobs: tuple[Job, ...]
    zone_area_m2: float
    zone_water_m3: float
    log: LogResult | None
    warnings: tuple[str, ...]

    @property
    def refit(self) -> Refit | None:
        """What the log would multiply the soiling rate by. It takes three readings, and is None until then."""
        return refit_rate(self.checks)


def _washes_allowed_per_day(site: PlanSite, days: FieldDays) -> float:
    """Spread the year's water limit evenly over its days, as washes of one zone."""
    zone_water_m3 = water_m3(site.crew, days.zone_area_m2)
    if site.crew.water_limit_m3 and zone_water_m3:
        return site.crew.water_limit_m3 / zone_water_m3 / DAYS
    return _UNLIMITED_WASHES


def _schedule_jobs(
    site: PlanSite, days: FieldDays, crews: int, covered: FloatArray, done_today: int, today: dt.date, horizon_days: int
) -> list[Job]:
    """Give each free crew the zone where a wash is worth most, day by day. `done_today` crews have already worked."""
    efficiency = site.crew.cleaning_efficiency
    loss_per_covered = reading_factor(site.soiling.surface)
    value_per_sunlight_mwh = site.plant.margin_per_mwh * site.plant.efficiency * days.useful_share
    shift_cost = cleaning_cost(site.crew, 0, days.zone_area_m2).total  # with no crews, this is fuel and water
    least_worth_mwh = shift_cost / max(value_per_sunlight_mwh, _TINY_VALUE)
    rule = Reactive(crews, least_worth_mwh, days.climate, efficiency)
    washes_allowed_per_day = _washes_allowed_per_day(site, days)

    covered = covered.copy()
    jobs: list[Job] = []
    for days_on in range(horizon_days):
        date = today + dt.timedelta(days_on)
        day = day_of_year(date)
        busy_crews = done_today if date == today else 0
        free_crews = crews - busy_crews if date.weekday() < site.crew.days_per_week else 0
        washes_allowed = int(np.ceil(washes_allowed_per_day * (days_on + 1))) - len(jobs)

        chosen_zones = rule.choose(covered, day, min(free_crews, washes_allowed))
        for crew, zone in enumerate(chosen_zones, busy_crews + 1):
            lost_mwh_per_covered = days.climate.lost_mwh[day, zone % days.zones_per_array]
            won_per_day = value_per_sunlight_mwh * lost_mwh_per_covered * covered[zone] * efficiency
            cleanliness = max(1 - loss_per_covered * float(covered[zone]), 0)
            jobs.append(Job(date, crew, int(zone) + 1, cleanliness, payback_days=shift_cost / float(won_per_day)))
            covered[zone] *= 1 - efficiency
        covered = covered + days.gain_on(date)
    return jobs


def _assumed_covered(days: FieldDays, plan: Plan, today: dt.date) -> FloatArray:
    """Each zone's covered area if the plan's rota were about to start again from zone 1."""
    zones = days.simulation.rota.zones
    between_washes = days.gain_on(today) * DAYS / plan.washes_per_year
    return between_washes * np.linspace(1, 1 / zones, zones)


def _log_warnings(log: LogResult | None, unknown_zones: int, zones: int) -> list[str]:
    warnings = list(log.warnings) if log else []
    if unknown_zones:
        warnings.append(
            f"The log has no wash or reading for {unknown_zones} of the {zones} zones, so their state is assumed."
        )
    highest_zone = log.entries["zone"].max() if log else 0
    if highest_zone > zones:
        warnings.append(
            f"The log names zone {highest_zone}, and the plant has {zones}. Such rows are left out of the state."
        )
    return warnings


def site_log(site: PlanSite, days: FieldDays, today: dt.date) -> LogResult | None:
    """Sum up the site's log files, after the generated log where the site asks for one."""
    if site.log.source == "generated":
        return summarise_logs(site, [example_log(site, days, today), *site_logs(site)])
    return summarise_logs(site, site_logs(site))


def week_study(site: PlanSite, days: FieldDays, today: dt.date, horizon_days: int = 7) -> Week:
    """Find each zone's state today, and write the work order.

    The best plan's crews take the zones where a wash is worth most, and stay in where none pays.

    Parameters
    ----------
    site
        Gives the log, the crew and the prices.
    days
        How each zone soils.
    today
        The first day of the work order.
    horizon_days
        How many days it covers.

    Returns
    -------
    Week
        The zones' states and the jobs.
    """
    plan = price_plans(site, days.simulation).best
    zones = days.simulation.rota.zones
    log = site_log(site, days, today)
    events = events_by_day(log, zones, today)
    followed = follow_zones(site, days, events, today)

    is_unknown = np.isnan(followed.covered)
    covered = np.where(is_unknown, _assumed_covered(days, plan, today), followed.covered)
    cleanliness = np.maximum(1 - reading_factor(site.soiling.surface) * covered, 0)
    states = [
        ZoneState(float(cleanliness[zone]), followed.sources[zone], followed.last_known[zone]) for zone in range(zones)
    ]

    washed_today = {event.zone for event in events.get(today, ()) if event.step is Step.WASH}
    jobs = _schedule_jobs(site, days, plan.crews, covered, len(washed_today), today, horizon_days)
    return Week(
        today=today,
        plan=plan,
        states=tuple(states),
        checks=tuple(followed.checks),
        jobs=tuple(jobs),
        zone_area_m2=days.zone_area_m2,
        zone_water_m3=water_m3(site.crew, days.zone_area_m2),
        log=log,
        warnings=(*days.simulation.warnings, *_log_warnings(log, int(is_unknown.sum()), zones)),
    )
