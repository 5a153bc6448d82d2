"""Parabolic troughs on level axes: how they turn, what they collect, and how their loops lie."""

import math
from dataclasses import dataclass

import numpy as np

from dustplan.core.field.zones import Sectors
from dustplan.core.types import BoolArray, FloatArray

STRIPS = 6  # across the aperture; 200 move the year's soiling by under 1 %
_ROAD_M = 20.0  # between the ends of two blocks of loops; it is only drawn
_GRAZING_COSINE = 1e-3  # keeps a divisor above zero with the sun along the axis


@dataclass(frozen=True)
class Pointing:
    """How a trough stands at each of several positions of the sun.

    Attributes
    ----------
    rotation_deg : array, shape (suns,)
        From face up towards the sun, in degrees to either side.
    cos_incidence : array, shape (suns,)
        The cosine of the angle between the sun and the aperture's normal.
    """

    rotation_deg: FloatArray
    cos_incidence: FloatArray


@dataclass(frozen=True)
class TroughDesign:
    """The design that all the collectors of a field share.

    Attributes
    ----------
    length_m, aperture_width_m, focal_length_m : float
        One collector's size, in m.
    row_spacing_m : float
        From axis to axis, in m.
    axis_azimuth_deg : float
        The direction of the axes, clockwise from north.
    max_rotation_deg : float
        How far from face up they follow the sun.
    optical_factor : float
        The share of the reflected light that the tube absorbs with the sun straight on.
    incidence_modifier : tuple of float
        c1 and c2 in cos θ + c1 θ + c2 θ², with θ in radians.
    """

    length_m: float
    aperture_width_m: float
    focal_length_m: float
    row_spacing_m: float
    axis_azimuth_deg: float
    max_rotation_deg: float
    optical_factor: float
    incidence_modifier: tuple[float, ...]

    @property
    def along(self) -> FloatArray:
        """The unit vector along the axes, as east, north and up."""
        azimuth = np.radians(self.axis_azimuth_deg)
        return np.array([np.sin(azimuth), np.cos(azimuth), 0])

    @property
    def across(self) -> FloatArray:
        """The level unit vector at right angles to the axes."""
        east, north, _ = self.along
        return np.array([north, -east, 0])

    @property
    def slopes_deg(self) -> FloatArray:
        """The mirror's slope against the aperture, in the middle of each of a few strips of equal aperture."""
        from_axis_m = self.aperture_width_m * ((np.arange(STRIPS) + 0.5) / STRIPS - 0.5)
        return np.asarray(np.degrees(np.arctan(from_axis_m / (2 * self.focal_length_m))))

    def point(self, suns: FloatArray) -> Pointing:
        """Turn the aperture towards each sun, given as suns × 3 unit vectors, with no regard to the rotation limit.

        Examples
        --------
        With north–south axes and the sun 30° above the eastern horizon:

        >>> design = TroughDesign(115, 6, 1.71, 15, 0, 80, 0.8, (0, 0))
        >>> pointing = design.point(np.array([[0.75**0.5, 0, 0.5]]))
        >>> pointing.rotation_deg.round().tolist(), pointing.cos_incidence.tolist()
        ([60.0], [1.0])
        """
        rotation_deg = np.degrees(np.arctan2(suns @ self.across, suns[:, 2]))
        cos_incidence = np.sqrt(np.maximum(1 - (suns @ self.along) ** 2, _GRAZING_COSINE**2))
        return Pointing(rotation_deg, cos_incidence)

    def can_track(self, suns: FloatArray) -> BoolArray:
        """Tell for each sun whether it is above the horizon and within the rotation limit."""
        return (suns[:, 2] > 0) & (np.abs(self.point(suns).rotation_deg) <= self.max_rotation_deg)

    def efficiency(self, suns: FloatArray) -> FloatArray:
        """Compute the share of the direct sunlight on the aperture's area that the tube absorbs, but for reflectance.

        It is incidence × row shading × end loss × the optical factor. The ground is level, every row is shaded as an
        inner one is, and light that leaves a collector's end is lost.

        Parameters
        ----------
        suns : array, shape (suns, 3)
            Unit vectors towards the sun, which must be above the horizon.

        Returns
        -------
        array, shape (suns,)
            Optical efficiency, from 0 to 1.

        Examples
        --------
        >>> TroughDesign(115, 6, 1.71, 15, 0, 80, 0.8, (0, 0)).efficiency(np.array([[0.0, 0, 1]])).tolist()
        [0.8]
        """
        pointing = self.point(suns)
        cos_incidence = pointing.cos_incidence
        incidence_rad = np.arccos(cos_incidence)
        linear, quadratic = self.incidence_modifier
        incidence = np.clip(cos_incidence + linear * incidence_rad + quadratic * incidence_rad**2, 0, cos_incidence)
        unshaded = np.cos(np.radians(pointing.rotation_deg)) * self.row_spacing_m / self.aperture_width_m
        mean_path_to_tube_m = self.focal_length_m + self.aperture_width_m**2 / (48 * self.focal_length_m)
        on_the_tube = 1 - mean_path_to_tube_m * np.tan(incidence_rad) / self.length_m
        return np.asarray(self.optical_factor * incidence * np.clip(unshaded, 0, 1) * np.clip(on_the_tube, 0, 1))


def loop_size_m(design: TroughDesign, collectors_per_loop: int) -> tuple[float, float]:
    """Find a loop's length along the axes and its width across them. It runs out in one row and back in the next."""
    rows = min(collectors_per_loop, 2)
    return math.ceil(collectors_per_loop / rows) * design.length_m, rows * design.row_spacing_m


def loop_positions_m(design: TroughDesign, loops: int, collectors_per_loop: int) -> FloatArray:
    """Lay loops side by side in blocks that make the field about square. It is for maps: no result depends on it.

    Returns
    -------
    array, shape (loops, 3)
        Each loop's centre, in m from the field's. They run to and fro through the blocks, so each borders on the next.
    """
    length_m, width_m = loop_size_m(design, collectors_per_loop)
    blocks = max(round(math.sqrt(loops * width_m / length_m)), 1)
    loops_in_a_block = math.ceil(loops / blocks)
    block, place = np.divmod(np.arange(loops), loops_in_a_block)
    place = np.where(block % 2 == 0, place, loops_in_a_block - 1 - place)
    across_m = width_m * (place - place.max() / 2)
    along_m = (length_m + _ROAD_M) * (block.max() / 2 - block)
    return np.asarray(np.outer(across_m, design.across) + np.outer(along_m, design.along))


def runs_of_loops(loops: int, zones: int, per_zone: int) -> Sectors:
    """Cut the loops, in their order, into equal zones, and each zone into `per_zone` sectors if it has so many loops.

    Examples
    --------
    >>> runs_of_loops(loops=7, zones=2, per_zone=2).of_mirror.tolist()
    [0, 0, 1, 1, 2, 2, 3]
    """
    per_zone = min(per_zone, loops // zones)
    zone_of_loop = np.arange(loops) * zones // loops
    zone_sizes = np.bincount(zone_of_loop)
    place_in_zone = np.arange(loops) - np.searchsorted(zone_of_loop, zone_of_loop)
    sector_of_loop = zone_of_loop * per_zone + place_in_zone * per_zone // zone_sizes[zone_of_loop]
    first_loops = np.searchsorted(sector_of_loop, np.arange(zones * per_zone))
    return Sectors(zones, per_zone, np.asarray(sector_of_loop), first_loops)
