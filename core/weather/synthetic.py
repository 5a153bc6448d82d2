"""Weather mode `synthetic`: as many years as are wanted, made from a record (after Anderson et al. 2023, eq 14–15).

Dust and wind are autoregressions about their means by month and hour, mapped back to the record's own values. So a
generated storm is never much worse than the worst that was recorded.
"""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from dustplan.core.errors import InputError
from dustplan.core.readers.quantities import TITLES
from dustplan.core.readers.record import Record
from dustplan.core.site.model import Location
from dustplan.core.types import FloatArray, IntArray
from dustplan.core.weather.autoregression import fit_autoregression
from dustplan.core.weather.recorded import dust_kind_of, hourly_series, recorded_years
from dustplan.core.weather.years import WeatherYears
from dustplan.core.year import DAYS, HOUR_OF_DAY, HOURS, MONTH_NAMES, MONTH_OF_HOUR

LEAST_HOURS = 14 * 24
_MONTH_NEEDS_H = 5 * 24
_SPELL_DAYS = 5  # taken together, so that cloudy spells still empty the store
_WINDOW_DAYS = 7
SYNTHETIC = "The weather years are generated from the record, not measured."


def _means(groups: IntArray, values: FloatArray, count: int) -> FloatArray:
    """By group. One with no values takes the mean of all."""
    sizes = np.bincount(groups, minlength=count)
    return np.where(sizes > 0, np.bincount(groups, values, count) / np.maximum(sizes, 1), values.mean())


def _dithered(dust: FloatArray, rng: np.random.Generator) -> FloatArray:
    """Spread over the instrument's step, so that there is no zero to take the log of."""
    steps = np.diff(np.unique(dust.round(9)))
    step = float(np.median(steps[: len(steps) // 2 + 1])) if len(steps) else 1.0
    return np.where(
        dust < step / 2, rng.uniform(step / 100, step / 2, len(dust)), dust + rng.uniform(-0.49, 0.49, len(dust)) * step
    )


class _Generator:
    """For one quantity, from its measured hours."""

    def __init__(self, key: str, series: "pd.Series[float]", rng: np.random.Generator) -> None:
        self.key, self.values, hours = key, series.to_numpy(), series.index.to_numpy()
        self.month, self.hour = MONTH_OF_HOUR[hours % HOURS], hours % 24
        self.has_month = np.bincount(self.month, minlength=12) >= _MONTH_NEEDS_H
        level = np.log(_dithered(self.values, rng)) if key == "dust" else self.values
        level = level - _means(self.month, level, 12)[self.month]
        self.by_hour = _means(self.hour, level, 24)
        residual = level - self.by_hour[self.hour]
        self.sd_by_hour = np.sqrt(_means(self.hour, residual**2, 24)) + 1e-9
        self.residual = pd.Series(residual / self.sd_by_hour[self.hour], hours)
        self.process = fit_autoregression(self.residual.reindex(range(hours[0], hours[-1] + 1)).to_numpy())

    def years(self, shocks: FloatArray) -> FloatArray:
        """From shocks for one year more than is wanted, in which the series settles."""
        noise = self.process.filtered(shocks)[HOURS:].reshape(-1, HOURS)
        level = self.by_hour[HOUR_OF_DAY] + self.sd_by_hour[HOUR_OF_DAY] * noise / noise.std()
        made, by_month = np.empty_like(level), np.empty(12)
        for month in range(12):
            own = np.sort(self.values[self.month == month] if self.has_month[month] else self.values)
            hours = month == MONTH_OF_HOUR
            ranks = level[:, hours].ravel().argsort().argsort()
            made[:, hours] = own[((ranks + 0.5) / len(ranks) * len(own)).astype(int)].reshape(len(level), -1)
            by_month[month] = own.mean()
        cycle = _means(self.hour, self.values, 24)
        wanted = (
            (HOUR_OF_DAY, cycle / max(cycle.mean(), 1e-300) * by_month[MONTH_OF_HOUR].mean()),
            (MONTH_OF_HOUR, by_month),
        )
        for groups, means in 3 * wanted:
            found = _means(groups, made.mean(axis=0), len(means))
            made *= np.divide(means, found, out=np.ones(len(means)), where=found > 0)[groups]
        return np.asarray(made)


def _linked(dust: _Generator, wind: _Generator) -> float:
    """The correlation of their shocks that gives the two series the correlation that they had."""
    both = pd.concat([dust.residual, wind.residual], axis=1).dropna().to_numpy()
    if len(both) < LEAST_HOURS or not both.std(axis=0).all():
        return 0.0
    return float(
        np.clip(np.corrcoef(both.T)[0, 1] / max(dust.process.response @ wind.process.response, 0.1), -0.95, 0.95)
    )


def generate(
    series: Mapping[str, "pd.Series[float]"], years: int, seed: int, files: str
) -> tuple[dict[str, FloatArray], list[str]]:
    """Years × hours of dust, of wind or of both, from their measured hours. Also the warnings."""
    for key, measured in series.items():
        if len(measured) < LEAST_HOURS:
            raise InputError(
                f"{files}: {len(measured) / 24:.0f} days of {TITLES[key]} are too few to generate years from. "
                f"Give at least 14."
            )
    dither_rng, shock_rng = np.random.default_rng(seed).spawn(2)
    generators = {key: _Generator(key, measured, dither_rng) for key, measured in series.items()}
    shocks = dict(zip(("dust", "wind"), shock_rng.standard_normal((2, (years + 1) * HOURS)), strict=True))
    if len(generators) == 2:
        link = _linked(generators["dust"], generators["wind"])
        shocks["wind"] = link * shocks["dust"] + np.sqrt(1 - link**2) * shocks["wind"]
    warnings = [
        f"{files} has little or no {TITLES[key]} for {', '.join(np.array(MONTH_NAMES)[~own.has_month])}. Those "
        f"months are generated like the whole record, without a season."
        for key, own in generators.items()
        if not own.has_month.all()
    ]
    return {key: own.years(shocks[key]) for key, own in generators.items()}, warnings


def _resampled_days(values: Mapping[str, FloatArray], years: int, rng: np.random.Generator) -> dict[str, FloatArray]:
    """Spells of days from the recorded years, at about the same time of year."""
    recorded, spells = len(values["dni"]), (years, DAYS // _SPELL_DAYS)
    window = _WINDOW_DAYS if recorded < 5 else 2
    year, shift = (
        np.repeat(rng.integers(*limits, spells), _SPELL_DAYS, axis=1)
        for limits in ((0, recorded), (-window, window + 1))
    )
    day = (np.arange(DAYS) + shift) % DAYS
    return {key: own.reshape(recorded, DAYS, 24)[year, day].reshape(years, HOURS) for key, own in values.items()}


def synthetic_years(
    records: Sequence[Record], needed: Sequence[str], location: Location, years: int, seed: int
) -> WeatherYears:
    """DNI and temperature need a whole recorded year. Dust and wind need two weeks."""
    drawn = [key for key in ("dust", "wind") if key in needed]
    days = recorded_years(records, [key for key in needed if key not in drawn], location)
    series, warnings = hourly_series(records, drawn, location)
    values, more = generate(series, years, seed, ", ".join(record.file for record in records))
    values |= _resampled_days(days.values, years, np.random.default_rng([seed, 1]))
    return WeatherYears(
        values, dust_kind_of(records), tuple(dict.fromkeys((SYNTHETIC, *days.warnings, *warnings, *more)))
    )
