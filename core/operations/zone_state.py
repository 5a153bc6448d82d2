"""How dirty is each zone today? The log's washes and readings, carried forward by the soiling model."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd

from dustplan.core.operations.field_days import FieldDays
from dustplan.core.operations.log import LogResult
from dustplan.core.operations.visits import UNNAMED_MIRRORS, half_width_95
from dustplan.core.site.complete import PlanSite
from dustplan.core.soiling.loss import reading_factor
from dustplan.core.soiling.uncertainty import Uncertainty
from dustplan.core.types import FloatArray

_LOOK_BACK_DAYS = 730
_LEAST_READING_ERROR = 0.004  # of cleanliness, for a reading with few spots or none
_DROP_ERROR_FACTOR = 1.5  # a drop is the difference of two cleanlinesses, so it is less sure than one reading
_LEAST_CHECKS_TO_REFIT = 3

Source: TypeAlias = Literal["reading", "wash", "assumed"]


class Step(IntEnum):
    """What can happen to a zone, in the order taken for events that share a time."""

    READING_BEFORE = 0
    WASH = 1
    READING_AFTER = 2


@dataclass(frozen=True)
class ZoneEvent:
    """A wash or a reading of one zone."""

    time: pd.Timestamp
    step: Step
    zone: int  # from 0
    cleanliness: float | None = None  # None for a wash
    half_width: float = 0.0  # of the cleanliness's 95 % interval; NaN for a single spot


@dataclass(frozen=True)
class ReadingCheck:
    """A reading's drop in cleanliness since the zone was last known, beside the model's.

    Attributes
    ----------
    date : datetime.date
        The day of the reading.
    zone : int
        The zone, from 1.
    measured_pp, expected_pp : float
        The drop that was read, and the model's [pp].
    band_pp : tuple of float
        The 95 % band of the model's drop [pp].
    """

    date: dt.date
    zone: int
    measured_pp: float
    expected_pp: float
    band_pp: tuple[float, float]

    @property
    def drifted(self) -> bool:
        """Whether the reading lies outside the band."""
        low, high = self.band_pp
        return not low <= self.measured_pp <= high


@dataclass(frozen=True)
class Refit:
    """The `factor` by which the log would multiply the model's soiling rate, with its 95 % `interval`."""

    factor: float
    interval: tuple[float, float]


@dataclass(frozen=True)
class FollowedZones:
    """Every zone this morning, as far as the log knows it.

    Attributes
    ----------
    covered : numpy.ndarray
        The share of each zone's area that dust covers, shape (zones,). It is NaN for a zone that the log never names.
    sources : list of str
        What each zone's state rests on.
    last_known : list of datetime.date or None
        The day of each zone's last wash or reading.
    checks : list of ReadingCheck
        Each reading beside the model, in order of time.
    """

    covered: FloatArray
    sources: list[Source]
    last_known: list[dt.date | None]
    checks: list[ReadingCheck]


def _washes(log: LogResult, zones: int) -> list[ZoneEvent]:
    """List each zone's washes. A reading after a wash implies one, and a wash that names nothing is of every zone."""
    rows = log.entries[log.entries["event"] != "before"][["time", "zone", "mirror"]].drop_duplicates()
    washes = []
    for time, zone, mirror in rows.itertuples(index=False):
        if not zone and mirror in UNNAMED_MIRRORS:
            washes += [ZoneEvent(time, Step.WASH, index) for index in range(zones)]
        else:
            washes.append(ZoneEvent(time, Step.WASH, zone - 1))
    return list(dict.fromkeys(washes))  # several mirrors of a zone may note the same wash


def _readings(log: LogResult) -> list[ZoneEvent]:
    """List each zone's readings, as the mean of its mirrors."""
    means = log.visits.groupby(["time", "zone", "event"], as_index=False)[["cleanliness", "half_width"]].mean()
    readings = []
    for time, zone, event, cleanliness, half_width in means.itertuples(index=False):
        step = Step.READING_AFTER if event == "after" else Step.READING_BEFORE
        readings.append(ZoneEvent(time, step, zone - 1, cleanliness, half_width))
    return readings


