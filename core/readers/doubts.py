"""What a reader is unsure of."""

from collections.abc import Iterable
from dataclasses import dataclass

from dustplan.core.errors import InputError


@dataclass(frozen=True)
class Doubt:
    """Something about a file that its reader is unsure of.

    Attributes
    ----------
    text : str
        A sentence about the file, for the user.
    blocking : bool
        Whether it could change a result several times over. A study stops at such a doubt.
    """

    text: str
    blocking: bool = False


def warnings_or_raise(doubts: Iterable[Doubt]) -> list[str]:
    """Turn doubts into the warnings of a study, or stop the study at a blocking one.

    Parameters
    ----------
    doubts : iterable of Doubt
        The doubts about the files that the study uses.

    Returns
    -------
    list of str
        The text of each doubt.

    Raises
    ------
    InputError
        With the text of the first blocking doubt, if there is one.

    Examples
    --------
    >>> warnings_or_raise([Doubt("wind.csv: 3 rows were skipped.")])
    ['wind.csv: 3 rows were skipped.']
    """
    warnings = []
    for doubt in doubts:
        if doubt.blocking:
            raise InputError(doubt.text)
        warnings.append(doubt.text)
    return warnings
