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


def loss_by_age(field: TrackedField, year: Forcing, wash_hour: int) -> FloatArray:
    """Split an unwashed field's loss by the age of its dust, in a weather year that follows itself.

    Parameters
    ----------
    field
        One array.
    year
        One weather year.
    wash_hour
        The hour of an open day, 0 to 23, at whose start that day's washing counts.

    Returns
    -------
    FloatArray
        Tracking hours × ages, in m²: the power that is lost per unit of DNI, after the rain that has fallen on that
        dust. The ages run from 0 to the number of open days, and so cover the last year.
    """
    open_days = np.flatnonzero(year.is_open) if year.is_open.any() else np.zeros(1, dtype=int)
    wash_hours = 24 * open_days + wash_hour
    left_by_rain = np.ascontiguousarray(field.left_by_rain_in(year), dtype=np.float32)
    layers, fresh_loss_m2 = _gather(
        wash_hours,
        field.row_of_hour,
        field.lost_m2,
        field.facing_up,
        np.float32(field.stowed_facing_up),
        field.share_staying,
        year.staying,
        year.settling,
        year.flat,
        left_by_rain,
    )
    return _sort_by_age(field.lost_m2 @ layers.T, fresh_loss_m2, wash_hours, field.row_of_hour, left_by_rain)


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
    """Weigh the ages of `loss_by_age`, so that their sum is the loss that is expected under each rota.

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
    for years_ago in range(1, MOST_YEARS_OF_DUST):
        rain = left_by_rain**years_ago
        matters = rain * share_left(years_ago * passes_a_year, efficiency) > _NEGLIGIBLE_SHARE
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
            facing = np.float32(1) if flat[hour] else stowed_facing_up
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
    wash_hours: IntArray,
    row_of_hour: IntArray,
    left_by_rain: FloatArray,
) -> FloatArray:
    """Put each hour's loss by layer in order of age, less what rain has taken since each layer was complete."""
    count = len(wash_hours)
    by_age = np.empty((len(by_layer), count + 1), np.float32)
    left = np.ones(count, np.float32)
    for recording in (False, True):  # the first round finds what last year's rain has left
        layer = count - 1
        for step in range(HOURS):
            hour = (wash_hours[0] + step) % HOURS
            if hour == wash_hours[(layer + 1) % count]:
                left[layer] = 1
                layer = (layer + 1) % count
            row = row_of_hour[hour]
            if recording and row >= 0:
                by_age[row, 0] = fresh_loss_m2[row]
                _copy_backwards(by_layer[row, :layer], left[:layer], by_age[row, 1 : layer + 1])
                _copy_backwards(by_layer[row, layer:], left[layer:], by_age[row, layer + 1 :])
            if hour % 24 == 23 and left_by_rain[hour // 24] < 1:
                for older in range(count):
                    left[older] *= left_by_rain[hour // 24]
    return by_age


@inlined
def _copy_backwards(values: FloatArray, factors: FloatArray, target: FloatArray) -> None:
    last = np.uint64(len(values) - 1)
    for place in range(len(values)):
        source = last - np.uint64(place)  # unsigned, which spares the compiler a check for negative indices
        target[place] = values[source] * factors[source]
