"""Which column holds which quantity, and its values in our units."""

import re
from dataclasses import dataclass

import numpy as np

from dustplan.core.errors import InputError
from dustplan.core.readers.doubts import Doubt
from dustplan.core.readers.table import Table, plain
from dustplan.core.types import FloatArray

MISSING_CODES = (-9999, -9900, -999.9, -999, -99.9, -99, 9999, 99999)
_NOT_THE_VALUE = re.compile(
    r"\b(clear ?sky|units?|aqi|index|std|stdev|sd|sigma|flag|quality|qc|uncertainty|uncert|source|max|min|gusts?|"
    r"dir|direction|dew|wet|module|panel|cell|soil|battery|precipitable|extraterrestrial|days)\b"
)


@dataclass(frozen=True)
class Unit:
    """A unit: how headers spell it, and the line that takes it to ours."""

    spelt: str
    scale: float = 1
    shift: float = 0


@dataclass(frozen=True)
class Quantity:
    """A measured quantity. Its first unit is ours, and `limits` are what that unit can physically hold."""

    key: str
    title: str
    named: str
    units: dict[str, Unit]
    limits: tuple[float, float]


DNI = Quantity(
    "dni",
    "DNI",
    r"\bdni\b|direct normal|beam normal|^(beam|gb n)\b",
    {"W/m2": Unit(r"\bwh? ?(/ ?)?m\b"), "kW/m2": Unit(r"\bkwh? ?(/ ?)?m\b", 1000)},
    (-50, 1500),
)
WIND = Quantity(
    "wind",
    "wind",
    r"\bwind ?(speed|spd|vel)|\bwind\b|^(ws|wspd)\b",
    {
        "m/s": Unit(r"\bm ?(/ ?)?s(ec)?\b|\bmps\b|met(er|re)s/second"),
        "km/h": Unit(r"\bkm ?(/ ?)?hr?\b|\bkph\b", 1 / 3.6),
        "mph": Unit(r"\bmph\b", 0.44704),
        "knots": Unit(r"\b(knots?|kts?|kn)\b", 0.514444),
    },
    (0, 90),
)
TEMPERATURE = Quantity(
    "temperature",
    "air temperature",
    r"\b(air ?)?temp(erature)?\b|^(tdry|tamb|tair|t air|t amb|air tc|t 2 m)\b|dry ?bulb",
    {
        "C": Unit(r"\b(deg)?c\b|celsius"),
        "F": Unit(r"\b(deg)?f\b|fahrenheit", 5 / 9, -160 / 9),
        "K": Unit(r"\bk\b|kelvin", 1, -273.15),
    },
    (-90, 65),
)
RAIN = Quantity(
    "rain",
    "rain",
    r"\b(rain|rainfall|precip|precipitation|prcp)\b|^rainintensity",
    {"mm": Unit(r"\bmm\b(?! ?(/ ?)?hr?\b)"), "mm/h": Unit(r"\bmm ?(/ ?)?hr?\b|intensity|\brate\b")}
    | {"in": Unit(r"\bin$|\binch(es)?\b", 25.4)},
    (0, 900),
)
DUST = Quantity(
    "dust",
    "dust",
    r"\btsp\b|\bpm ?(\d|tot)|total suspended",
    {"ug/m3": Unit(r"\bug ?(/ ?)?m\b"), "mg/m3": Unit(r"\bmg ?(/ ?)?m\b", 1e3), "g/m3": Unit(r"\bg ?(/ ?)?m\b", 1e6)},
    (-20, 1e5),
)
QUANTITIES = (DNI, WIND, TEMPERATURE, RAIN, DUST)
TITLES = {quantity.key: quantity.title for quantity in QUANTITIES}


