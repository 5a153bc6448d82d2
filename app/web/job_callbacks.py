"""Long runs, as Dash background callbacks.

They live in the shell, not in a page, so that they outlive a change of page. Each study has its own, so that
one does not end another. A job leaves its result in the cache and sends the browser only how it ended.
"""

import logging
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, dcc, html

from dustplan.app.jobs.orders import Order, Runner
from dustplan.app.jobs.runs import Request
from dustplan.app.storage.workspace import Workspace
from dustplan.app.web.job_manager import CancelledError
from dustplan.core.errors import InputError
from dustplan.core.studies.catalogue import STUDIES
from dustplan.core.study import AnyStudy
from dustplan.core.types import Progress, part_of

POLL_MS = 200


def _fulfil(workspace: Workspace, runner: Runner, study: AnyStudy, request: Request, progress: Progress) -> None:
    site = workspace.load(request["site"], request["scenario"])
    runner.run(Order.of(site, study, bool(request["again"])), progress)
    # For a page that sets sites side by side. A site that cannot be studied is passed over.
    ids = workspace.site_ids() if request.get("every_site") else []
    for number, site_id in enumerate(ids):
        with suppress(InputError):
            runner.run(
                Order.of(workspace.load(site_id), study), part_of(progress, number / len(ids), (number + 1) / len(ids))
            )


def _job(workspace: Workspace, runner: Runner, study: AnyStudy) -> Callable[..., dict[str, Any]]:
    def job(set_progress: Callable[[Any], None], request: Request) -> dict[str, Any]:
        failure = ""
        try:
            _fulfil(workspace, runner, study, request, lambda share, doing: set_progress([round(100 * share), doing]))
        except InputError as error:
            failure = str(error)
        except CancelledError:
            raise
        except Exception as error:
            logging.getLogger(__name__).exception("A job could not be started")
            failure = f"The run could not be started ({type(error).__name__}). Dustplan's log has the details."
        return {"token": request["token"], "failure": failure}

    return job


def panel() -> html.Div:
    """Each study's request, and the progress card that shows while it runs."""
    parts: list[Any] = []
    for study in STUDIES.values():
        cancel = dmc.Button("Cancel", id=f"cancel-{study.name}", variant="default", size="xs")
        card = [
            html.Div([html.Strong(study.title), cancel], className="row spread"),
            dmc.Progress(id=f"share-{study.name}", value=0, animated=True, **{"aria-label": study.title}),
            html.P("Starting", id=f"doing-{study.name}", className="soft"),
        ]
        parts.append(html.Div(card, id=f"job-{study.name}", className="card job", hidden=True))
        parts += [dcc.Store(id=f"{name}-{study.name}") for name in ("request", "busy", "done")]
    return html.Div(parts, className="jobs", role="status")


def register(app: Dash, workspace: Workspace, runner: Runner) -> None:
    for study in STUDIES.values():
        app.callback(
            Output(f"done-{study.name}", "data"),
            Input(f"request-{study.name}", "data"),
            background=True,
            interval=POLL_MS,
            progress=[Output(f"share-{study.name}", "value"), Output(f"doing-{study.name}", "children")],
            progress_default=[2, "Starting"],
            running=[
                (Output(f"job-{study.name}", "hidden"), False, True),
                (Output(f"busy-{study.name}", "data"), True, False),
            ],
            cancel=[Input(f"cancel-{study.name}", "n_clicks")],
            prevent_initial_call=True,
        )(_job(workspace, runner, study))
