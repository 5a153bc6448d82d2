"""A site's prices through the simulated year, from its one price, its table of factors or its file."""

from dataclasses import dataclass

import numpy as np

from dustplan.core.cache import Cache, MemoryCache
from dustplan.core.checks import Check, decision, note
from dustplan.core.errors import InputError
from dustplan.core.plant.prices import FLAT, Margins, PriceShape
from dustplan.core.readers.doubts import Doubt, checks_or_raise
from dustplan.core.readers.files import open_entry
from dustplan.core.readers.prices import PRICE, Prices, read_prices
from dustplan.core.readers.site_records import files_hash
from dustplan.core.site.fingerprint import digest
from dustplan.core.site.model import Site
from dustplan.core.site.sources import FileEntry
from dustplan.core.types import FloatArray
from dustplan.core.weather.hourly import hourly_means
from dustplan.core.words import count, percent, significant
from dustplan.core.year import DAYS, HOUR_OF_DAY, HOURS, MONTH_OF_HOUR

FILE_KEY = "plant.price_file"
_LEAST_COVERED_SHARE = 0.5  # of the year's hours
_TELLING_GAP_SHARE = 0.1
_TELLING_OFFSET = 0.1  # a mean factor further from 1, or a mean price further from the site's, is worth a word
_FEW_HOURS_TO_SPARE = 48


@dataclass(frozen=True)
class PriceYear:
    """A file's prices or factors in each of the simulated year's 8,760 hours, with the doubts about them."""

    values: FloatArray
    doubts: tuple[Doubt, ...]


@dataclass(frozen=True)
class SitePrices:
    """How a site's price moves, the currency that its file names if any, and the checks on that file."""

    shape: PriceShape
    currency: str | None = None
    checks: tuple[Check, ...] = ()


def _filled_from_nearby_days(values: FloatArray) -> FloatArray:
    """Fill each gap with a line between the same hour of the days on either side."""
    by_day = values.reshape(DAYS, 24).copy()
    for hour in range(24):
        known = np.flatnonzero(np.isfinite(by_day[:, hour]))
        by_day[:, hour] = np.interp(np.arange(DAYS), known, by_day[known, hour], period=DAYS)
    return by_day.ravel()


def price_year(prices: Prices, utc_offset_h: float) -> PriceYear:
    """Lay a file's prices on the simulated year, by their date and their hour of standard time.

    Of several years the latest price of each hour is taken, since their mean would flatten the peaks.

    Parameters
    ----------
    prices
        The file's content. If it has no clock of its own, it is on the site's.
    utc_offset_h
        The site's standard time.

    Raises
    ------
    InputError
        If the file covers under half of the year, or never has some hour of the day.
    """
    record = prices.record
    hourly = hourly_means(record, utc_offset_h)[PRICE].dropna()
    hour_of_year = hourly.index % HOURS
    is_latest = ~hour_of_year.duplicated(keep="last")
    values = np.full(HOURS, np.nan)
    values[hour_of_year[is_latest]] = hourly.to_numpy()[is_latest].round(8)  # equal prices must stay equal

    missing = int(np.isnan(values).sum())
    if missing > (1 - _LEAST_COVERED_SHARE) * HOURS:
        raise InputError(
            f"{record.file} has prices for only {percent(1 - missing / HOURS, 0)} of the year's hours. Give a whole "
            "year, or put a typical day's factors in plant.price_by_hour."
        )
    never_priced = np.flatnonzero(np.isnan(values).reshape(DAYS, 24).all(axis=0))
    if len(never_priced):
        raise InputError(f"{record.file} has no price at {never_priced[0]:02}:00 on any day. Give every hour's.")

    doubts = list(record.doubts)
    if missing:
        text = (
            f"{record.file} has no price for {count(missing, 'hour')} of the year. Each takes the price of the same "
            "hour on the days around."
        )
        doubts.append(Doubt(text, "decision" if missing > _TELLING_GAP_SHARE * HOURS else "note"))
    if len(hourly) > HOURS + _FEW_HOURS_TO_SPARE:
        last_day = str(record.starts[-1])[:10]
        doubts.append(Doubt(f"{record.file} covers more than a year. Only the last year, to {last_day}, is used."))
    return PriceYear(_filled_from_nearby_days(values), tuple(doubts))


