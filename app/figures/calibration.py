"""Measured reflectance beside the fitted model's."""

from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

from dustplan.app.figures import theme
from dustplan.app.text import wording
from dustplan.core.calibration.curves import Curve, TiltRate

_PANEL_PX = 240


def _panel(curve: Curve, axes: dict[str, str], first: bool) -> list[dict[str, Any]]:
    percent = 100 * curve.reflectance
    low, high = (percent * edge for edge in curve.band)
    shared = {**axes, "showlegend": first, "type": "scatter"}
    hover = "%{x|%e %b %H:%M}: %{y:.2f} %<extra></extra>"
    fitted = {"x": curve.times, "y": percent * curve.predicted, "mode": "lines", "name": "Fitted", "legendgroup": "fit"}
    measured = {"x": curve.reading_times, "y": percent * curve.measured, "mode": "markers", "legendgroup": "read"}
    bars = {"array": percent * curve.measured_sd, "thickness": 1.2, "width": 0, "color": theme.RED}
    measured |= {"name": "Measured, ± 1 deviation", "marker": {"color": theme.RED, "size": 6.5}, "error_y": bars}
    return [
        *theme.band(curve.times, low, high, theme.BLUE, "95 % of other campaigns", legendgroup="band", **shared),
        shared | fitted | {"line": {"color": theme.BLUE, "width": 2.2}, "hovertemplate": hover},
        shared | measured | {"hovertemplate": hover},
    ]


def reflectance_curves(curves: Sequence[Curve]) -> go.Figure:
    """A panel for each group of mirrors, all on one scale."""
    columns = 2 if len(curves) == 4 else min(len(curves), 3)
    rows = -(-len(curves) // columns)
    traces, titles, layout = [], [], {}
    for number, curve in enumerate(curves):
        suffix = str(number + 1) if number else ""
        traces += _panel(curve, {"xaxis": f"x{suffix}", "yaxis": f"y{suffix}"}, first=not number)
        group = f"Facing {curve.facing}" if curve.facing else f"Tilt {curve.tilt_deg:g}°"
        place = {"xref": f"x{suffix} domain", "yref": f"y{suffix} domain", "x": 0, "y": 1, "yanchor": "bottom"}
        titles.append(
            {"text": f"<b>{group}</b>  {wording.count(curve.mirrors, 'mirror')}", "showarrow": False, **place}
        )
        layout[f"xaxis{suffix}"] = {"tickformat": "%e %b", "nticks": 5, "matches": "x" if number else None}
        title = None if number % columns else "Reflectance, %"
        layout[f"yaxis{suffix}"] = {"title": title, "matches": "y" if number else None}
    return theme.figure(
        traces,
        _PANEL_PX * rows + 80,
        grid={"rows": rows, "columns": columns, "pattern": "independent", "xgap": 0.14, "ygap": 0.28},
        annotations=titles,
        legend={"yref": "container", "y": 1, "yanchor": "top", "traceorder": "reversed"},
        margin={"t": 64},
        **layout,
    )


def rates_by_tilt(rates: Sequence[TiltRate]) -> go.Figure:
    """Daily loss at each tilt, measured and fitted."""
    tilts = [f"{rate.tilt_deg:g}°" for rate in rates]
    bar = {"type": "bar", "x": tilts, "hovertemplate": "%{y:.2f} pp a day<extra></extra>"}
    traces = [
        bar
        | {"name": name, "y": [getattr(rate, key) for rate in rates], "marker": {"color": colour, "cornerradius": 3}}
        for name, key, colour in (
            ("Measured", "measured_pp_per_day", theme.RED),
            ("Fitted", "predicted_pp_per_day", theme.BLUE),
        )
    ]
    return theme.figure(traces, 280, xaxis={"title": "Tilt", "type": "category"}, yaxis={"title": "Loss, pp a day"})
