"""A card for each of a site's files: what was understood of it, the doubts, and the settings that settle them."""

from dataclasses import replace
from operator import attrgetter
from typing import Any

import dash_mantine_components as dmc
import pandas as pd
from dash import ALL, Dash, Input, State, ctx, dcc, html

from dustplan.app import wording
from dustplan.app.figures.field import layout_preview
from dustplan.app.figures.files import preview
from dustplan.app.pages import parts
from dustplan.app.pages.forms import control, form_message, typed
from dustplan.app.pages.view import Services, View, clicked, copied, go, link, tell
from dustplan.app.site_files import KIND_AT, change_entry
from dustplan.core.errors import InputError
from dustplan.core.readers.quantities import TITLES
from dustplan.core.site.schema import Key, keys_of
from dustplan.core.site.sources import FileEntry, GeneratedLayout, Units
from dustplan.core.studies.inspection import Inspection
from dustplan.core.studies.needs import missing_keys
from dustplan.core.studies.optics import site_array

_SETTINGS = {key.dotted: key for key in keys_of(Units, "units.") + keys_of(FileEntry)}


def _summary(found: Inspection) -> str:
    figures = found.figures
    if found.kind == "layout":
        east_m, north_m = (figures[f"{axis}_max_m"] - figures[f"{axis}_min_m"] for axis in "xy")
        return f"{wording.count(figures['heliostats'], 'heliostat')} over {east_m:,.0f} m × {north_m:,.0f} m."
    dates = " to ".join(f"{time.day} {time:%b %Y}" for time in pd.to_datetime([figures["start"], figures["end"]]))
    if found.kind == "campaign":
        dust = (
            f" Its {figures['dust_kind']} has a dust factor of {figures['dust_factor']:.4g}."
            if figures["dust_kind"]
            else ""
        )
        return f"{wording.count(figures['mirrors'], 'mirror')} read {figures['readings']} times, {dates}.{dust}"
    span = "a typical year" if found.typical_year else dates
    said = [f"{found.rows:,} rows, one every {figures['step_minutes']:g} minutes, {span}."]
    if figures.get("dni_kwh_m2"):
        said.append(f"DNI totals {figures['dni_kwh_m2']:,.0f} kWh/m².")
    if figures.get("dust_kind"):
        said.append(f"{figures['dust_kind']} averages {wording.significant(figures['mean_ug_m3'])} µg/m³.")
    return " ".join(said)


def _settings(found: Inspection) -> list[Key]:
    if found.kind == "layout":
        return [_SETTINGS["units.length"]]
    names = [f"units.{quantity}" for quantity in found.read_as] + ["dust_factor"] * ("dust" in found.read_as)
    keys = [_SETTINGS[name] for name in (*names, "stamp", "date_order", *["utc_offset_h"] * (found.kind != "campaign"))]
    if len(found.dust_columns) > 1:
        keys.append(
            replace(_SETTINGS["column"], form="choice", choices=found.dust_columns, title="Dust column", about="")
        )
    return keys


def _how_read(entry: FileEntry, number: int, found: Inspection) -> html.Details:
    fields = [
        control({"file": str(number), "setting": key.dotted}, key, attrgetter(key.dotted)(entry))
        for key in _settings(found)
    ]
    read_as = "; ".join(f"{TITLES[quantity]} from {source}" for quantity, source in found.read_as.items())
    return html.Details(
        [
            html.Summary("How it is read", className="soft"),
            parts.stack(
                html.Div(fields, className="fields"),
                parts.soft(f"Now: {read_as}. An empty box leaves it to the file." if read_as else ""),
                html.Div(dmc.Button("Apply", id={"file": str(number), "do": "apply"}, size="xs")),
            ),
        ],
        open=any(doubt.blocking for doubt in found.doubts),
    )


def file_card(view: View, number: int, key: str, entry: FileEntry) -> html.Section:
    """`number` is the file's place in `Site.entries`, where campaigns come first."""
    name = entry.path.rpartition("/")[2]
    remove = dmc.Button(
        "Remove", id={"file": str(number), "do": "remove"}, variant="subtle", color="gray", size="compact-xs"
    )
    try:
        found = view.services.results.inspect(entry, view.site.path.parent, KIND_AT[key])
    except InputError as error:
        return parts.card(name, parts.note(str(error), bad=True), beside=remove)
    fit = (
        dcc.Link("See the fit", href=link("/calibration", view.site_id, campaign=number))
        if found.kind == "campaign"
        else None
    )
    return parts.card(
        name,
        parts.soft([parts.tag(found.kind), _summary(found), " ", fit]),
        *(parts.note(doubt.text, bad=doubt.blocking) for doubt in found.doubts),
        parts.graph(preview(found)),
        _how_read(entry, number, found),
        beside=remove,
    )


def generated_layout_card(view: View) -> html.Section | None:
    """The field that the site's numbers give, once there are enough of them."""
    if not isinstance(view.site.field.layout, GeneratedLayout) or missing_keys(view.site, "optics"):
        return None
    try:
        positions_m = site_array(view.site)[0].positions_m
    except InputError as error:
        return parts.card("Layout", parts.note(str(error), bad=True))
    about = f"{wording.count(len(positions_m), 'heliostat')}. Drop a file of positions to replace them."
    return parts.card("Layout", parts.soft([parts.tag("generated"), about]), parts.graph(layout_preview(positions_m)))


def register(app: Dash, services: Services) -> None:
    @app.callback(
        Input({"file": ALL, "do": ALL}, "n_clicks"),
        State({"file": ALL, "setting": ALL}, "value"),
        State("file-paths", "data"),
        State("site-id", "data"),
        prevent_initial_call=True,
    )
    def act(_: Any, __: Any, paths: list[str], site_id: str) -> None:
        button = clicked()
        own = {
            state["id"]["setting"]: state.get("value")
            for state in ctx.states_list[0]
            if state["id"]["file"] == button["file"]
        }
        settings = {name: typed(_SETTINGS[name], text) for name, text in own.items() if name != "path"}
        applying = button["do"] == "apply"
        try:
            changed = change_entry(
                services.workspace, site_id, paths[int(button["file"])], settings if applying else None
            )
        except InputError as error:
            tell([], [form_message(error)])
            return
        tell(
            [
                "The file was read again." if applying else "The file was taken out of the site.",
                *copied(site_id, changed),
            ]
        )
        go(link("/data", changed))
