"""The tornado chart, which shows how far each input moves an amount of money."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import plotly.graph_objects as go

from dustplan.app.figures import theme

_ROW_GAP = 0.25  # as a share of a row; the row's two bars share the rest
_BAR_OFFSET = (1 - _ROW_GAP) / 4  # from the middle of a row to the middle of either bar


@dataclass(frozen=True)
class BarEnd:
    """The amount after an input is changed, and the label for it. `amount` is None if the change leaves no answer."""

    amount: float | None
    text: str


@dataclass(frozen=True)
class Arm:
    """One row of a tornado: the name of an input, and the outcome of lowering it and of raising it."""

    name: str
    lowered: BarEnd
    raised: BarEnd


def _position(end: BarEnd, centre: float) -> float:
    """Return where a bar ends on the axis. A bar with no amount has no length."""
    return centre if end.amount is None else end.amount


def _bars(ends: list[BarEnd], names: list[str], centre: float, legend: str, colour: str) -> dict[str, Any]:
    lengths = [_position(end, centre) - centre for end in ends]
    return theme.bars(lengths, names, legend, colour, orientation="h", base=centre, hoverinfo="skip")


def _labels(ends: list[BarEnd], centre: float, offset: float) -> list[dict[str, Any]]:
    labels = []
    for row, end in enumerate(ends):
        position = _position(end, centre)
        labels.append(theme.end_label(position, row + offset, theme.literal(end.text), leftward=position < centre))
    return labels


def tornado(
    arms: Sequence[Arm], centre: float, change_percent: int, title: str, currency: str, row_px: int = 46
) -> go.Figure:
    """Draw two bars for each input, out from `centre`, which is the amount with no input changed.

    `change_percent` is how far the legend says that the inputs were lowered and raised.
    """
    names = [arm.name for arm in arms]
    lowered = [arm.lowered for arm in arms]
    raised = [arm.raised for arm in arms]
    traces = [
        _bars(lowered, names, centre, f"{change_percent} % lower", theme.BLUE),
        _bars(raised, names, centre, f"{change_percent} % higher", theme.ORANGE),
    ]
    return theme.figure(
        traces,
        height=110 + row_px * len(arms),
        barmode="group",
        bargap=_ROW_GAP,
        annotations=_labels(lowered, centre, -_BAR_OFFSET) + _labels(raised, centre, _BAR_OFFSET),
        shapes=[theme.vertical_line(centre)],
        xaxis={"title": title, "nticks": 5, **theme.money_axis(currency)},
        yaxis={"autorange": "reversed", "showgrid": False},
    )
