"""Whether a spare truck pays."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import plotly.graph_objects as go

from dustplan.app.figures import theme
from dustplan.app.figures.tornado import Arm, tornado
from dustplan.app.text import wording
from dustplan.core.storms.recorded import DustDays
from dustplan.core.studies.storms import Replay, StormResult

_SCALE = ("#f3b23e", "#fae3ad", "#f1f1ec", "#b5d9e6", "#6fb2cf")  # light enough for the figures to be read on


def breakeven_heatmap(result: StormResult) -> go.Figure:
    """Storms a year at which a spare pays, with the site's own frequency as a line."""
    case, storms = result.case, result.site.storms
    shape = len(storms.fleets), len(storms.reflectances)
    values = np.array([cell.storms_per_year for cell in result.breakeven], dtype=float).reshape(shape).T
    texts = [["never" if np.isnan(value) else wording.significant(value, 2) for value in row] for row in values]
    logs, axes = np.log10(np.maximum(values, 1e-3)), {"x": storms.fleets, "y": storms.reflectances}
    logs = np.nan_to_num(logs, nan=np.nan_to_num(logs, nan=1).max() + 0.3)
    cells = {
        "type": "heatmap",
        "z": logs,
        "text": texts,
        "colorscale": _SCALE,
        "showscale": False,
        "xgap": 2,
        "ygap": 2,
    }
    cells |= {"texttemplate": "%{text}" if values.size <= 300 else "", "textfont": {"color": "#1d2a2e", "size": 12}}
    cells["hovertemplate"] = "%{x} trucks, reflectance %{y}: %{text}<extra></extra>"
    traces: list[dict[str, Any]] = [
        cells | axes | {"name": "Breakeven storms a year", "meta": {"values": values.tolist()}}
    ]
    if case.storms_per_year and min(shape) > 1:
        level = float(np.log10(case.storms_per_year))
        traces[0]["zmid"] = level
        contour = {"type": "contour", "z": logs, "contours": {"start": level, "end": level, "coloring": "none"}}
        contour |= {"line": {"color": theme.RED, "width": 3}, "hoverinfo": "skip", "showlegend": True}
        traces.append(contour | axes | {"name": f"The site's {case.storms_per_year:.3g} a year"})
    here = theme.dots([case.vehicles], [case.reflectance_after], "This site", hoverinfo="skip")
    here["marker"] = {"symbol": "circle-open", "size": 34, "color": theme.RED, "line": {"width": 2.5}}
    margin = storms.reflectance_step / 2
    return theme.figure(
        [*traces, here],
        440,
        xaxis={
            "title": "Trucks now",
            "dtick": 1 + shape[0] // 20,
            "showgrid": False,
            "range": [storms.fleets[0] - 0.5, storms.fleets[-1] + 0.5],
        },
        yaxis={
            "title": "Reflectance after the storm",
            "showgrid": False,
            "range": [storms.reflectances[0] - margin, storms.reflectances[-1] + margin],
        },
        showlegend=True,
    )


def npv_tornado(result: StormResult) -> go.Figure:
    currency = result.site.currency
    arms = [
        Arm(name[0].upper() + name[1:], (low, high), (wording.money(low, currency), wording.money(high, currency)))
        for name, (low, high) in result.swings.items()
    ]
    return tornado(arms, result.case.npv(), ("50 % lower", "50 % higher"), "Net present value of a spare", currency, 36)


def recovery(replays: Mapping[str, Replay], usual: float) -> go.Figure:
    traces = [
        theme.line((np.arange(len(own.reflectance)) + 0.5) / 24, 100 * own.reflectance, name, colour)
        for (name, own), colour in zip(replays.items(), (theme.ORANGE, theme.BLUE), strict=True)
    ]
    traces.append(theme.line(traces[0]["x"][[0, -1]], [100 * usual] * 2, "Usual", theme.GREY, "dot"))
    xaxis = {"title": "Days after the storm", "hoverformat": ".1f"}
    return theme.figure(traces, 300, xaxis=xaxis, yaxis={"title": "Mean reflectance, %", "hoverformat": ".1f"})


def record(days: DustDays, threshold_ug_m3: float) -> go.Figure:
    stormy = days.dust_ug_m3 >= threshold_ug_m3
    traces = [
        theme.line(days.dates, days.dust_ug_m3, "Daily mean", theme.ORANGE, line={"color": theme.ORANGE, "width": 1.2}),
        theme.line(days.dates[[0, -1]], [threshold_ug_m3] * 2, "Threshold", theme.GREY, "dot"),
        theme.dots(days.dates[stormy], days.dust_ug_m3[stormy], "Storm"),
    ]
    return theme.figure(traces, 240, yaxis={"title": f"{days.dust_kind}, µg/m³", "hoverformat": ".3r"})
