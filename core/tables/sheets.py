"""A file as grids of cells: one for a text file, one a sheet for a workbook."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from dustplan.core.errors import InputError
from dustplan.core.tables.archives import OLD_EXCEL_MARK, ZIP_MARK, unpacked, workbook_grids
from dustplan.core.tables.text import decode

MAX_ROWS = 5_000_000
MAX_COLUMNS = 2000
MAX_CELLS = 60_000_000
HEADER_WITHIN_ROWS = 200
SEPARATORS = ("\t", ";", "|", ",")  # a comma last: it may be the decimal mark
_CELLS_AT_ONCE = 100_000
_SPACED_DECIMALS = re.compile(r"\s*(\S+ +)?-?\d+,\d+( +-?\d+,\d+)+\s*")
_LONGEST_LINE = 200_000
_SPACED_CELL = re.compile(r'"[^"]*"|\S+[-/.]\d+ \d\d?:\S+(?: [AP]M\b)?|\S+(?: [(\[][^)\]]*[)\]])?')


@dataclass(frozen=True)
class Sheet:
    """Cells as they were saved, with "" for an empty one. The index is the row's number as the user sees it."""

    file: str
    name: str | None
    cells: pd.DataFrame

    @property
    def place(self) -> str:
        return self.file if self.name is None else f'{self.file}, sheet "{self.name}"'


def read_sheets(data: bytes, file: str) -> list[Sheet]:
    """The file's sheets that hold anything. Content decides the format, never the name's ending."""
    data = unpacked(data, file)
    if data.startswith(b"%PDF"):
        raise InputError(f"{file} is a PDF. Save its table as CSV or .xlsx.")
    if data.startswith((ZIP_MARK, OLD_EXCEL_MARK)):
        sheets = [_sheet(file, name, rows) for name, rows in workbook_grids(data, file).items() if rows and rows[0]]
    else:
        _refuse_too_many_rows(data, file)
        sheets = _text(decode(data, file), file)
    if not sheets:
        raise InputError(f"{file} is empty. Choose the file that holds the data.")
    return sheets


def _refuse_too_many_rows(data: bytes, file: str) -> None:
    if (rows := data.count(b"\n") or data.count(b"\r")) > MAX_ROWS + HEADER_WITHIN_ROWS:
        raise InputError(f"{file} has {rows:,} rows, and the limit is 5 million. Split it, or average it to hours.")


def _sheet(file: str, name: str, rows: list[list[Any]]) -> Sheet:
    filled = [cell for row in rows[:50] for cell in row if cell != ""]
    if len(rows[0]) == 1 and len(filled) > 2 and all(isinstance(cell, str) for cell in filled):
        # A CSV that was opened with the wrong separator and saved as a workbook.
        return Sheet(file, name, _text("\n".join(str(row[0]) for row in rows) + "\n.", file)[0].cells[:-1])
    return Sheet(file, name, pd.DataFrame(rows, index=range(1, len(rows) + 1), dtype=object))


def _separator(text: str) -> str | None:
    """The separator that cuts most lines into the same number of cells; None for runs of spaces."""
    lines = text[:2_000_000].split("\n", 400)[:400]
    if declared := re.fullmatch(r'"?sep=([^"\n])"?', lines[0].strip("\n "), re.IGNORECASE):
        return declared[1]
    sample = [line[:20_000] for line in lines if line.strip()] or [""]
    sample = [line for line in sample if not line.lstrip('"').startswith("#")] or sample
    agreement = {}
    for separator in SEPARATORS:
        widths = Counter(len(next(csv.reader([line], delimiter=separator), [])) for line in sample)
        agreement[separator] = sum(count for width, count in widths.items() if width > 1) / len(sample)
    best = max(agreement.values())
    if best < 0.3:
        return None
    chosen = next(separator for separator in SEPARATORS if agreement[separator] >= 0.6 * best)
    return None if chosen == "," and _SPACED_DECIMALS.fullmatch(sample[-1]) else chosen


def _lines(text: str, file: str) -> Iterator[str]:
    stream = io.TextIOWrapper(io.BytesIO(text.encode(errors="replace")), "utf-8", newline="\n")
    while line := stream.readline(_LONGEST_LINE):
        if len(line) == _LONGEST_LINE:
            raise InputError(
                f"{file} has a line of over {_LONGEST_LINE:,} characters. Put one time or position on each."
            )
        yield line


def _rows(text: str, file: str) -> Iterator[tuple[int, list[str]]]:
    """Each row that is not blank, with the number of its first line."""
    separator, lines = _separator(text), _lines(text, file)
    if separator is None:
        cut = ((number, _SPACED_CELL.findall(line)) for number, line in enumerate(lines, 1))
        yield from ((number, [cell.strip('"') for cell in row]) for number, row in cut if row)
        return
    reader, number = csv.reader(lines, delimiter=separator, skipinitialspace=separator not in "\t "), 1
    swallows_rows = re.compile(rf"\n[^\n]*\d{re.escape(separator)}-?\d").search
    try:
        for row in reader:
            if reader.line_num > number and (reader.line_num > number + 20 or any(map(swallows_rows, row))):
                raise csv.Error
            if row:
                yield number, row
            number = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"{file}, row {number}: a quotation mark is never closed, or a cell is too long. Mend it."
        ) from None


def _block(rows: list[list[str]], width: int) -> Any:
    """With each repeated text held once, which is most of a logger's file."""
    grid = np.array([row if len(row) == width else row + [""] * (width - len(row)) for row in rows], dtype=object)
    codes, distinct = pd.factorize(grid.ravel())
    return distinct[codes].reshape(grid.shape)


def _text(text: str, file: str) -> list[Sheet]:
    if text.isspace() or not text:
        return []
    if re.match(r'\s*(\{\s*"|\[\s*\{|<[?!a-zA-Z]\w*[ >])', text):
        raise InputError(f"{file} is JSON, XML or a web page. Download it as CSV, or save its table as .xlsx.")
    if re.match(r"\s*\[\s*\[?\s*-?\d", text):  # a matrix, as SAM copies one
        text = re.sub(r"[\[\]]", "", re.sub(r"\]\s*,?\s*\[", "\n", text))
        _refuse_too_many_rows(text.encode(errors="replace"), file)
    rows, numbers, blocks, width = _rows(text, file), [], [], 0
    while batch := list(islice(rows, max(_CELLS_AT_ONCE // width, 200) if width else 200)):
        numbers.append(np.array([number for number, _ in batch]))
        width = max(width, *(len(row) for _, row in batch))
        if width > MAX_COLUMNS or width * sum(map(len, numbers)) > MAX_CELLS:
            raise InputError(
                f"{file} has over {MAX_COLUMNS:,} columns or 60 million cells. Keep only the columns in use."
            )
        blocks.append(_block([row for _, row in batch], width))
    if not blocks:
        return []
    grid = np.vstack([np.pad(block, ((0, 0), (0, width - block.shape[1])), constant_values="") for block in blocks])
    return [Sheet(file, None, pd.DataFrame(grid, index=np.concatenate(numbers), dtype=object, copy=False))]
