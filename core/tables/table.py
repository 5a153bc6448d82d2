"""The one table reader: a sheet's header, units and rows, and errors that point at a cell."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import pandas as pd

from dustplan.core.errors import InputError
from dustplan.core.tables.numbers import decimal_mark, is_missing, is_number, to_number
from dustplan.core.tables.sheets import HEADER_WITHIN_ROWS, Sheet
from dustplan.core.types import BoolArray, FloatArray, IntArray

_SUMMARY = re.compile(
    r"(grand "
    r")?(totals?|sum|mean|average|avg|min|max|minimum|maximum|count|median|suma|promedio|media|somme|moyenne|"
    r"summe|gesamt|mittel|mittelwert)\b:?.{0,12}",
    re.I,
)
_UNIT_WORD = re.compile(
    r"[-–]|"
    r"[\[(<].*[\])>]|.*[/%°].*|[a-z]{1,5}|degrees?.*|deg ?[cf]|knots?|met(er|re)s?|m.?[23²³]|.* m-[23]|m "
    r"s-1|volts?|sample",
    re.I,
)


def text_of(cell: Any) -> str:
    """A cell as the user sees it: trimmed, and a whole number without its `.0`."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return " ".join(str(cell).replace("\ufeff", "").replace("\u200b", "").split())


def plain(text: str) -> str:
    """Lower case without accents, subscripts or Greek, for comparing names and units."""
    text = re.sub(r"</?su[bp]>|Â", "", text).replace("µ", "u").replace("μ", "u").replace("º", "°")
    letters = unicodedata.normalize("NFKD", text)
    return "".join(letter for letter in letters if not unicodedata.combining(letter)).lower()


