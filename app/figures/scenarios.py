"""Charts of scenarios side by side, and of what moves the cost."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import plotly.graph_objects as go

from dustplan.app.figures import theme
from dustplan.app.figures.tornado import Arm, BarEnd, tornado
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

_FACTOR_AXIS = {
    "type": "log",
    "tickvals": [1 / 3, 0.5, 1, 2, 3],
    "ticktext": ["⅓", "½", "1", "2", "3"],
    "showgrid": False,
}
_MOST_LABELLED_FLEETS = 8
_LARGEST_UNLABELLED_REGION = 25  # in cells of the crew map
_CLEAR_OF_THE_STAR = 0.12  # in powers of ten


def stacked_costs(plans: Mapping[str, Plan], currency: str) -> go.Figure:
    """Draw each plan's cost by part, with the range of its total over the weather years."""
    names = [theme.literal(name) for name in plans]
    parts = [
        ("Washing", theme.BLUE, [plan.cleaning_cost for plan in plans.values()]),
        ("Lost to dust", theme.ORANGE, [plan.soiling_cost for plan in plans.values()]),
        ("Lost to parking", theme.PINK, [plan.parking_cost for plan in plans.values()]),
    ]
    traces = []
    for title, colour, costs in parts:
        if any(costs) or title == "Lost to dust":  # a chart needs one trace, even where nothing costs anything
            texts = theme.money_texts(costs, currency)
            traces.append(
                theme.bars(costs, names, title, colour, orientation="h", hovertext=texts, hoverinfo="text+name")
            )

    totals = np.array([plan.total_cost for plan in plans.values()])
    lowest, highest = np.array([plan.total_cost_range for plan in plans.values()]).T
    if (highest > lowest).any():
        error_bars = {
            "array": highest - totals,
            "arrayminus": totals - lowest,
            "color": theme.GREY,
            "thickness": 2,
            "width": 5,
        }
        traces.append(
            theme.dots(totals, names, "Range of the years", theme.GREY, size=7, error_x=error_bars, hoverinfo="skip")
        )
    return theme.figure(
        traces,
        height=110 + 40 * len(names),
        xaxis={"title": "Total cost a year", **theme.money_axis(currency), **theme.span_of_nothing(highest)},
        yaxis=_ROWS,
        barmode="stack",
        bargap=0.35,
        legend={"traceorder": "normal"},
        annotations=theme.bar_labels(highest, theme.money_texts(totals, currency)),
    )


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
    """Draw what one crew costs, by item, with the dearest first. `cost` is that of all the `crews`."""
    items = sorted(cost.shares, key=lambda item: -cost.shares[item])
    amounts = []
    texts = []
    for item in items:
        amount = getattr(cost, item) / crews
        share = theme.literal(wording.percent(cost.shares[item], 0))
        amounts.append(amount)
        texts.append(f"{theme.money_text(amount, currency)} · {share}")
    names = [item.capitalize() for item in items]
    return theme.figure(
        [theme.bars(amounts, names, "A crew", theme.BLUE, orientation="h", hoverinfo="skip")],
        height=250,
        xaxis={"title": "Cost a year", "nticks": 4, **theme.money_axis(currency)},
        yaxis=_ROWS,
        annotations=theme.bar_labels(amounts, texts),
        bargap=0.35,
        margin={"t": 6},
    )


def _bar_end(plan: Plan | None, best: Plan, currency: str) -> BarEnd:
    """Label a plan with its cost, and with its crews if they differ from the best plan's."""
    if plan is None:
        return BarEnd(None, "no plan")
    text = wording.money(plan.total_cost, currency)
    if plan.crews != best.crews:
        text += f", {wording.fleet(plan.crews)}"
    return BarEnd(plan.total_cost, text)


def _percent_change(factor: float) -> str:
    """Write a factor as a signed change: 0.7 is −30 %."""
    return f"{100 * (factor - 1):+.0f} %".replace("-", "−")


def _arm(swing: Swing, best: Plan, currency: str) -> Arm:
    """Make an input's row of the tornado. If it could not move equally far both ways, its name gives both moves."""
    low_factor, high_factor = swing.factors
    move_down = _percent_change(low_factor)
    move_up = _percent_change(high_factor)
    name = swing.name.capitalize()
    if move_down.lstrip("+−") != move_up.lstrip("+−"):
        name += f"<br>{move_down} / {move_up}"
    plan_if_lowered, plan_if_raised = swing.plans
    return Arm(name, _bar_end(plan_if_lowered, best, currency), _bar_end(plan_if_raised, best, currency))


def cost_tornado(result: Sensitivity, currency: str) -> go.Figure:
    """Draw how far each input moves the best plan's cost."""
    arms = [_arm(swing, result.best, currency) for swing in result.swings]
    chart = tornado(arms, result.best.total_cost, change_percent=30, title="Best total cost a year", currency=currency)
    costs = [(plan or result.best).total_cost for swing in result.swings for plan in swing.plans]
    return chart.update_xaxes(theme.span_of_nothing(costs))


def _region_labels(result: Sensitivity) -> list[dict[str, Any]]:
    """Label the middle of each region of the crew map that is large enough."""
    log_factors = np.log10(result.factors)  # on a log axis, Plotly places annotations by the logarithm
    labels = []
    for crews in np.unique(result.best_crews):
        rows, columns = np.nonzero(result.best_crews == crews)
        if len(rows) <= _LARGEST_UNLABELLED_REGION:
            continue
        x = log_factors[columns].mean()
        y = log_factors[rows].mean()
        if crews == result.best.crews:  # the site's star lies in this region
            x -= _CLEAR_OF_THE_STAR
            y += _CLEAR_OF_THE_STAR
        labels.append({"text": wording.fleet(int(crews)), "showarrow": False, "x": x, "y": y})
    return labels


def crew_map(result: Sensitivity) -> go.Figure:
    """Draw the best number of crews, by soiling rate and electricity price. Many fleets get a scale, not labels."""
    fewest_crews = int(result.best_crews.min())
    most_crews = int(result.best_crews.max())
    colours = [theme.translucent(theme.colour(crews - 1), 0.55) for crews in range(fewest_crews, most_crews + 1)]
    heatmap = {
        "type": "heatmap",
        "x": result.factors,
        "y": result.factors,
        "z": result.best_crews,
        "zmin": fewest_crews - 0.5,
        "zmax": most_crews + 0.5,
        "colorscale": theme.stepped_scale(colours),
        "showscale": False,
        "hovertemplate": "Soiling × %{x:.2f}, price × %{y:.2f}: %{z} crews<extra></extra>",
    }
    labels = _region_labels(result)
    if len(colours) > _MOST_LABELLED_FLEETS:
        colour_bar = theme.colour_bar("Crews", dtick=theme.whole_step(len(colours)))
        heatmap |= {"colorscale": "Viridis_r", "showscale": True, "colorbar": colour_bar}
        labels = []
    star = theme.dots([1], [1], "This site", symbol="star", size=16, hoverinfo="skip")
    return theme.figure(
        [heatmap, star],
        height=386,
        xaxis={"title": "Soiling rate, × the site's", **_FACTOR_AXIS},
        yaxis={"title": "Electricity price, × the site's", **_FACTOR_AXIS},
        annotations=labels,
        showlegend=True,
    )
