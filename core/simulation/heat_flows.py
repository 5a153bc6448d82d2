"""Where a plan's sunlight goes, and how much dust and washing the plant can take for free."""

from dataclasses import dataclass

import numpy as np

from dustplan.core.cleaning.day_shift import PARKED_PASSES
from dustplan.core.plant.balance import heat_balance
from dustplan.core.simulation.setup import Setup


@dataclass(frozen=True)
class EnergyFlows:
    """Heat in MWh a year. The losses and `drawn_mwh` sum to what a clean field that always tracked could absorb.

    `free_cleanliness` is eq 37 of Anderson et al. 2023: 1 − a clean field's defocused heat ÷ the heat that it uses.
    It is a mean over the year, and dust still costs energy on the days when nothing is defocused.
    """

    wind_stow_mwh: float
    parking_mwh: float
    soiling_mwh: float
    receiver_limit_mwh: float
    store_full_mwh: float
    receiver_loss_mwh: float
    drawn_mwh: float
    free_cleanliness: float
    free_washing_hours: float  # in which more is defocused anyway than the crews would park
    tracking_hours: int


def energy_flows(setup: Setup, crews: int, washes_per_year: int) -> EnergyFlows:
    """Run one plan hour by hour through every year, and average."""
    plant, field, washes = setup.plant, setup.field, setup.rota.washes(crews, washes_per_year)
    parked_share = crews * min(PARKED_PASSES / setup.site.crew.corridors_per_zone, 1) / setup.rota.zones
    absorbing_m2, years = plant.arrays * field.absorbed_m2.sum(axis=1, dtype=float), []
    defocused_mwh = used_mwh = 0.0
    for number in range(len(setup.forcing)):
        year = setup.forcing[number]
        light = setup.washed_year(year).sunlight(washes)
        soiled, clean = (heat_balance(plant, mw, field.tracking) for mw in (light.absorbed_mw, light.clean_mw))
        stowed_mw = absorbing_m2 * (year.sky_dni_w_m2 * year.flat)[field.hours] / 1e6
        free = soiled.defocused_mw > np.maximum(parked_share * soiled.absorbed_mw, 1e-6)
        flows = {
            "wind_stow_mwh": stowed_mw,
            "parking_mwh": light.parked_mw,
            "soiling_mwh": light.dust_mw,
            "receiver_limit_mwh": soiled.receiver_limit_mw,
            "store_full_mwh": soiled.store_full_mw,
            "receiver_loss_mwh": soiled.receiver_loss_mw,
            "drawn_mwh": soiled.drawn_mw,
            "free_washing_hours": free,
        }
        years.append({name: float(flow.sum()) for name, flow in flows.items()})
        defocused_mwh, used_mwh = defocused_mwh + clean.defocused_mw.sum(), used_mwh + clean.drawn_mw.sum()
    return EnergyFlows(
        **{name: float(np.mean([year[name] for year in years])) for name in years[0]},
        free_cleanliness=max(1 - float(defocused_mwh / used_mwh), 0),
        tracking_hours=len(field.hours),
    )
