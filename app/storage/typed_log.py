"""Readings and washes that are typed on the page. They go into a file of the site, like any other log."""

import csv
from collections.abc import Sequence
from itertools import count

from dustplan.app.storage.site_folder import FILES, entry_values
from dustplan.app.storage.workspace import Workspace
from dustplan.app.text import wording
from dustplan.core.errors import InputError
from dustplan.core.readers.logs import read_log
from dustplan.core.site.model import Site
from dustplan.core.site.sources import FileEntry
from dustplan.core.tables.sheets import read_sheets
from dustplan.core.tables.text import decode, read_bytes

_STEM = f"{FILES}/typed-log-"
HEADER = ("Date", "Zone", "Mirror", "Group", "Event", "Spot", "Reflectance (%)", "Instrument")


def is_typed(entry: FileEntry) -> bool:
    return entry.path.startswith(_STEM)


def _typed_rows(site: Site) -> list[list[str]]:
    texts = (decode(read_bytes(site.path.parent / own.path), own.path) for own in site.log.files if is_typed(own))
    return [row for text in texts for row in list(filter(None, csv.reader(text.split("\n"))))[1:]]


def _save(workspace: Workspace, site_id: str, rows: Sequence[Sequence[str]]) -> str:
    """As a new file, since earlier revisions name the old one."""
    site = workspace.load(site_id)
    path = next(own for number in count(1) if not (site.path.parent / (own := f"{_STEM}{number}.csv")).exists())
    listed = [entry_values(entry) for entry in site.log.files if not is_typed(entry)] + [path] * bool(rows)
    return workspace.change(
        site_id, {"log.files": listed or None}, {path: wording.csv_text([HEADER, *rows]).encode()} if rows else {}
    )


def add_rows(workspace: Workspace, site_id: str, rows: Sequence[Sequence[str]]) -> str:
    """Append rows in the order of `HEADER`, after whatever anyone else has typed. Returns the site's id."""
    read_log(read_sheets(wording.csv_text([HEADER, *rows]).encode(), "What you typed"), FileEntry(path="typed"))
    with workspace.writing():
        return _save(workspace, site_id, [*_typed_rows(workspace.load(site_id)), *rows])


def undo(workspace: Workspace, site_id: str, seen: str | None = None) -> None:
    """Take the last typed wash or reading, with all its spots, out again."""
    with workspace.writing(site_id, seen):
        if not (rows := _typed_rows(workspace.load(site_id))):
            raise InputError("Nothing has been typed into this site's log.")
        last = rows[-1][:5]
        while rows and rows[-1][:5] == last:
            rows.pop()
        _save(workspace, site_id, rows)
