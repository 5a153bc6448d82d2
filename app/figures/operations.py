"""Policies, the state of the zones, and the log."""

import math
from typing import Any

import numpy as np
import plotly.graph_objects as go

from dustplan.app.figures import theme
from dustplan.app.figures.field import value_map, with_zone_numbers
from dustplan.core.operations.field_days import FieldDays
from dustplan.core.operations.log import LogResult
from dustplan.core.operations.work_order import Week
from dustplan.core.studies.policies import PolicyResult
from dustplan.core.year import MONTH_NAMES, dates

_MOST_MIRRORS = 8


def shifts_by_month(result: PolicyResult) -> go.Figure:
    traces = [
        theme.bars(MONTH_NAMES, own.shifts_by_month, name.capitalize(), theme.colour(number))
        for number, (name, own) in enumerate(result.policies.items())
    ]
    return theme.figure(traces, 290, yaxis={"title": "Shifts worked", "hoverformat": ".0f"})


def policy_cleanliness(result: PolicyResult) -> go.Figure:
    traces = [
        theme.line(dates(), 100 * own.daily_cleanliness, name.capitalize(), theme.colour(number), connectgaps=True)
        for number, (name, own) in enumerate(result.policies.items())
    ]
    for trace in traces:
        trace["line"]["width"] = 1.4
    return theme.figure(traces, 290, xaxis=theme.month_axis(), yaxis={"title": "Cleanliness, %", "hoverformat": ".1f"})


def zone_states(week: Week, days: FieldDays) -> go.Figure:
    """On the field's map where there is one tower, and as a tile for each zone where there are several."""
    percent, scale = 100 * np.array([state.cleanliness for state in week.states]), theme.DUST_SCALE[::-1]
    if len(percent) == days.zone.max() + 1 > 1:
        return with_zone_numbers(
            value_map(days.positions_m, percent[days.zone], "Cleanliness, %", scale), days.positions_m, days.zone
        )
    columns = math.ceil(math.sqrt(1.2 * len(percent)))
    grid = np.append(percent, np.full(-len(percent) % columns, np.nan)).reshape(-1, columns)
    labels = [
        {"x": at % columns, "y": at // columns, "text": f"<b>{at + 1}</b><br>{value:.1f}", "showarrow": False}
        for at, value in enumerate(percent[: 64 * (len(percent) <= 64)])
    ]
    cells = {
        "type": "heatmap",
        "z": grid,
        "colorscale": [theme.wash(own, 0.6) for own in scale],
        "xgap": 4,
        "ygap": 4,
        "hoverongaps": False,
    }
    cells |= {
        "colorbar": theme.colour_bar("Cleanliness, %"),
        "customdata": np.arange(grid.size).reshape(grid.shape) + 1,
        "name": "Cleanliness, %",
    }
    cells["hovertemplate"] = "Zone %{customdata}: %{z:.1f} %<extra></extra>"
    return theme.figure(
        [cells],
        360,
        xaxis={"visible": False},
        yaxis={"visible": False, "autorange": "reversed"},
        annotations=labels,
        margin={"t": 4},
    )


def checks(week: Week) -> go.Figure:
    """Each reading's drop against the model's."""
    ordered = sorted(week.checks, key=lambda own: own.expected_pp)
    expected, (low, high) = [own.expected_pp for own in ordered], np.array([own.band_pp for own in ordered]).T
    traces: list[dict[str, Any]] = [
        *theme.band(expected, low, high, theme.BLUE, "95 % band"),
        theme.line(expected, expected, "Model", theme.BLUE, hoverinfo="skip"),
    ]
    for drifted, name, colour, symbol in (
        (False, "Reading", theme.GREEN, "circle"),
        (True, "Outside", theme.RED, "diamond"),
    ):
        own = [check for check in ordered if check.drifted == drifted]
        texts: dict[str, Any] = {
            "hovertext": [f"Zone {check.zone}, {check.date:%d %b}: {check.measured_pp:.1f} pp" for check in own],
            "hoverinfo": "text",
        }
        traces.append(
            theme.dots(
                [check.expected_pp for check in own],
                [check.measured_pp for check in own],
                name,
                colour,
                symbol,
                **texts,
            )
        )
    return theme.figure(
        traces,
        280,
        xaxis={"title": "Drop that the model expects, pp", "rangemode": "tozero"},
        yaxis={"title": "Drop that was read, pp"},
    )


def log_history(log: LogResult) -> go.Figure:
    """Cleanliness at each visit, with its 95 % interval over the spots."""
    traces, most = [], log.visits["mirror"].value_counts().index[:_MOST_MIRRORS]
    for number, (mirror, own) in enumerate(log.visits[log.visits["mirror"].isin(most)].groupby("mirror", sort=False)):
        reach = {"array": 100 * own["reach"], "thickness": 1, "width": 3}
        line = theme.line(own["time"], 100 * own["cleanliness"], theme.literal(str(mirror)), theme.colour(number))
        traces.append(
            line | {"mode": "lines+markers", "error_y": reach, "line": {"width": 1.3, "color": theme.colour(number)}}
        )
    yaxis = {"title": "Cleanliness, %", "hoverformat": ".1f"}
    return theme.figure(traces, 340, xaxis={"hoverformat": "%e %b %Y"}, yaxis=yaxis, showlegend=True)


def log_rates(log: LogResult) -> go.Figure:
    """The soiling rate of each period, by group."""
    traces = [
        theme.dots(
            own["time"], own["rate_pp_per_day"], theme.literal(str(group)) or "All", theme.colour(number), size=8
        )
        for number, (group, own) in enumerate(log.periods.groupby("group", sort=False))
    ]
    return theme.figure(
        traces, 260, yaxis={"title": "Loss, pp a day", "hoverformat": ".2f", "rangemode": "tozero"}, showlegend=True
    )
