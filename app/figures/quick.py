"""Eason's cost of energy against the washing frequency."""

import numpy as np
import plotly.graph_objects as go

from dustplan.app.figures import theme
from dustplan.app.text import wording
from dustplan.core.cleaning.eason import QuickEstimate


def cost_curve(estimate: QuickEstimate, currency: str, full_optimum: int | None) -> go.Figure:
    best, least = estimate.washes_per_year, estimate.cost_per_kwh or 0
    washes = np.linspace(best / 8, max(4 * best, 1.1 * (full_optimum or 0)), 160)
    costs = estimate.costs_per_kwh(washes)
    hover = {"hovertemplate": "%{x:.1f} washes: %{y:.4r}<extra></extra>"}
    traces = [
        theme.line(washes, costs, "Cost of energy", theme.BLUE, **hover),
        theme.dots([best], [least], "Cheapest", symbol="star", size=16, **hover),
    ]
    rise = 1.4 * (costs[-1] - least)
    yaxis = {
        "title": f"{theme.literal(wording.symbol(currency).strip())} per kWh",
        "range": [least - rise / 6, least + rise],
    }
    shapes = [theme.rule(full_optimum, "The full plan")] if full_optimum else []
    return theme.figure(
        traces, 380, xaxis={"title": "Washes a year", "rangemode": "tozero"}, yaxis=yaxis, shapes=shapes
    )
