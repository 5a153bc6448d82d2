"""Which cells of a table hold which quantity.

A wide table has a column for each quantity. A long table has one column of values, and one that names them.
"""

import re
from dataclasses import dataclass

import numpy as np

from dustplan.core.errors import InputError
from dustplan.core.readers.doubts import Doubt
from dustplan.core.readers.quantities import (
    DUST,
    QUANTITIES,
    WEATHER_QUANTITIES,
    WIND,
    Quantity,
    dust_kind,
    dust_preference,
    is_not_a_value,
    quantity_of,
    words,
)
from dustplan.core.readers.stations import mentions_a_station
from dustplan.core.readers.time_headers import time_columns
from dustplan.core.site.sources import FileEntry
from dustplan.core.tables.cells import squeezed, text_of
from dustplan.core.tables.numbers import is_number
from dustplan.core.tables.table import Table
from dustplan.core.types import BoolArray

_VALUE_WORD = re.compile(
    r"""
    \b( values? | valor | valeur | wert | messwert
      | conc | concentra\w+ | konzentration
      | measurement | mean | average | median | result | reading | validados
      | dust | polvo | poussieres? | \w*staub | ug | mg
    )\b
    """,
    re.VERBOSE,
)
_NOT_DUST = re.compile(
    r"""
    \b( id | no | nr | num | code | record           # a row's number
      | lat\w* | lon\w* | elev\w* | year | hours?    # its place and time
      | percent | rh | humid\w* | pres\w*            # other measurements
      | o[ ]3 | no[ ]2 | so[ ]2 | co                 # gases
    )\b
    """,
    re.VERBOSE,
)
_UNIT_WORD = re.compile(r"\b(units?|unidad(es)?|unite|einheit|uom)\b")
_DUST_WORD = re.compile(r"dust|polvo|poussi|staub")
_INDEX_WORD = re.compile(r"\b(aqi|index)\b")
_HEIGHT = re.compile(r"(?P<metres>\d+) m\b(?!/| s)")  # and not m/s

_USUAL_WIND_HEIGHT_M = 10
_MAX_CELLS_EXAMINED = 500
_MAX_LISTED_COLUMNS = 8


@dataclass(frozen=True)
class Source:
    """Where a table holds one quantity.

    Attributes
    ----------
    quantity : Quantity
        What is measured.
    column : int
        The column of its values.
    name : str
        Its name in the file.
    label : str
        All that the file says of it, such as its unit and its kind of dust.
    rows : ndarray of bool, shape (rows,), or None
        Its rows in a long table, and None in a wide one.
    """

    quantity: Quantity
    column: int
    name: str
    label: str
    rows: BoolArray | None = None


def names_a_value(name: str) -> bool:
    """Tell whether a header is a general word for what was measured, such as "Value" or "Concentration"."""
    return bool(_VALUE_WORD.search(words(name))) and not is_not_a_value(name) and not time_columns((name,))


def _columns_besides_time(table: Table) -> list[int]:
    columns_of_time = time_columns(table.names)
    return [column for column in range(len(table.names)) if column not in columns_of_time]


def _numeric_columns(table: Table) -> list[int]:
    return [column for column in _columns_besides_time(table) if table.share_of(column, is_number) > 0.5]


def _units_column(table: Table, value_column: int) -> int | None:
    """Find the column of units for some values: one of the next two, or else the table's only one."""
    columns = [column for column, name in enumerate(table.names) if _UNIT_WORD.search(words(name))]
    for column in columns:
        if value_column < column <= value_column + 2:
            return column
    return columns[0] if len(columns) == 1 else None


def _usual_spelling(unit_text: str) -> str:
    """Give our name for a unit, or its words if we do not know it."""
    for quantity in QUANTITIES:
        known_units = quantity.units_in(unit_text)
        if known_units:
            return known_units[0]
    return words(unit_text)


