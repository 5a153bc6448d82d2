"""The tower, its heliostats, and where they point.

The tower's foot is the origin. x is east, y north and z up. Azimuth is clockwise from north.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from dustplan.core.types import FloatArray


@dataclass(frozen=True)
class Heliostat:
    """The design that all the heliostats of a field share.

    Attributes
    ----------
    width_m, height_m : float
        The sides of its outline, in m.
    area_m2 : float
        Its reflecting area, in m².
    slope_error_mrad : float
        The standard deviation of its surface's slope about each axis, in mrad.
    """

    width_m: float
    height_m: float
    area_m2: float
    slope_error_mrad: float


@dataclass(frozen=True)
class Aperture:
    """The receiver as the field sees it.

    Attributes
    ----------
    shape : {"cylinder", "flat"}
        Whether it takes light from all sides or from one.
    tower_height_m : float
        The height of its centre, in m.
    width_m, height_m : float
        Its size in m. A cylinder's width is its diameter.
    facing_deg : float
        The azimuth of a flat aperture's outward normal, in degrees.
    """

    shape: Literal["cylinder", "flat"]
    tower_height_m: float
    width_m: float
    height_m: float
    facing_deg: float


@dataclass(frozen=True)
class Array:
    """One tower with its field.

    Attributes
    ----------
    positions_m : array, shape (heliostats, 3)
        Each heliostat's pivot, in m.
    heliostat : Heliostat
        The heliostats' design.
    aperture : Aperture
        The receiver.
    cosine_factor : float or None
        If given, this factor replaces every optical loss but the cosine loss.
    """

    positions_m: FloatArray
    heliostat: Heliostat
    aperture: Aperture
    cosine_factor: float | None = None

    @property
    def area_m2(self) -> float:
        """The reflecting area of the whole array."""
        return len(self.positions_m) * self.heliostat.area_m2

    def aim(self) -> tuple[FloatArray, FloatArray]:
        """Find the direction and the distance from each heliostat to its aim point.

        It aims at mid-height: at the facing surface of a cylinder, or the centre of a flat aperture.

        Returns
        -------
        aims : array, shape (heliostats, 3)
            Unit vectors towards the aim points.
        range_m : array, shape (heliostats,)
            Slant ranges, in m.

        Examples
        --------
        >>> array = Array(np.array([[0.0, 30, 0]]), Heliostat(4, 3, 12, 1.5), Aperture("flat", 40, 2, 2, 0))
        >>> aims, range_m = array.aim()
        >>> aims.tolist(), range_m.tolist()
        ([[0.0, -0.6, 0.8]], [50.0])
        """
        offset_m = np.array([0, 0, self.aperture.tower_height_m]) - self.positions_m
        if self.aperture.shape == "cylinder":
            to_axis_m = np.maximum(np.hypot(offset_m[:, 0], offset_m[:, 1]), 1e-9)
            cylinder_radius_m = self.aperture.width_m / 2
            share_to_surface = np.maximum(1 - cylinder_radius_m / to_axis_m, 0)
            offset_m[:, :2] *= share_to_surface[:, None]
        range_m = np.linalg.norm(offset_m, axis=1)
        return offset_m / range_m[:, None], range_m


def sun_vectors(azimuth_deg: FloatArray, zenith_deg: FloatArray) -> FloatArray:
    """Convert the sun's angles to unit vectors that point towards it.

    Parameters
    ----------
    azimuth_deg : array, shape (suns,)
        Azimuth in degrees, clockwise from north.
    zenith_deg : array, shape (suns,)
        Zenith angle in degrees.

    Returns
    -------
    array, shape (suns, 3)
        The parts to the east, to the north and upwards.

    Examples
    --------
    >>> sun_vectors(np.array([90.0]), np.array([60.0])).round(3).tolist()
    [[0.866, 0.0, 0.5]]
    """
    azimuth = np.radians(azimuth_deg)
    zenith = np.radians(zenith_deg)
    east = np.sin(zenith) * np.sin(azimuth)
    north = np.sin(zenith) * np.cos(azimuth)
    up = np.cos(zenith)
    return np.column_stack([east, north, up])


def track(suns: FloatArray, aims: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Find how each heliostat stands when its normal bisects the directions to the sun and to its aim point.

    Parameters
    ----------
    suns : array, shape (suns, 3)
        Unit vectors towards the sun.
    aims : array, shape (heliostats, 3)
        Unit vectors towards the aim points.

    Returns
    -------
    cos_incidence : array, shape (suns, heliostats)
        The cosine of the angle between the sun and the mirror's normal.
    cos_tilt : array, shape (suns, heliostats)
        The cosine of the mirror's tilt: 1 if it faces up, and 0 if it is vertical.

    Examples
    --------
    With the sun overhead and the aim point on the horizon, both angles are 45°:

    >>> cos_incidence, cos_tilt = track(np.array([[0.0, 0, 1]]), np.array([[0.0, 1, 0]]))
    >>> cos_incidence.round(3).tolist(), cos_tilt.round(3).tolist()
    ([[0.707]], [[0.707]])
    """
    # The incidence angle is half the angle between sun and aim, and cos²(x ÷ 2) = (1 + cos x) ÷ 2.
    cos_incidence = np.sqrt(np.maximum(0.5 + 0.5 * suns @ aims.T, 1e-6))
    # The normal is (sun + aim) ÷ (2 cos incidence), and its upward part is the cosine of the tilt.
    cos_tilt = np.minimum((suns[:, 2:] + aims[:, 2]) / (2 * cos_incidence), 1)
    return cos_incidence, cos_tilt


def middle_azimuth_deg(positions_m: FloatArray) -> float:
    """Find the direction from the tower to the field's centre.

    Parameters
    ----------
    positions_m : array, shape (heliostats, 3)
        Each heliostat's pivot, in m.

    Returns
    -------
    float
        Azimuth in degrees, from 0 to 360.

    Examples
    --------
    >>> middle_azimuth_deg(np.array([[-10.0, -50, 0], [10, -50, 0]]))
    180.0
    """
    east_m, north_m = positions_m[:, :2].mean(axis=0)
    return float(np.degrees(np.arctan2(east_m, north_m)) % 360)
