"""What the rows under a header are: units, data, comments or totals."""

import re

import numpy as np
import pandas as pd

from dustplan.core.tables.cells import plain, squeezed, text_of
from dustplan.core.tables.numbers import is_missing, is_number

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
_PER_PERIOD = re.compile(r"(?<=[a-z])/\d+ ?(min|h)")  # as in mm/10min
_LIKE_A_UNIT = re.compile(
    r"""
      [-–]                           # a dash, for no unit
    | [\[(<] .* [\])>]               # anything in brackets
    | .* [/%°] .*                    # m/s, %, °C
    | [a-z]{1,5} | [$€£¥]            # any short word, or a currency
    | degrees?.* | deg[ ]?[cf] | knots? | met(er|re)s?
    | m.?[23²³] | .*[ ]m-[23] | m[ ]s-1
    | volts? | sample
    """,
    re.IGNORECASE | re.VERBOSE,
)
_NAMES_WITHIN_ROWS = 3  # above the header
# Only what can be nothing but a unit, since this takes a cell out of the header.
_PLAINLY_A_UNIT = re.compile(
    r"""
    [\[(]? [ ]?
    ( [a-z?\ufffd]{1,4} [ ]?/[ ]? (n?m[ ^]?[23]?|s|sec|h|hr|day|d|min)    # ug/m3, m/s, mm/h
    | [a-z]{1,3} [ .]? (m[ ^]?-[23]|s[ ^]?-1)                          # W m-2
    | % (rh)? | °[ ]?[cf]? | deg(rees?)?[ .]?[cf]? | pp[mb]v? | mm | [hk]pa | mbar | mph | kmh | knots
    )
    [ ]? [\])]?
    ( [ ] (lc|stp|sc|\(.{1,10}\)) )?                                    # the conditions, as in ug/m3 (20C)
    """,
    re.VERBOSE,
)
_HARDLY_A_NAME = re.compile(r"[cfk]|in|kts?|values?|valor|wert|valeur|avg|mean|average|conc\.?|concentration")


def _is_no_name(cell: str, for_certain: bool) -> bool:
    text = plain(cell)
    return bool(_PLAINLY_A_UNIT.fullmatch(text) or (not for_certain and _HARDLY_A_NAME.fullmatch(text)))


def row_of_names(head: list[tuple[str, ...]], header: int) -> int:
    """Find the row that names the columns, which is above a header that has only the time's name and the others' units.

    Parameters
    ----------
    head : list of tuple of str
        A sheet's first rows.
    header : int
        The position of the row that was taken for the header.

    Returns
    -------
    int
        The position of the names. It is `header` for an ordinary table.

    Examples
    --------
    >>> row_of_names([("", "NO2", "PM10"), ("", "Avg", "Avg"), ("Time", "ppb", "µg/m³")], header=2)
    0
    """
    for position in reversed(range(max(header - _NAMES_WITHIN_ROWS, 0), header)):
        above = head[position]
        if all(_is_no_name(cell, for_certain=False) for cell in above if cell):
            continue
        # A row with a first cell may be a fact such as "Station, North", so more is asked of it.
        for_certain = bool(above[0])
        pairs = zip(above[1:], head[header][1:], strict=True)
        under_a_name = [cell for name, cell in pairs if cell and name and not is_number(name)]
        units = [cell for cell in under_a_name if _is_no_name(cell, for_certain)]
        is_too_far = for_certain and position < header - 1
        return position if units and len(units) >= len(under_a_name) / 2 and not is_too_far else header
    return header


def names_and_units(rows: list[tuple[str, ...]]) -> tuple[list[str], list[str]]:
    """Give each column's name and unit, from the rows that run from the `row_of_names` down to the header."""
    header = [name.lstrip("# ") for name in rows[-1]]
    units = [""] * len(header)
    if len(rows) == 1:
        return header, units
    first_unit = next(column for column in range(1, len(header)) if _is_no_name(rows[-1][column], for_certain=False))
    for column, name in enumerate(rows[0]):
        is_the_times = column < first_unit and header[column]
        if column > 0 and name and not is_the_times:
            header[column] = name
            units[column] = " ".join(row[column] for row in rows[1:]).strip()
    return header, units


