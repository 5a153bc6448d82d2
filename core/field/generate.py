"""Plausible layouts for a plant that has none yet. They are not optimised."""

import numpy as np

from dustplan.core.errors import InputError
from dustplan.core.field.geometry import Heliostat
from dustplan.core.site.sources import GeneratedLayout
from dustplan.core.types import FloatArray

CLEARANCE = 1.1  # default spacing, in diagonals, so that neighbours cannot touch
FIRST_ROW = {"grid": 0.3, "radial": 0.75}  # in tower heights


def _grid(count: int, columns: int, first_row_m: float, spacing_m: float, row_spacing_m: float) -> FloatArray:
    """Across and outwards. Every other row is set half a space aside, to look between its neighbours."""
    row, column = np.divmod(np.arange(count), columns)
    in_row = np.minimum(columns, count - row * columns)
    across = column - (columns - 1) / 2 + (columns - in_row) // 2 + (row % 2 - 0.5) / 2
    return np.column_stack([across * spacing_m, first_row_m + row * row_spacing_m])


def _radial(
    count: int, arc: float, first_row_m: float, spacing_m: float, row_spacing_m: float, blocking_per_m: float
) -> FloatArray:
    """Staggered rings. Each looks over the second ring in front, which is the one in line with it."""
    rings: list[FloatArray] = []
    radius_m, in_ring, left = first_row_m, 0, count
    while left:
        room = max(int(arc * radius_m / spacing_m), 1)
        if room >= 1.5 * in_ring:  # the gaps have grown: start a denser band, a full row behind the last
            radius_m += bool(rings) * max(spacing_m - row_spacing_m, blocking_per_m * radius_m / 2)
            in_ring = room
        angles = arc * ((np.arange(in_ring) + 0.25 + len(rings) % 2 / 2) / in_ring - 0.5)
        angles = angles[np.argsort(np.abs(angles), kind="stable")[:left]]
        rings.append(radius_m * np.column_stack([np.sin(angles), np.cos(angles)]))
        left -= len(angles)
        radius_m += max(row_spacing_m, blocking_per_m * radius_m / 2)
    return np.vstack(rings)


def generate_layout(
    spec: GeneratedLayout, heliostat: Heliostat, tower_height_m: float, side_deg: float, surround: bool
) -> FloatArray:
    """Pivot positions in m, one a row, centred on the azimuth `side_deg` from the tower."""
    clear_m = CLEARANCE * float(np.hypot(heliostat.width_m, heliostat.height_m))
    spacing_m = spec.spacing_m or clear_m
    row_spacing_m = spec.row_spacing_m or clear_m * np.sqrt(3) / 2
    if spacing_m < heliostat.width_m or row_spacing_m < heliostat.height_m:
        raise InputError(
            f"field.layout: heliostats of {heliostat.width_m:g} m × {heliostat.height_m:g} m do not fit a spacing of "
            f"{spacing_m:.3g} m × {row_spacing_m:.3g} m. Raise spacing_m or row_spacing_m."
        )
    first_row_m = spec.first_row_m or max(FIRST_ROW[spec.kind] * tower_height_m, 2 * clear_m)
    if spec.kind == "grid":
        columns = spec.columns or int(np.ceil(np.sqrt(spec.heliostats * row_spacing_m / spacing_m)))
        plan = _grid(spec.heliostats, columns, first_row_m, spacing_m, row_spacing_m)
    else:
        arc = np.radians(spec.arc_deg or (360 if surround else 120))
        plan = _radial(spec.heliostats, arc, first_row_m, spacing_m, row_spacing_m, heliostat.height_m / tower_height_m)
    sin, cos = np.sin(np.radians(side_deg)), np.cos(np.radians(side_deg))
    return np.column_stack([plan @ [cos, sin], plan @ [-sin, cos], np.zeros(len(plan))])
