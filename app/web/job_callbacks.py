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

POLL_MS = 200  # how often a page asks for its job's progress
_STARTING_PERCENT = 2  # so that the progress bar is not empty


def _run_for_every_site(workspace: Workspace, runner: Runner, study: AnyStudy, progress: Progress) -> None:
    """Run a study for a page that sets sites side by side. A site that cannot be studied is passed over."""
    site_ids = workspace.site_ids()
    for index, site_id in enumerate(site_ids):
        site_progress = part_of(progress, index / len(site_ids), (index + 1) / len(site_ids))
        with suppress(InputError):
            runner.run(Order.of(workspace.load(site_id), study), site_progress)


def _fulfil(workspace: Workspace, runner: Runner, study: AnyStudy, request: Request, progress: Progress) -> None:
    site = workspace.load(request["site"], request["scenario"])
    runner.run(Order.of(site, study, again=bool(request["again"])), progress)
    if request.get("every_site"):
        _run_for_every_site(workspace, runner, study, progress)


def _callback_for(workspace: Workspace, runner: Runner, study: AnyStudy) -> Callable[..., dict[str, Any]]:
    """Make a study's background callback. That returns the request's token, and why the job failed if it did."""

    def job(set_progress: Callable[[Any], None], request: Request) -> dict[str, Any]:
        def progress(share: float, doing: str) -> None:
            set_progress([round(100 * share), doing])

        failure = ""
        try:
            _fulfil(workspace, runner, study, request, progress)
        except InputError as error:
            failure = str(error)
        except CancelledError:
            raise
        except Exception as error:
            logging.getLogger(__name__).exception("A job could not be started")
            failure = f"The run could not be started ({type(error).__name__}). Dustplan's log has the details."
        return {"token": request["token"], "failure": failure}

    return job


def _progress_card(study: AnyStudy) -> html.Div:
    cancel = dmc.Button("Cancel", id=f"cancel-{study.name}", variant="default", size="xs")
    children = [
        html.Div([html.Strong(study.title), cancel], className="row spread"),
        dmc.Progress(id=f"share-{study.name}", value=0, animated=True, **{"aria-label": study.title}),
        html.P("Starting", id=f"doing-{study.name}", className="soft"),
    ]
    return html.Div(children, id=f"job-{study.name}", className="card job", hidden=True)


def panel() -> html.Div:
    """Lay out, for each study, the progress card that shows while it runs and the stores that track its job."""
    children: list[Any] = []
    for study in STUDIES.values():
        children.append(_progress_card(study))
        children += [dcc.Store(id=f"{store}-{study.name}") for store in ("request", "busy", "done")]
    return html.Div(children, className="jobs", role="status")


def register(app: Dash, workspace: Workspace, runner: Runner) -> None:
    """Add a background callback for each study, which starts when a request is put in the study's store."""
    for study in STUDIES.values():
        add_callback = app.callback(
            Output(f"done-{study.name}", "data"),
            Input(f"request-{study.name}", "data"),
            background=True,
            interval=POLL_MS,
            progress=[Output(f"share-{study.name}", "value"), Output(f"doing-{study.name}", "children")],
            progress_default=[_STARTING_PERCENT, "Starting"],
            # Each has an output, its value while the job runs, and its value afterwards.
            running=[
                (Output(f"job-{study.name}", "hidden"), False, True),
                (Output(f"busy-{study.name}", "data"), True, False),
            ],
            cancel=[Input(f"cancel-{study.name}", "n_clicks")],
            prevent_initial_call=True,
        )
        add_callback(_callback_for(workspace, runner, study))
