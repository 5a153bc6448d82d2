"""Charts of measured reflectance beside the fitted model's."""

import math
from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from dustplan.app.figures import theme
from dustplan.app.text import wording
from dustplan.core.calibration.curves import Curve, TiltRate

_PANEL_HEIGHT_PX = 240
_MOST_COLUMNS = 3


def _panel_traces(curve: Curve, panel: int) -> list[dict[str, Any]]:
    """Make one panel's band, fitted line and readings. The first panel gives the legend for all."""
    suffix = theme.axis_suffix(panel)
    in_panel = {"xaxis": f"x{suffix}", "yaxis": f"y{suffix}", "showlegend": panel == 0}
    hover = "%{x|%e %b %H:%M}: %{y:.2f} %<extra></extra>"
    first_reading_percent = 100 * curve.reflectance  # the curve holds cleanliness, which is relative to this
    low, high = curve.band
    band = theme.band(
        curve.times,
        first_reading_percent * low,
        first_reading_percent * high,
        theme.BLUE,
        "95 % of other campaigns",
        legendgroup="band",
        **in_panel,
    )
    fitted = {
        "type": "scatter",
        "mode": "lines",
        "x": curve.times,
        "y": first_reading_percent * curve.predicted,
        "name": "Fitted",
        "legendgroup": "fit",
        "line": {"color": theme.BLUE, "width": 2.2},
        "hovertemplate": hover,
        **in_panel,
    }
    measured = {
        "type": "scatter",
        "mode": "markers",
        "x": curve.reading_times,
        "y": first_reading_percent * curve.measured,
        "name": "Measured, ± 1 deviation",
        "legendgroup": "read",
        "marker": {"color": theme.RED, "size": 6.5},
        "error_y": {
            "array": first_reading_percent * curve.measured_sd,
            "thickness": 1.2,
            "width": 0,
            "color": theme.RED,
        },
        "hovertemplate": hover,
        **in_panel,
    }
    return [*band, fitted, measured]


def _panel_title(curve: Curve, panel: int) -> dict[str, Any]:
    """Make the annotation above a panel that names its group of mirrors."""
    suffix = theme.axis_suffix(panel)
    group = f"Facing {curve.facing}" if curve.facing else f"Tilt {curve.tilt_deg:g}°"
    return {
        "text": f"<b>{group}</b>  {wording.count(curve.mirrors, 'mirror')}",
        "showarrow": False,
        "xref": f"x{suffix} domain",
        "yref": f"y{suffix} domain",
        "x": 0,
        "y": 1,
        "yanchor": "bottom",
    }


def _panel_axes(panel: int, columns: int) -> dict[str, Any]:
    """Describe a panel's two axes, which follow the first panel's. Only the left column has a title."""
    xaxis: dict[str, Any] = {"tickformat": "%e %b", "nticks": 5}
    yaxis: dict[str, Any] = {"title": "Reflectance, %" if panel % columns == 0 else None}
    if panel > 0:
        xaxis["matches"] = "x"
        yaxis["matches"] = "y"
    suffix = theme.axis_suffix(panel)
    return {f"xaxis{suffix}": xaxis, f"yaxis{suffix}": yaxis}


def reflectance_curves(curves: Sequence[Curve]) -> go.Figure:
    """Draw reflectance through a campaign, with a panel for each group of mirrors and all on one scale."""
    columns = 2 if len(curves) == 4 else min(len(curves), _MOST_COLUMNS)  # four panels make a square
    rows = math.ceil(len(curves) / columns)
    traces = []
    titles = []
    axes = {}
    for panel, curve in enumerate(curves):
        traces.extend(_panel_traces(curve, panel))
        titles.append(_panel_title(curve, panel))
        axes.update(_panel_axes(panel, columns))
    return theme.figure(
        traces,
        height=_PANEL_HEIGHT_PX * rows + 80,
        grid={"rows": rows, "columns": columns, "pattern": "independent", "xgap": 0.14, "ygap": 0.28},
        annotations=titles,
        legend={"yref": "container", "y": 1, "yanchor": "top", "traceorder": "reversed"},
        margin={"t": 64},
        **axes,
    )


def _rate_bars(tilts: list[str], rates_pp_per_day: list[float], name: str, colour: str) -> dict[str, Any]:
    bars = theme.bars(tilts, rates_pp_per_day, name, colour, hovertemplate="%{y:.2f} pp a day<extra></extra>")
    bars["marker"]["cornerradius"] = 3
    return bars


def rates_by_tilt(rates: Sequence[TiltRate]) -> go.Figure:
    """Draw the daily loss at each tilt, as measured and as fitted."""
    tilts = [f"{rate.tilt_deg:g}°" for rate in rates]
    measured = _rate_bars(tilts, [rate.measured_pp_per_day for rate in rates], "Measured", theme.RED)
    fitted = _rate_bars(tilts, [rate.predicted_pp_per_day for rate in rates], "Fitted", theme.BLUE)
    return theme.figure(
        [measured, fitted], height=280, xaxis={"title": "Tilt", "type": "category"}, yaxis={"title": "Loss, pp a day"}
    )
