"""Writing files so that a crash leaves the old content or the new, and names that are safe to write under."""

import os
import re
import secrets
import unicodedata
from contextlib import suppress
from pathlib import Path


def slug(name: str) -> str:
    """A name as it stands in a link and on the command line."""
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
    return "-".join(re.findall(r"[a-z0-9]+", letters))[:60].strip("-") or "site"


def safe_file_name(name: str) -> str:
    """The last part of a path, with nothing in it that a file system would act on."""
    last = re.split(r"[\\/]", name)[-1]
    return re.sub(r"[^\w.()+, -]", "_", last).strip(". ")[-100:] or "file"


def write_new(file: Path, content: str | bytes, mode: int = 0o666) -> Path:
    """A file that is not there yet, on the disk before this returns."""
    with open(file, "xb", opener=lambda path, flags: os.open(path, flags, mode)) as stream:
        stream.write(content.encode() if isinstance(content, str) else content)
        stream.flush()
        os.fsync(stream.fileno())
    return file


def move(source: Path, target: Path) -> None:
    """In one step, which outlasts a power cut where the system allows."""
    target.parent.mkdir(exist_ok=True)
    source.replace(target)
    with suppress(OSError):
        folder = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def replace(file: Path, content: str | bytes, mode: int = 0o666) -> None:
    part = file.with_name(f".{secrets.token_hex(6)}.part")
    try:
        move(write_new(part, content, mode), file)
    finally:
        part.unlink(missing_ok=True)
