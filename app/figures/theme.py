"""What all charts share. Lines take Okabe and Ito's colours, which colour-blind readers can tell apart."""

import html
import itertools
from collections.abc import Iterable, Sequence
from typing import Any

import plotly.graph_objects as go

from dustplan.app.text import wording

FONT = "Inter, system-ui, -apple-system, 'Segoe UI', Roboto, sans-serif"

BLUE = "#1b86b8"
ORANGE = "#e69f00"
GREEN = "#009e73"
RED = "#d55e00"
PINK = "#cc79a7"
SKY = "#56b4e9"
VIOLET = "#8c7ae6"
GREY = "#7d8a8e"
INK = "#1d2a2e"
WHITE = "#fff"
CLEAR = "rgba(0,0,0,0)"

SERIES = (BLUE, ORANGE, GREEN, PINK, SKY, RED, VIOLET, GREY)
DUST_SCALE = ("#f7dd72", "#f2a93b", "#e0643a", "#b5366f", "#71309b")  # evenly darker, and never as dark as the page

LEAST_MONEY_SPAN = 10

_MOST_WHOLE_TICKS = 10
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
        "hoverlabel": {"bgcolor": INK, "bordercolor": INK, "font": {"color": WHITE, "family": FONT}},
        "modebar": {"bgcolor": CLEAR},
    }
}


def figure(traces: list[dict[str, Any]], height: int, **layout: Any) -> go.Figure:
    """Make a figure in the shared theme. `height` is in pixels, and the keywords are Plotly's layout properties."""
    return go.Figure(traces, {"template": _TEMPLATE, "height": height, **layout})


def literal(text: str) -> str:
    """Escape a user's text, so that Plotly reads no tags or templates in it."""
    return html.escape(text, quote=False).replace("%", "&#37;")


def colour(number: int) -> str:
    """Return the colour of a series, counting from 0. The colours repeat once they run out."""
    return SERIES[number % len(SERIES)]


def translucent(hex_colour: str, opacity: float = 0.18) -> str:
    """Make a #rrggbb colour see-through. The default opacity suits the band behind a line."""
    red, green, blue = bytes.fromhex(hex_colour.removeprefix("#"))
    return f"rgba({red},{green},{blue},{opacity})"


def stepped_scale(colours: Sequence[str]) -> list[tuple[float, str]]:
    """Make a colour scale of equal flat steps, with no blending between them."""
    scale = []
    for step, step_colour in enumerate(colours):
        scale.append((step / len(colours), step_colour))
        scale.append(((step + 1) / len(colours), step_colour))
    return scale


def colour_bar(title: str, **properties: Any) -> dict[str, Any]:
    """Describe a slim colour bar with its title at the side."""
    return {"title": {"text": title, "side": "right"}, "thickness": 12, "outlinewidth": 0, **properties}


def axis_suffix(panel: int) -> str:
    """Return the ending of a panel's axis names, counting panels from 0. Plotly's names run x, x2, x3."""
    if panel == 0:
        return ""
    return str(panel + 1)


def month_axis() -> dict[str, Any]:
    """Describe an axis of dates in the simulated year. It shows months alone, as that year has no number."""
    return {"tickformat": "%b", "dtick": "M1", "ticklabelmode": "period", "hoverformat": "%e %B"}


def money_axis(currency: str) -> dict[str, Any]:
    """Describe an axis whose ticks are short amounts of money, such as €1.2M."""
    return {"tickprefix": literal(wording.symbol(currency)), "tickformat": ".3~s"}


def span_of_nothing(amounts: Iterable[float]) -> dict[str, Any]:
    """Give a money axis a range if all its amounts are next to nothing. Its ticks would be in thousandths otherwise."""
    if max(abs(amount) for amount in amounts) < 1:
        return {"range": [0, LEAST_MONEY_SPAN]}
    return {}


