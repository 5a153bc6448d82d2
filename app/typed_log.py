"""Readings and washes that are typed on the page. They go into a file of the site, like any other log."""

import csv
import io
from collections.abc import Sequence

from dustplan.app import wording
from dustplan.app.workspace import FILES, Workspace, entry_values
from dustplan.core.errors import InputError
from dustplan.core.readers.logs import read_log
from dustplan.core.readers.sheets import read_sheets
from dustplan.core.site.sources import FileEntry
from dustplan.core.text import decode

PATH = f"{FILES}/typed-log.csv"
HEADER = ("Date", "Zone", "Mirror", "Group", "Event", "Spot", "Reflectance (%)", "Instrument")


def as_text(cell: str) -> str:
    """One line that a spreadsheet will not run as a formula."""
    cell = wording.one_line(cell)
    return f"'{cell}" if cell.startswith(("=", "+", "-", "@")) else cell


def _csv(rows: Sequence[Sequence[str]]) -> str:
    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n").writerows([map(as_text, row) for row in rows])
    return stream.getvalue()


def add_rows(workspace: Workspace, site_id: str, rows: Sequence[Sequence[str]]) -> str:
    """Append rows in the order of `HEADER`, if the log still reads with them. Returns the site's id."""
    read_log(read_sheets(_csv([HEADER, *rows]).encode(), "What you typed"), FileEntry(path=PATH))

    def appended(old: bytes) -> bytes:
        return ((decode(old, PATH).rstrip("\n") + "\n" if old else _csv([HEADER])) + _csv(rows)).encode()

    listed = workspace.load(site_id).log.files
    changes = {} if any(entry.path == PATH for entry in listed) else {"log.files": [*map(entry_values, listed), PATH]}
    return workspace.change(site_id, changes, {PATH: appended})


def undo(workspace: Workspace, site_id: str) -> None:
    """Take the last typed wash or reading, with all its spots, out again."""
    site = workspace.load(site_id)
    if not any(entry.path == PATH for entry in site.log.files):
        raise InputError("Nothing has been typed into this site's log.")

    def shortened(old: bytes) -> list[list[str]]:
        rows = list(filter(None, csv.reader(decode(old, PATH).split("\n"))))
        last = rows[-1][:5]
        while rows[1:] and rows[-1][:5] == last:
            rows.pop()
        return rows

    emptied = len(shortened((site.path.parent / PATH).read_bytes())) == 1
    others = [entry_values(entry) for entry in site.log.files if entry.path != PATH]
    workspace.change(
        site_id, {"log.files": others or None} if emptied else {}, {PATH: lambda old: _csv(shortened(old)).encode()}
    )
