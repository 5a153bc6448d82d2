"""The quantities that a file may hold, by their names and units in English, Spanish, French and German."""

import re
from dataclasses import dataclass
from functools import lru_cache

from dustplan.core.tables.table import plain

_NOT_THE_VALUE = re.compile(
    r"\b(clear ?sky|clrsky|clear|cs|dnic|units?|aqi|ica|iqa|index|indice|now ?cast|std|stdev|stdv|stddev|sd|sigma|dev|"
    r"deviation|desv\w*|ecart|standardabw\w*|flags?|quality|qc|qa|qn|status|uncertainty|uncert|unc|err|error|source|"
    r"max|min|maxim\w+|minim\w+|peak|gusts?|rafaga|racha|rafales?|boen?|dir|direction|direccion|\w*richtung|dew|rocio|"
    r"rosee|wet|module|modul|panel|cell|soil|suelo|sol|boden|ground|surface|water|sea|sky|mirror|internal|inside|"
    r"logger|cabinet|sensor temp\w*|battery|apparent|chill|precipitable|extraterrestrial|illum\w*|days|duration|"
    r"quantity|probability|count|ratio|run|limit|[uv] component)\b"
)
_PER_M2, _PER_M3 = r" ?(/ ?|per )?(m|sq ?m|sqm)\b", r" ?(/ ?|per )?(n?m\b|cubic)"


@dataclass(frozen=True)
class Unit:
    """How headers spell it, and the line that takes it to ours. `per_s` marks a total over each interval."""

    spelt: str
    scale: float = 1
    shift: float = 0
    per_s: float | None = None


@dataclass(frozen=True)
class Quantity:
    """A measured quantity. Its first unit is the one assumed, and `limits` are what ours can physically hold."""

    key: str
    title: str
    named: str
    units: dict[str, Unit]
    limits: tuple[float, float]


DNI = Quantity(
    "dni",
    "DNI",
    r"\b(dni|bni)\b|(direct[ae]?|direkt\w*|beam) ?normal|normale? (direct|beam)|direct (nip|chp)|^(beam|gb "
    r"n|dn)( w.*)?$",
    {
        "W/m2": Unit(rf"\b(w|watts?){_PER_M2}"),
        "kW/m2": Unit(rf"\bkw{_PER_M2}", 1000),
        "Wh/m2": Unit(rf"\bwh{_PER_M2}", per_s=3600),
        "kWh/m2": Unit(rf"\bkwh{_PER_M2}", 1000, per_s=3600),
        "J/m2": Unit(rf"\bj{_PER_M2}", per_s=1),
        "kJ/m2": Unit(rf"\bkj{_PER_M2}", 1e3, per_s=1),
        "MJ/m2": Unit(rf"\bmj{_PER_M2}", 1e6, per_s=1),
    },
    (-50, 1500),
)
WIND = Quantity(
    "wind",
    "wind",
    r"\bwind ?(speed|spd|vel|geschw)|\b(wind|viento|vent)\b|^(ws|wspd|wspm|vv|ff)\b",
    {
        "m/s": Unit(r"\bm ?(/ ?)?s(ec|eg)?\b|\bmps\b|met(er|re)s?( per |/)sec"),
        "km/h": Unit(r"\bkm ?(/ ?)?hr?\b|\bkm?ph\b", 1 / 3.6),
        "mph": Unit(r"\bmph\b|miles( per |/)h", 0.44704),
        "knots": Unit(r"\b(knots?|kts?|kn|nudos|noeuds|knoten)\b", 0.514444),
    },
    (0, 90),
)
TEMPERATURE = Quantity(
    "temperature",
    "air temperature",
    r"\b(air ?|luft|aussen)?temp(eratur[ea]?)?\b|^(tdry|tamb|tair|ta|t air|t amb|air tc?|air tf|t 2 m|tt)\b|dry "
    r"?bulb|^t (deg ?)?c$",
    {
        "C": Unit(r"\b(deg)?c\b|celsius"),
        "F": Unit(r"\b(deg|t)?f\b|fahrenheit", 5 / 9, -160 / 9),
        "K": Unit(r"\b(deg)?k\b|kelvin", 1, -273.15),
    },
    (-90, 65),
)
RAIN = Quantity(
    "rain",
    "rain",
    (
        r"\b(rain|rainfall|l?precip|precipitations?|precipitacion|prcp|prec|prectot\w*|lluvia|pluie|regen|"
        r"niederschlag\w*)\b|^rainintensity"
    ),
    {
        "mm": Unit(r"\bmm\b", per_s=3600),
        "mm/h": Unit(r"\bmm ?(/ ?)?h(r|our)?\b|intensi|\brate\b|^prectot"),
        "in": Unit(r"\bin( tot)?$|\binch(es)?\b", 25.4, per_s=3600),
        "mm total": Unit(r"(?!)", per_s=3600),
    },
    (0, 2500),
)
DUST = Quantity(
    "dust",
    "dust",
    r"\b(tsp|pst|pts)\b|\b(pm|mp) ?(\d|tot)|total suspended|schwebstaub",
    {
        "ug/m3": Unit(rf"\b(ug|mcg|microgram(me)?s?){_PER_M3}"),
        "mg/m3": Unit(rf"\b(mg|milligram(me)?s?){_PER_M3}", 1e3),
        "g/m3": Unit(rf"\bg{_PER_M3}", 1e6),
        "kg/m3": Unit(rf"\bkg{_PER_M3}", 1e9),
    },
    (-50, 1e5),
)
QUANTITIES = (DNI, WIND, TEMPERATURE, RAIN, DUST)
TITLES = {quantity.key: quantity.title for quantity in QUANTITIES}


