"""What a field would lose in each hour if nobody washed it, split by the age of the dust that causes the loss.

Age is counted in open days, on which crews can wash: the dust of age m has seen m days of washing. Loss is linear in
covered area, so the loss under any rota is a weighted sum over the ages, and one table serves every plan.
"""

import numpy as np

from dustplan.core.cleaning.forcing import Forcing
from dustplan.core.cleaning.tracked import TrackedField
from dustplan.core.compiled import inlined, kernel
from dustplan.core.types import BoolArray, FloatArray, IntArray
from dustplan.core.year import HOURS

MOST_YEARS_OF_DUST = 15
"""Dust that nothing removes piles up for this long: the mean age of a plant that lasts 30 years."""
_NEGLIGIBLE_SHARE = 1e-6
_HOURS_AT_ONCE = 256  # so that their table stays in the processor's cache


class DustAges:
    """An unwashed field's loss by the age of its dust, in a weather year that follows itself.

    The dust lies in layers, one from each open day's washing to the next.

    Parameters
    ----------
    field
        One array.
    year
        One weather year. Each of its cleaning rains leaves the same share of the dust.
    wash_hour
        The hour of an open day, 0 to 23, at whose start that day's washing counts.
    """

    def __init__(self, field: TrackedField, year: Forcing, wash_hour: int) -> None:
        open_days = np.flatnonzero(year.is_open) if year.is_open.any() else np.zeros(1, dtype=int)
        wash_hours = 24 * open_days + wash_hour
        left_by_rain = field.left_by_rain_in(year).astype(np.float32)
        self._lost_m2 = field.lost_m2
        self._layers, self._fresh_loss_m2 = _gather(
            wash_hours,
            field.row_of_hour,
            field.lost_m2,
            field.facing_up,
            np.float32(field.stowed_facing_up),
            np.float32(field.windy_facing_up),
            field.share_staying,
            year.staying,
            year.settling,
            year.flat,
            left_by_rain,
        )
        self._washes_so_far = np.searchsorted(wash_hours, field.hours, side="right")
        rains_before_day = np.concatenate([[0], np.cumsum(left_by_rain < 1)])
        self._rains_so_far = rains_before_day[field.hours // 24]
        # The rains up to each open day of last year and of this one, counted from this year's start.
        self._rains_by_wash = np.concatenate(
            [rains_before_day[open_days] - rains_before_day[-1], rains_before_day[open_days]]
        )
        self._left_by_rains = left_by_rain.min() ** np.arange(2 * rains_before_day[-1] + 1, dtype=np.float32)

    def loss_m2(self, rows: IntArray) -> FloatArray:
        """Split the loss by age in some tracking hours, given by their places among those, in order.

        Returns
        -------
        FloatArray
            Those hours × ages: the power that is lost per unit of DNI, after the rain that has fallen on that dust.
            The ages run from 0 to the number of open days, and so cover the last year.
        """
        return _sort_by_age(
            self._lost_m2[rows] @ self._layers.T,
            self._fresh_loss_m2[rows],
            self._washes_so_far[rows],
            self._rains_so_far[rows],
            self._rains_by_wash,
            self._left_by_rains,
        )

    def weighted_loss_m2(self, rows: IntArray, weights: FloatArray) -> FloatArray:
        """Sum `loss_m2` over the ages with `age_weights`, to give those hours × rotas."""
        batches = np.array_split(rows, len(rows) // _HOURS_AT_ONCE + 1)
        return np.vstack([self.loss_m2(batch) @ weights for batch in batches])


def share_left(passes: FloatArray, efficiency: float) -> FloatArray:
    """Find the share of the field's dust that is left once the crews have done so many passes since it fell.

    Each whole pass leaves 1 − `efficiency` of it, and a part of a pass washes that part of the field. This is the mean
    over every point at which the crews could have stood when the dust fell.

    Examples
    --------
    >>> share_left(np.array([0, 0.5, 1, 2]), efficiency=0.9).round(3).tolist()
    [1.0, 0.55, 0.1, 0.01]
    """
    whole_passes = np.floor(passes)
    return np.asarray((1 - efficiency) ** whole_passes * (1 - efficiency * (passes - whole_passes)))


def age_weights(
    open_days: int, pace: FloatArray, efficiency: float, left_by_rain: float, days_ahead: float = 0
) -> FloatArray:
    """Weigh the ages of `DustAges`, so that their sum is the loss that is expected under each rota.

    Parameters
    ----------
    open_days
        How many there are in the year.
    pace
        For each rota, the passes that are done on an open day.
    efficiency
        The share of a mirror's dust that a wash removes.
    left_by_rain
        The share of the dust that a whole year's rain leaves.
    days_ahead
        A part of a day's washing to add to every age, for an hour in which crews are at work.

    Returns
    -------
    FloatArray
        Ages × rotas. The year follows itself, so an age stands for the same days of all earlier years too.
    """
    ages = np.maximum(np.arange(max(open_days, 1) + 1) + days_ahead, 0)[:, None]
    passes_a_year = open_days * pace
    passes = ages * (pace if open_days else 0 * pace)
    weights = share_left(passes, efficiency)
    is_washed = passes_a_year > 0
    weights[1:, ~is_washed] = sum(left_by_rain**years_ago for years_ago in range(MOST_YEARS_OF_DUST))
    for years_ago in range(1, MOST_YEARS_OF_DUST):
        rain = left_by_rain**years_ago
        matters = is_washed & (rain * share_left(years_ago * passes_a_year, efficiency) > _NEGLIGIBLE_SHARE)
        if not matters.any():
            break
        older = passes[1:, matters] + years_ago * passes_a_year[matters]
        weights[1:, matters] += rain * share_left(older, efficiency)
    return weights.astype(np.float32)


@kernel
def _gather(
    wash_hours: IntArray,
    row_of_hour: IntArray,
    lost_m2: FloatArray,
    facing_up: FloatArray,
    stowed_facing_up: np.float32,
    windy_facing_up: np.float32,
    share_staying: FloatArray,
    staying: FloatArray,
    settling: FloatArray,
    flat: BoolArray,
    left_by_rain: FloatArray,
) -> tuple[FloatArray, FloatArray]:
    """Go once round the year from its first wash hour, and gather the dust in layers.

    A layer is the covered area that each sector gains from one wash hour to the next. Returns the layers, and for each
    tracking hour what the layer that is still growing costs at the middle of the hour.
    """
    sectors = lost_m2.shape[1]
    layers = np.zeros((len(wash_hours), sectors), np.float32)
    fresh_loss_m2 = np.zeros(len(lost_m2), np.float32)
    layer = 0
    for step in range(HOURS):
        hour = (wash_hours[0] + step) % HOURS
        day = hour // 24
        if layer + 1 < len(wash_hours) and hour == wash_hours[layer + 1]:
            layer += 1
        fine = np.float32(staying[hour])
        coarse = np.float32(settling[hour])
        row = row_of_hour[hour]
        if row < 0 or flat[hour]:  # a field that is stowed collects no light, and so loses none
            facing = windy_facing_up if flat[hour] else stowed_facing_up
            for sector in range(sectors):
                layers[layer, sector] += (fine + coarse * share_staying[day, sector]) * facing
        else:
            loss = np.float32(0)
            for sector in range(sectors):
                gain = (fine + coarse * share_staying[day, sector]) * facing_up[row, sector]
                loss += lost_m2[row, sector] * (layers[layer, sector] + gain * np.float32(0.5))
                layers[layer, sector] += gain
            fresh_loss_m2[row] = loss
        if hour % 24 == 23 and left_by_rain[day] < 1:
            for sector in range(sectors):
                layers[layer, sector] *= left_by_rain[day]
    return layers, fresh_loss_m2


@kernel
def _sort_by_age(
    by_layer: FloatArray,
    fresh_loss_m2: FloatArray,
    washes_so_far: IntArray,
    rains_so_far: IntArray,
    rains_by_wash: IntArray,
    left_by_rains: FloatArray,
) -> FloatArray:
    """Put each hour's loss by layer in order of age, less what rain has taken since each layer was complete."""
    hours, count = by_layer.shape
    by_age = np.empty((hours, count + 1), np.float32)
    left = np.empty(count, np.float32)
    for row in range(hours):
        washes = washes_so_far[row]
        growing = (washes - 1) % count
        if row == 0 or washes != washes_so_far[row - 1] or rains_so_far[row] != rains_so_far[row - 1]:
            for wash in range(washes, washes + count):  # each completed the layer that the one before it began
                left[(wash - 1) % count] = left_by_rains[rains_so_far[row] - rains_by_wash[wash]]
        by_age[row, 0] = fresh_loss_m2[row]
        _copy_backwards(by_layer[row, :growing], left[:growing], by_age[row, 1 : growing + 1])
        _copy_backwards(by_layer[row, growing:], left[growing:], by_age[row, growing + 1 :])
    return by_age


@inlined
def _copy_backwards(values: FloatArray, factors: FloatArray, target: FloatArray) -> None:
    last = np.uint64(len(values) - 1)
    for place in range(len(values)):
        source = last - np.uint64(place)  # unsigned, which spares the compiler a check for negative indices
        target[place] = values[source] * factors[source]
