"""The dust that each sector would gather if nobody washed it."""

import numpy as np

from dustplan.core.cleaning.tracked import TrackedField
from dustplan.core.compiled import kernel
from dustplan.core.types import BoolArray, FloatArray, IntArray
from dustplan.core.year import DAYS


def build_up(
    field: TrackedField, staying: FloatArray, settling: FloatArray, kept: FloatArray, wash_hour: IntArray
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Covered area from a clean 1 January on, for one year's hourly rate and the share that rain leaves each day.

    Returns it per sector at the middle of each tracking hour, at each day's `wash_hour`, and at the year's end.
    """
    return _build_up(
        field.tracking, field.facing_up, field.stowed_facing_up, field.share_staying, staying, settling, kept, wash_hour
    )


@kernel
def _build_up(
    tracking: BoolArray,
    facing_up: FloatArray,
    stowed_facing_up: float,
    share_staying: FloatArray,
    staying: FloatArray,
    settling: FloatArray,
    kept: FloatArray,
    wash_hour: IntArray,
) -> tuple[FloatArray, FloatArray, FloatArray]:
    sectors = facing_up.shape[1]
    at_hours = np.empty(facing_up.shape, dtype=np.float32)
    at_washes = np.empty((DAYS, sectors), dtype=np.float32)
    covered = np.zeros(sectors)
    first_wash_hour, last_wash_hour = wash_hour.min(), wash_hour.max()
    row = 0
    for day in range(DAYS):
        for hour in range(24):
            if first_wash_hour <= hour <= last_wash_hour:
                for sector in range(sectors):
                    if wash_hour[sector] == hour:
                        at_washes[day, sector] = covered[sector]
            fine, coarse = staying[24 * day + hour], settling[24 * day + hour]
            if tracking[24 * day + hour]:
                for sector in range(sectors):
                    gain = (fine + coarse * share_staying[day, sector]) * facing_up[row, sector]
                    at_hours[row, sector] = covered[sector] + gain / 2
                    covered[sector] += gain
                row += 1
            else:
                for sector in range(sectors):
                    covered[sector] += (fine + coarse * share_staying[day, sector]) * stowed_facing_up
        for sector in range(sectors):
            covered[sector] *= kept[day]
    return at_hours, at_washes, covered
