"""One line of the table, and the ways to judge it."""

import math
from dataclasses import dataclass

from dustplan.core.words import significant


@dataclass(frozen=True)
class Row:
    """The four cells of a line, as Markdown."""

    what: str
    theirs: str
    ours: str
    verdict: str


def _with_minus_sign(text: str) -> str:
    return text.replace("-", "−")


def _shown(value: float) -> str:
    digits = 3 if abs(value) < 1000 else 4
    return _with_minus_sign(significant(value, digits))


def _against_aim(gap: float, allowed_gap: float, aim: str) -> str:
    if abs(gap) <= allowed_gap:
        return f", within {aim}"
    return f", **misses** {aim}"


def near(what: str, theirs: float, ours: float, share: float | None = None, why: str = "", off_by: float = 0) -> Row:
    """Judge whether ours is within a `share` of theirs, or within `off_by`. With neither, only state the gap."""
    gap = ours - theirs
    if off_by:
        verdict = _with_minus_sign(f"{gap:+.2g}") + _against_aim(gap, off_by, f"{off_by:g}")
    else:
        verdict = _with_minus_sign(f"{100 * (ours / theirs - 1):+.1f} %")
        if share:
            verdict += _against_aim(gap, share * abs(theirs), f"{100 * share:g} %")
    return Row(what, f"{theirs:,g}", _shown(ours), f"{verdict}. {why}".strip())


def bounded(what: str, theirs: str, ours: float, low: float = -math.inf, high: float = math.inf, why: str = "") -> Row:
    """Judge whether ours is at least `low`, or at most `high`."""
    aim = f"at most {high:g}" if low == -math.inf else f"at least {low:g}"
    outcome = "Meets" if low <= ours <= high else "**Misses**"
    return Row(what, theirs, _shown(ours), f"{outcome} {aim}. {why}".strip())


def same(what: str, theirs: object, ours: object) -> Row:
    """Judge whether ours equals theirs."""
    return Row(what, str(theirs), str(ours), "The same." if theirs == ours else "**Differs.**")


def stated(what: str, ours: float, why: str) -> Row:
    """State a figure that no one else has published."""
    return Row(what, "", _shown(ours), why)
