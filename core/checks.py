"""What the product has to say about an answer, and how much it matters.

There are three levels. Where the result could be several times off there is no result: that is an `InputError`. The
other two come with the result, as checks.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Protocol, TypeAlias

Level: TypeAlias = Literal["decision", "note"]


@dataclass(frozen=True)
class Remedy:
    """A change to the site that settles a check.

    Attributes
    ----------
    label
        What it does, as on a button.
    changes
        New values by `table.key`. None removes a key.
    """

    label: str
    changes: Mapping[str, Any] = field(hash=False)


@dataclass(frozen=True)
class Check:
    """One thing to know about an answer.

    Attributes
    ----------
    level
        "decision" if it could change the fleet, or the cost by a tenth. Otherwise "note".
    message
        What is in doubt, what it would change, and what to do about it.
    key
        The key of the site at which it is settled, as `table.key`, or "" if there is none.
    remedy
        The change that settles it, where there is an obvious one.
    """

    level: Level
    message: str
    key: str = ""
    remedy: Remedy | None = None

    def about(self, subject: str) -> "Check":
        """The same check, said of a part of the answer such as one scenario."""
        return replace(self, message=f"{subject}: {self.message}")


def decision(message: str, key: str = "", remedy: Remedy | None = None) -> Check:
    """Make a check that could change the fleet, or the cost by a tenth."""
    return Check("decision", message, key, remedy)


def note(message: str, key: str = "") -> Check:
    """Make a check that is worth knowing and changes no decision."""
    return Check("note", message, key)


def decisions_of(checks: Iterable[Check]) -> tuple[Check, ...]:
    """Pick the decision checks, each once."""
    return tuple(check for check in in_order(checks) if check.level == "decision")


def notes_of(checks: Iterable[Check]) -> tuple[Check, ...]:
    """Pick the notes, each once."""
    return tuple(check for check in in_order(checks) if check.level == "note")


def in_order(checks: Iterable[Check]) -> tuple[Check, ...]:
    """List each check once, with the decisions first.

    Examples
    --------
    >>> [check.message for check in in_order([note("Gaps."), decision("Frost."), note("Gaps.")])]
    ['Frost.', 'Gaps.']
    """
    decisions_first = sorted(checks, key=lambda check: check.level != "decision")
    by_message: dict[str, Check] = {}
    for check in decisions_first:
        by_message.setdefault(check.message, check)
    return tuple(by_message.values())


def messages(checks: Iterable[Check]) -> tuple[str, ...]:
    """Give the checks as plain warnings, each once and with the decisions first."""
    return tuple(check.message for check in in_order(checks))


class _HasChecks(Protocol):
    @property
    def checks(self) -> tuple[Check, ...]: ...


class Checked:
    """A result that has `checks`, and gives their messages as `warnings` too."""

    @property
    def warnings(self: _HasChecks) -> tuple[str, ...]:
        """The messages of the checks, with the decisions first."""
        return messages(self.checks)