def whole_step(count: int) -> int:
    """Choose a round step between the ticks of an axis that has `count` whole numbers.

    >>> whole_step(8), whole_step(60), whole_step(1500)
    (1, 10, 200)
    """
    round_steps = (digit * 10**power for power in itertools.count() for digit in (1, 2, 5))
    return int(next(step for step in round_steps if count <= _MOST_WHOLE_TICKS * step))


def money_text(amount: float, currency: str) -> str:
    """Write an amount of money as text that is safe in a chart."""
    return literal(wording.money(amount, currency))


def money_texts(amounts: Iterable[float], currency: str) -> list[str]:
    """Write each amount of money as text that is safe in a chart."""
    return [money_text(amount, currency) for amount in amounts]


def line(
    x: Any, y: Any, name: str, hex_colour: str, dash: str = "solid", width: float = 2.2, **properties: Any
) -> dict[str, Any]:
    """Make a trace that is a line. Further keywords are Plotly's trace properties, and override the defaults."""
    style = {"color": hex_colour, "width": width, "dash": dash}
    return {"type": "scatter", "mode": "lines", "x": x, "y": y, "name": name, "line": style, **properties}


def dots(
    x: Any, y: Any, name: str, hex_colour: str = RED, symbol: str = "circle", size: int = 9, **properties: Any
) -> dict[str, Any]:
    """Make a trace of markers with white rims. Further keywords are as for `line`."""
    marker = {"color": hex_colour, "symbol": symbol, "size": size, "line": {"color": WHITE, "width": 1}}
    return {"type": "scatter", "mode": "markers", "x": x, "y": y, "name": name, "marker": marker, **properties}


def bars(x: Any, y: Any, name: str, hex_colour: Any, **properties: Any) -> dict[str, Any]:
    """Make a trace of bars, with one colour for all or a colour for each. Further keywords are as for `line`."""
    return {"type": "bar", "x": x, "y": y, "name": name, "marker": {"color": hex_colour}, **properties}


def band(x: Any, low: Any, high: Any, hex_colour: str, name: str, **properties: Any) -> list[dict[str, Any]]:
    """Make the two traces that shade the area between `low` and `high`. Further keywords apply to both."""
    edge = {"type": "scatter", "x": x, "mode": "lines", "line": {"width": 0}, "hoverinfo": "skip", "connectgaps": True}
    lower_edge = {**edge, **properties, "y": low, "name": f"{name}, lower edge", "showlegend": False}
    upper_edge = {
        **edge,
        "y": high,
        "fill": "tonexty",
        "fillcolor": translucent(hex_colour),
        "name": name,
        **properties,
    }
    return [lower_edge, upper_edge]


def end_label(x: float, y: float, text: str, leftward: bool = False) -> dict[str, Any]:
    """Make an annotation beyond the end of a bar or a line.

    Plotly widens an automatic axis to fit an annotation, which it does not do for a bar's own text.
    """
    label = {"x": x, "y": y, "text": text, "showarrow": False}
    if leftward:
        return label | {"xanchor": "right", "xshift": -4}
    return label | {"xanchor": "left", "xshift": 4}


def bar_labels(ends: Iterable[float], texts: Iterable[str]) -> list[dict[str, Any]]:
    """Make an annotation beyond the end of each horizontal bar, from the first row on."""
    return [end_label(end, row, text) for row, (end, text) in enumerate(zip(ends, texts, strict=True))]


def vertical_line(x: Any, text: str = "", top: float = 1) -> dict[str, Any]:
    """Make a dotted vertical line with `text` beside its top. `top` is a share of the plot's height."""
    return {
        "type": "line",
        "x0": x,
        "x1": x,
        "yref": "paper",
        "y0": 0,
        "y1": top,
        "line": {"color": GREY, "width": 1.2, "dash": "dot"},
        "label": {"text": f" {text}", "textposition": "end", "textangle": 0, "xanchor": "left", "yanchor": "top"},
    }
