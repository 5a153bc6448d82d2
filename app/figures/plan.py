"""Charts of the cost of every plan, and of one plan's year."""

from dataclasses import dataclass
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

# Charts stop at this multiple of the cheapest plan's cost: washing once a year costs enough to flatten the rest.
CEILING = 2.2
# So many labels fit side by side under the lines of a narrow chart, as "3 crews" and as "3".
_MOST_WORD_LABELS = 5
_MOST_NUMBER_LABELS = 14
_MOST_CREW_TICKS = 15


@dataclass(frozen=True)
class _CostGrid:
    """Every plan's total cost and hover text, with a row for each number of crews and a column for each of washes."""

    costs: FloatArray  # NaN where the crews cannot wash that often
    hover_texts: list[list[str]]


def _hover_text(result: PlanResult, plan: Plan) -> str:
    total = theme.money_text(plan.total_cost, result.site.currency)
    return f"{wording.plan_name(plan)}<br><b>{total}</b> a year"


def _cost_grid(result: PlanResult) -> _CostGrid:
    largest = result.plans[-1]  # the most crews, washing as often as they can
    costs = np.full((largest.crews, largest.washes_per_year), np.nan)
    hover_texts = [[""] * largest.washes_per_year for _ in range(largest.crews)]
    for plan in result.plans:
        row = plan.crews - 1
        column = plan.washes_per_year - 1
        costs[row, column] = plan.total_cost
        hover_texts[row][column] = _hover_text(result, plan)
    return _CostGrid(costs, hover_texts)


def _plan_markers(best: Plan, best_y: float, chosen: Plan, chosen_y: float) -> list[dict[str, Any]]:
    """Make a star on the cheapest plan, and a ring on the chosen plan if that is another."""
    star = theme.dots([best.washes_per_year], [best_y], "Cheapest", symbol="star", size=16, hoverinfo="skip")
    if chosen is best:
        return [star]
    ring = theme.dots([chosen.washes_per_year], [chosen_y], "Chosen", symbol="circle-open", size=17, hoverinfo="skip")
    ring["marker"]["line"] = {"width": 2.5}
    return [star, ring]


def _water_limit_shapes(result: PlanResult) -> list[dict[str, Any]]:
    """Shade the plans that use too much water, if there are any."""
    washes_over_limit = [plan.washes_per_year for plan in result.plans if not plan.within_water_limit]
    if not washes_over_limit:
        return []
    shading = {
        "type": "rect",
        "x0": min(washes_over_limit) - 0.5,
        "x1": max(washes_over_limit) + 0.5,
        "yref": "paper",
        "y0": 0,
        "y1": 1,
        "fillcolor": theme.translucent(theme.GREY, 0.3),
        "line": {"width": 0},
        "label": {"text": "Over the water limit", "textposition": "top right"},
    }
    return [shading]


def _crew_labels(result: PlanResult, chosen: Plan) -> list[dict[str, Any]]:
    """Label each cost curve with its number of crews.

    The largest fleet's label stands to the right of its curve. The others stand under the ends of theirs: smaller
    fleets cost less and stop sooner, so that place is free. Where labels would crowd, some are left out, but never the
    chosen fleet's.
    """
    last_plan_by_crews = {plan.crews: plan for plan in result.plans}
    *smaller_fleets, largest_fleet = last_plan_by_crews.values()
    crews_per_label = 1 + len(smaller_fleets) // _MOST_NUMBER_LABELS
    has_room_for_words = len(smaller_fleets) < _MOST_WORD_LABELS

    labels = []
    for plan in smaller_fleets:
        if (plan.crews - chosen.crews) % crews_per_label == 0:
            text = wording.count(plan.crews, "crew") if has_room_for_words else str(plan.crews)
            label = theme.end_label(plan.washes_per_year, plan.total_cost, text)
            labels.append(label | {"xanchor": "center", "xshift": 0, "yshift": -16})
    text = wording.count(largest_fleet.crews, "crew")
    label = theme.end_label(largest_fleet.washes_per_year, largest_fleet.total_cost, text)
    labels.append(label | {"xshift": 11})
    return labels


def _cost_curve(result: PlanResult, crews: int, chosen: Plan) -> dict[str, Any]:
    """Make the curve of one number of crews. It is thicker if the chosen plan lies on it."""
    plans = [plan for plan in result.plans if plan.crews == crews]
    return {
        "type": "scatter",
        "mode": "lines" if len(plans) > 1 else "markers",
        "name": wording.count(crews, "crew"),
        "x": [plan.washes_per_year for plan in plans],
        "y": [plan.total_cost for plan in plans],
        "customdata": [crews] * len(plans),
        "showlegend": False,
        "hovertext": [_hover_text(result, plan) for plan in plans],
        "hoverinfo": "text",
        "line": {"color": theme.colour(crews - 1), "width": 3.2 if crews == chosen.crews else 1.8},
    }


def _cost_axis_range(result: PlanResult, chosen: Plan) -> list[float]:
    """Span the costs from the cheapest to the ceiling, or on to the chosen plan's, with a margin at each end."""
    cheapest = result.best.total_cost
    dearest = max(plan.total_cost for plan in result.plans)
    dearest_shown = max(min(CEILING * cheapest, dearest), chosen.total_cost)
    top = dearest_shown * 1.04
    bottom = max(cheapest - 0.12 * (top - cheapest), 0)
    return [bottom, top]


