"""The field from above, to scale."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from dustplan.app.figures import theme
from dustplan.core.types import FloatArray, IntArray
from dustplan.core.year import MONTH_NAMES

MOST_MARKERS = 12_000  # beyond this the browser crawls, and the eye cannot tell


def _plan_view(positions_m: FloatArray, marker: dict[str, Any], hover: str, height: int, **per_point: Any) -> go.Figure:
    shown = np.arange(len(positions_m))
    most = int(MOST_MARKERS * (height / 560) ** 2)
    if len(shown) > most:  # a fixed stride would draw stripes in a regular field
        shown = np.sort(np.random.default_rng(0).choice(shown, most, replace=False))
    east_m, north_m = positions_m[shown, :2].astype(np.float32).T
    size = float(np.clip(0.55 * height / np.sqrt(len(shown)), 1.5, 14))
    if isinstance(marker["color"], np.ndarray):
        marker = marker | {"color": marker["color"][shown]}
    dots = {"type": "scatter", "mode": "markers", "x": east_m, "y": north_m, "marker": marker | {"size": size}}
    dots |= {"hovertemplate": f"{hover}%{{x:,.0f}} m east, %{{y:,.0f}} m north<extra></extra>"}
    thinned = len(shown) < len(positions_m)
    dots |= {"showlegend": thinned, "name": f"A random {len(shown):,} of {len(positions_m):,}" if thinned else None}
    tower: dict[str, Any] = {
        "type": "scatter",
        "mode": "markers",
        "x": [0],
        "y": [0],
        "name": "Tower",
        "hoverinfo": "name",
    }
    tower["marker"] = {"symbol": "triangle-up", "size": 14, "color": theme.RED, "line": {"color": "#fff", "width": 1}}
    north = {"text": "N", "xref": "paper", "yref": "paper", "x": 0.97, "y": 1, "ax": 0, "ay": 38, "arrowhead": 2}
    return theme.figure(
        [dots | {name: values[shown] for name, values in per_point.items()}, tower],
        height,
        xaxis={"title": "East of the tower, m"},
        yaxis={"title": "North of the tower, m", "scaleanchor": "x"},
        annotations=[north | {"arrowcolor": theme.GREY, "arrowwidth": 1.8}],
        showlegend=True,
    )


def value_map(
    positions_m: FloatArray,
    values: FloatArray,
    title: str,
    scale: Any,
    limits: tuple[float, float] | None = None,
    small: bool = False,
) -> go.Figure:
    """Each heliostat coloured by its value. Maps with the same `limits` share a colour scale."""
    marker = {"color": values.astype(np.float32), "colorscale": scale, "colorbar": theme.colour_bar(title)}
    if limits:
        marker["cmin"], marker["cmax"] = limits
    if small:
        marker["colorbar"] = {"thickness": 10, "outlinewidth": 0}
    return _plan_view(positions_m, marker, f"{title}: <b>%{{marker.color:.3r}}</b><br>", 290 if small else 560)


def zone_map(positions_m: FloatArray, zone: IntArray) -> go.Figure:
    """Each heliostat coloured by its zone."""
    kinds = len(theme.SERIES)
    scale = [[number / (kinds - 1), colour] for number, colour in enumerate(theme.SERIES)]
    marker = {"color": zone % kinds, "colorscale": scale, "cmin": 0, "cmax": kinds - 1}
    found = _plan_view(positions_m, marker, "<b>Zone %{customdata}</b><br>", 560, customdata=zone + 1)
    return with_zone_numbers(found, positions_m, zone)


def with_zone_numbers(found: go.Figure, positions_m: FloatArray, zone: IntArray) -> go.Figure:
    east_m, north_m = (np.bincount(zone, axis) / np.bincount(zone) for axis in positions_m[:, :2].T)
    if 1 < len(east_m) <= 80:
        labels = [
            {"x": x, "y": y, "text": f"<b>{number}</b>", "showarrow": False}
            for number, (x, y) in enumerate(zip(east_m, north_m, strict=True), 1)
        ]
        found.update_layout(annotations=[*found.layout.annotations, *labels])
    return found


def layout_preview(positions_m: FloatArray) -> go.Figure:
    return _plan_view(positions_m, {"color": theme.BLUE}, "", 260)


def by_month(values: list[float], title: str, month: int | None) -> go.Figure:
    """The field's mean in each month, with the chosen one picked out."""
    colours = [theme.ORANGE if month in (None, own) else theme.wash(theme.ORANGE, 0.35) for own in range(12)]
    bars = {"type": "bar", "x": MONTH_NAMES, "y": values, "marker": {"color": colours, "cornerradius": 3}}
    xaxis = {"tickvals": MONTH_NAMES, "ticktext": [name[0] for name in MONTH_NAMES]}
    hover = {"hovertemplate": "%{y:.3r}<extra></extra>"}
    return theme.figure([bars | hover], 230, xaxis=xaxis, yaxis={"title": title}, margin={"t": 8})
