"""The columns that tell apart the stations of a file that holds several."""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd

from dustplan.core.readers.doubts import Answer
from dustplan.core.readers.quantities import quantity_of, words
from dustplan.core.readers.source import columns_besides_time
from dustplan.core.tables.cells import text_of
from dustplan.core.tables.numbers import is_number
from dustplan.core.tables.table import Table
from dustplan.core.types import BoolArray, TimeArray

_STATION = re.compile(r"\b(station|stn|site|location|estacion|messstelle|standort|sensor|monitor|device|poc)s?\b")
_PROPERTY_OF_A_STATION = re.compile(r"lat|lon|pres|elev|temp|status|flag|volt")  # as in "Station pressure"
_MAX_STATIONS = 1000
_MIN_SHARE_REPEATED = 0.2


def mentions_a_station(name: str) -> bool:
    """Tell whether a header has a word for a station, a site or a sensor."""
    return bool(_STATION.search(words(name)))


def _station_names(table: Table, column: int) -> tuple[str, ...]:
    """List a column's different values, if it has several and on average two rows or more for each."""
    _, cells = table.distinct(column)
    if not 1 < len(cells) <= len(table) / 2 + 1:
        return ()
    names = tuple(dict.fromkeys(filter(None, map(text_of, cells[:_MAX_STATIONS]))))
    return names if 1 < len(names) <= len(table) / 2 else ()


def stations(table: Table, also: Collection[str] = ()) -> dict[str, tuple[str, ...]]:
    """Find the columns that tell stations apart.

    Parameters
    ----------
    table : Table
        A table of weather or dust.
    also : collection of str
        The names of columns that count whatever they are called.

    Returns
    -------
    dict of str to tuple of str
        The first 1,000 values of each such column, by the column's name. Columns of names come before those of numbers.
    """
    stations_by_column = {}
    for column, name in enumerate(table.names):
        is_named_so = mentions_a_station(name) and not _PROPERTY_OF_A_STATION.search(words(name))
        if name in also or (is_named_so and not quantity_of(name)):
            stations_by_column[name] = _station_names(table, column)
    names = [name for name, values in stations_by_column.items() if values]
    names.sort(key=lambda name: is_number(stations_by_column[name][0]))
    return {name: stations_by_column[name] for name in names}


def separating_column(table: Table, times: TimeArray, value_column: int, rows: BoolArray | None = None) -> list[str]:
    """Name the column, whatever its header, that tells apart the rows in which a column of values has the same time.

    Only `rows` count, if they are given. The list is empty if times seldom come again, or if no column of names or
    codes explains why they do.
    """
    if rows is None:
        rows = np.ones(len(table), dtype=bool)
    repeats = pd.Index(times[rows]).duplicated().sum()
    if repeats < _MIN_SHARE_REPEATED * rows.sum():
        return []
    most_at_one_time = np.unique(times[rows], return_counts=True)[1].max()
    for column in columns_besides_time(table):
        codes, _ = table.distinct(column)
        has_few_values = len(np.unique(codes[rows])) <= 2 * most_at_one_time
        if table.names[column] and has_few_values and not quantity_of(table.names[column]) and column != value_column:
            repeats_left = pd.MultiIndex.from_arrays([times[rows], codes[rows]]).duplicated().sum()
            if repeats_left < repeats / 10:
                return [table.names[column]]
    return []


def station_answers(column_name: str, station_names: Collection[str]) -> list[Answer]:
    """Make an answer for each station, which keeps only its rows."""
    return [Answer(station, {f"where.{column_name}": station}) for station in station_names]
