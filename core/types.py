"""Type names shared by the whole core."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

FloatArray: TypeAlias = NDArray[np.floating[Any]]
IntArray: TypeAlias = NDArray[np.integer[Any]]
BoolArray: TypeAlias = NDArray[np.bool_]
TimeArray: TypeAlias = NDArray[np.datetime64]

Progress: TypeAlias = Callable[[float, str], None]
"""Told the share of the work that is done, 0 to 1, and what is being done now."""


def silent(share: float, doing: str) -> None:
    """The progress callback of a caller who is not watching."""


def part_of(progress: Progress, start: float, end: float) -> Progress:
    """A callback for one step, whose 0 to 1 is `start` to `end` of the whole."""
    return lambda share, doing: progress(start + share * (end - start), doing)
