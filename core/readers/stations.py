"""The columns that tell apart the stations of a file that holds several."""

import re

from dustplan.core.readers.quantities import quantity_of, words
from dustplan.core.tables.cells import text_of
from dustplan.core.tables.table import Table

_STATION = re.compile(r"\b(station|site|location|estacion|messstelle|standort|sensor|monitor|device|poc)s?\b")
_PROPERTY_OF_A_STATION = re.compile(r"lat|lon|pres|elev|temp")  # as in "Station pressure"
_MAX_CELLS_EXAMINED = 500
_MAX_STATIONS = 200


def mentions_a_station(name: str) -> bool:
    """Tell whether a header has a word for a station, a site or a sensor."""
    return bool(_STATION.search(words(name)))


def stations(table: Table) -> dict[str, tuple[str, ...]]:
    """Find the columns that tell stations apart.

    Parameters
    ----------
    table : Table
        A table of weather or dust.

    Returns
    -------
    dict of str to tuple of str
        The first 200 values of each such column, by the column's name. A column counts if it has several values, with
        on average two rows or more for each.
    """
    stations_by_column = {}
    for column, name in enumerate(table.names):
        if not mentions_a_station(name) or quantity_of(name) or _PROPERTY_OF_A_STATION.search(words(name)):
            continue
        _, cells = table.distinct(column)
        texts = [text_of(cell) for cell in cells[:_MAX_CELLS_EXAMINED]]
        station_names = list(dict.fromkeys(text for text in texts if text))
        if 1 < len(station_names) <= len(table) / 2:
            stations_by_column[name] = tuple(station_names[:_MAX_STATIONS])
    return stations_by_column
