"""Files of different years, lengths and kinds: what goes into the weather years, and what is said of the rest."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from dustplan.core import InputError, load_site, plan_study
from dustplan.core.readers.quantities import TITLES
from dustplan.core.readers.record import Record
from dustplan.core.simulation import climate
from dustplan.core.simulation.climate import site_climate
from dustplan.core.site.sources import FileEntry
from dustplan.core.weather.pairing import paired_years
from tests.conftest import SHARED
from tests.made_up import MOUNT_ISA, small_site, weather_table

MODES = ["recorded", "synthetic"]
STEADY = {"soiling.hrz0": None, "soiling.loss_pp_per_day": 0.3}
BY_DUST = {"soiling.hrz0": None, "soiling.loss_pp_per_day_per_ug_m3": 0.02}
RULES = {"crew.min_air_temp_c": 0, "crew.max_wind_m_s": 9}


def record(file, start, days, step_h=1, **levels):
    """Make a record in which each quantity stays at its level, or follows its array."""
    starts = pd.date_range(start, periods=days * 24 // step_h, freq=f"{step_h}h").to_numpy()
    values = {quantity: np.resize(np.asarray(level, dtype=float), len(starts)) for quantity, level in levels.items()}
    return Record(file, starts, step_h * 3600, values, dust_kind="TSP" if "dust" in levels else None)


def by_year(*levels):
    return np.repeat(levels, 8760)


def typical(source):
    """Date the first half of a record's year twelve years earlier."""
    times = pd.DatetimeIndex(source.starts)
    return replace(source, starts=times.where(times.month > 6, times - pd.DateOffset(years=12)).to_numpy())


SUN = record("sun.csv", "2021", 365, dni=500)


@pytest.fixture
def climate_of(tmp_path, monkeypatch):
    """Make the climate of a site whose files read as these records."""
    (tmp_path / "any.csv").write_text("stands for the records")
    site = small_site(tmp_path).varied({"weather.files": (FileEntry(path="any.csv"),), "weather.years": 2})

    def make(*records, mode="recorded", changes=STEADY):
        monkeypatch.setattr(climate, "site_records", lambda *_: list(records))
        return site_climate(site.varied({"weather.mode": mode, **changes}))

    return make


def about(result, file, quantity):
    """The checks that are about this quantity of this file."""
    return [
        check for check in result.checks if file in check.message.split(": ")[0] and TITLES[quantity] in check.message
    ]


def only_check(result, file, quantity):
    (check,) = about(result, file, quantity)
    return check


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("sun", [SUN, typical(SUN)])
def test_a_gauge_from_another_year_is_merged_by_time_of_year(climate_of, mode, sun):
    result = climate_of(sun, record("gauge.csv", "2019", 365, rain=0.5), mode=mode)
    np.testing.assert_allclose(result.weather.values["rain"], 0.5)
    check = only_check(result, "gauge.csv", "rain")
    assert f"rain of 2019 and the DNI of {2021 if sun is SUN else 'a typical year'} are merged" in check.message
    assert (check.level, check.key) == ("note", "weather.files")


def test_every_year_of_a_long_gauge_is_used_beside_one_of_dni(climate_of):
    result = climate_of(SUN, record("gauge.csv", "2021", 3 * 365, rain=by_year(1, 2, 3)))
    assert result.weather.values["rain"].mean(axis=1) == pytest.approx([1, 2, 3])
    assert any("1 year of DNI must serve for the 3 years" in text for text in result.weather.warnings)


def test_a_quantity_of_some_years_stays_with_its_own_and_serves_the_others(climate_of):
    sun = record("sun.csv", "2021", 3 * 365, dni=by_year(100, 200, 300))
    values = climate_of(sun, record("dust.csv", "2022", 2 * 365, dust=by_year(2, 3)), changes=BY_DUST).weather.values
    assert values["dni"].mean(axis=1) == pytest.approx([100, 200, 300])
    assert values["dust"].mean(axis=1) == pytest.approx([2, 2, 3])


