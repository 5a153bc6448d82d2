"""Who washes which zone on which day (Anderson et al. 2023, eq 17–19, never booking a crew twice).

With S shifts a year, pass i of F starts at shift ⌈i S / F⌉, zone z takes the z-th shift after that, and
shift s falls to crew s mod M on working day ⌊s / M⌋. Everything counts from 0.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dustplan.core.types import BoolArray, IntArray
from dustplan.core.year import DAYS


def zones_per_array(area_m2: float, area_per_shift_m2: float) -> int:
    """As many as it takes shifts to wash it."""
    return max(math.ceil(area_m2 / area_per_shift_m2 - 1e-9), 1)


@dataclass(frozen=True)
class Rota:
    """The fixed rotas of a plant with `zones` zones in all. Working days are the first of each week."""

    zones: int
    days_per_week: int
    by_day: bool = False

    @property
    def working(self) -> BoolArray:
        return np.asarray(np.arange(DAYS) % 7 < self.days_per_week)

    @cached_property
    def working_days(self) -> IntArray:
        return np.flatnonzero(self.working)

    def most_washes(self, crews: int) -> int:
        """As many passes as the shifts allow. By day, two crews cannot park one zone at once."""
        days = len(self.working_days)
        return min(crews * days // self.zones, days if self.by_day else crews * days)

    def plans(self, max_crews: int) -> tuple[IntArray, IntArray]:
        """Crews and washes a year of every plan."""
        most = [self.most_washes(crews) for crews in range(1, max_crews + 1)]
        return np.repeat(np.arange(1, max_crews + 1), most), np.concatenate([np.arange(1, top + 1) for top in most])

    def shifts(self, crews: int, washes: int) -> IntArray:
        """Zones × passes: the shift of each wash."""
        starts = -(-np.arange(washes) * crews * len(self.working_days) // washes)
        return np.arange(self.zones)[:, None] + starts

    def wash_days(self, crews: int, washes: int) -> IntArray:
        """Zones × passes: the day of the year of each wash."""
        return self.working_days[self.shifts(crews, washes) // crews]

    def washes(self, crews: int, washes: int) -> IntArray:
        """Zones × days: how often each is washed."""
        return np.array([np.bincount(days, minlength=DAYS) for days in self.wash_days(crews, washes)])

    def bookings(self, crews: int, washes: int) -> IntArray:
        """A row for each wash, in the order in which they are done: its day, crew and zone."""
        shifts = self.shifts(crews, washes).T.ravel()
        zones = np.tile(np.arange(self.zones), washes)
        return np.column_stack([self.working_days[shifts // crews], shifts % crews, zones])

    def calendar(self, crews: int, washes: int) -> IntArray:
        """Zones × days: the crew that washes, from 1; 0 where none does."""
        calendar = np.zeros((self.zones, DAYS), dtype=np.int16)
        np.put_along_axis(calendar, self.wash_days(crews, washes), self.shifts(crews, washes) % crews + 1, axis=1)
        return calendar
