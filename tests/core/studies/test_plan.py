import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from dustplan.core import InputError, load_site, plan_study
from dustplan.core.cleaning.schedule import Rota
from dustplan.core.plant.power import PowerPlant
from dustplan.core.site.schema import all_keys
from dustplan.core.studies.plan import PLAN
from tests.made_up import MOUNT_ISA, random_plant, small_site
from tests.oracles.plain_simulation import PlainPlant, wash_calendar


@pytest.fixture(scope="module")
def mount_isa():
    return plan_study(load_site(MOUNT_ISA))


def test_anderson_table_4_base(mount_isa):
    best = mount_isa.best
    assert (best.crews, best.washes_per_year, len(mount_isa.plans)) == (2, 24, 180)
    assert best.cleaning_cost == pytest.approx(452e3, abs=500)
    assert best.total_cost == pytest.approx(856e3, rel=0.08)
    assert best.energy_clean_mwh == pytest.approx(202_906, rel=0.02)
    assert best.total_cost_range[0] < best.total_cost < best.total_cost_range[1]


def test_night_dispatch_costs_the_clean_field_what_it_does_in_the_paper(mount_isa):
    night = plan_study(load_site(MOUNT_ISA, {"operation.dispatch": "night"})).best
    assert 1 - night.energy_clean_mwh / mount_isa.best.energy_clean_mwh == pytest.approx(0.024, abs=0.003)


def test_the_risk_of_the_best_plan_follows_from_plans_run_at_other_rates(folder):
    result = plan_study(small_site(folder))
    best = result.best
    risk = result.risk(best)
    for cost, deviations in ((risk.p50, 0), (risk.p90, 1.2816)):
        at_rate = plan_study(small_site(folder, {"weather.dust_factor": np.exp(0.35 * deviations - 0.35**2 / 2)}))
        assert cost == pytest.approx(at_rate.plan(best.crews, best.washes_per_year).total_cost, rel=0.005)
    assert 0 < risk.regret < result.risk(result.plan(2, 3)).regret


def test_mount_isas_two_crews_are_the_likeliest_best_and_not_certain(mount_isa):
    chances = mount_isa.risk(mount_isa.best).chance_best
    assert sum(chances.values()) == pytest.approx(1)
    assert 0.5 < chances[2] < 0.99


@settings(max_examples=24)
@given(st.integers(0, 2**32))
def test_the_fast_path_equals_the_plain_simulation_on_random_small_plants(folder, seed):
    rng = np.random.default_rng(seed)
    site = small_site(folder, random_plant(rng))
    result = plan_study(site)
    plain = PlainPlant(site)
    margin = result.site.plant.margin_per_mwh
    for plan in (result.best, result.plans[rng.integers(len(result.plans))]):
        clean, parked, soiled, least_cleanliness = plain.run(plan.crews, plan.washes_per_year)
        assert plan.energy_clean_mwh == pytest.approx(parked, rel=1e-6)
        assert plan.parking_cost == pytest.approx(margin * (clean - parked), rel=1e-3, abs=0.01)
        if least_cleanliness > 0 or not plan.beyond_loss_law:
            assert plan.soiling_cost == pytest.approx(margin * (parked - soiled), rel=1e-3, abs=0.01)
        else:
            # Cleanliness stops at 0 by zone, not by sector, which can only add to the loss.
            assert plan.soiling_cost >= margin * (parked - soiled) * 0.999


@pytest.mark.parametrize("cleaning", ["night", "day"])
def test_a_weak_wash_once_a_year_carries_dust_over_the_years(folder, cleaning):
    changes = {"soiling.hrz0": None, "soiling.loss_pp_per_day": 0.03, "crew.cleaning_efficiency": 0.4}
    site = small_site(folder, changes | {"operation.cleaning": cleaning, "weather.years": 5})
    plain = PlainPlant(site)
    lost = []
    for year in range(5):
        _, parked, soiled, _ = plain.run(1, 1, year)
        lost.append(parked - soiled)
    assert plan_study(site).plan(1, 1).soiling_cost == pytest.approx(900 * np.mean(lost), rel=1e-3)