def test_a_typical_year_overlaps_no_real_one(climate_of):
    result = climate_of(typical(record("tmy.csv", "2021", 365, dni=500, rain=1)), record("g.csv", "2018", 365, rain=2))
    assert result.weather.values["rain"].mean(axis=1) == pytest.approx([1, 2])


def test_a_solar_files_empty_rain_column_gives_way_to_a_gauge(climate_of):
    result = climate_of(record("sun.csv", "2021", 365, dni=500, rain=0), record("gauge.csv", "2021", 365, rain=1))
    np.testing.assert_allclose(result.weather.values["rain"], 1)
    assert only_check(result, "sun.csv", "rain").level == "decision"


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("start", ["2021-03-01", "2017-11-01"])
def test_a_gauge_of_some_months_is_used_and_the_dry_rest_is_a_decision(climate_of, mode, start):
    result = climate_of(SUN, record("gauge.csv", start, 120, rain=1), mode=mode)
    assert result.weather.values["rain"].mean() == pytest.approx(120 / 365, abs=0.04 if mode == "synthetic" else 1e-6)
    (check,) = [check for check in result.checks if check.level == "decision"]
    assert "gauge.csv: 5,880 of 8,760 hours lack rain, and count as dry" in check.message


def test_a_long_gap_in_a_gauge_takes_the_same_dates_of_another_year(climate_of):
    rain = by_year(1.0, 2.0)
    rain[-2400:] = np.nan
    result = climate_of(record("mast.csv", "2021", 2 * 365, dni=500, rain=rain))
    assert result.weather.values["rain"][1, [0, -1]] == pytest.approx([2, 1])
    assert "100 days lack rain, and are filled from the same dates" in only_check(result, "mast.csv", "rain").message


@pytest.mark.parametrize("read_at", ["00:00", "09:00", "18:00"])
def test_a_daily_gauges_wet_day_cleans_whenever_it_is_read(climate_of, read_at):
    gauge = record("gauge.csv", f"2019-01-01 {read_at}", 365, step_h=24, rain=[0, 6 / 24, 0, 0, 0])
    assert (climate_of(SUN, gauge).forcing().left_by_rain < 1).sum() == 73


def test_a_weekly_gauge_is_a_decision(climate_of):
    result = climate_of(SUN, record("gauge.csv", "2021", 371, step_h=168, rain=0.1))
    assert any(check.level == "decision" and "over its 7 days" in check.message for check in result.checks)


@pytest.mark.parametrize(("second_mm_h", "level"), [(1, "note"), (2, "decision")])
def test_an_overlapping_file_is_a_decision_where_it_disagrees(climate_of, second_mm_h, level):
    result = climate_of(SUN, record("a.csv", "2021", 365, rain=1), record("b.csv", "2021", 365, rain=second_mm_h))
    check = only_check(result, "b.csv", "rain")
    assert check.level == level
    assert "left out for 365 days, which are taken from a.csv" in check.message


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize(("days", "level"), [(100, "note"), (730, "decision")])
def test_a_second_kind_of_dust_is_a_decision_where_it_is_the_longer_record(climate_of, mode, days, level):
    other = replace(record("pm.csv", "2017", days, dust=9), dust_kind="PM10")
    result = climate_of(SUN, record("tsp.csv", "2021", 365, dust=20), other, mode=mode, changes=BY_DUST)
    assert result.weather.values["dust"].mean() == pytest.approx(20)
    assert only_check(result, "pm.csv", "dust").level == level


def test_a_refusal_for_too_little_dust_names_the_other_kind_that_would_do(climate_of):
    other = replace(record("pm.csv", "2017", 365, dust=9), dust_kind="PM10")
    with pytest.raises(InputError, match=r"20 days of dust.*pm\.csv.*list it first"):
        climate_of(SUN, record("tsp.csv", "2021", 20, dust=20), other, changes=BY_DUST)


