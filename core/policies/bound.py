"""A cost that no policy can beat, even one that knows the year's weather in advance.

The problem is relaxed until it falls apart by zone, and every step can only lower the cost: washes are perfect and
park nothing; extra crews are hired by the day; the plant is replaced by a plane that lies above its output; and the
crews' daily limit becomes a price on each day's shifts (Lagrange). Each zone is then solved exactly. The bound holds
for any prices, so the search for good ones can stop at any time.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dustplan.core.cleaning.forcing import Forcing
from dustplan.core.cleaning.loss_tables import DustyYear
from dustplan.core.cleaning.tracked import TrackedField
from dustplan.core.compiled import kernel
from dustplan.core.plant.balance import heat_balance
from dustplan.core.plant.power import PowerPlant
from dustplan.core.soiling.loss import LEAST_VALID_CLEANLINESS
from dustplan.core.types import BoolArray, FloatArray
from dustplan.core.year import DAYS, HOURS

_COUNTED_LOSS = 1 - LEAST_VALID_CLEANLINESS  # a zone's loss beyond this is left out
_ROUNDS = 260


@dataclass(frozen=True)
class RelaxedYear:
    """Electricity lost is at least `offset_mwh` plus, for each zone and day, its entry for the days since its wash."""

    offset_mwh: float
    lost_mwh: FloatArray  # one array's zones × days × age


@dataclass(frozen=True)
class Fleet:
    """What its trucks cost a year, and days × crews at work: what the day's wages come to."""

    trucks_cost: float
    wages: FloatArray


def _plane(
    plant: PowerPlant, clean_mw: FloatArray, near_mw: FloatArray, tracking: BoolArray
) -> tuple[float, FloatArray]:
    """Heat drawn is at most the number less the weights × each hour's dust. It touches near one array's `near_mw`.

    The store is a linear programme, so any prices of heat from 0 to 1 bound it. These are 1 where the next thing to
    happen is a shortage, and 0 where it is a full store.
    """
    near, demand_mw = heat_balance(plant, np.tile(near_mw[:, None], plant.arrays), tracking), plant.demand_mw(tracking)
    short, spilling = near.drawn_mw < demand_mw - 1e-9, near.store_full_mw > 1e-9
    events = np.flatnonzero(short | spilling)
    price = (
        short[events[np.searchsorted(events, np.arange(HOURS)) % len(events)]].astype(float)
        if len(events)
        else np.ones(HOURS)
    )
    capped = near_mw >= plant.max_power_mw
    heat_mw = np.maximum(np.where(capped, plant.max_power_mw, clean_mw) - plant.loss_mw, 0)
    slope = ~capped * np.minimum(heat_mw / np.maximum(_COUNTED_LOSS * clean_mw, 1e-12), 1)
    stored_mwh = plant.storage_mwh * np.maximum(np.roll(price, -1) - price, 0).sum()
    return float(plant.arrays * price @ heat_mw + (1 - price) @ demand_mw + stored_mwh), price * slope


def relax(
    field: TrackedField, plant: PowerPlant, year: Forcing, near_mw: FloatArray, by_day: bool, ages: int
) -> RelaxedYear:
    """A zone unwashed for more than `ages` days counts as that old. By day, it is clean until its wash day ends."""
    dust, clean_mw = DustyYear(field, None, year), np.zeros(HOURS)
    clean_mw[field.hours] = field.absorbed_m2.sum(axis=1, dtype=float) * dust.dni_mw_m2
    most_mwh, weights = _plane(plant, clean_mw, near_mw, field.tracking)
    lost_mwh = np.zeros((field.zones, DAYS, ages), dtype=np.float32)
    for first in range(0, DAYS, 15):
        end = min(first + 15, DAYS)
        if field.day_starts[first] == field.day_starts[end]:
            continue
        tables, hours = dust.tables(first, end), field.hours[field.day_starts[first] : field.day_starts[end]]
        for day in range(end - first):
            own = slice(tables.day_starts[day], tables.day_starts[day + 1])
            rows = DAYS + day - np.arange(ages - by_day)
            loss = np.clip(
                tables.unwashed[0][:, None, own] - tables.removed[0][:, rows, own],
                0,
                _COUNTED_LOSS * tables.clean[:, None, own],
            )
            lost_mwh[:, first + day, int(by_day) :] = plant.efficiency * loss @ weights[hours[own]]
    clean = heat_balance(plant, np.tile(clean_mw[:, None], plant.arrays), field.tracking)
    return RelaxedYear(plant.efficiency * (clean.drawn_mw.sum() - most_mwh), lost_mwh)


