"""How much of a storm's dust the rain takes off before a truck gets to it."""

from dataclasses import dataclass

import numpy as np

from dustplan.core.types import FloatArray
from dustplan.core.year import DAYS, MONTH_OF_DAY

_DAY_EDGES_H = np.append(24.0 * np.arange(DAYS), np.inf)  # the last day stands for all later ones too


@dataclass(frozen=True)
class Rain:
    """What the site's rain does to the dust of a storm.

    Attributes
    ----------
    dust_left : numpy.ndarray
        The mean share of the dust that is still on an unwashed mirror, by the storm's month and by the days since it,
        shape (12, 365).
    """

    dust_left: FloatArray

    def dirty_hours(self, pass_h: float) -> FloatArray:
        """How long a mean mirror keeps the dust if the field is washed in `pass_h` hours, by month, shape (12,).

        An hour with half of the dust counts as half an hour.

        Examples
        --------
        >>> float(NO_RAIN.dirty_hours(pass_h=100)[0])
        50.0
        """
        elapsed_h = np.minimum(_DAY_EDGES_H, pass_h)
        unwashed_h = elapsed_h - elapsed_h**2 / (2 * pass_h)
        return np.asarray(self.dust_left @ np.diff(unwashed_h))

    @property
    def dirty_hours_unwashed(self) -> FloatArray:
        """The same with no washing at all, over the year that follows the storm."""
        return np.asarray(24 * self.dust_left.sum(axis=1))


NO_RAIN = Rain(np.ones((12, DAYS)))


def rain_after_storms(left_by_rain: FloatArray) -> Rain:
    """Follow a storm on each day of each weather year through the rain that comes after it.

    Parameters
    ----------
    left_by_rain
        The share of its dust that each day's rain leaves on a mirror, shape (years, 365). Each year repeats.

    Returns
    -------
    Rain
        The mean over the years, and over the days of each month.
    """
    days_after = (np.arange(DAYS)[:, None] + np.arange(1, DAYS)) % DAYS
    by_storm_day = np.ones((DAYS, DAYS))
    by_storm_day[:, 1:] = sum(np.cumprod(year[days_after], axis=1) for year in left_by_rain) / len(left_by_rain)
    return Rain(np.array([by_storm_day[month == MONTH_OF_DAY].mean(axis=0) for month in range(12)]))
