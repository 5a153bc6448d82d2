"""The store under hourly prices, against a linear programme and against cases that can be worked by hand."""

from dataclasses import replace

import numpy as np
import pytest

from dustplan.core.plant.balance import heat_balance
from dustplan.core.plant.power import PowerPlant, Receiver
from dustplan.core.plant.prices import MOST_LEVELS, Margins, PriceShape
from dustplan.core.plant.worth import heat_worth, selling_demand_mw
from tests.conftest import SHARED
from tests.made_up import MIDDAY_DIP, random_factors, weather_table
from tests.oracles.linear_programme import best_earnings

HEAT_MW = weather_table()["DNI"].to_numpy() * 0.28
TRACKING = HEAT_MW > 0
AIR_C = np.full(8760, 20.0)
RATED_HEAT_MW = 100
SLOW_TO_START = PowerPlant(1, Receiver(1000, 0, warm_up_mwh=3), 40, 0.4, 0)


def plant_with(factors, storage_mwh=700, dispatch="price"):
    return PowerPlant(1, Receiver(1000, 0), 40, 0.4, storage_mwh, dispatch, PriceShape(np.asarray(factors, float)))


def margins_of(plant, om_cost=8):
    return Margins(plant.prices, 100, om_cost, stops_at_a_loss=plant.dispatch == "price")


def earnings(plant, margins, shortfall_mw):
    """On the fast path, for hours × cases of lost heat."""
    return margins.by_level @ plant.electricity_mwh(HEAT_MW[TRACKING], shortfall_mw[TRACKING], TRACKING, AIR_C)


def against_the_programme(factors, storage_mwh):
    """Give our earnings and our cost of 4 % less heat, each as a multiple of the linear programme's."""
    plant = plant_with(factors, storage_mwh)
    margins = margins_of(plant)
    clean, dusty = earnings(plant, margins, np.outer(HEAT_MW, [0, 0.04]))
    best_clean, best_dusty = (
        best_earnings(share * HEAT_MW, 0.4 * margins.by_hour, RATED_HEAT_MW, storage_mwh) for share in (1, 0.96)
    )
    return clean / best_clean, (clean - dusty) / (best_clean - best_dusty)


@pytest.mark.parametrize(("seed", "storage_mwh"), [(0, 0), (1, 300), (2, 1200), (3, 200_000)])
def test_on_random_prices_it_earns_and_loses_what_the_linear_programme_does(seed, storage_mwh):
    earned, lost = against_the_programme(random_factors(seed), storage_mwh)
    assert earned == pytest.approx(1, abs=0.01)
    assert lost == pytest.approx(1, abs=0.03)


def test_with_few_different_prices_it_is_the_linear_programme():
    factors = np.random.default_rng(0).choice([-0.5, 0.05, 0.4, 1, 1.1, 3], 8760)
    assert against_the_programme(factors, 700) == pytest.approx((1, 1), abs=1e-4)


@pytest.mark.outside
def test_on_the_public_prices_it_earns_and_loses_what_the_linear_programme_does():
    earned, lost = against_the_programme(np.loadtxt(SHARED / "public_files/prices/LCGS_price_multipliers.csv"), 1000)
    assert earned == pytest.approx(1, abs=0.01)
    assert lost == pytest.approx(1, abs=0.03)


def test_it_holds_a_days_heat_for_the_dear_hours_and_sells_none_at_a_loss():
    plant = plant_with(np.tile([0.05] * 17 + [3] * 2 + [1] * 5, 365))
    absorbed_mw = np.tile([0] * 9 + [50] * 5 + [0] * 10, 365)[:, None]
    demand_mw = selling_demand_mw(plant, margins_of(plant), absorbed_mw[:, 0] > 0)
    assert heat_balance(plant, absorbed_mw, demand_mw).drawn_mw[:24].tolist() == [0] * 17 + [100, 100, 50, 0, 0, 0, 0]


@pytest.mark.parametrize("dispatch", ["continuous", "night", "price"])
def test_booking_by_price_level_gives_what_the_hours_themselves_earn(dispatch):
    plant = plant_with(random_factors(), dispatch=dispatch)
    margins = margins_of(plant)
    drawn_mw = heat_balance(plant, HEAT_MW[:, None], selling_demand_mw(plant, margins, TRACKING)).drawn_mw
    assert len(plant.prices.levels) <= MOST_LEVELS
    (booked,) = earnings(plant, margins, np.zeros((8760, 1)))
    assert booked == pytest.approx(0.4 * drawn_mw @ margins.by_hour, rel=1e-3 if dispatch == "price" else 1e-6)


@pytest.mark.parametrize("dispatch", ["continuous", "night", "price"])
def test_the_worth_of_heat_is_what_taking_a_little_away_costs(dispatch):
    plant = plant_with(MIDDAY_DIP * 365, dispatch=dispatch)
    margins = margins_of(plant, om_cost=30)
    hours = np.random.default_rng(0).choice(np.flatnonzero(HEAT_MW > 10), 40, replace=False)
    shortfall_mw = np.zeros((8760, 41))
    shortfall_mw[hours, np.arange(1, 41)] = 0.02
    whole, *lessened = earnings(plant, margins, shortfall_mw)
    worth = heat_worth(plant, margins, HEAT_MW, TRACKING, AIR_C)[hours]
    assert len(np.unique(worth)) > 1
    assert worth == pytest.approx((whole - np.array(lessened)) / 0.02, abs=1)


def test_the_warm_up_is_paid_from_the_first_heat_after_each_stop():
    heat_mw = np.array([0, 2, 6, 6, 0, 9, 0.0])[:, None]
    assert SLOW_TO_START.after_warm_up(heat_mw).ravel().tolist() == [0, 0, 5, 6, 0, 6, 0]


def test_a_trace_of_heat_does_not_spare_the_whole_warm_up():
    without, with_a_trace = SLOW_TO_START.after_warm_up(np.array([[9, 9], [0, 1e-4], [9, 9.0]])).sum(axis=0)
    assert with_a_trace == pytest.approx(without, abs=0.01)


def test_cool_air_and_the_net_share_scale_the_electricity():
    plain = plant_with(np.ones(8760))
    cooled = replace(plain, net_share=0.9, efficiency_gain_per_k=0.005, design_air_temp_c=40)
    no_shortfall = np.zeros((8760, 1))
    assert earnings(cooled, margins_of(plain), no_shortfall) == pytest.approx(
        0.9 * 1.1 * earnings(plain, margins_of(plain), no_shortfall)
    )
