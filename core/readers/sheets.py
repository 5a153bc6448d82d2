"""A file as grids of cells: one for a text file, one a sheet for a workbook."""

import csv
import io
import re
import zipfile
from collections import Counter
from dataclasses import dataclass

import pandas as pd
from python_calamine import CalamineWorkbook

from dustplan.core.errors import InputError
from dustplan.core.text import decode

MAX_UNPACKED_BYTES = 2**30
MAX_COLUMNS = 2000
WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
SEPARATORS = ("\t", ";", "|", ",")  # a comma last: it may be the decimal mark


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
    if data.startswith(b"%PDF"):
        raise InputError(f"{file} is a PDF. Save its table as CSV or .xlsx.")
    sheets = _workbook(data, file) if data.startswith(WORKBOOK_MARKS) else _text(decode(data, file), file)
    if not sheets:
        raise InputError(f"{file} is empty. Choose the file that holds the data.")
    return sheets


def _workbook(data: bytes, file: str) -> list[Sheet]:
    try:
        unpacked = 0
        if data.startswith(b"PK"):
            unpacked = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist())
        if unpacked > MAX_UNPACKED_BYTES:
            raise InputError(f"{file} unpacks to more than 1 GB. Save the sheet that you need as CSV.")
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        grids = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names}
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # a panic in the Rust reader is not an Exception
        raise InputError(
            f"{file} cannot be opened as a workbook: it is damaged, locked with a password or of another "
            "kind. Save it again as .xlsx or CSV."
        ) from None
    return [
        Sheet(file, name, pd.DataFrame(rows, index=range(1, len(rows) + 1), dtype=object))
        for name, rows in grids.items()
        if rows
    ]


def _separator(lines: list[str]) -> str | None:
    """The separator that cuts most lines into the same number of cells; None for runs of spaces."""
    if declared := re.fullmatch(r'"?sep=(.)"?', lines[0].strip("\n "), re.IGNORECASE):
        return declared[1]
    sample = [line[:20_000] for line in lines[:150] + lines[150:][-50:] if line.strip()]
    sample = [line for line in sample if not line.startswith("#")] or sample
    agreement = {}
    for separator in SEPARATORS:
        widths = Counter(len(next(csv.reader([line], delimiter=separator))) for line in sample)
        agreement[separator] = sum(count for width, count in widths.items() if width > 1) / len(sample)
    best = max(agreement.values())
    if best < 0.3:
        return None
    return next(separator for separator in SEPARATORS if agreement[separator] >= 0.6 * best)


def _text(text: str, file: str) -> list[Sheet]:
    if not text.strip():
        return []
    lines = text.split("\n")
    separator = _separator(lines)
    rows: dict[int, list[str]] = {}
    if separator is None:
        # A date and its time of day stay one cell.
        cut = re.compile(r"\S+[-/.]\d+ \d\d?:\S+|\S+")
        rows = {number: cut.findall(line) for number, line in enumerate(lines, 1)}
    else:
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=separator != "\t")
        number = 1
        try:
            for row in reader:
                if reader.line_num > number + 20:
                    raise csv.Error
                rows[number], number = row, reader.line_num + 1
        except csv.Error:
            raise InputError(f"{file}, row {number}: a quotation mark is never closed. Remove it.") from None
    width = max(map(len, rows.values()))
    if width > MAX_COLUMNS:
        raise InputError(f"{file} has more than {MAX_COLUMNS:,} columns. Put one time or position on each row.")
    for row in rows.values():
        row += [""] * (width - len(row))
    return [Sheet(file, None, pd.DataFrame(list(rows.values()), index=list(rows), dtype=object))]
