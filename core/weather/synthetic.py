"""Weather mode `synthetic`: as many years as are wanted, made from a record (after Anderson et al. 2023, eq 14–15).

Dust and wind are autoregressions about their means by month and hour, mapped back to the record's own values. So a
generated storm is never much worse than the worst that was recorded.
"""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from dustplan.core.checks import Check, decision, note
from dustplan.core.errors import InputError
from dustplan.core.readers.quantities import TITLES
from dustplan.core.readers.record import Record
from dustplan.core.site.model import Location
from dustplan.core.types import FloatArray, IntArray
from dustplan.core.weather.autoregression import fit_autoregression
from dustplan.core.weather.recorded import dust_kind_of, hourly_series, recorded_years
from dustplan.core.weather.remarks import FILES_KEY
from dustplan.core.weather.years import WeatherYears
from dustplan.core.words import listed
from dustplan.core.year import DAYS, HOUR_OF_DAY, HOURS, MONTH_NAMES, MONTH_OF_HOUR

MIN_RECORD_HOURS = 14 * 24  # of dust or wind, to generate years from
_LEAST_HOURS_IN_MONTH = 5 * 24  # for a month to be generated from its own values
MOST_MONTHS_WITHOUT_DUST = 3  # with more, a whole dusty season could be missing
_RESCALING_ROUNDS = 3
_MAX_SHOCK_CORRELATION = 0.95
_SPELL_DAYS = 5  # recorded days are taken together, so that cloudy spells still empty the store
# A spell comes from up to this many days before or after its own date: fewer if there are many years to choose from.
_WIDE_WINDOW_DAYS = 7
_NARROW_WINDOW_DAYS = 2
_MANY_YEARS = 5
_GENERATED = ("dust", "wind")  # the other quantities are resampled
SYNTHETIC_WARNING = "The weather years are generated from the record, not measured."


def _group_means(groups: IntArray, values: FloatArray, group_count: int) -> FloatArray:
    """Average values by their group's number. A group with no values takes the mean of all."""
    sizes = np.bincount(groups, minlength=group_count)
    sums = np.bincount(groups, weights=values, minlength=group_count)
    return np.where(sizes > 0, sums / np.maximum(sizes, 1), values.mean())


