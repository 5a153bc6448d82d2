"""Charts of the cost of every plan: as curves, as a heatmap and as a surface."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import plotly.graph_objects as go

from dustplan.app.figures import theme
from dustplan.app.text import wording
from dustplan.core.cleaning.plan import Plan
from dustplan.core.simulation.pricing import PlanResult
from dustplan.core.types import FloatArray, IntArray

# Charts stop at this multiple of the cheapest plan that washes: washing once a year costs enough to flatten the rest.
CEILING = 1.7
MOST_CURVES = 10
_HEIGHT_PX = 320
_NEAR_CURVES = 3  # so many are drawn in colour, and the rest are faded
_FADED = theme.translucent(theme.GREY, 0.3)
_ROOM_FOR_A_LABEL = 0.16  # of the axis, for "3 crews" in a narrow chart. Closer curves are labelled "3"
_MOST_ROWS_WITH_GAPS = 30
_ROUGH = "Rough: very dirty mirrors"


@dataclass(frozen=True)
class _CostGrid:
    """Every plan's total cost and hover text, with a row for each of `crews` and a column for each of `washes`."""

    crews: IntArray
    washes: IntArray
    costs: FloatArray  # NaN where the crews cannot wash that often
    hover_texts: list[list[str]]


def _ceiling(result: PlanResult) -> float:
    return max(CEILING * result.best_that_washes.total_cost, theme.LEAST_MONEY_SPAN)


def _shows_no_washing(result: PlanResult, chosen: Plan) -> bool:
    return not chosen.crews or result.no_washing.total_cost <= _ceiling(result)


def _hover_text(result: PlanResult, plan: Plan) -> str:
    total = theme.literal(wording.total_cost(plan, result.site.currency))
    return f"{wording.plan_name(plan)}<br><b>{total}</b> a year"


def _plan_markers(best: Plan, best_y: float, chosen: Plan, chosen_y: float) -> list[dict[str, Any]]:
    """Make a star on the cheapest plan, and a ring on the chosen plan if that is another."""
    unclipped: dict[str, Any] = {"hoverinfo": "skip", "cliponaxis": False}
    star = theme.dots([best.washes_per_year], [best_y], "Cheapest", symbol="star", size=16, **unclipped)
    if chosen == best:
        return [star]
    ring = theme.dots([chosen.washes_per_year], [chosen_y], "Chosen", symbol="circle-open", size=17, **unclipped)
    ring["marker"]["line"] = {"width": 2.5}
    return [star, ring]


def _shading(washes: list[int], colour: str, **properties: Any) -> list[dict[str, Any]]:
    """Shade the chart from the fewest of these washes to the most, if there are any."""
    if not washes:
        return []
    edges = {"x0": min(washes) - 0.5, "x1": max(washes) + 0.5, "yref": "paper", "y0": 0, "y1": 1}
    return [{"type": "rect", **edges, "fillcolor": colour, "line": {"width": 0}, **properties}]


def _water_limit_shapes(result: PlanResult, most_washes: int) -> list[dict[str, Any]]:
    """Shade the plans that use too much water, up to the most washes that the chart shows."""
    over_limit = [plan.washes_per_year for plan in result.plans if not plan.within_water_limit]
    shown = [washes for washes in over_limit if washes <= most_washes]
    label = {"text": "Over the water limit", "textposition": "top right"}
    return _shading(shown, theme.translucent(theme.GREY, 0.3), label=label)


def _curve_plans(result: PlanResult, chosen: Plan, top: float) -> list[list[Plan]]:
    """Choose the fleets that get a curve, and list each one's plans up to the last that costs no more than `top`.

    Of many fleets, evenly spaced ones are taken. The chosen fleet takes the place of its neighbours among them.
    """
    last_in_range = {plan.crews: plan.washes_per_year for plan in result.plans if plan.total_cost <= top}
    step = max(math.ceil(len(last_in_range) / MOST_CURVES), 1)
    curves: dict[int, list[Plan]] = {}
    for plan in result.plans:
        is_on_a_step = (plan.crews - result.best_that_washes.crews) % step == 0
        is_clear_of_chosen = not chosen.crews or abs(plan.crews - chosen.crews) > step / 2
        has_curve = plan.crews == chosen.crews or (is_on_a_step and is_clear_of_chosen)
        if has_curve and plan.washes_per_year <= last_in_range.get(plan.crews, 0):
            curves.setdefault(plan.crews, []).append(plan)
    return list(curves.values())


