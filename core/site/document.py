"""site.toml to a `Site`, and changes to its text that keep the comments."""

import re
from collections.abc import Iterable, Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

import tomlkit
from pydantic import ValidationError
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import InlineTable, Item, Table

from dustplan.core.errors import InputError, KeyFault
from dustplan.core.site.messages import dotted_key, explain, line_of
from dustplan.core.site.model import FORMAT, Site
from dustplan.core.tables.text import decode, read_bytes


def load_site(path: str | Path, changes: Mapping[str, Any] | None = None) -> Site:
    """Read a site from its folder or its site.toml.

    `changes` maps `table.key` to a value that replaces the file's; None removes the key.
    """
    file = site_file(Path(path))
    return parse_site(read_text(file), file, changes)


def site_file(path: Path) -> Path:
    """The site.toml that a folder or file name stands for."""
    return path / "site.toml" if path.is_dir() else path


def read_text(file: Path) -> str:
    """The text of a site.toml."""
    if file.suffix.lower() == ".zip":
        raise InputError(f"{file} is a zip. Store it first, with dustplan import.")
    return decode(read_bytes(file), str(file), every_letter_counts=True)


def _parse(text: str, file: Path) -> tomlkit.TOMLDocument:
    try:
        return tomlkit.parse(text)
    except TOMLKitError as error:
        fault = re.sub(r" at line \d+ col \d+", "", str(error)).rstrip(".")
        line = f", line {error.line}" if hasattr(error, "line") else ""
        raise InputError(
            f"{file}{line}: this is not valid TOML ({fault}). Write each key once, as key = value, with "
            "text in straight quotes, a decimal point in numbers, and / in paths."
        ) from None


def _table_at(root: Any, dotted: str, new_table: Any) -> Any:
    table = root
    for name in dotted.split(".")[:-1]:
        if not isinstance(table.get(name), dict):
            table[name] = new_table(table)
        table = table[name]
    return table


def parse_site(text: str, file: Path, changes: Mapping[str, Any] | None = None) -> Site:
    """Check the text of a site.toml, with `changes` laid over it."""
    values = _parse(text, file).unwrap()
    changes = changes or {}
    for dotted, value in changes.items():
        table, name = _table_at(values, dotted, lambda _: {}), dotted.rpartition(".")[2]
        if value is None:
            table.pop(name, None)
        else:
            table[name] = value
    version = values.get("format", FORMAT)
    if isinstance(version, int) and version > FORMAT:
        raise InputError(f"{file}: format {version} was written by a newer Dustplan. Upgrade to open it.")
    try:
        return Site.model_validate(values, context={"path": file})
    except ValidationError as failure:
        # A misspelt key also shows up as a missing one, and the misspelling is the cause.
        error = min(failure.errors(), key=lambda error: error["type"] != "extra_forbidden")
        dotted = dotted_key(error)
        changed = any(f"{a}.".startswith(f"{b}.") for key in changes for a, b in ((key, dotted), (dotted, key)))
        line = None if changed else line_of(dotted, text)
        place = ", ".join(part for part in (str(file), line and f"line {line}", dotted) if part)
        raise KeyFault(place + " (as changed)" * changed, dotted, explain(error)) from None


def site_text(site: Site) -> str:
    """A loaded site as TOML, without comments."""
    return tomlkit.dumps(site.model_dump(exclude_none=True, exclude_unset=True))


def changed_site(site: Site, changes: Mapping[str, Any]) -> Site:
    """A loaded site with `changes` laid over it, and checked."""
    return parse_site(site_text(site), site.path, changes) if changes else site


def parse_settings(settings: Iterable[str]) -> dict[str, Any]:
    """`table.key=value` texts as changes. A value is read as TOML, else as text."""
    changes = {}
    for setting in settings:
        dotted, equals, value = (part.strip() for part in setting.partition("="))
        if not equals or not all(dotted.split(".")):
            raise InputError(f"--set {setting}: write it as table.key=value, such as plant.price_per_mwh=120.")
        try:
            changes[dotted] = tomlkit.value(value).unwrap()
        except TOMLKitError:
            changes[dotted] = value
    return changes


def _inline(value: Any) -> Any:
    if isinstance(value, dict):
        table = tomlkit.inline_table()
        table.update({name: _inline(inner) for name, inner in value.items()})
        return table
    if isinstance(value, list | tuple):
        array = tomlkit.array()
        array.extend(_inline(inner) for inner in value)
        return array.multiline(any(isinstance(inner, str | dict) for inner in value))
    return value


def edited(text: str, changes: Mapping[str, Any], note: str = "") -> str:
    """The text with `changes` made. A changed value loses its comment, which no longer describes it."""
    document = tomlkit.parse(text)
    for dotted, value in changes.items():
        name = dotted.rpartition(".")[2]
        table = _table_at(
            document, dotted, lambda up: tomlkit.inline_table() if isinstance(up, InlineTable) else tomlkit.table()
        )
        if value is None:
            table.pop(name, None)
            continue
        if isinstance(table.get(name), Table | tomlkit.items.AoT):
            del table[name]
        item = tomlkit.item(_inline(value))
        table[name] = item
        item.trivia.comment_ws = item.trivia.comment = ""
        if note and not isinstance(table, InlineTable):
            item.comment(note)
    return tomlkit.dumps(document)


@lru_cache(maxsize=64)
def notes(text: str) -> Mapping[str, str]:
    """The comment beside each key that the text sets ("" for none), which says where the value comes from."""

    def walk(table: Any, prefix: str, inherited: str) -> Iterable[tuple[str, str]]:
        for name, item in table.items():
            own = item.trivia.comment.lstrip("# ") if isinstance(item, Item) else ""
            yield prefix + name, own or inherited
            if isinstance(item, dict):
                yield from walk(item, f"{prefix}{name}.", own or inherited)

    return dict(walk(tomlkit.parse(text), "", ""))
