"""New, copy and delete. The dialogs stand in the shell, so that a finishing run does not wipe them."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, dcc, html, set_props

from dustplan.app.components import parts
from dustplan.app.components.forms import control, form_message, parse_typed
from dustplan.app.components.view import Services, clicked, go, link, tell
from dustplan.app.jobs.runs import forget
from dustplan.app.storage import defaults
from dustplan.core.errors import InputError
from dustplan.core.site.schema import all_keys

_ASKED = (
    "name",
    "currency",
    "location.latitude",
    "location.longitude",
    "location.utc_offset_h",
    "location.elevation_m",
)
_STARTS = {"empty": "Nothing: I will enter everything", "sample": "Mount Isa's plant, crews and prices, as assumptions"}


def dialogs() -> list[Any]:
    keys = all_keys()
    new = parts.stack(
        html.Div([control({"new": name}, keys[name], keys[name].default) for name in _ASKED], className="fields"),
        parts.select("new-start", "Start with", _STARTS, "empty"),
        html.Div(id="new-error"),
        dmc.Button("Create site", id="new-create"),
    )
    delete = parts.stack(html.P(id="delete-question"), dmc.Button("Move to the bin", id="delete-confirm", color="red"))
    close = {"closeButtonProps": {"aria-label": "Close"}}
    return [
        dmc.Modal(new, id="new-dialog", title="New site", size=540, **close),
        dmc.Modal(delete, id="delete-dialog", title="Delete this site?", **close),
        dcc.Store(id="delete-id"),
    ]


def register(app: Dash, services: Services) -> None:
    workspace = services.workspace

    @app.callback(Input({"site": ALL, "do": ALL}, "n_clicks"), prevent_initial_call=True)
    def act(_: Any) -> None:
        button = clicked()
        if button["do"] == "new":
            set_props("new-dialog", {"opened": True})
        elif button["do"] == "mend":
            workspace.restore(button["site"])
            tell(["Restored."])
            go()
        elif button["do"] in ("copy", "undelete"):
            copying = button["do"] == "copy"
            site_id = (workspace.copy if copying else workspace.undelete)(button["site"])
            tell(["Copied." if copying else "Restored."])
            go(link("/", site_id))
        else:
            text = f'"{button["site"]}" and its files move to the bin, at the foot of this page. It can be restored.'
            set_props("delete-question", {"children": text})
            set_props("delete-id", {"data": button["site"]})
            set_props("delete-dialog", {"opened": True})

    @app.callback(
        Input("delete-confirm", "n_clicks"),
        State("delete-id", "data"),
        State("site-id", "data"),
        prevent_initial_call=True,
    )
    def delete(_: Any, site_id: str, chosen: str) -> None:
        set_props("delete-dialog", {"opened": False})
        workspace.delete(site_id)
        forget(services.results, site_id)
        tell(["The site is in the bin."])
        go("/" if site_id == chosen else None)

    @app.callback(
        Output("new-error", "children"),
        Input("new-create", "n_clicks"),
        State({"new": ALL}, "value"),
        State("new-start", "value"),
        prevent_initial_call=True,
    )
    def create(_: Any, __: Any, start: str) -> Any:
        keys, texts = all_keys(), {state["id"]["new"]: state.get("value") for state in ctx.states_list[0]}
        try:
            site_id = workspace.create(
                {name: parse_typed(keys[name], texts[name]) for name in _ASKED},
                defaults.sample_defaults(workspace) if start == "sample" else {},
                defaults.NOTE,
            )
        except InputError as error:
            return parts.note(form_message(error), bad=True)
        set_props("new-dialog", {"opened": False})
        tell([defaults.ADVICE] * (start == "sample"))
        go(link("/data", site_id))
        return None
