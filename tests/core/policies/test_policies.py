from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from dustplan.core import load_site, plan_study, policy_study
from dustplan.core.plant.balance import heat_balance
from dustplan.core.policies.bound import Fleet, least_cost, lower_bound
from dustplan.core.policies.relaxation import RelaxedYear, relax
from dustplan.core.policies.rules import Reactive, Seasonal, Staffing
from dustplan.core.policies.scoring import FixedRota, score
from dustplan.core.policies.tuning import split_years
from dustplan.core.policies.zone_days import ZoneDays, climate_of, zone_days
from dustplan.core.simulation.setup import set_up
from dustplan.core.studies.plan import PLAN
from tests.conftest import SHARED
from tests.made_up import random_plant, small_site, weather_table

SEEDS = st.integers(0, 2**32)
EVERY_DAY = np.ones(365, dtype=bool)


def random_days(rng, zones):
    return ZoneDays(
        rng.lognormal(-7, 1, (365, zones)), rng.uniform(5, 10, (365, zones)), np.where(rng.random(365) < 0.03, 0.2, 1)
    )


@pytest.mark.outside
def test_woomera_saves_at_least_two_per_cent():
    result = policy_study(load_site(SHARED / "sites/woomera"))
    for name in (result.recommended, "reactive"):
        assert result.saving_share(result.policies[name].plan.total_cost) >= 0.02
    assert any("flatters the seasonal policy" in warning for warning in result.warnings)


@settings(max_examples=6)
@given(SEEDS)
def test_no_policy_beats_the_bound_and_the_recommended_is_no_worse_than_the_rota(folder, seed):
    site = small_site(folder, random_plant(np.random.default_rng(seed)) | {"crew.area_per_hour_m2": 12})
    result = policy_study(site)
    costs = {name: scored.plan.total_cost for name, scored in result.policies.items()}
    assert 0 < result.lower_bound <= min(costs.values())
    assert costs[result.recommended] <= costs["fixed"] == pytest.approx(plan_study(site).best.total_cost)


def test_the_scoring_gives_a_rota_what_the_surface_does_and_water_limits_hold(folder):
    site = small_site(folder, {"operation.cleaning": "day", "weather.years": 2, "crew.water_limit_m3": 3})
    setup = set_up(PLAN.admit(site))
    expected = plan_study(site).plan(2, 7)
    assert score(setup, setup.forcing, [FixedRota(2, 7)])[0].plan.total_cost == pytest.approx(
        expected.total_cost, rel=1e-4
    )
    assert all(scored.plan.water_m3 <= 3 for scored in policy_study(site).policies.values())


def test_tuning_never_sees_a_scored_year(tmp_path):
    weather_table(hours=3 * 8760).to_csv(tmp_path / "w.csv", index=False)
    for changes in ({"weather.years": 2}, {"weather.mode": "recorded", "weather.files": ["w.csv"]}):
        tuning, unseen, _ = split_years(set_up(PLAN.admit(small_site(tmp_path, changes))))
        assert not any(np.allclose(tuned, scored) for tuned in tuning.staying for scored in unseen.staying)


@settings(max_examples=12)
@given(SEEDS)
def test_the_relaxed_plant_never_loses_more_than_the_real_one_under_any_calendar(folder, seed):
    rng = np.random.default_rng(seed)
    setup = set_up(PLAN.admit(small_site(folder, random_plant(rng))))
    year = setup.washed_year(setup.forcing[0])
    plant = setup.plant
    zones = setup.field.zones
    near, washes = (
        np.tile(rng.random((zones, 365)) < rng.uniform(0.02, 0.2), (plant.arrays, 1)).astype(int) for _ in range(2)
    )
    washes[:, 0] = 1
    relaxed = relax(setup.field, plant, setup.forcing[0], year.sunlight(near).absorbed_mw[:, 0], setup.rota.by_day, 60)
    ages = np.minimum(np.arange(365) - np.maximum.accumulate(washes[:zones] * np.arange(365), axis=1), 59)
    light = year.sunlight(washes)
    clean, soiled = (
        heat_balance(plant, mw, setup.field.tracking).drawn_mw.sum() for mw in (light.clean_mw, light.absorbed_mw)
    )
    at_least = relaxed.offset_mwh + plant.arrays * np.take_along_axis(relaxed.lost_mwh, ages[..., None], axis=2).sum()
    assert at_least <= plant.efficiency * (clean - soiled + 1e-6 * clean)


