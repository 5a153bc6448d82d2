"""/data, second tab: when is electricity worth most? The price by month and hour, and an editor for it."""

import calendar
from contextlib import suppress
from typing import Any

import dash_mantine_components as dmc
import numpy as np
from dash import ALL, Dash, Input, Output, State, dcc, html, no_update

from dustplan.app.components import parts
from dustplan.app.components.checks import check_list
from dustplan.app.components.forms import form_message
from dustplan.app.components.page import PlainTab
from dustplan.app.components.view import SITE_AS_SEEN, Services, View, clicked, for_this_page, go, link, tell_saved
from dustplan.app.figures import prices as charts
from dustplan.app.text import prices as price_words
from dustplan.app.text.inputs import text_of
from dustplan.app.text.settings import in_page_words
from dustplan.core.errors import InputError, KeyFault
from dustplan.core.plant.price_shapes import SHAPES, with_block
from dustplan.core.plant.prices import PriceShape
from dustplan.core.simulation.prices import SitePrices, price_checks, site_margins, site_prices
from dustplan.core.simulation.sales import by_month_and_hour
from dustplan.core.site.document import changed_site
from dustplan.core.site.model import Site
from dustplan.core.types import FloatArray

QUESTION = "When is electricity worth most?"
_MONTHS = {str(month): calendar.month_name[month + 1] for month in range(12)}
_START_HOURS = {str(hour): f"{hour:02}:00" for hour in range(24)}
_END_HOURS = {str(hour): f"{hour:02}:00" for hour in range(1, 25)}
_ABOUT_THE_TABLE = (
    "24 factors on the price, from midnight on in standard time, or a line of them for each month. They can be pasted "
    "from a spreadsheet."
)
_ABOUT_A_FILE = (
    "A year of hourly prices with their dates, or a list of 8,760 prices or factors. Negative ones are fine."
)


def _prices_per_mwh(site: Site, prices: SitePrices) -> FloatArray | None:
    """Give the price in each hour of the year, or None if there are only factors and no price for them yet."""
    if not prices.shape.is_money and site.plant.price_per_mwh is None:
        return None
    return site_margins(site, prices.shape).price_by_hour


def _heatmap(site: Site, prices: SitePrices) -> html.Div:
    per_mwh = _prices_per_mwh(site, prices)
    if per_mwh is None:
        return parts.graph(charts.price_heatmap(by_month_and_hour(prices.shape.factors), "Factor"), id="price-chart")
    return parts.graph(
        charts.price_heatmap(by_month_and_hour(per_mwh), charts.per_mwh(site.currency)), id="price-chart"
    )


def _sentence(site: Site, prices: SitePrices) -> list[Any]:
    per_mwh = _prices_per_mwh(site, prices)
    if per_mwh is None:
        return [f"{site.name} has ", parts.strong("no electricity price"), " yet. Give one on the first tab."]
    mean = parts.strong(f"{price_words.price(float(per_mwh.mean()), site.currency)} a MWh")
    if prices.shape.is_flat:
        return [f"{site.name} sells at ", mean, " in every hour."]
    mean_day = per_mwh.reshape(-1, 24).mean(axis=0)
    return [
        f"The price at {site.name} averages ",
        mean,
        ". It is highest at ",
        parts.strong(f"{mean_day.argmax():02}:00"),
        f", with {price_words.price(mean_day.max(), site.currency)} on the mean day, and lowest at "
        f"{mean_day.argmin():02}:00, with {price_words.price(mean_day.min(), site.currency)}.",
    ]


def _shape_buttons() -> html.Div:
    buttons = [
        dmc.Button(shape.title, id={"shape": name}, variant="default", size="xs") for name, shape in SHAPES.items()
    ]
    return html.Div(parts.row(parts.soft("Start from"), *buttons), className="presets")


def _block_controls() -> html.Div:
    return parts.row(
        parts.select("block-first-month", "From month", _MONTHS, "0", w=135),
        parts.select("block-last-month", "To month", _MONTHS, "11", w=135),
        parts.select("block-start", "From hour", _START_HOURS, "17", w=100),
        parts.select("block-end", "To hour", _END_HOURS, "22", w=100),
        dmc.TextInput(id="block-factor", label="Factor", value="2", w=80),
        dmc.Button("Set these hours", id="block-set", variant="default"),
    )


