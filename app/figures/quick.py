"""The chart of Eason's cost of energy against the washing frequency."""

import numpy as np
import plotly.graph_objects as go

from dustplan.app.figures import theme
from dustplan.app.text import wording
from dustplan.core.cleaning.eason import QuickEstimate

_CURVE_POINTS = 160
_HOVER = "%{x:.1f} washes: %{y:.4r}<extra></extra>"


def cost_curve(estimate: QuickEstimate, currency: str, full_optimum: int | None) -> go.Figure:
    """Draw the cost of energy against washes a year. `full_optimum` is the full plan's washes a year, if known."""
    best_washes = estimate.washes_per_year
    least_cost = estimate.cost_per_kwh or 0

    # The curve runs well to each side of its minimum, and on past the full plan.
    fewest_washes = best_washes / 8
    most_washes = 4 * best_washes
    shapes = []
    if full_optimum:
        most_washes = max(most_washes, 1.1 * full_optimum)
        shapes.append(theme.vertical_line(full_optimum, "The full plan"))
    washes = np.linspace(fewest_washes, most_washes, _CURVE_POINTS)
    costs = estimate.costs_per_kwh(washes)
    traces = [
        theme.line(washes, costs, "Cost of energy", theme.BLUE, hovertemplate=_HOVER),
        theme.dots([best_washes], [least_cost], "Cheapest", symbol="star", size=16, hovertemplate=_HOVER),
    ]

    # The axis is fitted to the curve's right end, because the left end climbs steeply.
    headroom = 1.4 * (costs[-1] - least_cost)
    symbol = theme.literal(wording.symbol(currency).strip())
    return theme.figure(
        traces,
        height=380,
        xaxis={"title": "Washes a year", "rangemode": "tozero"},
        yaxis={"title": f"{symbol} per kWh", "range": [least_cost - headroom / 6, least_cost + headroom]},
        shapes=shapes,
    )
