"""Any wash calendar through one year, hour by hour. The surface does the same for fixed rotas, many at once."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dustplan.core.cleaning.day_shift import DayShift
from dustplan.core.cleaning.dust_ages import MOST_YEARS_OF_DUST
from dustplan.core.cleaning.forcing import Forcing
from dustplan.core.cleaning.tracked import TrackedField
from dustplan.core.compiled import kernel
from dustplan.core.policies.build_up import build_up
from dustplan.core.types import FloatArray
from dustplan.core.year import DAYS, HOURS

NEGLIGIBLE_SHARE = 1e-9  # of a zone


@dataclass(frozen=True)
class Sunlight:
    """What a clean field would absorb, and what parking and dust take of it.

    Attributes
    ----------
    clean_mw : array, shape (8760, arrays)
        The power that a clean field would absorb, in MW.
    parked_mw : array, shape (8760, arrays)
        The part that is lost because mirrors are parked for a wash.
    dust_mw : array, shape (8760, arrays)
        The part that is lost to dust.
    """

    clean_mw: FloatArray
    parked_mw: FloatArray
    dust_mw: FloatArray

    @property
    def absorbed_mw(self) -> FloatArray:
        """The power that each array does absorb, in MW."""
        return self.clean_mw - self.parked_mw - self.dust_mw


class WashedYear:
    """One weather year, ready for any number of calendars. The year follows itself.

    Parameters
    ----------
    field : TrackedField
        One array through the year.
    shift : DayShift or None
        The crews' day. None means washing by night.
    year : Forcing
        One weather year.
    efficiency : float
        The share of the dust that a wash removes.

    Attributes
    ----------
    is_open : array of bool, shape (365,)
        Whether crews can wash.
    left_by_rain : array, shape (365,)
        The share of the dust that each day's rain leaves.
    unwashed, at_washes, at_end : array
        The covered area if nobody washed, in the three tables of `BuildUp`.
    clean_mw : array, shape (tracking hours, sectors)
        The power absorbed from each clean sector, in MW.
    per_dust_mw : array, shape (tracking hours, sectors)
        The power lost per unit of covered area, in MW.
    """

    def __init__(self, field: TrackedField, shift: DayShift | None, year: Forcing, efficiency: float) -> None:
        self.field = field
        self.shift = shift
        self.efficiency = efficiency
        self.left_by_rain = field.left_by_rain_in(year)
        self.is_open = year.is_open
        covered = build_up(field, year, shift.middle_hour if shift else 0)
        self.unwashed = covered.at_hours
        self.at_washes = covered.at_washes
        self.at_end = covered.at_end
        dni_mw_m2 = (year.dni_w_m2[field.hours, None] * 1e-6).astype(np.float32)
        self.clean_mw = field.absorbed_m2 * dni_mw_m2
        self.per_dust_mw = self.clean_mw * field.geometry

    def by_day_and_hour(self, by_tracking_hour: FloatArray) -> FloatArray:
        """Spread tracking hours × sectors out to days × 24 hours × sectors, with 0 where the field is stowed."""
        by_hour = np.zeros((HOURS, by_tracking_hour.shape[1]), dtype=np.float32)
        by_hour[self.field.hours] = by_tracking_hour
        return by_hour.reshape(DAYS, 24, -1)

    @cached_property
    def _daily_clean_mw(self) -> FloatArray:
        return self.by_day_and_hour(self.clean_mw)

    @cached_property
    def _daily_per_dust_mw(self) -> FloatArray:
        return self.by_day_and_hour(self.per_dust_mw)

    @cached_property
    def array_clean_mw(self) -> FloatArray:
        """Days × 24 hours × 1: what a clean array would absorb."""
        return self.by_day_and_hour(self.clean_mw.sum(axis=1, keepdims=True))

    @cached_property
    def _unwashed_dust_mw(self) -> FloatArray:
        return self.by_day_and_hour((self.per_dust_mw * self.unwashed).sum(axis=1, keepdims=True))

    def sunlight(self, washes: FloatArray) -> Sunlight:
        """Compute the sunlight that each array absorbs and loses under a wash calendar.

        Parameters
        ----------
        washes : array, shape (2, 365, zones of all arrays)
            The share of each zone that is washed on each day, in the year before and in this one. Work on a zone goes
            on from where it stopped, until the whole zone is done.
        """
        by_array = np.ascontiguousarray(washes, dtype=float).reshape(2, DAYS, -1, self.field.zones)
        before, after = _removed(by_array, self.at_washes, self.at_end, self.left_by_rain, self.efficiency)

        # These are days × 24 hours × arrays.
        clean_mw = self.array_clean_mw
        dust_mw = self._unwashed_dust_mw - self._daily_per_dust_mw @ after.transpose(0, 2, 1)
        parked_mw = np.zeros_like(dust_mw)
        if self.shift:
            still_to_do = 1 - self.shift.done_by_hour[:, None].astype(np.float32)
            dust_mw += still_to_do * (self._daily_per_dust_mw @ (after - before).transpose(0, 2, 1))
            sectors_per_zone = len(self.at_end) // self.field.zones
            washed = np.repeat(by_array[1].astype(np.float32), sectors_per_zone, axis=2).transpose(0, 2, 1)
            parked_mw = self.shift.parked_by_hour[:, None].astype(np.float32) * (self._daily_clean_mw @ washed)
            dust_mw *= 1 - parked_mw / np.maximum(clean_mw, np.float32(1e-20))
        dust_mw = np.minimum(np.maximum(dust_mw, 0), clean_mw - parked_mw).reshape(HOURS, -1)
        every_clean_mw = np.broadcast_to(clean_mw.reshape(HOURS, 1), dust_mw.shape)
        return Sunlight(every_clean_mw, parked_mw.reshape(HOURS, -1), dust_mw)


@kernel
def _removed(
    washes: FloatArray, at_washes: FloatArray, at_end: FloatArray, left_by_rain: FloatArray, efficiency: float
) -> tuple[FloatArray, FloatArray]:
    """Find how far each sector's dust is below that of a field that nobody washes, before and after each day's work.

    Both are days × arrays × sectors, for the second year of `washes`. The first year gives the dust of 1 January.
    """
    _, _, arrays, zones = washes.shape
    sectors = len(at_end)
    before = np.empty((DAYS, arrays, sectors), np.float32)
    after = np.empty((DAYS, arrays, sectors), np.float32)
    for array in range(arrays):
        for sector in range(sectors):
            zone = sector * zones // sectors
            removed = 0.0  # on average
            removed_ahead = 0.0  # on the part that the wash in progress has not reached
            done = 0.0
            left_by_year = 1.0
            for year in range(2):
                for day in range(DAYS):
                    before[day, array, sector] = removed
                    to_wash = washes[year, day, array, zone]
                    while to_wash > NEGLIGIBLE_SHARE:
                        part = min(to_wash, 1 - done)
                        removed += efficiency * part * (at_washes[day, sector] - removed_ahead)
                        to_wash -= part
                        done += part
                        if done > 1 - NEGLIGIBLE_SHARE:
                            removed_ahead = removed
                            done = 0.0
                            left_by_year *= 1 - efficiency
                    after[day, array, sector] = removed
                    removed *= left_by_rain[day]
                    removed_ahead *= left_by_rain[day]
                    left_by_year *= left_by_rain[day]
                # The first year began clean, so add what such years would have left of the dust before it.
                years_of_dust = 1.0
                for _ in range(MOST_YEARS_OF_DUST - 1):
                    years_of_dust = 1 + left_by_year * years_of_dust
                removed = (removed - at_end[sector]) * years_of_dust
                removed_ahead = (removed_ahead - at_end[sector]) * years_of_dust
    return before, after
