"""What was done to a quantity of a file, and the checks that say so."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace

from dustplan.core.checks import Check, Level
from dustplan.core.readers.quantities import TITLES
from dustplan.core.words import count, listed

FILES_KEY = "weather.files"
UNREPORTED_H = 24  # so many hours go missing at the ends of a file that is on another clock


@dataclass(frozen=True)
class Remark:
    """One thing that was done to one quantity.

    Attributes
    ----------
    files : str
        The names of the files that it came from.
    quantity : str
        Its key, such as "rain".
    text : str
        What was done. `{quantity}` stands for the quantity's name.
    level : {"decision", "note"}
        How much it matters.
    """

    files: str
    quantity: str
    text: str
    level: Level = "note"


def as_checks(remarks: Iterable[Remark]) -> list[Check]:
    """Make one check of all the remarks that differ only in their quantity.

    Examples
    --------
    >>> remarks = [Remark("mast.csv", key, "a week has no {quantity}.") for key in ("dni", "wind")]
    >>> [check.message for check in as_checks(remarks)]
    ['mast.csv: a week has no DNI and wind.']
    """
    titles_by_remark: dict[Remark, list[str]] = defaultdict(list)
    for remark in dict.fromkeys(remarks):
        titles_by_remark[replace(remark, quantity="")].append(TITLES[remark.quantity])
    return [
        Check(remark.level, f"{remark.files}: {remark.text.replace('{quantity}', listed(titles), 1)}", FILES_KEY)
        for remark, titles in titles_by_remark.items()
    ]


def duration(hours: int) -> str:
    """Write a number of hours, as days if it is two or more of them.

    Examples
    --------
    >>> duration(30), duration(960)
    ('30 hours', '40 days')
    """
    return count(hours, "hour") if hours < 48 else count(round(hours / 24), "day")
