"""Whether a column holds prices or factors on the price, and in what unit and currency."""

import re
from dataclasses import dataclass

from dustplan.core.readers.doubts import Answer, Doubt, DoubtLevel, ask
from dustplan.core.site.sources import PriceUnit
from dustplan.core.tables.cells import plain

PER_MWH: dict[PriceUnit, float] = {"factor": 1, "per MWh": 1, "per kWh": 1000, "cents per kWh": 10}
"""What a value in each unit is multiplied by. A factor stays a factor."""

_LABELS: dict[PriceUnit, str] = {
    "factor": "Factors on the site's price",
    "per MWh": "Prices per MWh",
    "per kWh": "Prices per kWh",
    "cents per kWh": "Cents per kWh",
}
# The first that is found in a header gives its unit.
_STATED_UNITS: dict[PriceUnit, re.Pattern[str]] = {
    "per MWh": re.compile(r"mw[ ·]?h"),
    "cents per kWh": re.compile(r"(\b(c|ct|cts|cent\w*|p|pence)|¢|c€)[ _]?(/|per)[ _]?kwh"),
    "per kWh": re.compile(r"kwh"),
    "factor": re.compile(r"fa[ck]tor|facteur|multipl|ratio|relative"),
}
_CURRENCY = re.compile(r"(?<![A-Za-z])([A-Z]{3})[ _]?(?:/|per)[ _]?[MkK][Ww][Hh]")
_MEAN_OF_FACTORS = (0.5, 2.0)
_SURELY_FACTORS = (0.9, 1.1)
_LEAST_MEAN_PER_MWH = 5.0
_MOST_MEAN_CENTS = 25.0  # a mean up to this may as well be in cents per kWh


@dataclass(frozen=True)
class ChosenUnit:
    """The unit that a column of prices is read in, with any doubt about it."""

    unit: PriceUnit
    doubts: tuple[Doubt, ...] = ()


def stated_unit(label: str) -> PriceUnit | None:
    """Find the unit that a header gives.

    Examples
    --------
    >>> [stated_unit(label) for label in ("Price (EUR/MWh)", "Preis ct/kWh", "TOD factor", "Price")]
    ['per MWh', 'cents per kWh', 'factor', None]
    """
    return next((unit for unit, pattern in _STATED_UNITS.items() if pattern.search(plain(label))), None)


def stated_currency(label: str) -> str | None:
    """Find the currency that a header gives. A bare $ could be any of several, and so gives none."""
    if "€" in label:
        return "EUR"
    found = _CURRENCY.search(label)
    return found[1] if found else None


def _asked(reason: str, level: DoubtLevel, likeliest: PriceUnit) -> ChosenUnit:
    units = [likeliest, *(unit for unit in _LABELS if unit != likeliest)]
    answers = [Answer(_LABELS[unit], {"units.price": unit}) for unit in units]
    return ChosenUnit(likeliest, (ask(reason, level, "What are they?", answers),))


def choose_unit(place: str, label: str, mean: float, given: PriceUnit | None) -> ChosenUnit:
    """Take the unit from the file's entry, or else from the header, or else from the size of the values.

    Parameters
    ----------
    place : str
        The file and column, for messages.
    label : str
        The column's header with its row of units.
    mean : float
        The mean of its values.
    given : str or None
        The entry's `units.price`.
    """
    if given:
        return ChosenUnit(given)
    stated = stated_unit(label)
    could_be_factors = _MEAN_OF_FACTORS[0] <= mean <= _MEAN_OF_FACTORS[1]
    if stated == "factor" and mean >= _LEAST_MEAN_PER_MWH:
        return _asked(f"{place} is named as factors, but has a mean of {mean:.3g}.", "stop", "per MWh")
    if stated:
        return ChosenUnit(stated)

    found = f"{place} gives no unit, and has a mean of {mean:.3g}."
    if could_be_factors:
        is_sure = _SURELY_FACTORS[0] <= mean <= _SURELY_FACTORS[1]
        return _asked(
            f"{found} It was read as factors on the site's price.", "note" if is_sure else "decision", "factor"
        )
    if mean >= _LEAST_MEAN_PER_MWH:
        is_sure = mean > _MOST_MEAN_CENTS
        return _asked(f"{found} It was read as prices per MWh.", "note" if is_sure else "decision", "per MWh")
    return _asked(found, "stop", "per kWh" if mean < _MEAN_OF_FACTORS[0] else "cents per kWh")
