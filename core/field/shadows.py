"""Shading and blocking: the share of each mirror that its neighbours leave free.

A neighbour's rectangle is projected onto the mirror along the sun's ray or the reflected one. The mirror is
a raster of 32 lines of 64 bits, so overlapping shadows count once. The tower's own shadow is left out.
"""

import numpy as np
import scipy
from numpy.typing import NDArray

from dustplan.core.compiled import inlined, kernel
from dustplan.core.types import FloatArray, IntArray

NEIGHBOURS = 24
_LINES = 32
_GOLDEN = 0.6180339887498949

Vector = tuple[float, float, float]


def nearest_neighbours(positions_m: FloatArray) -> IntArray:
    """The indices of each heliostat's nearest others."""
    count = min(NEIGHBOURS + 1, len(positions_m))
    found = scipy.spatial.KDTree(positions_m).query(positions_m, k=list(range(1, count + 1)))[1]
    return np.ascontiguousarray(found[:, 1:], dtype=np.int64)


@inlined
def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inlined
def _row(array: FloatArray, row: int) -> Vector:
    return array[row, 0], array[row, 1], array[row, 2]


@inlined
def _onto(axis: Vector, normal: Vector, ray: Vector, length_m: float) -> Vector:
    """The vector whose product with a point gives its shadow's place along `axis`, in mirror lengths."""
    slide = _dot(axis, ray) / max(_dot(normal, ray), 1e-6)
    return (
        (axis[0] - slide * normal[0]) / length_m,
        (axis[1] - slide * normal[1]) / length_m,
        (axis[2] - slide * normal[2]) / length_m,
    )


@kernel
def _paint(lines: NDArray[np.uint64], phase: float, centre: Vector, side: Vector, up: Vector) -> None:
    """Set the bits under a parallelogram, given on a mirror that spans −0.5 to 0.5 both ways."""
    area = side[0] * up[1] - side[1] * up[0]
    if abs(area) < 1e-9:
        return
    for line in range(_LINES):
        across = (line + phase) / _LINES - 0.5 - centre[0]
        low, high = -0.5 - centre[1], 0.5 - centre[1]
        for edge in (side, up):
            # Between this pair of parallel edges: |across × edge.y − height × edge.x| ≤ |area| ÷ 2.
            run = edge[0] if abs(edge[0]) > 1e-12 else 1e-12
            middle, reach = across * edge[1] / run, abs(area / run) / 2
            low, high = max(low, middle - reach), min(high, middle + reach)
        if low < high:
            first, last = int((low + centre[1] + 0.5) * 64 + phase), min(int((high + centre[1] + 0.5) * 64 + phase), 64)
            if first < last:
                lines[line] |= (~np.uint64(0) >> np.uint64(64 - last + first)) << np.uint64(first)


@kernel
def _covered(lines: NDArray[np.uint64]) -> float:
    bits = 0
    for line in range(_LINES):
        rest = lines[line]
        while rest:
            rest &= rest - np.uint64(1)
            bits += 1
    return bits / (64 * _LINES)


@kernel
def free_share(
    positions_m: FloatArray,
    neighbours: IntArray,
    rays: FloatArray,
    normals: FloatArray,
    sides: FloatArray,
    ups: FloatArray,
    width_m: float,
    height_m: float,
) -> FloatArray:
    """The share of each mirror with a clear view along its ray. `sides` and `ups` are its edges' directions."""
    free = np.zeros(len(positions_m))
    lines = np.zeros(_LINES, dtype=np.uint64)
    for own in range(len(positions_m)):
        ray, normal, here = _row(rays, own), _row(normals, own), _row(positions_m, own)
        to_x, to_y = _onto(_row(sides, own), normal, ray, width_m), _onto(_row(ups, own), normal, ray, height_m)
        # Each mirror samples at its own offset, so rounding averages out even in a regular grid.
        phase, touched = (own * _GOLDEN) % 1.0, False
        for slot in range(neighbours.shape[1]):
            other = neighbours[own, slot]
            there = _row(positions_m, other)
            offset = (there[0] - here[0], there[1] - here[1], there[2] - here[2])
            ahead_m = _dot(offset, ray)
            if ahead_m <= 0 or _dot(offset, offset) - ahead_m**2 > width_m**2 + height_m**2:
                continue
            centre = (_dot(offset, to_x), _dot(offset, to_y), 0.0)
            side = (width_m * _dot(_row(sides, other), to_x), width_m * _dot(_row(sides, other), to_y), 0.0)
            up = (height_m * _dot(_row(ups, other), to_x), height_m * _dot(_row(ups, other), to_y), 0.0)
            if 2 * abs(centre[0]) < 1 + abs(side[0]) + abs(up[0]) and 2 * abs(centre[1]) < 1 + abs(side[1]) + abs(
                up[1]
            ):
                _paint(lines, phase, centre, side, up)
                touched = True
        free[own] = 1
        if touched:
            free[own] -= _covered(lines)
            lines[:] = 0
    return free