def _near_fleets(result: PlanResult, curves: list[list[Plan]], chosen: Plan) -> set[int]:
    """Pick the fleets that stand out: the chosen one, and the few around the best."""
    fleets = sorted((plans[0].crews for plans in curves), key=lambda crews: abs(crews - result.best_that_washes.crews))
    return {chosen.crews, *fleets[:_NEAR_CURVES]}


def _crew_labels(curves: list[list[Plan]], most_washes: int, lowest_with_room: float) -> list[dict[str, Any]]:
    """Label these curves with their numbers of crews.

    A label stands under the end of its curve: smaller fleets cost less and stop sooner, so that place is free. That of
    a curve which reaches the `most_washes` stands to its right. An end that costs less than `lowest_with_room` gets
    none, and nor does one that ends where another has.
    """
    ends = {plans[-1].washes_per_year: plans[-1] for plans in reversed(curves)}
    has_room_for_words = all(gap >= _ROOM_FOR_A_LABEL * most_washes for gap in np.diff(sorted(ends)))
    labels = []
    for washes, plan in ends.items():
        if washes == most_washes:
            labels.append(theme.end_label(washes, plan.total_cost, wording.fleet(plan.crews)) | {"xshift": 11})
        elif plan.total_cost >= lowest_with_room:
            text = wording.fleet(plan.crews) if has_room_for_words else str(plan.crews)
            label = theme.end_label(washes, plan.total_cost, text)
            labels.append(label | {"xanchor": "center", "xshift": 0, "yshift": -16})
    return labels


def _trace(result: PlanResult, plans: list[Plan], **properties: Any) -> dict[str, Any]:
    """Make a trace of plans with the same crews, any of which can be clicked."""
    return {
        "type": "scatter",
        "mode": "lines" if len(plans) > 1 else "markers",
        "name": wording.fleet(plans[0].crews),
        "x": [plan.washes_per_year for plan in plans],
        "y": [plan.total_cost for plan in plans],
        "customdata": [plan.crews for plan in plans],
        "showlegend": False,
        "hovertext": [_hover_text(result, plan) for plan in plans],
        "hoverinfo": "text",
        **properties,
    }


def _cost_curve(result: PlanResult, plans: list[Plan], chosen: Plan, is_near: bool) -> list[dict[str, Any]]:
    """Make one fleet's curve. It is dotted where the plans are rough, and thicker if the chosen plan lies on it."""
    crews = plans[0].crews
    line = {"color": theme.colour(crews - 1), "width": 3.2 if crews == chosen.crews else 1.8}
    if not is_near:
        line = {"color": _FADED, "width": 1.2}
    rough_count = max((plan.washes_per_year for plan in plans if plan.beyond_loss_law), default=0)
    traces = []
    if rough_count:
        name = f"{wording.fleet(crews)}, rough"
        traces.append(_trace(result, plans[: rough_count + 1], name=name, line=line | {"dash": "dot"}))
    if plans[rough_count:]:
        traces.append(_trace(result, plans[rough_count:], line=line))
    return traces


def _dearest_shown(result: PlanResult, marked: list[Plan]) -> float:
    """The cost at which the curves stop: the ceiling, or that of a marked plan if that is more."""
    dearest = max(plan.total_cost for plan in (result.no_washing, *result.plans))
    return max(min(_ceiling(result), dearest), *(plan.total_cost for plan in marked), theme.LEAST_MONEY_SPAN)


def _base_traces(base: PlanResult) -> list[dict[str, Any]]:
    """Make a faint line of the base's best fleet, with a mark on its cheapest plan."""
    best = base.best
    plans = [base.plan(best.crews, washes) for washes in range(1, base.rota.most_washes(best.crews) + 1)]
    washes = [plan.washes_per_year for plan in plans]
    name = f"Base, {wording.fleet(best.crews)}"
    text = f"Base: {_hover_text(base, best)}"
    mark = theme.dots([best.washes_per_year], [best.total_cost], name, theme.GREY, "star", size=13, cliponaxis=False)
    mark |= {"hovertext": [text], "hoverinfo": "text", "showlegend": not plans}
    if not plans:
        return [mark]
    line = theme.line(washes, [plan.total_cost for plan in plans], name, theme.GREY, dash="dash", width=1.6)
    return [line | {"hoverinfo": "skip"}, mark]


