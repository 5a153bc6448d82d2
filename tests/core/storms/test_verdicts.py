"""A spare's upkeep, the rain, the usual pass, and which storms the answer leads with."""

from dataclasses import replace

import numpy as np
import pytest

from dustplan.app.figures.storms import breakeven_heatmap
from dustplan.app.text import storms as words
from dustplan.core import storm_study
from dustplan.core.cleaning.costs import present_value_years
from dustplan.core.storms.checks import checks_of_replay
from dustplan.core.storms.rain import NO_RAIN, rain_after_storms
from dustplan.core.studies.storms import STORMS
from dustplan.core.words import money
from tests.made_up import small_site, weather_table

RECORDED = {
    "weather.mode": "recorded",
    "weather.files": ["w.csv"],
    "soiling.hrz0": None,
    "soiling.loss_pp_per_day_per_ug_m3": 0.03,
    "storms.spare_truck_cost": 2000,
    "storms.spare_upkeep_per_year": 50,
}


def write_weather(folder, storm_days):
    """Write a dry year in which each of these days has 200 µg/m³ of dust, which takes 6 % off a flat mirror."""
    table = weather_table().assign(Rain=0)
    table.loc[np.isin(table.index // 24, storm_days), "TSP"] = np.tile([190, 210], 12 * len(storm_days))
    table.to_csv(folder / "w.csv", index=False)


def varied(result, changes):
    return STORMS.result_from(result.site.varied(changes), result.runs)


def sentence(result):
    return "".join(words.verdict(result))


def decisions(result):
    return " ".join(check.message for check in result.checks if check.level == "decision")


@pytest.fixture(scope="module")
def assumed(tmp_path_factory):
    return storm_study(small_site(tmp_path_factory.mktemp("assumed"), {"storms.spare_truck_cost": 2000}))


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("recorded")
    write_weather(folder, storm_days=[40])
    return storm_study(small_site(folder, RECORDED))


def test_a_spare_pays_the_crews_upkeep_with_the_annuity_of_the_cash_flow(assumed):
    kept = varied(assumed, {"crew.truck_life_years": 7.5, "plant.discount_rate": 0.08})
    free = varied(kept, {"storms.spare_upkeep_per_year": 0}).case
    annuity = (1 - 1.08**-7.5) / 0.08
    assert kept.case.annuity_years == pytest.approx(annuity) == present_value_years(7.5, 0.08)
    assert free.npv(2) - kept.case.npv(2) == pytest.approx(200 * annuity)
    assert kept.case.breakeven_per_year == pytest.approx((2000 / annuity + 200) / kept.case.saving())
    assert kept.swings["upkeep of a spare"] == pytest.approx(kept.case.npv() + np.array([100, -100]) * annuity)
    assert free.spares_worth_buying > replace(free, upkeep_per_year=free.saving()).spares_worth_buying == 0


def test_only_as_published_has_the_papers_annuity_and_free_upkeep(assumed):
    case = assumed.as_published().case
    assert case.npv() == pytest.approx(case.saving() * (1 - 0.94**10) / 0.06 - 2000)


def test_another_speed_fleet_or_zoning_needs_no_new_run(assumed):
    changes = {"crew.area_per_hour_m2": 23, "crew.max_crews": 5, "crew.availability": 0.8, "field.zones": 3}
    assert STORMS.cache_key(assumed.site.varied(changes)) == STORMS.cache_key(assumed.site)
    rezoned = storm_study(assumed.site.varied({"field.zones": 3}))
    assert rezoned.replay(0).revenue_lost == assumed.replay(0).revenue_lost


def test_closed_days_and_availability_lengthen_the_usual_pass(assumed):
    june = tuple(f"06-{day:02}" for day in range(1, 31))
    hindered = storm_study(assumed.site.varied({"crew.days_off": june, "crew.availability": 0.8}))
    assert hindered.case.usual_pass_h == pytest.approx(8760 / hindered.plans.best.washes_per_year)
    given = {"storms.vehicles": 2, "storms.working_hours_per_week": 42}
    longer = varied(hindered, given).case.usual_pass_h / varied(assumed, given).case.usual_pass_h
    assert longer == pytest.approx(365 / 335 / 0.8)


def test_rain_shortens_the_time_that_a_mirror_keeps_the_dust():
    every_tenth_day = np.where(np.arange(365) % 10 == 4, 0.0, 1.0)
    assert rain_after_storms(every_tenth_day[None]).dirty_hours_unwashed[3] == pytest.approx(5.5 * 24)
    daily = rain_after_storms(np.zeros((2, 365)))
    assert daily.dirty_hours(240) == pytest.approx(24 * 0.95)
    assert rain_after_storms(np.ones((1, 365))).dirty_hours(20_000) == pytest.approx(10_000)


def test_where_no_crew_is_best_the_answer_says_so_and_allows_for_the_rain(tmp_path):
    weather_table().to_csv(tmp_path / "w.csv", index=False)
    rainy = RECORDED | {"soiling.loss_pp_per_day_per_ug_m3": 0.005, "soiling.rain_removal": 1}
    result = storm_study(small_site(tmp_path, rainy))
    case = result.case
    assert (result.plans.best.crews, case.vehicles) == (0, 1)
    assert sentence(result).startswith("The best plan has no crew")
    assert "With no truck at all" in decisions(result)
    assert case.usual_reflectance == pytest.approx(0.94 * result.plans.best_that_washes.mean_cleanliness)
    storm_dust_only = replace(case, soiling_per_day=0)
    assert storm_dust_only.revenue_lost(0) < replace(storm_dust_only, rain=NO_RAIN).revenue_lost(0)
    assert 0 < case.revenue_lost(0) < case.revenue_lost_unwashed
    assert case.operating_cost_per_hour == pytest.approx(3200 / (365 * 6) + 1.5 + 0.01)
    assert "no crew" not in sentence(varied(result, {"storms.vehicles": 1}))


def test_where_all_is_assumed_the_breakeven_leads_and_only_a_users_figures_get_a_buy(assumed):
    assert assumed.recorded is None
    assert sentence(assumed).startswith("A spare truck pays if storms that leave a reflectance of 0.50 come more than")
    assert "buy" not in sentence(assumed)
    users = sentence(varied(assumed, {"storms.storms_per_year": 0.01}))
    assert users.startswith(sentence(assumed))
    assert users.endswith("0.01 storms a year that leave a reflectance of 0.50, buy no spare truck.")


def test_the_records_storms_lead_and_a_different_verdict_is_a_decision(recorded):
    case = recorded.recorded
    assert (case.storms_per_year, case.season[1]) == (1, 1)
    assert case.reflectance_after == pytest.approx(0.94 * case.usual_reflectance)
    assert case.spares_worth_buying == 0 < recorded.case.spares_worth_buying
    assert recorded.detailed is case
    assert "At that rate, buy no spare truck. An assumed 1 storm a year" in sentence(recorded)
    assert [row[0] for row in words.side_by_side(recorded).rows] == ["Recorded", "Assumed"]

    differ = recorded.checks[0]
    assert (differ.level, differ.message[:44]) == ("decision", "The site's record calls for no spare truck, ")
    settled = varied(recorded, differ.remedy.changes)
    assert settled.case.npv() == pytest.approx(case.npv(), rel=1e-3)
    assert "record calls for" not in decisions(settled)


def test_a_users_storms_are_answered_after_the_records(recorded):
    result = varied(recorded, {"storms.storms_per_year": 4, "storms.reflectance_after": 0.3})
    assert result.recorded.npv() == recorded.recorded.npv()
    assert result.detailed is result.case
    assert sentence(result).startswith("The site's record has 1 storm a year")
    assert f"0.30, buy {result.case.spares_worth_buying} spare trucks." in sentence(result)


def test_a_record_with_no_storm_says_how_many_it_could_have_missed(recorded):
    result = varied(recorded, {"storms.dust_threshold_ug_m3": 900})
    assert (result.recorded.storms_per_year, result.recorded.spares_worth_buying, result.leading) == (0, 0, None)
    assert sentence(result).startswith("A spare truck pays if")
    assert "up to 3.7 a year" in words.caveat(result)
    assert "record calls for no spare truck" in decisions(result)


def test_storms_of_unknown_severity_get_a_breakeven_reflectance_and_no_verdict(recorded):
    steady = {"soiling.model": "constant-rate", "soiling.loss_pp_per_day": 0.3}
    result = storm_study(recorded.site.varied(steady))
    assert result.recorded is None
    assert "of unknown severity" in sentence(result)
    assert "does not follow the dust" in decisions(result)
    at_breakeven = {"storms.reflectance_after": result.past_breakeven_reflectance, "storms.season": result.past.season}
    assert varied(result, at_breakeven).case.npv() == pytest.approx(0, abs=5)


def test_a_short_record_says_that_it_cannot_settle_the_verdict(recorded):
    record = recorded.runs.record
    weeks = replace(
        record, numbers=record.numbers[:50], dust_ug_m3=record.dust_ug_m3[:50], flat_loss=record.flat_loss[:50]
    )
    result = STORMS.result_from(recorded.site, replace(recorded.runs, record=weeks))
    assert "With 1 storm in 50 days, the long-run mean could be 0.18 to 41 a year" in decisions(result)
    assert "only 2 of the 12 months" in decisions(result)


def test_a_spare_that_never_pays_is_not_bought_however_many_storms_come(assumed):
    result = varied(
        assumed, {"storms.storms_per_year": 365, "storms.spare_upkeep_per_year": 200 * assumed.case.saving()}
    )
    assert (result.case.breakeven_per_year, result.case.spares_worth_buying) == (None, 0)
    assert "the next one comes before the field has been washed" in decisions(result)


def test_the_plans_decisions_come_with_the_verdict(assumed):
    result = varied(assumed, {"plant.price_per_mwh": 90_000, "crew.max_crews": 1})
    assert "your limit of 1 rules out" in decisions(result)


def test_a_storm_has_one_cost_and_the_replay_is_given_as_a_difference(assumed):
    case = assumed.case
    replay = assumed.replay(0)
    table = words.side_by_side(assumed)
    cost = table.shown[0][table.header.index("One storm costs")]
    assert case.storm_cost() == replay.formula_revenue_lost + case.washing_cost
    assert f"than the formula's cost of {cost}." in words.replay_against_formula(case, replay, assumed.replay(1), "EUR")


def test_the_command_gives_both_verdicts_in_one_shape(dustplan, recorded):
    answer = dustplan.json("storms", recorded.site.path)
    assert answer["recorded"]["verdict"].keys() == answer["verdict"].keys()
    assert (answer["recorded"]["verdict"]["spares_worth_buying"], answer["verdict"]["reflectance_after"]) == (0, 0.5)
    assert answer["checks"][0]["level"] == "decision"
    assert sentence(recorded) in dustplan.text("storms", recorded.site.path)


def test_the_number_of_spares_has_no_cap_and_free_spares_have_no_number(assumed):
    cheap = varied(assumed, {"storms.spare_truck_cost": 0.01, "storms.spare_upkeep_per_year": 0})
    spares = cheap.case.spares_worth_buying
    assert spares > 200
    assert cheap.case.npv(spares) > 0 >= cheap.case.npv(spares + 1)
    assert "would more than double" in decisions(cheap)

    free = varied(cheap, {"storms.spare_truck_cost": 0, "storms.storms_per_year": 2})
    assert free.case.spares_worth_buying is None
    assert "no saying how many to buy" in sentence(free)
    assert "one more always pays" in decisions(free)
    assert not words.side_by_side(free).shown[0][-1].isdigit()


@pytest.mark.parametrize("usual_ug_m3", [70, 150, 2000])
def test_ordinary_days_are_not_taken_for_storms(recorded, usual_ug_m3):
    dust_ug_m3 = usual_ug_m3 * np.random.default_rng(1).lognormal(0, 0.5, 365)
    runs = replace(recorded.runs, record=replace(recorded.runs.record, dust_ug_m3=dust_ug_m3))
    result = STORMS.result_from(recorded.site, runs)
    assert sentence(result).startswith("At 100 µg/m³, the site's record cannot tell storms from ordinary days.")
    assert "buy" not in sentence(result)
    assert "record calls for" not in decisions(result)
    check = result.checks[0]
    assert (check.level, check.key) == ("decision", "storms.dust_threshold_ug_m3")
    assert check.remedy.changes[check.key] > 2.5 * usual_ug_m3
    assert not varied(result, check.remedy.changes).past.are_ordinary_days


def test_the_heatmap_covers_the_sites_fleet_and_storms_or_says_that_it_does_not(recorded):
    result = varied(recorded, {"storms.vehicles": 123, "storms.reflectance_after": 0.12})
    heatmap = breakeven_heatmap(result).data[0]
    assert 123 in heatmap.x
    assert heatmap.y[0] < 0.12 < 0.75 < result.recorded.reflectance_after < heatmap.y[-1]
    assert "outside" not in words.about_breakevens(result)
    assert (result.breakeven[-1].vehicles, result.breakeven[-1].reflectance) == (8, 0.75)

    narrow = varied(result, {"storms.largest_fleet": 8, "storms.highest_reflectance": 0.75})
    assert (narrow.shown_fleets[-1], narrow.shown_reflectances[-1]) == (8, 0.75)
    assert "fleet of 123 lies outside" in words.about_breakevens(narrow)
    assert "recorded storm lies outside" in words.about_breakevens(narrow)


def test_washes_after_storms_count_against_the_water_limit(assumed):
    best = assumed.plans.best
    limited = varied(assumed, {"crew.water_limit_m3": best.water_m3 * (1 + 2.5 / best.washes_per_year)})
    assert "crew.water_limit_m3" not in decisions(varied(limited, {"storms.storms_per_year": 2}))
    assert "crew.water_limit_m3 can rise" in decisions(varied(limited, {"storms.storms_per_year": 3}))


def test_no_check_asks_for_a_key_that_is_set(recorded):
    often = varied(recorded, {"storms.storms_per_year": 3})
    assert "storms.storms_per_year" not in decisions(often)
    assert "set storms.reflectance_after" in decisions(often)
    assert "storms.reflectance_after" not in decisions(varied(often, {"storms.reflectance_after": 0.4}))


def test_a_mild_storms_cost_shows_its_lost_revenue_and_why_the_wash_is_dear(assumed):
    result = varied(assumed, {"storms.reflectance_after": assumed.case.usual_reflectance - 0.002})
    case = result.case
    currency = result.site.currency
    assert case.revenue_lost(0) < 0 < case.revenue_lost_to_dust(0)
    text = words.storm_cost_in_full(result)
    assert f"{money(case.revenue_lost_to_dust(0), currency)} of lost revenue" in text
    assert f"at full speed the wash would cost {money(replace(case, pace=1).washing_cost, currency)}" in text


def test_a_replay_that_would_change_the_verdict_is_a_decision(assumed):
    case = replace(assumed.case, storms_per_year=0.8 * assumed.case.breakeven_per_year)
    assert checks_of_replay(case, 1.05) == []
    assert [check.level for share in (1.2, 0.4) for check in checks_of_replay(case, share)] == ["note", "note"]
    assert "the replay calls for 1 spare truck and the formula for no" in checks_of_replay(case, 1.59)[0].message

    plant = assumed.runs.plant
    always_full = replace(plant, absorbing_m2=1000 * plant.absorbing_m2)
    site = assumed.site.varied({"storms.dni_threshold_w_m2": 0})
    assert "the replay calls for no spare" in decisions(
        STORMS.result_from(site, replace(assumed.runs, plant=always_full))
    )