def test_dust_beside_a_model_that_ignores_it_is_a_note(climate_of):
    check = only_check(climate_of(SUN, record("dust.csv", "2017", 20, dust=9)), "dust.csv", "dust")
    assert check.level == "note"


def test_files_beside_normals_are_a_decision_with_a_remedy_where_they_would_do(tmp_path):
    weather_table(hours=240).to_csv(tmp_path / "mast.csv", index=False)
    weather_table(hours=240)[["Time", "TSP"]].to_csv(tmp_path / "dust.csv", index=False)
    check = site_climate(small_site(tmp_path, {"weather.files": ["mast.csv"]})).checks[0]
    assert (check.level, check.key) == ("decision", "weather.mode")
    assert "mast.csv (DNI, wind, air temperature, rain and dust)" in check.message
    assert check.remedy.changes == {"weather.mode": "recorded"}

    (tmp_path / "junk.csv").write_text("no table")
    check = site_climate(small_site(tmp_path, {"weather.files": ["dust.csv", "junk.csv"]})).checks[0]
    assert "dust.csv (dust) and junk.csv (which cannot be read)" in check.message
    assert check.remedy is None


def test_a_clock_far_from_the_sun_is_a_decision(tmp_path):
    check = site_climate(small_site(tmp_path, {"location.utc_offset_h": 8})).checks[0]
    assert (check.level, check.key) == ("decision", "location.utc_offset_h")


def test_normals_give_temperature_without_changing_the_other_draws():
    changes = BY_DUST | {"soiling.model": "constant-mean", "weather.years": 2}
    with_it = site_climate(load_site(MOUNT_ISA, changes)).weather.values
    without = site_climate(load_site(MOUNT_ISA, changes | {"weather.normals.air_temp_c": None})).weather.values
    assert with_it.keys() - without.keys() == {"temperature"}
    assert all(np.array_equal(with_it[quantity], without[quantity]) for quantity in without)


def test_a_synthetic_days_temperature_goes_with_its_dni_and_rain(climate_of):
    day = np.repeat(np.arange(730), 24)
    mast = record("mast.csv", "2021", 730, dni=day, temperature=day / 100, rain=day / 1000)
    values = climate_of(mast, mode="synthetic").weather.values
    np.testing.assert_allclose(values["temperature"] * 100, values["dni"], atol=1e-4)
    np.testing.assert_allclose(values["rain"] * 1000, values["dni"], atol=1e-4)


def test_too_little_temperature_stops_only_a_site_with_a_frost_rule(climate_of):
    weeks = record("air.csv", "2021", 40, temperature=-5, wind=3)
    result = climate_of(SUN, weeks)
    assert "temperature" not in result.weather.values
    assert "leave out the 40 days of air temperature" in only_check(result, "air.csv", "temperature").message
    with pytest.raises(InputError, match=r"air\.csv: there are 40 days of air temperature"):
        climate_of(SUN, weeks, changes=STEADY | RULES)


def test_pairing_uses_every_leading_year_as_evenly_as_it_can():
    rng = np.random.default_rng(0)
    for _ in range(200):
        leading = {key: sorted(rng.choice(8, rng.integers(1, 7), replace=False)) for key in ("dni", "dust", "rain")}
        for quantity, years in paired_years(leading, {}).items():
            assert np.ptp([years.count(year) for year in leading[quantity]]) <= 1
            assert set(years) == set(leading[quantity])


