"""The one table reader: a sheet's header, units and rows, and errors that point at a cell."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from dustplan.core.errors import InputError
from dustplan.core.readers.numbers import decimal_mark, is_number, to_number
from dustplan.core.readers.sheets import Sheet
from dustplan.core.types import BoolArray, FloatArray

HEADER_WITHIN_ROWS = 100
_SUMMARY = re.compile(r"(grand )?(totals?|sum|mean|average|avg|min|max|minimum|maximum|count|median)\b:?.{0,12}", re.I)
_UNIT_WORD = re.compile(r"[\[(<].*[\])>]|.*[/%°].*|[a-z]{1,5}|degrees?.*|knots?|met(er|re)s?", re.I)


def text_of(cell: Any) -> str:
    """A cell as the user sees it: trimmed, and a whole number without its `.0`."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return " ".join(str(cell).replace("\ufeff", "").replace("\u200b", "").split())


def plain(text: str) -> str:
    """Lower case without accents, subscripts or Greek, for comparing names and units."""
    letters = unicodedata.normalize("NFKD", text.replace("µ", "u").replace("μ", "u"))
    return "".join(letter for letter in letters if not unicodedata.combining(letter)).lower()


def squeezed(text: str) -> str:
    """Only the letters and digits of `plain`."""
    return re.sub(r"[\W_]+", "", plain(text))


