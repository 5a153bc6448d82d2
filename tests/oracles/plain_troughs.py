"""The plain simulation for troughs: every strip of the parabola is a flat mirror with dust of its own.

pvlib's tracker points them, and no trough code of the product is used.
"""

import numpy as np
from pvlib.tracking import singleaxis

from tests.oracles.plain_simulation import PlainPlant

STRIPS = 16
LOOPS_FOLLOWED = 4  # all loops are alike, so a few wide ones will do


class PlainTroughs(PlainPlant):
    def _point(self):
        site = self.site
        keys = site.trough
        sun = self.climate.sun
        tracker = singleaxis(sun.zenith_deg, sun.azimuth_deg, axis_azimuth=keys.axis_azimuth_deg, backtrack=False)
        self.tracking = (sun.zenith_deg < 90) & (np.abs(tracker["tracker_theta"]) <= keys.max_rotation_deg)
        rotation_deg = np.where(self.tracking, tracker["tracker_theta"], site.operation.stow_tilt_deg)
        incidence = np.radians(np.where(self.tracking, tracker["aoi"], 0))

        from_axis_m = np.linspace(-1, 1, 2 * STRIPS + 1)[1::2] * keys.aperture_width_m / 2
        from_axis_m = np.tile(from_axis_m, LOOPS_FOLLOWED)
        slope = np.arctan(from_axis_m / (2 * keys.focal_length_m))
        self.count = len(slope)
        self.area_m2 = keys.loops * keys.collectors_per_loop * keys.collector_area_m2
        self.tilt_deg = np.degrees(np.arccos(np.cos(np.radians(rotation_deg)[:, None] + slope)))
        self.tilt_in_wind_deg = np.degrees(np.arccos(np.cos(np.radians(site.operation.stow_tilt_deg) + slope)))
        on_strip = np.arccos(np.outer(np.cos(incidence), np.cos(slope)))
        shadows = 2 if site.soiling.surface == "second" else 1 + np.sin(on_strip)
        self.geometry = (1 + keys.tube_share) * shadows / np.cos(on_strip)

        linear, quadratic = keys.incidence_modifier
        modifier = np.clip(np.cos(incidence) + linear * incidence + quadratic * incidence**2, 0, np.cos(incidence))
        unshaded = np.clip(keys.row_spacing_m * np.cos(np.radians(rotation_deg)) / keys.aperture_width_m, 0, 1)
        to_tube_m = keys.focal_length_m + from_axis_m**2 / (4 * keys.focal_length_m)
        on_the_tube = np.maximum(1 - np.outer(np.tan(incidence), to_tube_m) / keys.collector_length_m, 0)
        share = self.tracking * modifier * unshaded * keys.optical_factor * site.field.clean_reflectance
        self.absorbed_m2 = share[:, None] * on_the_tube * self.area_m2 / self.count

    def heat_mw(self, absorbed_mw):
        """The warm-up is owed in full after any hour with no heat at all."""
        keys = self.site.trough
        heat_w_m2 = np.clip(1e6 * absorbed_mw / self.area_m2 - keys.heat_loss_w_m2, 0, keys.max_heat_w_m2)
        owed_wh_m2 = np.full(heat_w_m2.shape[1:], keys.warm_up_wh_m2)
        for hour in range(8760):
            paid_wh_m2 = np.minimum(heat_w_m2[hour], owed_wh_m2)
            owed_wh_m2 = np.where(heat_w_m2[hour] > 0, owed_wh_m2 - paid_wh_m2, keys.warm_up_wh_m2)
            heat_w_m2[hour] -= paid_wh_m2
        return heat_w_m2.sum(axis=2) * self.area_m2 / 1e6
