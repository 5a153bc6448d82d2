"""The what-if panel, and the strip that names a what-if above its answer.

The panel is plain HTML that `assets/what_if.js` drives. It stands beside the page and not in it, so that drawing a new
answer never takes a slider out of the user's hand.
"""

from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files
from typing import Any

from dash import dcc, html
from jinja2 import Environment, Template

from dustplan.app.components import parts
from dustplan.app.components.what_if_controls import SLIDERS, Slider
from dustplan.app.jobs.cases import Case
from dustplan.app.storage.what_if import VEHICLE, WhatIf
from dustplan.app.text import what_if as words
from dustplan.app.text.inputs import is_a_display_setting, text_of, unit_of
from dustplan.core.cleaning.vehicles import VEHICLES
from dustplan.core.simulation.scenario_sites import scenarios_of
from dustplan.core.simulation.what_if import RATE_KEY
from dustplan.core.site.fingerprint import TODAY_KEYS
from dustplan.core.site.model import Site
from dustplan.core.site.schema import all_keys
from dustplan.core.site.settable import settable_keys

STRIP_ID = "what-if-strip"


@dataclass(frozen=True)
class _Control:
    """One row of the panel: a box, with a slider if it has `stops`, or a list if it has `options`."""

    name: str
    title: str
    unit: str = ""
    if_empty: str = ""
    stops: list[str] = field(default_factory=list)
    options: dict[str, str] = field(default_factory=dict)
    is_removable: bool = False


@cache
def _template() -> Template:
    text = (files(__package__) / "what_if_panel.html").read_text(encoding="utf-8")
    return Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True).from_string(text)


def _control(dotted: str, site: Site, slider: Slider | None = None, is_removable: bool = False) -> _Control:
    key = settable_keys()[dotted]
    stops = slider.stops_for(site) if slider else []
    options: dict[str, str] = {choice: choice for choice in key.choices} if key.form == "choice" else {}
    if options and key.default is None:
        options = {"": "none"} | options
    return _Control(
        name=dotted,
        title=words.title(key),
        unit="times" if dotted == RATE_KEY else unit_of(key, site.currency),
        if_empty="no limit" if slider and slider.ends_in_no_limit else "not set",
        stops=stops if len(stops) > 1 else [],
        options=options,
        is_removable=is_removable,
    )


def _other_keys(base: Site, what_if: WhatIf) -> list[str]:
    on_sliders = [slider.dotted for sliders in SLIDERS.values() for slider in sliders if slider.suits(base)]
    return [name for name in what_if.query if name in settable_keys() and name not in (*on_sliders, *TODAY_KEYS)]


def _searchable(base: Site) -> dict[str, str]:
    """Label each key that a search can find. The label ends in its table, as several tables have keys of one name."""
    labels = {}
    for dotted, key in settable_keys().items():
        if not is_a_display_setting(dotted) and not base.is_for_another_collector(dotted):
            labels[dotted] = f"{words.title(key)} ({all_keys()[key.table].title})"
    return labels


def _markup(base: Site, what_if: WhatIf) -> str:
    groups = {
        heading: [_control(slider.dotted, base, slider) for slider in sliders if slider.suits(base)]
        for heading, sliders in SLIDERS.items()
    }
    vehicles = {"": "As the site has it"} | {str(name): vehicle.title for name, vehicle in VEHICLES.items()}
    groups["Washing"].insert(0, _Control(VEHICLE, "Vehicle", options=vehicles))
    return _template().render(
        groups=groups,
        today=[_control(dotted, base) for dotted in TODAY_KEYS],
        others=[_control(dotted, base, is_removable=True) for dotted in _other_keys(base, what_if)],
        searchable=_searchable(base),
    )


def untried_values(base: Site, what_if: WhatIf) -> dict[str, str]:
    """Give what each control shows while the address says nothing of it: the site's value, or else its vehicle's."""
    values = {dotted: base.value(dotted) for dotted in settable_keys()}
    for name, vehicle in VEHICLES.items():
        if name == what_if.query.get(VEHICLE):
            values |= vehicle.keys_for(base.currency)
    return {dotted: text_of(value) for dotted, value in values.items()}


def panel(base: Site, what_if: WhatIf) -> dict[str, Any]:
    """Describe the panel for the browser. Its markup holds no value of the what-if, which may not even be valid."""
    return {"markup": _markup(base, what_if), "untried": untried_values(base, what_if)}


def reset_button() -> html.Button:
    """Draw a button that takes the what-if out of the address."""
    attributes: dict[str, Any] = {"data-what-if": "reset"}
    return html.Button("Drop the what-if", className="link", **attributes)


def drop_button(dotted: str) -> html.Button:
    """Draw a button that takes one key out of the address."""
    attributes: dict[str, Any] = {"data-what-if": "drop", "data-key": dotted}
    return html.Button("Drop this value", className="link", **attributes)


def strip_content(case: Case) -> list[Any]:
    """Name what the case's what-if tries, and what its scenario sets if that is one of the user's."""
    scenario = scenarios_of(case.base)[case.subject.scenario]
    of_scenario = words.scenario_settings(scenario, case.base.currency) if scenario in case.base.scenarios else []
    text: list[Any] = [parts.strong("This scenario: "), f"{'; '.join(of_scenario)}. "] if of_scenario else []
    if case.tried:
        text += [parts.strong("What if: "), f"{'; '.join(case.tried)}."]
        return [html.Span(text, className="tried"), reset_button()]
    return [html.Span(text)] if text else []


def strip(case: Case) -> html.Div:
    """Draw the strip that stands above an answer. The style sheet hides it while it is empty."""
    return html.Div(strip_content(case), id=STRIP_ID, className="note what-if", role="status")


def not_here_strip(plan_address: str) -> html.Div:
    """Say that the address has a what-if, which this page does not show."""
    plan_link = dcc.Link("Plan page", href=plan_address)
    text = html.Span(["This page shows the site as it is stored. Your what-if waits on the ", plan_link, "."])
    return html.Div([text, reset_button()], className="note what-if", role="status")


def difference(sentence: list[str]) -> html.P:
    """Draw the sentence that sets an answer against the base's."""
    return html.P(parts.emphasised(sentence), className="difference")
