"""One line of the table, and the ways to judge it."""

import math
from dataclasses import dataclass

from dustplan.app.text.wording import significant


@dataclass(frozen=True)
class Row:
    what: str
    theirs: str
    ours: str
    verdict: str


def _shown(value: float) -> str:
    return significant(value, 3 if abs(value) < 1000 else 4).replace("-", "−")


def near(what: str, theirs: float, ours: float, share: float | None = None, why: str = "", off_by: float = 0) -> Row:
    """Within a `share` of theirs, or within `off_by`. With neither there is no aim, and the gap is only stated."""
    gap = f"{ours - theirs:+.2g}" if off_by else f"{100 * (ours / theirs - 1):+.1f} %"
    verdict = gap.replace("-", "−")
    if share or off_by:
        met = abs(ours - theirs) <= (off_by or (share or 0) * abs(theirs))
        verdict += f", {'within' if met else '**misses**'} {f'{off_by:g}' if off_by else f'{100 * (share or 0):g} %'}"
    return Row(what, f"{theirs:,g}", _shown(ours), f"{verdict}. {why}".strip())


def bounded(what: str, theirs: str, ours: float, low: float = -math.inf, high: float = math.inf, why: str = "") -> Row:
    aim = f"at most {high:g}" if low == -math.inf else f"at least {low:g}"
    return Row(what, theirs, _shown(ours), f"{'Meets' if low <= ours <= high else '**Misses**'} {aim}. {why}".strip())


def same(what: str, theirs: object, ours: object) -> Row:
    return Row(what, str(theirs), str(ours), "The same." if theirs == ours else "**Differs.**")


def stated(what: str, ours: float, why: str) -> Row:
    """A figure that no one else has published."""
    return Row(what, "", _shown(ours), why)
