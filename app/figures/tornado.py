"""How far each input moves a figure."""

from collections.abc import Sequence
from dataclasses import dataclass

import plotly.graph_objects as go

from dustplan.app.figures import theme

_GAP = 0.25  # of a row; its two bars share the rest


@dataclass(frozen=True)
class Arm:
    """The figure with an input lowered and raised, each with a word on it. None where there is no figure."""

    name: str
    values: tuple[float | None, float | None]
    texts: tuple[str, str]


def tornado(
    arms: Sequence[Arm], centre: float, sides: tuple[str, str], title: str, currency: str, row_px: int = 46
) -> go.Figure:
    traces, labels, names = [], [], [arm.name for arm in arms]
    for side, colour in enumerate((theme.BLUE, theme.ORANGE)):
        values = [centre if (value := arm.values[side]) is None else value for arm in arms]
        bar = theme.bars([value - centre for value in values], names, sides[side], colour)
        traces.append(bar | {"orientation": "h", "base": centre, "hoverinfo": "skip"})
        off_row = (side - 0.5) * (1 - _GAP) / 2
        labels += [
            theme.end_label(value, row + off_row, theme.literal(arms[row].texts[side]), leftward=value < centre)
            for row, value in enumerate(values)
        ]
    return theme.figure(
        traces,
        110 + row_px * len(arms),
        barmode="group",
        bargap=_GAP,
        annotations=labels,
        shapes=[theme.rule(centre)],
        xaxis={"title": title, "nticks": 5, **theme.money_axis(currency)},
        yaxis={"autorange": "reversed", "showgrid": False},
    )
