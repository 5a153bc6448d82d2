"""What a reader is unsure of."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, TypeAlias

from dustplan.core.checks import Check, Level
from dustplan.core.errors import InputError

DoubtLevel: TypeAlias = Literal["stop"] | Level


@dataclass(frozen=True)
class Doubt:
    """Something about a file that its reader is unsure of.

    Attributes
    ----------
    text : str
        A sentence about the file, for the user.
    level : {"stop", "decision", "note"}
        "stop" if a result could be several times off, and "decision" if the fleet could change, or the cost by a tenth.
    """

    text: str
    level: DoubtLevel = "note"

    @property
    def blocking(self) -> bool:
        """Whether a study stops at this doubt."""
        return self.level == "stop"

    def as_check(self, key: str = "") -> Check:
        """Make it a check that is settled at this key of the site. One that would stop a study is a decision check."""
        return Check("note" if self.level == "note" else "decision", self.text, key)


def checks_or_raise(doubts: Iterable[Doubt], key: str = "") -> list[Check]:
    """Turn doubts into the checks of a study, or stop the study at a blocking one.

    Parameters
    ----------
    doubts : iterable of Doubt
        The doubts about the files that the study uses.
    key : str, optional
        The key of the site that lists those files, such as "weather.files".

    Returns
    -------
    list of Check
        One for each doubt, at its level.

    Raises
    ------
    InputError
        With the text of the first blocking doubt, if there is one.

    Examples
    --------
    >>> [check.level for check in checks_or_raise([Doubt("wind.csv: 3 rows were skipped.")])]
    ['note']
    """
    checks = []
    for doubt in doubts:
        if doubt.blocking:
            raise InputError(doubt.text)
        checks.append(doubt.as_check(key))
    return checks
