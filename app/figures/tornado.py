"""How far each input moves a figure."""

from collections.abc import Sequence
from dataclasses import dataclass

import plotly.graph_objects as go

from dustplan.app.figures import theme

_LETTERS_ACROSS = 58  # what fits across the plot in a wide column; the least share serves a narrow one


@dataclass(frozen=True)
class Arm:
    """The figure with an input lowered and raised, each with a word on it. None where there is no figure."""

    name: str
    values: tuple[float | None, float | None]
    texts: tuple[str, str]


def tornado(
    arms: Sequence[Arm], centre: float, sides: tuple[str, str], title: str, currency: str, row_px: int = 46
) -> go.Figure:
    traces = []
    for side, colour in enumerate((theme.BLUE, theme.ORANGE)):
        values = [centre if (value := arm.values[side]) is None else value for arm in arms]
        labels = {
            "text": [theme.literal(arm.texts[side]) for arm in arms],
            "textposition": "outside",
            "cliponaxis": False,
        }
        bar = theme.bars([value - centre for value in values], [arm.name for arm in arms], sides[side], colour)
        traces.append(bar | labels | {"orientation": "h", "base": centre, "hoverinfo": "skip"})
    known = [centre, *(value for arm in arms for value in arm.values if value is not None)]
    letters = max((len(text) for arm in arms for text in arm.texts), default=0)
    label_share = min(max((letters + 1) / _LETTERS_ACROSS, 0.27), 0.35)
    room = (max(known) - min(known)) * label_share / (1 - 2 * label_share) or 1
    return theme.figure(
        traces,
        110 + row_px * len(arms),
        barmode="group",
        bargap=0.25,
        shapes=[theme.rule(centre)],
        xaxis={
            "title": title,
            "range": [min(known) - room, max(known) + room],
            "nticks": 5,
            **theme.money_axis(currency),
        },
        yaxis={"autorange": "reversed", "showgrid": False},
    )