@pytest.mark.parametrize("seed", range(4))
def test_the_bound_is_at_or_below_the_optimum_of_a_case_that_can_be_enumerated(seed):
    """Two zones and one crew that works on seven days of the year."""
    rng = np.random.default_rng(seed)
    days = np.arange(20, 365, 52)
    gain = rng.lognormal(0, 0.8, (2, 365))
    gathered = np.cumsum(np.tile(gain, 2), axis=1)
    lost = np.stack([gathered[:, 365:] - gathered[:, 364 - age : 729 - age] for age in range(365)], axis=2).astype(
        np.float32
    )

    def cost(zone, washed):
        last = np.array(washed)[np.searchsorted(washed, np.arange(365), "right") - 1]
        return lost[zone, np.arange(365), (np.arange(365) - last) % 365].sum() + 3000 * len(washed)

    options = [wash_days for count in range(1, 8) for wash_days in combinations(days, count)]
    costs = [{wash_days: cost(zone, wash_days) for wash_days in options} for zone in range(2)]
    optimum = min(
        costs[0][first] + costs[1][second] for first in options for second in options if set(first).isdisjoint(second)
    )
    working = np.isin(np.arange(365), days)
    bound = lower_bound([RelaxedYear(0, lost)], 1, 1.0, 3000, working, [Fleet(0, np.zeros((365, 2)))], optimum)
    unshared = least_cost(lost, 1.0, np.full(365, 3000.0), working)[0]
    assert unshared <= min(costs[0].values()) + min(costs[1].values()) + 0.1
    assert optimum / 2 < unshared <= bound <= optimum + 0.1  # the first, or a bound of zero would pass


def test_todays_decision_does_not_change_with_the_future_weather(folder):
    setup = set_up(PLAN.admit(small_site(folder)))
    year = setup.forcing[0]
    later = np.arange(8760) >= 24 * 200
    stormy = replace(
        year,
        staying=year.staying * (1 + 9 * later),
        sky_dni_w_m2=year.sky_dni_w_m2 * ~later,
        left_by_rain=np.where(later[::24], 0.2, 1.0),
    )
    calm_days = zone_days(setup.washed_year(year))
    stormy_days = zone_days(setup.washed_year(stormy))
    rule = Reactive(2, 0.03, climate_of([calm_days]), 0.99)
    covered = np.linspace(0, 0.02, 12)
    calm_washes, _ = rule.run(covered, calm_days, EVERY_DAY)
    stormy_washes, _ = rule.run(covered, stormy_days, EVERY_DAY)
    assert calm_washes[:, :201].sum() > 50
    assert np.array_equal(calm_washes[:, :201], stormy_washes[:, :201])
    assert not np.array_equal(calm_washes[:, 201:], stormy_washes[:, 201:])


def test_after_rain_the_crews_stay_in():
    steady = ZoneDays(np.full((365, 1), 1e-3), np.full((365, 1), 100.0), np.ones(365))
    rained = replace(steady, left_by_rain=np.where(np.arange(365) == 100, 0.0, 1))
    washes = Reactive(1, 4.5, steady, 1.0).washes(10, EVERY_DAY, rained).sum(axis=0)
    assert washes[90:101].all()
    assert not washes[101:110].any()


@given(SEEDS, st.integers(1, 30), st.integers(1, 5), st.integers(1, 7))
def test_no_schedule_books_a_crew_twice_or_on_a_day_off(seed, zones, crews, days_per_week):
    rng = np.random.default_rng(seed)
    working = np.arange(365) % 7 < days_per_week
    year = random_days(rng, zones)
    paces = rng.uniform(0, crews, 12)
    staffing = Staffing(crews, 0, tuple(np.ceil(paces).astype(int)))
    reactive = Reactive(crews, rng.uniform(0, 0.3), climate_of([year]), 0.9).washes(zones, working, year)
    assert (reactive.sum(axis=0) <= crews * working).all()
    on_duty = np.repeat(staffing.by_month, [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]) * working
    assert (Seasonal(staffing, tuple(paces)).washes(zones, working).sum(axis=0) <= on_duty).all()