def cost_curves(result: PlanResult, chosen: Plan, height: int = 400) -> go.Figure:
    """Draw total cost against washes a year, with a curve for each number of crews."""
    fleet_sizes = sorted({plan.crews for plan in result.plans})
    curves = [_cost_curve(result, crews, chosen) for crews in fleet_sizes]
    markers = _plan_markers(result.best, result.best.total_cost, chosen, chosen.total_cost)
    return theme.figure(
        curves + markers,
        height=height,
        xaxis={"title": "Washes a year", "rangemode": "tozero"},
        yaxis={
            "title": "Total cost a year",
            "range": _cost_axis_range(result, chosen),
            **theme.money_axis(result.site.currency),
        },
        annotations=_crew_labels(result, chosen),
        shapes=_water_limit_shapes(result),
        showlegend=True,
        hoverdistance=40,
    )


def _grid_properties(grid: _CostGrid, currency: str) -> dict[str, Any]:
    """Describe what the heatmap and the surface share: their coordinates, colours and hover texts."""
    most_crews, most_washes = grid.costs.shape
    return {
        "x": np.arange(most_washes) + 1,
        "y": np.arange(most_crews) + 1,
        "colorscale": "Viridis_r",
        "colorbar": theme.colour_bar("Total cost a year (the top colour: that or more)", **theme.money_axis(currency)),
        "text": grid.hover_texts,
        "hoverinfo": "text",
    }


def cost_heatmap(result: PlanResult, chosen: Plan) -> go.Figure:
    """Draw total cost by crews and washes as a heatmap."""
    grid = _cost_grid(result)
    most_crews, most_washes = grid.costs.shape
    heatmap = {
        "type": "heatmap",
        "z": grid.costs,
        "zmin": result.best.total_cost,
        "zmax": CEILING * result.best.total_cost,
        "ygap": 2,
        "hoverongaps": False,
        **_grid_properties(grid, result.site.currency),
    }
    markers = _plan_markers(result.best, result.best.crews, chosen, chosen.crews)
    crews_per_tick = 1 + most_crews // _MOST_CREW_TICKS
    return theme.figure(
        [heatmap, *markers],
        height=400,
        shapes=_water_limit_shapes(result),
        xaxis={"title": "Washes a year", "showgrid": False, "range": [0.5, most_washes + 0.5]},
        yaxis={"title": "Crews", "dtick": crews_per_tick, "showgrid": False, "range": [0.5, most_crews + 0.5]},
        showlegend=True,
    )


def cost_surface(result: PlanResult, chosen: Plan) -> go.Figure:
    """Draw total cost by crews and washes as a surface in three dimensions, cut off at the ceiling."""
    grid = _cost_grid(result)
    ceiling = CEILING * result.best.total_cost
    surface = {"type": "surface", "z": np.minimum(grid.costs, ceiling), **_grid_properties(grid, result.site.currency)}
    chosen_marker = {
        "type": "scatter3d",
        "mode": "markers",
        "x": [chosen.washes_per_year],
        "y": [chosen.crews],
        "z": [min(chosen.total_cost, ceiling)],
        "marker": {"size": 6, "color": theme.RED},
        "hoverinfo": "skip",
    }
    clear_wall = {"showbackground": False, "gridcolor": theme.GREY}
    scene = {
        "xaxis": {"title": "Washes a year", **clear_wall},
        "yaxis": {"title": "Crews", "dtick": 1, **clear_wall},
        "zaxis": {"title": "", **clear_wall, **theme.money_axis(result.site.currency)},
        "camera": {"eye": {"x": 1.25, "y": -1.6, "z": 0.7}, "center": {"z": -0.2}},
        "aspectratio": {"x": 1.4, "y": 1.1, "z": 0.7},
    }
    no_margin = {"l": 0, "r": 0, "t": 0, "b": 0}
    return theme.figure([surface, chosen_marker], height=400, scene=scene, showlegend=False, margin=no_margin)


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
        xaxis={"title": "Cost a year", "nticks": 5, **theme.money_axis(currency)},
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
    return theme.figure(traces, height=290, xaxis=theme.month_axis(), yaxis={"title": "Cleanliness, %"}, hovermode="x")


def calendar(result: PlanResult, plan: Plan) -> go.Figure:
    """Draw which crew washes which zone on which day."""
    crew_by_zone_and_day = result.calendar(plan)  # 0 where no crew comes
    heatmap = {
        "type": "heatmap",
        "x": dates(),
        "y": np.arange(len(crew_by_zone_and_day)) + 1,
        "z": np.where(crew_by_zone_and_day > 0, crew_by_zone_and_day, np.nan).astype(np.float32),
        "zmin": 0.5,
        "zmax": plan.crews + 0.5,
        "colorscale": theme.stepped_scale([theme.colour(crew) for crew in range(plan.crews)]),
        "colorbar": theme.colour_bar("Crew", dtick=1 + plan.crews // _MOST_CREW_TICKS),
        "hoverongaps": False,
        "hovertemplate": "%{x}: crew %{z} washes zone %{y}<extra></extra>",
    }
    yaxis = {"title": "Zone", "autorange": "reversed", "showgrid": False, "tickformat": "d"}
    return theme.figure([heatmap], height=280, xaxis=theme.month_axis(), yaxis=yaxis, margin={"t": 10})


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
        xaxis={"title": "Total cost of a year", "nticks": 7, **theme.money_axis(currency)},
        yaxis={"title": "Chance of less, %", "range": [0, 102]},
        annotations=[_percentile_label(risk.p50, 50, currency), _percentile_label(risk.p90, 90, currency)],
        showlegend=False,
        margin={"t": 8},
    )
