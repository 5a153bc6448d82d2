"""A site's dust, and the loss that it brings."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np
import plotly.graph_objects as go

from dustplan.app.figures import theme
from dustplan.core.soiling.dust_origins import POINTS, WIND_BANDS_M_S, Rose, SizeBands
from dustplan.core.studies.assessment import Assessment, LossSummary
from dustplan.core.types import FloatArray
from dustplan.core.weather.patterns import PERCENTILES, Patterns
from dustplan.core.year import MONTH_NAMES

_LOSS = "Loss in a day, pp"
_HOURS = {"title": "Hour of the day", "tickvals": [0, 6, 12, 18, 23]}


def _dust_axis(result: Assessment) -> dict[str, Any]:
    return {"title": f"{result.dust_kind}, µg/m³", "rangemode": "tozero", "hoverformat": ".3r"}


def loss_histogram(loss_pp: FloatArray, summary: LossSummary) -> go.Figure:
    low, high = np.percentile(loss_pp, [0.5, 99])
    counts, edges = np.histogram(loss_pp, 60, (min(low, 0), max(high, 1e-3)))
    bars = theme.bars((edges[1:] + edges[:-1]) / 2, 100 * counts / len(loss_pp), "Days", theme.ORANGE)
    bars["hovertemplate"] = "%{x:.2f} pp: %{y:.1f} % of days<extra></extra>"
    marks = {"Median": (summary.median, 1), "Mean": (summary.mean, 0.88), "1 day in 40": (summary.p97_5, 1)}
    shapes = [theme.rule(value, name, top) for name, (value, top) in marks.items()]
    return theme.figure(
        [bars],
        300,
        xaxis={"title": _LOSS},
        yaxis={"title": "Share of days, %"},
        shapes=shapes,
        bargap=0.06,
        margin={"t": 10},
    )


def loss_boxes(summaries: Mapping[str, LossSummary], picked: str | None = None) -> go.Figure:
    """The middle half of the days, the mean, and a line out to the worst day in 40."""
    names, own = [theme.literal(name) for name in summaries], list(summaries.values())
    colours = [theme.ORANGE if picked in (None, name) else theme.wash(theme.ORANGE, 0.45) for name in summaries]
    boxes = theme.bars([one.p75 - one.p25 for one in own], names, "Middle half of days", colours, orientation="h")
    tails = {
        "symmetric": False,
        "array": [one.p97_5 - one.mean for one in own],
        "arrayminus": [0] * len(own),
        "color": theme.GREY,
    }
    means = theme.dots(
        [one.mean for one in own],
        names,
        "Mean, out to 1 day in 40",
        theme.BLUE,
        error_x=tails,
        hovertemplate="%{x:.2f} pp<extra></extra>",
    )
    traces = [boxes | {"base": [one.p25 for one in own], "hoverinfo": "skip"}, means]
    yaxis = {"autorange": "reversed", "showgrid": False, "type": "category"}
    return theme.figure(
        traces, 130 + 42 * len(own), xaxis={"title": _LOSS, "rangemode": "tozero"}, yaxis=yaxis, bargap=0.5
    )


def dust_by_month(result: Assessment, dust: Patterns) -> go.Figure:
    months = result.dust_monthly
    if months is None:
        traces = [theme.bars(MONTH_NAMES, dust.by_month, "Mean", theme.ORANGE)]
        traces.append(theme.line(MONTH_NAMES, [dust.mean] * 12, "The year's mean", theme.BLUE))
        return theme.figure(traces, 270, yaxis=_dust_axis(result))
    traces = [
        theme.bars(months.months, months.means, "Mean", theme.ORANGE),
        theme.line(months.months, months.trend, "Trend", theme.BLUE),
        theme.line(months.months, months.trend + months.seasonal, "Trend and season", theme.GREEN, "dot"),
    ]
    xaxis = {"tickformat": "%b %Y", "dtick": f"M{1 + len(months.means) // 6}", "type": "date"}
    return theme.figure(traces, 270, xaxis=xaxis, yaxis=_dust_axis(result))


def dust_by_hour(result: Assessment, dust: Patterns) -> go.Figure:
    bars = theme.bars(np.arange(24), dust.by_hour, "Mean", theme.ORANGE)
    return theme.figure([bars], 270, xaxis=_HOURS, yaxis=_dust_axis(result))


def size_bands(bands: SizeBands) -> go.Figure:
    tops = [kind.removeprefix("PM") for kind in bands.kinds]
    names = [f"over {low}" if top == "TSP" else f"{low}–{top}" for low, top in zip(["0", *tops], tops, strict=False)]
    traces = [theme.bars(names, 100 * bands.modelled, "In the model", theme.BLUE)]
    if bands.measured is not None:
        traces.insert(0, theme.bars(names, 100 * bands.measured, "Measured", theme.RED))
    yaxis = {"title": "Share of the mass, %", "hoverformat": ".0f"}
    return theme.figure(traces, 290, xaxis={"title": "Diameter, µm", "type": "category"}, yaxis=yaxis, showlegend=True)


def _polar(traces: list[dict[str, Any]], suffix: str) -> go.Figure:
    grid = {"gridcolor": theme.wash(theme.GREY, 0.25), "linecolor": theme.CLEAR}
    around = {"direction": "clockwise", "rotation": 90, "tickvals": POINTS[::4], **grid}
    polar = {
        "bgcolor": theme.CLEAR,
        "angularaxis": around,
        "radialaxis": {"ticksuffix": suffix, "nticks": 3, "angle": 45, "tickangle": 45, **grid},
    }
    bars = [{"type": "barpolar", "theta": POINTS, **trace} for trace in traces]
    legend = {"y": -0.1, "yanchor": "top", "itemwidth": 30}
    return theme.figure(
        bars, 290, polar=polar, showlegend=True, legend=legend, margin={"t": 20, "b": 70, "l": 22, "r": 22}
    )


def wind_rose(rose: Rose) -> go.Figure:
    edges = [f"{speed:g}" for speed in (0, *WIND_BANDS_M_S)]
    names = [*(f"{low}–{high}" for low, high in pairwise(edges)), f"over {edges[-1]} m/s"]
    colours = ("#a6d3ea", theme.SKY, theme.BLUE, "#5b4fc0")
    bands = zip(names, rose.time_share, colours, strict=True)
    return _polar(
        [{"r": 100 * share, "name": name, "marker": {"color": colour}} for name, share, colour in bands], " %"
    )


def dust_rose(rose: Rose) -> go.Figure:
    return _polar([{"r": rose.dust_ug_m3, "name": "Mean dust, µg/m³", "marker": {"color": theme.ORANGE}}], "")


def generated_against_recorded(recorded: Patterns, generated: Patterns, unit: str) -> dict[str, go.Figure]:
    views = {
        "Distribution": ("percentiles", PERCENTILES, {"title": "Percentile"}, unit),
        "Memory": (
            "autocorrelation",
            np.arange(len(recorded.autocorrelation)),
            {"title": "Hours apart"},
            "Correlation",
        ),
        "Daily cycle": ("by_hour", np.arange(24), _HOURS, unit),
        "Seasons": ("by_month", MONTH_NAMES, {"title": "Month"}, unit),
    }
    return {
        title: theme.figure(
            [
                theme.line(x, getattr(recorded, name), "Recorded", theme.RED),
                theme.line(x, getattr(generated, name), "Generated", theme.BLUE, "dash"),
            ],
            220,
            xaxis=xaxis,
            yaxis={"title": ytitle, "rangemode": "tozero", "hoverformat": ".3r"},
        )
        for title, (name, x, xaxis, ytitle) in views.items()
    }
