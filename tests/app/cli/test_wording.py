"""What the commands say beside their numbers."""

import pytest

from dustplan.app.text.sentences import closed_days
from dustplan.core.site.model import Crew
from tests.made_up import LIMITED_CREWS, weather_table, write_site

SUMMER = [f"{month:02d}-{day:02d}" for month in (7, 8) for day in range(1, 32)]


def recorded_site(folder, weather, changes):
    weather.to_csv(folder / "w.csv", index=False)
    return write_site(folder, {"weather.mode": "recorded", "weather.files": ["w.csv"], **changes})


@pytest.mark.parametrize(
    ("keys", "open_days", "ending"),
    [
        ({"min_air_temp_c": 0, "max_wind_m_s": 9}, 148.4, ": frost and wind close 113 of their 261 working days."),
        ({"max_wind_m_s": 9}, 200, " 200 days a year: wind closes 61 of their 261 working days."),
        ({"days_off": SUMMER, "days_per_week": 7}, 303, ": days off take 62 of the 365 days in their working weeks."),
    ],
)
def test_closed_days_are_put_down_to_their_causes(keys, open_days, ending):
    assert closed_days(Crew(**{"days_per_week": 5, **keys}), open_days).endswith(ending)


def test_a_few_closed_days_are_not_mentioned():
    assert closed_days(Crew(days_per_week=5, days_off=["12-25"], min_air_temp_c=0), 250) == ""


def test_many_closed_days_stand_beside_the_answer(dustplan, tmp_path):
    weather = weather_table().assign(AirTemp=20, Rain=0)
    weather.loc[weather["Time"].dt.day_of_year.between(10, 69), "AirTemp"] = -5
    site = recorded_site(tmp_path, weather, {"crew.min_air_temp_c": 0})
    said = "Crews can wash on 304 days a year: frost closes 61 of their 365 working days."
    assert said in dustplan.text("plan", site).splitlines()[0]
    dustplan.text("export", site, "-o", tmp_path / "report.html")
    page_one, _, later = (tmp_path / "report.html").read_text(encoding="utf-8").partition("</section>")
    assert said in page_one
    assert "Together they come to" in later


def test_the_cheapest_plan_is_qualified_by_the_limits_and_the_clean_output_by_parking(dustplan, tmp_path):
    site = write_site(tmp_path, LIMITED_CREWS)
    assert "(the cheapest that your limits allow is 1 crew" in dustplan.text("plan", site, "--crews", 1, "--washes", 2)
    assert "parking already taken off" in dustplan.text("plan", site, "--scenario", "day-cleaning")


@pytest.mark.parametrize("rain_mm", [0, 10])
def test_rain_is_named_where_it_makes_face_down_stow_dearer(dustplan, tmp_path, rain_mm):
    weather = weather_table().assign(Rain=0)
    weather.loc[weather.index[2 :: 7 * 24], "Rain"] = rain_mm
    site = recorded_site(tmp_path, weather, {})
    text = dustplan.text("scenarios", site)
    assert ("rain no longer cleans" in text) == (rain_mm > 0)
    assert "$0.0" not in text


def test_batch_prints_names_and_a_failed_path_once(dustplan, tmp_path):
    sites = [write_site(tmp_path / folder) for folder in ("north", "south")]
    broken = tmp_path / "broken.toml"
    broken.write_text("name = 3")
    status, text, error = dustplan.run("batch", *sites, broken)
    assert status == 2
    assert "Small plant" in text
    assert "(north)" in text
    assert str(sites[0]) not in text
    assert text.count(str(broken)) == error.count(str(broken)) == 1
