"""A validation failure in words that say where it is and how to mend it."""

import difflib
import re

from pydantic_core import ErrorDetails

from dustplan.core.site.keys import SHARE
from dustplan.core.site.schema import all_keys

BOUNDS = {"greater_than": "above", "greater_than_equal": "at least", "less_than_equal": "at most"}
EXPECTED = {
    "float_parsing": "a number, with a decimal point and no unit",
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


def dotted_key(error: ErrorDetails) -> str:
    """`table.key` of the value at fault, without list positions and union tags."""
    return ".".join(part for part in error["loc"] if isinstance(part, str) and not part.startswith("<"))


def line_of(dotted: str, text: str) -> int | None:
    """The line that sets the key, or else the nearest table or inline table around it."""
    table, best, best_length = "", None, 0
    for number, line in enumerate(text.splitlines(), 1):
        if header := re.match(r"\s*\[+\s*([\w. ]+?)\s*\]", line):
            table = here = header[1]
        elif assignment := re.match(r"\s*([\w.-]+)\s*=", line):
            here = f"{table}.{assignment[1]}".lstrip(".")
        else:
            continue
        if f"{dotted}.".startswith(f"{here}.") and len(here) > best_length:
            best, best_length = number, len(here)
    return best


def _unknown(dotted: str) -> str:
    table, _, name = dotted.rpartition(".")
    known = all_keys()
    siblings = [key.name for key in known.values() if key.dotted.rpartition(".")[0] == table]
    elsewhere = [key.dotted for key in known.values() if key.name == name]
    if elsewhere:
        return f"this key does not belong here. Did you mean {elsewhere[0]}?"
    starts_alike = [sibling for sibling in siblings if sibling.startswith(name.lower())]
    nearest = difflib.get_close_matches(name.lower(), starts_alike or siblings, n=1, cutoff=0)
    return f"there is no such key. Did you mean {nearest[0]}?"


def explain(error: ErrorDetails) -> str:
    """What is wrong with the value, and the fix."""
    kind, value, context = error["type"], error["input"], error.get("ctx", {})
    dotted = dotted_key(error)
    if kind == "extra_forbidden":
        return _unknown(dotted)
    key = all_keys().get(dotted)
    if kind == "missing":
        if dotted == "location":
            return "this table is missing. Add [location] with latitude, longitude and utc_offset_h."
        return f"this key is missing. Give the {key.title.lower() if key else 'value'}."
    if kind == "value_error":
        return f"{context['error']}."
    shown = f'"{value[:40]}"' if isinstance(value, str) else str(value)[:40]
    if kind in BOUNDS:
        advice = f"{shown} is not possible. It must be {BOUNDS[kind]} {next(iter(context.values())):g}"
        if key and key.unit == SHARE and isinstance(value, int | float) and 1 < value <= 100:
            return f"{advice}: write {value:g} % as {value / 100:g}."
        return f"{advice}."
    if kind == "literal_error":
        return f"{shown} is not a choice. Use {context['expected']}.".replace("'", '"')
    expected = EXPECTED.get(kind) or (key and (key.about or f"a {key.title.lower()}").rstrip("."))
    return f"{shown} cannot be used. Give {expected}."
