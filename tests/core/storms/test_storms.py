from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, strategies as st

from dustplan.app.storage.workspace import SAMPLES
from dustplan.core import InputError, QuickEstimate, load_site, plan_study, storm_study
from dustplan.core.studies.quick import GLASS, PLASTIC, quick_for
from dustplan.core.studies.storms import STORMS
from tests.conftest import SHARED
from tests.made_up import small_site, weather_table

REAL = {"weather.mode": "recorded", "soiling.model": "constant-rate", "soiling.loss_pp_per_day": 0.7}
REAL["weather.files"] = [str(SHARED / "public_files/weather/daggett_ca_34.865371_-116.783023_psmv3_60_tmy.csv")]


@pytest.fixture(scope="module")
def daggett():
    return storm_study(load_site(SAMPLES / "daggett"))


@pytest.mark.parametrize("changes", [{}, pytest.param(REAL, marks=pytest.mark.outside)])
def test_daggett_by_calendar_hours_and_as_published(changes):
    case = storm_study(load_site(SAMPLES / "daggett", changes)).case
    for as_published, expected in ((False, (0.81, 0.39, 313e3)), (True, (0.35, 0.17, 992e3))):
        counted = replace(case, as_published=as_published)
        milder = replace(counted, reflectance_after=0.75)
        assert (milder.breakeven_per_year, counted.breakeven_per_year, counted.npv()) == pytest.approx(
            expected, rel=0.15
        )


def test_breakeven_doubles_with_the_price_and_rises_with_the_fleet_and_with_milder_storms(daggett):
    dearer = STORMS.result_from(daggett.site.varied({"crew.truck_cost": 400_000}), daggett.runs)
    table = np.reshape([cell.storms_per_year for cell in daggett.breakeven], (8, 11))
    doubled = np.reshape([cell.storms_per_year for cell in dearer.breakeven], (8, 11))
    np.testing.assert_allclose(doubled, 2 * table)
    assert (np.diff(table, axis=0) > 0).all()
    assert (np.diff(table, axis=1) > 0).all()
    assert replace(daggett.case, storms_per_year=daggett.case.breakeven_per_year).npv() == pytest.approx(0, abs=1e-6)


@given(st.floats(0, 1), st.integers(1, 200), st.floats(0, 0.2), st.floats(0, 1e8), st.floats(0, 1), st.floats(0, 900))
def test_a_breakeven_is_never_negative_or_infinite(daggett, after, fleet, soiling, revenue, gain, threshold):
    case = replace(daggett.case, reflectance_after=after, vehicles=fleet, soiling_per_day=soiling)
    case = replace(case, annual_revenue=revenue, availability_gain=gain, dni_threshold_w_m2=threshold)
    assert case.breakeven_per_year is None or 0 <= case.breakeven_per_year < np.inf


def test_a_storm_no_worse_than_the_usual_dust_never_pays_for_a_truck(daggett):
    assert replace(daggett.case, reflectance_after=0.98).breakeven_per_year is None


def test_the_last_spare_worth_buying_pays_and_the_next_does_not(daggett):
    count = daggett.case.spares_worth_buying
    assert daggett.case.npv(count) > 0 > daggett.case.npv(count + 1)


def test_summer_storms_the_threshold_and_availability_all_favour_a_spare(daggett):
    case = daggett.case
    summer = STORMS.result_from(
        daggett.site.varied({"storms.season": (0,) * 4 + (1,) * 4 + (0,) * 4}), daggett.runs
    ).case
    assert summer.npv() > case.npv() > replace(case, dni_threshold_w_m2=0).npv()
    dusty = replace(case, soiling_per_day=0.01)
    usual = 0.986 - 0.01 * 8.3221 / 2
    better = 0.986 - 0.01 * 8.3221 / 2 / 1.01
    by_hand = (67.5e6 * (better / usual - 1) - 0.01 * 54 * 4 * 69 * 365 / 7) * (1 - 1.06**-10) / 0.06
    assert replace(dusty, availability_gain=0.01).npv() - dusty.npv() == pytest.approx(by_hand, rel=1e-3)


