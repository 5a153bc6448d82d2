import numpy as np
import pandas as pd
import pvlib
import pytest

from dustplan.core import InputError, load_site
from dustplan.core.simulation.climate import site_climate
from dustplan.core.weather.normals import clear_sky_dni_w_m2, generated_years
from dustplan.core.weather.years import mid_hours, sun_of_year
from dustplan.core.year import MONTH_OF_HOUR
from tests.made_up import MOUNT_ISA, small_site, weather_table

YEAR = weather_table()


@pytest.fixture
def recorded(tmp_path):
    def years(*tables, changes=None, **entry):
        for number, table in enumerate(tables):
            table.to_csv(tmp_path / f"w{number}.csv", index=False)
        files = [{"path": f"w{number}.csv", **entry} for number in range(len(tables))]
        site = small_site(tmp_path, {"weather.mode": "recorded", "weather.files": files, **(changes or {})})
        return site_climate(site).weather

    return years


def test_the_sun_agrees_with_nrel_spa():
    location = load_site(MOUNT_ISA).location
    exact = pvlib.solarposition.spa_python(mid_hours(location), location.latitude, location.longitude)
    sun = sun_of_year(location)
    assert np.abs(sun.zenith_deg - exact["zenith"]).max() < 0.02
    assert sun.zenith_deg[:24].argmin() == 12  # noon at Mount Isa is near 12:45


def test_each_whole_year_is_a_trajectory_without_its_leap_day(recorded):
    table = weather_table("2020-01-01", hours=8784 + 8760 + 24 * 40)
    weather = recorded(table)
    without_leap_day = table[table["Time"].dt.strftime("%m%d") != "0229"][: 2 * 8760]
    np.testing.assert_allclose(weather.values["dust"].ravel(), without_leap_day["TSP"], atol=1e-5)
    assert "leaves out 40 days" in weather.warnings[0]


def test_a_year_from_july_to_june_is_a_whole_year(recorded):
    table = weather_table("2021-07-01")
    np.testing.assert_allclose(recorded(table).values["wind"][0], np.roll(table["WindSpeed"], 181 * 24), atol=1e-5)


def test_a_typical_year_of_mixed_dates_is_one_year(recorded):
    mixed = YEAR.assign(Time=[time.replace(year=2003 + time.month * 7 % 11) for time in YEAR["Time"]])
    np.testing.assert_allclose(recorded(mixed).values["dni"], [YEAR["DNI"]], atol=1e-4)


def test_finer_steps_are_averaged_and_rain_keeps_its_total(recorded):
    table = weather_table(step="30min")
    values = recorded(table).values
    np.testing.assert_allclose(values["wind"][0], table["WindSpeed"].to_numpy().reshape(-1, 2).mean(axis=1), atol=1e-5)
    assert values["rain"].sum() == pytest.approx(table["Rain"].sum())


def test_stamps_at_the_end_and_on_another_clock_land_in_the_same_hours(recorded):
    shifted = YEAR.assign(Time=YEAR["Time"] + pd.Timedelta(hours=1 + 5.5))
    np.testing.assert_allclose(recorded(shifted, stamp="end", utc_offset_h=5.5).values["dni"], [YEAR["DNI"]], atol=1e-4)


def test_files_of_other_years_merge_by_time_of_year_and_say_so(recorded):
    dust = weather_table("2017-01-01", hours=2 * 8760, seed=1)[["Time", "TSP"]]
    weather = recorded(YEAR.drop(columns="TSP"), dust)
    np.testing.assert_allclose(weather.values["dust"].ravel(), dust["TSP"], atol=1e-5)
    np.testing.assert_allclose(weather.values["dni"], [YEAR["DNI"]] * 2, atol=1e-4)
    assert any("dust of 2017 and 2018 and the DNI of 2021 are merged" in text for text in weather.warnings)


