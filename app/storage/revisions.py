"""A stored site's history. Its files are only ever added to, so a revision is just the text of its site.toml."""

import datetime as dt
import hashlib
import json
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path

from dustplan.app.storage import disk
from dustplan.core.tables.text import read_bytes

FOLDER = "revisions"


@dataclass(frozen=True)
class Revision:
    """`by` is an account's name, or "" where there are no accounts. `saved` is in ISO form, in UTC."""

    number: int
    saved: str
    by: str
    what: str
    text: str


def version_of(file: Path) -> str:
    """Changes with every save, by Dustplan or by hand."""
    return hashlib.sha256(read_bytes(file)).hexdigest()[:16]


def _files(folder: Path) -> list[Path]:
    found = (file for file in (folder / FOLDER).glob("*.json") if file.stem.isdecimal())
    return sorted(found, key=lambda file: -int(file.stem))


def history(folder: Path, most: int | None = None) -> list[Revision]:
    """The newest first. One that is damaged is passed over."""
    found = []
    for file in _files(folder)[:most]:
        with suppress(OSError, ValueError, TypeError):
            found.append(Revision(**json.loads(file.read_bytes())))
    return found


def save(folder: Path, text: str, by: str, what: str, scratch: Path) -> None:
    """Make `text` the folder's site.toml. All that needs room is written before anything is moved."""
    file, number = folder / "site.toml", max((int(own.stem) for own in _files(folder)[:1]), default=0)

    def staged(name: str, revision: Revision) -> tuple[Path, Path]:
        return disk.write_new(
            scratch / name, json.dumps(asdict(revision))
        ), folder / FOLDER / f"{revision.number:06}.json"

    def stamp(time: dt.datetime) -> str:
        return time.isoformat(timespec="seconds")

    moves = []
    old = file.read_bytes().decode(errors="replace") if file.exists() else None
    if old is not None and [old] != [own.text for own in history(folder, 1)]:
        edited, number = dt.datetime.fromtimestamp(file.stat().st_mtime, dt.UTC), number + 1
        moves.append(staged("old.json", Revision(number, stamp(edited), "", "Found on the disk", old)))
    moves.append((disk.write_new(scratch / "new.toml", text), file))
    moves.append(staged("new.json", Revision(number + 1, stamp(dt.datetime.now(dt.UTC)), by, what, text)))
    for source, target in moves:
        disk.move(source, target)