def _stated_unit(table: Table, value_column: int, rows: BoolArray | None = None) -> str:
    """Give the unit that a column of units states for some values, or "". Raise an `InputError` if it has several."""
    column = _units_column(table, value_column)
    if column is None:
        return ""
    codes, cells = table.distinct(column)
    if rows is not None:
        codes = codes[rows]
    texts = [text_of(cells[code]) for code in np.unique(codes)]
    texts_by_words = {words(text): text for text in texts if text}
    units = list(texts_by_words.values())
    if len({_usual_spelling(unit) for unit in units}) > 1:
        raise InputError(
            f"{table.at(column)}: one quantity comes in {', '.join(units[:5])}. "
            f'Choose one with where = {{ "{table.names[column]}" = "…" }}.'
        )
    return units[0] if units else ""


def _sources_named_in(table: Table, name_column: int, value_column: int) -> list[Source]:
    """Make a source of each quantity that a column's cells name, with the one that has most rows first."""
    codes, cells = table.distinct(name_column)
    codes_by_spelling: dict[str, list[int]] = {}
    quantities_by_spelling: dict[str, Quantity] = {}
    for code, cell in enumerate(cells[:_MAX_CELLS_EXAMINED]):
        name = text_of(cell)
        quantity = quantity_of(name)
        if quantity is not None:
            codes_by_spelling.setdefault(squeezed(name), []).append(code)
            quantities_by_spelling.setdefault(squeezed(name), quantity)

    rows_by_spelling = {spelling: np.isin(codes, its_codes) for spelling, its_codes in codes_by_spelling.items()}
    sources = []
    for spelling in sorted(rows_by_spelling, key=lambda spelling: -rows_by_spelling[spelling].sum()):
        rows = rows_by_spelling[spelling]
        first_code = codes_by_spelling[spelling][0]
        name = text_of(cells[first_code])
        label = f"{name} {table.label(value_column)} {_stated_unit(table, value_column, rows)}"
        sources.append(Source(quantities_by_spelling[spelling], value_column, name, label, rows))
    return sources


def _long_sources(table: Table, value_column: int) -> list[Source]:
    """Find the sources of a long table, from the first column of text that names any quantity."""
    for column in _columns_besides_time(table):
        if mentions_a_station(table.names[column]) or table.share_of(column, is_number) > 0:
            continue
        sources = _sources_named_in(table, column, value_column)
        if sources:
            return sources
    return []


def _quantity_in_header(table: Table, column: int) -> Quantity | None:
    if is_not_a_value(table.units[column]):  # a logger may put Max or Std under the name
        return None
    return quantity_of(table.names[column])


def _wide_sources(table: Table) -> list[Source]:
    """Find the columns whose headers name a quantity."""
    sources = []
    for column in _columns_besides_time(table):
        quantity = _quantity_in_header(table, column)
        if quantity is None:
            continue
        # A column of mixed units is refused beside any quantity, but only dust takes its unit from one.
        stated_unit = _stated_unit(table, column)
        unit = stated_unit if quantity is DUST else ""
        sources.append(Source(quantity, column, table.names[column], f"{table.label(column)} {unit}"))
    return sources


def _preference(source: Source) -> tuple[int, float]:
    """Give the key that sorts sources: the weather in rank 0, and then dust by its kind.

    Of several winds on a mast, the one nearest the usual height comes first.
    """
    if source.quantity is DUST:
        return dust_preference(source.label)
    height = _HEIGHT.search(words(source.name))
    if height and source.quantity is WIND:
        return 0, abs(int(height["metres"]) - _USUAL_WIND_HEIGHT_M)
    return 0, 0


def _named_sources(table: Table) -> list[Source]:
    """Find every quantity that the table itself names, the preferred ones first."""
    sources = _wide_sources(table)
    for column in _numeric_columns(table):
        if names_a_value(table.names[column]) and _quantity_in_header(table, column) is None:
            sources += _long_sources(table, column)
            break
    return sorted(sources, key=_preference)


def _possible_dust_columns(table: Table, kind_is_known: bool) -> list[int]:
    """List the columns that could hold dust although they name no kind of it."""
    columns = []
    for column in _numeric_columns(table):
        name = table.names[column]
        if name and not is_not_a_value(table.label(column)) and not quantity_of(name):
            columns.append(column)
    value_columns = [column for column in columns if names_a_value(table.names[column])]
    if not kind_is_known:
        return [column for column in value_columns if _DUST_WORD.search(words(table.names[column]))]
    if value_columns:
        return value_columns[:1]
    return [column for column in columns if not _NOT_DUST.search(words(table.names[column]))]


