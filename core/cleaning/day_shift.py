"""A shift in daylight: when the crew reaches each sector, and how long it is parked (Anderson et al. 2023, 3.3.4)."""

from dataclasses import dataclass

import numpy as np

from dustplan.core.field.zones import Sectors
from dustplan.core.types import FloatArray, IntArray

SHIFT_START_H = 8
PARKED_PASSES = 2  # its own corridor's, and the next one's, to give the truck room


@dataclass(frozen=True)
class DayShift:
    """Per sector: the hour at whose start its wash counts, and (hours of the day × sectors) its uptime."""

    wash_hour: IntArray
    uptime: FloatArray


def day_shift(positions_m: FloatArray, sectors: Sectors, zone_wash_h: float, corridors: int) -> DayShift:
    """Each zone is washed from west to east, in corridors that run north and south."""
    reached_h = np.empty(len(positions_m))
    corridor_h = zone_wash_h / corridors
    start_h = min(SHIFT_START_H, 24 - zone_wash_h)
    for zone in range(sectors.zones):
        members = np.flatnonzero(sectors.zone_of_heliostat == zone)
        corridor = np.arange(len(members)) * corridors // len(members)
        reached_h[members[np.argsort(positions_m[members, 0], kind="stable")]] = start_h + corridor * corridor_h
    hours = np.arange(24)[:, None]
    parked = np.minimum(reached_h + PARKED_PASSES * corridor_h, hours + 1) - np.maximum(reached_h, hours)
    washed_h = sectors.mean(reached_h[None] + corridor_h / 2)[0]
    return DayShift(np.minimum(washed_h.round().astype(int), 23), 1 - sectors.mean(np.maximum(parked, 0)))