def _from_file(site: Site, entry: FileEntry) -> SitePrices:
    prices = read_prices(open_entry(entry, site.path.parent), entry)
    checks_or_raise(prices.record.doubts)  # a question about the file comes before any complaint about its gaps
    year = price_year(prices, site.location.utc_offset_h)
    shape = PriceShape(year.values, is_money=not prices.are_factors)
    return SitePrices(shape, prices.currency, tuple(checks_or_raise(year.doubts, FILE_KEY)))


def site_prices(site: Site, cache: Cache | None = None) -> SitePrices:
    """Find how a site's price moves through the year. A file is looked up in the `cache` by its content.

    Raises
    ------
    InputError
        If the site's price file cannot be used.
    """
    entry = site.plant.price_file
    if entry is not None:
        key = digest(["prices", files_hash([entry], site.path.parent), site.location.utc_offset_h])
        return (cache or MemoryCache()).get_or_compute(key, lambda: _from_file(site, entry))
    if site.plant.price_by_hour is None:
        return SitePrices(FLAT)
    by_month = np.broadcast_to(np.array(site.plant.price_by_hour, dtype=float), (12, 24))
    return SitePrices(PriceShape(by_month[MONTH_OF_HOUR, HOUR_OF_DAY]))


def site_margins(site: Site, shape: PriceShape) -> Margins:
    """Put the site's price and O&M cost on the shape of its prices.

    Raises
    ------
    InputError
        If the shape is of factors, and the site has no price for them to multiply.
    """
    plant = site.plant
    price_per_factor = 1.0 if shape.is_money else plant.price_per_mwh
    if price_per_factor is None:
        raise InputError(f"{site.path}, plant.price_per_mwh: the price file holds factors on this price. Add it.")
    stops_at_a_loss = site.operation.dispatch == "price"
    return Margins(shape, plant.price_scale * price_per_factor, plant.om_cost_per_mwh, stops_at_a_loss)


def price_checks(site: Site, prices: SitePrices) -> list[Check]:
    """Say where the site's keys for its prices do not do what they may seem to."""
    plant = site.plant
    shape = prices.shape
    mean = float(shape.factors.mean())
    checks = []
    if shape.is_money and plant.price_per_mwh is not None:
        message = (
            f"The price file holds prices, with a mean of {significant(mean)} a MWh, so plant.price_per_mwh "
            f"({plant.price_per_mwh:g}) is not used. To move all of them, set plant.price_scale."
        )
        checks.append(note(message, "plant.price_scale"))
    if not shape.is_money and abs(mean - 1) > _TELLING_OFFSET:
        message = (
            f"The price's factors have a mean of {mean:.2f}, so the mean price is that multiple of plant.price_per_mwh."
        )
        checks.append(note(message, "plant.price_per_mwh"))
    if shape.is_money and prices.currency not in (None, site.currency.upper().replace("€", "EUR")):
        message = (
            f"The price file is in {prices.currency} and the site in {site.currency}, and nothing is converted. Put "
            "the exchange rate in plant.price_scale, if it is not there yet."
        )
        checks.append(
            decision(message, "plant.price_scale") if plant.price_scale == 1 else note(message, "plant.price_scale")
        )
    if site.operation.dispatch == "price" and shape.is_flat:
        message = (
            "Dispatch is by price, and every hour has the same price, so the plant runs whenever it has heat. "
            "Give plant.price_by_hour or plant.price_file."
        )
        checks.append(note(message, "plant.price_by_hour"))
    return checks
