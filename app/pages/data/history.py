"""/data, second tab: what has changed, and the way back."""

import datetime as dt
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Dash, Input, html

from dustplan.app.components import parts
from dustplan.app.components.page import PlainTab
from dustplan.app.components.view import SITE_AS_SEEN, Services, View, clicked, go, tell
from dustplan.app.storage import revisions
from dustplan.app.text import wording

QUESTION = "What has changed?"
_ABOUT = "Every save is kept here as a revision. Restoring one saves it anew, so nothing is lost by that."
_MOST_ROWS = 200


def _row(revision: revisions.Revision, current: bool) -> tuple[Any, ...]:
    saved, label = dt.datetime.fromisoformat(revision.saved), {"aria-label": f"Restore revision {revision.number}"}
    restore = dmc.Button(
        "Restore", id={"revision": revision.number}, variant="default", size="compact-xs", className="edits", **label
    )
    when = f"{saved.day} {saved:%b %Y, %H:%M}"
    return revision.number, when, revision.by or "–", revision.what, "In use" if current else restore


def layout(view: View) -> html.Div:
    found = revisions.history(view.site.path.parent, _MOST_ROWS)
    if not found:
        return parts.stack(parts.answer(QUESTION, f"{view.site.name} has not been changed.", parts.soft(_ABOUT)))
    in_use = found[0].text.encode() == view.site.path.read_bytes()
    rows = [_row(own, in_use and own is found[0]) for own in found]
    sentence = [f"{view.site.name} has been saved ", parts.strong(wording.count(found[0].number, "time")), "."]
    return parts.stack(
        parts.answer(QUESTION, sentence, parts.soft(_ABOUT)),
        parts.card(
            "Revisions", parts.table(("Revision", "Saved, UTC", "By", "What changed", "State"), rows, words=True)
        ),
    )


def register(app: Dash, services: Services) -> None:
    @app.callback(Input({"revision": ALL}, "n_clicks"), *SITE_AS_SEEN, prevent_initial_call=True)
    def restore(_: Any, site_id: str, seen: str) -> None:
        number = int(clicked()["revision"])
        services.workspace.restore(site_id, number, seen)
        tell([f"Revision {number} is in use again."])
        go()


TAB = PlainTab(
    name="history",
    label="History",
    question=QUESTION,
    layout=layout,
    register=register,
)
