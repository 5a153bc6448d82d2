"""A list of sun positions at which to work out the optics."""

import numpy as np

from dustplan.core.errors import InputError
from dustplan.core.tables.cells import squeezed
from dustplan.core.tables.sheets import Sheet
from dustplan.core.tables.table import Table, find_table
from dustplan.core.types import FloatArray


def read_sun_positions(sheets: list[Sheet]) -> tuple[FloatArray, FloatArray]:
    r"""Read the first table that has the columns `azimuth_deg` and `zenith_deg`. The `_deg` may be left out.

    Parameters
    ----------
    sheets : list of Sheet
        The sheets of the file.

    Returns
    -------
    azimuth_deg : FloatArray
        The sun's azimuth in each row, clockwise from north, from -360 to 360 degrees.
    zenith_deg : FloatArray
        The sun's zenith angle in each row, from 0 to 180 degrees.

    Raises
    ------
    InputError
        If there is no such table, or an angle is missing or out of its range.

    Examples
    --------
    >>> from dustplan.core.tables.sheets import read_sheets
    >>> read_sun_positions(read_sheets(b"azimuth_deg,zenith_deg\n90,60\n180,30\n", "sun.csv"))
    (array([ 90., 180.]), array([60., 30.]))
    """
    for sheet in sheets:
        table = find_table(sheet, _is_header)
        if table is not None:
            azimuth_deg = _read_angles(table, "azimuth", lowest_deg=-360, highest_deg=360)
            zenith_deg = _read_angles(table, "zenith", lowest_deg=0, highest_deg=180)
            return azimuth_deg, zenith_deg
    raise InputError(f"{sheets[0].file} has no sun positions. Give the columns azimuth_deg and zenith_deg.")


def _columns_named(names: tuple[str, ...], angle: str) -> list[int]:
    return [column for column, name in enumerate(names) if squeezed(name) in (angle, f"{angle}deg")]


def _is_header(names: tuple[str, ...]) -> bool:
    return all(_columns_named(names, angle) for angle in ("azimuth", "zenith"))


def _read_angles(table: Table, angle: str, lowest_deg: int, highest_deg: int) -> FloatArray:
    """Read the first column that is named for this angle. Refuse a cell that is empty or out of range."""
    column = _columns_named(table.names, angle)[0]
    angles_deg = table.numbers(column)
    is_in_range = (angles_deg >= lowest_deg) & (angles_deg <= highest_deg)
    if not is_in_range.all():
        position = int(np.argmax(~is_in_range))
        raise InputError(f"{table.at(column, position)}: give an angle from {lowest_deg}° to {highest_deg}°.")
    return angles_deg
