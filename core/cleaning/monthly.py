"""How fast each sector soils, month by month."""

import numpy as np
import scipy

from dustplan.core.cleaning.forcing import Forcing
from dustplan.core.cleaning.tracked import TrackedField
from dustplan.core.types import FloatArray, IntArray
from dustplan.core.year import DAYS, MONTH_DAYS, MONTH_OF_DAY


def sum_by_month(months: IntArray, weights: FloatArray, values: FloatArray) -> FloatArray:
    """Weighted sums of the rows of `values`, month by month."""
    return np.asarray(((months == np.arange(12)[:, None]) * weights).astype(values.dtype) @ values, dtype=float)


def covered_by_month(field: TrackedField, forcing: Forcing) -> FloatArray:
    """Months × sectors, in pp a day. The rate is linear in the weather, so the mean year stands for all."""
    rows = np.arange(len(field.hours))
    gained = []
    for part in (forcing.staying, forcing.settling):
        rate, flat = (part * ~forcing.flat).mean(axis=0), (part * forcing.flat).mean(axis=0)
        stowed = (rate * ~field.tracking * field.stowed_facing_up + flat).reshape(DAYS, 24).sum(axis=1)
        by_day = scipy.sparse.csr_array(
            (rate[field.hours].astype(np.float32), (field.hours // 24, rows)), (DAYS, len(rows))
        )
        gained.append(by_day @ field.facing_up + stowed[:, None])
    return sum_by_month(MONTH_OF_DAY, 100 / MONTH_DAYS[MONTH_OF_DAY], gained[0] + gained[1] * field.share_staying)
