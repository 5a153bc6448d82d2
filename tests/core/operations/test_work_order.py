import datetime as dt
from collections import Counter

import numpy as np
import pytest

from dustplan.core.cache import MemoryCache
from dustplan.core.operations.jobs import SHIFT_SLACK
from dustplan.core.studies.operations import OPERATIONS
from tests.made_up import small_site

TODAY = dt.date(2021, 6, 16)  # a Wednesday
FIELD_M2 = 720
SHIFT_M2 = 60
STEADY = {"soiling.hrz0": None, "soiling.loss_pp_per_day": 0.6, "crew.days_per_week": 5, "field.optics": "cosine"}
LONG_AGO = "2021-03-01,,wash\n"  # every zone is worth washing
_CACHE = MemoryCache()


@pytest.fixture
def operations_with(tmp_path):
    def make(changes, rows=LONG_AGO):
        (tmp_path / "log.csv").write_text("Date,Zone,Event,Cleanliness\n" + rows.replace("\n", ",\n"))
        site = small_site(tmp_path, STEADY | {"log.files": ["log.csv"]} | changes)
        return OPERATIONS.result_for(site, cache=_CACHE)

    return make


def area_on(week, date):
    return sum(job.area_m2 for job in week.jobs if job.date == date)


def test_shifts_are_full_and_a_zone_is_finished_by_the_job_that_completes_its_area(operations_with):
    rng = np.random.default_rng(5)
    for zones in (1, 2, 5, 12, 17, 60):
        speed = rng.uniform(7, 14)
        availability = rng.uniform(0.7, 1)
        changes = {"field.zones": zones, "crew.area_per_hour_m2": speed, "crew.availability": availability}
        week = operations_with(changes).week(TODAY, 14)
        shift_m2 = speed * 6 * availability
        by_shift = Counter()
        washed_m2 = 0
        for job, next_job in zip(week.jobs, [*week.jobs[1:], None], strict=True):
            by_shift[job.date, job.crew] += job.area_m2
            washed_m2 += job.area_m2
            assert job.area_m2 > SHIFT_SLACK * shift_m2
            assert job.water_m3 == pytest.approx(job.area_m2 * 0.5 / 1000)
            assert job.finishes_zone == (washed_m2 == pytest.approx(FIELD_M2 / zones))
            if job.finishes_zone:
                washed_m2 = 0
            elif next_job:
                assert next_job.zone == job.zone
        assert max(by_shift.values()) <= (1 + SHIFT_SLACK) * shift_m2
        assert max(crew for _, crew in by_shift) == week.plan.crews
        assert area_on(week, TODAY) == pytest.approx(week.plan.crews * shift_m2, rel=SHIFT_SLACK)


@pytest.mark.parametrize("speed", [9.99, 10, 10.01])
def test_a_shift_that_is_nearly_a_zone_is_one_job(operations_with, speed):
    week = operations_with({"field.zones": 12, "crew.area_per_hour_m2": speed}).week(TODAY)
    assert {(job.area_m2, job.finishes_zone) for job in week.jobs} == {(SHIFT_M2, True)}
    assert 0 < week.jobs[0].payback_days < week.jobs[-1].payback_days


def test_a_large_zone_waits_over_weekends_and_days_off(operations_with):
    week = operations_with({"field.zones": 1, "crew.days_off": ["2021-06-17", "06-21"]}).week(TODAY)
    assert sorted({job.date.day for job in week.jobs}) == [16, 18, 22]
    assert not any(job.finishes_zone for job in week.jobs)


def test_what_is_logged_today_uses_up_its_area_and_only_todays(operations_with):
    small_zones = {"field.zones": 60}
    one_zone = operations_with(small_zones, LONG_AGO + "2021-06-16,1,wash\n").week(TODAY)
    day_m2 = one_zone.plan.crews * SHIFT_M2
    assert area_on(one_zone, TODAY) == pytest.approx(day_m2 - FIELD_M2 / 60)

    poor_washes = small_zones | {"crew.cleaning_efficiency": 0.6}
    whole_field = operations_with(poor_washes, "2020-12-01,,wash\n2021-06-16,,wash\n").week(TODAY)
    assert area_on(whole_field, TODAY) == 0
    assert area_on(whole_field, TODAY + dt.timedelta(1)) == pytest.approx(whole_field.plan.crews * SHIFT_M2)