def random_records(rng):
    """Draw a mast with a year of everything, and other files. In each file every quantity stays at its own level."""
    records = [record("mast.csv", "2021", 365, dni=100, dust=100, wind=100)]
    for number in range(rng.integers(1, 5)):
        quantities = rng.choice(list(TITLES), rng.integers(1, 4), replace=False).tolist()
        step_h = 1 if "dni" in quantities else int(rng.choice([1, 24]))
        start = f"{rng.choice([2017, 2018, 2021, 2022])}-{rng.choice([1, 1, 7]):02d}-01"
        days = int(rng.choice([1, 40, 250, 365, 365, 500, 730]))
        drawn = record(f"file{number}.csv", start, days, step_h, **dict.fromkeys(quantities, 10.0 * (number + 1)))
        for values in drawn.values.values():
            if rng.random() < 0.3:
                values[len(values) // 3 : len(values) // 2] = np.nan
        if drawn.dust_kind and rng.random() < 0.3:
            drawn = replace(drawn, dust_kind="PM10")
        records.append(typical(drawn) if days == 365 and start.endswith("01-01") and rng.random() < 0.4 else drawn)
    return records


@pytest.mark.parametrize("seed", range(30))
def test_every_quantity_of_every_file_is_in_the_years_or_said_to_be_left_out(climate_of, seed):
    rng = np.random.default_rng(seed)
    records = random_records(rng)
    mode = "synthetic" if seed % 3 == 0 else "recorded"
    result = climate_of(*records, mode=mode, changes=[STEADY, BY_DUST][seed % 2])
    for source in records:
        for quantity, values in source.values.items():
            years = result.weather.values.get(quantity, np.zeros(0))
            said = [
                check
                for check in about(result, source.file, quantity)
                if re.search("(left|leaves?) out", check.message)
            ]
            if mode == "synthetic":  # days are drawn at random, so a short file may not show
                assert said or years.size
                continue
            used_h = np.isclose(years, np.nanmax(values)).sum()
            measured_h = np.isfinite(values).sum() * source.step_s / 3600
            if not said:
                assert used_h >= max(measured_h - 3 * 24, 1)  # a leap day, and a day each in an overlap and at the end
            if any("leaves out all" in check.message or "leave out its" in check.message for check in said):
                assert used_h == 0
            if quantity == "rain" and used_h == 0:
                assert any(check.level == "decision" or "taken from" in check.message for check in said)


@pytest.mark.parametrize("seed", range(12))
def test_neither_temperature_nor_a_rule_changes_any_other_quantity(climate_of, seed):
    rng = np.random.default_rng(seed)
    mode = MODES[seed % 2]
    varied = [
        replace(source, values={key: values * rng.uniform(1, 2, len(values)) for key, values in source.values.items()})
        for source in [*random_records(rng), record("air.csv", "2013", int(rng.choice([250, 1095])), temperature=5)]
    ]
    without_temperature = [
        replace(source, values={key: values for key, values in source.values.items() if key != "temperature"})
        for source in varied
    ]
    plain = climate_of(*without_temperature, mode=mode, changes=BY_DUST).weather.values
    for changes in (BY_DUST, BY_DUST | RULES):
        values = climate_of(*varied, mode=mode, changes=changes).weather.values
        assert np.isfinite(values["temperature"]).all()
        assert all(np.array_equal(values[quantity], plain[quantity]) for quantity in plain)


def test_a_few_values_in_a_long_file_are_not_called_the_whole_file(climate_of):
    sun = typical(record("sun.epw", "2021", 365, dni=500, rain=[1, *[np.nan] * 9]))
    result = climate_of(sun, record("gauge.csv", "2015", 365, rain=0.1), mode="recorded", changes=STEADY)
    [check] = [check for check in result.checks if "sun.epw" in check.message and "rain" in check.message]
    assert "leaves out all such values in this file. They add up to 36 days." in check.message
    assert "complete those years" not in check.message


@pytest.mark.outside
def test_a_real_typical_year_takes_the_rain_of_a_gauge():
    result = plan_study(load_site(SHARED / "cases/sites/rain-gauge"))
    assert result.best_that_washes.crews == 1
    assert result.best_that_washes.total_cost == pytest.approx(1.15e6, rel=0.02)
