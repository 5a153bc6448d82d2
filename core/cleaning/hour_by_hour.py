"""Any wash calendar through one year, hour by hour. The surface does the same for fixed rotas, many at once."""

from dataclasses import dataclass

import numpy as np

from dustplan.core.cleaning.build_up import build_up
from dustplan.core.cleaning.day_shift import DayShift
from dustplan.core.cleaning.forcing import Forcing
from dustplan.core.cleaning.tracked import TrackedField
from dustplan.core.compiled import kernel
from dustplan.core.types import BoolArray, FloatArray, IntArray
from dustplan.core.year import DAYS, HOURS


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
    """One weather year, ready for any number of calendars. The year ends as dirty as it began.

    Parameters
    ----------
    field : TrackedField
        One array through the year.
    shift : DayShift or None
        How a day crew works through a zone. None means washing by night.
    year : Forcing
        One weather year.
    efficiency : float
        The share of the dust that a wash removes.

    Attributes
    ----------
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
        covered = build_up(field, year, shift)
        self.unwashed = covered.at_hours
        self.at_washes = covered.at_washes
        self.at_end = covered.at_end
        dni_mw_m2 = (year.dni_w_m2[field.hours, None] * 1e-6).astype(np.float32)
        self.clean_mw = field.absorbed_m2 * dni_mw_m2
        self.per_dust_mw = self.clean_mw * field.geometry

    def sunlight(self, washes: IntArray) -> Sunlight:
        """Compute the sunlight that each array absorbs and loses under a wash calendar.

        Parameters
        ----------
        washes : array of int, shape (zones of all arrays, 365)
            How often each zone is washed on each day.

        Returns
        -------
        Sunlight
        """
        field = self.field
        sectors = self.clean_mw.shape[1]
        zone_clean_mw = self.clean_mw.reshape(-1, field.zones, sectors // field.zones).sum(axis=2)

        # These are days × arrays × zones.
        wash_counts = np.ascontiguousarray(washes.T).reshape(DAYS, -1, field.zones)
        left_by_washes = (1 - self.efficiency) ** wash_counts.astype(float)
        washed_by_day = (wash_counts > 0) & (self.shift is not None)

        # The kernel needs a shift's arrays even by night, when it does not read them.
        shift = self.shift or DayShift(np.zeros(sectors, dtype=int), np.ones((24, sectors)))
        parked_mw, dust_mw = _hourly_losses(
            field.hours,
            field.day_starts,
            self.unwashed,
            self.at_washes,
            self.at_end,
            self.left_by_rain,
            self.clean_mw,
            self.per_dust_mw,
            zone_clean_mw,
            left_by_washes,
            washed_by_day,
            shift.wash_hour,
            shift.uptime,
        )
        clean_mw = np.zeros((HOURS, 1))
        clean_mw[field.hours, 0] = zone_clean_mw.sum(axis=1, dtype=float)
        return Sunlight(np.broadcast_to(clean_mw, dust_mw.shape), parked_mw, dust_mw)


@kernel
def _hourly_losses(
    hours: IntArray,
    day_starts: IntArray,
    unwashed: FloatArray,
    at_washes: FloatArray,
    at_end: FloatArray,
    left_by_rain: FloatArray,
    clean_mw: FloatArray,
    per_dust_mw: FloatArray,
    zone_clean_mw: FloatArray,
    left_by_washes: FloatArray,
    washed_by_day: BoolArray,
    wash_hour: IntArray,
    uptime: FloatArray,
) -> tuple[FloatArray, FloatArray]:
    """Compute the power lost to parking and to dust, each as hours × arrays, in MW.

    A sector's dust is what it would gather unwashed, less what has been `removed`. Each zone goes through the year
    twice: once to find its dust on 1 January, and once to record its losses.
    """
    _, arrays, zones = left_by_washes.shape
    sectors_per_zone = clean_mw.shape[1] // zones
    parked_mw = np.zeros((HOURS, arrays))
    dust_mw = np.zeros((HOURS, arrays))
    removed = np.zeros(sectors_per_zone, np.float32)
    removed_before_wash = np.zeros(sectors_per_zone, np.float32)
    for array in range(arrays):
        for zone in range(zones):
            zone_sectors = slice(zone * sectors_per_zone, (zone + 1) * sectors_per_zone)
            left_by_year = 1.0
            removed[:] = 0
            for recording in (False, True):
                for day in range(DAYS):
                    share_left = left_by_washes[day, array, zone]
                    if share_left < 1:
                        removed_before_wash[:] = removed
                        removed += np.float32(1 - share_left) * (at_washes[day, zone_sectors] - removed)
                    end_row = day_starts[day + 1] if recording else day_starts[day]
                    for row in range(day_starts[day], end_row):
                        hour = hours[row]
                        parked = np.float32(0)
                        lost = np.float32(0)
                        weights = per_dust_mw[row, zone_sectors]
                        gathered = unwashed[row, zone_sectors]
                        if washed_by_day[day, array, zone]:
                            for index in range(sectors_per_zone):
                                sector = zone * sectors_per_zone + index
                                share_tracking = np.float32(uptime[hour % 24, sector])
                                crew_has_passed = wash_hour[sector] <= hour % 24
                                removed_so_far = removed[index] if crew_has_passed else removed_before_wash[index]
                                parked += clean_mw[row, sector] * (np.float32(1) - share_tracking)
                                lost += share_tracking * weights[index] * (gathered[index] - removed_so_far)
                        else:
                            for index in range(sectors_per_zone):
                                lost += weights[index] * (gathered[index] - removed[index])
                        parked_mw[hour, array] += parked
                        dust_mw[hour, array] += min(max(lost, 0), zone_clean_mw[row, zone] - parked)
                    if left_by_rain[day] < 1:
                        removed *= np.float32(left_by_rain[day])
                    left_by_year *= share_left * left_by_rain[day]
                # The dust of 1 January that makes the year repeat. A zone never cleaned gets a year's worth.
                cleared_by_year = 1 - left_by_year if left_by_year < 1 else 1.0
                removed[:] = (removed - at_end[zone_sectors]) / cleared_by_year
    return parked_mw, dust_mw
