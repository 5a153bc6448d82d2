"""How much each doubt about a file matters."""

import numpy as np
import pandas as pd
import pytest

from dustplan.core import InputError
from dustplan.core.readers.checks import place_doubts
from dustplan.core.readers.doubts import Doubt, checks_or_raise
from dustplan.core.site.model import Location
from tests.made_up import read, weather_table, write_workbook

SITE = Location(latitude=30, longitude=0, utc_offset_h=0)


def levels(table, **entry):
    record = read(table.to_csv(index=False), **entry)
    return [doubt.level for doubt in (*record.doubts, *place_doubts(record, SITE))]


@pytest.fixture
def quarter():
    return weather_table(hours=24 * 90)


def test_an_ordinary_file_has_no_doubt(quarter):
    assert levels(quarter) == []


@pytest.mark.parametrize(("hours", "level"), [(1, "note"), (2, "decision"), (4, "stop")])
def test_a_wrong_clock_matters_by_how_wrong_it_is(quarter, hours, level):
    assert levels(quarter.assign(Time=quarter["Time"] + pd.Timedelta(hours=hours))) == [level]


@pytest.mark.parametrize(
    ("column", "days", "level"), [("TSP", 3, "note"), ("TSP", 30, "decision"), ("AirTemp", 30, "note")]
)
def test_a_stuck_sensor_matters_by_how_long_it_sticks(quarter, column, days, level):
    quarter.loc[: 24 * days, column] = 7.0
    assert levels(quarter) == [level]


@pytest.mark.parametrize(("rows", "level"), [(3, "note"), (600, "stop")])
def test_impossible_values_matter_by_how_many_they_are(quarter, rows, level):
    quarter.loc[:rows, "AirTemp"] = -200 - np.arange(rows + 1) / 100
    assert levels(quarter) == [level]


def test_a_guessed_unit_matters_where_the_guess_could_be_wrong(quarter):
    assert levels(quarter.assign(AirTemp=quarter["AirTemp"] + 273.15)) == ["note"]
    assert levels(quarter.assign(TSP=quarter["TSP"] / 1000)) == ["decision"]


def test_a_sheet_of_rain_that_is_not_read_is_a_decision(quarter, tmp_path):
    sheets = {"Sun": quarter.drop(columns="Rain"), "Gauge": quarter[["Time", "Rain"]]}
    (doubt,) = read(write_workbook(tmp_path / "w.xlsx", sheets).read_bytes(), "w.xlsx").doubts
    assert doubt.level == "decision"
    assert '"Gauge"' in doubt.text


def test_doubts_become_checks_at_their_level_or_stop_the_study():
    doubts = [Doubt("Small."), Doubt("Large.", "decision")]
    checks = checks_or_raise(doubts, "weather.files")
    assert [(check.level, check.key) for check in checks] == [("note", "weather.files"), ("decision", "weather.files")]
    with pytest.raises(InputError, match="Huge"):
        checks_or_raise([*doubts, Doubt("Huge.", "stop")])
