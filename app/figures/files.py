"""Previews that show what was understood of a data file."""

from typing import Any

import plotly.graph_objects as go

from dustplan.app.figures import theme
from dustplan.app.figures.field import layout_preview
from dustplan.app.figures.prices import price_heatmap
from dustplan.core.studies.inspection import Inspection

_AXIS_TITLES = {
    "dni": "DNI, W/m²",
    "dust": "Dust, µg/m³",
    "wind": "Wind, m/s",
    "temperature": "Air, °C",
    "rain": "Rain, mm/h",
}


def _readings_preview(inspection: Inspection) -> go.Figure:
    """Draw the reflectance of a campaign or a log, with a line for each column of the preview."""
    readings = inspection.preview
    traces = [
        {
            "type": "scatter",
            "mode": "lines+markers",
            "marker": {"size": 4},
            "x": readings.index.to_numpy(),
            "y": 100 * readings[column].to_numpy(),
            "name": theme.literal(str(column)),
        }
        for column in readings
    ]
    return theme.figure(
        traces,
        height=220,
        xaxis={"tickformat": "%e %b", "hoverformat": "%e %b %H:%M", "nticks": 6},
        yaxis={"title": "Reflectance, %", "hoverformat": ".1f"},
        legend={"itemwidth": 30},
    )


def _record_preview(inspection: Inspection) -> go.Figure:
    """Draw a strip for each quantity of a weather or dust record. The line breaks where the file has a gap."""
    record = inspection.preview
    quantities = [quantity for quantity in _AXIS_TITLES if quantity in record]
    traces = []
    axes: dict[str, Any] = {"xaxis": {"tickformat": "%b" if inspection.typical_year else None}}
    for strip, quantity in enumerate(quantities):
        suffix = theme.axis_suffix(strip)
        title = _AXIS_TITLES[quantity]
        traces.append(
            {
                "type": "scatter",
                "mode": "lines",
                "line": {"width": 1.2},
                "x": record.index,
                "y": record[quantity].round(3),
                "name": title,
                "yaxis": f"y{suffix}",
            }
        )
        axes[f"yaxis{suffix}"] = {"title": {"text": title, "font": {"size": 11}}, "nticks": 4}
    return theme.figure(
        traces,
        height=90 + 80 * len(quantities),
        grid={"rows": len(quantities), "columns": 1, "pattern": "coupled", "ygap": 0.16},
        showlegend=False,
        margin={"t": 8},
        **axes,
    )


def preview(inspection: Inspection) -> go.Figure:
    """Draw the contents of an inspected file, in the way that suits its kind."""
    if inspection.kind == "layout":
        return layout_preview(inspection.preview.to_numpy())
    if inspection.kind == "prices":
        unit = "Factor" if inspection.figures["holds"] == "factors" else "Price per MWh"
        return price_heatmap(inspection.preview.to_numpy(), unit, height_px=260)
    if inspection.kind in ("campaign", "log"):
        return _readings_preview(inspection)
    return _record_preview(inspection)
