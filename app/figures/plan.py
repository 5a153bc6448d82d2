"""The cost of every plan, and one plan's year."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from dustplan.app.figures import theme
from dustplan.app.text import wording
from dustplan.core.cleaning.plan import Plan
from dustplan.core.simulation.pricing import PlanResult
from dustplan.core.simulation.risk import Risk
from dustplan.core.types import FloatArray
from dustplan.core.year import dates

CEILING = 2.2  # in cheapest plans: washing once a year costs so much that it would flatten the rest
_MOST_WORDS, _MOST_NUMBERS = 5, 14  # labels that fit side by side under the lines of a narrow chart
_SCALE = "Viridis_r"


def _hover(result: PlanResult, plan: Plan) -> str:
    total = theme.literal(wording.money(plan.total_cost, result.site.currency))
    return f"{wording.plan_name(plan)}<br><b>{total}</b> a year"


def _grid(result: PlanResult) -> tuple[FloatArray, list[list[str]]]:
    """Crews × washes of total cost and hover text; NaN where the crews cannot wash that often."""
    last = result.plans[-1]
    costs = np.full((last.crews, last.washes_per_year), np.nan)
    texts = [[""] * last.washes_per_year for _ in range(last.crews)]
    for plan in result.plans:
        costs[plan.crews - 1, plan.washes_per_year - 1] = plan.total_cost
        texts[plan.crews - 1][plan.washes_per_year - 1] = _hover(result, plan)
    return costs, texts


def _marks(result: PlanResult, chosen: Plan, y_of: str) -> list[dict[str, Any]]:
    def mark(plan: Plan, name: str, **marker: Any) -> dict[str, Any]:
        position = {"x": [plan.washes_per_year], "y": [getattr(plan, y_of)]}
        return {"type": "scatter", "mode": "markers", "name": name, "marker": marker, "hoverinfo": "skip", **position}

    star = mark(result.best, "Cheapest", symbol="star", size=16, color=theme.RED, line={"color": "#fff", "width": 1})
    ring = mark(chosen, "Chosen", symbol="circle-open", size=17, color=theme.RED, line={"width": 2.5})
    return [star] if chosen is result.best else [star, ring]


def _water_limit(result: PlanResult) -> list[dict[str, Any]]:
    """A veil over the plans that use too much water."""
    over = [plan.washes_per_year for plan in result.plans if not plan.within_water_limit]
    if not over:
        return []
    label = {"text": "Over the water limit", "textposition": "top right"}
    veil = {"type": "rect", "x0": min(over) - 0.5, "x1": max(over) + 0.5, "yref": "paper", "y0": 0, "y1": 1}
    return [veil | {"fillcolor": theme.wash(theme.GREY, 0.3), "line": {"width": 0}, "label": label}]


def _line_labels(result: PlanResult, chosen: Plan) -> list[dict[str, Any]]:
    """Each line's crews, under its end: smaller fleets cost less and stop sooner, so that place is free."""
    *ends, last = {plan.crews: plan for plan in result.plans}.values()
    step, in_words = 1 + len(ends) // _MOST_NUMBERS, len(ends) < _MOST_WORDS

    def label(plan: Plan) -> dict[str, Any]:
        text = wording.count(plan.crews, "crew") if in_words or plan is last else str(plan.crews)
        place = {"xshift": 11} if plan is last else {"xanchor": "center", "xshift": 0, "yshift": -16}
        return theme.end_label(plan.washes_per_year, plan.total_cost, text) | place

    return [label(plan) for plan in ends if (plan.crews - chosen.crews) % step == 0] + [label(last)]