def _instrument_step(dust: FloatArray) -> float:
    """Estimate the instrument's resolution from the steps between the lower half of its distinct readings."""
    steps = np.diff(np.unique(dust.round(9)))
    if len(steps) == 0:
        return 1.0
    return float(np.median(steps[: len(steps) // 2 + 1]))


def _dithered(dust: FloatArray, rng: np.random.Generator) -> FloatArray:
    """Spread each reading over the instrument's step, so that there is no zero to take the log of."""
    step = _instrument_step(dust)
    in_place_of_zero = rng.uniform(step / 100, step / 2, len(dust))
    within_step = dust + rng.uniform(-0.49, 0.49, len(dust)) * step
    return np.where(dust < step / 2, in_place_of_zero, within_step)


def _scaled_to_means(years: FloatArray, group_of_hour: IntArray, wanted_means: FloatArray) -> FloatArray:
    """Scale years × hours so that each group of hours, over all the years together, has its wanted mean."""
    actual_means = _group_means(group_of_hour, years.mean(axis=0), len(wanted_means))
    factors = np.divide(wanted_means, actual_means, out=np.ones(len(wanted_means)), where=actual_means > 0)
    return np.asarray(years * factors[group_of_hour])


class _SeriesModel:
    """A model of dust or of wind, fitted to its measured hours, that generates years like them.

    It works on the quantity's "level", which is wind itself or the log of dust.
    """

    def __init__(self, quantity: str, series: "pd.Series[float]", rng: np.random.Generator) -> None:
        hours = series.index.to_numpy()
        self.measured = series.to_numpy()
        self.month = MONTH_OF_HOUR[hours % HOURS]
        self.hour_of_day = hours % 24
        self.has_month = np.bincount(self.month, minlength=12) >= _LEAST_HOURS_IN_MONTH

        # Take out the season, then the daily cycle of the mean and of the spread. The autoregression fits the rest.
        level = np.log(_dithered(self.measured, rng)) if quantity == "dust" else self.measured
        level = level - _group_means(self.month, level, 12)[self.month]
        self.level_by_hour = _group_means(self.hour_of_day, level, 24)
        residual = level - self.level_by_hour[self.hour_of_day]
        self.sd_by_hour = np.sqrt(_group_means(self.hour_of_day, residual**2, 24)) + 1e-9
        self.residual = pd.Series(residual / self.sd_by_hour[self.hour_of_day], hours)
        residual_with_gaps = self.residual.reindex(range(hours[0], hours[-1] + 1)).to_numpy()
        self.process = fit_autoregression(residual_with_gaps)

    def _sorted_values_for(self, month: int) -> FloatArray:
        """Sort the values that a month is generated from: its own, or the whole record's if it has too few."""
        if self.has_month[month]:
            return np.sort(self.measured[self.month == month])
        return np.sort(self.measured)

    def years(self, shocks: FloatArray) -> FloatArray:
        """Generate years × hours. Give shocks for one year more than is wanted: the process settles in the first."""
        noise = self.process.filtered(shocks)[HOURS:].reshape(-1, HOURS)
        level = self.level_by_hour[HOUR_OF_DAY] + self.sd_by_hour[HOUR_OF_DAY] * noise / noise.std()

        # Month by month, replace each level with the measured value at the same quantile.
        generated: FloatArray = np.empty_like(level)
        mean_by_month = np.empty(12)
        for month in range(12):
            measured = self._sorted_values_for(month)
            in_month = month == MONTH_OF_HOUR
            ranks = level[:, in_month].ravel().argsort().argsort()
            quantiles = (ranks + 0.5) / len(ranks)
            generated[:, in_month] = measured[(quantiles * len(measured)).astype(int)].reshape(len(level), -1)
            mean_by_month[month] = measured.mean()

        # Scaling to the means by hour disturbs those by month, and the other way round, so take turns.
        daily_cycle = _group_means(self.hour_of_day, self.measured, 24)
        mean_by_hour = daily_cycle / max(daily_cycle.mean(), 1e-300) * mean_by_month[MONTH_OF_HOUR].mean()
        for _ in range(_RESCALING_ROUNDS):
            generated = _scaled_to_means(generated, HOUR_OF_DAY, mean_by_hour)
            generated = _scaled_to_means(generated, MONTH_OF_HOUR, mean_by_month)
        return generated


def _shock_correlation(dust: _SeriesModel, wind: _SeriesModel) -> float:
    """Find the correlation of their shocks that gives dust and wind the correlation that they had in the record."""
    pairs = pd.concat([dust.residual, wind.residual], axis=1).dropna().to_numpy()
    if len(pairs) < MIN_RECORD_HOURS or (pairs.std(axis=0) == 0).any():
        return 0.0
    measured_correlation = np.corrcoef(pairs.T)[0, 1]
    correlation_with_same_shocks = max(dust.process.response @ wind.process.response, 0.1)
    correlation = measured_correlation / correlation_with_same_shocks
    return float(np.clip(correlation, -_MAX_SHOCK_CORRELATION, _MAX_SHOCK_CORRELATION))


def _season_check(quantity: str, thin_months: list[str], files: str) -> Check:
    """Say which months have too little data to be generated from their own."""
    message = (
        f"{files}: there is little or no {TITLES[quantity]} for {listed(thin_months)}. Those months are generated "
        "like the whole record, without a season."
    )
    if quantity == "dust" and len(thin_months) > MOST_MONTHS_WITHOUT_DUST:
        return decision(f"{message} The year's dust may be quite different: add a longer record.", FILES_KEY)
    return note(message, FILES_KEY)


def generate(
    series: Mapping[str, "pd.Series[float]"], years: int, seed: int, files: str
) -> tuple[dict[str, FloatArray], list[Check]]:
    """Generate years of dust, of wind or of both from their measured hours (after Anderson et al. 2023, eq 14–15).

    Parameters
    ----------
    series : mapping of str to Series
        The measured hours of "dust" (µg/m³), "wind" (m/s) or both, from `hourly_series`.
    years : int
        The number of years to generate.
    seed : int
        The same seed gives the same years.
    files : str
        The names of the files, for messages.

    Returns
    -------
    values : dict of str to array, shape (years, 8760)
        Each quantity, in its own unit. Dust and wind keep the correlation that they had.
    checks : list of Check
        The months for which a quantity has too little data to give it a season.

    Raises
    ------
    InputError
        If a quantity has under 14 days of data.

    Examples
    --------
    >>> wind_m_s = pd.Series(np.random.default_rng(0).uniform(0, 6, 8760))
    >>> values, checks = generate({"wind": wind_m_s}, years=2, seed=1, files="mast.csv")
    >>> values["wind"].shape, round(float(values["wind"].mean()), 1)
    ((2, 8760), 3.0)
    """
    for quantity, measured in series.items():
        if len(measured) < MIN_RECORD_HOURS:
            raise InputError(
                f"{files}: {len(measured) / 24:.0f} days of {TITLES[quantity]} are too few to generate years from. "
                f"Give at least {MIN_RECORD_HOURS // 24}."
            )
    dither_rng, shock_rng = np.random.default_rng(seed).spawn(2)
    models = {quantity: _SeriesModel(quantity, measured, dither_rng) for quantity, measured in series.items()}
    dust_shocks, wind_shocks = shock_rng.standard_normal((2, (years + 1) * HOURS))
    if "dust" in models and "wind" in models:
        correlation = _shock_correlation(models["dust"], models["wind"])
        wind_shocks = correlation * dust_shocks + np.sqrt(1 - correlation**2) * wind_shocks
    shocks = {"dust": dust_shocks, "wind": wind_shocks}
    values = {}
    checks = []
    for quantity, model in models.items():
        values[quantity] = model.years(shocks[quantity])
        thin_months = [MONTH_NAMES[month] for month in range(12) if not model.has_month[month]]
        if thin_months:
            checks.append(_season_check(quantity, thin_months, files))
    return values, checks


def _resampled_days(recorded: Mapping[str, FloatArray], years: int, rng: np.random.Generator) -> dict[str, FloatArray]:
    """Build new years out of spells of recorded days, each taken from about the same time of year."""
    recorded_count = len(recorded["dni"])
    window_days = _WIDE_WINDOW_DAYS if recorded_count < _MANY_YEARS else _NARROW_WINDOW_DAYS
    spells_shape = (years, DAYS // _SPELL_DAYS)
    year_of_spell = rng.integers(0, recorded_count, spells_shape)
    shift_of_spell = rng.integers(-window_days, window_days + 1, spells_shape)
    source_year = np.repeat(year_of_spell, _SPELL_DAYS, axis=1)
    source_day = (np.arange(DAYS) + np.repeat(shift_of_spell, _SPELL_DAYS, axis=1)) % DAYS
    resampled = {}
    for quantity, values in recorded.items():
        by_day = values.reshape(recorded_count, DAYS, 24)
        resampled[quantity] = by_day[source_year, source_day].reshape(years, HOURS)
    return resampled


def synthetic_years(
    records: Sequence[Record],
    needed: Sequence[str],
    location: Location,
    years: int,
    seed: int,
    for_rules: Sequence[str] = (),
) -> WeatherYears:
    """Make any number of weather years from a site's records.

    Dust and wind are generated, and need two weeks of data. DNI, temperature and rain are resampled in spells of
    five days, all from the same days of the years that `recorded_years` makes of them.

    Parameters
    ----------
    records : sequence of Record
        The files' contents.
    needed : sequence of str
        The quantities to make, which include "dni". Each must be in at least one record. Rain and temperature are
        made too, where there are any.
    location : Location
        The site's place and clock.
    years : int
        The number of years to make.
    seed : int
        The same seed gives the same years.
    for_rules : sequence of str, optional
        The quantities that rules such as a wind limit read. They change no other quantity.

    Returns
    -------
    WeatherYears
        The years, with a note that they are generated and checks on what was merged, filled in or left out.

    Raises
    ------
    InputError
        If a needed quantity has too little data.
    """
    to_generate = [quantity for quantity in _GENERATED if quantity in needed or quantity in for_rules]
    to_resample = [quantity for quantity in needed if quantity not in _GENERATED]
    resampled_for_rules = [quantity for quantity in for_rules if quantity not in _GENERATED]
    recorded = recorded_years(records, to_resample, location, resampled_for_rules)
    series, series_checks = hourly_series(records, to_generate, location)
    files = listed([record.file for record in records if record.values.keys() & to_generate])
    values, season_checks = generate(series, years, seed, files)
    resampling_rng = np.random.default_rng([seed, 1])  # a stream apart from those of `generate`
    values |= _resampled_days(recorded.values, years, resampling_rng)
    checks = (note(SYNTHETIC_WARNING, "weather.mode"), *recorded.checks, *series_checks, *season_checks)
    return WeatherYears(values, dust_kind_of(records), checks)
