"""Who washes what in the coming days: the zones where a wash is worth most, cut into the crews' shifts."""

import datetime as dt
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from dustplan.core.cleaning.costs import cleaning_cost, water_m3
from dustplan.core.cleaning.open_days import is_working_day
from dustplan.core.cleaning.plan import Plan
from dustplan.core.cleaning.schedule import Rota
from dustplan.core.cleaning.search import margin_on_lost_mwh
from dustplan.core.operations.field_days import FieldDays
from dustplan.core.policies.rules import Reactive
from dustplan.core.simulation.prices import site_margins
from dustplan.core.site.complete import CompleteCrew, PlanSite
from dustplan.core.soiling.loss import reading_factor
from dustplan.core.types import FloatArray
from dustplan.core.year import DAYS, day_of_year

SHIFT_SLACK = 0.02  # of a shift: it ends this much early or late to end with a zone, so that no job is a few mirrors
_WATER_LOOK_BACK_DAYS = 60
_TINY_VALUE = 1e-12  # keeps a divisor above zero


@dataclass(frozen=True)
class Job:
    """What one crew washes of one zone in one shift.

    Attributes
    ----------
    date : datetime.date
        The day of the shift.
    crew, zone : int
        Both count from 1.
    area_m2 : float
        The mirror area to wash [m²].
    water_m3 : float
        The water that this takes [m³].
    finishes_zone : bool
        Whether the whole zone is washed once this job is done.
    cleanliness : float
        That of the mirrors just before they are washed [0 to 1].
    payback_days : float
        How long the energy won back takes to pay for the fuel and the water [days].
    """

    date: dt.date
    crew: int
    zone: int
    area_m2: float
    water_m3: float
    finishes_zone: bool
    cleanliness: float
    payback_days: float


class _Stretch(NamedTuple):
    """Some mirrors of one zone."""

    zone: int  # from 0
    area_m2: float


class _Share(NamedTuple):
    """What one crew takes of a day's work."""

    crew: int  # from 0
    zone: int  # from 0
    area_m2: float
    left_in_zone_m2: float


def _share_out(work: list[_Stretch], rota: Rota, crews: int, zones_done: int) -> list[_Share]:
    """Give a day's work to the crews in turn, as far as their shifts reach.

    The first of them have already washed `zones_done` zones. If that is more than a day's work, the day is simply over.
    """
    slack_m2 = SHIFT_SLACK * rota.shift_area_m2
    done_already = _Stretch(zone=-1, area_m2=rota.zone_area_m2)
    shares: list[_Share] = []
    crew = 0
    free_m2 = rota.shift_area_m2
    for stretch in [done_already] * zones_done + work:
        left_m2 = stretch.area_m2
        while left_m2 > 0:
            if free_m2 <= slack_m2 and left_m2 > free_m2:
                crew += 1
                free_m2 = rota.shift_area_m2
            if crew >= crews:
                return shares
            area_m2 = left_m2 if left_m2 <= free_m2 + slack_m2 else free_m2
            left_m2 -= area_m2
            free_m2 -= area_m2
            if stretch is not done_already:
                shares.append(_Share(crew, stretch.zone, area_m2, left_m2))
    return shares


def _zones_of_water_per_day(crew: CompleteCrew, rota: Rota) -> float:
    """Spread the year's water limit evenly over its days. With no limit, there is water to wash every zone daily."""
    zone_water_m3 = water_m3(crew, rota.zone_area_m2)
    if crew.water_limit_m3 and zone_water_m3:
        return crew.water_limit_m3 / zone_water_m3 / DAYS
    return rota.zones


def _zones_of_water_owed(zones_washed: Mapping[dt.date, int], zones_per_day: float, today: dt.date) -> float:
    """Find how far the logged washes, with today's, have run ahead of the water of the days before today."""
    owed = 0.0
    for days_back in range(_WATER_LOOK_BACK_DAYS, -1, -1):
        owed = max(owed - zones_per_day, 0) + zones_washed.get(today - dt.timedelta(days_back), 0)
    return owed