def cost_curves(result: PlanResult, chosen: Plan, height: int = 400) -> go.Figure:
    """Total cost against washes a year, a line for each number of crews."""
    traces = []
    for crews in sorted({plan.crews for plan in result.plans}):
        plans = [plan for plan in result.plans if plan.crews == crews]
        traces.append(
            {
                "type": "scatter",
                "mode": "lines" if plans[1:] else "markers",
                "name": wording.count(crews, "crew"),
                "x": [plan.washes_per_year for plan in plans],
                "y": [plan.total_cost for plan in plans],
                "customdata": [crews] * len(plans),
                "showlegend": False,
                "hovertext": [_hover(result, plan) for plan in plans],
                "hoverinfo": "text",
                "line": {"color": theme.colour(crews - 1), "width": 3.2 if crews == chosen.crews else 1.8},
            }
        )
    best = result.best.total_cost
    top = max(min(CEILING * best, max(plan.total_cost for plan in result.plans)), chosen.total_cost) * 1.04
    return theme.figure(
        traces + _marks(result, chosen, "total_cost"),
        height,
        xaxis={"title": "Washes a year", "rangemode": "tozero"},
        annotations=_line_labels(result, chosen),
        shapes=_water_limit(result),
        showlegend=True,
        yaxis={
            "title": "Total cost a year",
            "range": [max(best - 0.12 * (top - best), 0), top],
            **theme.money_axis(result.site.currency),
        },
        hoverdistance=40,
    )


def _coloured(result: PlanResult, costs: FloatArray) -> dict[str, Any]:
    bar = theme.colour_bar("Total cost a year (the top colour: that or more)", **theme.money_axis(result.site.currency))
    axes = {"x": np.arange(costs.shape[1]) + 1, "y": np.arange(len(costs)) + 1}
    return {"colorscale": _SCALE, "colorbar": bar, "hoverinfo": "text", **axes}


