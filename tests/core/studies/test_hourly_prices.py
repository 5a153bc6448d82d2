"""Every study at prices that change by the hour."""

import datetime as dt

import numpy as np
import pytest

from dustplan.core import InputError, plan_study, policy_study, scenario_study, storm_study
from dustplan.core.simulation.heat_flows import plan_balance
from dustplan.core.simulation.sales import by_month_and_hour
from dustplan.core.simulation.setup import set_up
from dustplan.core.site.document import changed_site
from dustplan.core.studies.operations import OPERATIONS
from dustplan.core.studies.plan import PLAN
from dustplan.core.studies.sensitivity import SENSITIVITY
from dustplan.core.year import MONTH_DAYS
from tests.made_up import MIDDAY_DIP, TROUGHS, price_table, random_factors, small_site
from tests.oracles.linear_programme import best_earnings

BY_PRICE = {"operation.dispatch": "price"}
DIP = {"plant.price_by_hour": MIDDAY_DIP}
FILE = {"plant.price_file": "prices.csv"}
DEAR_SUMMER = {"plant.price_by_hour": [[3 if 5 <= month <= 7 else 0.33] * 24 for month in range(12)]}
AMPLE_BLOCK = {"plant.rated_power_mw": 0.1}


@pytest.fixture(scope="module")
def site(folder):
    price_table(random_factors()).to_csv(folder / "prices.csv", index=False)
    np.savetxt(folder / "factors.csv", random_factors(), "%.4f")
    return small_site(folder, AMPLE_BLOCK)


def plans(site, changes):
    return plan_study(changed_site(site, changes))


@pytest.mark.parametrize("collector", [{}, TROUGHS], ids=["tower", "trough"])
@pytest.mark.parametrize("flat", [{}, {"plant.price_by_hour": [1] * 24}])
def test_with_flat_prices_dispatch_by_price_is_continuous(site, collector, flat):
    by_price = plans(site, collector | flat | BY_PRICE)
    assert by_price.plans == plans(site, collector).plans
    assert any("every hour has the same price" in warning for warning in by_price.warnings)


def test_a_table_a_file_of_factors_and_a_file_of_prices_agree(site, folder):
    price_table(MIDDAY_DIP * 365).to_csv(folder / "dip.csv", index=False)
    by_table = plans(site, DIP | BY_PRICE).best.total_cost
    assert plans(site, BY_PRICE | {"plant.price_by_hour": [MIDDAY_DIP] * 12}).best.total_cost == by_table
    with_no_price = {"plant.price_file": "dip.csv", "plant.price_per_mwh": None}
    assert plans(site, BY_PRICE | with_no_price).best.total_cost == pytest.approx(by_table)
    by_factors = plans(site, BY_PRICE | {"plant.price_file": "factors.csv"})
    assert by_factors.best.total_cost == pytest.approx(plans(site, BY_PRICE | FILE).best.total_cost, rel=1e-4)


@pytest.mark.parametrize(
    "collector", [{}, TROUGHS | {"plant.efficiency_gain_per_k": 0.0036, "plant.design_air_temp_c": 42}]
)
def test_a_plans_earnings_and_its_cost_of_dust_are_the_linear_programmes(site, collector):
    result = plans(site, collector | FILE | BY_PRICE | {"plant.om_cost_per_mwh": 60})
    setup = set_up(result.site)
    year = setup.forcing[0]
    earned_per_mwh = (900 * random_factors() - 60) * setup.plant.net_efficiency_at(year.air_temp_c)

    def best(weather):
        flows = plan_balance(setup, setup.expected_year(weather, washes_per_year=12))
        heat_mw = np.maximum(flows.drawn_mw + flows.stored_mw + flows.store_full_mw, 0)
        return best_earnings(heat_mw, earned_per_mwh, 0.1 / 0.35, 2.2)

    plan = result.plan(1, 12)
    soiled = best(year)
    assert plan.earnings == pytest.approx(soiled, rel=0.01)
    assert plan.soiling_cost == pytest.approx(best(year.dustier(0)) - soiled, rel=0.03)