def _editor(site: Site) -> html.Div:
    rows = site.plant.price_by_hour
    text = "" if rows is None else price_words.factors_text(np.broadcast_to(rows, (12, 24)))
    about_saving = "Nothing changes until you save."
    if site.plant.price_file:
        about_saving = f"Factors that you save here take the place of {text_of(site.plant.price_file)}."
    if price_per_mwh := _price_of_file(_file_shape(site)):
        about_saving += f" Its mean of {price_words.price(price_per_mwh, site.currency)} then becomes the site's price."
    return parts.for_editors(
        _shape_buttons(),
        _block_controls(),
        dmc.Textarea(
            id="price-factors",
            label="Factors by hour",
            description=_ABOUT_THE_TABLE,
            value=text,
            autosize=True,
            minRows=1,
            debounce=300,
            inputWrapperOrder=["label", "input", "description"],
        ),
        html.Div(id="price-message"),
        parts.row(
            parts.select("price-dispatch", "The plant generates", price_words.DISPATCH_NAMES, site.operation.dispatch),
            dmc.Button("Save", id="price-save"),
            parts.soft(about_saving),
        ),
    )


def layout(view: View) -> html.Div:
    """Draw the site's prices as a heatmap, with the editor below it and a place to drop a file."""
    site = view.site
    upload_route = link("/upload", view.site_id, seen=view.services.workspace.version(view.site_id))
    dropzone = parts.for_editors(parts.dropzone(upload_route, "Or drop a file of prices here", _ABOUT_A_FILE))
    try:
        prices = site_prices(site)
    except InputError as error:
        top = [
            parts.answer(QUESTION, "The site's price file cannot be used yet."),
            parts.note(in_page_words(str(error)), bad=True),
        ]
        heatmap = None
    else:
        source = f"From {text_of(site.plant.price_file)}, as each month's mean day. " if site.plant.price_file else ""
        about = parts.soft([source, dcc.Link("See the plan at these prices", href=link("/plan", view.site_id))])
        checks = (*prices.checks, *price_checks(site, prices))
        top = [parts.answer(QUESTION, _sentence(site, prices), about), *check_list(checks, view.site_id)]
        heatmap = _heatmap(site, prices)
    card = parts.card("The price by month and hour", html.Div(heatmap, id="price-preview"), _editor(site))
    return parts.stack(*top, card, dropzone)


def _file_shape(site: Site) -> PriceShape | None:
    """Read the site's price file, if it has one that can be used."""
    with suppress(InputError):
        if site.plant.price_file:
            return site_prices(site).shape
    return None


def _price_of_file(shape: PriceShape | None) -> float | None:
    """Give the mean of a file that holds money. Factors that take its place multiply this, so that the level stays."""
    if shape is None or not shape.is_money or shape.factors.mean() <= 0:
        return None
    return float(f"{shape.factors.mean():.4g}")


def _changes(site: Site, text: str | None) -> dict[str, Any]:
    """Turn the typed factors into changes to the site. An empty box leaves a price file alone."""
    rows = price_words.typed_factors(text or "")
    if not rows:
        return {"plant.price_by_hour": None}
    factors = rows[0] if len(rows) == 1 else rows
    is_flat = factors == [1] * 24
    changes: dict[str, Any] = {"plant.price_by_hour": None if is_flat else factors, "plant.price_file": None}
    if price_per_mwh := _price_of_file(_file_shape(site)):
        changes["plant.price_per_mwh"] = price_per_mwh
    return changes


def _typed_table(site: Site, text: str | None) -> FloatArray:
    """Check the typed factors as the site would, and give them as months × hours.

    With none typed, they are those of the heatmap: the mean days of the price file, or else all 1.
    """
    rows = changed_site(site, _changes(site, text)).plant.price_by_hour
    shape = _file_shape(site)
    if shape is not None and not (text or "").strip():
        return np.round(by_month_and_hour(shape.factors) / (_price_of_file(shape) or 1), 2)
    return np.broadcast_to(rows or 1.0, (12, 24))


