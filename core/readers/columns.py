"""Which cells of a table hold which quantity: a column each, or one column of values and one that names them."""

import re
from dataclasses import dataclass

import numpy as np

from dustplan.core.errors import InputError
from dustplan.core.readers import quantities as q
from dustplan.core.readers.doubts import Doubt
from dustplan.core.readers.times import time_columns
from dustplan.core.site.keys import given
from dustplan.core.site.sources import FileEntry
from dustplan.core.tables.numbers import is_number
from dustplan.core.tables.table import Table, squeezed, text_of
from dustplan.core.types import BoolArray

_VALUE = re.compile(
    r"\b(values?|valor|valeur|wert|messwert|conc|concentra\w+|konzentration|measurement|mean|average|median|result|"
    r"reading|validados|dust|polvo|poussieres?|\w*staub|ug|mg)\b"
)
_UNIT = re.compile(r"\b(units?|unidad(es)?|unite|einheit|uom)\b")
_STATION = re.compile(r"\b(station|site|location|estacion|messstelle|standort|sensor|monitor|device|poc)s?\b")
_BESIDE = re.compile(
    r"\b(id|no|nr|num|code|record|lat\w*|lon\w*|elev\w*|year|hours?|percent|rh|humid\w*|pres\w*|o 3|no 2|so 2|co)\b"
)


@dataclass(frozen=True)
class Source:
    """A quantity's column and, in a long table, its rows. `label` is all that the file says of it."""

    quantity: q.Quantity
    column: int
    name: str
    label: str
    rows: BoolArray | None = None


def names_a_value(name: str) -> bool:
    return bool(_VALUE.search(q.words(name))) and not q.is_not_a_value(name) and not time_columns((name,))


def _numeric(table: Table) -> list[int]:
    times = time_columns(table.names)
    return [own for own in range(len(table.names)) if own not in times and table.share_of(own, is_number) > 0.5]


def _stated_units(table: Table, column: int, rows: BoolArray | None) -> str:
    """From a column of units: the one next to the values, or the table's only one."""
    found = [own for own, name in enumerate(table.names) if _UNIT.search(q.words(name))]
    found = [own for own in found if 0 < own - column <= 2] or (found if len(found) == 1 else [])
    if not found:
        return ""
    codes, cells = table.distinct(found[0])
    texts = {
        q.words(text): text
        for code in np.unique(codes if rows is None else codes[rows])
        if (text := text_of(cells[code]))
    }
    kinds = {
        next((name for own in q.QUANTITIES for name, unit in own.units.items() if re.search(unit.spelt, text)), text)
        for text in texts
    }
    if len(kinds) > 1:
        listed = ", ".join(list(texts.values())[:5])
        raise InputError(
            f"{table.at(found[0])}: one quantity comes in {listed}. Choose one with where = "
            f'{{ "{table.names[found[0]]}" = "…" }}.'
        )
    return next(iter(texts.values()), "")


def _long_sources(table: Table, values: list[int]) -> list[Source]:
    for column in sorted(set(range(len(table.names))) - set(time_columns(table.names))):
        if _STATION.search(q.words(table.names[column])) or table.share_of(column, is_number) > 0:
            continue
        codes, cells = table.distinct(column)
        spellings: dict[str, list[int]] = {}
        for code, text in enumerate(map(text_of, cells[:500])):
            if q.quantity_of(text):
                spellings.setdefault(squeezed(text), []).append(code)
        sources = []
        for own in sorted(spellings.values(), key=lambda own: -np.isin(codes, own).sum()):
            name, rows = text_of(cells[own[0]]), np.isin(codes, own)
            label = f"{name} {table.label(values[0])} {_stated_units(table, values[0], rows)}"
            sources.append(Source(given(q.quantity_of(name)), values[0], name, label, rows))
        if sources:
            return sources
    return []