def cost_heatmap(result: PlanResult, chosen: Plan) -> go.Figure:
    """Total cost by crews and washes."""
    (costs, texts), best = _grid(result), result.best.total_cost
    cells = {"type": "heatmap", "z": costs, "text": texts, "zmin": best, "zmax": CEILING * best, "hoverongaps": False}
    return theme.figure(
        [cells | _coloured(result, costs) | {"ygap": 2}, *_marks(result, chosen, "crews")],
        400,
        shapes=_water_limit(result),
        xaxis={"title": "Washes a year", "showgrid": False, "range": [0.5, costs.shape[1] + 0.5]},
        yaxis={"title": "Crews", "dtick": 1 + len(costs) // 15, "showgrid": False, "range": [0.5, len(costs) + 0.5]},
        showlegend=True,
    )


def cost_surface(result: PlanResult, chosen: Plan) -> go.Figure:
    """The same in three dimensions, cut off at the ceiling."""
    (costs, texts), top = _grid(result), CEILING * result.best.total_cost
    sheet = {"type": "surface", "z": np.minimum(costs, top), "text": texts} | _coloured(result, costs)
    point = {"x": [chosen.washes_per_year], "y": [chosen.crews], "z": [min(chosen.total_cost, top)]}
    mark = {"type": "scatter3d", "mode": "markers", "marker": {"size": 6, "color": theme.RED}, "hoverinfo": "skip"}
    wall = {"showbackground": False, "gridcolor": theme.GREY}
    scene = {
        "xaxis": {"title": "Washes a year", **wall},
        "yaxis": {"title": "Crews", "dtick": 1, **wall},
        "zaxis": {"title": "", **wall, **theme.money_axis(result.site.currency)},
        "camera": {"eye": {"x": 1.25, "y": -1.6, "z": 0.7}, "center": {"z": -0.2}},
        "aspectratio": {"x": 1.4, "y": 1.1, "z": 0.7},
    }
    return theme.figure([sheet, mark | point], 400, scene=scene, showlegend=False, margin=dict.fromkeys("lrtb", 0))


def breakdown(result: PlanResult, plan: Plan) -> go.Figure:
    """Where a plan's money goes."""
    cleaning = plan.cleaning
    lost = {"Lost to dust": plan.soiling_cost} | ({"Lost to parking": plan.parking_cost} if plan.parking_cost else {})
    spent = {"Wages": cleaning.wages, "Fuel": cleaning.fuel, "Trucks": cleaning.trucks}
    spent |= {"Maintenance": cleaning.maintenance, "Water": cleaning.water}
    traces, amounts, currency = [], [], result.site.currency
    for name, costs, colour in (("Lost revenue", lost, theme.ORANGE), ("Spent on washing", spent, theme.BLUE)):
        items = sorted(costs, key=lambda item: -costs[item])
        bar = theme.bars([costs[item] for item in items], items, name, colour, orientation="h", hoverinfo="skip")
        traces.append(bar)
        amounts += bar["x"]
    labels = [theme.end_label(amounts[row], row, text) for row, text in enumerate(theme.money_texts(amounts, currency))]
    xaxis = {"title": "Cost a year", "nticks": 5, **theme.money_axis(currency)}
    yaxis = {"autorange": "reversed", "ticklabelstandoff": 6}
    return theme.figure(traces, 290, xaxis=xaxis, yaxis=yaxis, annotations=labels, bargap=0.35, barcornerradius=3)


def cleanliness(result: PlanResult, plan: Plan) -> go.Figure:
    """The field's cleanliness through the year."""
    (lowest, mean, highest), years = 100 * result.daily_cleanliness(plan), result.simulation.basis.years
    traces = theme.band(dates(), lowest, highest, theme.BLUE, f"Range of {years} years") if years > 1 else []
    line = {"type": "scatter", "mode": "lines", "x": dates(), "y": mean, "name": "Mean", "connectgaps": True}
    traces.append(
        line | {"line": {"color": theme.BLUE, "width": 2}, "hovertemplate": "%{x}: %{y:.1f} %<extra></extra>"}
    )
    return theme.figure(traces, 290, xaxis=theme.month_axis(), yaxis={"title": "Cleanliness, %"}, hovermode="x")


def calendar(result: PlanResult, plan: Plan) -> go.Figure:
    """Which crew washes which zone on which day."""
    crews = result.calendar(plan)
    steps = [[(crew + edge) / plan.crews, theme.colour(crew)] for crew in range(plan.crews) for edge in (0, 1)]
    cells = {
        "type": "heatmap",
        "x": dates(),
        "y": np.arange(len(crews)) + 1,
        "z": np.where(crews > 0, crews, np.nan).astype(np.float32),
        "zmin": 0.5,
        "zmax": plan.crews + 0.5,
        "colorscale": steps,
        "colorbar": theme.colour_bar("Crew", dtick=1 + plan.crews // 15),
        "hoverongaps": False,
        "hovertemplate": "%{x}: crew %{z} washes zone %{y}<extra></extra>",
    }
    yaxis = {"title": "Zone", "autorange": "reversed", "showgrid": False, "tickformat": "d"}
    return theme.figure([cells], 280, xaxis=theme.month_axis(), yaxis=yaxis, margin={"t": 10})


def cost_odds(risk: Risk, currency: str) -> go.Figure:
    """The chance that a year costs less than each amount."""
    curve = theme.line(
        risk.costs, np.arange(1, 100), "Chance", theme.BLUE, hovertemplate="%{y} %: under %{x}<extra></extra>"
    )
    marks = theme.dots([risk.p50, risk.p90], [50, 90], "P50 and P90", hoverinfo="skip")
    labels = [
        theme.end_label(cost, chance, f"P{chance} {text}") | {"xshift": 11, "yshift": -12}
        for chance, cost, text in zip((50, 90), marks["x"], theme.money_texts(marks["x"], currency), strict=True)
    ]
    xaxis = {"title": "Total cost of a year", "nticks": 7, **theme.money_axis(currency)}
    yaxis = {"title": "Chance of less, %", "range": [0, 102]}
    return theme.figure(
        [curve, marks], 310, xaxis=xaxis, yaxis=yaxis, annotations=labels, showlegend=False, margin={"t": 8}
    )
