import datetime as dt

import numpy as np
import pytest

from dustplan.core import InputError, load_site
from dustplan.core.operations.log import log_study
from dustplan.core.studies.operations import OPERATIONS
from tests.made_up import MOUNT_ISA, read, small_site, weather_table

TODAY = dt.date(2021, 6, 16)  # a Wednesday
STEADY = {"soiling.hrz0": None, "soiling.loss_pp_per_day": 0.6, "crew.days_per_week": 5}


def analysed(folder, text, changes=None):
    return log_study(small_site(folder, changes), [read(text, kind="log")])


def test_wette_eq_1_to_4_with_uneven_intervals_and_a_skipped_wash(tmp_path):
    log = analysed(
        tmp_path,
        "Date,Event,Reflectance\n2021-01-01,after,95\n2021-01-15,before,85.5\n2021-01-15,after,94.05\n"
        "2021-01-25,before,90.25\n2021-02-14,before,80.75\n2021-02-20,wash,\n2021-02-25,before,93.1\n",
    )
    assert log.visits["cleanliness"].tolist() == pytest.approx([1, 0.9, 0.99, 0.95, 0.85, 0.98])
    assert log.periods["rate_pp_per_day"].tolist() == pytest.approx([10 / 14, 4 / 10, 10 / 20, 2 / 5])
    assert log.overall.mean_cleanliness == pytest.approx((14 * 0.95 + 10 * 0.97 + 20 * 0.90 + 5 * 0.99) / 49)
    assert log.overall.rate_pp_per_day == pytest.approx(26 / 49)


def test_dates_and_reflectances_alone_make_a_log_in_which_a_rise_is_a_wash(tmp_path, dustplan):
    text = "Date,Reflectance\n2021-01-01,0.94\n2021-01-11,0.893\n2021-01-21,0.94\n2021-01-31,0.893\n"
    assert analysed(tmp_path, text).overall.rate_pp_per_day == pytest.approx(0.5)
    (tmp_path / "log.csv").write_text(text)
    inspected = dustplan.json("inspect", tmp_path / "log.csv", "--as", "log")
    assert (inspected["kind"], inspected["mirrors"], inspected["readings"]) == ("log", 1, 4)


def test_spots_give_an_interval_edges_stay_apart_and_groups_are_compared(tmp_path):
    rows = [f"2021-01-01,{name},{name},after,,100" for name in ("Up", "Down")]
    rows += [f"2021-01-11,Up,Up,before,{spot},{value}" for spot, value in ((1, 85), (2, 86), (3, 87), ("edge", 70))]
    log = analysed(
        tmp_path, "\n".join(["Date,Mirror,Group,Event,Spot,Reflectance", *rows, "2021-01-11,Down,Down,before,1,98"])
    )
    up = log.visits.query("mirror == 'Up' and event == 'before'").iloc[0]
    assert (up["cleanliness"], up["half_width"], log.edge_gap_pp) == pytest.approx(
        (0.86, 4.303 * 0.01 / np.sqrt(3), 16), rel=1e-3
    )
    assert log.rate_ratio("Up", "Down") == pytest.approx(7)


def test_a_condor_is_converted_by_the_published_line_or_by_paired_readings(tmp_path):
    head = "Date,Mirror,Instrument,Reflectance\n"
    clean = {"log.clean_reflectance": 1}
    assert analysed(tmp_path, head + "2021-01-01,A,Condor,0.9\n", clean).visits["cleanliness"][0] == pytest.approx(
        0.861
    )
    pairs = "".join(
        f"2021-01-0{day},A,Condor,{0.95 - day / 100}\n2021-01-0{day},A,D&S 15R,{0.95 - day / 50}\n" for day in (1, 2, 3)
    )
    line = analysed(tmp_path, head + pairs, clean).conversion
    assert (line.slope, line.offset, line.source) == pytest.approx((2, -0.95, "3 paired readings"))


def test_an_unknown_event_is_refused_with_its_row():
    with pytest.raises(InputError, match='row 2: "maybe" is not known'):
        read("Date,Event,Reflectance\n2021-01-01,maybe,95\n", kind="log")


def week_with(folder, rows, changes=STEADY, horizon=7):
    (folder / "log.csv").write_text("Date,Zone,Event,Cleanliness\n" + rows)
    site = small_site(folder, changes | {"log.files": ["log.csv"]})
    return OPERATIONS.result_for(site).week(TODAY, horizon)


def test_a_zones_state_follows_its_last_wash_or_reading_and_a_drift_is_flagged(tmp_path):
    washes = "".join(f"2021-06-01,{zone},wash,\n" for zone in (1, 2, 3, 4))
    plain = week_with(tmp_path, washes + "2021-06-11,5,wash,\n2021-07-01,5,wash,\n")
    per_day = [(1 - state.cleanliness) / 15 for state in plain.states[:4]]
    assert (1 - plain.states[4].cleanliness) / 5 == pytest.approx(per_day[3], rel=0.2)
    assert [plain.states[zone].source for zone in (4, 5)] == ["wash", "assumed"]
    readings = "".join(
        f"2021-06-15,{zone},before,{1 - 14 * times * per_day[zone - 1]}\n" for zone, times in ((1, 1), (2, 1), (3, 4))
    )
    week = week_with(tmp_path, washes + readings)
    assert [reading.drifted for reading in week.readings] == [False, False, True]
    assert week.refit.factor == pytest.approx(2, rel=0.05)
    assert (week.jobs[0].zone, week.states[2].source) == (3, "reading")
    assert week_with(
        tmp_path, washes + readings, STEADY | {"soiling.rate_factor": week.refit.factor}
    ).refit.factor == pytest.approx(1)


def test_recorded_rain_cleans_the_zones(tmp_path):
    table = weather_table().assign(Rain=0.0)
    table.loc[table["Time"] == "2021-06-15 12:00", "Rain"] = 9
    table.to_csv(tmp_path / "w.csv", index=False)
    recorded = STEADY | {"weather.mode": "recorded", "weather.files": ["w.csv"]}
    wet = week_with(tmp_path, "2021-06-01,,wash,\n", recorded | {"soiling.rain_threshold_mm": 6})
    dry = week_with(tmp_path, "2021-06-01,,wash,\n", recorded | {"soiling.rain_threshold_mm": 20})
    assert 1 - wet.states[0].cleanliness == pytest.approx(0.2 * (1 - dry.states[0].cleanliness), rel=0.01)


def test_the_samples_generated_log_shows_the_zone_by_the_road():
    site = load_site(MOUNT_ISA, {"weather.years": 2})
    week = OPERATIONS.result_for(site).week(TODAY)
    assert {reading.zone for reading in week.readings if reading.drifted} == {23}
    assert "assumed" not in {state.source for state in week.states}
