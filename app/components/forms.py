"""The input for a key of the site, and what is typed into it."""

from collections.abc import Mapping
from typing import Any

import dash_mantine_components as dmc

from dustplan.app.components import parts
from dustplan.app.text.inputs import text_of, unit_of
from dustplan.core.errors import InputError, KeyFault
from dustplan.core.site.schema import Key, all_keys


def control(
    id: Mapping[str, str], key: Key, value: Any, currency: str = "", lacking: bool = False, **typing: Any
) -> Any:
    """The input for one key. Numbers are typed as text: a number box would read 300,000 as 300."""
    unit = unit_of(key, currency)
    shared = {
        **typing,
        "description": key.about or None,
        "inputWrapperOrder": ["label", "input", "description"],
        "className": ("lacking " if lacking else "") + ("long" if key.form == "numbers" else ""),
    }
    label = f"{key.title}, {unit}" if unit else key.title
    if key.form == "choice":
        return parts.select(
            dict(id), label, {choice: choice for choice in key.choices}, value, clearable=key.default is None, **shared
        )
    return dmc.TextInput(id=dict(id), label=label, value=text_of(value), **shared)


def typed(key: Key, text: str | None) -> Any:
    """What was typed, as a value of the site file. What is no number stays text, for the site model to refuse."""
    text = (text or "").strip()
    if not text or key.form in ("text", "choice"):
        return text or None

    def number(part: str) -> Any:
        for kind in (int, float):
            try:
                return kind(part.replace("−", "-"))
            except ValueError:
                continue
        return part

    if key.form == "numbers":
        numbers = [number(part) for part in text.replace(",", " ").replace(";", " ").split()]
        return numbers[0] if len(numbers) == 1 else numbers
    return number(text)


def form_message(error: InputError) -> str:
    """A refusal with the form's own name for the box at fault, in place of the file and key."""
    if not isinstance(error, KeyFault) or error.dotted not in (keys := all_keys()):
        return str(error)
    table = error.dotted.partition(".")[0]
    place = dict.fromkeys((keys[table].title, keys[error.dotted].title))
    return f"{', '.join(place)} ({error.dotted}): {error.advice}"