def _today_marker(result: PlanResult, today: Plan) -> dict[str, Any]:
    marker = theme.dots([today.washes_per_year], [today.total_cost], "Today", theme.VIOLET, "diamond", size=12)
    return marker | {"hovertext": [f"Today: {_hover_text(result, today)}"], "hoverinfo": "text", "cliponaxis": False}


def cost_curves(
    result: PlanResult, chosen: Plan, height: int = _HEIGHT_PX, base: PlanResult | None = None
) -> go.Figure:
    """Draw total cost against washes a year, with a curve for each number of crews and a point for no washing.

    Today's practice is marked if it is known and in range. The `base` of a what-if is drawn as a faint line.
    """
    marked = [chosen, base.best] if base else [chosen]
    dearest = _dearest_shown(result, marked)
    curves = _curve_plans(result, chosen, dearest)
    near_fleets = _near_fleets(result, curves, chosen)
    near_curves = [plans for plans in curves if plans[0].crews in near_fleets]
    traces = _base_traces(base) if base else []
    for plans in sorted(curves, key=lambda plans: plans[0].crews in near_fleets):  # the faded ones lie underneath
        traces += _cost_curve(result, plans, chosen, is_near=plans[0].crews in near_fleets)
    if result.today and result.today.plan.total_cost <= dearest:
        marked.append(result.today.plan)
        traces.append(_today_marker(result, result.today.plan))
    in_range = [plan for plans in curves for plan in plans if plan.total_cost <= dearest]
    most_washes = max((plan.washes_per_year for plan in in_range), default=0)
    if any(plan.beyond_loss_law for plan in in_range):
        traces.append(theme.line([np.nan], [np.nan], _ROUGH, theme.GREY, dash="dot"))  # for the legend alone

    cheapest = min(plan.total_cost for plan in (result.best, *marked, *in_range))  # one over a limit may cost less
    top = 1.04 * dearest
    bottom = max(cheapest - 0.12 * (top - cheapest), 0)
    labels = _crew_labels(near_curves, most_washes, lowest_with_room=bottom + 0.08 * (top - bottom))
    if _shows_no_washing(result, chosen):
        no_washing = result.no_washing
        name = "No washing (rough)" if no_washing.beyond_loss_law else "No washing"
        marker = {"color": theme.GREY, "size": 9}
        traces.append(_trace(result, [no_washing], name=name, marker=marker, cliponaxis=False))
        labels.append(theme.end_label(0, no_washing.total_cost, name) | {"xshift": 11, "yshift": 6})
    return theme.figure(
        traces + _plan_markers(result.best, result.best.total_cost, chosen, chosen.total_cost),
        height=height,
        xaxis={"title": "Washes a year", "rangemode": "tozero"},
        yaxis={"title": "Total cost a year", "range": [bottom, top], **theme.money_axis(result.site.currency)},
        annotations=labels,
        shapes=_water_limit_shapes(result, most_washes),
        showlegend=True,
        hoverdistance=40,
    )


def _cost_grid(result: PlanResult, chosen: Plan) -> _CostGrid:
    plans = (result.no_washing, *result.plans) if _shows_no_washing(result, chosen) else result.plans
    smallest = plans[0]
    largest = plans[-1]  # the most crews, washing as often as they can
    crews = np.arange(smallest.crews, largest.crews + 1)
    washes = np.arange(smallest.washes_per_year, largest.washes_per_year + 1)
    costs = np.full((len(crews), len(washes)), np.nan)
    hover_texts = [[""] * len(washes) for _ in crews]
    for plan in plans:
        row = plan.crews - smallest.crews
        column = plan.washes_per_year - smallest.washes_per_year
        costs[row, column] = plan.total_cost
        hover_texts[row][column] = _hover_text(result, plan)
    return _CostGrid(crews, washes, costs, hover_texts)


