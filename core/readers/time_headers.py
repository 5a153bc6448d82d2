"""Which columns of a table tell the time, going by their names alone."""

import re

from dustplan.core.tables.cells import plain, squeezed

# The names of the columns that hold one part of a time each, in English, Spanish, French and German.
_PART_NAMES = {
    "year": {"year", "yr", "yyyy", "ano", "anio", "annee", "an", "jahr"},
    "month": {"month", "mo", "mon", "mes", "mois", "monat"},
    "day": {"day", "dy", "dd", "dia", "jour", "tag"},
    "day of year": {"doy", "dayofyear", "jday", "julianday", "yday"},
    "hour": {"hour", "hr", "hh", "hora", "heure", "stunde", "hourending", "hhmm"},
    "minute": {"minute", "min", "mn", "mi", "minuto"},
}
_STAMP_NAME = re.compile(
    r"""
    (local|utc|start|end|reading|measurement|sample|observation|valid|mess|period|from|to)?
    (datetime|timestamp|date|time|fecha|datum|zeit|uhrzeit|horodat|heure|hora|tiempo)
    (?!zone|step|series|offset|spent|lapse) .*
    | utc | gmt | ts | start | observationperiod | period(start|end)
    """,
    re.VERBOSE,
)
_END_OF_INTERVAL = re.compile(r"\b(end|ending|to|fin|ende|bis)\b|(^|time|date|period|hour)end|dateto$")
_NREL_ZONE = re.compile("[ECMPHL]ST")


def bare_name(name: str) -> str:
    """Reduce a header to the letters and digits before any bracket: "Hour (UTC)" gives "hour"."""
    return squeezed(re.sub(r"[(\[].*", "", name))


def part_named(name: str) -> str | None:
    """Give the part of a time that a header names, such as "month" or "minute", or None if it names none."""
    bare = bare_name(name)
    for part, spellings in _PART_NAMES.items():
        if bare in spellings:
            return part
    return None


def names_an_end(plain_label: str) -> bool:
    """Tell whether the `plain` text of a header says that its times are the ends of their intervals."""
    return bool(_END_OF_INTERVAL.search(plain_label))


def stamp_columns(names: tuple[str, ...]) -> list[int]:
    """List the columns that are named for a date, a time or both, with those for an interval's end last."""
    columns = [column for column, name in enumerate(names) if _STAMP_NAME.fullmatch(squeezed(name))]
    # NREL's stations name the clock's column for its zone, right after the date.
    for column in range(1, len(names)):
        if _NREL_ZONE.fullmatch(names[column]) and names[column - 1].startswith(("DATE", "DOY")):
            columns.append(column)
    return sorted(columns, key=lambda column: names_an_end(plain(names[column])))


def part_columns(names: tuple[str, ...]) -> dict[str, int]:
    """Find the columns that hold the year, month, day, hour and minute apart.

    Parameters
    ----------
    names : tuple of str
        The table's header.

    Returns
    -------
    dict of str to int
        The first column of each part. It is empty unless the parts give a day. A day with no month counts as the
        "day of year".

    Examples
    --------
    >>> part_columns(("Jahr", "Tag", "Stunde", "PM10"))
    {'year': 0, 'hour': 2, 'day of year': 1}
    """
    columns: dict[str, int] = {}
    for column, name in enumerate(names):
        part = part_named(name)
        if part is not None:
            columns.setdefault(part, column)
    if "day" in columns and "month" not in columns and len(stamp_columns(names)) < 2:
        columns.setdefault("day of year", columns.pop("day"))
    gives_a_day = ("month" in columns and "day" in columns) or "day of year" in columns
    return columns if gives_a_day else {}


def time_columns(names: tuple[str, ...]) -> list[int]:
    """Find all the columns that tell the time, by their names.

    Parameters
    ----------
    names : tuple of str
        The table's header.

    Returns
    -------
    list of int
        The columns, with whole dates and times first. An hour or a minute counts only beside something that gives the
        day.

    Examples
    --------
    >>> time_columns(("PM10", "Fecha", "Hour"))
    [1, 2]
    """
    stamps = stamp_columns(names)
    columns = stamps + list(part_columns(names).values())
    if stamps:
        columns += [column for column, name in enumerate(names) if part_named(name) in ("hour", "minute")]
    return list(dict.fromkeys(columns))
