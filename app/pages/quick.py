"""/quick: a first guess, with no data?"""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, dcc, html

from dustplan.app.components import parts
from dustplan.app.components.page import Page, PlainTab
from dustplan.app.components.view import Services, View, go, link, remember
from dustplan.app.figures.quick import cost_curve
from dustplan.app.text import wording
from dustplan.core.cleaning.eason import QuickEstimate
from dustplan.core.cleaning.plan import Plan
from dustplan.core.errors import InputError
from dustplan.core.studies.plan import PLAN
from dustplan.core.studies.quick import GLASS, PLASTIC, quick_for

QUESTION = "A first guess, with no data?"
_SLIDERS = {
    "clean_reflectance": ("Clean reflectance", 0.5, 1),
    "loss_per_day": ("Reflectance lost a day", 1e-4, 0.03),
    "mirrors": ("Heliostats", 100, 1e6),
    "cost_per_wash": ("Washing one heliostat once", 0.02, 100),
    "annual_cost": ("The plant's yearly cost", 1e5, 1e9),
    "energy_kwh": ("Yearly energy at reflectance 1", 1e6, 1e10),
    "value_per_kwh": ("Value of a kWh", 0.01, 1),
    "kwh_per_mirror": ("Yearly energy of one heliostat", 100, 3e5),
}
_BY_VALUE = ("value_per_kwh", "kwh_per_mirror")
_PRESETS = {"glass": "Eason's glass heliostats", "plastic": "Eason's plastic domes", "site": "This site"}


def _shown(name: str, value: float, currency: str) -> str:
    if name in ("cost_per_wash", "annual_cost", "value_per_kwh"):
        return wording.money(value, currency)
    if name == "loss_per_day":
        return f"{wording.significant(100 * value, 2)}\xa0%"
    return {
        "energy_kwh": f"{wording.significant(value / 1e6)} GWh",
        "kwh_per_mirror": f"{wording.significant(value)} kWh",
    }.get(name, wording.significant(value))


def _preset(services: Services, site_id: str, name: str) -> tuple[QuickEstimate, str, Plan | None]:
    """Its values, its currency and, for the site, the full optimum. A site with no plan yet gets Eason's."""
    if name == "site":
        with suppress(InputError):
            if (run := services.last_run(site_id, PLAN)).has_result:
                result = run.result
                return quick_for(result), run.site.currency, result.best
    return PLASTIC if name == "plastic" else GLASS, "USD", None


def _page(values: Mapping[str, float], currency: str, full: Plan | None) -> tuple[Any, Any, str]:
    estimate = QuickEstimate(**{name: value for name, value in values.items() if name not in _BY_VALUE})
    sentence = [
        "Wash about ",
        parts.strong(f"{estimate.washes_per_year:.1f} times a year"),
        f". Reflectance then averages {estimate.mean_reflectance:.2f}, and energy costs ",
        parts.strong(f"{wording.money(estimate.cost_per_kwh or 0, currency)} a kWh"),
        ".",
    ]
    about = (
        f"If rain alone keeps the mean reflectance above {estimate.no_wash_reflectance:.2f}, not washing is cheaper. "
        f"This takes steady soiling, perfect washes and a fixed price for each (Eason 1979)."
    )
    if full:
        about += f" The site's full optimum is {wording.plan_name(full)}."
    head = parts.answer(QUESTION, sentence, parts.soft(about), parts.tags([("assumed", "every value on this page")]))
    by_value = estimate.by_value(*(values[name] for name in _BY_VALUE)).washes_per_year
    return (
        head,
        cost_curve(estimate, currency, full.washes_per_year if full else None),
        f"wash {by_value:.1f} times a year.",
    )


def _slider(name: str, value: float, currency: str) -> html.Div:
    """In logarithms, since a plant may be of any size."""
    label, low, high = _SLIDERS[name]
    low, high = min(low, value), max(high, value)
    ends = {"min": math.log10(low), "max": math.log10(high), "step": 0.002, "value": math.log10(value)}
    control = dmc.Slider(id={"quick": name}, label=None, updatemode="drag", thumbLabel=label, **ends)
    return html.Div(
        [html.Span([label, html.Span(_shown(name, value, currency), id={"quick-shown": name})]), control],
        className="slider",
    )


def layout(view: View) -> html.Div:
    preset = view.choice("preset", _PRESETS)
    start, currency, full = _preset(view.services, view.site_id, preset)
    per_mirror = (start.energy_kwh or 0) * start.mean_reflectance / start.mirrors
    values = asdict(start) | {
        "value_per_kwh": start.annual_cost / start.mirrors / per_mirror,
        "kwh_per_mirror": per_mirror,
    }
    values = {name: view.number(name, value, *_SLIDERS[name][1:]) for name, value in values.items()}
    head, chart, by_value = _page(values, currency, full)
    unplanned = [
        "The site has no plan to fill these in from, so they are Eason's. ",
        dcc.Link("Plan it", href=link("/plan", view.site_id)),
    ]
    return parts.stack(
        html.Div(head, id="quick-answer"),
        parts.note(unplanned) if preset == "site" and not full else None,
        parts.columns(
            parts.card("The cost of energy", parts.graph(chart, id="quick-chart")),
            parts.card(
                "The plant",
                *(_slider(name, values[name], currency) for name in _SLIDERS if name not in _BY_VALUE),
                beside=dmc.Box(
                    parts.select("quick-preset", "", _PRESETS, preset, size="xs", **{"aria-label": "Start from"})
                ),
            ),
            wide_left=True,
        ),
        parts.card(
            "If you do not know the plant's cost",
            html.Div([_slider(name, values[name], currency) for name in _BY_VALUE], className="columns"),
            html.P(["From the value of its energy alone: ", html.Strong(by_value, id="quick-by-value")]),
        ),
    )


def register(app: Dash, services: Services) -> None:
    @app.callback(
        Output("quick-answer", "children"),
        Output("quick-chart", "figure"),
        Output("quick-by-value", "children"),
        Output({"quick-shown": ALL}, "children"),
        Input({"quick": ALL}, "value"),
        State("quick-preset", "value"),
        State("site-id", "data"),
        prevent_initial_call=True,
    )
    def slide(_: Any, preset: str, site_id: str) -> tuple[Any, ...]:
        values = {own["id"]["quick"]: 10 ** own["value"] for own in ctx.inputs_list[0]}
        values["clean_reflectance"] = min(values["clean_reflectance"], 1)
        remember(**{name: f"{value:.4g}" for name, value in values.items()})
        _, currency, full = _preset(services, site_id, preset)
        return *_page(values, currency, full), [_shown(name, value, currency) for name, value in values.items()]

    @app.callback(Input("quick-preset", "value"), State("site-id", "data"), prevent_initial_call=True)
    def start_from(preset: str, site_id: str) -> None:
        go(link("/quick", site_id, preset=preset))


TAB = PlainTab(
    question=QUESTION,
    layout=layout,
    register=register,
)
PAGE = Page("/quick", "Quick", (TAB,))
