"""The dust that each sector would gather if nobody washed it."""

import numpy as np

from dustplan.core.cleaning.day_shift import DayShift
from dustplan.core.cleaning.forcing import Forcing
from dustplan.core.cleaning.tracked import TrackedField
from dustplan.core.compiled import kernel
from dustplan.core.types import BoolArray, FloatArray, IntArray
from dustplan.core.year import DAYS


def build_up(field: TrackedField, year: Forcing, shift: DayShift | None) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Covered area from a clean 1 January on.

    Returns it per sector at the middle of each tracking hour, at each day's time of washing, and at the year's end.
    """
    wash_hour = shift.wash_hour if shift else np.zeros(field.absorbed_m2.shape[1], dtype=int)
    mirrors = field.tracking, field.facing_up, field.stowed_facing_up, field.share_staying
    return _build_up(
        *mirrors,
        year.staying,
        year.settling,
        year.flat,
        field.kept_by(year),
        wash_hour,
        wash_hour.min(),
        wash_hour.max(),
    )


@kernel
def _build_up(
    tracking: BoolArray,
    facing_up: FloatArray,
    stowed_facing_up: float,
    share_staying: FloatArray,
    staying: FloatArray,
    settling: FloatArray,
    flat: BoolArray,
    kept: FloatArray,
    wash_hour: IntArray,
    first_wash_hour: int,
    last_wash_hour: int,
) -> tuple[FloatArray, FloatArray, FloatArray]:
    sectors = facing_up.shape[1]
    at_hours = np.empty(facing_up.shape, dtype=np.float32)
    at_washes = np.empty((DAYS, sectors), dtype=np.float32)
    covered = np.zeros(sectors)
    row = 0
    for day in range(DAYS):
        for hour in range(24):
            if first_wash_hour <= hour <= last_wash_hour:
                for sector in range(sectors):
                    if wash_hour[sector] == hour:
                        at_washes[day, sector] = covered[sector]
            fine, coarse = staying[24 * day + hour], settling[24 * day + hour]
            is_flat = flat[24 * day + hour]
            if tracking[24 * day + hour]:
                for sector in range(sectors):
                    facing = 1.0 if is_flat else facing_up[row, sector]
                    gain = (fine + coarse * share_staying[day, sector]) * facing
                    at_hours[row, sector] = covered[sector] + gain / 2
                    covered[sector] += gain
                row += 1
            else:
                facing = 1.0 if is_flat else stowed_facing_up
                for sector in range(sectors):
                    covered[sector] += (fine + coarse * share_staying[day, sector]) * facing
        for sector in range(sectors):
            covered[sector] *= kept[day]
    return at_hours, at_washes, covered
