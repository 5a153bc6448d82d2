"""Every plan's loss from the loss tables: a few look-ups per zone and hour, whatever the number of sectors.

A wash leaves the share 1 − η of the dust. So a zone loses what it would if made spotless at its last wash,
with weight η; at the wash before, with weight η (1 − η); and so on. Dust older than a year repeats this
year's, which closes the series.
"""

from typing import NamedTuple

import numpy as np

from dustplan.core.cleaning.loss_tables import PADDING, LossTables
from dustplan.core.cleaning.schedule import Rota
from dustplan.core.compiled import inlined, kernel
from dustplan.core.soiling.loss import LEAST_VALID_CLEANLINESS
from dustplan.core.types import FloatArray, IntArray
from dustplan.core.year import DAYS

SERIES_TOLERANCE = 1e-5  # the share of the loss that the dropped terms may hold
_TERMS_AT_ONCE = 3
_VALID_LOSS = np.float32(1 - LEAST_VALID_CLEANLINESS)


class Calendars(NamedTuple):
    """All plans' wash days, packed for the kernel."""

    washes: IntArray  # plans
    offsets: IntArray  # plans: where its zones × washes start in `days`
    days: IntArray
    copies: IntArray  # plans × arrays: how many arrays this one stands for; 0 if an earlier one stands for it
    terms: IntArray  # plans
    weights: FloatArray  # plans × terms


def pack_calendars(rota: Rota, crews: IntArray, washes: IntArray, arrays: int, efficiency: float) -> Calendars:
    """The plans' calendars, and the weights of their last few washes."""
    days, copies = [], np.ones((len(crews), arrays), dtype=np.int64)
    for plan, (crew_count, wash_count) in enumerate(zip(crews.tolist(), washes.tolist(), strict=True)):
        by_array = rota.wash_days(crew_count, wash_count).astype(np.int16).reshape(arrays, -1)
        if arrays > 1:
            is_first = np.append(True, (by_array[1:] != by_array[:-1]).any(axis=1))
            copies[plan] = np.bincount(np.maximum.accumulate(is_first * np.arange(arrays)), minlength=arrays)
        days.append(by_array.ravel())
    enough = 1 if efficiency == 1 else int(np.ceil(np.log(SERIES_TOLERANCE) / np.log(1 - efficiency)))
    terms = np.minimum(washes + 1, max(enough, 1))
    term = np.arange(terms.max() + _TERMS_AT_ONCE)
    # The last term takes all that is left, so the weights sum to 1.
    weights = (1 - efficiency) ** term * np.where(term < terms[:, None] - 1, efficiency, term == terms[:, None] - 1)
    offsets = rota.zones * (np.cumsum(washes) - washes)
    return Calendars(washes, offsets, np.concatenate(days), copies, terms, weights.astype(np.float32))


@inlined
def _recent_washes(
    rows: IntArray, days: IntArray, start: int, washes: int, first_day: int, end_day: int, history: int
) -> int:
    """List one zone's washes as table rows, and return how many there are.

    Entry `history` is the last wash up to `first_day`. Older ones stand before it, later ones after it, and
    `end_day` closes the list.
    """
    wash, high = 0, washes
    while wash < high:
        middle = (wash + high) >> 1
        wash, high = (middle + 1, high) if days[start + middle] <= first_day else (wash, middle)
    wash, year = wash - 1 - history, 0
    while wash < 0:
        wash, year = wash + washes, year - 1
    count = 0
    while True:
        day = min(days[start + wash] + DAYS * year, end_day)
        rows[count], count = day - first_day + DAYS, count + 1
        if day == end_day:
            return count
        wash, year = (wash + 1, year) if wash + 1 < washes else (0, year + 1)


