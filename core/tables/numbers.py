"""Numbers as people write them: either decimal mark, grouped thousands, and words for "missing"."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np

MISSING = frozenset(
    {
        "",
        "-",
        "--",
        "---",
        "–",
        "—",
        "na",
        "n/a",
        "#n/a",
        "nan",
        "null",
        "none",
        "nd",
        "n.a.",
        "?",
        "…",
        "inf",
        "-inf",
        "n/d",
        "s/d",
        "k.a.",
        "nodata",
        "missing",
        "#div/0!",
        "#value!",
        "#nv",
        "#n/d",
        "*",
        "**",
        "***",
        "****",
        "/",
        "///",
        ".",
    }
)
_PLAIN = str.maketrans(
    {"−": "-", "\xa0": "", "\u202f": "", "\u2009": "", " ": "", "'": "", "’": "", "\u200b": "", "\ufeff": ""}
)
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+(\{other}\d*)?") for mark, other in (",.", ".,")}
_DECIMAL = {mark: re.compile(rf"[+-]?\d*\{mark}\d+([eE][+-]?\d+)?") for mark in ".,"}


def decimal_mark(cells: Iterable[Any]) -> str | None:
    """The mark that these cells show to be the decimal one; None if all could be either, as 1,234 can."""
    votes = {".": 0, ",": 0}
    for cell in cells:
        if not isinstance(cell, str):
            continue
        text = cell.translate(_PLAIN)
        for mark, other in (".,", ",."):
            if mark in text:
                if _GROUPED[mark].fullmatch(text):
                    votes[other] += other in text or text.count(mark) > 1
                else:
                    votes[mark] += bool(_DECIMAL[mark].fullmatch(text))
    return max(votes, key=lambda mark: votes[mark]) if any(votes.values()) else None


def to_number(cell: Any, mark: str | None = ".") -> float | None:
    """The cell's number; NaN where it says that there is none; None where it is something else."""
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return float(cell)
    if not isinstance(cell, str):
        return None
    if mark == "." and cell.isascii() and "_" not in cell:  # the usual case, many times faster
        try:
            return number if abs(number := float(cell)) < 1e300 else np.nan
        except ValueError:
            pass
    text = cell.strip().translate(_PLAIN).removeprefix('="').removesuffix('"')
    if text.lower() in MISSING:
        return np.nan
    group = "." if mark == "," else ","
    if group in text:
        if not _GROUPED[group].fullmatch(text):
            # 2,5 among decimal points can only be two and a half.
            return to_number(text, group) if _DECIMAL[group].fullmatch(text) else None
        if mark is None:
            return None
        text = text.replace(group, "")
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        return None
    return number if np.isfinite(number) and "_" not in text else None


def is_number(cell: Any) -> bool:
    """Whether the cell holds a number, whichever its decimal mark."""
    number = to_number(cell)
    number = to_number(cell, ",") if number is None else number
    return number is not None and not np.isnan(number)


def is_missing(cell: Any) -> bool:
    """Whether the cell is empty, or says that it has no value."""
    number = to_number(cell)
    return number is not None and bool(np.isnan(number))
