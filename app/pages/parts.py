"""The pieces that pages are made of."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import dash_mantine_components as dmc
import plotly.graph_objects as go
from dash import dcc, html

from dustplan.app import wording
from dustplan.core.studies.climate import Basis
from dustplan.core.weather.normals import GENERATED
from dustplan.core.weather.synthetic import SYNTHETIC

_NOTES_IN_VIEW = 3
_GRAPH: Any = {
    "showSendToCloud": False,
    "displaylogo": False,
    "modeBarButtonsToRemove": ["select2d", "lasso2d", "zoomIn2d", "zoomOut2d", "autoScale2d"],
}


def icon(name: str) -> html.Span:
    return html.Span(className=f"icon icon-{name}")


def soft(text: Any) -> html.P:
    return html.P(text, className="soft")


def strong(text: str) -> html.Strong:
    return html.Strong(text)


def tag(text: str) -> html.Span:
    return html.Span(text.capitalize(), className=f"tag {text}")


def stack(*children: Any, **props: Any) -> html.Div:
    return html.Div(list(children), className="stack", **props)


def row(*children: Any, spread: bool = False) -> html.Div:
    return html.Div(list(children), className="row spread" if spread else "row")


def columns(left: Any, right: Any, wide_left: bool = False) -> html.Div:
    return html.Div([left, right], className="columns wide-left" if wide_left else "columns")


def answer(question: str, sentence: Any, *below: Any, beside: Any = None) -> html.Header:
    """The top of a page: its question, and the answer in a sentence."""
    return html.Header(
        [row(html.H1(question), beside, spread=True), html.P(sentence, className="sentence"), *below],
        className="answer",
    )


def tags(items: Iterable[tuple[str, str]]) -> html.Div:
    return html.Div([html.Span([tag(origin), what]) for origin, what in items], className="origins")


def origins(basis: Basis) -> html.Div:
    """Which of a result's inputs were measured, generated or assumed."""
    return tags(wording.origins(basis))


def card(title: Any, *children: Any, beside: Any = None) -> html.Section:
    return html.Section([row(html.H2(title), beside, spread=True), *children], className="card")


def figures(*items: tuple[str, str, str]) -> html.Div:
    """Headline figures, each (label, value, small print)."""
    tiles = [
        html.Div([soft(label), html.P(value, className="value"), soft(small)], className="card")
        for label, value, small in items
    ]
    return html.Div(tiles, className="figures")


def graph(figure: go.Figure, **props: Any) -> dcc.Graph:
    return dcc.Graph(figure=figure, config=_GRAPH, style={"height": figure.layout.height}, **props)


def note(text: Any, action: Any = None, bad: bool = False) -> html.Div:
    return html.Div([html.Span(text), action], className="note bad" if bad else "note", role="alert" if bad else "note")


def notes(texts: Iterable[str]) -> list[Any]:
    """Warnings, but for those that `origins` already shows. Many are folded away."""
    shown = [note(text) for text in dict.fromkeys(texts) if text not in (GENERATED, SYNTHETIC)]
    if len(shown) <= _NOTES_IN_VIEW:
        return shown
    return [html.Details([html.Summary(f"{len(shown)} notes on the data"), stack(*shown)], className="card notes")]


def table(
    header: Sequence[str], rows: Iterable[Sequence[Any]], marked: int | None = None, words: bool = False
) -> html.Div:
    """A small table whose columns after the first are numbers, unless they are `words`."""
    body = [
        html.Tr([html.Td(cell) for cell in cells], className="marked" * (at == marked)) for at, cells in enumerate(rows)
    ]
    head = html.Thead(html.Tr([html.Th(name) for name in header]))
    listing = html.Table([head, html.Tbody(body)], className="plain words" if words else "plain")
    return html.Div(listing, className="scrolls", tabIndex=0)


def _options(options: Mapping[str, str]) -> list[dict[str, str]]:
    return [{"value": value, "label": label} for value, label in options.items()]


def select(id: Any, label: str, options: Mapping[str, str], value: str | None, **props: Any) -> dmc.Select:
    return dmc.Select(id=id, label=label, data=_options(options), value=value, allowDeselect=False, **props)


def slider(id: Any, label: str, value: float, low: float, high: float, step: float) -> html.Div:
    marks = [{"value": mark, "label": f"{mark:g}"} for mark in (low, (low + high) / 2, high)]
    control = dmc.Slider(id=id, value=value, min=low, max=high, step=step, marks=marks, thumbLabel=label)
    return html.Div([html.Span(label), control], className="slider")


def switch(id: str, label: str, options: Mapping[str, str], value: str) -> dmc.SegmentedControl:
    return dmc.SegmentedControl(id=id, data=_options(options), value=value, size="xs", **{"aria-label": label})


def dropzone(route: str, title: str, about: str) -> html.Button:
    """Takes files for an upload route; `assets/upload.js` does the rest."""
    text = html.Span([strong(title), html.Span(about, className="soft")])
    target: dict[str, Any] = {"data-upload": route}
    return html.Button([icon("upload"), text], className="dropzone", **target)


def templates(*kinds: str) -> html.P:
    links = [html.A(kind, href=f"/assets/templates/{kind}.csv", download=f"{kind}.csv") for kind in kinds]
    return soft(["Templates, with made-up rows: ", *(part for own in links for part in (own, " · "))][:-1])
