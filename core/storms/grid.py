"""The fleets and the storms for which the breakeven is shown."""

import math
from collections.abc import Sequence

from dustplan.core.site.storms import Storms

_ROUNDING = 1e-9  # rounding error must not add a step or drop one


def fleets_around(storms: Storms, vehicles: int) -> list[int]:
    """List the fleets of `[storms]`, or if it sets no range and they stop short of `vehicles`, as many around that."""
    if vehicles in storms.fleets or storms.model_fields_set & {"smallest_fleet", "largest_fleet"}:
        return storms.fleets
    columns = len(storms.fleets)
    step = vehicles // columns
    return [vehicles + step * (column - columns // 2) for column in range(columns)]


def reflectances_around(storms: Storms, after_storms: Sequence[float]) -> list[float]:
    """List the reflectances of `[storms]`, carried on to reach `after_storms` at each end that it does not set."""
    lowest = storms.lowest_reflectance
    step = storms.reflectance_step
    first = 0
    last = len(storms.reflectances) - 1
    if "lowest_reflectance" not in storms.model_fields_set:
        first = min(first, math.floor((min(after_storms) - lowest) / step + _ROUNDING))
    if "highest_reflectance" not in storms.model_fields_set:
        last = max(last, math.ceil((max(after_storms) - lowest) / step - _ROUNDING))
    reflectances = [round(lowest + row * step, 6) for row in range(first, last + 1)]
    return [abs(reflectance) for reflectance in reflectances if 0 <= reflectance <= 1]  # abs, as -0.0 would show
