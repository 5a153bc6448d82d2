"""Shapes of the price to start from. They are made up to be typical, and none is a real tariff."""

from dataclasses import dataclass

import numpy as np

from dustplan.core.types import FloatArray
from dustplan.core.year import HOUR_OF_DAY, MONTH_OF_HOUR

_NORTHERN_SUMMER = slice(5, 9)  # June to September
_HALF_A_YEAR = 6  # months


@dataclass(frozen=True)
class LabelledShape:
    """A shape of the price, as it is north of the equator.

    Attributes
    ----------
    title, about : str
        Its name on a page, and what it stands for.
    relative : array, shape (12, 24)
        The price by month and hour of the day, on any scale.
    """

    title: str
    about: str
    relative: FloatArray

    def factors(self, latitude: float) -> FloatArray:
        """Give months × hours of factors whose mean over the year is 1, with the seasons of this latitude.

        Examples
        --------
        >>> SHAPES["summer-peak"].factors(latitude=-30)[[0, 6], 17].tolist()
        [2.47, 0.99]
        """
        relative = self.relative if latitude >= 0 else np.roll(self.relative, _HALF_A_YEAR, axis=0)
        return np.asarray(np.round(relative / relative[MONTH_OF_HOUR, HOUR_OF_DAY].mean(), 2))


def with_block(table: FloatArray, months: tuple[int, int], hours: tuple[int, int], factor: float) -> FloatArray:
    """Copy months × hours of factors, with a new one in a block. It may run over New Year, and over midnight.

    `months` are the first and the last, from 0. `hours` are the times at which it starts and ends.

    Examples
    --------
    >>> with_block(np.ones((12, 24)), months=(11, 0), hours=(23, 1), factor=3)[[0, 1]][:, [0, 1, 23]].tolist()
    [[3.0, 1.0, 3.0], [1.0, 1.0, 1.0]]
    """
    first_month, last_month = months
    start_h, end_h = hours
    in_months = (first_month + np.arange((last_month - first_month) % 12 + 1)) % 12
    in_hours = (start_h + np.arange((end_h - start_h - 1) % 24 + 1)) % 24
    changed = np.array(table, dtype=float)
    changed[np.ix_(in_months, in_hours)] = factor
    return changed


def _every_month(from_hour: dict[int, float]) -> FloatArray:
    """Make months × hours from a day whose price steps to each value at its hour."""
    table = np.empty((12, 24))
    for hour, value in from_hour.items():
        table[:, hour:] = value
    return table


def _summer_peak() -> FloatArray:
    table = _every_month({0: 0.7, 7: 1.0, 22: 0.7})
    table[_NORTHERN_SUMMER] = _every_month({0: 0.7, 7: 1.0, 14: 2.5, 20: 1.0, 22: 0.7})[_NORTHERN_SUMMER]
    return table


SHAPES = {
    "flat": LabelledShape("Flat", "One price in every hour.", _every_month({0: 1})),
    "evening-peak": LabelledShape(
        "Evening peak",
        "A contract that pays two and a half times as much from 17:00 to 22:00.",
        _every_month({0: 1, 17: 2.5, 22: 1}),
    ),
    "summer-peak": LabelledShape(
        "Summer peak",
        "A grid that is driven by air conditioning: dear on summer afternoons, and cheap at night.",
        _summer_peak(),
    ),
    "midday-dip": LabelledShape(
        "Midday dip",
        "A market with much photovoltaic power: cheap while the sun is high, and dear just after it sets.",
        _every_month({0: 1.0, 5: 1.2, 7: 0.8, 9: 0.3, 15: 0.7, 17: 1.5, 18: 2.0, 21: 1.4, 23: 1.1}),
    ),
}