def _grid_properties(grid: _CostGrid, currency: str) -> dict[str, Any]:
    """Describe what the heatmap and the surface share: their coordinates, colours and hover texts."""
    return {
        "x": grid.washes,
        "y": grid.crews,
        "colorscale": "Viridis_r",
        "colorbar": theme.colour_bar("Total cost a year (the top colour: that or more)", **theme.money_axis(currency)),
        "text": grid.hover_texts,
        "hoverinfo": "text",
    }


def cost_heatmap(result: PlanResult, chosen: Plan) -> go.Figure:
    """Draw total cost by crews and washes as a heatmap, with the rough plans veiled."""
    grid = _cost_grid(result, chosen)
    heatmap = {
        "type": "heatmap",
        "z": grid.costs,
        "zmin": result.best.total_cost,
        "zmax": _ceiling(result),
        "ygap": 2 if len(grid.crews) <= _MOST_ROWS_WITH_GAPS else 0,
        "hoverongaps": False,
        **_grid_properties(grid, result.site.currency),
    }
    markers = _plan_markers(result.best, result.best.crews, chosen, chosen.crews)
    rough_washes = [plan.washes_per_year for plan in result.plans if plan.beyond_loss_law]
    veil = _shading(rough_washes, theme.translucent(theme.PINK, 0.55), name=_ROUGH, showlegend=True)
    return theme.figure(
        [heatmap, *markers],
        height=_HEIGHT_PX,
        shapes=[*veil, *_water_limit_shapes(result, int(grid.washes[-1]))],
        xaxis={"title": "Washes a year", "showgrid": False, "range": [grid.washes[0] - 0.5, grid.washes[-1] + 0.5]},
        yaxis={
            "title": "Crews",
            "dtick": theme.whole_step(len(grid.crews)),
            "showgrid": False,
            "range": [grid.crews[0] - 0.5, grid.crews[-1] + 0.5],
        },
        showlegend=True,
    )


def _point_in_space(plan: Plan, ceiling: float, colour: str, **properties: Any) -> dict[str, Any]:
    return {
        "type": "scatter3d",
        "mode": "markers",
        "x": [plan.washes_per_year],
        "y": [plan.crews],
        "z": [min(plan.total_cost, ceiling)],
        "marker": {"size": 6, "color": colour},
        **properties,
    }


def cost_surface(result: PlanResult, chosen: Plan) -> go.Figure:
    """Draw total cost by crews and washes as a surface in three dimensions, cut off at the ceiling."""
    grid = _cost_grid(result, chosen)
    ceiling = _ceiling(result)
    traces = [{"type": "surface", "z": np.minimum(grid.costs, ceiling), **_grid_properties(grid, result.site.currency)}]
    if len(result.fleets) == 1:  # one row spans no surface
        along = {"x": grid.washes, "y": np.full(len(grid.washes), grid.crews[-1]), "text": grid.hover_texts[-1]}
        line = {"mode": "lines", "line": {"color": theme.BLUE, "width": 6}, "hoverinfo": "text"}
        traces = [{"type": "scatter3d", "z": np.minimum(grid.costs[-1], ceiling), **along, **line}]
    if chosen.crews and _shows_no_washing(result, chosen):
        text = _hover_text(result, result.no_washing)
        traces.append(_point_in_space(result.no_washing, ceiling, theme.GREY, text=[text], hoverinfo="text"))
    traces.append(_point_in_space(chosen, ceiling, theme.RED, hoverinfo="skip"))
    clear_wall = {"showbackground": False, "gridcolor": theme.GREY}
    scene = {
        "xaxis": {"title": "Washes a year", **clear_wall},
        "yaxis": {"title": "Crews", "dtick": theme.whole_step(len(grid.crews)), **clear_wall},
        "zaxis": {"title": "", **clear_wall, **theme.money_axis(result.site.currency)},
        "camera": {"eye": {"x": 1.25, "y": -1.6, "z": 0.7}, "center": {"z": -0.2}},
        "aspectratio": {"x": 1.4, "y": 1.1, "z": 0.7},
    }
    no_margin = {"l": 0, "r": 0, "t": 0, "b": 0}
    return theme.figure(traces, height=_HEIGHT_PX, scene=scene, showlegend=False, margin=no_margin)
