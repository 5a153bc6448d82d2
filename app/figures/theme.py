"""What all charts share. Lines take Okabe and Ito's colours, which colour-blind readers can tell apart."""

import html
from collections.abc import Iterable
from typing import Any

import plotly.graph_objects as go

from dustplan.app.text import wording

FONT = "Inter, system-ui, -apple-system, 'Segoe UI', Roboto, sans-serif"
GREY = "#7d8a8e"
BLUE, ORANGE, GREEN, RED, PINK, SKY = "#1b86b8", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9"
SERIES = (BLUE, ORANGE, GREEN, PINK, SKY, RED, "#8c7ae6", GREY)
DUST_SCALE = ("#f7dd72", "#f2a93b", "#e0643a", "#b5366f", "#71309b")  # evenly darker, and never as dark as the page
CLEAR = "rgba(0,0,0,0)"

_AXIS = {
    "gridcolor": "rgba(128,128,128,0.18)",
    "zeroline": False,
    "automargin": True,
    "ticks": "",
    "ticklabelstandoff": 4,
    "title": {"standoff": 10},
}
_TEMPLATE = {
    "layout": {
        "font": {"family": FONT, "size": 12, "color": GREY},
        "paper_bgcolor": CLEAR,
        "plot_bgcolor": CLEAR,
        "colorway": SERIES,
        "margin": {"l": 10, "r": 10, "t": 28, "b": 10},
        "xaxis": _AXIS,
        "yaxis": _AXIS,
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"},
        "hoverlabel": {"bgcolor": "#1d2a2e", "bordercolor": "#1d2a2e", "font": {"color": "#fff", "family": FONT}},
        "modebar": {"bgcolor": CLEAR},
    }
}


def figure(traces: list[dict[str, Any]], height: int, **layout: Any) -> go.Figure:
    """A figure in the one theme."""
    return go.Figure(traces, {"template": _TEMPLATE, "height": height, **layout})


def literal(text: str) -> str:
    """Users' text, safe from Plotly's tags and templates."""
    return html.escape(text, quote=False).replace("%", "&#37;")


def colour(number: int) -> str:
    return SERIES[number % len(SERIES)]


def wash(hex_colour: str, opacity: float = 0.18) -> str:
    """A colour thinned, for the band behind its line."""
    red, green, blue = (int(hex_colour[at : at + 2], 16) for at in (1, 3, 5))
    return f"rgba({red},{green},{blue},{opacity})"


def band(x: Any, low: Any, high: Any, hex_colour: str, name: str, **shared: Any) -> list[dict[str, Any]]:
    """Two traces that fill between `low` and `high`."""
    edge = {"type": "scatter", "x": x, "mode": "lines", "line": {"width": 0}, "hoverinfo": "skip", "connectgaps": True}
    filled = {"y": high, "fill": "tonexty", "fillcolor": wash(hex_colour), "name": name}
    return [edge | shared | {"y": low, "name": f"{name}, lower edge", "showlegend": False}, edge | filled | shared]


def colour_bar(title: str, **more: Any) -> dict[str, Any]:
    return {"title": {"text": title, "side": "right"}, "thickness": 12, "outlinewidth": 0, **more}


def month_axis() -> dict[str, Any]:
    """An axis of dates in the simulated year, which has no number."""
    return {"tickformat": "%b", "dtick": "M1", "ticklabelmode": "period", "hoverformat": "%e %B"}


def money_axis(currency: str) -> dict[str, Any]:
    return {"tickprefix": literal(wording.symbol(currency)), "tickformat": ".3~s"}


def money_texts(amounts: Iterable[float], currency: str) -> list[str]:
    return [literal(wording.money(amount, currency)) for amount in amounts]


def line(x: Any, y: Any, name: str, hex_colour: str, dash: str = "solid", **more: Any) -> dict[str, Any]:
    style = {"color": hex_colour, "width": 2.2, "dash": dash}
    return {"type": "scatter", "mode": "lines", "x": x, "y": y, "name": name, "line": style, **more}


def dots(
    x: Any, y: Any, name: str, hex_colour: str = RED, symbol: str = "circle", size: int = 9, **more: Any
) -> dict[str, Any]:
    marker = {"color": hex_colour, "symbol": symbol, "size": size, "line": {"color": "#fff", "width": 1}}
    return {"type": "scatter", "mode": "markers", "x": x, "y": y, "name": name, "marker": marker, **more}


def bars(x: Any, y: Any, name: str, hex_colour: Any, **more: Any) -> dict[str, Any]:
    return {"type": "bar", "x": x, "y": y, "name": name, "marker": {"color": hex_colour}, **more}


def end_label(x: float, y: float, text: str, leftward: bool = False) -> dict[str, Any]:
    """Words beyond the end of a bar or a line. Plotly widens an automatic axis for them, unlike for a bar's text."""
    side = {"xanchor": "right", "xshift": -4} if leftward else {"xanchor": "left", "xshift": 4}
    return {"x": x, "y": y, "text": text, "showarrow": False, **side}


def rule(x: Any, text: str = "", top: float = 1) -> dict[str, Any]:
    """A dashed upright line, with its name beside the top."""
    label = {"text": f" {text}", "textposition": "end", "textangle": 0, "xanchor": "left", "yanchor": "top"}
    place = {"x0": x, "x1": x, "yref": "paper", "y0": 0, "y1": top}
    return {"type": "line", **place, "line": {"color": GREY, "width": 1.2, "dash": "dot"}, "label": label}
