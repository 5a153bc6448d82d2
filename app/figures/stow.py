"""Soiling and cost against the stow tilt."""

import numpy as np
import plotly.graph_objects as go

from dustplan.app.figures import theme
from dustplan.app.figures.field import value_map
from dustplan.app.text import wording
from dustplan.core.studies.stow import WETTE_RATIOS, StowResult

_TILT_AXIS = {
    "title": "Stow tilt",
    "tickvals": [0, 45, 90, 135, 180],
    "ticktext": ["0°<br>face up", "45°", "90°<br>vertical", "135°", "180°<br>face down"],
}


def share_name(result: StowResult, share: float) -> str:
    return f"Vertical share {share:.2g}" + " (the site's)" * (share == result.own_share)


def soiling_by_tilt(result: StowResult) -> go.Figure:
    traces = [
        theme.line(
            list(rates), list(rates.values()), share_name(result, share), theme.colour(number), mode="lines+markers"
        )
        for number, (share, rates) in enumerate(result.runs.covered_pp_per_day.items())
    ]
    yaxis = {"title": "Covered area, pp a day", "rangemode": "tozero", "hoverformat": ".3r"}
    return theme.figure(traces, 320, xaxis=_TILT_AXIS, yaxis=yaxis)


def cost_by_tilt(result: StowResult) -> go.Figure:
    currency, traces = result.site.currency, []
    for number, (share, plans) in enumerate(result.best.items()):
        costs = [plan.total_cost for plan in plans.values()]
        texts = [
            f"{wording.plan_name(plan)}: {text}"
            for plan, text in zip(plans.values(), theme.money_texts(costs, currency), strict=True)
        ]
        hover = {"mode": "lines+markers", "hovertext": texts, "hoverinfo": "text"}
        traces.append(theme.line(list(plans), costs, share_name(result, share), theme.colour(number)) | hover)
    yaxis = {"title": "Best total cost a year", "rangemode": "tozero", **theme.money_axis(currency)}
    return theme.figure(traces, 320, xaxis=_TILT_AXIS, yaxis=yaxis)


def maps(result: StowResult) -> dict[str, go.Figure]:
    """Face up, vertical and face down, on one colour scale."""
    field, names = result.runs.field, {"Face up": 0.0, "Vertical": 90.0, "Face down": 180.0}
    values = {name: field.maps(stow_tilt_deg=tilt).covered_pp_per_day for name, tilt in names.items()}
    limits = float(np.min(list(values.values()))), float(np.max(list(values.values())))
    return {
        name: value_map(field.positions_m, own, "Covered area, pp a day", theme.DUST_SCALE, limits, small=True)
        for name, own in values.items()
    }


def ratio_by_tracking(result: StowResult) -> go.Figure:
    """The model's ratio of face-up to face-down soiling, beside the two that were measured."""
    shares, runs = np.linspace(0.18, 0.5, 33), result.runs
    traces = [
        theme.line(100 * shares, runs.up_to_down_ratio(share, shares), share_name(result, share), theme.colour(number))
        for number, share in enumerate(result.best)
    ]
    tracked, ratios = np.array(WETTE_RATIOS).T
    traces.append(
        theme.line(
            100 * tracked,
            ratios,
            "Measured by Wette et al.",
            theme.RED,
            "dot",
            mode="lines+markers",
            marker={"size": 10},
        )
    )
    here = theme.rule(100 * runs.tracking_share, "This site")
    yaxis = {"title": "Face up ÷ face down", "rangemode": "tozero", "hoverformat": ".1f"}
    return theme.figure(traces, 320, xaxis={"title": "Time spent tracking, % of all hours"}, yaxis=yaxis, shapes=[here])
