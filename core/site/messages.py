"""A validation failure in words that say where it is and how to mend it."""

import difflib
import re

from pydantic_core import ErrorDetails

from dustplan.core.site.keys import SHARE
from dustplan.core.site.schema import Key, all_keys

# Our words for pydantic's types of error: those about a limit, and those about the kind of value.
BOUNDS = {"greater_than": "above", "greater_than_equal": "at least", "less_than_equal": "at most"}
EXPECTED = {
    "float_parsing": "a number, with a decimal point and no unit or thousands separator",
    "float_type": "a number",
    "finite_number": "a finite number",
    "int_parsing": "a whole number",
    "int_type": "a whole number",
    "int_from_float": "a whole number",
    "string_type": "text in quotes",
    "string_too_short": "some text",
    "string_too_long": "a shorter text",
    "model_type": "a table of keys",
    "dict_type": "a table of keys",
}
_MOST_QUOTED_CHARACTERS = 40
_PLAINLY_ALIKE = 0.6  # a suggested key that is less like the typed one is given with its title

_TABLE_HEADER = re.compile(
    r"""
    \s* \[+ \s*          # one bracket for a table, or two for a list of tables
    (?P<table>[\w. ]+?)
    \s* \]
    """,
    re.VERBOSE,
)
_ASSIGNMENT = re.compile(r"\s*(?P<key>[\w.-]+)\s*=")


def is_within(dotted: str, outer: str) -> bool:
    """Tell whether a dotted key is `outer` itself, or lies in the table `outer` at any depth."""
    return f"{dotted}.".startswith(f"{outer}.")


def dotted_key(error: ErrorDetails) -> str:
    """Name the value at fault as `table.key`, without list positions and union tags such as `<file>`."""
    names = [part for part in error["loc"] if isinstance(part, str) and not part.startswith("<")]
    return ".".join(names)


def line_of(dotted: str, text: str) -> int | None:
    r"""Find the line of a site.toml that sets a key.

    Parameters
    ----------
    dotted : str
        The key, as `table.key`.
    text : str
        The TOML.

    Returns
    -------
    int or None
        The number of the key's line, from 1, or else of the nearest table or inline table around it. None if the text
        has neither.

    Examples
    --------
    >>> line_of("plant.efficiency", "[plant]\nrated_power_mw = 56\nefficiency = 0.35")
    3
    """
    table = ""
    best_line = None
    best_length = 0
    for number, line in enumerate(text.splitlines(), start=1):
        if header := _TABLE_HEADER.match(line):
            table = header["table"]
            key_on_line = table
        elif assignment := _ASSIGNMENT.match(line):
            key_on_line = f"{table}.{assignment['key']}".lstrip(".")
        else:
            continue
        if is_within(dotted, key_on_line) and len(key_on_line) > best_length:
            best_line = number
            best_length = len(key_on_line)
    return best_line


def _likeness(typed: str, known: str) -> float:
    return difflib.SequenceMatcher(a=known, b=typed).ratio()


def _best_likeness(typed: str, key: Key) -> float:
    """Rate from 0 to 1 how like a typed name is to a key's name, to its title, or to one word of either."""
    title_words = key.title.lower().split()
    names = [key.name, "_".join(title_words), *key.name.split("_"), *title_words]
    return max(_likeness(typed, name) for name in names)


def _advice_for_unknown_key(dotted: str) -> str:
    """Suggest the key of that name in another table, or else the key of this table with the nearest name or title."""
    table, _, name = dotted.rpartition(".")
    known_keys = all_keys().values()
    typed = name.lower()
    siblings = [key for key in known_keys if key.table == table]
    elsewhere = [key.dotted for key in known_keys if key.name == name]
    if any(_best_likeness(typed, key) == 1 for key in siblings):  # that is likelier than an option of some file
        elsewhere = [other for other in elsewhere if other.count(".") <= 1]
    if elsewhere:
        return f"this key does not belong here. Did you mean {elsewhere[0]}?"
    starts_alike = [key for key in siblings if key.name.startswith(typed)]
    if starts_alike:  # of several that are as good, a table declares its main key first
        nearest = max(starts_alike, key=lambda key: _best_likeness(typed, key))
    else:
        nearest = max(siblings, key=lambda key: (_best_likeness(typed, key), _likeness(typed, key.name)))
    needs_title = not starts_alike and _likeness(typed, nearest.name) < _PLAINLY_ALIKE
    title = f" ({nearest.title})" if needs_title else ""
    return f"there is no such key. Did you mean {nearest.name}{title}?"


def _advice_for_missing_key(dotted: str, key: Key | None) -> str:
    if dotted == "location":
        return "this table is missing. Add [location] with latitude, longitude and utc_offset_h."
    title = key.title.lower() if key else "value"
    return f"this key is missing. Give the {title}."


def _quoted(value: object) -> str:
    """Show the start of a value in a message, in quotes if it is text."""
    if isinstance(value, str):
        return f'"{value[:_MOST_QUOTED_CHARACTERS]}"'
    return str(value)[:_MOST_QUOTED_CHARACTERS]


def _advice_for_broken_limit(error: ErrorDetails, key: Key | None) -> str:
    """State the limit. If a share seems to have been given as a percentage, say how to write it."""
    value = error["input"]
    limit = next(iter(error["ctx"].values()))
    advice = f"{_quoted(value)} is not possible. It must be {BOUNDS[error['type']]} {limit:g}"
    is_share = key is not None and key.unit == SHARE
    if is_share and isinstance(value, int | float) and 1 < value <= 100:
        return f"{advice}: write {value:g} % as {value / 100:g}."
    return f"{advice}."


def explain(error: ErrorDetails) -> str:
    """Say what is wrong with a value of a site, and how to mend it.

    Parameters
    ----------
    error : ErrorDetails
        One of the errors of pydantic's `ValidationError`.

    Returns
    -------
    str
        Advice that reads on from the key's name and a colon.

    Examples
    --------
    >>> explain({"type": "extra_forbidden", "loc": ("plant", "price"), "input": 140})
    'there is no such key. Did you mean price_per_mwh?'
    """
    error_type = error["type"]
    dotted = dotted_key(error)
    key = all_keys().get(dotted)
    if error_type == "extra_forbidden":
        return _advice_for_unknown_key(dotted)
    if error_type == "missing":
        return _advice_for_missing_key(dotted, key)
    if error_type == "value_error":  # raised by one of our own validators, in our own words
        return f"{error['ctx']['error']}."
    if error_type in BOUNDS:
        return _advice_for_broken_limit(error, key)
    value = _quoted(error["input"])
    if error_type == "literal_error":
        advice = f"{value} is not a choice. Use {error['ctx']['expected']}."
        return advice.replace("'", '"')
    expected = EXPECTED.get(error_type)
    if expected is None and key is not None:
        description = key.about or f"a {key.title.lower()}"
        expected = description.rstrip(".")
    return f"{value} cannot be used. Give {expected}."
