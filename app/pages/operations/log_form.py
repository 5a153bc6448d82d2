"""The form with which a reading or a wash is typed into the log."""

import datetime as dt
import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, Output, State, ctx, html

from dustplan.app.components import parts
from dustplan.app.components.forms import values_by_id
from dustplan.app.components.view import SITE_AS_SEEN, Services, View, clicked, go, link, tell_saved
from dustplan.app.storage import typed_log
from dustplan.app.text import wording
from dustplan.core.errors import InputError

_EVENT_OPTIONS = {"before": "Reading before a wash", "after": "Reading after a wash", "wash": "Wash, with no reading"}
_INSTRUMENT_OPTIONS = {"D&S 15R": "D&S 15R", "Condor": "Condor"}
_LOWEST_PERCENT = 2  # up to here, a reflectance is more likely to be a fraction
_HIGHEST_PERCENT = 105
_BETWEEN_NUMBERS = re.compile(
    r"""
      [;\s]+       # semicolons or spaces
    | ,\s+         # a comma with a space after it
    | (?<=\.\d),   # a comma after one decimal, as in 93.1,92.8. Any other comma is a decimal comma
    """,
    re.VERBOSE,
)


class LogRow(NamedTuple):
    """One row of the typed log, in the order of `typed_log.HEADER`."""

    date: str
    zone: str = ""
    mirror: str = ""
    group: str = ""
    event: str = ""
    spot: str = ""
    reflectance_percent: str = ""
    instrument: str = ""


def _text_box(name: str, label: str, **props: Any) -> dmc.TextInput:
    return dmc.TextInput(id={"typed": name}, label=label, **props)


def form(view: View) -> html.Section:
    """Draw the form, with a button to undo if anything has been typed before."""
    fields = [
        _text_box("date", "Date", value=str(wording.site_today(view.site))),
        parts.select({"typed": "event"}, "What", _EVENT_OPTIONS, "before"),
        _text_box("zone", "Zone"),
        _text_box("mirror", "Mirror or facet"),
        _text_box("group", "Group"),
        _text_box("spots", "Reflectance of each spot, %", placeholder="93.1 92.8 93.4"),
        _text_box("edge", "Edge spots, %"),
        parts.select({"typed": "instrument"}, "Instrument", _INSTRUMENT_OPTIONS, "D&S 15R"),
    ]
    undo_button = None
    if any(typed_log.is_typed(entry) for entry in view.site.log.files):
        undo_button = dmc.Button("Undo the last", id={"typed-do": "undo"}, variant="default")
    return parts.card(
        "Add a reading or a wash",
        html.Div(fields, className="fields"),
        html.Div(id="typed-error"),
        parts.row(dmc.Button("Add to the log", id={"typed-do": "add"}), undo_button),
    )


def _parse_date(text: str, today: dt.date) -> dt.date:
    try:
        date = dt.date.fromisoformat(text)
    except ValueError:
        raise InputError(f"Date: write it as {today}.") from None
    if date > today:
        raise InputError(f"Date: {date} is still to come. Give today's or an earlier one.")
    return date


def _split_numbers(text: str) -> list[str]:
    return [number for number in _BETWEEN_NUMBERS.split(text) if number]


def _parse_percents(numbers: list[str]) -> list[float]:
    try:
        percents = [float(number.replace(",", ".").rstrip("%")) for number in numbers]
    except ValueError:
        raise InputError("Reflectance: give numbers with spaces between them, such as 93.1 92.8.") from None
    if not all(_LOWEST_PERCENT < percent <= _HIGHEST_PERCENT for percent in percents):
        raise InputError("Reflectance: give percent, such as 93.1.")
    return percents


def _log_rows(texts: Mapping[str, str], today: dt.date) -> list[LogRow]:
    """Check what was typed, and turn it into one row for a wash, or one for each spot of a reading."""
    date = _parse_date(texts["date"], today)
    if texts["zone"] and not texts["zone"].isdecimal():
        raise InputError("Zone: give its number, or leave it empty.")
    visit = LogRow(str(date), texts["zone"], texts["mirror"], texts["group"], texts["event"])

    inner_numbers = _split_numbers(texts["spots"])
    edge_numbers = _split_numbers(texts["edge"])
    numbers = inner_numbers + edge_numbers
    is_wash = visit.event == "wash"
    if is_wash and not numbers:
        return [visit]
    if is_wash or not numbers:
        raise InputError("Reflectance: give the spots of a reading, and none for a wash.")

    spot_labels = [""] * len(inner_numbers) + ["edge"] * len(edge_numbers)
    return [
        visit._replace(spot=label, reflectance_percent=f"{percent:g}", instrument=texts["instrument"])
        for label, percent in zip(spot_labels, _parse_percents(numbers), strict=True)
    ]


def register(app: Dash, services: Services) -> None:
    """Add the callback that saves what was typed, or takes the last of it out again."""

    @app.callback(
        Output("typed-error", "children"),
        Input({"typed-do": ALL}, "n_clicks"),
        State({"typed": ALL}, "value"),
        *SITE_AS_SEEN,
        prevent_initial_call=True,
    )
    def add_or_undo(_clicks: Any, _values: Any, site_id: str, seen_version: str) -> html.Div | None:
        texts = {name: (text or "").strip() for name, text in values_by_id(ctx.states_list[0], "typed").items()}
        try:
            if clicked()["typed-do"] == "undo":
                typed_log.undo(services.workspace, site_id, seen_version)
                saved_id = site_id
            else:
                today = wording.site_today(services.workspace.load(site_id))
                saved_id = typed_log.add_rows(services.workspace, site_id, _log_rows(texts, today))
        except InputError as error:
            return parts.note(f"Nothing was saved. {error}", bad=True)
        tell_saved("The log is saved.", site_id, saved_id)
        go(link("/operations", saved_id, sheet="log"))
        return None
