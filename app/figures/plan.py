"""Charts of one plan's year. Those of the cost of every plan are in `costs`."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from dustplan.app.figures import theme
from dustplan.core.cleaning.plan import Plan
from dustplan.core.simulation.pricing import PlanResult
from dustplan.core.simulation.risk import Risk
from dustplan.core.year import dates

_FLAT_PERCENT = 0.01


def _cost_bars(costs: dict[str, float], name: str, colour: str) -> dict[str, Any]:
    """Make a horizontal bar for each item of cost, with the dearest first."""
    items = sorted(costs, key=lambda item: -costs[item])
    return theme.bars([costs[item] for item in items], items, name, colour, orientation="h", hoverinfo="skip")


def breakdown(result: PlanResult, plan: Plan) -> go.Figure:
    """Draw where a plan's money goes: the revenue that is lost, and what is spent on washing."""
    currency = result.site.currency
    lost = {"Lost to dust": plan.soiling_cost}
    if plan.parking_cost:
        lost["Lost to parking"] = plan.parking_cost
    spent = {
        "Wages": plan.cleaning.wages,
        "Fuel": plan.cleaning.fuel,
        "Trucks": plan.cleaning.trucks,
        "Maintenance": plan.cleaning.maintenance,
        "Water": plan.cleaning.water,
    }
    lost_bars = _cost_bars(lost, "Lost revenue", theme.ORANGE)
    spent_bars = _cost_bars(spent, "Spent on washing", theme.BLUE)
    amounts = lost_bars["x"] + spent_bars["x"]
    return theme.figure(
        [lost_bars, spent_bars],
        height=290,
        xaxis={"title": "Cost a year", "nticks": 5, **theme.money_axis(currency), **theme.span_of_nothing(amounts)},
        yaxis={"autorange": "reversed", "ticklabelstandoff": 6},
        annotations=theme.bar_labels(amounts, theme.money_texts(amounts, currency)),
        bargap=0.35,
        barcornerradius=3,
    )


def cleanliness(result: PlanResult, plan: Plan) -> go.Figure:
    """Draw the field's cleanliness through the year, with its range over the weather years if there are several."""
    lowest, mean, highest = 100 * result.daily_cleanliness(plan)
    years = result.simulation.basis.years
    traces = []
    if years > 1:
        traces.extend(theme.band(dates(), lowest, highest, theme.BLUE, f"Range of {years} years"))
    traces.append(
        {
            "type": "scatter",
            "mode": "lines",
            "x": dates(),
            "y": mean,
            "name": "Mean",
            "connectgaps": True,
            "line": {"color": theme.BLUE, "width": 2},
            "hovertemplate": "%{x}: %{y:.1f} %<extra></extra>",
        }
    )
    yaxis: dict[str, Any] = {"title": "Cleanliness, %"}
    if np.nanmax(highest) - np.nanmin(lowest) < _FLAT_PERCENT:  # a fitted axis would magnify rounding errors
        yaxis["range"] = [-2, 102]
    return theme.figure(traces, height=290, xaxis=theme.month_axis(), yaxis=yaxis, hovermode="x")


def _percentile_label(cost: float, percentile: int, currency: str) -> dict[str, Any]:
    text = f"P{percentile} {theme.money_text(cost, currency)}"
    return theme.end_label(cost, percentile, text) | {"xshift": 11, "yshift": -12}


def cost_odds(risk: Risk, currency: str) -> go.Figure:
    """Draw the chance that a year costs less than each amount, with P50 and P90 marked."""
    percentiles = np.arange(1, 100)
    curve = theme.line(risk.costs, percentiles, "Chance", theme.BLUE, hovertemplate="%{y} %: under %{x}<extra></extra>")
    markers = theme.dots([risk.p50, risk.p90], [50, 90], "P50 and P90", hoverinfo="skip")
    return theme.figure(
        [curve, markers],
        height=310,
        xaxis={
            "title": "Total cost of a year",
            "nticks": 4,
            **theme.money_axis(currency),
            **theme.span_of_nothing(risk.costs),
        },
        yaxis={"title": "Chance of less, %", "range": [0, 102]},
        annotations=[_percentile_label(risk.p50, 50, currency), _percentile_label(risk.p90, 90, currency)],
        showlegend=False,
        margin={"t": 8},
    )