@pytest.mark.parametrize("prices", [DIP, FILE])
def test_scaling_the_prices_or_a_new_om_cost_needs_no_new_run(site, prices):
    before = changed_site(site, prices | BY_PRICE)
    doubled = changed_site(before, {"plant.price_scale": 2})
    dearer_to_run = changed_site(before, {"plant.om_cost_per_mwh": 400, "plant.price_per_mwh": 901})
    assert PLAN.cache_key(before) == PLAN.cache_key(doubled) == PLAN.cache_key(dearer_to_run)
    runs = PLAN.runs_for(before)
    plan, doubled_plan, dearer_plan = (
        PLAN.result_from(each, runs).plan(1, 12) for each in (before, doubled, dearer_to_run)
    )
    assert doubled_plan.soiling_cost == pytest.approx(2 * plan.soiling_cost)
    assert dearer_plan.energy_soiled_mwh < 0.99 * plan.energy_soiled_mwh  # it now stands still in the cheap hours


def test_another_shape_or_another_files_content_does_need_one(site, folder):
    with_file = changed_site(site, {"plant.price_file": "edited.csv"})
    keys = {PLAN.cache_key(site), PLAN.cache_key(changed_site(site, DIP))}
    for seed in range(2):
        np.savetxt(folder / "edited.csv", random_factors(seed), "%.4f")
        keys.add(PLAN.cache_key(with_file))
    assert len(keys) == 4


def test_holding_heat_for_the_evening_pays_only_at_hourly_prices(site):
    flat = scenario_study(site).outcomes
    assert "price-dispatch" not in flat
    assert flat["night-dispatch"].net_value <= flat["base"].net_value
    hourly = scenario_study(changed_site(site, DIP)).outcomes
    assert hourly["base"].net_value < hourly["night-dispatch"].net_value < hourly["price-dispatch"].net_value
    assert "continuous-dispatch" in scenario_study(changed_site(site, DIP | BY_PRICE)).outcomes


def test_the_plant_sells_in_the_dear_hours_and_dust_takes_the_cheap_ones(site):
    result = plans(site, DIP | BY_PRICE)
    best = result.best
    sales = result.sales(best)
    by_hour_mw = sales.output_mw.mean(axis=0)
    assert by_hour_mw[16:21].min() > 2 * by_hour_mw[9:16].mean()
    assert 365 * by_hour_mw.sum() == pytest.approx(best.energy_soiled_mwh, rel=0.01)
    assert sales.earned_price_per_mwh == pytest.approx(best.revenue / best.energy_soiled_mwh, rel=0.01)
    lost_at = best.soiling_cost / best.energy_lost_mwh
    assert lost_at < sales.mean_price_per_mwh < sales.earned_price_per_mwh
    lost_heat_mw = by_month_and_hour(result.simulation.hours.heat_mw(cleanliness=1)[:, 0]) - sales.heat_mw
    cost_by_month = np.nansum(sales.heat_worth_per_mwh * lost_heat_mw, axis=1)
    assert MONTH_DAYS @ cost_by_month == pytest.approx(best.soiling_cost, rel=0.1)
    lost_heat_mwh = MONTH_DAYS @ lost_heat_mw.sum(axis=1)
    assert sales.mean_heat_worth_per_mwh * lost_heat_mwh == pytest.approx(best.soiling_cost, rel=0.1)
    assert np.isnan(sales.heat_worth_per_mwh[:, :3]).all()
    assert sales.to_frame().loc[(6, 17), "price_per_mwh"] == 2.5 * 900