def test_daily_dust_holds_for_its_day(recorded):
    daily = YEAR[["Time", "TSP"]][::24]
    dust = recorded(YEAR.drop(columns="TSP"), daily).values["dust"][0]
    np.testing.assert_allclose(dust, np.repeat(daily["TSP"], 24), atol=1e-5)


def test_gaps_are_filled_with_their_hour_of_day_and_reported(recorded):
    weather = recorded(YEAR.drop(index=range(2400, 2640)))
    gap = weather.values["dni"][0, 2400:2640].reshape(10, 24)
    assert gap[:, :5].max() < 1e-3
    assert gap[:, 12].min() > 300
    assert any("240 of 8,760 hours lack DNI" in warning for warning in weather.warnings)


def test_an_entrys_dust_factor_replaces_the_weathers(recorded):
    for entry, factor in (({}, 2), ({"dust_factor": 3}, 3)):
        dust = recorded(YEAR, changes={"weather.dust_factor": 2}, **entry).values["dust"]
        assert dust.mean() == pytest.approx(factor * YEAR["TSP"].mean())


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (YEAR[:4000], "167 days of DNI, and no whole year"),
        (YEAR.drop(columns="WindSpeed"), "no file has wind"),
        (YEAR.assign(WindSpeed=YEAR["WindSpeed"] * 6), "too high for m/s"),
        (YEAR.assign(Time=YEAR["Time"] + pd.Timedelta(hours=8)), "8.0 h after solar noon.* set utc_offset_h = 8"),
    ],
)
def test_weather_that_would_mislead_stops_the_study(recorded, table, message):
    with pytest.raises(InputError, match=message):
        recorded(table)


@pytest.fixture(scope="module")
def generated():
    return site_climate(load_site(MOUNT_ISA))


def test_generated_years_meet_their_normals(generated):
    values = generated.weather.values
    normals = generated.site.weather.normals

    def monthly(key):
        return [values[key][:, month == MONTH_OF_HOUR].mean() for month in range(12)]

    kwh_a_day_per_w = 24 / 1000
    assert np.array(monthly("dni")) * kwh_a_day_per_w == pytest.approx(normals.dni_kwh_m2_day)
    assert monthly("dust") == pytest.approx(normals.dust_ug_m3)
    assert monthly("temperature") == pytest.approx(normals.air_temp_c)
    assert values["dust"].std() == pytest.approx(14.9, rel=0.1)
    assert values["wind"].min() >= 0
    assert values["wind"].reshape(-1, 24).mean(axis=0) == pytest.approx(normals.wind_by_hour, abs=0.1)
    assert generated.basis.weather_mode == "normals"


def test_generated_days_are_clear_or_dull_and_not_all_dimmed(generated):
    noon = generated.weather.values["dni"][:, 12::24]
    clear = clear_sky_dni_w_m2(generated.sun, 350, 2.6)[12::24]
    assert 900 < clear.min() < clear.max() < 1060  # lowest in winter, when the noon sun is 44° from the zenith
    assert np.mean(abs(noon / clear - 1) < 0.02) > 0.6
    assert np.mean(noon < 400) > 0.1


def test_the_seed_settles_the_years(generated):
    same = site_climate(load_site(MOUNT_ISA, {"weather.seed": 1})).weather.values
    other = site_climate(load_site(MOUNT_ISA, {"weather.seed": 2})).weather.values
    for key in ("dni", "wind", "dust"):
        assert np.array_equal(same[key], generated.weather.values[key])
        assert not np.array_equal(other[key], same[key])


def test_more_sun_than_a_clear_sky_has_is_refused(tmp_path):
    with pytest.raises(InputError, match="12 in Jan is more than"):
        site_climate(small_site(tmp_path, {"weather.normals.dni_kwh_m2_day": 12}))


def test_a_quantity_without_normals_cannot_be_generated():
    site = load_site(MOUNT_ISA, {"weather.normals.wind_m_s": None})
    with pytest.raises(InputError, match="there is no wind_m_s"):
        generated_years(site.weather, ["wind"], site.location, sun_of_year(site.location))
