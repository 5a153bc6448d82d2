"""The best plan's washes on real dates, as a table and as an iCalendar file."""

import datetime as dt
import hashlib
from typing import NamedTuple

from icalendar import Calendar, Event

from dustplan.app.text import wording
from dustplan.app.text.tables import Column, Table, whole
from dustplan.core.cleaning.costs import water_m3
from dustplan.core.simulation.pricing import PlanResult


class _Wash(NamedTuple):
    """One crew's shift, which is also a row of the wash table. Crews and zones count from 1."""

    date: dt.date
    crew: int
    zone: int
    area_m2: float
    water_m3: float


def first_monday(since: dt.date) -> dt.date:
    """Return the first Monday on or after a date.

    A rota's year starts on a Monday, so that its working days are the first of each week.
    """
    days_to_monday = (7 - since.weekday()) % 7
    return since + dt.timedelta(days=days_to_monday)


def _washes(result: PlanResult, start: dt.date) -> list[_Wash]:
    rota = result.simulation.rota
    zone_area_m2 = result.simulation.mirror_area_m2 / rota.zones
    bookings = rota.bookings(result.best.crews, result.best.washes_per_year).tolist()
    return [
        _Wash(
            date=start + dt.timedelta(days=day),
            crew=crew + 1,
            zone=zone + 1,
            area_m2=zone_area_m2,
            water_m3=water_m3(result.site.crew, zone_area_m2),
        )
        for day, crew, zone in bookings
    ]


def wash_table(result: PlanResult, start: dt.date) -> Table:
    """List a year of the best plan's washes from the Monday `start`. Crews and zones count from 1."""
    columns = (Column("Date"), whole("Crew"), whole("Zone"), whole("Area", "m²"), Column("Water", "number", "m³"))
    return Table("Wash calendar", columns, _washes(result, start), about="A zone is what one crew washes in one shift.")


def _event(wash: _Wash, site_name: str, now: dt.datetime) -> Event:
    """Make an all-day event. Its id is its day, crew and site, so that a later import replaces it."""
    site_id = hashlib.sha256(site_name.encode()).hexdigest()[:12]
    area = wording.significant(wash.area_m2)
    water = wording.significant(wash.water_m3)
    event = Event()
    event.add("uid", f"{wash.date:%Y%m%d}-crew-{wash.crew}-{site_id}@dustplan")
    event.add("dtstamp", now)
    event.add("dtstart", wash.date)
    event.add("dtend", wash.date + dt.timedelta(days=1))
    event.add("summary", f"Crew {wash.crew}: wash zone {wash.zone}")
    event.add("location", site_name)
    event.add("description", f"{area} m² of mirror, {water} m³ of water.")
    event.add("transp", "TRANSPARENT")  # the day does not show as busy
    return event


def ics(result: PlanResult, start: dt.date, now: dt.datetime) -> bytes:
    """Write an iCalendar file with an event for each shift of the year from the Monday `start`, stamped `now`."""
    site_name = wording.one_line(result.site.name)
    calendar = Calendar()
    calendar.add("prodid", "-//Dustplan//Wash calendar//EN")
    calendar.add("version", "2.0")
    calendar.calendar_name = f"Mirror washing at {site_name}"
    for wash in _washes(result, start):
        calendar.add_component(_event(wash, site_name, now))
    return bytes(calendar.to_ical())
