"""Each public result prints as a sentence above a table of its own figures."""

import html
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from dustplan.core import assessment_study, field_study, plan_study, policy_study, scenario_study, storm_study
from dustplan.core.printable import Printable
from dustplan.core.studies.assessment import SEASONS
from tests.made_up import small_site, weather_table

NAME_WITH_HTML = "<b>Sun & Sand</b>"
RESULTS = ("plans", "best_plan", "risk", "scenarios", "policies", "storms", "assessment", "field")


@pytest.fixture(scope="module")
def site(folder):
    return small_site(folder, {"name": NAME_WITH_HTML, "scenarios": [{"name": NAME_WITH_HTML, "stow_tilt_deg": 30}]})


@pytest.fixture(scope="module")
def plans(site):
    return plan_study(site)


@pytest.fixture(scope="module")
def best_plan(plans):
    return plans.best


@pytest.fixture(scope="module")
def risk(plans):
    return plans.risk(plans.best)


@pytest.fixture(scope="module")
def scenarios(site):
    return scenario_study(site)


@pytest.fixture(scope="module")
def policies(site):
    return policy_study(site)


@pytest.fixture(scope="module")
def storms(site):
    return storm_study(site)


@pytest.fixture(scope="module")
def assessment(site):
    return assessment_study(site)


@pytest.fixture(scope="module")
def field(site):
    return field_study(site)


def test_a_rounding_error_prints_as_zero_and_a_small_figure_as_itself():
    class Differences(Printable):
        def summary(self):
            return "Four differences."

        def to_frame(self):
            return pd.DataFrame({"difference": [3e-17, -1e-12, -0.0, 2e-9]})

    rows = repr(Differences()).splitlines()[2:]
    assert [row.split()[-1] for row in rows] == ["0", "0", "0", "2e-09"]


def test_a_plans_frame_is_one_row_of_its_figures(best_plan):
    assert best_plan.to_frame().to_dict("records") == [
        {
            "crews": best_plan.crews,
            "washes_per_year": best_plan.washes_per_year,
            "cleaning_cost": best_plan.cleaning_cost,
            "soiling_cost": best_plan.soiling_cost,
            "parking_cost": best_plan.parking_cost,
            "total_cost": best_plan.total_cost,
            "mean_cleanliness": best_plan.mean_cleanliness,
            "energy_soiled_mwh": best_plan.energy_soiled_mwh,
            "water_m3": best_plan.water_m3,
        }
    ]


def test_a_plan_is_named_in_the_singular_or_the_plural(plans):
    assert plans.plan(1, 1).in_words() == "1 crew and 1 wash a year"
    assert plans.plan(2, 3).in_words() == "2 crews and 3 washes a year"


def test_the_frame_of_all_plans_has_its_least_cost_at_the_best(plans):
    costs = plans.to_frame()["total_cost"]
    assert costs.tolist() == [plan.total_cost for plan in (plans.no_washing, *plans.plans)]
    assert costs.idxmin() == (plans.best.crews, plans.best.washes_per_year)
    assert f"{plans.best.total_cost:,.0f} EUR" in plans.summary()


def test_the_frame_of_a_risk_holds_its_percentiles(risk):
    assert risk.to_frame().loc[[10, 50, 90], "total_cost"].tolist() == [risk.p10, risk.p50, risk.p90]


def test_the_frame_of_scenarios_has_a_row_for_each(scenarios):
    frame = scenarios.to_frame()
    assert list(frame.index) == list(scenarios.outcomes)
    for name, outcome in scenarios.outcomes.items():
        assert frame.loc[name, "total_cost"] == outcome.best.total_cost
        assert frame.loc[name, "net_value"] == outcome.net_value


def test_the_sentence_on_scenarios_names_the_one_that_earns_most(scenarios):
    base = scenarios.outcomes["base"]
    richer = replace(base, net_value=base.net_value + 1500)
    assert "No scenario earns more" in replace(scenarios, outcomes={"base": base, "same": base}).summary()
    assert "is richer, with 1,500 EUR a year" in replace(scenarios, outcomes={"base": base, "richer": richer}).summary()


def test_the_frame_of_policies_has_a_row_for_each(policies):
    frame = policies.to_frame()
    assert list(frame.index) == ["fixed", "seasonal", "reactive"]
    for name, scored in policies.policies.items():
        assert frame.loc[name, "total_cost"] == scored.plan.total_cost
        assert frame.loc[name, "saving_share"] == policies.saving_share(scored.plan.total_cost)


@pytest.mark.parametrize("name", ["fixed", "reactive"])
def test_the_sentence_on_policies_gives_the_cost_of_the_recommended(policies, name):
    assert f"{policies.policies[name].plan.total_cost:,.0f} EUR a year" in replace(policies, recommended=name).summary()


def test_the_frame_of_storms_holds_each_breakeven(storms):
    breakevens = storms.to_frame()["breakeven_storms_per_year"].dropna().to_dict()
    paying = [cell for cell in storms.breakeven if cell.storms_per_year is not None]
    assert paying
    assert breakevens == {(cell.vehicles, cell.reflectance): cell.storms_per_year for cell in paying}


def test_a_spare_that_never_pays_is_nan_in_the_frame(storms):
    no_revenue = replace(storms, case=replace(storms.case, annual_revenue=0))
    assert np.isnan(no_revenue.to_frame()["breakeven_storms_per_year"]).all()
    assert "never pays" in no_revenue.summary()


def test_the_frame_of_an_assessment_has_the_whole_record_and_each_season(assessment):
    frame = assessment.to_frame()
    assert list(frame.index) == ["All", *SEASONS]
    assert frame.loc["All", "mean_pp_per_day"] == assessment.flat.mean
    assert frame.loc["Jun–Aug", "p75_pp_per_day"] == assessment.daily_loss_pp(0, SEASONS["Jun–Aug"]).p75


def test_the_frame_of_an_assessment_leaves_out_seasons_that_the_record_lacks(tmp_path):
    weather_table(hours=480).to_csv(tmp_path / "january.csv", index=False)
    site = small_site(tmp_path, {"weather.mode": "recorded", "weather.files": ["january.csv"]})
    assert list(assessment_study(site).to_frame().index) == ["All", "Dec–Feb"]


def test_the_frame_of_a_field_has_a_row_for_each_heliostat(field):
    frame = field.to_frame()
    assert np.array_equal(frame[["east_m", "north_m"]], field.positions_m[:, :2])
    assert np.array_equal(frame["loss_pp_per_day"], field.maps().loss_pp_per_day)
    assert frame["zone"].min() == 1


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_prints_its_sentence_and_fits_on_a_screen(request, name):
    result = request.getfixturevalue(name)
    lines = repr(result).splitlines()
    assert lines[0] == result.summary()
    assert len(lines) <= 25
    assert max(len(line) for line in lines) <= 200


@pytest.mark.parametrize("name", ["plans", "storms", "scenarios"])
def test_html_in_the_name_of_a_site_or_a_scenario_is_escaped(request, name):
    page = request.getfixturevalue(name)._repr_html_()
    assert html.escape(NAME_WITH_HTML) in page
    assert "<b>" not in page
