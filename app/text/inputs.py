"""A site's inputs in words: every value behind a result, where it comes from, and what is still missing."""

from collections.abc import Sequence
from typing import Any

from dustplan.app.text import wording
from dustplan.app.text.tables import Column, Table
from dustplan.core.site.document import notes, read_text
from dustplan.core.site.model import Site
from dustplan.core.site.schema import Key, all_keys
from dustplan.core.site.sources import FileEntry
from dustplan.core.study import AnyStudy

FILE_TITLES = {
    "soiling.campaigns": "a campaign of mirror readings",
    "weather.files": "a year of weather",
    "field.layout": "a layout of the heliostats",
}


def unit_of(key: Key, currency: str) -> str:
    return key.unit.replace("¤", wording.symbol(currency).strip())


def text_of(value: Any) -> str:
    """A key's value as it would be typed."""
    if isinstance(value, tuple):
        return ", ".join(map(text_of, value[:1] if len(value) == 12 and len(set(value)) == 1 else value))
    if isinstance(value, FileEntry):
        return value.path.rpartition("/")[2]
    return "" if value is None else f"{value:.15g}" if isinstance(value, float) else str(value)


def _in_use(site: Site, key: Key) -> bool:
    value, generated = site.value(key.dotted), site.weather.mode == "normals"
    if key.dotted in ("weather.years", "weather.seed"):
        return site.weather.mode != "recorded"
    if key.dotted.startswith("weather.normals"):
        return generated and key.form != "table" and value is not None
    if key.form == "table":
        return isinstance(value, FileEntry) or (isinstance(value, tuple) and bool(value))
    return (
        "." in key.dotted and value is not None and not isinstance(site.value(key.dotted.rpartition(".")[0]), FileEntry)
    )


def assumptions(site: Site, tables: Sequence[str]) -> Table:
    """The keys of these tables that are in use. The source is the comment beside each in the site file."""
    said, keys, rows = notes(read_text(site.path)), all_keys(), []
    for table in tables:
        for key in keys.values():
            if key.dotted.startswith(f"{table}.") and _in_use(site, key):
                value, unit = site.value(key.dotted), unit_of(key, site.currency).removesuffix("0 to 1")
                value = value if isinstance(value, int | float) else text_of(value)
                rows.append(
                    (keys[table].title, key.title, value, unit, said.get(key.dotted, "default") or "as entered")
                )
    columns = (Column("Part"), Column("Input"), Column("Value", "exact"), Column("Unit"), Column("Source"))
    return Table("Assumptions", columns, rows)


def lacking(site: Site, study: AnyStudy) -> str:
    """What the study needs and the site does not have."""
    missing = study.missing_keys(site)
    tables = dict.fromkeys(all_keys()[key.partition(".")[0]].title for key in missing if key not in FILE_TITLES)
    values = [f"values under {wording.listed(list(tables))}"] * bool(tables)
    return wording.listed([*(FILE_TITLES[key] for key in missing if key in FILE_TITLES), *values])
