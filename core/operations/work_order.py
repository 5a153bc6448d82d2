"""What do we wash this week? Each zone's state today, from the log and the model, and the work order from it."""

import datetime as dt
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from dustplan.core.cleaning.costs import cleaning_cost, water_m3
from dustplan.core.cleaning.plan import Plan
from dustplan.core.operations.example_log import example_log
from dustplan.core.operations.field_days import FieldDays, day_of_year
from dustplan.core.operations.log import LogResult, site_logs, summarise_logs
from dustplan.core.operations.visits import reach_95
from dustplan.core.policies.rules import Reactive
from dustplan.core.simulation.pricing import price_plans
from dustplan.core.site.complete import PlanSite
from dustplan.core.soiling.loss import reading_factor
from dustplan.core.types import FloatArray
from dustplan.core.year import DAYS

_LOOK_BACK_DAYS = 730
_LEAST_READING_ERROR = 0.004  # of cleanliness, for a reading with few spots or none


@dataclass(frozen=True)
class ZoneState:
    cleanliness: float  # as read at 15°
    source: Literal["reading", "wash", "assumed"]
    since: dt.date | None


@dataclass(frozen=True)
class Check:
    """A reading's drop since the zone was last known, beside the model's and its 95 % band."""

    date: dt.date
    zone: int
    measured_pp: float
    expected_pp: float
    band_pp: tuple[float, float]

    @property
    def drifted(self) -> bool:
        return not self.band_pp[0] <= self.measured_pp <= self.band_pp[1]


@dataclass(frozen=True)
class Refit:
    """What the log would multiply the model's rate by. The interval is at 95 %."""

    factor: float
    interval: tuple[float, float]


@dataclass(frozen=True)
class Job:
    date: dt.date
    crew: int
    zone: int
    cleanliness: float
    payback_days: float  # in which the energy won back pays for the fuel and the water


@dataclass(frozen=True)
class Week:
    """Zones count from 1. Every job washes `zone_area_m2` with `zone_water_m3`."""

    today: dt.date
    plan: Plan
    states: tuple[ZoneState, ...]
    checks: tuple[Check, ...]
    jobs: tuple[Job, ...]
    zone_area_m2: float
    zone_water_m3: float
    log: LogResult | None
    warnings: tuple[str, ...]

    @property
    def refit(self) -> Refit | None:
        """From three readings on."""
        measured, expected = np.array([(own.measured_pp, own.expected_pp) for own in self.checks]).reshape(-1, 2).T
        if len(measured) < 3 or measured.sum() <= 0 or expected.sum() <= 0:
            return None
        factor = float(measured.sum() / expected.sum())
        reach = float(reach_95(np.std(measured - factor * expected, ddof=1), len(measured)) / expected.mean())
        return Refit(factor, (max(factor - reach, 0), factor + reach))


def _events(log: LogResult | None, zones: int, today: dt.date) -> dict[dt.date, list[tuple[Any, ...]]]:
    """By day: (order within it, zone from 0, cleanliness or None for a wash, half its interval)."""
    if log is None:
        return {}
    washes = log.entries[log.entries["event"] != "before"].drop_duplicates(["time", "zone", "mirror"])
    listed: list[tuple[Any, ...]] = []
    for time, zone, mirror in washes[["time", "zone", "mirror"]].itertuples(index=False):
        whole = range(zones) if not zone and mirror in ("Mirror", "Zone") else [zone - 1]
        listed += [(time, 1, own, None, 0.0) for own in whole]
    visits = log.visits.groupby(["time", "zone", "event"], as_index=False)[["cleanliness", "reach"]].mean()
    listed += [
        (time, 2 * (event == "after"), zone - 1, value, reach)
        for time, zone, event, value, reach in visits.itertuples(index=False)
    ]
    days: dict[dt.date, list[tuple[Any, ...]]] = {}
    for time, *event in sorted(dict.fromkeys(listed), key=lambda own: own[:3]):
        if 0 <= event[1] < zones and 0 <= (today - time.date()).days <= _LOOK_BACK_DAYS:
            days.setdefault(time.date(), []).append(tuple(event))
    return days