def events_by_day(log: LogResult | None, zones: int, today: dt.date) -> dict[dt.date, list[ZoneEvent]]:
    """Sort the log's washes and readings of the last two years into days.

    Parameters
    ----------
    log
        The site's log, or None if it has none.
    zones
        The zones of the whole field. Rows with another zone, or of a mirror in no zone, are left out.
    today
        The last day to include.

    Returns
    -------
    dict of datetime.date to list of ZoneEvent
        Each day's events, in the order in which they happened.
    """
    if log is None:
        return {}
    events = _washes(log, zones) + _readings(log)
    events.sort(key=lambda event: (event.time, event.step, event.zone))
    by_day: dict[dt.date, list[ZoneEvent]] = {}
    for event in events:
        date = event.time.date()
        if 0 <= event.zone < zones and 0 <= (today - date).days <= _LOOK_BACK_DAYS:
            by_day.setdefault(date, []).append(event)
    return by_day


def _check(reading: ZoneEvent, measured_drop: float, expected_drop: float, uncertainty: Uncertainty) -> ReadingCheck:
    """Put a band round the expected drop, from the rate's uncertainty and the reading's own error."""
    reading_error = _DROP_ERROR_FACTOR * np.fmax(reading.half_width, _LEAST_READING_ERROR)
    low_factor, high_factor = uncertainty.range_95
    low = expected_drop - np.hypot(expected_drop * (low_factor - 1), reading_error)
    high = expected_drop + np.hypot(expected_drop * (high_factor - 1), reading_error)
    return ReadingCheck(
        date=reading.time.date(),
        zone=reading.zone + 1,
        measured_pp=100 * measured_drop,
        expected_pp=100 * expected_drop,
        band_pp=(100 * low, 100 * high),
    )


def follow_zones(
    site: PlanSite, days: FieldDays, events: Mapping[dt.date, Sequence[ZoneEvent]], today: dt.date
) -> FollowedZones:
    """Follow every zone from the log's first day to this morning.

    A wash takes away its share of the dust, a reading replaces the model's state, and each day adds its dust.

    Parameters
    ----------
    site
        Gives the mirrors' surface, and how well a wash and rain clean it.
    days
        Each day's soiling and rain.
    events
        As `events_by_day` gives them.
    today
        Its events count, and its dust does not yet.

    Returns
    -------
    FollowedZones
        Each zone's state, what that rests on, and the readings beside the model.
    """
    zones = days.rota.zones
    uncertainty = days.simulation.basis.soiling.uncertainty
    loss_per_covered = reading_factor(site.soiling.surface)

    covered: FloatArray = np.full(zones, np.nan)
    gathered: FloatArray = np.zeros(zones)  # the part of `covered` that has come since the zone was last known
    sources: list[Source] = ["assumed"] * zones
    last_known: list[dt.date | None] = [None] * zones
    checks = []

    first_day = min(events, default=today)
    for days_on in range((today - first_day).days + 1):
        date = first_day + dt.timedelta(days_on)
        for event in events.get(date, ()):
            zone = event.zone
            if event.cleanliness is None:
                covered[zone] = np.nan_to_num(covered[zone]) * (1 - site.crew.cleaning_efficiency)
                sources[zone] = "wash"
            else:
                if gathered[zone] > 0:
                    earlier_loss = loss_per_covered * (covered[zone] - gathered[zone])
                    measured_drop = 1 - event.cleanliness - earlier_loss
                    checks.append(_check(event, measured_drop, loss_per_covered * gathered[zone], uncertainty))
                covered[zone] = max(1 - event.cleanliness, 0) / loss_per_covered
                sources[zone] = "reading"
            gathered[zone] = 0
            last_known[zone] = date

        if date < today:
            gain = days.gain_on(date)
            left_by_rain = 1 - site.soiling.rain_removal if days.rained_on(date) else 1.0
            gathered = (gathered + gain) * left_by_rain * np.isfinite(covered)
            covered = (covered + gain) * left_by_rain
    return FollowedZones(covered, sources, last_known, checks)


def refit_rate(checks: Sequence[ReadingCheck]) -> Refit | None:
    """Find the factor on the soiling rate at which the model's drops sum to the measured ones.

    Parameters
    ----------
    checks
        The readings beside the model.

    Returns
    -------
    Refit or None
        None with fewer than three readings, or if they or the model show no soiling.
    """
    measured = np.array([check.measured_pp for check in checks])
    expected = np.array([check.expected_pp for check in checks])
    if len(checks) < _LEAST_CHECKS_TO_REFIT or measured.sum() <= 0 or expected.sum() <= 0:
        return None
    factor = float(measured.sum() / expected.sum())
    residual_sd = np.std(measured - factor * expected, ddof=1)
    half_width = float(half_width_95(residual_sd, len(checks)) / expected.mean())
    return Refit(factor, interval=(max(factor - half_width, 0), factor + half_width))
