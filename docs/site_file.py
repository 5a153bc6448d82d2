"""Write the tables of site-file.md from the site model: `uv run python docs/site_file.py`."""

from itertools import groupby
from pathlib import Path

from dustplan.core.site.schema import Key, all_keys, keys_of
from dustplan.core.site.sources import Columns, FileEntry, GeneratedLayout, Units

PAGE = Path(__file__).with_name("site-file.md")
MARK = "<!-- From here on, written by site_file.py. -->\n"


def _table(title: str, keys: list[Key], table: str = "") -> str:
    lines = [f"## {title}", "", "| Key | Meaning | Unit or choices | Default |", "|---|---|---|---|"]
    for key in keys:
        unit = ", ".join(f"`{choice}`" for choice in key.choices) or key.unit.replace("¤", "currency")
        default = "" if key.default is None or key.form == "table" else f"`{key.default}`"
        name, meaning = key.dotted.removeprefix(f"{table}."), f"{key.title}. {key.about}".strip()
        lines.append(f"| `{name}` | {meaning} | {unit} | {default} |")
    return "\n".join(lines) + "\n"


def _title(table: str) -> str:
    return {"": "At the top", "scenarios": "`[[scenarios]]`"}.get(table, f"`[{table}]`")


def page() -> str:
    keys = all_keys()
    entries = tuple(f"{dotted.removesuffix('.path')}." for dotted in keys if dotted.endswith(".path"))
    tables = {dotted.rpartition(".")[0] for dotted in keys}
    own = [
        key
        for key in keys.values()
        if not key.dotted.startswith(entries) and (key.dotted not in tables or f"{key.dotted}." in entries)
    ]
    parts = [
        _table(_title(table), list(group), table)
        for table, group in groupby(own, lambda key: key.dotted.rpartition(".")[0])
    ]
    parts.append(_table("A generated layout", keys_of(GeneratedLayout)))
    parts.append(
        _table(
            "A file's entry",
            [key for key in keys_of(FileEntry) if key.name not in ("units", "columns")]
            + keys_of(Units, "units.")
            + keys_of(Columns, "columns."),
        )
    )
    return PAGE.read_text(encoding="utf-8").partition(MARK)[0] + MARK + "\n" + "\n".join(parts)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
