"""A storm hour by hour through the plant: each zone's own optics, the receivers' limits and the store."""

from dataclasses import dataclass

import numpy as np

from dustplan.core.plant.power import PowerPlant
from dustplan.core.storms.formula import StormCase
from dustplan.core.types import BoolArray, FloatArray, IntArray
from dustplan.core.year import HOURS


@dataclass(frozen=True)
class StormPlant:
    plant: PowerPlant
    tracking: BoolArray
    dni_w_m2: FloatArray  # one year
    absorbing_m2: FloatArray  # hours of the year × one array's zones, per unit of reflectance


def zone_reflectance(case: StormCase, spares: int, zones: int) -> FloatArray:
    """Hours × zones, from the storm until the hurried pass and a usual one are both done."""
    storm_h, usual_h = case.storm_pass_h(spares), case.usual_pass_h
    hours, turn = (
        np.arange(min(int(np.ceil(storm_h + usual_h)), HOURS))[:, None] + 0.5,
        (np.arange(zones) + 0.5) / zones,
    )
    hurried, usual = turn * storm_h, storm_h + turn * usual_h
    since_h = hours - np.where(hours >= usual, usual, hurried)
    washed = np.maximum(case.clean_reflectance - case.soiling_per_day / 24 * since_h, 0)
    return np.where(hours >= hurried, washed, case.reflectance_after)


def share_lost(plant: StormPlant, case: StormCase, spares: int, start_hours: IntArray) -> FloatArray:
    """The share of a year's electricity that a storm at each of these hours costs."""
    power, (_, zones) = plant.plant, plant.absorbing_m2.shape
    usual = case.mean_reflectance(case.usual_pass_h)

    def heat_mw(hours: IntArray, reflectance: FloatArray) -> FloatArray:
        dni, area_m2 = plant.dni_w_m2[hours, None], plant.absorbing_m2[hours]
        running = dni * reflectance.mean(axis=2) / usual > case.dni_threshold_w_m2
        return np.asarray(
            power.receiver_output_mw(running * dni * (reflectance * area_m2[:, None]).sum(axis=2) / 1e6).sum(axis=1)
        )

    usual_mw = power.arrays * heat_mw(np.arange(HOURS), np.full((1, 1, zones), usual))
    stormy = zone_reflectance(case, spares, power.arrays * zones).reshape(-1, power.arrays, zones)
    shortfall_mw = np.zeros((HOURS, len(start_hours) + 1), dtype=np.float32)
    for column, start in enumerate(start_hours, 1):
        hours = (start + np.arange(len(stormy))) % HOURS
        shortfall_mw[hours, column] = usual_mw[hours] - heat_mw(hours, stormy)
    made_mwh = power.electricity_mwh(usual_mw[plant.tracking], shortfall_mw[plant.tracking], plant.tracking)
    return np.asarray(1 - made_mwh[1:] / made_mwh[0] if made_mwh[0] > 0 else 0 * made_mwh[1:])
