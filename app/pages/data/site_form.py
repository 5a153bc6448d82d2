"""The site's values as a form, made from the site model itself."""

from collections.abc import Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, set_props

from dustplan.app.components import parts
from dustplan.app.components.forms import control, form_message, parse_typed
from dustplan.app.components.view import SITE_AS_SEEN, Services, View, clicked, copied, for_this_page, go, link, tell
from dustplan.app.text.inputs import text_of
from dustplan.core.cleaning.vehicles import VEHICLES, has_prices_in
from dustplan.core.errors import InputError
from dustplan.core.site.model import Site
from dustplan.core.site.schema import Key, all_keys, keys_of
from dustplan.core.site.sources import FileEntry, GeneratedLayout
from dustplan.core.studies.plan import PLAN

_TABS = ("plant", "crew", "operation", "field", "receiver", "soiling", "weather", "policy", "log", "storms", "location")
_LAYOUT = "field.layout."


def _sections(site: Site, tab: str) -> dict[str, list[Key]]:
    """A tab's keys under their subheadings."""
    plain = [key for key in all_keys().values() if key.form != "table"]

    def inside(table: str) -> list[Key]:
        return [key for key in plain if key.dotted.rpartition(".")[0] == table and key.dotted != "format"]

    sections = {"": (inside("") if tab == "location" else []) + inside(tab)}
    if tab == "weather":
        sections["Climate normals, for generated years: one number, or twelve from January on"] = inside(
            "weather.normals"
        )
    if tab == "field" and not isinstance(site.field.layout, FileEntry):
        sections["A generated layout, if you have no file of positions"] = keys_of(GeneratedLayout, _LAYOUT)
    return sections


def _presets() -> html.Div:
    buttons = [
        dmc.Button(own.title, id={"vehicle": name}, variant="default", size="xs") for name, own in VEHICLES.items()
    ]
    return html.Div(
        [parts.row(parts.soft("Fill in from"), *buttons), html.P(id="vehicle-note", className="soft")],
        className="long presets",
    )


def form(view: View) -> html.Section:
    site, titles, lacking = view.site, all_keys(), PLAN.missing_keys(view.site)
    panels = []
    before: dict[str, str] = {}
    for tab in _TABS:
        fields: list[Any] = [_presets()] if tab == "crew" else []
        for heading, keys in _sections(site, tab).items():
            fields += [html.H3(heading)] * bool(heading)
            fields += [
                control({"key": key.dotted}, key, site.value(key.dotted), site.currency, key.dotted in lacking)
                for key in keys
            ]
            before |= {key.dotted: text_of(site.value(key.dotted)) for key in keys}
        panels.append(dmc.TabsPanel(html.Div(fields, className="fields"), value=tab))
    tabs = dmc.TabsList([dmc.TabsTab(titles[tab].title, value=tab) for tab in _TABS])
    return parts.card(
        "Plant, crews and prices",
        dmc.Tabs([tabs, *panels], id="form-tab", keepMounted=False, value=view.choice("tab", dict.fromkeys(_TABS))),
        html.Div(id="form-error"),
        parts.for_editors(
            parts.row(
                dmc.Button("Save", id="form-save"),
                parts.soft("Saves the changes on every tab. An empty box takes its default."),
                spread=True,
            )
        ),
        dcc.Store(id="form-before", data=before),
    )


def _changes(texts: Mapping[str, str | None], before: Mapping[str, str]) -> dict[str, Any]:
    """Only what was edited, so that the rest keeps its comments and anyone else's edits."""
    keys = all_keys()
    values = {dotted: parse_typed(keys[dotted], text) for dotted, text in texts.items() if keys[dotted].form != "table"}
    edits = [dotted for dotted in values if (texts[dotted] or "").strip() != before.get(dotted)]
    changes = {dotted: values[dotted] for dotted in edits if not dotted.startswith(_LAYOUT)}
    if len(changes) < len(edits):
        layout = {dotted.removeprefix(_LAYOUT): value for dotted, value in values.items() if dotted.startswith(_LAYOUT)}
        changes["field.layout"] = {name: value for name, value in layout.items() if value is not None} or None
    return changes


def register(app: Dash, services: Services) -> None:
    @app.callback(
        Output("form-error", "children"),
        Input("form-save", "n_clicks"),
        State({"key": ALL}, "value"),
        State("form-before", "data"),
        State("form-tab", "value"),
        *SITE_AS_SEEN,
        prevent_initial_call=True,
    )
    def save(_: Any, __: Any, before: dict[str, str], tab: str, site_id: str, seen: str) -> Any:
        clicked()
        changes = _changes({state["id"]["key"]: state.get("value") for state in ctx.states_list[0]}, before)
        if not changes:
            return parts.note("Nothing has been changed yet.")
        try:
            changed = services.workspace.change(site_id, changes, seen=seen)
        except InputError as error:
            return parts.note(f"Nothing was saved. {form_message(error)}", bad=True)
        tell(["Saved.", *copied(site_id, changed)])
        go(link("/data", changed, tab=tab))
        return None

    @app.callback(
        Output("vehicle-note", "children"),
        Input({"vehicle": ALL}, "n_clicks"),
        State({"key": "currency"}, "value"),
        prevent_initial_call=True,
    )
    def fill_in(_: Any, currency: str) -> str:
        vehicle = VEHICLES[clicked()["vehicle"]]
        for_this_page()  # or a late answer would fill in the next site's form
        for dotted, value in vehicle.keys_for(currency).items():
            set_props({"key": dotted}, {"value": text_of(value)})
        prices = "" if has_prices_in(currency) else " Its prices are in AUD, so yours were kept: check them."
        return f"{vehicle.source}{prices} Save to use it."