@lru_cache(4096)
def words(label: str) -> str:
    """A header cut into lower-case words: `WindSpeed_10m` gives `wind speed 10 m`."""
    label = re.sub(r"[?\ufffd]g(?= ?/ ?m)", "ug", label)  # a µ that a code page lost
    spaced = plain(re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{3})(?=[A-Z][a-z]{2})", " ", label))
    spaced = re.sub(r"(?<=[a-z])(?=\d)|(?<=\d)(?=[a-z])", " ", spaced)
    return " ".join(re.findall(r"[a-z0-9/]+", spaced))


def is_not_a_value(label: str) -> bool:
    """An index, a deviation, a flag, a clear-sky model and their like."""
    return bool(_NOT_THE_VALUE.search(re.sub(r"\d+ min\b|\bair quality\b(?! index)", "", words(label))))


@lru_cache(4096)
def quantity_of(name: str) -> Quantity | None:
    """What a header names, if it is something that we use."""
    text = words(name[:200])
    if len(text) > 110 or is_not_a_value(name) or re.search(r"\b(non )?volatile\b|pm ?10 ?(2 5|pm ?2)", text):
        return None
    return next((quantity for quantity in (DUST, *QUANTITIES) if re.search(quantity.named, text)), None)


def is_wind_direction(name: str) -> bool:
    text = words(name)
    named = re.search(r"^(wd|wdir|dv)\b|\bwind ?(dir|richtung)|direc\w+ (del |du )?(viento|vent)", text)
    return bool(named) and not re.search(r"\b(sd|std|sigma|units?|source|uncert\w*)\b", text)


def dust_kind(name: str) -> str:
    """`TSP`, or `PM` and the largest diameter in µm, from a header."""
    size = re.search(r"(?:pm|mp)[ _(-]*(?:(2)[._,p ]?(5)|(\d\d?)(?:[.,](\d))?)", plain(name))
    diameter_um = float(f"{size[1] or size[3]}.{size[2] or size[4] or 0}") if size else 0
    return f"PM{diameter_um:g}" if diameter_um else "TSP"


def dust_preference(name: str) -> tuple[bool, bool, float]:
    """Sorts TSP first, then PM10, then the coarsest."""
    kind = dust_kind(name)
    return kind != "TSP", kind != "PM10", -float(kind[2:]) if kind != "TSP" else 0