def test_the_risk_and_the_sensitivity_are_at_the_same_prices(site):
    priced = changed_site(site, FILE | BY_PRICE)
    result = plan_study(priced)
    assert result.risk(result.best).p50 == pytest.approx(result.best.total_cost, rel=0.02)
    (swing,) = [swing for swing in SENSITIVITY.result_for(priced).swings if swing.name == "electricity price"]
    assert swing.plans[1].total_cost == pytest.approx(plans(priced, {"plant.price_scale": 1.3}).best.total_cost)


@pytest.mark.parametrize("dispatch", ["continuous", "price"])
def test_policies_wash_most_in_the_dear_months_and_stay_above_their_bound(site, dispatch):
    result = policy_study(changed_site(site, DEAR_SUMMER | {"operation.dispatch": dispatch}))
    shifts = result.policies["reactive"].shifts_by_month
    assert shifts[5:8].min() > shifts[[0, 1, 10, 11]].max()
    costs = [scored.plan.total_cost for scored in result.policies.values()]
    assert 0.8 * min(costs) < result.lower_bound < min(costs) < costs[0]


def test_a_storm_costs_more_in_a_dear_month_by_the_formula_and_in_the_replay(site):
    def in_month(month):
        season = [int(other == month) for other in range(12)]
        return storm_study(changed_site(site, DEAR_SUMMER | BY_PRICE | {"storms.season": season})).replay(spares=0)

    july = in_month(6)
    march = in_month(2)
    assert july.revenue_lost > 5 * march.revenue_lost
    for replay in (july, march):
        assert replay.formula_revenue_lost == pytest.approx(replay.revenue_lost, rel=0.3)


def test_the_work_order_sees_a_quicker_payback_in_a_dear_month_and_washes_less_in_a_cheap_one(site):
    def jobs(changes, month):
        return OPERATIONS.result_for(changed_site(site, changes)).week(dt.date(2027, month, 15)).jobs

    assert jobs(DEAR_SUMMER, 7)[0].payback_days < jobs({}, 7)[0].payback_days / 2
    assert len(jobs(DEAR_SUMMER, 2)) < len(jobs({}, 2))


def test_selling_at_a_loss_is_a_decision_with_a_remedy(site):
    negative_noon = {"plant.price_by_hour": [1] * 10 + [-0.5] * 4 + [1] * 10}
    (check,) = [check for check in plans(site, negative_noon).checks if check.key == "operation.dispatch"]
    assert check.level == "decision"
    assert not any(
        check.key == "operation.dispatch" for check in plans(site, negative_noon | check.remedy.changes).checks
    )


def test_a_file_in_another_currency_is_a_decision_and_an_unused_price_is_named(site):
    checks = plans(site, FILE | {"currency": "USD"}).checks
    assert [check.level for check in checks if "is in EUR" in check.message] == ["decision"]
    assert any("plant.price_per_mwh (900) is not used" in check.message for check in checks)
    assert not any("is in EUR" in warning for warning in plans(site, FILE).warnings)


@pytest.mark.parametrize(
    ("changes", "advice"),
    [
        ({"plant.price_by_hour": [1] * 23}, "23 factors were given. Give 24"),
        ({"plant.price_by_hour": [[1] * 24] * 11 + [[1] * 25]}, "25 factors were given in row 12"),
        ({"plant.price_by_hour": [[1] * 12] * 24}, "24 rows were given"),
        ({"plant.price_by_hour": [80] * 24}, "they look like prices"),
        ({"plant.price_by_hour": [0] * 24}, "nothing could be sold"),
        ({"plant.price_by_hour": "evening"}, "give 24 factors in brackets"),
        (DIP | FILE, "Keep one"),
        ({"plant.price_file": "factors.csv", "plant.price_per_mwh": None}, "holds factors on this price"),
        ({"plant.price_file": "wet.csv"}, "wet.csv has no column of prices"),
    ],
)
def test_a_slip_in_the_prices_is_refused_with_its_fix(site, changes, advice):
    with pytest.raises(InputError, match=advice):
        plans(site, changes)
