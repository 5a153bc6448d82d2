"""The user's own scenarios: combine the options, and save them with the site."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, html

from dustplan.app.components import parts
from dustplan.app.components.forms import control, form_message, typed
from dustplan.app.components.view import SITE_AS_SEEN, Services, View, clicked, copied, go, link, tell
from dustplan.app.text.inputs import text_of
from dustplan.core.errors import InputError
from dustplan.core.site.scenarios import Scenario
from dustplan.core.site.schema import keys_of

_KEYS = {key.name: key for key in keys_of(Scenario)}


def _saved(scenario: Scenario) -> html.Div:
    options = scenario.model_dump(exclude_none=True, exclude={"name"})
    said = "; ".join(
        f"{_KEYS[name].title.lower()}: {text_of(value)} {_KEYS[name].unit}".strip() for name, value in options.items()
    )
    remove = dmc.Button(
        "Remove",
        id={"scenario-do": "remove", "name": scenario.name.encode().hex()},
        variant="default",
        size="compact-xs",
    )
    return parts.row(
        html.Span([parts.strong(scenario.name), " ", html.Span(said, className="soft")]), remove, spread=True
    )


def form(view: View) -> html.Section:
    return parts.card(
        "Your own scenarios",
        *map(_saved, view.site.scenarios),
        html.Div([control({"scenario": name}, key, None) for name, key in _KEYS.items()], className="fields"),
        html.Div(id="scenario-error"),
        parts.row(
            dmc.Button("Add scenario", id={"scenario-do": "add", "name": ""}),
            parts.soft("An empty box stays as the site has it. The scenario is saved with the site."),
            spread=True,
        ),
    )


def register(app: Dash, services: Services) -> None:
    @app.callback(
        Output("scenario-error", "children"),
        Input({"scenario-do": ALL, "name": ALL}, "n_clicks"),
        State({"scenario": ALL}, "value"),
        *SITE_AS_SEEN,
        prevent_initial_call=True,
    )
    def change(_: Any, __: Any, site_id: str, seen: str) -> Any:
        button, site = clicked(), services.workspace.load(site_id)
        kept = [
            own.model_dump(exclude_none=True) for own in site.scenarios if own.name.encode().hex() != button["name"]
        ]
        if button["scenario-do"] == "add":
            texts = {state["id"]["scenario"]: state.get("value") for state in ctx.states_list[0]}
            kept.append(
                {name: value for name, text in texts.items() if (value := typed(_KEYS[name], text)) is not None}
            )
        try:
            changed = services.workspace.change(site_id, {"scenarios": kept or None}, seen=seen)
        except InputError as error:
            return parts.note(f"Nothing was saved. {form_message(error)}", bad=True)
        tell(["Saved.", *copied(site_id, changed)])
        go(link("/scenarios", changed, update=1))
        return None
