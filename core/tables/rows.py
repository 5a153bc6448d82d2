"""What the rows under a header are: units, data, comments or totals."""

import re

import numpy as np
import pandas as pd

from dustplan.core.tables.cells import text_of
from dustplan.core.tables.numbers import is_number

_SUMMARY_WITHIN_ROWS = 10  # of the end
_SUMMARY = re.compile(
    r"""
    (grand[ ])?
    ( totals?|sum|mean|average|avg|min|max|minimum|maximum|count|median    # English
    | suma|promedio|media                                                  # Spanish
    | somme|moyenne                                                        # French
    | summe|gesamt|mittel|mittelwert                                       # German
    )\b :? .{0,12}
    """,
    re.IGNORECASE | re.VERBOSE,
)
_LIKE_A_UNIT = re.compile(
    r"""
      [-–]                           # a dash, for no unit
    | [\[(<] .* [\])>]               # anything in brackets
    | .* [/%°] .*                    # m/s, %, °C
    | [a-z]{1,5}                     # any short word
    | degrees?.* | deg[ ]?[cf] | knots? | met(er|re)s?
    | m.?[23²³] | .*[ ]m-[23] | m[ ]s-1
    | volts? | sample
    """,
    re.IGNORECASE | re.VERBOSE,
)


def is_units_row(row: tuple[str, ...]) -> bool:
    """Tell whether a row holds units: it has no numbers, and at least half of its filled cells look like a unit.

    Examples
    --------
    >>> is_units_row(("", "m/s", "°C")), is_units_row(("12:00", "calm"))
    (True, False)
    """
    filled = [cell for cell in row if cell]
    if not filled or any(is_number(cell) or re.search(r"\d\d", cell) for cell in filled):
        return False
    units = [cell for cell in filled if _LIKE_A_UNIT.fullmatch(cell)]
    return len(units) >= len(filled) / 2


def _doubtful_positions(cells: pd.Series) -> list[int]:
    """Find the cells of text that do not open with a digit, which spares a long record a look at each of its rows."""
    return [
        position for position, cell in enumerate(cells.tolist()) if isinstance(cell, str) and not cell[:1].isdigit()
    ]


def data_rows(
    place: str, cells: pd.DataFrame, names: tuple[str, ...], head_rows: set[tuple[str, ...]]
) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """Drop blank rows, comments, repeats of the header, and totals at the end.

    Parameters
    ----------
    place : str
        The file and sheet, for the notes.
    cells : pandas.DataFrame
        The rows under the header and its units.
    names : tuple of str
        The columns' names, which may be empty.
    head_rows : set of tuple of str
        The rows above `cells`. They come again where a logger's files were joined end to end.

    Returns
    -------
    rows : pandas.DataFrame
        The rows of data.
    notes : tuple of str
        A sentence for each row of totals that was dropped.
    """
    grid = cells.to_numpy()
    first_named_column = next((column for column, name in enumerate(names) if name), 0)
    is_data = np.ones(len(grid), dtype=bool)
    notes = []
    for position in _doubtful_positions(cells.iloc[:, first_named_column]):
        row = grid[position]
        first_text = next(filter(None, map(text_of, row)), "")
        is_comment = first_text.startswith(("#", "//")) and not any(map(is_number, row[1:]))
        if not first_text or is_comment or first_text == names[first_named_column]:
            is_data[position] = False
            continue
        if head_rows and tuple(map(text_of, row)) in head_rows:
            is_data[position] = False
        elif position >= len(grid) - _SUMMARY_WITHIN_ROWS and _SUMMARY.fullmatch(first_text):
            is_data[position] = False
            notes.append(f'{place}, row {cells.index[position]}: "{first_text}" is a summary, and was skipped.')
    if is_data.all():
        return cells, tuple(notes)
    return cells[is_data], tuple(notes)
