"""A Monte Carlo ray trace of a small field, which shares no geometry code with the product."""

import numpy as np


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def _hit_by_others(points, rays, own, centres, normals, sides, ups, width, height):
    others = np.arange(len(centres)) != own
    centres, normals, sides, ups = centres[others], normals[others], sides[others], ups[others]
    reach = np.einsum("pok,ok->po", centres - points[:, None], normals) / (rays @ normals.T)
    spots = points[:, None] + reach[..., None] * rays[:, None] - centres
    inside = (abs(np.einsum("pok,ok->po", spots, sides)) < width / 2) & (
        abs(np.einsum("pok,ok->po", spots, ups)) < height / 2
    )
    return (inside & (reach > 0)).any(axis=1)


def trace(array, sun, seed, rays=2000, heliostats=None):
    """Per heliostat, for a flat receiver: the cosine, and the shares that are lit, unblocked and intercepted."""
    rng = np.random.default_rng(seed)
    mirror, aperture, centres = array.heliostat, array.aperture, array.positions_m
    target = np.array([0, 0, aperture.tower_height_m])
    aims, ranges = unit(target - centres), np.linalg.norm(target - centres, axis=1)
    normals = unit(aims + sun)
    sides = unit(np.cross([0, 0, 1], normals))
    ups = np.cross(normals, sides)
    facing = np.radians(aperture.facing_deg)
    outward = np.array([np.sin(facing), np.cos(facing), 0])
    rows = []
    for own in range(len(centres)) if heliostats is None else heliostats:
        local = (rng.random((rays, 2)) - 0.5) * [mirror.width_m, mirror.height_m]
        axes = np.array([sides[own], ups[own]])
        points = centres[own] + local @ axes
        slopes = -local / (2 * ranges[own]) + rng.normal(0, mirror.slope_error_mrad / 1000, (rays, 2))
        facets = unit(normals[own] + slopes @ axes)
        incoming = unit(sun + rng.normal(0, 2.325e-3, (rays, 3)))
        outgoing = 2 * np.sum(incoming * facets, axis=1, keepdims=True) * facets - incoming
        spots = points + (((target - points) @ outward) / (outgoing @ outward))[:, None] * outgoing - target
        caught = (np.hypot(spots[:, 0], spots[:, 1]) < aperture.width_m / 2) & (
            abs(spots[:, 2]) < aperture.height_m / 2
        )
        field = (own, centres, normals, sides, ups, mirror.width_m, mirror.height_m)
        shaded = _hit_by_others(points, np.tile(sun, (rays, 1)), *field)
        blocked = _hit_by_others(points, np.tile(aims[own], (rays, 1)), *field)
        rows.append([normals[own] @ sun, 1 - shaded.mean(), 1 - blocked.mean(), caught.mean()])
    return np.array(rows).T
