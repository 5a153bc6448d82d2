"""A storm hour by hour through the plant: each sector's own optics, the receivers' limits and the store."""

from dataclasses import dataclass

import numpy as np

from dustplan.core.plant.power import PowerPlant
from dustplan.core.plant.prices import Margins
from dustplan.core.storms.formula import StormCase
from dustplan.core.types import BoolArray, FloatArray, IntArray
from dustplan.core.year import HOURS


@dataclass(frozen=True)
class StormPlant:
    """The plant that a storm is replayed through, in one weather year.

    Attributes
    ----------
    plant : PowerPlant
        The receivers, the store and the power block.
    tracking : numpy.ndarray
        Whether the field tracks the sun in each hour, shape (8760,).
    dni_w_m2, air_temp_c : numpy.ndarray
        Direct normal irradiance [W/m²] and the air's temperature [°C], each of shape (8760,).
    absorbing_m2 : numpy.ndarray
        What each sector of one array delivers, per unit of DNI and of reflectance [m²], shape (8760, sectors).
    """

    plant: PowerPlant
    tracking: BoolArray
    dni_w_m2: FloatArray
    air_temp_c: FloatArray
    absorbing_m2: FloatArray


def sector_reflectance(case: StormCase, spares: int, sectors: int) -> FloatArray:
    """Follow each sector's reflectance from a storm until the pass after it and a usual pass are both done.

    Parameters
    ----------
    case
        The storm and the fleet.
    spares
        Spare trucks that join the pass after the storm.
    sectors
        The sectors of the whole field, which are washed in order.

    Returns
    -------
    numpy.ndarray
        The reflectance in the middle of each hour [0 to 1], shape (hours, sectors). It covers a year at most.
    """
    storm_pass_h = case.storm_pass_h(spares)
    duration_h = min(int(np.ceil(storm_pass_h + case.usual_pass_h)), HOURS)
    time_h = np.arange(duration_h)[:, None] + 0.5

    place_in_pass = (np.arange(sectors) + 0.5) / sectors
    first_wash_h = place_in_pass * storm_pass_h
    second_wash_h = storm_pass_h + place_in_pass * case.usual_pass_h
    since_wash_h = time_h - np.where(time_h >= second_wash_h, second_wash_h, first_wash_h)
    once_washed = np.maximum(case.clean_reflectance - case.soiling_per_day / 24 * since_wash_h, 0)

    # Rain brings a mirror back to the usual: from the storm's dust, and later from what the storm's pass left.
    left_by_day = case.season @ case.counted_rain.dust_left
    storm_dust_left = left_by_day[(time_h // 24).astype(int)]
    difference_left = left_by_day[(np.maximum(time_h - storm_pass_h, 0) // 24).astype(int)]
    usual = case.usual_reflectance
    unwashed = usual + storm_dust_left * (case.reflectance_after - usual)
    washed = usual + difference_left * (once_washed - usual)
    return np.asarray(np.where(time_h >= first_wash_h, washed, unwashed))


def _heat_mw(
    plant: StormPlant, case: StormCase, hours: IntArray, reflectance: FloatArray, mean_reflectance: FloatArray
) -> FloatArray:
    """Sum the arrays' heat in these hours. `reflectance` is hours × arrays × sectors, and the mean is by array."""
    heat_mw = np.zeros(len(hours))
    is_lit = plant.tracking[hours]
    dni_w_m2 = plant.dni_w_m2[hours[is_lit], None]
    # The threshold is for the usual reflectance, so a dirtier array needs a brighter sun.
    is_running = dni_w_m2 * mean_reflectance[is_lit] / case.usual_reflectance > case.dni_threshold_w_m2
    absorbing_m2 = (reflectance @ plant.absorbing_m2[hours, :, None])[is_lit, :, 0]
    absorbed_mw = is_running * dni_w_m2 * absorbing_m2 / 1e6
    heat_mw[is_lit] = plant.plant.receiver.output_mw(absorbed_mw).sum(axis=1)
    return heat_mw


def share_lost(plant: StormPlant, margins: Margins, case: StormCase, spares: int, start_hours: IntArray) -> FloatArray:
    """Find the share of a year's earnings that a storm costs, for each of several times at which it may come.

    Parameters
    ----------
    plant
        The plant and its weather year.
    margins
        What electricity earns.
    case
        The storm and the fleet.
    spares
        Spare trucks that join the pass after the storm.
    start_hours
        The hour of the year at which each storm comes, shape (storms,). A late one runs on into January.

    Returns
    -------
    numpy.ndarray
        Each storm's share [0 to 1], shape (storms,).
    """
    arrays = plant.plant.arrays
    sectors = plant.absorbing_m2.shape[1]
    usual_reflectance = np.full((HOURS, 1, sectors), case.usual_reflectance)
    usual_mw = arrays * _heat_mw(plant, case, np.arange(HOURS), usual_reflectance, usual_reflectance[:, :, 0])
    storm_reflectance = sector_reflectance(case, spares, arrays * sectors).reshape(-1, arrays, sectors)
    storm_mean = storm_reflectance.mean(axis=2)

    # The first column stays 0: it is the year without a storm.
    shortfall_mw = np.zeros((HOURS, len(start_hours) + 1), dtype=np.float32)
    for column, start in enumerate(start_hours, 1):
        hours = (start + np.arange(len(storm_reflectance))) % HOURS
        shortfall_mw[hours, column] = usual_mw[hours] - _heat_mw(plant, case, hours, storm_reflectance, storm_mean)

    tracking = plant.tracking
    made_mwh = plant.plant.electricity_mwh(usual_mw[tracking], shortfall_mw[tracking], tracking, plant.air_temp_c)
    without_storm, *with_storms = margins.by_level @ made_mwh
    if without_storm > 0:
        return np.asarray(1 - np.array(with_storms) / without_storm)
    return np.zeros(len(start_hours))
