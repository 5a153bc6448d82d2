"""The user's own scenarios: combine the options, and save them with the site."""

from collections.abc import Mapping
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, html

from dustplan.app.components import parts
from dustplan.app.components.forms import control, form_message, values_by_id
from dustplan.app.components.view import SITE_AS_SEEN, Services, View, clicked, go, link, tell_saved
from dustplan.app.text import what_if as what_if_words
from dustplan.app.text.inputs import parse_typed
from dustplan.core.errors import InputError
from dustplan.core.site.scenarios import Scenario
from dustplan.core.site.schema import keys_of

_KEYS = {key.name: key for key in keys_of(Scenario) if key.name != "set"}


def _name_in_id(scenario: Scenario) -> str:
    """Write the scenario's name in hexadecimal, since a user's name for it may hold any character."""
    return scenario.name.encode().hex()


def _saved_scenario_row(scenario: Scenario, currency: str) -> html.Div:
    options = html.Span("; ".join(what_if_words.scenario_settings(scenario, currency)), className="soft")
    text = html.Span([parts.strong(scenario.name), " ", options])
    remove_button = dmc.Button(
        "Remove", id={"scenario-do": "remove", "name": _name_in_id(scenario)}, variant="default", size="compact-xs"
    )
    return parts.row(text, remove_button, spread=True)


def form(view: View) -> html.Section:
    """Draw the site's saved scenarios, and the boxes for a new one."""
    saved_rows = [_saved_scenario_row(scenario, view.site.currency) for scenario in view.site.scenarios]
    controls = [control({"scenario": name}, key, value=None) for name, key in _KEYS.items()]
    return parts.card(
        "Your own scenarios",
        *saved_rows,
        html.Div(controls, className="fields"),
        html.Div(id="scenario-error"),
        parts.row(
            dmc.Button("Add scenario", id={"scenario-do": "add", "name": ""}),
            parts.soft("An empty box stays as the site has it. For any other value, save a what-if as a scenario."),
            spread=True,
        ),
    )


def _new_scenario(texts: Mapping[str, str | None]) -> dict[str, Any]:
    """Turn the boxes that were filled in into a scenario of the site file."""
    values = {name: parse_typed(_KEYS[name], text) for name, text in texts.items()}
    return {name: value for name, value in values.items() if value is not None}


def register(app: Dash, services: Services) -> None:
    """Add the callback that adds or removes a scenario."""

    @app.callback(
        Output("scenario-error", "children"),
        Input({"scenario-do": ALL, "name": ALL}, "n_clicks"),
        State({"scenario": ALL}, "value"),
        *SITE_AS_SEEN,
        prevent_initial_call=True,
    )
    def add_or_remove(_clicks: Any, _values: Any, site_id: str, seen_version: str) -> html.Div | None:
        button = clicked()
        site = services.workspace.load(site_id)
        name_to_remove = button["name"]  # empty on the button that adds
        scenarios = [
            scenario.model_dump(exclude_none=True)
            for scenario in site.scenarios
            if _name_in_id(scenario) != name_to_remove
        ]
        if button["scenario-do"] == "add":
            scenarios.append(_new_scenario(values_by_id(ctx.states_list[0], "scenario")))
        try:
            saved_id = services.workspace.change(site_id, {"scenarios": scenarios or None}, seen=seen_version)
        except InputError as error:
            return parts.note(f"Nothing was saved. {form_message(error)}", bad=True)
        tell_saved("Saved.", site_id, saved_id)
        go(link("/scenarios", saved_id, update=1))
        return None
