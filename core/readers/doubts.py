"""What a reader is unsure of."""

from collections.abc import Iterable
from dataclasses import dataclass

from dustplan.core.errors import InputError


@dataclass(frozen=True)
class Doubt:
    """A sentence about a file. A blocking doubt could change a result several times over."""

    text: str
    blocking: bool = False


def settled(doubts: Iterable[Doubt]) -> list[str]:
    """The doubts as warnings for a study, which stops at a blocking one."""
    doubts = list(doubts)
    for doubt in doubts:
        if doubt.blocking:
            raise InputError(doubt.text)
    return [doubt.text for doubt in doubts]