@kernel
def look_up(
    calendars: Calendars,
    tables: LossTables,
    scales: FloatArray,
    heat: FloatArray,
    spare: FloatArray,
) -> tuple[FloatArray, FloatArray, IntArray]:
    """For the tables' days, with each plan's soiling multiplied by its entry in `scales`:

    hours × plans: how far the heat of all receivers falls below a clean field's, in MW;
    days × plans: the sunlight that dust costs before any limit, in MWh;
    plans: the count of zone-hours beyond the loss law's range. A zone's cleanliness stops at 0.

    `heat` is a clean array's output in each hour, and `spare` the power that it has to defocus anyway.
    It is one long function because passing arrays to a helper costs more here than the arithmetic does.
    """
    all_washes, offsets, all_days, all_copies, all_terms, weights = calendars
    first_day, day_starts, clean, parked, unwashed, removed = tables
    (zones, hours), plans, day_count = clean.shape, len(all_washes), len(day_starts) - 1
    year_row, by_day = removed.shape[2] - 1, len(removed) > 1
    shortfall_mw, lost_mwh = np.zeros((hours, plans), np.float32), np.zeros((day_count, plans), np.float32)
    too_dirty = np.zeros(plans, np.int64)
    zero = np.float32(0)
    scratch = np.zeros((5, hours + PADDING), np.float32)
    loss, idle, gone, short, lost = scratch[0], scratch[1], scratch[2], scratch[3], scratch[4]
    rows = np.zeros(weights.shape[1] + all_washes.max() + 3, np.int64)
    for plan in range(plans):
        washes, terms, scale = all_washes[plan], all_terms[plan], np.float32(scales[plan])
        history = terms + _TERMS_AT_ONCE - 1
        for array in range(all_copies.shape[1]):
            copies = np.float32(all_copies[plan, array])
            if copies == 0:
                continue
            for zone in range(zones):
                start = offsets[plan] + (array * zones + zone) * washes
                count = _recent_washes(rows, all_days, start, washes, first_day, first_day + day_count, history)
                for wash in range(history, count - 1):
                    first, end = day_starts[max(rows[wash] - DAYS, 0)], day_starts[rows[wash + 1] - DAYS]
                    # Whole vectors, running on into hours that the next stretch overwrites. Unsigned indices
                    # spare the compiler the check for negative ones.
                    steps, here = np.uint64(-((first - end) // PADDING) * PADDING), np.uint64(first)
                    for back in range(0, terms, _TERMS_AT_ONCE):
                        a = np.uint64(rows[wash - back] if back < washes else year_row)
                        b = np.uint64(rows[wash - back - 1] if back + 1 < washes else year_row)
                        c = np.uint64(rows[wash - back - 2] if back + 2 < washes else year_row)
                        wa, wb, wc = weights[plan, back], weights[plan, back + 1], weights[plan, back + 2]
                        for step in range(steps):
                            k = here + np.uint64(step)
                            taken = (
                                wa * removed[0, zone, a, k] + wb * removed[0, zone, b, k] + wc * removed[0, zone, c, k]
                            )
                            loss[k] = (loss[k] if back else unwashed[0, zone, k]) - taken
                    if by_day and rows[wash] >= DAYS:
                        # On the day itself, the part not yet reached is one wash behind.
                        for hour in range(first, day_starts[rows[wash] - DAYS + 1]):
                            loss[hour], idle[hour] = (
                                unwashed[1, zone, hour] + unwashed[2, zone, hour],
                                parked[zone, hour],
                            )
                            for back in range(terms):
                                reached = removed[1, zone, rows[wash - back] if back < washes else year_row, hour]
                                waiting = removed[2, zone, rows[wash - back - 1] if back < washes else year_row, hour]
                                loss[hour] -= weights[plan, back] * (reached + waiting)
                dirty = np.int32(0)
                for hour in range(hours):
                    dust = min(max(scale * loss[hour], zero), clean[zone, hour] - idle[hour])
                    dirty = np.int32(dirty + np.int32(dust > _VALID_LOSS * clean[zone, hour]))
                    lost[hour] += copies * dust
                    gone[hour] += dust + idle[hour]
                    idle[hour] = 0
                too_dirty[plan] += dirty
            for hour in range(hours):
                # The receiver's limits, written as a difference so that single precision keeps its digits.
                short[hour] += copies * min(max(gone[hour] - spare[hour], zero), heat[hour])
                gone[hour] = 0
        for hour in range(hours):
            shortfall_mw[hour, plan], short[hour] = short[hour], 0
        for day in range(day_count):
            for hour in range(day_starts[day], day_starts[day + 1]):
                lost_mwh[day, plan] += lost[hour]
                lost[hour] = 0
    return shortfall_mw, lost_mwh, too_dirty
