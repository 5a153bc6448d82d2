"""A Monte Carlo ray trace of a small field, which shares no geometry code with the product."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

SUN_SIGMA_RAD = 2.325e-3


class Shares(NamedTuple):
    """For each heliostat: the cosine of incidence, and the shares of its rays that are lit, unblocked and caught."""

    cosine: np.ndarray
    lit: np.ndarray
    unblocked: np.ndarray
    intercepted: np.ndarray


@dataclass(frozen=True)
class Mirrors:
    """Rectangles in space. `sides` and `ups` are unit vectors along their edges."""

    centres: np.ndarray
    normals: np.ndarray
    sides: np.ndarray
    ups: np.ndarray
    width_m: float
    height_m: float

    def hit_by(self, points, direction, leaving):
        """Tell which of the rays from `points` on the mirror `leaving` meet another mirror."""
        rays = np.tile(direction, (len(points), 1))
        others = np.arange(len(self.centres)) != leaving
        centres = self.centres[others]
        normals = self.normals[others]
        # In the subscripts, p is a point, m another mirror and k a coordinate.
        distance_m = np.einsum("pmk,mk->pm", centres - points[:, None], normals) / (rays @ normals.T)
        from_centres = points[:, None] + distance_m[..., None] * rays[:, None] - centres
        within_width = abs(np.einsum("pmk,mk->pm", from_centres, self.sides[others])) < self.width_m / 2
        within_height = abs(np.einsum("pmk,mk->pm", from_centres, self.ups[others])) < self.height_m / 2
        return (within_width & within_height & (distance_m > 0)).any(axis=1)


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def _lands_on(aperture, points, rays):
    """Tell which of the rays from `points` cross the plane of a flat aperture inside its edges."""
    target = np.array([0, 0, aperture.tower_height_m])
    facing = np.radians(aperture.facing_deg)
    outward = np.array([np.sin(facing), np.cos(facing), 0])
    distance_m = ((target - points) @ outward) / (rays @ outward)
    from_target = points + distance_m[:, None] * rays - target
    within_width = np.hypot(from_target[:, 0], from_target[:, 1]) < aperture.width_m / 2
    within_height = abs(from_target[:, 2]) < aperture.height_m / 2
    return within_width & within_height


def trace(array, sun, seed, rays=2000, heliostats=None):
    """Trace rays off each of these heliostats, or off all of them, to a flat receiver."""
    rng = np.random.default_rng(seed)
    design = array.heliostat
    centres = array.positions_m
    to_target = np.array([0, 0, array.aperture.tower_height_m]) - centres
    aims = unit(to_target)
    ranges_m = np.linalg.norm(to_target, axis=1)
    normals = unit(aims + sun)
    sides = unit(np.cross([0, 0, 1], normals))
    ups = np.cross(normals, sides)
    mirrors = Mirrors(centres, normals, sides, ups, design.width_m, design.height_m)
    if heliostats is None:
        heliostats = range(len(centres))
    rows = []
    for heliostat in heliostats:
        on_mirror_m = (rng.random((rays, 2)) - 0.5) * [design.width_m, design.height_m]
        axes = np.array([sides[heliostat], ups[heliostat]])
        points = centres[heliostat] + on_mirror_m @ axes
        focusing_slopes = -on_mirror_m / (2 * ranges_m[heliostat])
        slopes = focusing_slopes + rng.normal(0, design.slope_error_mrad / 1000, (rays, 2))
        facets = unit(normals[heliostat] + slopes @ axes)
        incoming = unit(sun + rng.normal(0, SUN_SIGMA_RAD, (rays, 3)))
        outgoing = 2 * np.sum(incoming * facets, axis=1, keepdims=True) * facets - incoming
        caught = _lands_on(array.aperture, points, outgoing)
        shaded = mirrors.hit_by(points, sun, leaving=heliostat)
        blocked = mirrors.hit_by(points, aims[heliostat], leaving=heliostat)
        rows.append([normals[heliostat] @ sun, 1 - shaded.mean(), 1 - blocked.mean(), caught.mean()])
    cosine, lit, unblocked, intercepted = np.array(rows).T
    return Shares(cosine, lit, unblocked, intercepted)
