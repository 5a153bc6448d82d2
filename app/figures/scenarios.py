"""Scenarios side by side, and what moves the cost."""

from collections.abc import Mapping

import numpy as np
import plotly.graph_objects as go

from dustplan.app.figures import theme
from dustplan.app.figures.tornado import Arm, tornado
from dustplan.app.text import wording
from dustplan.core.cleaning.costs import CleaningCost
from dustplan.core.cleaning.plan import Plan
from dustplan.core.simulation.heat_flows import EnergyFlows
from dustplan.core.studies.sensitivity import Sensitivity, Swing

_FLOWS = {
    "soiling_mwh": ("Dust", theme.ORANGE),
    "parking_mwh": ("Parked for washing", theme.PINK),
    "store_full_mwh": ("Store full", theme.GREEN),
    "receiver_limit_mwh": ("Receiver limit", theme.SKY),
    "wind_stow_mwh": ("Stowed in wind", theme.GREY),
}
_ROWS = {"autorange": "reversed", "showgrid": False, "type": "category"}


def stacked_costs(plans: Mapping[str, Plan], currency: str) -> go.Figure:
    """Each plan's cost by part, with the range of its total over the weather years."""
    names, parts = [theme.literal(name) for name in plans], []
    for title, key, colour in (
        ("Washing", "cleaning_cost", theme.BLUE),
        ("Lost to dust", "soiling_cost", theme.ORANGE),
        ("Lost to parking", "parking_cost", theme.PINK),
    ):
        if any(costs := [getattr(plan, key) for plan in plans.values()]):
            texts = {"hovertext": theme.money_texts(costs, currency), "hoverinfo": "text+name"}
            parts.append(theme.bars(costs, names, title, colour, orientation="h", **texts))
    totals = np.array([plan.total_cost for plan in plans.values()])
    low, high = np.array([plan.total_cost_range for plan in plans.values()]).T
    if (high > low).any():
        spread = {"array": high - totals, "arrayminus": totals - low, "color": theme.GREY, "thickness": 2, "width": 5}
        parts.append(
            theme.dots(totals, names, "Range of the years", theme.GREY, size=7, error_x=spread, hoverinfo="skip")
        )
    labels = [theme.end_label(high[row], row, text) for row, text in enumerate(theme.money_texts(totals, currency))]
    xaxis = {"title": "Total cost a year", **theme.money_axis(currency)}
    layout = {"barmode": "stack", "bargap": 0.35, "legend": {"traceorder": "normal"}, "annotations": labels}
    return theme.figure(parts, 110 + 40 * len(names), xaxis=xaxis, yaxis=_ROWS, **layout)


def energy_flows(flows: Mapping[str, EnergyFlows]) -> go.Figure:
    """Each scenario's heat that never reaches the power block, but for the receivers' own loss."""
    names = [theme.literal(wording.scenario_name(name)) for name in flows]
    traces = []
    for key, (title, colour) in _FLOWS.items():
        heat_gwh = [getattr(flow, key) / 1000 for flow in flows.values()]
        if any(heat_gwh):
            traces.append(theme.bars(heat_gwh, names, title, colour, orientation="h", hovertemplate="%{x:.3r} GWh"))
    layout = {"barmode": "stack", "bargap": 0.35, "legend": {"traceorder": "normal"}, "showlegend": True}
    return theme.figure(traces, 110 + 40 * len(names), xaxis={"title": "Heat lost, GWh a year"}, yaxis=_ROWS, **layout)


def crew_cost(cost: CleaningCost, crews: int, currency: str) -> go.Figure:
    """What one crew costs, by item."""
    items = sorted(cost.shares, key=lambda item: -cost.shares[item])
    amounts = [getattr(cost, item) / crews for item in items]
    texts = [
        f"{text} · {theme.literal(wording.percent(cost.shares[item], 0))}"
        for item, text in zip(items, theme.money_texts(amounts, currency), strict=True)
    ]
    labels = [theme.end_label(amounts[row], row, text) for row, text in enumerate(texts)]
    names = [item.capitalize() for item in items]
    bar = theme.bars(amounts, names, "A crew", theme.BLUE, orientation="h", hoverinfo="skip")
    xaxis = {"title": "Cost a year", "nticks": 4, **theme.money_axis(currency)}
    return theme.figure([bar], 250, xaxis=xaxis, yaxis=_ROWS, annotations=labels, bargap=0.35, margin={"t": 6})


def _arm(swing: Swing, best: Plan, currency: str) -> Arm:
    def said(plan: Plan | None) -> str:
        if plan is None:
            return "no plan"
        crews = f", {wording.count(plan.crews, 'crew')}" * (plan.crews != best.crews)
        return wording.money(plan.total_cost, currency) + crews

    (low, high), (down, up) = (
        swing.plans,
        (f"{100 * (factor - 1):+.0f} %".replace("-", "−") for factor in swing.factors),
    )
    name = swing.name.capitalize() + ("" if down[1:] == up[1:] else f"<br>{down} / {up}")
    return Arm(name, (low.total_cost if low else None, high.total_cost if high else None), (said(low), said(high)))


def cost_tornado(result: Sensitivity, currency: str) -> go.Figure:
    arms = [_arm(swing, result.best, currency) for swing in result.swings]
    return tornado(arms, result.best.total_cost, ("30 % lower", "30 % higher"), "Best total cost a year", currency)


def crew_map(result: Sensitivity) -> go.Figure:
    """The best number of crews, by soiling rate and electricity price."""
    crews, at = result.best_crews, np.log10(result.factors)
    low, count = int(crews.min()), int(np.ptp(crews)) + 1
    scale = [
        [(step + edge) / count, theme.wash(theme.colour(low + step - 1), 0.55)]
        for step in range(count)
        for edge in (0, 1)
    ]
    cells = {
        "type": "heatmap",
        "x": result.factors,
        "y": result.factors,
        "z": crews,
        "colorscale": scale,
        "showscale": False,
    }
    cells |= {"zmin": low - 0.5, "zmax": low + count - 0.5}
    cells["hovertemplate"] = "Soiling × %{x:.2f}, price × %{y:.2f}: %{z} crews<extra></extra>"
    labels = []
    for number in np.unique(crews):
        rows, columns = np.nonzero(crews == number)
        if len(rows) > 25:
            place = {
                "x": at[columns].mean() - 0.12 * (number == result.best.crews),
                "y": at[rows].mean() + 0.12 * (number == result.best.crews),
            }
            labels.append({"text": wording.count(int(number), "crew"), "showarrow": False, **place})
    axis = {"type": "log", "tickvals": [1 / 3, 0.5, 1, 2, 3], "ticktext": ["⅓", "½", "1", "2", "3"], "showgrid": False}
    return theme.figure(
        [cells, theme.dots([1], [1], "This site", symbol="star", size=16, hoverinfo="skip")],
        386,
        xaxis={"title": "Soiling rate, × the site's", **axis},
        yaxis={"title": "Electricity price, × the site's", **axis},
        annotations=labels,
        showlegend=True,
    )
