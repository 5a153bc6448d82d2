"""What was understood of a file."""

from typing import Any

import plotly.graph_objects as go

from dustplan.app.figures import theme
from dustplan.app.figures.field import layout_preview
from dustplan.core.studies.inspection import Inspection

_LABELS = {
    "dni": "DNI, W/m²",
    "dust": "Dust, µg/m³",
    "wind": "Wind, m/s",
    "temperature": "Air, °C",
    "rain": "Rain, mm/h",
}


def _campaign(found: Inspection) -> go.Figure:
    times, line = found.preview.index.to_numpy(), {"type": "scatter", "mode": "lines+markers", "marker": {"size": 4}}
    traces = [
        line | {"x": times, "y": 100 * found.preview[tilt].to_numpy(), "name": theme.literal(str(tilt))}
        for tilt in found.preview
    ]
    xaxis = {"tickformat": "%e %b", "hoverformat": "%e %b %H:%M", "nticks": 6}
    yaxis = {"title": "Reflectance, %", "hoverformat": ".1f"}
    return theme.figure(traces, 220, xaxis=xaxis, yaxis=yaxis, legend={"itemwidth": 30})


def _record(found: Inspection) -> go.Figure:
    """A strip for each quantity. The line breaks where the file has a gap."""
    keys = [key for key in _LABELS if key in found.preview]
    traces: list[dict[str, Any]] = []
    layout: dict[str, Any] = {"xaxis": {"tickformat": "%b" if found.typical_year else None}}
    for number, key in enumerate(keys):
        suffix = str(number + 1) if number else ""
        line = {"type": "scatter", "mode": "lines", "line": {"width": 1.2}, "name": _LABELS[key], "yaxis": f"y{suffix}"}
        traces.append(line | {"x": found.preview.index, "y": found.preview[key].round(3)})
        layout[f"yaxis{suffix}"] = {"title": {"text": _LABELS[key], "font": {"size": 11}}, "nticks": 4}
    grid = {"rows": len(keys), "columns": 1, "pattern": "coupled", "ygap": 0.16}
    return theme.figure(traces, 90 + 80 * len(keys), grid=grid, showlegend=False, margin={"t": 8}, **layout)


def preview(found: Inspection) -> go.Figure:
    if found.kind == "layout":
        return layout_preview(found.preview.to_numpy())
    return _campaign(found) if found.kind in ("campaign", "log") else _record(found)