@lru_cache(4096)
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
    fault: str | None = None  # raised once numbers are read: until then this may be another reader's table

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

    def distinct(self, column: int) -> tuple[IntArray, list[Any]]:
        """The column's different cells in order of appearance, and which of them each row has."""
        codes, cells = pd.factorize(self.rows.iloc[:, column].to_numpy(), use_na_sentinel=False)
        return codes, cells.tolist()

    def each(self, column: int, parse: Callable[[Any], Any], dtype: Any = float) -> Any:
        """`parse` of every cell, worked out once for each different one."""
        codes, cells = self.distinct(column)
        return np.array(list(map(parse, cells)), dtype=dtype)[codes]

    def share_of(self, column: int, test: Callable[[Any], Any]) -> float:
        """Of a sample of the column's filled cells."""
        cells = [cell for cell in self.rows.iloc[:: max(1, len(self) // 100), column].tolist() if not is_missing(cell)]
        return sum(bool(test(cell)) for cell in cells) / max(len(cells), 1)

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

    def numbers(
        self, column: int, suffix: str = "", otherwise: Callable[[Any], float | None] | None = None
    ) -> FloatArray:
        """The column's numbers, NaN where one is missing. Anything else is an error, unless `otherwise` reads it."""
        if self.fault:
            raise InputError(self.fault)
        codes, cells = self.distinct(column)
        if suffix:
            cells = [cell.strip().rstrip(suffix) if isinstance(cell, str) else cell for cell in cells]
        mark = decimal_mark(cells[:2000]) or self._decimal_mark
        parsed = [to_number(cell, mark) for cell in cells]
        for code in [code for code, number in enumerate(parsed) if number is None]:
            if otherwise and (number := otherwise(cells[code])) is not None:
                parsed[code] = number
                continue
            fault, position = "is not a number. Correct it, or leave the cell empty", int(np.argmax(codes == code))
            if is_number(cells[code]):
                fault = "could be a decimal or thousands. Save the file with decimal points and no grouping"
            raise InputError(f'{self.at(column, position)}: "{self.shown(column, position)}" {fault}.')
        return np.array(parsed, dtype=float)[codes]

    def keep(self, wanted: BoolArray) -> "Table":
        return self if wanted.all() else replace(self, rows=self.rows[wanted])

    def noting(self, note: str) -> "Table":
        return replace(self, notes=(*self.notes, note))

    def where(self, values: Mapping[str, str]) -> "Table":
        """Only the rows that have these values in these columns."""
        table = self
        for name, value in values.items():
            column = table.find(name)
            codes, cells = table.distinct(column)
            found = list(map(text_of, cells))
            wanted = np.array([plain(text) == plain(value.strip()) for text in found])[codes]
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


def _doubtful_rows(grid: Any, names: tuple[str, ...]) -> list[int]:
    """Those that do not open with a digit, which spares a long record a look at each of its rows."""
    column = next((column for column, name in enumerate(names) if name), 0)
    return [at for at, cell in enumerate(grid[:, column].tolist()) if isinstance(cell, str) and not cell[:1].isdigit()]


def _repeats_head(row: Any, above: set[tuple[str, ...]]) -> bool:
    """As where a logger's files were joined end to end."""
    return bool(above) and tuple(map(text_of, row)) in above


def _data_rows(
    place: str, cells: pd.DataFrame, names: tuple[str, ...], above: set[tuple[str, ...]]
) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """Without blank rows, comments, repeats of the header, and totals at the end."""
    grid, heading = cells.to_numpy(), next((name for name in names if name), None)
    wanted, notes = np.ones(len(grid), dtype=bool), []
    for position in _doubtful_rows(grid, names):
        row = grid[position]
        first = next((text for cell in row if (text := text_of(cell))), "")
        is_comment = first.startswith(("#", "//")) and not any(map(is_number, row[1:]))
        wanted[position] = bool(first) and first != heading and not is_comment and not _repeats_head(row, above)
        if wanted[position] and position >= len(grid) - 10 and _SUMMARY.fullmatch(first):
            wanted[position] = False
            notes.append(f'{place}, row {cells.index[position]}: "{first}" is a summary, and was skipped.')
    return (cells if wanted.all() else cells[wanted]), tuple(notes)


def find_table(sheet: Sheet, score: Callable[[tuple[str, ...]], int]) -> Table | None:
    """The table under the row that `score` rates highest as a header; None if it rates every row 0."""
    head = _head(sheet)
    scores = [score(row) for row in head]
    if not any(scores):
        return None
    header = int(np.argmax(scores))
    names = tuple(name.lstrip("# ") for name in head[header])
    start = header + 1
    while start < len(head) and (_is_units_row(head[start]) or not any(head[start])):
        start += 1
    units = tuple(" ".join(row[column] for row in head[header + 1 : start]).strip() for column in range(len(names)))
    rows, notes = _data_rows(sheet.place, sheet.cells.iloc[start:], names, set(head[:start]))
    if rows.empty and (sheet.name is not None or sum(map(bool, names)) < 2):
        return None
    if rows.empty:
        raise InputError(f"{sheet.place} has a header in row {sheet.cells.index[header]} and no rows. Add the data.")
    table = Table(sheet.place, names, units, rows, tuple(head[:header]), notes)
    return replace(table, fault=_shifted_row(table)) if sheet.name is None else table


def _shifted_row(table: Table) -> str | None:
    """An unquoted comma inside a number pushes the rest of its row under the wrong names."""
    named = max(column for column, name in enumerate(table.names) if name) + 1
    for column in range(named, len(table.names)):
        if (spilt := table.each(column, is_number, bool)).any():
            return (
                f"{table.place}, row {table.rows.index[int(np.argmax(spilt))]} has more values than the header has "
                "names. Name every column, and keep separators out of numbers."
            )
    return None


def headless_table(sheet: Sheet) -> Table | None:
    """The rows from the first that is mostly numbers on, for a file with no header."""
    for start, row in enumerate(_head(sheet)):
        numbers = sum(map(is_number, row))
        if numbers >= 1 and numbers + min(numbers - 1, 1) >= sum(not is_missing(cell) for cell in row) and len(row) > 1:
            blank = ("",) * len(row)
            rows, notes = _data_rows(sheet.place, sheet.cells.iloc[start:], blank, set())
            return Table(sheet.place, blank, blank, rows, tuple(_head(sheet)[:start]), notes)
    return None