def test_without_dust_nothing_is_lost_and_the_least_washing_wins(folder):
    best = plan_study(small_site(folder, {"weather.dust_factor": 0})).best
    assert (best.crews, best.washes_per_year, best.soiling_cost, best.mean_cleanliness) == (1, 1, 0, 1)


def test_a_plan_that_leaves_the_field_filthy_is_marked_and_loses_no_more_than_everything(folder):
    result = plan_study(small_site(folder, {"soiling.hrz0": None, "soiling.loss_pp_per_day": 3}))
    filthy = result.plan(1, 1)
    assert any("below 50%" in warning for warning in result.warnings_for(filthy))
    assert 0 <= filthy.energy_soiled_mwh < 0.3 * filthy.energy_clean_mwh
    assert not result.plans[-1].beyond_loss_law


@given(st.integers(1, 60), st.integers(1, 6), st.integers(1, 7), st.floats(0, 1))
def test_a_rota_never_books_a_crew_twice_or_on_a_day_off(zones, crews, days_per_week, pace):
    rota = Rota(zones, days_per_week)
    washes = max(int(pace * rota.most_washes(crews)), 1)
    if not rota.most_washes(crews):
        return
    days = rota.wash_days(crews, washes)
    assert np.bincount(days.ravel()).max() <= crews
    assert (days % 7 < days_per_week).all()
    expected = wash_calendar(zones, crews, washes, days_per_week)
    assert np.array_equal([np.bincount(row, minlength=365) for row in days], expected.T)
    assert np.array_equal(rota.calendar(crews, washes) > 0, expected.T > 0)


@pytest.mark.parametrize(("storage", "night", "drawn"), [(0, False, 8), (5, False, 13), (99, False, 24), (5, True, 5)])
def test_dispatch_on_a_day_that_can_be_worked_by_hand(storage, night, drawn):
    tracking = np.tile((np.arange(24) >= 8) & (np.arange(24) < 16), 365)
    plant = PowerPlant(1, 9, 0, rated_power_mw=0.5, efficiency=0.5, storage_mwh=storage, night_dispatch=night)
    made_mwh = plant.electricity_mwh(np.full(8 * 365, 4.0), np.zeros((8 * 365, 1), np.float32), tracking)
    assert made_mwh == pytest.approx([365 * drawn / 2])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"crew.area_per_hour_m2": 1}, "a shift does not finish one heliostat"),
        ({"field.arrays": 100}, "cannot wash it once a year"),
        ({"receiver.max_power_mw": 9, "receiver.loss_mw": 5}, "makes no electricity"),
        ({"plant.efficiency": None, "crew.truck_cost": None}, "needs plant.efficiency, crew.truck_cost. Add them."),
        ({"weather.normals.wind_m_s": None}, "there is no wind_m_s"),
    ],
)
def test_a_plant_that_cannot_be_planned_says_why(folder, changes, message):
    with pytest.raises(InputError, match=message):
        plan_study(small_site(folder, changes))


def test_the_fingerprint_changes_with_every_number_but_the_prices(folder):
    site = small_site(folder)
    unchanged = set()
    for dotted, key in all_keys().items():
        value = site.value(dotted)
        if key.form == "number" and value is not None and not dotted.startswith(("storms.", "policy.", "log.")):
            changed = load_site(folder, {dotted: value * 0.99 or 0.01})
            if PLAN.cache_key(changed) == PLAN.cache_key(site):
                unchanged.add(dotted)
    costs = "truck_cost truck_life_years salary_per_year maintenance_per_year water_l_per_m2 water_price_per_m3"
    crew = {f"crew.{name}" for name in f"{costs} fuel_l_per_hour fuel_price_per_l".split()}
    assert unchanged == crew | {"plant.price_per_mwh", "plant.om_cost_per_mwh", "plant.discount_rate"}
