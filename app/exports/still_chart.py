"""A Plotly figure drawn by Matplotlib, which needs no browser. It knows the kinds of trace that the report uses."""

import html
import io
import re
import threading
import warnings
from typing import Any

import matplotlib
import numpy as np
import plotly.graph_objects as go
from matplotlib import dates, ticker
from matplotlib.axes import Axes
from matplotlib.colors import CenteredNorm, LinearSegmentedColormap
from matplotlib.figure import Figure

from dustplan.app.exports.document import CHART_WIDTH_PX

_INK = "#39474b"
_STYLE: Any = {
    "font.size": 8,
    "text.parse_math": False,
    "axes.axisbelow": True,
    "axes.unicode_minus": True,
    "grid.color": "#e8e8e8",
    "grid.linewidth": 0.6,
    **dict.fromkeys(("text.color", "axes.labelcolor", "xtick.labelcolor", "ytick.labelcolor"), _INK),
    **dict.fromkeys(("xtick.major.size", "ytick.major.size"), 0),
    **{f"axes.spines.{side}": False for side in ("left", "right", "top", "bottom")},
}
_SYMBOLS = {"star": "*", "triangle-up": "^"}
_POINTS_PER_PX = 0.75
_drawing = threading.Lock()  # Matplotlib's style is global


def _text(label: str | None) -> str:
    return html.unescape(re.sub(r"<[^>]*>", "", (label or "").replace("<br>", "\n")))


def _colour(css: str) -> Any:
    if not css.startswith("rgb"):
        return css
    red, green, blue, *opacity = map(float, re.findall(r"[\d.]+", css))
    return red / 255, green / 255, blue / 255, *opacity


def _scale(steps: Any) -> LinearSegmentedColormap:
    return LinearSegmentedColormap.from_list("", [(at, _colour(css)) for at, css in steps])


def _places(values: Any, categories: list[str]) -> Any:
    """Numbers and times as they are, and names by their place on the axis."""
    values = np.asarray(values)
    if values.dtype.kind == "O" and hasattr(values[0], "year"):
        return values.astype("datetime64[s]")
    if values.dtype.kind not in "OU":
        return values
    categories += [name for name in dict.fromkeys(values) if name not in categories]
    return np.array([categories.index(name) for name in values])


