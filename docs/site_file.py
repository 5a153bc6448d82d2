"""Write the tables of site-file.md from the site model: `uv run python docs/site_file.py`."""

from itertools import groupby
from pathlib import Path

from dustplan.core.site.schema import Key, all_keys, keys_of
from dustplan.core.site.sources import Columns, FileEntry, GeneratedLayout, Readings, Units

PAGE = Path(__file__).with_name("site-file.md")
MARK = "<!-- From here on, written by site_file.py. -->\n"


def _table_of(key: Key) -> str:
    """Return the dotted name of the TOML table that holds a key, or "" for a key at the top of the file."""
    table, _, _ = key.dotted.rpartition(".")
    return table


def _heading(table: str) -> str:
    if table == "":
        return "At the top"
    if table == "scenarios":
        return "`[[scenarios]]`"
    return f"`[{table}]`"


def _row(key: Key, table: str) -> str:
    name = key.dotted.removeprefix(f"{table}.")
    meaning = f"{key.title}. {key.about}".strip()
    if key.choices:
        unit_or_choices = ", ".join(f"`{choice}`" for choice in key.choices)
        if key.form == "number or choice":
            unit_or_choices = f"{key.unit}, or {unit_or_choices}"
    else:
        unit_or_choices = key.unit.replace("¤", "currency")
    has_default = key.default is not None and key.form != "table"
    written = list(key.default) if key.default and isinstance(key.default, tuple) else key.default
    default = f"`{written}`" if has_default else ""
    return f"| `{name}` | {meaning} | {unit_or_choices} | {default} |"


def _section(heading: str, keys: list[Key], table: str = "") -> str:
    """Write a heading and a Markdown table of keys, whose names leave out the TOML `table` that holds them."""
    lines = [f"## {heading}", "", "| Key | Meaning | Unit or choices | Default |", "|---|---|---|---|"]
    lines += [_row(key, table) for key in keys]
    return "\n".join(lines) + "\n"


def _site_keys() -> list[Key]:
    """List the keys that get a row under their own TOML table.

    A table gets a section and no row. A file's entry is the exception: it gets a row, and the keys inside it are
    listed once for all entries, at the end of the page.
    """
    keys = all_keys().values()
    tables = {_table_of(key) for key in keys}
    file_entries = {key.dotted.removesuffix(".path") for key in keys if key.dotted.endswith(".path")}
    listed = []
    for key in keys:
        is_inside_a_file_entry = any(key.dotted.startswith(f"{entry}.") for entry in file_entries)
        has_its_own_section = key.dotted in tables and key.dotted not in file_entries
        if not is_inside_a_file_entry and not has_its_own_section:
            listed.append(key)
    return listed


def _file_entry_keys() -> list[Key]:
    """List the keys of a file's entry, with its inner tables spelled out."""
    plain_keys = [key for key in keys_of(FileEntry) if key.name not in ("units", "columns")]
    return plain_keys + keys_of(Units, "units.") + keys_of(Columns, "columns.") + keys_of(Readings, "exclude.")


def page() -> str:
    """Return site-file.md as it should be: its introduction as it stands, and fresh tables after the mark."""
    introduction, _, _ = PAGE.read_text(encoding="utf-8").partition(MARK)
    sections = [_section(_heading(table), list(keys), table) for table, keys in groupby(_site_keys(), _table_of)]
    sections.append(_section("A generated layout", keys_of(GeneratedLayout)))
    sections.append(_section("A file's entry", _file_entry_keys()))
    return introduction + MARK + "\n" + "\n".join(sections)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
