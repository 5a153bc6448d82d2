"""Maps of the field from above, to scale, and a chart of the field's mean by month."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from dustplan.app.figures import theme
from dustplan.core.types import FloatArray, IntArray
from dustplan.core.year import MONTH_NAMES

MOST_MARKERS = 12_000  # on a full-size map: beyond this the browser crawls, and the eye cannot tell
_FULL_HEIGHT_PX = 560
_SMALL_HEIGHT_PX = 290
_PREVIEW_HEIGHT_PX = 260
_SMALLEST_MARKER_PX = 1.5
_LARGEST_MARKER_PX = 14
_MOST_NUMBERED_ZONES = 80
_NORTH_ARROW = {
    "text": "N",
    "xref": "paper",
    "yref": "paper",
    "x": 0.97,
    "y": 1,
    "ax": 0,
    "ay": 38,
    "arrowhead": 2,
    "arrowcolor": theme.GREY,
    "arrowwidth": 1.8,
}


def _heliostats_to_show(heliostats: int, height_px: int) -> IntArray:
    """Pick the indices of as many heliostats as a map of this size has room for."""
    everything = np.arange(heliostats)
    room = int(MOST_MARKERS * (height_px / _FULL_HEIGHT_PX) ** 2)
    if heliostats <= room:
        return everything
    # The sample is random because a fixed stride would draw stripes in a regular field.
    return np.sort(np.random.default_rng(0).choice(everything, room, replace=False))


def _plan_view(
    positions_m: FloatArray, marker: dict[str, Any], hover: str, height_px: int, customdata: IntArray | None = None
) -> go.Figure:
    """Draw the heliostats and the tower from above.

    The marker has one colour, or an array with a value for each heliostat. `hover` is the start of the hover text,
    and may refer to `customdata`, which has a value for each heliostat too.
    """
    shown = _heliostats_to_show(len(positions_m), height_px)
    is_a_sample = len(shown) < len(positions_m)
    east_m, north_m = positions_m[shown, :2].astype(np.float32).T

    uncrowded_size_px = 0.55 * height_px / np.sqrt(len(shown))  # about half the gap between evenly spread markers
    marker = marker | {"size": float(np.clip(uncrowded_size_px, _SMALLEST_MARKER_PX, _LARGEST_MARKER_PX))}
    if isinstance(marker["color"], np.ndarray):
        marker["color"] = marker["color"][shown]

    heliostats = {
        "type": "scatter",
        "mode": "markers",
        "x": east_m,
        "y": north_m,
        "marker": marker,
        "hovertemplate": hover + "%{x:,.0f} m east, %{y:,.0f} m north<extra></extra>",
        "showlegend": is_a_sample,
    }
    if is_a_sample:
        heliostats["name"] = f"A random {len(shown):,} of {len(positions_m):,}"
    if customdata is not None:
        heliostats["customdata"] = customdata[shown]
    tower = theme.dots([0], [0], "Tower", symbol="triangle-up", size=14, hoverinfo="name")
    return theme.figure(
        [heliostats, tower],
        height=height_px,
        xaxis={"title": "East of the tower, m"},
        yaxis={"title": "North of the tower, m", "scaleanchor": "x"},
        annotations=[_NORTH_ARROW],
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
    """Map the field with each heliostat coloured by its value. Maps with the same `limits` share a colour scale."""
    marker = {"color": values.astype(np.float32), "colorscale": scale, "colorbar": theme.colour_bar(title)}
    if limits:
        lowest, highest = limits
        marker["cmin"] = lowest
        marker["cmax"] = highest
    if small:
        marker["colorbar"] = {"thickness": 10, "outlinewidth": 0}
    hover = title + ": <b>%{marker.color:.3r}</b><br>"
    return _plan_view(positions_m, marker, hover, _SMALL_HEIGHT_PX if small else _FULL_HEIGHT_PX)


def zone_map(positions_m: FloatArray, zone: IntArray) -> go.Figure:
    """Map the field with each heliostat coloured by its zone. `zone` counts from 0, and the map from 1."""
    colour_count = len(theme.SERIES)
    scale = [[number / (colour_count - 1), colour] for number, colour in enumerate(theme.SERIES)]
    marker = {"color": zone % colour_count, "colorscale": scale, "cmin": 0, "cmax": colour_count - 1}
    figure = _plan_view(positions_m, marker, "<b>Zone %{customdata}</b><br>", _FULL_HEIGHT_PX, customdata=zone + 1)
    return with_zone_numbers(figure, positions_m, zone)


def with_zone_numbers(figure: go.Figure, positions_m: FloatArray, zone: IntArray) -> go.Figure:
    """Write each zone's number at its centre on a map, unless there is a single zone or too many to read."""
    heliostats_in_zone = np.bincount(zone)
    centres_east_m = np.bincount(zone, weights=positions_m[:, 0]) / heliostats_in_zone
    centres_north_m = np.bincount(zone, weights=positions_m[:, 1]) / heliostats_in_zone
    if 1 < len(heliostats_in_zone) <= _MOST_NUMBERED_ZONES:
        labels = [
            {"x": east_m, "y": north_m, "text": f"<b>{number}</b>", "showarrow": False}
            for number, (east_m, north_m) in enumerate(zip(centres_east_m, centres_north_m, strict=True), start=1)
        ]
        figure.update_layout(annotations=[*figure.layout.annotations, *labels])
    return figure


def layout_preview(positions_m: FloatArray) -> go.Figure:
    """Draw a small map of where the heliostats stand."""
    return _plan_view(positions_m, {"color": theme.BLUE}, hover="", height_px=_PREVIEW_HEIGHT_PX)


def by_month(values: list[float], title: str, month: int | None) -> go.Figure:
    """Draw the field's mean in each month. If a `month` is chosen, counting from 0, the others are faded."""
    faded = theme.translucent(theme.ORANGE, 0.35)
    colours = [theme.ORANGE if month is None or number == month else faded for number in range(len(MONTH_NAMES))]
    bars = {
        "type": "bar",
        "x": MONTH_NAMES,
        "y": values,
        "marker": {"color": colours, "cornerradius": 3},
        "hovertemplate": "%{y:.3r}<extra></extra>",
    }
    initials = [name[0] for name in MONTH_NAMES]
    return theme.figure(
        [bars],
        height=230,
        xaxis={"tickvals": MONTH_NAMES, "ticktext": initials},
        yaxis={"title": title},
        margin={"t": 8},
    )
