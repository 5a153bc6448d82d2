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
    """Hours of the year × arrays, in MW: what a clean field would absorb, and what parking and dust take of it."""

    clean_mw: FloatArray
    parked_mw: FloatArray
    dust_mw: FloatArray

    @property
    def absorbed_mw(self) -> FloatArray:
        return self.clean_mw - self.parked_mw - self.dust_mw


class WashedYear:
    """One weather year, ready for any number of calendars. The year ends as dirty as it began."""

    def __init__(self, field: TrackedField, shift: DayShift | None, year: Forcing, efficiency: float) -> None:
        self.field, self.shift, self.efficiency, self.kept = field, shift, efficiency, field.kept_by(year)
        self.unwashed, self.at_washes, self.at_end = build_up(field, year, shift)
        self.clean_mw = field.absorbed_m2 * (year.dni_w_m2[field.hours, None] * 1e-6).astype(np.float32)
        self.per_dust_mw = self.clean_mw * field.geometry

    def sunlight(self, washes: IntArray) -> Sunlight:
        """`washes` is all zones × days: how often each is washed."""
        field, sectors = self.field, self.clean_mw.shape[1]
        counts = np.ascontiguousarray(washes.T).reshape(DAYS, -1, field.zones)
        left = (1 - self.efficiency) ** counts.astype(float)
        shift = self.shift or DayShift(np.zeros(sectors, dtype=int), np.ones((24, sectors)))
        dust = self.unwashed, self.at_washes, self.at_end, self.kept
        power = self.clean_mw, self.per_dust_mw, self.clean_mw.reshape(-1, field.zones, sectors // field.zones).sum(2)
        by_day = (counts > 0) & (self.shift is not None)
        parked_mw, dust_mw = _run(
            field.hours, field.day_starts, *dust, *power, left, by_day, shift.wash_hour, shift.uptime
        )
        clean_mw = np.zeros((HOURS, 1))
        clean_mw[field.hours, 0] = power[2].sum(axis=1, dtype=float)
        return Sunlight(np.broadcast_to(clean_mw, dust_mw.shape), parked_mw, dust_mw)


@kernel
def _run(
    hours: IntArray,
    day_starts: IntArray,
    unwashed: FloatArray,
    at_washes: FloatArray,
    at_end: FloatArray,
    kept: FloatArray,
    clean: FloatArray,
    per_dust: FloatArray,
    zone_clean: FloatArray,
    left: FloatArray,
    by_day: BoolArray,
    wash_hour: IntArray,
    uptime: FloatArray,
) -> tuple[FloatArray, FloatArray]:
    """A sector's dust is what it would gather unwashed, less what has been `removed`."""
    _, arrays, zones = left.shape
    size = clean.shape[1] // zones
    parked_mw, dust_mw = np.zeros((HOURS, arrays)), np.zeros((HOURS, arrays))
    removed, before = np.zeros(size, np.float32), np.zeros(size, np.float32)
    for array in range(arrays):
        for zone in range(zones):
            own = slice(zone * size, (zone + 1) * size)
            survives = 1.0
            removed[:] = 0
            for recording in (False, True):
                for day in range(DAYS):
                    share = left[day, array, zone]
                    if share < 1:
                        before[:] = removed
                        removed += np.float32(1 - share) * (at_washes[day, own] - removed)
                    for row in range(day_starts[day], day_starts[day + 1] if recording else 0):
                        hour, parked, lost = hours[row], np.float32(0), np.float32(0)
                        weights, gathered = per_dust[row, own], unwashed[row, own]
                        if by_day[day, array, zone]:
                            for at in range(size):
                                sector = zone * size + at
                                up = np.float32(uptime[hour % 24, sector])
                                gone = removed[at] if wash_hour[sector] <= hour % 24 else before[at]
                                parked += clean[row, sector] * (np.float32(1) - up)
                                lost += up * weights[at] * (gathered[at] - gone)
                        else:
                            for at in range(size):
                                lost += weights[at] * (gathered[at] - removed[at])
                        parked_mw[hour, array] += parked
                        dust_mw[hour, array] += min(max(lost, 0), zone_clean[row, zone] - parked)
                    if kept[day] < 1:
                        removed *= np.float32(kept[day])
                    survives *= share * kept[day]
                # The dust of 1 January that makes the year repeat. A zone never cleaned gets a year's worth.
                removed[:] = (removed - at_end[own]) / (1 - survives if survives < 1 else 1.0)
    return parked_mw, dust_mw