def _factor(text: str | None) -> float:
    rows = price_words.typed_factors(f"{text or ''};")
    if len(rows) != 1 or len(rows[0]) != 1:
        raise InputError("Give one number as the factor, such as 2 for twice the price.")
    return rows[0][0]


def _fault(error: InputError) -> html.Div:
    return parts.note(in_page_words(error.advice) if isinstance(error, KeyFault) else str(error), bad=True)


def register(app: Dash, services: Services) -> None:
    """Add the callbacks that fill in, preview and save the factors."""
    factors_again = Output("price-factors", "value", allow_duplicate=True)
    message_again = Output("price-message", "children", allow_duplicate=True)

    @app.callback(factors_again, Input({"shape": ALL}, "n_clicks"), State("site-id", "data"), prevent_initial_call=True)
    def start_from_shape(_clicks: Any, site_id: str) -> str:
        shape = SHAPES[clicked()["shape"]]
        for_this_page()
        return price_words.factors_text(shape.factors(services.workspace.load(site_id).location.latitude))

    @app.callback(
        factors_again,
        message_again,
        Input("block-set", "n_clicks"),
        State("price-factors", "value"),
        State("block-factor", "value"),
        State("block-first-month", "value"),
        State("block-last-month", "value"),
        State("block-start", "value"),
        State("block-end", "value"),
        State("site-id", "data"),
        prevent_initial_call=True,
    )
    def set_block(
        _clicks: Any, text: str, factor: str, first_month: str, last_month: str, start: str, end: str, site_id: str
    ) -> tuple[Any, Any]:
        clicked()
        for_this_page()
        try:
            site = services.workspace.load(site_id)
            table = _typed_table(site, text)
            table = with_block(table, (int(first_month), int(last_month)), (int(start), int(end)), _factor(factor))
            _typed_table(site, price_words.factors_text(table))  # a factor that is refused must not get into the box
        except InputError as error:
            return no_update, _fault(error)
        return price_words.factors_text(table), no_update

    @app.callback(
        Output("price-preview", "children"),
        Output("price-message", "children"),
        Input("price-factors", "value"),
        State("site-id", "data"),
        prevent_initial_call=True,
    )
    def preview(text: str, site_id: str) -> tuple[Any, Any]:
        for_this_page()
        try:
            stored = services.workspace.load(site_id)
            site = changed_site(stored, _changes(stored, text))
            prices = site_prices(site)
        except InputError as error:
            return no_update, _fault(error)
        shapes = [
            shape
            for shape in SHAPES.values()
            if text == price_words.factors_text(shape.factors(site.location.latitude))
        ]
        about_shape = f"{shapes[0].about} It is made up, and is no real tariff. " if shapes else ""
        about_mean = "" if prices.shape.is_money else f"The factors average {prices.shape.factors.mean():.2f}. "
        return _heatmap(site, prices), parts.soft(f"{about_shape}{about_mean}This is not saved yet.")

    @app.callback(
        message_again,
        Input("price-save", "n_clicks"),
        State("price-factors", "value"),
        State("price-dispatch", "value"),
        *SITE_AS_SEEN,
        prevent_initial_call=True,
    )
    def save(_clicks: Any, text: str, dispatch: str, site_id: str, seen_version: str) -> html.Div | None:
        clicked()
        site = services.workspace.load(site_id)
        try:
            wanted = _changes(site, text) | {"operation.dispatch": dispatch}
            changed = changed_site(site, wanted)
            changes = {dotted: value for dotted, value in wanted.items() if changed.value(dotted) != site.value(dotted)}
            if not changes:
                return parts.note("Nothing has been changed yet.")
            saved_id = services.workspace.change(site_id, changes, seen=seen_version)
        except InputError as error:
            return parts.note(f"Nothing was saved. {form_message(error)}", bad=True)
        tell_saved("Saved.", site_id, saved_id)
        go(link("/data", saved_id, sheet="prices"))
        return None


TAB = PlainTab(
    name="prices",
    label="Prices by hour",
    question=QUESTION,
    layout=layout,
    register=register,
    cached=True,
)
