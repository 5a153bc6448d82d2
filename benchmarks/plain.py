"""The baselines: the same models, written the obvious way in NumPy."""

import numpy as np
from scipy.optimize import minimize_scalar

from dustplan.core.calibration.exposure import Exposure
from dustplan.core.simulation.setup import set_up
from dustplan.core.site.model import Site
from dustplan.core.soiling.deposition import settling_velocity_m_s, turbulent_velocity_m_s
from dustplan.core.soiling.dust import concentration_ug_m3, count_per_m3
from dustplan.core.soiling.loss import reading_factor
from dustplan.core.soiling.roll_off import largest_staying_um
from dustplan.core.studies.plan import PLAN


class PlainSimulation:
    """Arrays × sectors × 8,760 hours with one cumulative sum an array, for one calendar.

    Washes are perfect, every day is open, and there is no rain.
    """

    def __init__(self, site: Site) -> None:
        setup = set_up(PLAN.admit(site))
        field = setup.zoned_field
        self.plant = setup.plant
        self.zones = setup.rota.zones
        self.forcing = setup.forcing
        sectors = field.absorbed_m2.shape[1]
        self.zone_of_sector = np.arange(sectors) // setup.zoned_sectors.per_zone
        self.absorbed_m2 = np.zeros((8760, sectors))
        self.absorbed_m2[field.hours] = field.absorbed_m2
        self.geometry = np.zeros((8760, sectors))
        self.geometry[field.hours] = field.geometry
        self.facing_up = np.full((8760, sectors), field.stowed_facing_up)
        self.facing_up[field.hours] = field.facing_up
        self.share_staying = np.repeat(field.share_staying, 24, axis=0)

    def _wash_hours(self, washes: int) -> np.ndarray:
        """Arrays × zones × passes: the hour at which the crews reach the middle of each zone."""
        passes_done = (np.arange(self.zones)[:, None] + 0.5) / self.zones + np.arange(washes)
        return 24 * (365 * passes_done / washes).astype(int).reshape(self.plant.arrays, -1, washes)

    def heat_mw(self, washes: int, year: int) -> np.ndarray:
        """Find all the receivers' heat in each hour of one weather year, under one number of washes."""
        forcing = self.forcing
        plant = self.plant
        hours = np.arange(8760)
        flat_rate = forcing.staying[year, :, None] + forcing.settling[year, :, None] * self.share_staying
        gained = flat_rate * self.facing_up
        heat_mw = np.zeros(8760)
        for by_zone in self._wash_hours(washes):
            gathered = np.cumsum(gained, axis=0) - gained
            last_wash = np.array([times[np.searchsorted(times, hours, "right") - 1] for times in by_zone])
            last_wash = last_wash.T[:, self.zone_of_sector]
            covered = gathered + gained / 2 - np.take_along_axis(gathered, last_wash, axis=0)
            covered += (last_wash > hours[:, None]) * gained.sum(axis=0)  # it was last year
            absorbed_m2 = (self.absorbed_m2 * np.maximum(1 - self.geometry * covered, 0)).sum(axis=1)
            heat_mw += plant.receiver.output_mw(forcing.dni_w_m2[year] * absorbed_m2 / 1e6)
        owed_mwh = 0.0
        for hour in range(8760 if plant.receiver.warm_up_mwh else 0):
            paid_mwh = min(heat_mw[hour], owed_mwh)
            owed_mwh = owed_mwh - paid_mwh if heat_mw[hour] else plant.arrays * plant.receiver.warm_up_mwh
            heat_mw[hour] -= paid_mwh
        return heat_mw

    def electricity_mwh(self, washes: int, year: int) -> float:
        """Run one number of washes through one weather year, with a block that runs whenever it has heat."""
        plant = self.plant
        efficiencies = plant.net_efficiency_at(self.forcing.air_temp_c[year])
        stored_mwh = 0.0
        made_mwh = 0.0
        for heat, efficiency in zip(self.heat_mw(washes, year).tolist(), efficiencies.tolist(), strict=True):
            draw = min(plant.rated_power_mw / plant.efficiency, stored_mwh + heat)
            stored_mwh = min(stored_mwh + heat - draw, plant.storage_mwh)
            made_mwh += draw * efficiency
        return made_mwh


def plain_fit(exposure: Exposure) -> float:
    """hr/z0 by least squares, with the deposition velocity worked out for every mirror, time and diameter."""
    sizes = exposure.campaign.sizes
    weather = exposure.weather
    diameter_um = np.logspace(*np.log10(sizes.range_um), 100)
    diameter_m = diameter_um * 1e-6
    step = np.log10(diameter_um[1] / diameter_um[0])
    section = count_per_m3(sizes, diameter_um) * np.pi / 4 * diameter_m**2 * step
    settling = settling_velocity_m_s(diameter_m, sizes.density_kg_m3)
    dose = weather["dust"] / concentration_ug_m3(sizes, exposure.dust_kind) * np.diff(exposure.edges).astype(float)
    tilts_deg = exposure.campaign.usual_tilt_deg
    stays = diameter_um < largest_staying_um(tilts_deg, sizes.density_kg_m3)[:, None]

    def error(hrz0: float) -> float:
        total = 0.0
        for mirror, tilt in enumerate(np.radians(tilts_deg)):
            air = weather["wind"][:, None], weather["temperature"][:, None]
            velocity = settling + turbulent_velocity_m_s(diameter_m, settling, *air, hrz0)
            covered = np.cumsum(np.append(0, dose * np.cos(tilt) * (velocity @ (section * stays[mirror]))))
            lost = reading_factor("second") * (covered[exposure.edge_of_reading] - covered[exposure.edge_of_reading[0]])
            total += np.nansum((1 - lost - exposure.cleanliness[:, mirror]) ** 2)
        return total

    return minimize_scalar(error, bounds=(1.1, 100), method="bounded").x
