"""Optical efficiency of each heliostat: cosine × shading × blocking × attenuation × intercept."""

import numpy as np
import scipy

from dustplan.core.compiled import thread_per_core
from dustplan.core.field.geometry import Aperture, Array, track
from dustplan.core.field.shadows import free_share, nearest_neighbours
from dustplan.core.types import FloatArray, Progress, silent

SUN_SIGMA_RAD = 2.325e-3  # the sun's disc, as the standard deviation of a Gaussian
_RAY_RAD_PER_SLOPE_MRAD = 2e-3  # reflection doubles an error of slope


def transmittance(range_m: FloatArray) -> FloatArray:
    """Compute the share of the reflected light that passes through clear air to the receiver.

    This is DELSOL's cubic (Kistler 1986). It is not meant for paths beyond about 2 km.

    Parameters
    ----------
    range_m : array of any shape
        Slant range from heliostat to receiver, in m.

    Returns
    -------
    array of the same shape
        Transmittance, from 0 to 1.

    Examples
    --------
    >>> transmittance(np.array([100.0, 1000.0])).round(3).tolist()
    [0.983, 0.903]
    """
    range_km = range_m / 1000
    attenuation = 0.006789 + 0.1046 * range_km - 0.017 * range_km**2 + 0.002845 * range_km**3
    return np.maximum(1 - attenuation, 0)


def _perpendicular_axes(directions: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Find two unit vectors at right angles to each direction: a level one, and a rising one."""
    azimuth = np.arctan2(directions[:, 0], directions[:, 1])
    level = np.column_stack([np.cos(azimuth), -np.sin(azimuth), np.zeros(len(azimuth))])
    rising = np.cross(level, directions)
    return level, rising


def _apparent_size_m(aperture: Aperture, aims: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Find the receiver's width and height as each heliostat sees them. From behind, a flat one has no width.

    `aims` is heliostats × 3: unit vectors from each heliostat towards the receiver, as (east, north, up).
    """
    cos_elevation = np.hypot(aims[:, 0], aims[:, 1])
    width_m = np.full(len(aims), aperture.width_m, dtype=float)
    if aperture.shape == "flat":
        facing = np.radians(aperture.facing_deg)
        along_normal = -aims[:, :2] @ [np.sin(facing), np.cos(facing)]
        width_m *= np.maximum(along_normal, 0) / np.maximum(cos_elevation, 1e-9)
    return width_m, aperture.height_m * cos_elevation


class _ArrayOptics:
    """The optics of one array. Whatever does not change with the sun is worked out once."""

    def __init__(self, array: Array) -> None:
        self.heliostat = array.heliostat
        self.positions_m = np.ascontiguousarray(array.positions_m, dtype=float)
        self.aims, self.range_m = array.aim()
        self.image_level, self.image_rising = _perpendicular_axes(self.aims)
        self.receiver_width_m, self.receiver_height_m = _apparent_size_m(array.aperture, self.aims)
        self.neighbours = nearest_neighbours(self.positions_m)

    def intercept(self, sun: FloatArray, cos_incidence: FloatArray) -> FloatArray:
        """Compute the share of each heliostat's image that lands on the receiver.

        The image is an elliptical Gaussian, from a mirror that is focused on the receiver.
        """
        heliostat = self.heliostat
        # The sun's size and astigmatism spread the image equally in every direction.
        astigmatism_m2 = heliostat.width_m * heliostat.height_m * (1 - cos_incidence) ** 2 / 12
        round_variance_m2 = (self.range_m * SUN_SIGMA_RAD) ** 2 + astigmatism_m2
        # Slope error spreads it this far in the plane of incidence, and less by the cosine out of that plane.
        slope_variance_m2 = (self.range_m * _RAY_RAD_PER_SLOPE_MRAD * heliostat.slope_error_mrad) ** 2

        def caught_along_axis(size_m: FloatArray, share_in_plane: FloatArray) -> FloatArray:
            slope_weight = share_in_plane + (1 - share_in_plane) * cos_incidence**2
            variance_m2 = round_variance_m2 + slope_variance_m2 * slope_weight
            return np.asarray(scipy.special.erf(size_m / np.sqrt(8 * variance_m2)))

        # How far the plane of incidence lies along the image's level axis, and not along its rising one.
        level_squared = (self.image_level @ sun) ** 2
        rising_squared = (self.image_rising @ sun) ** 2
        level_share = level_squared / np.maximum(level_squared + rising_squared, 1e-12)
        caught_in_width = caught_along_axis(self.receiver_width_m, level_share)
        caught_in_height = caught_along_axis(self.receiver_height_m, 1 - level_share)
        return caught_in_width * caught_in_height

    def efficiency(self, sun: FloatArray) -> FloatArray:
        """Compute each heliostat's optical efficiency for one position of the sun."""
        cos_incidence_by_sun, _ = track(sun[None], self.aims)
        cos_incidence = cos_incidence_by_sun[0]
        normals = (sun + self.aims) / (2 * cos_incidence[:, None])
        sides, ups = _perpendicular_axes(normals)
        width_m = float(self.heliostat.width_m)
        height_m = float(self.heliostat.height_m)
        sun_rays = np.tile(sun, (len(normals), 1))
        unshaded = free_share(self.positions_m, self.neighbours, sun_rays, normals, sides, ups, width_m, height_m)
        unblocked = free_share(self.positions_m, self.neighbours, self.aims, normals, sides, ups, width_m, height_m)
        intercepted = self.intercept(sun, cos_incidence)
        return np.asarray(cos_incidence * unshaded * unblocked * transmittance(self.range_m) * intercepted)


def efficiency(array: Array, suns: FloatArray, progress: Progress = silent) -> FloatArray:
    """Compute each heliostat's optical efficiency at each position of the sun.

    It is cosine × shading × blocking × attenuation × intercept, or the cosine × the array's `cosine_factor` if it has
    one. Reflectance and absorptance are not included.

    Parameters
    ----------
    array : Array
        The tower and its field.
    suns : array, shape (suns, 3)
        Unit vectors towards the sun, which must be above the horizon.
    progress : callable, optional
        Called after each position of the sun that is traced.

    Returns
    -------
    array, shape (suns, heliostats)
        Optical efficiency, from 0 to 1.

    Notes
    -----
    This agrees with SolarPILOT for zenith angles under 70°. Lower down, SolarPILOT counts overlapping shadows twice.

    Examples
    --------
    >>> from dustplan.core.field.geometry import Heliostat
    >>> heliostat = Heliostat(width_m=4, height_m=3, area_m2=12, slope_error_mrad=1.5)
    >>> array = Array(np.array([[0.0, 30, 0]]), heliostat, Aperture("flat", 40, 2, 2, 0), cosine_factor=0.9)
    >>> efficiency(array, suns=np.array([[0.0, 0, 1]])).round(3).tolist()
    [[0.854]]
    """
    if array.cosine_factor is not None:
        aims, _ = array.aim()
        cos_incidence, _ = track(suns, aims)
        return array.cosine_factor * cos_incidence
    table = np.empty((len(suns), len(array.positions_m)), dtype=np.float32)
    with thread_per_core() as pool:
        optics = _ArrayOptics(array)
        for row, efficiencies in enumerate(pool.map(optics.efficiency, suns)):
            table[row] = efficiencies
            progress((row + 1) / len(suns), "Tracing the field's optics")
    return table
