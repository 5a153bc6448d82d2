"""What do we wash this week? The work order, from each zone's state today."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from dustplan.core.checks import Check, Checked, in_order, note
from dustplan.core.cleaning.open_days import is_working_day
from dustplan.core.cleaning.plan import Plan
from dustplan.core.operations.example_log import example_log
from dustplan.core.operations.field_days import FieldDays
from dustplan.core.operations.jobs import Job, schedule_jobs
from dustplan.core.operations.log import LogResult, site_logs, summarise_logs
from dustplan.core.operations.zone_state import (
    ReadingCheck,
    Refit,
    Source,
    Step,
    ZoneEvent,
    events_by_day,
    follow_zones,
    refit_rate,
)
from dustplan.core.simulation.pricing import price_plans
from dustplan.core.site.complete import PlanSite
from dustplan.core.soiling.loss import reading_factor
from dustplan.core.types import FloatArray
from dustplan.core.year import DAYS, day_of_year

_NOTICEABLY_LARGER = 1.05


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
class Week(Checked):
    """The state of the field today, and the work order from it. Zones count from 1.

    Attributes
    ----------
    today : datetime.date
        The first day of the work order.
    plan : Plan
        The site's best plan, which sets the number of crews. It may have none.
    states : tuple of ZoneState
        Each zone this morning.
    readings : tuple of ReadingCheck
        The log's readings beside the model.
    jobs : tuple of Job
        The work to do, in order of date and crew.
    closed_share : float
        The share of the order's working days that frost or wind closes in the weather years [0 to 1].
    log : LogResult or None
        The site's log, if it has entries.
    checks : tuple of Check
        What to know before relying on the work order. `warnings` has their messages.
    """

    today: dt.date
    plan: Plan
    states: tuple[ZoneState, ...]
    readings: tuple[ReadingCheck, ...]
    jobs: tuple[Job, ...]
    closed_share: float
    log: LogResult | None
    checks: tuple[Check, ...]

    @property
    def is_mostly_closed(self) -> bool:
        """Whether the weather years close most of the order's working days, so that it is unlikely to be done."""
        return self.closed_share > 0.5

    @property
    def assumed_zones(self) -> int:
        """The number of zones whose state rests on no wash or reading."""
        return sum(state.source == "assumed" for state in self.states)

    @property
    def refit(self) -> Refit | None:
        """What the log would multiply the soiling rate by. It takes three readings, and is None until then."""
        return refit_rate(self.readings)


def _assumed_covered(days: FieldDays, plan: Plan, today: dt.date) -> FloatArray:
    """Each zone's covered area if the plan's rota were about to start again from zone 1.

    With no washing there is no rota, and every zone is as dirty as the rain leaves the field on average.
    """
    zones = days.rota.zones
    if not plan.washes_per_year:
        return np.full(zones, (1 - plan.mean_cleanliness) / days.working_loss_per_covered)
    between_washes = days.gain_on(today) * DAYS / plan.washes_per_year
    return between_washes * np.linspace(1, 1 / zones, zones)


def _zones_washed(events: Mapping[dt.date, Sequence[ZoneEvent]]) -> dict[dt.date, int]:
    """Count the zones that were washed on each day."""
    return {
        date: len({event.zone for event in its_events if event.step is Step.WASH})
        for date, its_events in events.items()
    }


def _closed_share(site: PlanSite, days: FieldDays, today: dt.date, horizon_days: int) -> float:
    """Find the share of the coming working days that the weather years close. With no working day it is 0."""
    dates = (today + dt.timedelta(days_on) for days_on in range(horizon_days))
    working = [day_of_year(date) for date in dates if is_working_day(site.crew, date)]
    return 1 - float(days.simulation.chance_workable[working].mean()) if working else 0.0


def _log_checks(site: PlanSite, days: FieldDays, log: LogResult | None, unknown_zones: int) -> list[Check]:
    zones = days.rota.zones
    checks = list(log.checks) if log else []
    if unknown_zones:
        message = f"The log has no wash or reading for {unknown_zones} of the {zones} zones, so their state is assumed."
        checks.append(note(message))
    highest_zone = log.entries["zone"].max() if log else 0
    if highest_zone > zones:
        message = (
            f"The log names zone {highest_zone}, and the plant has {zones}. Such rows are left out of the state. If "
            "the log is right, set field.zones to the number of zones in one array."
        )
        checks.append(note(message, "field.zones"))
    if site.log.files and site.field.zones is None:
        message = (
            "The site does not say how many zones it has, so editing the crews' speed, their shift or the mirror area "
            f"in its file would give the log's zone numbers a new meaning. Write field.zones = {days.zones_per_array} "
            "to keep them. Saving any change on these pages does that for you."
        )
        checks.append(note(message, "field.zones"))
    return checks


def _uneven_zone_checks(site: PlanSite, days: FieldDays) -> list[Check]:
    """Say so if whole loops make some zones noticeably larger than others."""
    sizes = np.bincount(days.zone)
    if days.ground.loop is None or sizes.max() <= _NOTICEABLY_LARGER * sizes.min():
        return []
    message = f"A zone has {sizes.min()} or {sizes.max()} loops. The work order gives each the mean area and water."
    if not site.log.files:  # with a log, the zones must stay as they are
        message += f" To make them equal, set field.zones to a number that divides {sizes.sum()}."
    return [note(message, "field.zones")]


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
    plans = price_plans(site, days.simulation)
    plan = plans.best
    zones = days.rota.zones
    log = site_log(site, days, today)
    events = events_by_day(log, zones, today)
    followed = follow_zones(site, days, events, today)

    is_unknown = np.isnan(followed.covered)
    covered = np.where(is_unknown, _assumed_covered(days, plan, today), followed.covered)
    cleanliness = np.maximum(1 - reading_factor(site.soiling.surface) * covered, 0)
    states = [
        ZoneState(float(cleanliness[zone]), followed.sources[zone], followed.last_known[zone]) for zone in range(zones)
    ]

    plan_decisions = [check for check in plans.checks if check.level == "decision"]
    log_checks = _log_checks(site, days, log, unknown_zones=int(is_unknown.sum()))
    return Week(
        today=today,
        plan=plan,
        states=tuple(states),
        readings=tuple(followed.checks),
        jobs=tuple(schedule_jobs(site, days, plan, covered, _zones_washed(events), today, horizon_days)),
        closed_share=_closed_share(site, days, today, horizon_days),
        log=log,
        checks=in_order([*plan_decisions, *log_checks, *_uneven_zone_checks(site, days), *days.simulation.checks]),
    )
