"""The best plan's washes on real dates."""

import datetime as dt
import hashlib

from icalendar import Calendar, Event

from dustplan.app.text import wording
from dustplan.app.text.tables import Column, Table, whole
from dustplan.core.cleaning.costs import water_m3
from dustplan.core.simulation.pricing import PlanResult


def first_monday(since: dt.date) -> dt.date:
    """A rota's year starts on a Monday, so that its working days are the first of each week."""
    return since + dt.timedelta(-since.weekday() % 7)


def wash_table(result: PlanResult, start: dt.date) -> Table:
    """A year of washes from the Monday `start`. Crews and zones count from 1."""
    best, rota = result.best, result.simulation.rota
    area_m2 = result.simulation.mirror_area_m2 / rota.zones
    rows = [
        (start + dt.timedelta(day), crew + 1, zone + 1, area_m2, water_m3(result.site.crew, area_m2))
        for day, crew, zone in rota.bookings(best.crews, best.washes_per_year).tolist()
    ]
    columns = (Column("Date"), whole("Crew"), whole("Zone"), whole("Area", "m²"), Column("Water", "number", "m³"))
    return Table("Wash calendar", columns, rows, about="A zone is what one crew washes in one shift.")


def ics(result: PlanResult, start: dt.date, now: dt.datetime) -> bytes:
    """An all-day event for each shift. Its id is its crew and day, so that a later import replaces it."""
    name = wording.one_line(result.site.name)
    site_id = hashlib.sha256(name.encode()).hexdigest()[:12]
    calendar = Calendar()
    for key, value in {"prodid": "-//Dustplan//Wash calendar//EN", "version": "2.0"}.items():
        calendar.add(key, value)
    calendar.calendar_name = f"Mirror washing at {name}"
    for date, crew, zone, area_m2, water in wash_table(result, start).rows:
        event = Event()
        for key, own in {
            "uid": f"{date:%Y%m%d}-crew-{crew}-{site_id}@dustplan",
            "dtstamp": now,
            "dtstart": date,
            "dtend": date + dt.timedelta(1),
            "summary": f"Crew {crew}: wash zone {zone}",
            "location": name,
            "description": f"{wording.significant(area_m2)} m² of mirror, {wording.significant(water)} m³ of water.",
            "transp": "TRANSPARENT",
        }.items():
            event.add(key, own)
        calendar.add_component(event)
    return bytes(calendar.to_ical())