def _titled_dust(table: Table, title: str, chosen_column: int | None = None) -> tuple[list[Source], list[Doubt]]:
    """Find dust whose kind stands only in a title or in the file's name, or whose column was chosen by name."""
    preamble = [" ".join(row) for row in table.preamble]
    kinds = set()
    for line in [title, *preamble]:
        if DUST.pattern.search(words(line)) and not _INDEX_WORD.search(words(line)):
            kinds.add(dust_kind(line))
    kind_is_known = len(kinds) == 1
    kind = kinds.pop() if kind_is_known else "TSP"

    columns = _possible_dust_columns(table, kind_is_known) if chosen_column is None else [chosen_column]
    if not columns:
        return [], []
    column = columns[0]

    doubts = []
    if not kind_is_known:
        fix = "If it is not, put PM10 or the like in its name."
        doubts.append(Doubt(f"{table.at(column)} names no kind of dust, so it counts as TSP. {fix}", "decision"))
    if len(columns) > 1:
        listed = ", ".join(f'"{table.names[candidate]}"' for candidate in columns[:_MAX_LISTED_COLUMNS])
        text = f'{table.place}: the {kind} could be in any of {listed}. Choose with column = "…".'
        doubts.append(Doubt(text, "stop"))

    line_with_unit = next((line for line in preamble if DUST.units_in(line)), "")
    unit = _stated_unit(table, column) or line_with_unit
    return [Source(DUST, column, table.names[column], f"{kind} {table.label(column)} {unit}")], doubts


def _sources_in_column(
    table: Table, column: int, sources: list[Source], title: str
) -> tuple[list[Source], list[Doubt]]:
    """Take the first source in a column that the user chose. If it has none, the column counts as dust."""
    for source in sources:
        if source.column == column:
            return [source], []
    return _titled_dust(table, title, column)


def _choice_doubts(table: Table, sources: list[Source], chosen: list[Source], entry: FileEntry) -> list[Doubt]:
    """Say which source is taken, for each quantity that has several and that the entry leaves open."""
    chosen_keys = {source.quantity.key for source in chosen}
    doubts = []
    for quantity in QUANTITIES:
        if quantity.key in chosen_keys or getattr(entry.units, quantity.key) == "ignore":
            continue
        names = [f'"{source.name}"' for source in sources if source.quantity is quantity]
        if len(names) > 1:
            text = f"{quantity.title} is taken from {names[0]}, not {' or '.join(names[1:_MAX_LISTED_COLUMNS])}."
            doubts.append(Doubt(f'{table.place}: {text} To change that, set column = "…".'))
    return doubts


def find_sources(table: Table, title: str, entry: FileEntry) -> tuple[list[Source], list[Doubt]]:
    """Find every place in a table that may hold weather or dust.

    Parameters
    ----------
    table : Table
        A wide or a long table.
    title : str
        The names of the file and the sheet, which may give the kind of dust.
    entry : FileEntry
        The file's entry in the site, which may choose columns.

    Returns
    -------
    sources : list of Source
        Every candidate. The first of each quantity is the one to take.
    doubts : list of Doubt
        What had to be guessed.

    Raises
    ------
    InputError
        If the entry names a column that is not there, or one quantity comes in several units.
    """
    sources = _named_sources(table)
    has_dust = any(source.quantity is DUST for source in sources)
    is_long = any(source.rows is not None for source in sources)
    chosen: list[Source] = []
    doubts: list[Doubt] = []
    if entry.column is not None:
        chosen = [source for source in sources if squeezed(source.name) == squeezed(entry.column)]
    if entry.column is not None and not chosen:
        chosen, doubts = _sources_in_column(table, table.find(entry.column), sources, title)
    elif not has_dust and not is_long:
        # The name of a file that has weather does not show that another of its columns is dust.
        dust_sources, doubts = _titled_dust(table, "" if sources else title)
        sources += dust_sources
    for quantity in WEATHER_QUANTITIES:
        name = getattr(entry.columns, quantity.key)
        if name:
            column = table.find(name)
            chosen.append(Source(quantity, column, table.names[column], table.label(column)))
    return chosen + sources, doubts + _choice_doubts(table, sources, chosen, entry)
