"""Shading and blocking: the share of each mirror that its neighbours leave free.

A neighbour's rectangle is projected onto the mirror along the sun's ray or the reflected one. The mirror is a raster
of 32 upright lines of 64 bits, so overlapping shadows count once. The tower's own shadow is left out.

A place on a mirror is given as (x, y): across and up from its centre, in widths and heights, so from −0.5 to 0.5.
"""

import numpy as np
import scipy
from numpy.typing import NDArray

from dustplan.core.compiled import inlined, kernel
from dustplan.core.types import FloatArray, IntArray

NEIGHBOURS = 24
_LINES = 32
_BITS_PER_LINE = 64
_GOLDEN_FRACTION = 0.6180339887498949  # its multiples, modulo 1, spread evenly between 0 and 1

Vector = tuple[float, float, float]
OnMirror = tuple[float, float]


def nearest_neighbours(positions_m: FloatArray) -> IntArray:
    """Find the heliostats that are near enough to shade or block each one.

    Parameters
    ----------
    positions_m : array, shape (heliostats, 3)
        Each heliostat's pivot, in m.

    Returns
    -------
    array of int, shape (heliostats, neighbours)
        The indices of the 24 nearest others, nearest first. A smaller field gives all the others.

    Examples
    --------
    >>> nearest_neighbours(np.array([[0.0, 10, 0], [0, 15, 0], [0, 30, 0]])).tolist()
    [[1, 2], [0, 2], [1, 0]]
    """
    # The nearest of all is the heliostat itself, so ask for one more and drop the first.
    count = min(NEIGHBOURS + 1, len(positions_m))
    _, indices = scipy.spatial.KDTree(positions_m).query(positions_m, k=list(range(1, count + 1)))
    return np.ascontiguousarray(indices[:, 1:], dtype=np.int64)


@inlined
def _dot(first: Vector, second: Vector) -> float:
    return first[0] * second[0] + first[1] * second[1] + first[2] * second[2]


@inlined
def _row(array: FloatArray, row: int) -> Vector:
    """Read a row as a tuple, which compiled code handles faster than a slice."""
    return array[row, 0], array[row, 1], array[row, 2]


@inlined
def _projector(axis: Vector, normal: Vector, ray: Vector, length_m: float) -> Vector:
    """Find the vector whose product with a point gives its shadow's place along `axis`, in mirror lengths."""
    slide = _dot(axis, ray) / max(_dot(normal, ray), 1e-6)
    return (
        (axis[0] - slide * normal[0]) / length_m,
        (axis[1] - slide * normal[1]) / length_m,
        (axis[2] - slide * normal[2]) / length_m,
    )


@kernel
def _paint(lines: NDArray[np.uint64], phase: float, centre: OnMirror, side: OnMirror, up: OnMirror) -> None:
    """Set the bits under the parallelogram that has this centre and the edges `side` and `up`.

    `phase` says where in its cell of the raster each bit is sampled, from 0 to 1.
    """
    centre_x, centre_y = centre
    side_x, side_y = side
    up_x, up_y = up
    area = side_x * up_y - side_y * up_x
    if abs(area) < 1e-9:
        return
    for line in range(_LINES):
        # The line, and its lower and upper end, measured from the parallelogram's centre.
        across = (line + phase) / _LINES - 0.5 - centre_x
        low = -0.5 - centre_y
        high = 0.5 - centre_y
        for edge_x, edge_y in (side, up):
            # Keep what lies between this pair of parallel edges: |across × edge_y − height × edge_x| ≤ |area| ÷ 2.
            run = edge_x if abs(edge_x) > 1e-12 else 1e-12
            middle = across * edge_y / run
            reach = abs(area / run) / 2
            low = max(low, middle - reach)
            high = min(high, middle + reach)
        if low < high:
            first_bit = int((low + centre_y + 0.5) * _BITS_PER_LINE + phase)
            end_bit = min(int((high + centre_y + 0.5) * _BITS_PER_LINE + phase), _BITS_PER_LINE)
            if first_bit < end_bit:
                all_ones = ~np.uint64(0)
                run_of_ones = all_ones >> np.uint64(_BITS_PER_LINE - end_bit + first_bit)
                lines[line] |= run_of_ones << np.uint64(first_bit)


@kernel
def _covered_share(lines: NDArray[np.uint64]) -> float:
    """Count the share of the raster's bits that are set."""
    set_bits = 0
    for line in range(_LINES):
        uncounted = lines[line]
        while uncounted:
            uncounted &= uncounted - np.uint64(1)  # clears the lowest bit that is set
            set_bits += 1
    return set_bits / (_BITS_PER_LINE * _LINES)


@inlined
def _may_overlap(centre: OnMirror, side: OnMirror, up: OnMirror) -> bool:
    """Tell whether the box around a shadow reaches the mirror."""
    centre_x, centre_y = centre
    side_x, side_y = side
    up_x, up_y = up
    return 2 * abs(centre_x) < 1 + abs(side_x) + abs(up_x) and 2 * abs(centre_y) < 1 + abs(side_y) + abs(up_y)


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
    """Compute the share of each mirror that has a clear view along its ray.

    Parameters
    ----------
    positions_m : array, shape (heliostats, 3)
        Each mirror's centre, in m.
    neighbours : array of int, shape (heliostats, neighbours)
        The mirrors that may be in each one's way, from `nearest_neighbours`.
    rays : array, shape (heliostats, 3)
        Unit vectors: towards the sun for shading, or towards the aim point for blocking.
    normals : array, shape (heliostats, 3)
        The mirrors' unit normals.
    sides, ups : array, shape (heliostats, 3)
        Unit vectors along each mirror's level edge and its rising edge.
    width_m, height_m : float
        The lengths of those edges, in m.

    Returns
    -------
    array, shape (heliostats,)
        The free share, from 0 to 1.
    """
    free = np.zeros(len(positions_m))
    lines = np.zeros(_LINES, dtype=np.uint64)
    for mirror in range(len(positions_m)):
        ray = _row(rays, mirror)
        normal = _row(normals, mirror)
        here = _row(positions_m, mirror)
        to_x = _projector(_row(sides, mirror), normal, ray, width_m)
        to_y = _projector(_row(ups, mirror), normal, ray, height_m)
        # Each mirror samples at its own offset, so rounding averages out even in a regular grid.
        phase = (mirror * _GOLDEN_FRACTION) % 1.0
        is_painted = False
        for slot in range(neighbours.shape[1]):
            neighbour = neighbours[mirror, slot]
            there = _row(positions_m, neighbour)
            offset = (there[0] - here[0], there[1] - here[1], there[2] - here[2])
            ahead_m = _dot(offset, ray)
            # Pass over a neighbour that is behind the mirror, or more than a diagonal away from the ray.
            if ahead_m <= 0 or _dot(offset, offset) - ahead_m**2 > width_m**2 + height_m**2:
                continue
            neighbour_side = _row(sides, neighbour)
            neighbour_up = _row(ups, neighbour)
            shadow_centre = (_dot(offset, to_x), _dot(offset, to_y))
            shadow_side = (width_m * _dot(neighbour_side, to_x), width_m * _dot(neighbour_side, to_y))
            shadow_up = (height_m * _dot(neighbour_up, to_x), height_m * _dot(neighbour_up, to_y))
            if _may_overlap(shadow_centre, shadow_side, shadow_up):
                _paint(lines, phase, shadow_centre, shadow_side, shadow_up)
                is_painted = True
        free[mirror] = 1
        if is_painted:
            free[mirror] -= _covered_share(lines)
            lines[:] = 0
    return free