def is_units_row(row: tuple[str, ...]) -> bool:
    """Tell whether a row holds units: it has no numbers, and at least half of its filled cells look like a unit.

    Examples
    --------
    >>> is_units_row(("", "m/s", "°C")), is_units_row(("12:00", "calm"))
    (True, False)
    """
    filled = [cell for cell in row if cell]
    if not filled or any(is_number(cell) or re.search(r"\d\d", _PER_PERIOD.sub("", cell)) for cell in filled):
        return False
    units = [cell for cell in filled if _LIKE_A_UNIT.fullmatch(cell)]
    return len(units) >= len(filled) / 2


def is_second_header(row: tuple[str, ...], below: tuple[str, ...]) -> bool:
    """Tell whether the row under a header names the columns again, as by a control system's tags.

    Its cells are all different words, and the first has no digit, as any date would. The row `below` has a number.

    Examples
    --------
    >>> is_second_header(("time", "Mast1_WS_PV"), ("12:00", "3.5")), is_second_header(("May 1", "calm"), ("May 2", "3"))
    (True, False)
    """
    filled = [cell for cell in row if cell]
    if len(set(filled)) < max(len(row) - 1, len(filled), 2) or re.search(r"\d", row[0]):
        return False
    are_words = all(cell[0].isalpha() and not is_missing(cell) for cell in filled)
    return are_words and any(map(is_number, below))


def unit_at_end(name: str) -> str:
    """Give what a name has in brackets at its end, or else a plain unit that ends it, or else "".

    Examples
    --------
    >>> [unit_at_end(name) for name in ("WS_01 [ft/s]", "WS_01_kmh", "WS_01_PV")]
    ['[ft/s]', 'kmh', '']
    """
    in_brackets = re.search(r"[\[(][^\[(]*[\])]$", name)
    if in_brackets:
        return in_brackets.group()
    last_word = re.split(r"[ _]", name)[-1]
    return last_word if _PLAINLY_A_UNIT.fullmatch(plain(last_word)) else ""


def _doubtful_positions(cells: pd.Series) -> list[int]:
    """Find the cells of text that do not open with a digit, which spares a long record a look at each of its rows."""
    column = cells.to_numpy()
    first_characters = column.astype("U1")
    positions = np.flatnonzero((first_characters < "0") | (first_characters > "9"))
    return [position for position in positions.tolist() if isinstance(column[position], str)]


def _heads_another_table(row: tuple[str, ...], names: tuple[str, ...]) -> bool:
    """Tell whether a row that opens as the header does goes on to name other columns."""
    pairs = [(squeezed(cell), squeezed(name)) for cell, name in zip(row, names, strict=True) if cell and name]
    return any(cell != name for cell, name in pairs)


def data_rows(
    place: str, cells: pd.DataFrame, names: tuple[str, ...], head_rows: set[tuple[str, ...]]
) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """Drop blank rows, comments, repeats of the header, totals at the end, and any other table below.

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
        A sentence for each row of totals, and for any other table, that was dropped.
    """
    grid = cells.to_numpy()
    first_named_column = next((column for column, name in enumerate(names) if name), 0)
    is_data = np.ones(len(grid), dtype=bool)
    notes = []
    for position in _doubtful_positions(cells.iloc[:, first_named_column]):
        row = grid[position]
        first_text = next(filter(None, map(text_of, row)), "")
        is_comment = first_text.startswith(("#", "//")) and not any(map(is_number, row[1:]))
        if not first_text or is_comment or (head_rows and tuple(map(text_of, row)) in head_rows):
            is_data[position] = False
        elif first_text == names[first_named_column]:
            is_data[position] = False
            if _heads_another_table(tuple(map(text_of, row)), names) and is_data[:position].any():
                is_data[position:] = False
                notes.append(
                    f"{place}, row {cells.index[position]} starts a table with other columns, which was skipped. "
                    "Save it as a file of its own."
                )
                break
        elif position >= len(grid) - _SUMMARY_WITHIN_ROWS and _SUMMARY.fullmatch(first_text):
            is_data[position] = False
            notes.append(f'{place}, row {cells.index[position]}: "{first_text}" is a summary, and was skipped.')
    if is_data.all():
        return cells, tuple(notes)
    return cells[is_data], tuple(notes)
