"""/data: what do we know about it?"""

from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, dcc, html

from dustplan.app.components import parts, status
from dustplan.app.components.page import PlainTab
from dustplan.app.components.view import SITE_AS_SEEN, Services, View, clicked, go, link, tell
from dustplan.app.pages.data import file_cards, site_form
from dustplan.app.storage import defaults
from dustplan.app.text import wording
from dustplan.core.site.model import Site
from dustplan.core.site.sources import GeneratedLayout
from dustplan.core.studies.plan import PLAN

QUESTION = "What do we know about it?"


def _holdings(site: Site) -> str:
    held = [wording.count(len(site.soiling.campaigns), "measured campaign")] * bool(site.soiling.campaigns)
    if site.weather.mode == "normals":
        held.append("weather generated from normals")
    elif site.weather.files:
        held.append(wording.count(len(site.weather.files), "weather file"))
    if site.field.layout:
        held.append("a generated layout" if isinstance(site.field.layout, GeneratedLayout) else "a layout file")
    return wording.listed(held) or "no data yet"


def _stand_in_offer(view: View) -> html.Div | None:
    if view.site_id in view.services.workspace.samples() or not defaults.sample_defaults(
        view.services.workspace, view.site
    ):
        return None
    button = dmc.Button("Fill in from Mount Isa", id="stand-in", variant="default", size="xs")
    about = parts.soft("No plant or crews yet? Start from the sample's, marked as assumed, and change them later.")
    return parts.for_editors(parts.row(about, button, spread=True))


def layout(view: View) -> html.Div:
    site, entries = view.site, view.site.entries()
    sentence: list[Any] = [f"{site.name} has ", parts.strong(_holdings(site)), ". "]
    missing = PLAN.missing_keys(site)
    sentence += (
        ["A plan needs the inputs listed below."]
        if missing
        else ["That is enough for ", dcc.Link("a plan", href=link("/plan", view.site_id)), "."]
    )
    sample = view.site_id in view.services.workspace.samples()
    about = "Campaigns, weather, dust, layouts and logs, as they came from the logger, the agency or your own sheet."
    cards = [file_cards.file_card(view, number, key, entry) for number, (key, entry) in enumerate(entries)]
    cards += filter(None, [file_cards.generated_layout_card(view)])
    upload = link("/upload", view.site_id, seen=view.services.workspace.version(view.site_id))
    files = [
        parts.for_editors(
            parts.dropzone(upload, "Drop files here, or choose them", about),
            parts.templates("campaign", "weather", "layout", "log"),
        ),
        html.Div(cards, className="columns") if cards else None,
    ]
    # A link to a tab is a link to the form, so that goes first.
    body = [site_form.form(view), *files] if "tab" in view.query else [*files, site_form.form(view)]
    return parts.stack(
        parts.answer(
            QUESTION,
            sentence,
            parts.for_editors(parts.soft("This is a sample. Your first change makes a copy of it."))
            if sample
            else None,
        ),
        parts.card("What is missing", status.missing_inputs(view, PLAN), _stand_in_offer(view)) if missing else None,
        *body,
        dcc.Store(id="file-paths", data=[entry.path for _, entry in entries]),
    )


def register(app: Dash, services: Services) -> None:
    site_form.register(app, services)
    file_cards.register(app, services)

    @app.callback(Input("stand-in", "n_clicks"), *SITE_AS_SEEN, prevent_initial_call=True)
    def fill_in(_: Any, site_id: str, seen: str) -> None:
        clicked()
        keys = defaults.sample_defaults(services.workspace, services.workspace.load(site_id))
        changed = services.workspace.change(site_id, keys, seen=seen, note=defaults.NOTE)
        tell([defaults.ADVICE])
        go(link("/data", changed))


TAB = PlainTab(
    name="inputs",
    label="Files and values",
    question=QUESTION,
    layout=layout,
    register=register,
    cached=True,
)
