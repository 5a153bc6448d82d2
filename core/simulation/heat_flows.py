"""Where a plan's sunlight goes, and how much dust and washing the plant can take for free."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from dustplan.core.cleaning.day_shift import parked_share_of_work
from dustplan.core.cleaning.expected_year import ExpectedYear
from dustplan.core.plant.balance import Balance, heat_balance, store_balance
from dustplan.core.plant.power import Receiver
from dustplan.core.plant.worth import selling_demand_mw
from dustplan.core.simulation.setup import Setup
from dustplan.core.types import FloatArray
from dustplan.core.year import HOURS

_LEAST_DEFOCUSED_SHARE = 1e-5  # less is rounding


@dataclass(frozen=True)
class EnergyFlows:
    """Heat in MWh a year. The losses and `drawn_mwh` sum to what a clean field that always tracked could absorb.

    Attributes
    ----------
    wind_stow_mwh, parking_mwh, soiling_mwh
        The sunlight that is lost to stowing in wind, to parking for a wash, and to dust.
    receiver_limit_mwh, store_full_mwh
        What is defocused because the receivers or the store can take no more.
    receiver_loss_mwh
        What the receivers lose to the air, give up under their least power, and spend on warming up.
    drawn_mwh
        What reaches the power block.
    free_cleanliness
        The share of a clean field's heat that is used, and not defocused. It is a mean over the year, and
        dust still costs energy on the days when nothing is defocused.
    free_washing_hours
        The hours in which more is defocused anyway than the crews would park.
    """

    wind_stow_mwh: float
    parking_mwh: float
    soiling_mwh: float
    receiver_limit_mwh: float
    store_full_mwh: float
    receiver_loss_mwh: float
    drawn_mwh: float
    free_cleanliness: float
    free_washing_hours: float
    tracking_hours: int


def _whole_year(setup: Setup, by_tracking_hour: FloatArray) -> FloatArray:
    values = np.zeros(HOURS)
    values[setup.field.hours] = by_tracking_hour
    return values


def plan_balance(setup: Setup, expected: ExpectedYear, crowding: float = 0) -> Balance:
    """Follow the heat of one weather year under one rota, hour by hour. `crowding` is that of `DayShift`."""
    plant = setup.plant
    dust_mw = expected.dust_mw()

    def heat_mw(receiver: Receiver) -> FloatArray:
        shortfall_mw = expected.shortfall_mw(replace(plant, receiver=receiver), dust_mw, crowding)[:, 0]
        clean_heat_mw = plant.arrays * receiver.output_mw(expected.clean_mw.astype(float))
        return _whole_year(setup, np.maximum(clean_heat_mw - shortfall_mw, 0))

    absorbed_mw = plant.arrays * (expected.clean_mw - dust_mw[:, 0]) * (1 - expected.parked_share[:, 0])
    taken_mw = heat_mw(Receiver(plant.receiver.max_power_mw, loss_mw=0))
    demand_mw = selling_demand_mw(plant, setup.margins, setup.field.tracking)
    return store_balance(plant, _whole_year(setup, absorbed_mw), taken_mw, heat_mw(plant.receiver), demand_mw)


def energy_flows(setup: Setup, crews: int, washes_per_year: int) -> EnergyFlows:
    """Follow one plan hour by hour through every weather year, and average.

    Parameters
    ----------
    setup
        The site, made ready.
    crews, washes_per_year
        The plan.
    """
    plant = setup.plant
    field = setup.field
    parked_by_a_crew = parked_share_of_work(setup.site.crew.corridors_per_zone) / setup.rota.shifts_per_pass
    parked_share = max(crews * parked_by_a_crew, _LEAST_DEFOCUSED_SHARE)
    crowding = 0.0
    if setup.shift:
        arrays_a_day = np.array(plant.arrays * washes_per_year / setup.rota.open_days)
        crowding = float(setup.shift.crowding(arrays_a_day, np.array(setup.rota.fewest_crews(washes_per_year))))
    totals: Counter[str] = Counter()
    clean_defocused_mwh = 0.0
    clean_drawn_mwh = 0.0
    for year in setup.forcing.years():
        expected = setup.expected_year(year, washes_per_year)
        dust_mw = expected.dust_mw()
        parked = expected.parked_share[:, 0]
        soiled = plan_balance(setup, expected, crowding)
        stowed_dni_w_m2 = np.where(year.flat, year.sky_dni_w_m2, 0)[field.hours]
        hourly = {
            "wind_stow_mwh": plant.arrays * field.total_absorbed_m2 * stowed_dni_w_m2 / 1e6,
            "parking_mwh": plant.arrays * expected.clean_mw * parked,
            "soiling_mwh": plant.arrays * dust_mw[:, 0] * (1 - parked),
            "receiver_limit_mwh": soiled.receiver_limit_mw,
            "store_full_mwh": soiled.store_full_mw,
            "receiver_loss_mwh": soiled.receiver_loss_mw,
            "drawn_mwh": soiled.drawn_mw,
            "free_washing_hours": soiled.defocused_mw > parked_share * soiled.absorbed_mw,
        }
        totals.update({name: float(flow.sum(dtype=float)) for name, flow in hourly.items()})
        each_array_mw = np.tile(_whole_year(setup, expected.clean_mw)[:, None], plant.arrays)
        clean = heat_balance(plant, each_array_mw, selling_demand_mw(plant, setup.margins, field.tracking))
        clean_defocused_mwh += float(clean.defocused_mw.sum())
        clean_drawn_mwh += float(clean.drawn_mw.sum())
    means = {name: total / len(setup.forcing) for name, total in totals.items()}
    if abs(means["receiver_limit_mwh"]) < _LEAST_DEFOCUSED_SHARE * means["drawn_mwh"]:
        means["receiver_limit_mwh"] = 0.0
    return EnergyFlows(
        **means,
        free_cleanliness=clean_drawn_mwh / (clean_drawn_mwh + clean_defocused_mwh) if clean_drawn_mwh else 0.0,
        tracking_hours=len(field.hours),
    )
