"""Heatmaps by month and hour of the day: the price, when the plant sells, and what lost heat is worth."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from dustplan.app.figures import theme
from dustplan.app.text import wording
from dustplan.core.simulation.sales import Sales
from dustplan.core.types import FloatArray
from dustplan.core.year import MONTH_NAMES

_HEIGHT_PX = 300
_OUTPUT_SCALE = ("#e3f1f8", theme.SKY, theme.BLUE, "#0d4f6e")
_LOSS_COLOURS = (theme.BLUE, "#dfeef5")  # from the most negative value up to 0
_HOUR_AXIS = {"title": "Hour of the day, standard time", "dtick": 3, "range": [0, 24], "showgrid": False}


def _money_scale(values: FloatArray) -> dict[str, Any]:
    """Colour from 0 up in the warm scale, and anything below 0 in blue."""
    lowest = float(np.nanmin(values, initial=0))
    highest = float(np.nanmax(values, initial=0))
    if lowest == 0:
        return {"colorscale": theme.DUST_SCALE, "zmin": 0, "zmax": highest or 1}
    place_of_zero = -lowest / (highest - lowest)
    warm_places = np.linspace(place_of_zero, 1, len(theme.DUST_SCALE)).tolist()
    scale = [*zip((0, place_of_zero), _LOSS_COLOURS, strict=True), *zip(warm_places, theme.DUST_SCALE, strict=True)]
    return {"colorscale": scale, "zmin": lowest, "zmax": highest}


def _heatmap(values: FloatArray, title: str, colours: dict[str, Any], height_px: int = _HEIGHT_PX) -> go.Figure:
    heatmap = {
        "type": "heatmap",
        "x": np.arange(24) + 0.5,
        "y": MONTH_NAMES,
        "z": np.round(values, 3),
        "customdata": np.tile(np.arange(24), (12, 1)),
        "xgap": 1,
        "ygap": 1,
        "colorbar": theme.colour_bar(title),
        "hoverongaps": False,
        "hovertemplate": "%{y}, from %{customdata}:00<br>" + title + ": <b>%{z:,.3r}</b><extra></extra>",
        **colours,
    }
    yaxis = {"autorange": "reversed", "showgrid": False, "dtick": 1}
    return theme.figure([heatmap], height=height_px, xaxis=_HOUR_AXIS, yaxis=yaxis, margin={"t": 8})


def per_mwh(currency: str) -> str:
    """Name the unit of a price, as text that is safe in a chart."""
    return f"{theme.literal(wording.symbol(currency).strip())} per MWh"


def price_heatmap(by_month_and_hour: FloatArray, unit: str, height_px: int = _HEIGHT_PX) -> go.Figure:
    """Draw prices, or factors on the price, that are given as months × hours."""
    return _heatmap(by_month_and_hour, unit, _money_scale(by_month_and_hour), height_px)


def when_it_sells(sales: Sales, output_basis: str) -> go.Figure:
    """Draw the plant's mean output in each hour of each month. `output_basis` is "gross" or "net"."""
    return _heatmap(sales.output_mw, f"MW, {output_basis}", {"colorscale": _OUTPUT_SCALE, "zmin": 0})


def heat_worth(sales: Sales, currency: str) -> go.Figure:
    """Draw what losing a MWh of the field's heat costs in each hour of each month. Hours with no heat are blank."""
    return _heatmap(sales.heat_worth_per_mwh, f"{per_mwh(currency)} of heat", _money_scale(sales.heat_worth_per_mwh))
