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
"""A callback that is told the share of the work that is done, from 0 to 1, and what is being done now."""


def silent(share: float, doing: str) -> None:
    """Ignore a report of progress. This is the callback of a caller who is not watching."""


def part_of(progress: Progress, start: float, end: float) -> Progress:
    """Make the progress callback for one step of a longer job.

    Parameters
    ----------
    progress : callable
        The whole job's callback.
    start, end : float
        The share of the whole job that is done when the step starts and when it ends.

    Returns
    -------
    callable
        A callback that takes the step's own share, from 0 to 1.

    Examples
    --------
    >>> second_half = part_of(print, 0.5, 1)
    >>> second_half(0.5, "Simulating")
    0.75 Simulating
    """

    def report_step(share: float, doing: str) -> None:
        progress(start + share * (end - start), doing)

    return report_step