def test_orders_that_are_followed_day_by_day_keep_to_the_water_limit(operations_with):
    zones_per_day = 0.25
    limited = {"crew.water_limit_m3": 365 * zones_per_day * SHIFT_M2 * 0.5 / 1000, "crew.days_per_week": 7}
    rows = LONG_AGO
    for days_on in range(12):
        week = operations_with(limited, rows).week(TODAY + dt.timedelta(days_on), 1)
        rows += "".join(f"{job.date},{job.zone},wash\n" for job in week.jobs)
    assert rows.count("2021-06") == 12 * zones_per_day


@pytest.mark.parametrize("log", [{"log.files": None}, {"log.files": None, "log.source": "generated"}])
def test_where_no_washing_is_cheapest_there_are_states_and_no_jobs(operations_with, log):
    operations = operations_with(log | {"crew.salary_per_year": 1e7, "soiling.loss_pp_per_day": 0.02})
    week = operations.week(TODAY)
    assert (week.plan.crews, week.jobs, week.log) == (0, (), None)
    assert all(week.plan.mean_cleanliness <= state.cleanliness < 1 for state in week.states)


def test_the_generated_log_keeps_the_plans_pace_and_the_working_days(operations_with):
    changes = {"log.files": None, "log.source": "generated", "field.zones": 30, "crew.days_off": ["05-03"]}
    week = operations_with(changes).week(TODAY)
    washes = week.log.entries.query("event == 'wash'")
    assert len(washes) == pytest.approx(30 * week.plan.washes_per_year * 90 / 365, rel=0.04)
    assert washes["time"].dt.day_of_week.max() == 4
    assert dt.date(2021, 5, 3) not in set(washes["time"].dt.date)


def test_the_week_has_the_plans_decision_checks(operations_with):
    too_few_crews = {"crew.max_crews": 1, "crew.area_per_hour_m2": 3, "plant.price_per_mwh": 5000}
    week = operations_with(too_few_crews | {"weather.normals.air_temp_c": 3}).week(TODAY)
    decisions = {check.key for check in week.checks if check.level == "decision"}
    assert {"crew.max_crews", "crew.min_air_temp_c"} <= decisions
    assert week.warnings[0] == week.checks[0].message


def test_a_log_whose_zones_are_not_written_out_has_a_note_with_their_number(operations_with, tmp_path):
    def notes_on_zones(operations):
        return [check for check in operations.week(TODAY).checks if check.key == "field.zones"]

    by_hand = operations_with({"field.arrays": 2})
    (check,) = notes_on_zones(by_hand)
    assert check.level == "note"
    assert "field.zones = 12 " in check.message
    assert not notes_on_zones(operations_with({"field.zones": 12}))
    assert not notes_on_zones(by_hand.with_log_of(by_hand.site.varied({"field.zones": 12})))
    assert not notes_on_zones(operations_with({"log.files": None}))


def test_the_week_knows_how_many_of_its_days_frost_closes_and_how_many_zones_are_assumed(operations_with):
    winter = {"weather.normals.air_temp_c": [-20] * 2 + [20] * 9 + [-20], "crew.min_air_temp_c": 0}
    operations = operations_with(winter, "2021-06-01,2,wash\n")
    new_year = operations.week(dt.date(2021, 12, 29))
    assert (new_year.closed_share, new_year.is_mostly_closed, new_year.assumed_zones) == (1, True, 11)
    assert operations.week(TODAY).closed_share == 0
    assert not operations.week(dt.date(2022, 1, 1), 2).is_mostly_closed  # a weekend


def test_an_old_run_takes_the_newest_log(operations_with):
    old = operations_with({"log.files": None})
    newest = operations_with({}, "2021-06-01,,wash\n")
    assert old.with_log_of(newest.site).week(TODAY).jobs == newest.week(TODAY).jobs != old.week(TODAY).jobs


def test_other_zones_or_another_truck_need_a_new_run_and_a_price_does_not(tmp_path):
    changes = ({}, {"plant.price_per_mwh": 1}, {"field.zones": 5}, {"crew.area_per_hour_m2": 20})
    plain, priced, *others = (OPERATIONS.cache_key(small_site(tmp_path, change)) for change in changes)
    assert plain == priced
    assert plain not in others
