"""Each zone's day in two numbers, which is all that a policy decides on."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from dustplan.core.cleaning.hour_by_hour import WashedYear
from dustplan.core.types import FloatArray
from dustplan.core.year import DAYS

_CLIMATE_DAYS = 45


@dataclass(frozen=True)
class ZoneDays:
    """Days × one array's zones. `kept` is by day."""

    gain: FloatArray  # covered area gathered
    lost_mwh: FloatArray  # sunlight lost per unit of covered area
    kept: FloatArray  # the share of the dust that rain leaves at the day's end


def zone_days(year: WashedYear) -> ZoneDays:
    field, zones = year.field, year.field.zones
    weights = (field.absorbed_m2 * field.geometry).sum(axis=0).reshape(zones, -1) + 1e-12
    level = np.vstack([year.at_washes, year.at_end]).reshape(DAYS + 1, zones, -1)
    level = (level * weights).sum(axis=2) / weights.sum(axis=1)
    # Where rain took everything, what had gathered that day no longer matters.
    gain = np.maximum(level[1:] / np.maximum(year.kept, 1e-9)[:, None] - level[:-1], 0) * (year.kept > 0)[:, None]
    lost_mwh = np.zeros((DAYS, zones))
    np.add.at(lost_mwh, field.hours // 24, year.per_dust_mw.reshape(len(field.hours), zones, -1).sum(axis=2))
    return ZoneDays(gain, lost_mwh, year.kept)


def climate_of(years: Sequence[ZoneDays]) -> ZoneDays:
    """What is usual at each time of year."""

    def usual(values: list[FloatArray]) -> FloatArray:
        return np.asarray(
            scipy.ndimage.uniform_filter1d(np.mean(values, axis=0), _CLIMATE_DAYS, axis=0, mode="wrap").clip(0)
        )

    return ZoneDays(usual([own.gain for own in years]), usual([own.lost_mwh for own in years]), np.ones(DAYS))
