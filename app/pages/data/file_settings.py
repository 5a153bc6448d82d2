"""The controls on a file's card that correct how it is read, and what they mean for its entry."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from dustplan.app.components.forms import control, parse_typed
from dustplan.core.readers.quantities import TITLES
from dustplan.core.site.schema import Key, keys_of
from dustplan.core.site.sources import Columns, FileEntry, Units
from dustplan.core.studies.inspection import Inspection

_KEYS = {key.dotted: key for key in keys_of(Units, "units.") + keys_of(Columns, "columns.") + keys_of(FileEntry)}
_KIND = Key("kind", "Read as", "", "", "", "choice", ("weather", "dust", "campaign", "layout", "log"))
_BY_NAME = {
    "where": Key("where", "", "", "", None, "choice", ()),
    "tilts": Key("tilts", "", "°", "", None, "number", ()),
}


def _column(dotted: str, found: Inspection, title: str) -> Key:
    return replace(_KEYS[dotted], form="choice", choices=found.reading.columns, title=title, about="")


def _boxes(entry: FileEntry, found: Inspection) -> list[tuple[Key, Any, str]]:
    """Each with its value in the entry, and what was understood without it."""
    reading = found.reading
    boxes: list[tuple[Key, Any, str]] = [(_KIND, found.kind, "")]

    def add(key: Key, understood: str = "") -> None:
        value: Any = entry
        for name in key.dotted.split("."):
            value = getattr(value, name)
        boxes.append((key, value, understood))

    if found.kind == "layout":
        for axis in "xy" * bool(reading.columns):
            add(_column(f"columns.{axis}", found, _KEYS[f"columns.{axis}"].title))
        add(_KEYS["units.length"], "as the file says, or m")
        add(_KEYS["tower"], "0, 0")
        return boxes
    for quantity in TITLES if found.kind in ("weather", "dust") else reading.sources:
        name, unit = reading.sources.get(quantity, ("none", ""))
        title = f"{TITLES[quantity][0].upper()}{TITLES[quantity][1:]} column"
        add(_column("column" if quantity == "dust" else f"columns.{quantity}", found, title), name)
        add(_KEYS[f"units.{quantity}"], unit)
    clock_h = found.figures.get("utc_offset_h")
    understood = {"stamp": reading.stamp, "utc_offset_h": "the site's" if clock_h is None else f"{clock_h:g}"}
    extras = ["dust_factor"] * ("dust" in reading.sources) + ["spots"] * (found.kind == "campaign")
    for name in (*["stamp", "utc_offset_h", "time_zone"] * (found.kind != "log"), "date_order", *extras):
        add(_KEYS[name], understood.get(name, ""))
    for column, values in reading.stations.items():
        boxes.append(
            (
                replace(_BY_NAME["where"], dotted=f"where.{column}", title=f"Only this {column}", choices=values),
                entry.where.get(column),
                "all",
            )
        )
    unknown = any("no tilt" in doubt.text and doubt.blocking for doubt in found.doubts)
    for mirror, tilt in found.tilts_deg.items():
        boxes.append(
            (
                replace(_BY_NAME["tilts"], dotted=f"tilts.{mirror}", title=f"Tilt of {mirror}"),
                entry.tilts.get(mirror),
                "" if unknown and not tilt else f"{tilt:g}",
            )
        )
    return boxes


def controls(entry: FileEntry, number: int, found: Inspection) -> list[Any]:
    """Ids are in hexadecimal, since a user's names may hold anything."""
    return [
        control({"file": str(number), "setting": key.dotted.encode().hex()}, key, value, placeholder=understood)
        for key, value, understood in _boxes(entry, found)
    ]


def settings(texts: Mapping[str, str | None]) -> dict[str, Any]:
    """From the controls' ids and values to the entry's keys."""
    named = {bytes.fromhex(setting).decode(): text for setting, text in texts.items()}
    keys = {dotted: _BY_NAME.get(dotted.partition(".")[0]) or (_KEYS | {"kind": _KIND})[dotted] for dotted in named}
    return {dotted: parse_typed(keys[dotted], text) for dotted, text in named.items() if dotted != "path"}