def schedule_jobs(
    site: PlanSite,
    days: FieldDays,
    plan: Plan,
    covered: FloatArray,
    zones_washed: Mapping[dt.date, int],
    today: dt.date,
    horizon_days: int,
) -> list[Job]:
    """Send the crews, day by day, to the zones where a wash is worth most, as long as it is worth its fuel and water.

    A shift may do several zones or a part of one. A zone that is begun comes first on the next working day.

    Parameters
    ----------
    site
        Gives the crews' working days, their water and the prices.
    days
        How each zone soils, and what a shift can do.
    plan
        Gives the number of crews. With none there are no jobs.
    covered
        The share of each zone's area that dust covers this morning, shape (zones,).
    zones_washed
        How many zones the log has as washed on each day. They have used water, and today's a part of the shifts.
    today
        The first day.
    horizon_days
        How many days to cover.

    Returns
    -------
    list of Job
        In order of date and crew, and then in the order in which the crew does them.
    """
    if not plan.crews:
        return []
    rota = days.rota
    efficiency = site.crew.cleaning_efficiency
    loss_per_covered = reading_factor(site.soiling.surface)
    plant = days.simulation.hours.plant
    margin = margin_on_lost_mwh(site_margins(site, plant.prices), plan)
    value_per_sunlight_mwh = max(margin * plant.net_efficiency * days.useful_share(plan), _TINY_VALUE)
    zone_cost = cleaning_cost(site.crew, 0, rota.zone_area_m2).total  # with no crews, this is fuel and water
    rule = Reactive(plan.crews, zone_cost / value_per_sunlight_mwh, days.climate, efficiency)
    most_zones_per_day = math.ceil(plan.crews * (1 + SHIFT_SLACK) * rota.shift_area_m2 / rota.zone_area_m2)
    water_per_day = _zones_of_water_per_day(site.crew, rota)
    water_in_hand = -_zones_of_water_owed(zones_washed, water_per_day, today)  # both are in zones

    covered = covered.copy()
    begun: list[_Stretch] = []  # what is left of the zone in which the last shift ended
    jobs = []
    for days_on in range(horizon_days):
        date = today + dt.timedelta(days_on)
        day = day_of_year(date)
        water_in_hand += water_per_day
        shares = []
        if is_working_day(site.crew, date):
            not_begun = covered.copy()
            not_begun[[stretch.zone for stretch in begun]] = 0
            new_zones = rule.choose(not_begun, day, min(most_zones_per_day, max(math.ceil(water_in_hand), 0)))
            work = [*begun, *(_Stretch(int(zone), rota.zone_area_m2) for zone in new_zones)]
            shares = _share_out(work, rota, plan.crews, zones_washed.get(date, 0))
            water_in_hand -= len({share.zone for share in shares} - {stretch.zone for stretch in begun})

        for share in shares:
            lost_mwh = days.climate.lost_mwh[day, share.zone % days.zones_per_array] * covered[share.zone]
            won_per_day = value_per_sunlight_mwh * float(lost_mwh) * efficiency
            job = Job(
                date=date,
                crew=share.crew + 1,
                zone=share.zone + 1,
                area_m2=share.area_m2,
                water_m3=water_m3(site.crew, share.area_m2),
                finishes_zone=share.left_in_zone_m2 == 0,
                cleanliness=max(1 - loss_per_covered * float(covered[share.zone]), 0),
                payback_days=zone_cost / max(won_per_day, _TINY_VALUE),
            )
            jobs.append(job)
            if job.finishes_zone:
                covered[share.zone] *= 1 - efficiency
                begun = []
            else:
                begun = [_Stretch(share.zone, share.left_in_zone_m2)]
        covered = covered + days.gain_on(date)
    return jobs
