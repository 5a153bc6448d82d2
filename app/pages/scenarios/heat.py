"""Where each scenario's heat goes. It is a study of its own, so a callback fills it in once the page is there."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, State, html

from dustplan.app.components import parts, status
from dustplan.app.components.view import WHAT_IF_ON_SCREEN, Services, View, for_this_page
from dustplan.app.figures import scenarios as charts
from dustplan.app.jobs.cases import Subject
from dustplan.app.jobs.runs import Job, Request
from dustplan.app.storage.what_if import WhatIf
from dustplan.app.text import wording
from dustplan.core.simulation.heat_flows import EnergyFlows
from dustplan.core.studies.scenarios import HEAT_FLOWS

_PLACEHOLDER_ID = "scenario-heat"
_ROUNDS_TO_CLEAN = 0.9995  # a cleanliness from here up would be written as 100 %
_ABOUT_FREE = (
    "Heat that is defocused anyway hides some dust, and the mirrors parked for washing. The cleanliness is a mean "
    "over the year: on days with nothing to spare, dust still costs energy."
)


def _waiting_card() -> html.Section:
    return parts.card("Where the heat goes", dmc.Loader(type="dots"))


def placeholder() -> html.Div:
    """Draw the place on the page that the callback fills."""
    return html.Div(_waiting_card(), id=_PLACEHOLDER_ID)


def _free_dust_card(flows: Mapping[str, EnergyFlows]) -> html.Section:
    """Draw how much dust, and how much washing, costs no energy in each scenario."""
    rows = []
    for name, flow in flows.items():
        free_above = wording.percent(flow.free_cleanliness) if flow.free_cleanliness < _ROUNDS_TO_CLEAN else "never"
        free_hours = f"{flow.free_washing_hours:,.0f} of {flow.tracking_hours:,}"
        rows.append((wording.scenario_name(name), free_above, free_hours))
    header = ("Scenario", "Dust is free above a cleanliness of", "Hours of free washing")
    return parts.card("What comes for free", parts.table(header, rows), parts.soft(_ABOUT_FREE))


def _cards(view: View) -> html.Section | html.Div:
    """Draw the heat flows, starting their study if it has no result for the site as it is now."""
    run = view.find(HEAT_FLOWS)
    if run.state in ("wanted", "stale"):
        run = view.start(HEAT_FLOWS)
    if run.state == "running":
        return _waiting_card()
    if not run.fresh:
        run_without_result = replace(run, runs=None)  # no old result is shown here, so the notice must not speak of one
        return parts.card("Where the heat goes", status.notice(view, run_without_result))
    chart = parts.graph(charts.energy_flows(run.result))
    return parts.columns(parts.card("Where the heat goes", chart), _free_dust_card(run.result))


def register(app: Dash, services: Services) -> None:
    """Fill the placeholder when the page brings it in, and again when the study's job ends."""

    @app.callback(
        Output(_PLACEHOLDER_ID, "children"),
        Input(f"busy-{HEAT_FLOWS.name}", "data"),
        Input(f"done-{HEAT_FLOWS.name}", "data"),
        State(f"request-{HEAT_FLOWS.name}", "data"),
        State("site-id", "data"),
        WHAT_IF_ON_SCREEN,
    )
    def fill(
        busy: bool | None, ended: Mapping[str, Any] | None, request: Request | None, site_id: str, what_if: str
    ) -> html.Section | html.Div:
        for_this_page()
        jobs = {HEAT_FLOWS.name: Job(request, bool(busy), ended)}
        case = services.case(Subject(site_id, what_if=WhatIf.parse(what_if)))
        return _cards(View(services, case, query={}, jobs=jobs))
