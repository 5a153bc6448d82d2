"""Every value behind a result, with the site file's word on where it comes from."""

from typing import Any

from dash import html

from dustplan.app import wording
from dustplan.app.pages import parts
from dustplan.app.pages.view import View
from dustplan.core.site.document import notes, read_text
from dustplan.core.site.model import Site
from dustplan.core.site.schema import Key, all_keys
from dustplan.core.site.sources import FileEntry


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


def assumptions(view: View, tables: tuple[str, ...]) -> html.Details:
    """The keys of these tables, folded away for the engineer who wants them."""
    site, said, keys, rows = view.site, notes(read_text(view.site.path)), all_keys(), []
    for table in tables:
        for key in keys.values():
            if key.dotted.startswith(f"{table}.") and _in_use(site, key):
                value = f"{text_of(site.value(key.dotted))} {unit_of(key, site.currency)}".removesuffix(" 0 to 1")
                rows.append((keys[table].title, key.title, value, said.get(key.dotted, "default") or "as entered"))
    listing = parts.table(("Part", "Input", "Value", "Source"), rows, words=True)
    return html.Details([html.Summary("Assumptions"), listing], className="card")