def words(label: str) -> str:
    """A header cut into lower-case words: `WindSpeed_10m` gives `wind speed 10 m`."""
    spaced = plain(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", label))
    spaced = re.sub(r"(?<=[a-z])(?=\d)|(?<=\d)(?=[a-z])", " ", spaced)
    return " ".join(re.findall(r"[a-z0-9/]+", spaced))


def quantity_of(name: str) -> Quantity | None:
    """What a header names, if it is something that we use."""
    text = words(name)
    if _NOT_THE_VALUE.search(re.sub(r"\d+ min\b", "", text)) or len(text) > 70:
        return None
    return next((quantity for quantity in QUANTITIES if re.search(quantity.named, text)), None)


def is_wind_direction(name: str) -> bool:
    text = words(name)
    return bool(re.search(r"^(wd|wdir)\b|\bwind ?dir", text)) and not re.search(
        r"\b(sd|std|sigma|units?|source|uncert\w*)\b", text
    )


def dust_kind(name: str) -> str:
    """`TSP`, or `PM` and the largest diameter in µm, from a header."""
    size = re.search(r"pm[ _-]?(?:(2)[._, ]?(5)|(\d+)(?:[.,](\d))?)", plain(name))
    diameter_um = float(f"{size[1] or size[3]}.{size[2] or size[4] or 0}") if size else 0
    return f"PM{diameter_um:g}" if diameter_um else "TSP"


def dust_preference(name: str) -> tuple[bool, bool, float]:
    """Sorts TSP first, then PM10, then the coarsest."""
    kind = dust_kind(name)
    return kind != "TSP", kind != "PM10", -float(kind[2:]) if kind != "TSP" else 0


def _unit_from_size(quantity: Quantity, values: FloatArray, at: str) -> tuple[str, Doubt | None]:
    """The unit of an unlabelled column. It is changed only where our own is physically impossible."""
    ours, typical = next(iter(quantity.units)), float(np.nanmean(values))
    if quantity is WIND and typical > 11:
        fix = 'If it is km/h, set units = { wind = "km/h" }.'
        return ours, Doubt(f"{at}: the mean wind is {typical:.1f}, too high for m/s. {fix}", blocking=True)
    if quantity is TEMPERATURE and 42 < typical < 150:
        fix = 'If it is °F, set units = { temperature = "F" }.'
        return ours, Doubt(f"{at}: the mean temperature is {typical:.0f}, too high for °C. {fix}", blocking=True)
    unit = ours
    if quantity is TEMPERATURE and 200 < typical < 330:
        unit = "K"
    elif quantity is DNI and 0.2 < np.nanmax(values) < 1.5:
        unit = "kW/m2"
    elif quantity is DUST and 0 < typical < 0.3:
        unit = "g/m3" if typical < 1e-3 else "mg/m3"
    if unit == ours:
        return ours, None
    fix = f'If that is wrong, set units = {{ {quantity.key} = "…" }}.'
    return unit, Doubt(f"{at} has no unit. Its mean of {typical:.3g} fits only {unit}, so that was used. {fix}")


def _labelled_unit(quantity: Quantity, table: Table, column: int) -> str | None:
    label = words(table.label(column))
    stated = [name for name, unit in quantity.units.items() if re.search(unit.spelt, label)]
    ratio = re.search(r"\b[a-z]+ ?/ ?[a-z]+", label)
    if not stated and ratio and quantity is not RAIN:
        raise InputError(
            f"{table.at(column)}: {ratio[0]} is not a unit that Dustplan knows for {quantity.title}. "
            f"Convert the column to {' or '.join(quantity.units)}."
        )
    return stated[-1] if stated else None


def read_quantity(
    table: Table, column: int, quantity: Quantity, unit: str | None
) -> tuple[FloatArray, str, list[Doubt]]:
    """A column in our unit, NaN where missing, with the unit that it was read in."""
    at, doubts = table.at(column), []
    values = table.numbers(column)
    codes = MISSING_CODES + ((999, 999.9) if quantity in (WIND, TEMPERATURE, RAIN) else ())
    values[np.isin(values, codes)] = np.nan
    if np.isnan(values).all():
        return values, "", [Doubt(f"{at} holds no values.")]
    unit = unit or _labelled_unit(quantity, table, column)
    if unit is None:
        unit, doubt = _unit_from_size(quantity, values, at)
        doubts += [doubt] if doubt else []
    values = values * quantity.units[unit].scale + quantity.units[unit].shift
    if any(doubt.blocking for doubt in doubts):
        return values, unit, doubts
    impossible = (values < quantity.limits[0]) | (values > quantity.limits[1])
    if impossible.any():
        position = int(np.argmax(impossible))
        text = (
            f"{table.at(column, position)}: {table.shown(column, position)} {unit} is not a possible "
            f"{quantity.title}. Such values ({impossible.sum():,}) count as missing. Correct them, or set the unit."
        )
        doubts.append(Doubt(text, blocking=bool(impossible.mean() > 0.1)))
        values[impossible] = np.nan
    # Sensors drift a little below zero.
    return (values if quantity is TEMPERATURE else np.maximum(values, 0)), unit, doubts
