"""A list of sun positions at which to work out the optics."""

import numpy as np

from dustplan.core.errors import InputError
from dustplan.core.tables.sheets import Sheet
from dustplan.core.tables.table import find_table, squeezed
from dustplan.core.types import FloatArray

_LIMITS_DEG = {"azimuth": (-360, 360), "zenith": (0, 180)}


def _columns(names: tuple[str, ...]) -> list[int]:
    found = [[at for at, name in enumerate(names) if squeezed(name) in (angle, f"{angle}deg")] for angle in _LIMITS_DEG]
    return [columns[0] for columns in found] if all(found) else []


def read_sun_positions(sheets: list[Sheet]) -> tuple[FloatArray, FloatArray]:
    """Azimuth (clockwise from north) and zenith angle of each row, in degrees."""
    tables = (find_table(sheet, lambda names: len(_columns(names))) for sheet in sheets)
    table = next((table for table in tables if table is not None), None)
    if table is None:
        raise InputError(f"{sheets[0].file} has no sun positions. Give the columns azimuth_deg and zenith_deg.")
    angles = []
    for column, (low, high) in zip(_columns(table.names), _LIMITS_DEG.values(), strict=True):
        values = table.numbers(column)
        wrong = ~((values >= low) & (values <= high))
        if wrong.any():
            raise InputError(f"{table.at(column, int(np.argmax(wrong)))}: give an angle from {low}° to {high}°.")
        angles.append(values)
    return angles[0], angles[1]
