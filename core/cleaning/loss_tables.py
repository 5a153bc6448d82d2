"""The matrix form: what a zone would lose in each hour, for every day on which it might last have been washed.

Loss is linear in covered area. With S the dust that a sector gathers unwashed and W the power that it loses
per unit of dust, a zone made spotless on day d loses Σ W[k] S[k] − Σ W[k] S[d] in hour k. The second sum, for
all d and k, is one matrix product. Rain since d multiplies it by a number.
"""

from typing import NamedTuple

import numpy as np

from dustplan.core.cleaning.build_up import build_up
from dustplan.core.cleaning.day_shift import DayShift
from dustplan.core.cleaning.forcing import Forcing
from dustplan.core.cleaning.tracked import TrackedField
from dustplan.core.types import FloatArray, IntArray
from dustplan.core.year import DAYS

PADDING = 32  # spare columns, so that the kernel can always work in whole vectors


class LossTables(NamedTuple):
    """For a run of days from `first_day`, in MW. The last axis is their tracking hours.

    The first axis of `unwashed` and `removed` is the part of the zone: all of it and, for day cleaning, the
    parts that the crew has and has not yet reached. Row r of `removed` is for a wash on day `first_day` − 365 + r.
    Its last row is the dust that is more than a year old.
    """

    first_day: int
    day_starts: IntArray  # each day's first hour, and the count of them all
    clean: FloatArray  # zones × hours
    parked: FloatArray  # zones × hours, on a day when the zone is washed
    unwashed: FloatArray  # parts × zones × hours
    removed: FloatArray  # parts × zones × rows × hours


class DustyYear:
    """One weather year, run twice over, so that January knows of the washes of December."""

    def __init__(self, field: TrackedField, shift: DayShift | None, year: Forcing) -> None:
        self._field, self._shift, kept = field, shift, field.left_by_rain_in(year)
        self.dni_mw_m2 = (year.dni_w_m2[field.hours] * 1e-6).astype(np.float32)
        self._first_run, at_washes, at_end = build_up(field, year, shift)
        self._at_end = at_end.astype(np.float32)
        self._left_by_day = np.concatenate([[1], np.cumprod(kept[:-1])]).astype(np.float32)
        self._at_washes = np.vstack([at_washes, at_washes + self._left_by_day[:, None] * self._at_end])
        self._rains_before = np.concatenate([[0], np.cumsum(np.tile(kept < 1, 2))])
        self._left_by_one_rain = np.float32(kept.min())
        self.left_by_year = float(np.prod(kept))

    def _by_zone(self, by_sector: FloatArray) -> FloatArray:
        """From rows × sectors to zones × rows × the zone's sectors."""
        return by_sector.reshape(len(by_sector), self._field.zones, -1).transpose(1, 0, 2)

    def _zone_sums(self, a: FloatArray, b: FloatArray) -> FloatArray:
        return np.asarray(np.vecdot(self._by_zone(a), self._by_zone(b)))

    def tables(self, first_day: int, end_day: int) -> LossTables:
        """The tables for the days from `first_day` up to `end_day`, which must have a tracking hour."""
        field, shift = self._field, self._shift
        span = slice(field.day_starts[first_day], field.day_starts[end_day])
        day, hour = np.divmod(field.hours[span], 24)
        clean = field.absorbed_m2[span] * self.dni_mw_m2[span, None]
        parts = [clean * field.geometry[span]]
        count, rows = len(day), np.arange(first_day, end_day + DAYS)
        clean_sums, parked = np.zeros((2, field.zones, count), dtype=np.float32)
        clean_sums[:] = self._zone_sums(clean, np.ones_like(clean[:1]))
        if shift:
            uptime, reached = shift.uptime[hour].astype(np.float32), shift.wash_hour <= hour[:, None]
            parked[:] = self._zone_sums(clean, 1 - uptime)
            parts += [parts[0] * uptime * reached, parts[0] * uptime * ~reached]
        unwashed = np.zeros((len(parts), field.zones, count + PADDING), dtype=np.float32)
        removed = np.empty((len(parts), field.zones, len(rows) + 1, count + PADDING), dtype=np.float32)
        removed[..., count:] = 0
        for part, per_dust in enumerate(parts):
            first_run = self._zone_sums(per_dust, self._first_run[span])
            carried_over = self._left_by_day[day] * self._zone_sums(per_dust, self._at_end[None])
            unwashed[part, :, :count] = first_run + carried_over
            removed[part, :, -1, :count] = self.left_by_year * first_run
            washes = self._by_zone(self._at_washes[first_day : end_day + DAYS])
            np.matmul(washes, self._by_zone(per_dust).transpose(0, 2, 1), out=removed[part, :, :-1, :count])
        if self._rains_before[-1]:
            rains = np.maximum(self._rains_before[day + DAYS] - self._rains_before[rows, None], 0)
            removed[:, :, :-1, :count] *= (self._left_by_one_rain ** np.arange(rains.max() + 1, dtype=np.float32))[
                rains
            ]
        return LossTables(
            first_day, field.day_starts[first_day : end_day + 1] - span.start, clean_sums, parked, unwashed, removed
        )
