"""The dust that each sector would gather if nobody washed it."""

from typing import NamedTuple

import numpy as np

from dustplan.core.cleaning.forcing import Forcing
from dustplan.core.cleaning.tracked import TrackedField
from dustplan.core.compiled import kernel
from dustplan.core.types import BoolArray, FloatArray
from dustplan.core.year import DAYS


class BuildUp(NamedTuple):
    """The share of each sector's mirror that dust covers, from a clean 1 January on.

    Attributes
    ----------
    at_hours : array, shape (tracking hours, sectors)
        At the middle of each tracking hour.
    at_washes : array, shape (365, sectors)
        At each day's time of washing.
    at_end : array, shape (sectors,)
        At the year's end.
    """

    at_hours: FloatArray
    at_washes: FloatArray
    at_end: FloatArray


def build_up(field: TrackedField, year: Forcing, wash_hour: int) -> BuildUp:
    """Follow each sector's dust through a year with rain but no washes.

    Parameters
    ----------
    field : TrackedField
        One array through the year.
    year : Forcing
        One weather year.
    wash_hour : int
        The hour of the day, 0 to 23, at whose start washing counts.

    Returns
    -------
    BuildUp
    """
    at_hours, at_washes, at_end = _build_up(
        field.tracking,
        field.facing_up,
        field.stowed_facing_up,
        field.windy_facing_up,
        field.share_staying,
        year.staying,
        year.settling,
        year.flat,
        field.left_by_rain_in(year),
        wash_hour,
    )
    return BuildUp(at_hours, at_washes, at_end)


@kernel
def _build_up(
    tracking: BoolArray,
    facing_up: FloatArray,
    stowed_facing_up: float,
    windy_facing_up: float,
    share_staying: FloatArray,
    staying: FloatArray,
    settling: FloatArray,
    held_flat: BoolArray,
    left_by_rain: FloatArray,
    wash_hour: int,
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Add up the dust hour by hour. Fine dust stays where it lands, and some coarse dust rolls off."""
    sectors = facing_up.shape[1]
    at_hours = np.empty(facing_up.shape, dtype=np.float32)
    at_washes = np.empty((DAYS, sectors), dtype=np.float32)
    covered = np.zeros(sectors)
    row = 0  # counts the tracking hours
    for day in range(DAYS):
        for hour in range(24):
            if hour == wash_hour:
                for sector in range(sectors):
                    at_washes[day, sector] = covered[sector]
            hour_of_year = 24 * day + hour
            fine = staying[hour_of_year]
            coarse = settling[hour_of_year]
            is_flat = held_flat[hour_of_year]
            if tracking[hour_of_year]:
                for sector in range(sectors):
                    facing = windy_facing_up if is_flat else facing_up[row, sector]
                    gain = (fine + coarse * share_staying[day, sector]) * facing
                    at_hours[row, sector] = covered[sector] + gain / 2
                    covered[sector] += gain
                row += 1
            else:
                facing = windy_facing_up if is_flat else stowed_facing_up
                for sector in range(sectors):
                    covered[sector] += (fine + coarse * share_staying[day, sector]) * facing
        for sector in range(sectors):
            covered[sector] *= left_by_rain[day]
    return at_hours, at_washes, covered
