"""A site as one zip, out and in. No name inside a zip is ever used as a path."""

import io
import posixpath
import re
import stat
import tempfile
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from dustplan.app.storage.disk import safe_file_name
from dustplan.app.storage.workspace import Workspace
from dustplan.core.errors import InputError
from dustplan.core.site.document import load_site, parse_site
from dustplan.core.site.paths import PACKAGE, locate, stays_inside
from dustplan.core.tables.archives import MAX_UNPACKED_BYTES
from dustplan.core.tables.text import MAX_FILE_BYTES, decode, read_bytes

MAX_SITE_FILE_BYTES = 2**20


def zipped(text: str, file: Path, changes: Mapping[str, Any]) -> bytes:
    """The site with `changes` made, and every file that it names. Public campaigns come with Dustplan itself."""
    stream = io.BytesIO()
    with tempfile.TemporaryDirectory() as scratch, zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        workspace = Workspace(Path(scratch))
        site = load_site(workspace.file(workspace.store(text, file, changes)))
        for path in dict.fromkeys(["site.toml", *(entry.path for _, entry in site.entries())]):
            if not path.startswith(PACKAGE):
                archive.write(site.path.parent / path, path)
    return stream.getvalue()


def _member(archive: zipfile.ZipFile, member: zipfile.ZipInfo, most_bytes: int, label: str) -> bytes:
    if stat.S_ISLNK(member.external_attr >> 16):
        raise InputError(f"{label}: {member.filename} is a link to another file. Put the file itself in the zip.")
    with archive.open(member) as stream:
        data = stream.read(most_bytes + 1)
    if len(data) > most_bytes:
        raise InputError(f"{label}: {member.filename} unpacks to too much. Average its data to hours.")
    return data


def _unpack(archive: zipfile.ZipFile, label: str, scratch: Path) -> tuple[str, Path, dict[str, Path]]:
    members = {own.filename.replace("\\", "/").removeprefix("./"): own for own in archive.infolist()}
    if outside := [name for name in members if not stays_inside(name)]:
        raise InputError(f"{label}: {outside[0]} lies outside the zip's own folder. Export the site again.")
    found = [name for name in members if re.fullmatch(r"(?!__MACOSX)(.*/)?site\.toml", name)]
    if len(found) != 1:
        raise InputError(f"{label} holds {len(found)} files named site.toml. Zip the folder of one site.")
    file, room = Path(label, found[0]), MAX_UNPACKED_BYTES
    text = decode(_member(archive, members[found[0]], MAX_SITE_FILE_BYTES, label), str(file), every_letter_counts=True)
    sources: dict[str, Path] = {}
    for key, entry in parse_site(text, file).entries():
        name = posixpath.normpath(posixpath.join(posixpath.dirname(found[0]), entry.path.replace("\\", "/")))
        if entry.path.startswith(PACKAGE):
            sources[entry.path] = locate(entry.path, Path())
        elif not stays_inside(entry.path) or name not in members:
            raise InputError(f"{file}, {key}: {entry.path} is not in the site's folder in the zip. Put it there.")
        elif entry.path not in sources:
            sources[entry.path] = scratch / str(len(sources)) / safe_file_name(name)
            sources[entry.path].parent.mkdir()
            room -= sources[entry.path].write_bytes(_member(archive, members[name], min(room, MAX_FILE_BYTES), label))
    return text, file, sources


@contextmanager
def unzipped(file: Path) -> Iterator[tuple[str, Path, dict[str, Path]]]:
    """The text of the zip's site.toml, a name for it, and for now on disk each file that it names."""
    with tempfile.TemporaryDirectory() as scratch:
        try:
            parts = _unpack(zipfile.ZipFile(io.BytesIO(read_bytes(file))), file.name, Path(scratch))
        except InputError:
            raise
        except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, ValueError, OSError) as error:
            raise InputError(
                f"{file.name} cannot be unpacked ({error}). If it is damaged or locked, export the site again."
            ) from None
        yield parts
