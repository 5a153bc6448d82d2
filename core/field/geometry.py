"""The tower, its heliostats, and where they point. x is east, y north and z up."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from dustplan.core.types import FloatArray


@dataclass(frozen=True)
class Heliostat:
    width_m: float
    height_m: float
    area_m2: float
    slope_error_mrad: float


@dataclass(frozen=True)
class Aperture:
    """The receiver as the field sees it. `facing_deg` is a flat one's outward azimuth."""

    shape: Literal["cylinder", "flat"]
    tower_height_m: float
    width_m: float
    height_m: float
    facing_deg: float


@dataclass(frozen=True)
class Array:
    """One tower with its field. A `cosine_factor` stands in for all losses but the cosine's."""

    positions_m: FloatArray
    heliostat: Heliostat
    aperture: Aperture
    cosine_factor: float | None = None

    @property
    def area_m2(self) -> float:
        return len(self.positions_m) * self.heliostat.area_m2

    def aim(self) -> tuple[FloatArray, FloatArray]:
        """Each heliostat's unit vector to its aim point, and the slant range in m.

        It aims at mid-height: at the facing surface of a cylinder, or the centre of a flat aperture.
        """
        offset_m = np.array([0, 0, self.aperture.tower_height_m]) - self.positions_m
        if self.aperture.shape == "cylinder":
            radius_m = np.maximum(np.hypot(offset_m[:, 0], offset_m[:, 1]), 1e-9)
            offset_m[:, :2] *= np.maximum(1 - self.aperture.width_m / 2 / radius_m, 0)[:, None]
        range_m = np.linalg.norm(offset_m, axis=1)
        return offset_m / range_m[:, None], range_m


def sun_vectors(azimuth_deg: FloatArray, zenith_deg: FloatArray) -> FloatArray:
    """Unit vectors towards the sun, one a row. Azimuth is clockwise from north."""
    azimuth, zenith = np.radians(azimuth_deg), np.radians(zenith_deg)
    return np.column_stack([np.sin(zenith) * np.sin(azimuth), np.sin(zenith) * np.cos(azimuth), np.cos(zenith)])


def track(suns: FloatArray, aims: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Cosines of the incidence angle and of the tilt, suns × heliostats. The normal bisects sun and aim."""
    cos_incidence = np.sqrt(np.maximum(0.5 + 0.5 * suns @ aims.T, 1e-6))
    return cos_incidence, np.minimum((suns[:, 2:] + aims[:, 2]) / (2 * cos_incidence), 1)


def middle_azimuth_deg(positions_m: FloatArray) -> float:
    """The direction from the tower to the field's centre."""
    east_m, north_m = positions_m[:, :2].mean(axis=0)
    return float(np.degrees(np.arctan2(east_m, north_m)) % 360)
