"""A card for each of a site's files: what was understood of it, the doubts, and the settings that settle them."""

from typing import Any

import dash_mantine_components as dmc
import pandas as pd
from dash import ALL, Dash, Input, State, ctx, dcc, html

from dustplan.app.components import parts
from dustplan.app.components.forms import form_message
from dustplan.app.components.view import SITE_AS_SEEN, Services, View, clicked, copied, go, link, tell
from dustplan.app.figures.field import layout_preview
from dustplan.app.figures.files import preview
from dustplan.app.pages.data import file_settings
from dustplan.app.storage.site_files import KIND_AT, change_entry
from dustplan.app.text import wording
from dustplan.core.errors import InputError
from dustplan.core.readers.quantities import TITLES
from dustplan.core.simulation.optics import site_array
from dustplan.core.site.needs import OPTICS_NEEDS
from dustplan.core.site.sources import FileEntry, GeneratedLayout
from dustplan.core.studies.inspection import Inspection


def _summary(found: Inspection) -> str:
    figures = found.figures
    if found.kind == "layout":
        east_m, north_m = (figures[f"{axis}_max_m"] - figures[f"{axis}_min_m"] for axis in "xy")
        return f"{wording.count(figures['heliostats'], 'heliostat')} over {east_m:,.0f} m × {north_m:,.0f} m."
    dates = " to ".join(f"{time.day} {time:%b %Y}" for time in pd.to_datetime([figures["start"], figures["end"]]))
    if found.kind == "log":
        return (
            f"{wording.count(figures['readings'], 'reading')} and "
            f"{wording.count(figures['washes'], 'wash', 'washes')}, {dates}."
        )
    if found.kind == "campaign":
        dust = (
            f" Its {figures['dust_kind']} has a dust factor of {figures['dust_factor']:.4g}."
            if figures["dust_kind"]
            else ""
        )
        return f"{wording.count(figures['mirrors'], 'mirror')} read {figures['readings']} times, {dates}.{dust}"
    span = "a typical year" if found.typical_year else dates
    said = [f"{found.rows:,} rows, one every {figures['step_minutes']:g} minutes, {span}."]
    clock = "the site's time" if figures["utc_offset_h"] is None else f"UTC{figures['utc_offset_h']:+g}"
    said.append(f"Stamps are in {clock}, at the {figures['stamp']} of each interval.")
    if figures["format"] != "table":
        said.insert(0, f"{figures['format']}:")
    if figures.get("dni_kwh_m2"):
        said.append(f"DNI totals {figures['dni_kwh_m2']:,.0f} kWh/m².")
    if figures.get("dust_kind"):
        said.append(f"{figures['dust_kind']} averages {wording.significant(figures['mean_ug_m3'])} µg/m³.")
    return " ".join(said)


def _quality(found: Inspection) -> html.Div | None:
    rows = [
        (
            TITLES[key][0].upper() + TITLES[key][1:],
            "“{}”, {}".format(*found.reading.sources.get(key, ("", ""))),
            wording.percent(gaps.valid_share),
            f"{gaps.count:,}, up to {wording.significant(gaps.longest_h, 2)} h. {gaps.handling}"
            if gaps.count
            else "none",
        )
        for key, gaps in found.gaps.items()
    ]
    return parts.table(("Quantity", "Read from", "Present", "Gaps"), rows, words=True) if rows else None


def _how_read(entry: FileEntry, number: int, found: Inspection) -> html.Details:
    apply = dmc.Button("Apply", id={"file": str(number), "do": "apply"}, size="xs")
    body = parts.stack(
        html.Div(file_settings.controls(entry, number, found), className="fields narrow"),
        parts.row(apply, parts.soft("An empty box leaves it to the file."), spread=True),
    )
    summary = html.Summary("Correct how it is read", className="soft")
    return html.Details([summary, body], open=any(doubt.blocking for doubt in found.doubts), className="edits")


def file_card(view: View, number: int, key: str, entry: FileEntry) -> html.Section:
    """`number` is the file's place in `Site.entries`, where campaigns come first."""
    name = entry.path.rpartition("/")[2]
    remove = dmc.Button(
        "Remove",
        id={"file": str(number), "do": "remove"},
        variant="subtle",
        color="gray",
        size="compact-xs",
        className="edits",
    )
    try:
        found = view.services.results.inspect(entry, view.site.path.parent, KIND_AT[key], view.site.location)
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
        _quality(found),
        _how_read(entry, number, found),
        beside=remove,
    )


def generated_layout_card(view: View) -> html.Section | None:
    """The field that the site's numbers give, once there are enough of them."""
    if not isinstance(view.site.field.layout, GeneratedLayout) or OPTICS_NEEDS.missing_keys(view.site):
        return None
    try:
        positions_m = site_array(OPTICS_NEEDS.check(view.site, "optics"))[0].positions_m
    except InputError as error:
        return parts.card("Layout", parts.note(str(error), bad=True))
    about = f"{wording.count(len(positions_m), 'heliostat')}. Drop a file of positions to replace them."
    return parts.card("Layout", parts.soft([parts.tag("generated"), about]), parts.graph(layout_preview(positions_m)))


def register(app: Dash, services: Services) -> None:
    @app.callback(
        Input({"file": ALL, "do": ALL}, "n_clicks"),
        State({"file": ALL, "setting": ALL}, "value"),
        State("file-paths", "data"),
        *SITE_AS_SEEN,
        prevent_initial_call=True,
    )
    def act(_: Any, __: Any, paths: list[str], site_id: str, seen: str) -> None:
        button = clicked()
        own = {
            state["id"]["setting"]: state.get("value")
            for state in ctx.states_list[0]
            if state["id"]["file"] == button["file"]
        }
        settings = file_settings.settings(own)
        applying = button["do"] == "apply"
        try:
            changed = change_entry(
                services.workspace, site_id, paths[int(button["file"])], settings if applying else None, seen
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