class _Panel:
    def __init__(self, axes: Axes) -> None:
        self.axes = axes
        self.names: dict[str, list[str]] = {"x": [], "y": []}
        self.timed = False
        self._below: Any = None
        self._stacked: Any = 0

    def draw(self, trace: Any, stacked: bool) -> None:
        x, y = (_places(trace[name], self.names[name]) for name in "xy")
        self.timed |= x.dtype.kind == "M"
        label = _text(trace.name) if trace.showlegend is not False else ""
        if trace.type == "bar":
            self._bars(trace, x, y, label, stacked)
        else:
            {"scatter": self._scatter, "heatmap": self._cells, "contour": self._contour}[trace.type](trace, x, y, label)

    def _scatter(self, trace: Any, x: Any, y: Any, label: str) -> None:
        known = np.isfinite(y) if trace.connectgaps else slice(None)
        if trace.fill:
            self.axes.fill_between(
                x[known], self._below[known], y[known], color=_colour(trace.fillcolor), lw=0, label=label
            )
        elif trace.mode == "markers":
            self._markers(trace, x, y, label)
        elif trace.line.width:
            style = {"lw": 0.6 * trace.line.width, "ls": ":" if trace.line.dash == "dot" else "-"}
            self.axes.plot(x[known], y[known], color=trace.line.color, label=label, **style)
        self._below = y

    def _markers(self, trace: Any, x: Any, y: Any, label: str) -> None:
        marker = trace.marker
        look: dict[str, Any] = {"s": (_POINTS_PER_PX * (marker.size or 6)) ** 2, "zorder": 3}
        if isinstance(marker.color, np.ndarray):
            look["s"] *= 0.6
            dots = self.axes.scatter(
                x, y, c=marker.color, cmap=_scale(marker.colorscale), lw=0, label=label, rasterized=True, **look
            )
            bar: Any = self.axes.figure.colorbar(dots, label=_text(marker.colorbar.title.text), aspect=35)
            bar.outline.set_visible(False)
            return
        colour = marker.color or trace.line.color
        look |= (
            {"facecolors": "none", "edgecolors": colour} if marker.symbol == "circle-open" else {"c": colour, "lw": 0}
        )
        self.axes.scatter(x, y, marker=_SYMBOLS.get(marker.symbol, "o"), label=label, **look)
        for name, error in (("xerr", trace.error_x), ("yerr", trace.error_y)):
            if error.array is not None:
                reach = np.maximum([error.array if error.arrayminus is None else error.arrayminus, error.array], 0)
                bars: dict[str, Any] = {name: reach, "fmt": "none", "ecolor": error.color, "elinewidth": 0.8}
                self.axes.errorbar(x, y, **bars)

    def _bars(self, trace: Any, x: Any, y: Any, label: str, stacked: bool) -> None:
        look = {"color": trace.marker.color, "label": label}
        if trace.orientation == "h":
            self.axes.barh(y, x, 0.65, self._stacked, **look)
            self._stacked = self._stacked + x if stacked else 0
        else:
            self.axes.bar(x, y, 24 if self.timed else 0.85 * np.diff(x).max(initial=0) or 0.8, **look)

    def _cells(self, trace: Any, x: Any, y: Any, label: str) -> None:
        norm = None if trace.zmid is None else CenteredNorm(trace.zmid)
        edges = [
            np.append(own - step / 2, own[-1] + step / 2) for own in (x, y) for step in [np.diff(own).max(initial=0.05)]
        ]
        self.axes.pcolormesh(*edges, trace.z, cmap=_scale(trace.colorscale), norm=norm, edgecolors="white", lw=0.8)
        for (row, column), text in np.ndenumerate(np.array(trace.text if trace.texttemplate else [[]])):
            self.axes.text(x[column], y[row], text, ha="center", va="center", zorder=4)

    def _contour(self, trace: Any, x: Any, y: Any, label: str) -> None:
        self.axes.contour(x, y, trace.z, [trace.contours.start], colors=trace.line.color, linestyles="-")
        self.axes.plot([], [], color=trace.line.color, label=label)

    def dress(self, name: str, spec: Any) -> None:
        axis = getattr(self.axes, f"{name}axis")
        axis.set_label_text(_text(spec.title.text))
        axis.grid(spec.showgrid is not False and not self.names[name])
        if self.names[name]:
            axis.set_ticks(range(len(self.names[name])), [_text(own)[:40] for own in self.names[name]])
        elif name == "x" and self.timed:
            by_month = spec.dtick == "M1" and spec.tickformat == "%b"
            steps = dates.AutoDateLocator(minticks=1, maxticks=(spec.nticks or 9) - 2)
            axis.set_major_locator(dates.MonthLocator() if by_month else steps)
            axis.set_major_formatter(dates.DateFormatter((spec.tickformat or "%b %Y").replace("%e", "%d")))
        elif spec.tickprefix:
            short = ticker.EngFormatter(sep="")
            axis.set_major_formatter(lambda value, _: _text(spec.tickprefix) + short(value).replace("G", "bn"))
        elif spec.dtick:
            axis.set_major_locator(ticker.MultipleLocator(spec.dtick))
        if spec.range:
            self.axes.set(**{f"{name}lim": spec.range})
        if spec.autorange == "reversed":
            axis.set_inverted(True)
        if spec.scaleanchor:
            self.axes.set_aspect("equal", "datalim")

    def annotate(self, note: Any) -> None:
        if note.showarrow is not False:  # the north arrow
            tail: dict[str, Any] = {
                "xytext": (0, -note.ay * _POINTS_PER_PX),
                "textcoords": "offset points",
                "ha": "center",
            }
            self.axes.annotate(
                note.text, (note.x, note.y), xycoords="axes fraction", arrowprops={"arrowstyle": "->"}, **tail
            )
        elif "domain" in (note.xref or ""):
            self.axes.set_title(_text(note.text), loc="left", fontsize=8)
        else:
            shift = (_POINTS_PER_PX * (note.xshift or 0), _POINTS_PER_PX * (note.yshift or 0))
            self.axes.annotate(
                _text(note.text),
                (note.x, note.y),
                shift,
                textcoords="offset points",
                ha=note.xanchor or "center",
                va="center",
            )


def _drawn(figure: go.Figure) -> Figure:
    layout = figure.layout
    still = Figure((CHART_WIDTH_PX / 96, layout.height / 96), layout="constrained")
    grid = still.add_gridspec(layout.grid.rows or 1, layout.grid.columns or 1)
    panels: dict[str, _Panel] = {}
    for trace in figure.data:
        if (suffix := (trace.xaxis or "x")[1:]) not in panels:
            first = panels[""].axes if panels else None
            panels[suffix] = _Panel(still.add_subplot(grid[len(panels)], sharex=first, sharey=first))
        panels[suffix].draw(trace, layout.barmode == "stack")
    for suffix, panel in panels.items():
        for name in "xy":
            panel.dress(name, layout[f"{name}axis{suffix}"])
    for note in layout.annotations:
        panels[re.sub(r"\D", "", note.xref or "")].annotate(note)
    axes = panels[""].axes
    for shape in layout.shapes:
        if shape.type == "rect":
            axes.axvspan(shape.x0, shape.x1, color=_colour(shape.fillcolor), lw=0, label=shape.label.text)
        else:
            axes.axvline(shape.x0, ymax=shape.y1, color=shape.line.color, lw=0.8, ls=":")
            axes.text(shape.x0, shape.y1, shape.label.text, transform=axes.get_xaxis_transform(), va="top")
    if (entries := axes.get_legend_handles_labels())[0]:
        legend = still.legend(*entries, loc="outside upper left", ncols=5, frameon=False)
        for handle in legend.legend_handles:
            getattr(handle, "set_sizes", lambda _: None)([45])
    return still


def svg(figure: go.Figure) -> bytes:
    stream = io.BytesIO()
    with _drawing, matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a letter that the font lacks is drawn as a box
        _drawn(figure).savefig(stream, format="svg", dpi=200)
    return stream.getvalue()