def _follow(
    site: PlanSite, days: FieldDays, events: dict[dt.date, list[tuple[Any, ...]]], today: dt.date
) -> tuple[FloatArray, list[Any], list[Check]]:
    """Covered area this morning (NaN for a zone that the log never names), what each rests on, and the checks."""
    zones, factor = days.simulation.rota.zones, reading_factor(site.soiling.surface)
    covered, gathered, checks, doubt = (
        np.full(zones, np.nan),
        np.zeros(zones),
        [],
        days.simulation.basis.soiling.uncertainty,
    )
    known: list[Any] = [("assumed", None)] * zones
    first = min(events, default=today)
    for date in (first + dt.timedelta(later) for later in range((today - first).days + 1)):
        for _, zone, value, reach in events.get(date, ()):
            if value is not None and gathered[zone] > 0:
                expected, error = factor * gathered[zone], 1.5 * np.fmax(reach, _LEAST_READING_ERROR)
                low, high = (
                    expected + side * np.hypot(expected * (end - 1), error)
                    for side, end in zip((-1, 1), doubt.range_95, strict=True)
                )
                measured = 1 - value - factor * (covered[zone] - gathered[zone])
                checks.append(Check(date, zone + 1, 100 * measured, 100 * expected, (100 * low, 100 * high)))
            left = np.nan_to_num(covered[zone]) * (1 - site.crew.cleaning_efficiency)
            covered[zone], gathered[zone] = left if value is None else max(1 - value, 0) / factor, 0
            known[zone] = "wash" if value is None else "reading", date
        if date < today:
            gain, rained = days.on(date)
            kept = 1 - site.soiling.rain_removal * rained
            covered, gathered = (covered + gain) * kept, (gathered + gain) * kept * np.isfinite(covered)
    return covered, known, checks


def _orders(
    site: PlanSite, days: FieldDays, plan: Plan, covered: FloatArray, done_today: int, today: dt.date, horizon_days: int
) -> list[Job]:
    crew, zones = site.crew, len(covered)
    jobs: list[Job] = []
    value = site.plant.margin_per_mwh * site.plant.efficiency * days.useful_share
    shift_cost = cleaning_cost(crew, 0, days.simulation.mirror_area_m2 / zones).total
    rule, factor = (
        Reactive(plan.crews, shift_cost / max(value, 1e-12), days.climate, crew.cleaning_efficiency),
        reading_factor(site.soiling.surface),
    )
    each_m3 = water_m3(crew, days.simulation.mirror_area_m2 / zones)
    per_day = crew.water_limit_m3 / each_m3 / DAYS if crew.water_limit_m3 and each_m3 else 1e9
    for later in range(horizon_days):
        date, busy = today + dt.timedelta(later), done_today * (later == 0)
        free = min(
            (plan.crews - busy) * (date.weekday() < crew.days_per_week), int(np.ceil(per_day * (later + 1))) - len(jobs)
        )
        for number, zone in enumerate(rule.choose(covered, day_of_year(date), free), busy + 1):
            won = (
                value
                * days.climate.lost_mwh[day_of_year(date), zone % days.climate.gain.shape[1]]
                * covered[zone]
                * crew.cleaning_efficiency
            )
            jobs.append(
                Job(date, number, int(zone) + 1, max(1 - factor * float(covered[zone]), 0), shift_cost / float(won))
            )
            covered[zone] *= 1 - crew.cleaning_efficiency
        covered = covered + days.on(date)[0]
    return jobs


def site_log(site: PlanSite, days: FieldDays, today: dt.date) -> LogResult | None:
    """Sum up the site's log files, after the generated log where the site asks for one."""
    if site.log.source == "generated":
        return summarise_logs(site, [example_log(site, days, today), *site_logs(site)])
    return summarise_logs(site, site_logs(site))


def week_study(site: PlanSite, days: FieldDays, today: dt.date, horizon_days: int = 7) -> Week:
    """The best plan's crews take the zones where a wash is worth most, and stay in where none pays."""
    plan, zones, log = price_plans(site, days.simulation).best, days.simulation.rota.zones, site_log(site, days, today)
    events, warnings = _events(log, zones, today), [*days.simulation.warnings, *(log.warnings if log else ())]
    covered, known, checks = _follow(site, days, events, today)
    unknown = np.isnan(covered)
    if unknown.any():
        # As if the rota were about to start again from zone 1.
        covered[unknown] = (days.on(today)[0] * DAYS / plan.washes_per_year * np.linspace(1, 1 / zones, zones))[unknown]
        warnings.append(
            f"The log has no wash or reading for {unknown.sum()} of the {zones} zones, so their state is assumed."
        )
    if log and (beyond := log.entries["zone"].max()) > zones:
        warnings.append(f"The log names zone {beyond}, and the plant has {zones}. Such rows are left out of the state.")
    cleanliness = np.maximum(1 - reading_factor(site.soiling.surface) * covered, 0)
    states = tuple(ZoneState(float(value), *own) for value, own in zip(cleanliness, known, strict=True))
    done_today = len({zone for _, zone, value, _ in events.get(today, ()) if value is None})
    jobs, area_m2 = (
        _orders(site, days, plan, covered, done_today, today, horizon_days),
        days.simulation.mirror_area_m2 / zones,
    )
    return Week(
        today, plan, states, tuple(checks), tuple(jobs), area_m2, water_m3(site.crew, area_m2), log, tuple(warnings)
    )
