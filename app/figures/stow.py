"""Charts of soiling and cost against the stow tilt."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from dustplan.app.figures import theme
from dustplan.app.figures.field import value_map
from dustplan.app.text import wording
from dustplan.core.studies.stow import WETTE_RATIOS, StowResult

_COVERED_TITLE = "Covered area, pp a day"


def _tilt_axis(result: StowResult) -> dict[str, Any]:
    """Mark the tilts that the collector has names for, and those half-way between where there is room."""
    names = result.site.collector.named_stows
    ticks_deg = sorted({*names, *(tilt for tilt in (45.0, 135.0) if tilt < max(names))})
    texts = [f"{tilt:g}°<br>{names[tilt].lower()}" if tilt in names else f"{tilt:g}°" for tilt in ticks_deg]
    furthest_deg = max(*names, result.site.operation.stow_tilt_deg)
    return {
        "title": f"Stow {result.site.collector.tilt}",
        "tickvals": ticks_deg,
        "ticktext": texts,
        "range": [-0.06 * furthest_deg, 1.12 * furthest_deg],  # Plotly drops a label that would stick out
    }


def share_name(result: StowResult, share: float) -> str:
    """Name a vertical share for a legend, and say if it is the site's."""
    name = f"Vertical share {share:.2g}"
    if share == result.site_share:
        return f"{name} (the site's)"
    return name


def soiling_by_tilt(result: StowResult) -> go.Figure:
    """Draw the soiling rate against the stow tilt, with a line for each vertical share."""
    traces = []
    for number, (share, rate_by_tilt) in enumerate(result.runs.covered_pp_per_day.items()):
        tilts_deg = list(rate_by_tilt)
        rates = list(rate_by_tilt.values())
        traces.append(
            theme.line(tilts_deg, rates, share_name(result, share), theme.colour(number), mode="lines+markers")
        )
    yaxis = {"title": _COVERED_TITLE, "rangemode": "tozero", "hoverformat": ".3r"}
    return theme.figure(traces, height=320, xaxis=_tilt_axis(result), yaxis=yaxis)


def cost_by_tilt(result: StowResult) -> go.Figure:
    """Draw the best plan's cost against the stow tilt, with a line for each vertical share."""
    currency = result.site.currency
    traces = []
    for number, (share, plan_by_tilt) in enumerate(result.best.items()):
        tilts_deg = list(plan_by_tilt)
        plans = plan_by_tilt.values()
        traces.append(
            theme.line(
                tilts_deg,
                [plan.total_cost for plan in plans],
                share_name(result, share),
                theme.colour(number),
                mode="lines+markers",
                hovertext=[
                    f"{wording.plan_name(plan)}: {theme.literal(wording.total_cost(plan, currency))}" for plan in plans
                ],
                hoverinfo="text",
            )
        )
    yaxis = {"title": "Best total cost a year", "rangemode": "tozero", **theme.money_axis(currency)}
    yaxis |= theme.span_of_nothing(cost for trace in traces for cost in trace["y"])
    return theme.figure(traces, height=320, xaxis=_tilt_axis(result), yaxis=yaxis)


def maps(result: StowResult) -> dict[str, go.Figure]:
    """Map the soiling rate when stowed face up, vertical and face down, on one colour scale. Return them by title."""
    field = result.runs.field
    rates_by_stow = {
        stow: field.maps(stow_tilt_deg=tilt_deg).covered_pp_per_day
        for tilt_deg, stow in result.site.collector.named_stows.items()
    }
    all_rates = np.array(list(rates_by_stow.values()))
    limits = (float(all_rates.min()), float(all_rates.max()))
    return {
        stow: value_map(field.positions_m, rates, _COVERED_TITLE, theme.DUST_SCALE, limits, small=True)
        for stow, rates in rates_by_stow.items()
    }


def ratio_by_tracking(result: StowResult) -> go.Figure:
    """Draw the model's ratio of face-up to face-down soiling, beside the two ratios that were measured."""
    tracking_shares = np.linspace(0.18, 0.5, 33)  # a little beyond the measured ones on each side
    traces = []
    for number, vertical_share in enumerate(result.best):
        ratios = result.runs.up_to_down_ratio(vertical_share, tracking_shares)
        traces.append(
            theme.line(100 * tracking_shares, ratios, share_name(result, vertical_share), theme.colour(number))
        )
    measured_tracking_shares, measured_ratios = np.array(WETTE_RATIOS).T
    traces.append(
        theme.line(
            100 * measured_tracking_shares,
            measured_ratios,
            "Measured by Wette et al.",
            theme.RED,
            dash="dot",
            mode="lines+markers",
            marker={"size": 10},
        )
    )
    return theme.figure(
        traces,
        height=320,
        xaxis={"title": "Time spent tracking, % of all hours"},
        yaxis={"title": "Face up ÷ face down", "rangemode": "tozero", "hoverformat": ".1f"},
        shapes=[theme.vertical_line(100 * result.runs.tracking_share, "This site")],
    )