@dataclass(frozen=True)
class Table:
    """Rows under named columns. Columns are addressed by position, since names may repeat."""

    place: str
    names: tuple[str, ...]
    units: tuple[str, ...]
    rows: pd.DataFrame
    preamble: tuple[tuple[str, ...], ...] = ()
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.rows)

    def label(self, column: int) -> str:
        """The column's name with its entry in the row of units."""
        return f"{self.names[column]} {self.units[column]}".strip()

    def at(self, column: int, position: int | None = None) -> str:
        """The start of a message about a column, or about one of its cells."""
        row = "" if position is None else f", row {self.rows.index[position]}"
        name = f'"{self.names[column]}"' if self.names[column] else column + 1
        return f"{self.place}{row}, column {name}"

    def cells(self, column: int) -> list[Any]:
        return self.rows.iloc[:, column].tolist()

    def shown(self, column: int, position: int) -> str:
        """A cell as a message quotes it."""
        return text_of(self.rows.iloc[position, column])[:40]

    def find(self, name: str) -> int:
        """The column that a user has named."""
        for same in (str.strip, squeezed):
            for column, own in enumerate(self.names):
                if own and same(own) == same(name):
                    return column
        raise InputError(f'{self.place} has no column "{name}". Its columns are {self.listing()}.')

    def listing(self) -> str:
        named = [f'"{name[:30]}"' for name in self.names if name]
        return ", ".join(named[:12]) + (" …" if len(named) > 12 else "")

    @cached_property
    def _decimal_mark(self) -> str | None:
        return decimal_mark(self.rows.iloc[:: max(1, len(self) // 300)].to_numpy().ravel())

    def numbers(self, column: int, suffix: str = "") -> FloatArray:
        """The column's numbers, NaN where one is missing. Anything else in it is an error."""
        cells = self.cells(column)
        if suffix:
            cells = [cell.strip().removesuffix(suffix) if isinstance(cell, str) else cell for cell in cells]
        distinct = dict.fromkeys(cells)
        mark = decimal_mark(list(distinct)[:2000]) or self._decimal_mark
        parsed = {cell: to_number(cell, mark) for cell in distinct}
        for cell, number in parsed.items():
            if number is None:
                fault = "is not a number. Correct it, or leave the cell empty"
                if is_number(cell):
                    fault = "could be a decimal or thousands. Save the file with decimal points and no grouping"
                raise InputError(
                    f'{self.at(column, cells.index(cell))}: "{self.shown(column, cells.index(cell))}" {fault}.'
                )
        return np.array([parsed[cell] for cell in cells], dtype=float)

    def keep(self, wanted: BoolArray) -> "Table":
        return replace(self, rows=self.rows[wanted])

    def noting(self, note: str) -> "Table":
        return replace(self, notes=(*self.notes, note))

    def where(self, values: Mapping[str, str]) -> "Table":
        """Only the rows that have these values in these columns."""
        table = self
        for name, value in values.items():
            column = table.find(name)
            found = [text_of(cell) for cell in table.cells(column)]
            wanted = np.array([plain(text) == plain(value.strip()) for text in found])
            if not wanted.any():
                seen = ", ".join(f'"{text}"' for text in list(dict.fromkeys(found))[:8])
                raise InputError(f'{table.at(column)}: no row has "{value}". Choose one of {seen}.')
            table = table.keep(wanted)
        return table

    def without_footer(self, is_data: BoolArray) -> "Table":
        """Without the rows of text after the last row of data."""
        end = len(self) - int(np.argmax(is_data[::-1]))
        if end == len(self) or not is_data.any():
            return self
        table = self.keep(np.arange(len(self)) < end)
        return table.noting(f"{self.place}: the text from row {self.rows.index[end]} on is not data, and was skipped.")


def _head(sheet: Sheet) -> list[tuple[str, ...]]:
    return [tuple(map(text_of, row)) for row in sheet.cells.head(HEADER_WITHIN_ROWS).to_numpy()]


def _is_units_row(row: tuple[str, ...]) -> bool:
    said = [cell for cell in row if cell]
    digits = any(is_number(cell) or re.search(r"\d\d", cell) for cell in said)
    return bool(said) and not digits and sum(bool(_UNIT_WORD.fullmatch(cell)) for cell in said) >= len(said) / 2


def _data_rows(place: str, cells: pd.DataFrame, names: tuple[str, ...]) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """Without blank rows, comments, repeats of the header, and totals at the end."""
    grid = cells.to_numpy()
    first = [next((text for cell in row if (text := text_of(cell))), "") for row in grid]
    heading = next((name for name in names if name), None)
    wanted = [
        bool(text) and text != heading and not (text.startswith(("#", "//")) and not any(map(is_number, row[1:])))
        for text, row in zip(first, grid, strict=True)
    ]
    notes = []
    for position in range(max(0, len(first) - 10), len(first)):
        if wanted[position] and _SUMMARY.fullmatch(first[position]):
            wanted[position] = False
            notes.append(f'{place}, row {cells.index[position]}: "{first[position]}" is a summary, and was skipped.')
    return cells[np.array(wanted, dtype=bool)], tuple(notes)


def find_table(sheet: Sheet, score: Callable[[tuple[str, ...]], int]) -> Table | None:
    """The table under the row that `score` rates highest as a header; None if it rates every row 0."""
    head = _head(sheet)
    scores = [score(row) for row in head]
    if not any(scores):
        return None
    header = int(np.argmax(scores))
    names = tuple(name.lstrip("# ") for name in head[header])
    start = header + 1
    while start < len(head) and _is_units_row(head[start]):
        start += 1
    units = head[header + 1] if start > header + 1 else ("",) * len(names)
    rows, notes = _data_rows(sheet.place, sheet.cells.iloc[start:], names)
    if rows.empty:
        raise InputError(f"{sheet.place} has a header in row {sheet.cells.index[header]} and no rows. Add the data.")
    table = Table(sheet.place, names, units, rows, tuple(head[:header]), notes)
    if sheet.name is None:
        _refuse_shifted_rows(table)
    return table


def _refuse_shifted_rows(table: Table) -> None:
    """An unquoted comma inside a number pushes the rest of its row under the wrong names."""
    named = max(column for column, name in enumerate(table.names) if name) + 1
    for number, row in zip(table.rows.index, table.rows.iloc[:, named:].to_numpy(), strict=True):
        if any(map(is_number, row)):
            raise InputError(
                f"{table.place}, row {number} has more values than the header has names. Name every column, "
                "and keep separators out of numbers."
            )


def headless_table(sheet: Sheet) -> Table | None:
    """The rows from the first that is mostly numbers on, for a file with no header."""
    for start, row in enumerate(_head(sheet)):
        numbers = sum(map(is_number, row))
        if numbers >= 2 and numbers >= sum(map(bool, row)) - 1:
            blank = ("",) * len(row)
            rows, notes = _data_rows(sheet.place, sheet.cells.iloc[start:], blank)
            return Table(sheet.place, blank, blank, rows, tuple(_head(sheet)[:start]), notes)
    return None