@kernel
def least_cost(
    lost_mwh: FloatArray, margin: float, shift_prices: FloatArray, working: BoolArray
) -> tuple[float, FloatArray]:
    """Of every zone on its own over a year that repeats, and the washes on each day that go with it.

    One more year of value iteration adds at least its least gain to any state, and that bounds every cycle.
    """
    zones, _, ages = lost_mwh.shape
    total, washes, came_from = 0.0, np.zeros(DAYS), np.zeros(DAYS, np.int64)
    stayed = np.zeros(DAYS, np.bool_)
    for zone in range(zones):
        value, before = np.zeros(ages), np.zeros(ages)
        for _ in range(2):
            before = np.minimum(value, value.min() + 1e12)
            value = before.copy()
            for day in range(DAYS):
                came_from[day] = np.argmin(value)
                washed = value[came_from[day]] + shift_prices[day] if working[day] else 1e18
                stayed[day] = value[ages - 1] < value[ages - 2]
                oldest = min(value[ages - 1], value[ages - 2])
                for age in range(ages - 2, 0, -1):
                    value[age] = value[age - 1] + margin * lost_mwh[zone, day, age]
                value[ages - 1] = oldest + margin * lost_mwh[zone, day, ages - 1]
                value[0] = washed + margin * lost_mwh[zone, day, 0]
        total += (value - before).min()
        age = int(np.argmin(value))
        for day in range(DAYS - 1, -1, -1):
            washes[day] += age == 0
            age = came_from[day] if age == 0 else age - (age < ages - 1 or not stayed[day])
    return total, washes


def lower_bound(
    years: Sequence[RelaxedYear],
    arrays: int,
    margin: float,
    shift_cost: float,
    working: BoolArray,
    fleets: Sequence[Fleet],
    target: float,
) -> float:
    """The mean over the years, for the cheapest of `fleets`. `target`, a real policy's cost, aims the search."""
    offset = margin * float(np.mean([year.offset_mwh for year in years]))
    bounds = np.full(len(fleets), -np.inf)

    def attempt(prices: FloatArray, fleet: int) -> tuple[float, FloatArray]:
        """Raise every fleet's bound. Returns this fleet's value, and by how much each day's washes exceed its crews."""
        solved = [
            least_cost(year.lost_mwh, margin, shift_cost + own, working)
            for year, own in zip(years, prices, strict=True)
        ]
        zones_cost = offset + arrays * float(np.mean([cost for cost, _ in solved]))
        nets = [own.wages - prices[..., None] * np.arange(own.wages.shape[1]) for own in fleets]
        values = zones_cost + np.array(
            [own.trucks_cost + net.min(axis=2).sum() / len(years) for own, net in zip(fleets, nets, strict=True)]
        )
        np.maximum(bounds, values, out=bounds)
        return values[fleet], (
            arrays * np.array([washes for _, washes in solved]) - nets[fleet].argmin(axis=2)
        ) * working

    starts = [
        np.tile(price * working, (len(years), 1))
        for price in (0.0, *(target / working.sum() * np.geomspace(1e-3, 2, 24)))
    ]
    best_start, seen = [starts[0]] * len(fleets), bounds.copy()
    for prices in starts:
        attempt(prices, 0)
        best_start = [prices if now > then else old for now, then, old in zip(bounds, seen, best_start, strict=True)]
        seen = bounds.copy()
    searches = {fleet: (prices, 0 * prices, 0) for fleet, prices in enumerate(best_start)}
    for _ in range(_ROUNDS):
        prices, heading, step = searches[fleet := int(np.argmin(bounds))]
        value, excess = attempt(prices, fleet)
        # Identical zones all pick the same days, so a single gradient is wild and its running mean is not.
        heading = 0.8 * heading + 0.2 * excess
        stride = 0.5 * 0.97**step * max(target - value, 0) * len(years) / max(float(np.sum(excess**2)), 1)
        searches[fleet] = np.maximum(prices + stride * heading, 0), heading, step + 1
    return float(bounds.min())
