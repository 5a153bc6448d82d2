"""/data: what do we know about it?"""

from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, dcc, html

from dustplan.app.components import parts, replacing, status
from dustplan.app.components.page import Body, PlainTab
from dustplan.app.components.view import SITE_AS_SEEN, Services, View, clicked, go, link, tell
from dustplan.app.pages.data import file_cards, site_form
from dustplan.app.storage import defaults
from dustplan.app.text import wording
from dustplan.core.site.model import Site
from dustplan.core.site.sources import GeneratedLayout
from dustplan.core.studies.plan import PLAN

QUESTION = "What do we know about it?"


def _describe_data(site: Site) -> str:
    """List in words the campaigns, weather, layout and prices that the site has."""
    phrases = []
    if site.soiling.campaigns:
        phrases.append(wording.count(len(site.soiling.campaigns), "measured campaign"))
    if site.weather.mode == "normals":
        phrases.append("weather generated from normals")
    elif site.weather.files:
        phrases.append(wording.count(len(site.weather.files), "weather file"))
    if site.field.collector == "trough":
        if site.trough.loops:
            phrases.append(f"{wording.count(site.trough.loops, 'loop')} of troughs")
    elif isinstance(site.field.layout, GeneratedLayout):
        phrases.append("a generated layout")
    elif site.field.layout:
        phrases.append("a layout file")
    if site.plant.has_hourly_prices:
        phrases.append("prices by the hour")
    return wording.listed(phrases) or "no data yet"


def _is_sample(view: View) -> bool:
    return view.site_id in view.services.workspace.samples()


def _answer(view: View, can_plan: bool) -> html.Header:
    sentence: list[Any] = [f"{view.site.name} has ", parts.strong(_describe_data(view.site)), ". "]
    if can_plan:
        sentence += ["That is enough for ", dcc.Link("a plan", href=link("/plan", view.site_id)), "."]
    else:
        sentence.append("A plan needs the inputs listed below.")
    about_sample = None
    if _is_sample(view):
        about_sample = parts.for_editors(parts.soft("This is a sample. Your first change makes a copy of it."))
    return parts.answer(QUESTION, sentence, about_sample)


def _defaults_offer(view: View) -> html.Div | None:
    """Offer the sample's plant and crews to a user's site that lacks some of them."""
    if _is_sample(view) or not defaults.sample_defaults(view.services.workspace, view.site):
        return None
    button = dmc.Button(
        f"Fill in from {defaults.lender_of(view.site).name}", id="stand-in", variant="default", size="xs"
    )
    about = parts.soft("No plant or crews yet? Start from the sample's, marked as assumed, and change them later.")
    return parts.for_editors(parts.row(about, button, spread=True))


def _files(view: View) -> list[html.Div | None]:
    """Draw the place to drop files, and a card for each file that the site has."""
    quantities = file_cards.quantities_of_site(view)
    cards = [
        file_cards.file_card(view, index, key, entry, quantities)
        for index, (key, entry) in enumerate(view.site.entries())
    ]
    layout_card = file_cards.generated_layout_card(view)
    if layout_card:
        cards.append(layout_card)
    upload_route = link("/upload", view.site_id, seen=view.services.workspace.version(view.site_id))
    about = "Campaigns, weather, dust, layouts, logs and prices, as they came from the logger, an agency or a sheet."
    return [
        parts.for_editors(
            parts.dropzone(upload_route, "Drop files here, or choose them", about),
            parts.templates("campaign", "weather", "layout", "log"),
        ),
        html.Div(cards, className="columns") if cards else None,
    ]


def layout(view: View) -> html.Div:
    """Draw what the site has and lacks, its files, and the form for its values."""
    can_plan = not PLAN.missing_keys(view.site)
    missing_card = None
    if not can_plan:
        missing_card = parts.card("What is missing", status.missing_inputs(view, PLAN), _defaults_offer(view))
    files = _files(view)
    form = site_form.form(view)
    # A link to one of the form's tabs is a link to the form, so that goes first.
    body = [form, *files] if "tab" in view.query else [*files, form]
    paths = [entry.path for _, entry in view.site.entries()]
    return parts.stack(_answer(view, can_plan), missing_card, *body, dcc.Store(id="file-paths", data=paths))


class _InputsTab(PlainTab):
    """Asks first about any upload that waits, which the cached page knows nothing of."""

    def draw(self, view: View) -> Body:
        """Draw the tab for a site and an address."""
        return Body([*replacing.questions(view, "/data"), *super().draw(view).children])


def register(app: Dash, services: Services) -> None:
    """Add the callbacks of the form, of the files' cards and of the offer of defaults."""
    site_form.register(app, services)
    file_cards.register(app, services)
    replacing.register(app, services)

    @app.callback(Input("stand-in", "n_clicks"), *SITE_AS_SEEN, prevent_initial_call=True)
    def fill_in_defaults(_clicks: Any, site_id: str, seen_version: str) -> None:
        clicked()
        site = services.workspace.load(site_id)
        lender = defaults.lender_of(site)
        values = defaults.sample_defaults(services.workspace, site)
        saved_id = services.workspace.change(site_id, values, seen=seen_version, note=lender.note)
        tell([lender.advice])
        go(link("/data", saved_id))


TAB = _InputsTab(
    name="inputs",
    label="Files and values",
    question=QUESTION,
    layout=layout,
    register=register,
    cached=True,
)
