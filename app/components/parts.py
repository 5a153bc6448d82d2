"""The pieces that pages are made of."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import dash_mantine_components as dmc
import plotly.graph_objects as go
from dash import dcc, html

from dustplan.app.text import inputs, wording
from dustplan.app.text.sentences import Strong
from dustplan.app.text.tables import Table
from dustplan.core.simulation.climate import Basis
from dustplan.core.site.model import Site
from dustplan.core.weather.normals import GENERATED
from dustplan.core.weather.synthetic import SYNTHETIC

_NOTES_IN_VIEW = 3
_GRAPH: Any = {
    "showSendToCloud": False,
    "displaylogo": False,
    "modeBarButtonsToRemove": ["select2d", "lasso2d", "zoomIn2d", "zoomOut2d", "autoScale2d", "toImage"],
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


def for_editors(*children: Any) -> html.Div:
    """Hidden from viewers, as is all of the class `edits`. That is a courtesy: the workspace does the refusing."""
    return html.Div(list(children), className="stack edits")


def row(*children: Any, spread: bool = False) -> html.Div:
    return html.Div(list(children), className="row spread" if spread else "row")


def columns(left: Any, right: Any, wide_left: bool = False) -> html.Div:
    return html.Div([left, right], className="columns wide-left" if wide_left else "columns")


def answer(question: str, sentence: Any, *below: Any, beside: Any = None) -> html.Header:
    """The top of a page: its question, and the answer in a sentence."""
    if isinstance(sentence, list):
        sentence = [strong(part) if isinstance(part, Strong) else part for part in sentence]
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


def graph(figure: go.Figure, **props: Any) -> html.Div:
    """A chart, and the buttons with which `assets/charts.js` saves it."""
    saves: list[dict[str, Any]] = [
        {"children": kind.upper(), "data-save": kind, "title": f"Download {what}"}
        for kind, what in (("png", "this chart as an image"), ("csv", "this chart's data"))
    ]
    chart = dcc.Graph(figure=figure, config=_GRAPH, style={"height": figure.layout.height}, **props)
    return html.Div([chart, html.Div([html.Button(**own) for own in saves], className="saves")], className="chart")


def note(text: Any, action: Any = None, bad: bool = False) -> html.Div:
    return html.Div([html.Span(text), action], className="note bad" if bad else "note", role="alert" if bad else "note")


def notes(texts: Iterable[str]) -> list[Any]:
    """Warnings, but for those that `origins` already shows. Many are folded away."""
    shown = [note(text) for text in dict.fromkeys(texts) if text not in (GENERATED, SYNTHETIC)]
    if len(shown) <= _NOTES_IN_VIEW:
        return shown
    return [html.Details([html.Summary(f"{len(shown)} notes on the data"), stack(*shown)], className="card notes")]


def table(
    header: Sequence[str], rows: Iterable[Sequence[Any]], marked: int | None = None, words: bool | list[bool] = False
) -> html.Div:
    """A small table whose columns after the first are numbers, unless they are `words`."""
    left = words if isinstance(words, list) else [words or not at for at in range(len(header))]
    sides = [{"className": "words"} if own else {} for own in left]

    def line(cell: Any, cells: Sequence[Any], **props: Any) -> html.Tr:
        return html.Tr([cell(own, **side) for own, side in zip(cells, sides, strict=True)], **props)

    body = [line(html.Td, cells, className="marked" * (at == marked)) for at, cells in enumerate(rows)]
    listing = html.Table([html.Thead(line(html.Th, header)), html.Tbody(body)], className="plain")
    return html.Div(listing, className="scrolls", tabIndex=0)


def _listing(found: Table) -> html.Div:
    return table(found.header, found.shown, found.marked, found.wordy)


def table_card(found: Table, *below: Any) -> html.Section:
    return card(found.title, _listing(found), soft(found.about) if found.about else None, *below)


def assumptions(site: Site, tables: tuple[str, ...]) -> html.Details:
    """The keys of these tables, folded away for the engineer who wants them."""
    found = inputs.assumptions(site, tables)
    listing = dmc.Table(data={"head": found.header, "body": found.shown}, className="plain words")  # one component
    return html.Details([html.Summary("Assumptions"), listing], className="card")


def _options(options: Mapping[str, str]) -> list[dict[str, str]]:
    return [{"value": value, "label": label} for value, label in options.items()]


def select(id: Any, label: str, options: Mapping[str, str], value: str | None, **props: Any) -> dmc.Select:
    return dmc.Select(
        id=id,
        label=label,
        data=_options(options),
        value=value,
        allowDeselect=False,
        comboboxProps={"keepMounted": False},
        **props,
    )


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