def _titled_sources(table: Table, title: str, chosen: int | None) -> tuple[list[Source], list[Doubt]]:
    """Dust whose kind stands only in a title or in the file's name, or whose column was chosen by name."""
    lines = [title, *(" ".join(row) for row in table.preamble)]
    kinds = {
        q.dust_kind(line)
        for line in lines
        if re.search(q.DUST.named, q.words(line)) and not re.search(r"\b(aqi|index)\b", q.words(line))
    }
    columns = [
        own
        for own in _numeric(table)
        if table.names[own] and not q.is_not_a_value(table.label(own)) and not q.quantity_of(table.names[own])
    ]
    named = [own for own in columns if names_a_value(table.names[own])]
    dusty = [own for own in named if re.search(r"dust|polvo|poussi|staub", q.words(table.names[own]))]
    columns = (
        [chosen]
        if chosen is not None
        else dusty
        if len(kinds) != 1
        else named[:1] or [own for own in columns if not _BESIDE.search(q.words(table.names[own]))]
    )
    if not columns:
        return [], []
    doubts, kind = [], next(iter(kinds)) if len(kinds) == 1 else "TSP"
    if len(kinds) != 1:
        doubts.append(
            Doubt(
                f"{table.at(columns[0])} names no kind of dust, so it counts as TSP. If it is not, put PM10 or "
                f"the like in its name."
            )
        )
    if len(columns) > 1:
        listed = ", ".join(f'"{table.names[own]}"' for own in columns[:8])
        doubts.append(
            Doubt(f'{table.place}: the {kind} could be in any of {listed}. Choose with column = "…".', blocking=True)
        )
    unit = next(
        (line for line in lines[1:] if any(re.search(own.spelt, q.words(line)) for own in q.DUST.units.values())), ""
    )
    label = f"{kind} {table.label(columns[0])} {_stated_units(table, columns[0], None) or unit}"
    return [Source(q.DUST, columns[0], table.names[columns[0]], label)], doubts


def find_sources(table: Table, title: str, entry: FileEntry) -> tuple[list[Source], list[Doubt]]:
    """Every candidate, with the one to take first among those of its quantity. `title` is the file's and sheet's."""
    wide = {
        column: q.quantity_of(name)
        for column, name in enumerate(table.names)
        if not q.is_not_a_value(table.units[column])
    }
    sources = [
        Source(
            own,
            column,
            table.names[column],
            f"{table.label(column)} {_stated_units(table, column, None) * (own is q.DUST)}",
        )
        for column, own in wide.items()
        if own and column not in time_columns(table.names)
    ]
    values = [column for column in _numeric(table) if names_a_value(table.names[column]) and not wide.get(column)]
    sources += _long_sources(table, values) if values else []
    sources.sort(
        key=lambda own: q.dust_preference(own.label) if own.quantity is q.DUST else _height_preference(own.name)
    )
    chosen = [own for own in sources if entry.column is not None and squeezed(own.name) == squeezed(entry.column)]
    doubts: list[Doubt] = []
    if entry.column is not None and not chosen:
        column = table.find(entry.column)
        chosen = [own for own in sources if own.column == column][:1]
        if not chosen:
            chosen, doubts = _titled_sources(table, title, column)
    elif not any(own.quantity is q.DUST for own in sources) and not any(own.rows is not None for own in sources):
        found, doubts = _titled_sources(table, title if not sources else "", None)
        sources += found
    for quantity in q.QUANTITIES[:-1]:
        if name := getattr(entry.columns, quantity.key):
            column = table.find(name)
            chosen.append(Source(quantity, column, table.names[column], table.label(column)))
    for quantity in (own for own in q.QUANTITIES if own not in [source.quantity for source in chosen]):
        names = [f'"{own.name}"' for own in sources if own.quantity is quantity]
        if len(names) > 1 and getattr(entry.units, quantity.key) != "ignore":
            text = f"{quantity.title} is taken from {names[0]}, not {' or '.join(names[1:8])}."
            doubts.append(Doubt(f'{table.place}: {text} To change that, set column = "…".'))
    return chosen + sources, doubts


def _height_preference(name: str) -> tuple[bool, bool, float]:
    """Of several heights on a mast, the one nearest the usual 10 m."""
    height = re.search(r"(\d+) m\b(?!/| s)", q.words(name))
    return False, False, abs(int(height[1]) - 10) if height and q.quantity_of(name) is q.WIND else 0


def stations(table: Table) -> dict[str, tuple[str, ...]]:
    """The columns that tell stations apart, with their values."""
    found = {}
    for column, name in enumerate(table.names):
        if (
            name
            and _STATION.search(q.words(name))
            and not q.quantity_of(name)
            and not re.search(r"lat|lon|pres|elev|temp", q.words(name))
        ):
            cells = list(dict.fromkeys(filter(None, map(text_of, table.distinct(column)[1][:500]))))
            if 1 < len(cells) <= len(table) / 2:
                found[name] = tuple(cells[:200])
    return found
