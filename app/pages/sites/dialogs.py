"""Creating, copying, deleting and restoring sites.

The dialogs stand in the shell, so that a finishing run does not wipe them.
"""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, set_props

from dustplan.app.components import parts
from dustplan.app.components.forms import control, form_message, values_by_id
from dustplan.app.components.view import Services, clicked, go, link, tell
from dustplan.app.jobs.runs import forget
from dustplan.app.storage import defaults
from dustplan.app.text.inputs import parse_typed
from dustplan.core.errors import InputError
from dustplan.core.site.schema import all_keys

_NEW_SITE_KEYS = (
    "name",
    "currency",
    "location.latitude",
    "location.longitude",
    "location.utc_offset_h",
    "location.elevation_m",
)
_START_OPTIONS = {
    "empty": "Nothing: I will enter everything",
    "sample": "Mount Isa's plant, crews and prices, as assumptions",
}


def dialogs() -> list[Any]:
    """Draw the dialogs that create and delete a site, both closed."""
    keys = all_keys()
    controls = [control({"new": dotted}, keys[dotted], keys[dotted].default) for dotted in _NEW_SITE_KEYS]
    new_site_form = parts.stack(
        html.Div(controls, className="fields"),
        parts.select("new-start", "Start with", _START_OPTIONS, "empty"),
        html.Div(id="new-error"),
        dmc.Button("Create site", id="new-create"),
    )
    delete_question = parts.stack(
        html.P(id="delete-question"), dmc.Button("Move to the bin", id="delete-confirm", color="red")
    )
    close_button = {"aria-label": "Close"}
    return [
        dmc.Modal(new_site_form, id="new-dialog", title="New site", size=540, closeButtonProps=close_button),
        dmc.Modal(delete_question, id="delete-dialog", title="Delete this site?", closeButtonProps=close_button),
        dcc.Store(id="delete-id"),
    ]


def _ask_before_deleting(site_id: str, name: str) -> None:
    question = f"“{name}” and its files move to the bin, under the list of sites. It can be restored."
    set_props("delete-question", {"children": question})
    set_props("delete-id", {"data": site_id})
    set_props("delete-dialog", {"opened": True})


def register(app: Dash, services: Services) -> None:
    """Add the callbacks of the buttons in the list of sites, and of the dialogs."""
    workspace = services.workspace

    @app.callback(Input({"site": ALL, "do": ALL}, "n_clicks"), prevent_initial_call=True)
    def act_on_site(_clicks: Any) -> None:
        button = clicked()
        action = button["do"]
        if action == "new":
            set_props("new-dialog", {"opened": True})
        elif action == "mend":
            workspace.restore(button["site"])
            tell(["Restored."])
            go()
        elif action == "copy":
            copy_id = workspace.copy(button["site"])
            tell([f"Copied as “{workspace.load(copy_id).name}”."])
            go(link("/", copy_id))
        elif action == "undelete":
            restored_id = workspace.undelete(button["site"])
            tell(["Restored."])
            go(link("/", restored_id))
        else:
            _ask_before_deleting(button["site"], workspace.names().get(button["site"], "The site"))

    @app.callback(
        Input("delete-confirm", "n_clicks"),
        State("delete-id", "data"),
        State("site-id", "data"),
        prevent_initial_call=True,
    )
    def delete(_clicks: Any, site_id: str, open_site_id: str) -> None:
        set_props("delete-dialog", {"opened": False})
        workspace.delete(site_id)
        forget(services.results, site_id)
        tell(["The site is in the bin."])
        go("/" if site_id == open_site_id else None)

    @app.callback(
        Output("new-error", "children"),
        Input("new-create", "n_clicks"),
        State({"new": ALL}, "value"),
        State("new-start", "value"),
        prevent_initial_call=True,
    )
    def create(_clicks: Any, _values: Any, start_with: str) -> html.Div | None:
        keys = all_keys()
        texts = values_by_id(ctx.states_list[0], "new")
        values = {dotted: parse_typed(keys[dotted], texts[dotted]) for dotted in _NEW_SITE_KEYS}
        from_sample = start_with == "sample"
        try:
            assumed_values = defaults.sample_defaults(workspace) if from_sample else {}
            site_id = workspace.create(values, assumed_values, defaults.NOTE)
        except InputError as error:
            return parts.note(form_message(error), bad=True)
        set_props("new-dialog", {"opened": False})
        tell([defaults.ADVICE] if from_sample else [])
        go(link("/data", site_id))
        return None
