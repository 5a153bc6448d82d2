"""The calendar of a rota, and the days on which crews can wash."""

import datetime as dt

import numpy as np
import pytest
from hypothesis import assume, given, strategies as st

from dustplan.core.cleaning.open_days import open_dates, workable_days, working_days
from dustplan.core.cleaning.schedule import Rota
from dustplan.core.site.model import Crew


@given(st.integers(1, 60), st.floats(0.2, 80), st.integers(1, 6), st.floats(0, 1), st.integers(0, 2**32))
def test_a_calendar_washes_every_zone_as_often_as_planned_within_the_crews_shifts(zones, shifts, crews, pace, seed):
    is_open = np.random.default_rng(seed).random(365) < 0.7
    rota = Rota(mirror_area_m2=1e5, zones=zones, shift_area_m2=1e5 / shifts, open_days=is_open.sum())
    washes = int(pace * rota.most_washes(crews))
    assume(washes > 0)
    bookings = rota.bookings(crews, washes, is_open)
    assert is_open[bookings.day].all()
    assert bookings.crew.max() + 1 == rota.fewest_crews(washes) <= crews
    assert np.bincount(bookings.zone, bookings.area_m2) == pytest.approx([washes * rota.zone_area_m2] * zones)
    assert np.bincount(bookings.day * crews + bookings.crew, bookings.area_m2).max() <= rota.shift_area_m2 * (1 + 1e-9)
    assert set(np.diff(bookings.zone) % zones) <= {0, 1}


def test_a_night_is_closed_by_its_own_hours_and_a_day_by_its_own():
    weather = {"dni": np.zeros((1, 8760)), "temperature": np.full((1, 8760), 5.0), "wind": np.ones((1, 8760))}
    weather["temperature"][0, [24 * 10 + 23, 24 * 20 + 9, 8759]] = -1
    weather["wind"][0, 24 * 30 + 5] = 12
    crew = Crew(min_air_temp_c=0, max_wind_m_s=10)
    assert np.flatnonzero(~workable_days(crew, weather, by_day=False)).tolist() == [0, 11, 30]
    assert np.flatnonzero(~workable_days(crew, weather, by_day=True)).tolist() == [20]


@pytest.mark.parametrize(
    ("days_per_week", "days_off", "working"),
    [
        (7, "12-25, 01-01", 363),
        (7, [dt.date(2027, 3, 26), "2028-04-14", "2029-03-30"], 364),  # one moving holiday, listed for three years
        (5, ["2027-05-01"], 261),  # a Saturday
        (5, ["2027-01-06"], 260),  # a Wednesday, though a Saturday in the simulated year
        (7, ["12-25", "2027-12-25"], 364),
    ],
)
def test_each_day_off_costs_one_working_day_a_year(days_per_week, days_off, working):
    assert working_days(Crew(days_per_week=days_per_week, days_off=days_off)).sum() == working


def test_real_dates_keep_their_weekday_their_days_off_and_their_season():
    start = dt.date(2027, 7, 5)
    no_january = (np.arange(365) >= 31).astype(float)
    is_open = open_dates(Crew(days_per_week=6, days_off=["2027-07-07", "12-25"]), no_january, start)
    closed = {start + dt.timedelta(int(day)) for day in np.flatnonzero(~is_open)}
    others = {date for date in closed if date.weekday() != 6 and date.month != 1}
    assert others == {dt.date(2027, 7, 7), dt.date(2027, 12, 25)}
    assert len(closed) == 52 + 26 + 2
