"""Bytes from a user's disk, and the text in them."""

import codecs
import re
from pathlib import Path

import charset_normalizer

from dustplan.core.errors import InputError

MAX_FILE_BYTES = 200 * 2**20
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{4}|[\xc2\xc3][\x80-\xbf]")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path) -> bytes:
    """The file's content, or an error that says why it cannot be had."""
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file in it.")
        size = path.stat().st_size  # 0 for a pipe
        with path.open("rb") as stream:
            data = stream.read(size + 1 if size else MAX_FILE_BYTES + 1) if size <= MAX_FILE_BYTES else None
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file. Check the name and the folder.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}). Check its permissions.") from None
    if data is None or len(data) > MAX_FILE_BYTES:
        raise InputError(f"{path} is larger than 200 MB. Split it, or average it to hours.")
    return data


def _encodings(data: bytes) -> list[str]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return [encoding]
    head = data[:2000]
    if head.count(0) > len(head) / 4:
        return ["utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"]
    # Detection is a guess on a table of digits with one µ or °, so the common code page goes first.
    return ["utf-8-sig", "cp1252"]


def decode(data: bytes, name: str, every_letter_counts: bool = False) -> str:
    """The text, in whatever encoding it was saved, with plain line ends.

    A wrong code page garbles a table's names and spares its numbers. Where `every_letter_counts`, text that fits no
    Western page is refused.
    """
    for encoding in _encodings(data):
        try:
            text = data.decode(encoding)
            if every_letter_counts and encoding == "cp1252" and (odd := _NOT_WESTERN.search(data)):
                line = data.count(b"\n", 0, odd.start()) + 1
                raise InputError(f"{name}, line {line}: the encoding of this text is unclear. Save the file as UTF-8.")
            break
        except UnicodeDecodeError:
            continue
    else:
        if every_letter_counts:
            raise InputError(f"{name}: the encoding of this text is unclear. Save the file as UTF-8.")
        text = str(charset_normalizer.from_bytes(data).best() or "\0?")
    text = text.rstrip("\0\x1a")
    if "\0" in text:
        raise InputError(f"{name} is neither text nor a workbook. Save it as CSV or .xlsx.")
    return text.replace("\r\n", "\n").replace("\r", "\n")