def test_with_no_limit_and_no_threshold_the_replay_agrees_with_the_formula(daggett):
    plant = daggett.runs.plant.plant
    plant = replace(plant, receiver=replace(plant.receiver, max_power_mw=1e5), rated_power_mw=1e5)
    unlimited = replace(daggett.runs, plant=replace(daggett.runs.plant, plant=plant))
    result = STORMS.result_from(daggett.site.varied({"storms.dni_threshold_w_m2": 0}), unlimited)
    no_spare = result.replay(0)
    one_spare = result.replay(1)
    assert no_spare.revenue_lost == pytest.approx(no_spare.formula_revenue_lost, rel=0.2)
    assert no_spare.revenue_lost - one_spare.revenue_lost == pytest.approx(result.case.saving(), rel=0.2)
    assert (no_spare.reflectance[0], no_spare.reflectance[-1]) == pytest.approx((0.5, 0.975), abs=0.005)


def test_inputs_come_from_the_sites_best_plan_and_storms_from_its_record(tmp_path):
    table = weather_table()
    for first_day, days in ((40, 2), (45, 1), (280, 1)):
        table.loc[24 * first_day : 24 * (first_day + days) - 1, "TSP"] = np.tile([450, 550], 12 * days)
    table.to_csv(tmp_path / "w.csv", index=False)
    by_dust = {"soiling.hrz0": None, "soiling.loss_pp_per_day_per_ug_m3": 0.03}
    site = small_site(tmp_path, {"weather.mode": "recorded", "weather.files": ["w.csv"], **by_dust})
    result = storm_study(site)
    best = plan_study(site).best_that_washes
    assert (result.case.vehicles, result.case.annual_revenue) == (best.crews, 900 * best.energy_soiled_mwh)
    assert result.case.usual_pass_h == pytest.approx(8760 / best.washes_per_year)
    past = result.past
    assert (past.per_year, past.season[1], past.season[9], past.mean_loss) == pytest.approx((3, 2, 1, 0.2))
    assert past.per_year_interval == pytest.approx((0.62, 8.77), abs=0.01)
    assert str(result.runs.record.dates[280]) == "2021-10-08"
    assert result.runs.record.storms(600).count == 0


@pytest.mark.parametrize(
    ("plant", "washes", "reflectance", "cost_per_kwh", "no_wash_reflectance"),
    [(GLASS, 24.5, 0.90, 0.070, 0.87), (PLASTIC, 17.0, 0.60, 0.079, 0.54)],
)
def test_easons_two_plants(plant, washes, reflectance, cost_per_kwh, no_wash_reflectance):
    assert plant.washes_per_year == pytest.approx(washes, abs=0.05)
    assert plant.mean_reflectance == pytest.approx(reflectance, abs=0.01)
    assert plant.no_wash_reflectance == pytest.approx(no_wash_reflectance, abs=0.01)
    assert plant.cost_per_kwh == pytest.approx(cost_per_kwh, abs=0.0005)
    assert (plant.costs_per_kwh(plant.washes_per_year * np.array([0.98, 1.02])) > plant.cost_per_kwh).all()


def test_the_value_of_energy_stands_in_for_the_plants_cost():
    assert GLASS.by_value(0.07, 29_710).washes_per_year == pytest.approx(GLASS.washes_per_year, rel=0.02)
    with pytest.raises(InputError, match=r"clean-reflectance: 92 is not possible\. Give a fraction"):
        QuickEstimate(92, 0.003, 100, 2, 1e6)


def test_a_site_that_meets_easons_assumptions_gets_his_answer(tmp_path):
    free_crews = {f"crew.{key}": 0 for key in ("truck_cost", "salary_per_year", "maintenance_per_year")}
    unlimited = {"receiver.max_power_mw": 9, "receiver.loss_mw": 0, "plant.rated_power_mw": 9}
    steady = {"soiling.hrz0": None, "soiling.loss_pp_per_day": 0.3, "crew.cleaning_efficiency": 1}
    result = plan_study(small_site(tmp_path, free_crews | unlimited | steady | {"crew.fuel_price_per_l": 3}))
    assert quick_for(result).washes_per_year == pytest.approx(result.best.washes_per_year, rel=0.1)
