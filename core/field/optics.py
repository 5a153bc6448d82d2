"""Optical efficiency of each heliostat: cosine × shading × blocking × attenuation × intercept.

Reflectance and absorptance are not included. Agrees with SolarPILOT for zenith angles under 70°; lower
down SolarPILOT counts overlapping shadows twice.
"""

import numpy as np
import scipy

from dustplan.core.compiled import thread_per_core
from dustplan.core.field.geometry import Aperture, Array, track
from dustplan.core.field.shadows import free_share, nearest_neighbours
from dustplan.core.types import FloatArray, Progress, silent

SUN_SIGMA_RAD = 2.325e-3


def transmittance(range_m: FloatArray) -> FloatArray:
    """Through clear air, by DELSOL's cubic (Kistler 1986). It is not meant for paths beyond about 2 km."""
    km = range_m / 1000
    return np.maximum(1 - (0.006789 + 0.1046 * km - 0.017 * km**2 + 0.002845 * km**3), 0)


def _frame(directions: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The level and the rising unit vector square to each direction."""
    azimuth = np.arctan2(directions[:, 0], directions[:, 1])
    level = np.column_stack([np.cos(azimuth), -np.sin(azimuth), np.zeros(len(azimuth))])
    return level, np.cross(level, directions)


def _apparent_size_m(aperture: Aperture, aims: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The receiver's width and height as each heliostat sees them. From behind, a flat one has no width."""
    cos_elevation = np.hypot(aims[:, 0], aims[:, 1])
    width_m = np.full(len(aims), aperture.width_m, dtype=float)
    if aperture.shape == "flat":
        facing = np.radians(aperture.facing_deg)
        width_m *= np.maximum(-aims[:, :2] @ [np.sin(facing), np.cos(facing)], 0) / np.maximum(cos_elevation, 1e-9)
    return width_m, aperture.height_m * cos_elevation


class _Optics:
    """What does not change with the sun, worked out once."""

    def __init__(self, array: Array) -> None:
        self.array = array
        self.positions_m = np.ascontiguousarray(array.positions_m, dtype=float)
        self.aims, self.range_m = array.aim()
        self.image_level, self.image_rising = _frame(self.aims)
        self.width_m, self.height_m = _apparent_size_m(array.aperture, self.aims)
        self.neighbours = nearest_neighbours(self.positions_m)

    def intercept(self, sun: FloatArray, cos_incidence: FloatArray) -> FloatArray:
        """The share of an elliptical Gaussian image that lands on the receiver, for a mirror focused on it."""
        heliostat = self.array.heliostat
        astigmatism_m2 = heliostat.width_m * heliostat.height_m * (1 - cos_incidence) ** 2 / 12
        round_m2 = (self.range_m * SUN_SIGMA_RAD) ** 2 + astigmatism_m2
        in_plane_m2 = (self.range_m * 2e-3 * heliostat.slope_error_mrad) ** 2
        level, rising = (self.image_level @ sun) ** 2, (self.image_rising @ sun) ** 2
        level_share = level / np.maximum(level + rising, 1e-12)  # of the plane of incidence
        caught = np.ones(len(self.aims))
        for size_m, share in ((self.width_m, level_share), (self.height_m, 1 - level_share)):
            variance_m2 = round_m2 + in_plane_m2 * (share + (1 - share) * cos_incidence**2)
            caught *= scipy.special.erf(size_m / np.sqrt(8 * variance_m2))
        return caught

    def efficiency(self, sun: FloatArray) -> FloatArray:
        heliostat = self.array.heliostat
        cos_incidence = track(sun[None], self.aims)[0][0]
        normals = (sun + self.aims) / (2 * cos_incidence[:, None])
        mirrors = (normals, *_frame(normals), float(heliostat.width_m), float(heliostat.height_m))
        lit = free_share(self.positions_m, self.neighbours, np.tile(sun, (len(normals), 1)), *mirrors)
        unblocked = free_share(self.positions_m, self.neighbours, self.aims, *mirrors)
        return np.asarray(
            cos_incidence * lit * unblocked * transmittance(self.range_m) * self.intercept(sun, cos_incidence)
        )


def efficiency(array: Array, suns: FloatArray, progress: Progress = silent) -> FloatArray:
    """Suns × heliostats, for unit vectors towards a sun above the horizon."""
    if array.cosine_factor is not None:
        return array.cosine_factor * track(suns, array.aim()[0])[0]
    table = np.empty((len(suns), len(array.positions_m)), dtype=np.float32)
    with thread_per_core() as pool:
        for row, values in enumerate(pool.map(_Optics(array).efficiency, suns)):
            table[row] = values
            progress((row + 1) / len(suns), "Tracing the field's optics")
    return table
