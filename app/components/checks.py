"""The checks on an answer, as a page shows them."""

from collections.abc import Sequence
from typing import Any

from dash import html

from dustplan.app.components import parts
from dustplan.app.text import wording
from dustplan.core.checks import Check, decisions_of, notes_of
from dustplan.core.weather.normals import NORMALS_WARNING
from dustplan.core.weather.synthetic import SYNTHETIC_WARNING

_SAID_BY_ORIGINS = (NORMALS_WARNING, SYNTHETIC_WARNING)


def _decision(check: Check, site_id: str) -> html.Div:
    words = html.Span([parts.strong("Check first. "), check.message])
    return html.Div([words], className="note decision", role="note")


def check_list(checks: Sequence[Check], site_id: str) -> list[Any]:
    """Draw the decision checks, each with the control that settles it, and under them the notes, folded away.

    It belongs directly under the page's answer.
    """
    children: list[Any] = [_decision(check, site_id) for check in decisions_of(checks)]
    notes = [html.Li(check.message) for check in notes_of(checks) if check.message not in _SAID_BY_ORIGINS]
    if notes:
        summary = html.Summary(f"{wording.count(len(notes), 'note')} on this answer")
        children.append(html.Details([summary, html.Ul(notes)], className="notes"))
    return children
