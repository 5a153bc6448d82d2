"""The baselines: the same models, written the obvious way in NumPy."""

import numpy as np
from scipy.optimize import minimize_scalar

from dustplan.core.calibration.exposure import Exposure
from dustplan.core.field.zones import cut_sectors
from dustplan.core.simulation.climate import site_climate
from dustplan.core.simulation.optics import optics_table, site_array, zone_count
from dustplan.core.simulation.setup import power_plant, site_rota
from dustplan.core.site.model import Site
from dustplan.core.soiling.deposition import settling_velocity_m_s, turbulent_velocity_m_s
from dustplan.core.soiling.dust import concentration_ug_m3, count_per_m3
from dustplan.core.soiling.loss import reading_factor
from dustplan.core.soiling.roll_off import largest_staying_um


class PlainSimulation:
    """Arrays × sectors × 8,760 hours with one cumulative sum an array. Washes are perfect, and there is no rain."""

    def __init__(self, site: Site) -> None:
        climate, array = site_climate(site), site_array(site)[0]
        sectors = cut_sectors(array.positions_m, zone_count(site, array))
        field = optics_table(site, array, sectors).tracked(
            climate, site.field.clean_reflectance * site.receiver.absorptance
        )
        self.plant, self.rota, self.forcing = power_plant(site), site_rota(site, sectors.zones, 1), climate.forcing()
        self.zone = np.arange(len(sectors.representative)) // sectors.per_zone
        self.absorbed_m2, self.geometry, self.facing_up = np.zeros((3, 8760, len(self.zone)))
        self.facing_up[:] = field.stowed_facing_up
        for whole, tracked in zip(
            (self.absorbed_m2, self.geometry, self.facing_up),
            (field.absorbed_m2, field.geometry, field.facing_up),
            strict=True,
        ):
            whole[field.hours] = tracked
        self.share_staying = np.repeat(field.share_staying, 24, axis=0)

    def electricity_mwh(self, crews: int, washes: int, year: int) -> float:
        forcing, plant = self.forcing, self.plant
        gained = (
            forcing.staying[year, :, None] + forcing.settling[year, :, None] * self.share_staying
        ) * self.facing_up
        heat_mw = np.zeros(8760)
        for days in self.rota.wash_days(crews, washes).reshape(plant.arrays, -1, washes):
            gathered = np.cumsum(gained, axis=0) - gained
            last = np.array([24 * own[np.searchsorted(24 * own, np.arange(8760), "right") - 1] for own in days])
            last = last.T[:, self.zone]
            covered = gathered + gained / 2 - np.take_along_axis(gathered, last, axis=0)
            covered += (last > np.arange(8760)[:, None]) * gained.sum(axis=0)
            absorbed_m2 = (self.absorbed_m2 * np.maximum(1 - self.geometry * covered, 0)).sum(axis=1)
            heat_mw += plant.receiver_output_mw(forcing.dni_w_m2[year] * absorbed_m2 / 1e6)
        stored_mwh = drawn_mwh = 0.0
        for heat in heat_mw.tolist():
            draw = min(plant.rated_power_mw / plant.efficiency, stored_mwh + heat)
            stored_mwh, drawn_mwh = min(stored_mwh + heat - draw, plant.storage_mwh), drawn_mwh + draw
        return drawn_mwh * plant.efficiency


def plain_fit(exposure: Exposure) -> float:
    """hr/z0 by least squares, with the deposition velocity worked out for every mirror, time and diameter."""
    sizes, weather = exposure.campaign.sizes, exposure.weather
    diameter_um = np.logspace(*np.log10(sizes.range_um), 100)
    diameter_m, step = diameter_um * 1e-6, np.log10(diameter_um[1] / diameter_um[0])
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
