"""Workbooks and compressed files, opened only once it is clear that they will fit in memory."""

import gzip
import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import Any

from python_calamine import CalamineWorkbook

from dustplan.core.errors import InputError
from dustplan.core.tables.text import MAX_FILE_BYTES

MAX_UNPACKED_BYTES = 500 * 2**20
MAX_SPANNED_CELLS = 30_000_000
ZIP_MARK, GZIP_MARK, OLD_EXCEL_MARK = b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0"


@contextmanager
def _undamaged(file: str) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # a panic in the Rust reader is not an Exception
        raise InputError(
            f"{file} cannot be opened as a workbook: it is damaged, locked with a password or of another "
            "kind. Save it again as .xlsx or CSV."
        ) from None


def unpacked(data: bytes, file: str) -> bytes:
    """The one file inside a .gz or .zip. Anything else, a workbook too, comes back as it is."""
    with _undamaged(file):
        if data.startswith(GZIP_MARK):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_FILE_BYTES + 1)
        elif data.startswith(ZIP_MARK):
            archive = zipfile.ZipFile(io.BytesIO(data))
            if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
                return data
            names = [name for name in archive.namelist() if not re.search(r"/$|(^|/)(\.|__MACOSX)", name)]
            if len(names) != 1:
                raise InputError(f"{file} holds {len(names)} files. Unpack it and choose one, or import it as a site.")
            data = archive.open(names[0]).read(MAX_FILE_BYTES + 1)
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"{file} unpacks to more than 200 MB. Split it, or average it to hours.")
    return data


def _cells_spanned(archive: zipfile.ZipFile, name: str) -> int:
    """From A1 to the farthest cell. The reader fills all of that, however few cells hold anything."""
    rows, columns, tail = 10_000, 26, b""
    with archive.open(name) as stream:
        while block := stream.read(2**22):
            block, tail = tail + block, block[-40:]
            rows = max([rows, *map(int, re.findall(rb'<(?:\w+:)?c [^>]*?r="[A-Z]+(\d{5,9})"[^>/]*>', block))])
            for letters in set(re.findall(rb'<(?:\w+:)?c [^>]*?r="([A-Z]{2,4})\d+"[^>/]*>', block)):
                columns = max(columns, sum((letter - 64) * 26**place for place, letter in enumerate(letters[::-1])))
    return rows * columns if rows > 10_000 or columns > 2000 else 0


def workbook_grids(data: bytes, file: str) -> dict[str, list[list[Any]]]:
    """Each sheet's rows, from row 1 on."""
    with _undamaged(file):
        if data.startswith(ZIP_MARK):
            archive = zipfile.ZipFile(io.BytesIO(data))
            if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise InputError(f"{file} unpacks to more than 500 MB. Save the sheet that you need as CSV.")
            sheets = [name for name in archive.namelist() if PurePosixPath(name).parent.name == "worksheets"]
            if sum(_cells_spanned(archive, name) for name in sheets) > MAX_SPANNED_CELLS:
                raise InputError(
                    f"{file} spans too many cells. Delete stray cells far from the table, or save it as CSV."
                )
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        return {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names}
