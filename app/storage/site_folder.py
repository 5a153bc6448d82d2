"""A stored site's folder: it holds every file that its site.toml names, and no file in it is ever changed."""

from collections.abc import Callable, Mapping
from filecmp import cmp
from pathlib import Path
from typing import Any

from dustplan.app.storage import disk
from dustplan.core.errors import InputError
from dustplan.core.site.model import Site
from dustplan.core.site.paths import PACKAGE, stays_inside
from dustplan.core.site.schema import all_keys
from dustplan.core.site.sources import FileEntry
from dustplan.core.tables.text import read_bytes

FILES = "files"
NewFiles = Mapping[str, Path | bytes]
"""By path in the site: the file to copy in, or its content."""
_MOST_NAMED = 4


def content_of(source: Path | bytes) -> bytes:
    return read_bytes(source) if isinstance(source, Path) else source


def own_files_only(site: Site) -> Site:
    for key, entry in site.entries():
        if not stays_inside(entry.path):
            raise InputError(
                f"{site.path}, {key}: a stored site can name only its own files. Drop the file on its Data page."
            )
    return site


def entry_values(entry: FileEntry) -> Any:
    """An entry as it is written in site.toml: a bare path, unless it says more."""
    values = entry.model_dump(exclude_defaults=True)
    return values if len(values) > 1 else entry.path


def free_path(folder: Path, source: Path, name: str) -> str:
    """A path for `source` among a site's files that overwrites nothing different."""
    wanted = Path(disk.safe_file_name(name))
    for number in range(1, 10_000):
        path = f"{FILES}/{wanted.name if number == 1 else f'{wanted.stem} ({number}){wanted.suffix}'}"
        if not (folder / path).exists() or cmp(source, folder / path, shallow=False):
            return path
    raise InputError(f"The site has too many files named {wanted.name}. Rename this one.")


def copy_files(site: Site, folder: Path, find: Callable[[str], Path]) -> dict[str, Any]:
    """Copy in what the site names. Returns the changes that make it name the copies."""
    moved: dict[str, list[FileEntry]] = {}
    for key, entry in site.entries():
        source = find(entry.path)
        if not entry.path.startswith(PACKAGE):
            data = read_bytes(source)
            entry = entry.model_copy(update={"path": free_path(folder, source, entry.path)})
            disk.replace(folder / entry.path, data)
        moved.setdefault(key, []).append(entry)
    return {
        key: entry_values(entries[0]) if key == "field.layout" else list(map(entry_values, entries))
        for key, entries in moved.items()
        if entries != [entry for own, entry in site.entries() if own == key]
    }


def in_words(changes: Mapping[str, Any]) -> str:
    """What a save changed, for its line in the history."""
    keys = all_keys()
    said = [
        (keys[dotted].title if dotted in keys else dotted)
        + (f" {value:.15g}" if isinstance(value, int | float) else "")
        for dotted, value in changes.items()
    ]
    return ", ".join(said[:_MOST_NAMED]) + f" and {len(said) - _MOST_NAMED} more" * (len(said) > _MOST_NAMED)
