"""Writing files so that a crash leaves the old content or the new, and names that are safe to write under."""

import os
import re
import secrets
import unicodedata
from contextlib import suppress
from pathlib import Path

_LONGEST_SLUG = 60
_LONGEST_FILE_NAME = 100


def slug(name: str) -> str:
    """Turn a name into the form that it has in a link and on the command line.

    >>> slug("Noor III, Ouarzazate")
    'noor-iii-ouarzazate'
    """
    without_accents = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    words = re.findall(r"[a-z0-9]+", without_accents.lower())
    return "-".join(words)[:_LONGEST_SLUG].strip("-") or "site"


def safe_file_name(name: str) -> str:
    """Return the last part of a path, with nothing in it that a file system would act on.

    >>> safe_file_name("../logs/mast: 2021.csv")
    'mast_ 2021.csv'
    """
    last_part = re.split(r"[\\/]", name)[-1]
    harmless = re.sub(r"[^\w.()+, -]", "_", last_part).strip(". ")
    return harmless[-_LONGEST_FILE_NAME:] or "file"  # a long name loses its start, and keeps its suffix


def write_new(file: Path, content: str | bytes, mode: int = 0o666) -> Path:
    """Write a file that does not exist yet, and return its path once the content is on the disk."""

    def open_with_mode(path: str, flags: int) -> int:
        return os.open(path, flags, mode)

    with open(file, "xb", opener=open_with_mode) as stream:
        stream.write(content.encode() if isinstance(content, str) else content)
        stream.flush()
        os.fsync(stream.fileno())
    return file


def move(source: Path, target: Path) -> None:
    """Move a file or a folder in one step. The move outlasts a power cut where the system allows."""
    target.parent.mkdir(exist_ok=True)
    source.replace(target)
    with suppress(OSError):  # not every system can flush a folder
        folder_descriptor = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(folder_descriptor)
        finally:
            os.close(folder_descriptor)


def replace(file: Path, content: str | bytes, mode: int = 0o666) -> None:
    """Give a file new content in one step, by writing a temporary file beside it and moving that into place."""
    temporary_file = file.with_name(f".{secrets.token_hex(6)}.part")
    try:
        write_new(temporary_file, content, mode)
        move(temporary_file, file)
    finally:
        temporary_file.unlink(missing_ok=True)
