"""Long runs, as Dash background callbacks.

They live in the shell, not in a page, so that they outlive a change of page. Each study has its own, so that
one does not end another. A job leaves its result in the cache and sends the browser only how it ended.
"""

import logging
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import dash_mantine_components as dmc
from dash import Dash, Input, Output, dcc, html

from dustplan.app.jobs.cases import Case, Subject
from dustplan.app.jobs.orders import Order, Runner
from dustplan.app.jobs.runs import OTHER_SITES, Request
from dustplan.app.storage.what_if import WhatIf
from dustplan.app.storage.workspace import Workspace
from dustplan.app.web.job_manager import CancelledError
from dustplan.core.errors import InputError
from dustplan.core.studies.assessment import ASSESSMENT
from dustplan.core.studies.catalogue import STUDIES
from dustplan.core.studies.plan import PLAN
from dustplan.core.study import AnyStudy
from dustplan.core.types import Progress, part_of

JOB_TITLES = {study.name: study.title for study in STUDIES.values()} | {OTHER_SITES: "Working out the sites"}
POLL_MS = 100  # how often a page asks for its job's progress
_STARTING_PERCENT = 2  # so that the progress bar is not empty


def _run_each(runner: Runner, orders: Sequence[Callable[[], Order]], progress: Progress) -> list[str]:
    """Make and carry out each order in turn. Return why any failed: one failure does not stop the rest."""
    failures = []
    for index, make_order in enumerate(orders):
        try:
            runner.run(make_order(), part_of(progress, index / len(orders), (index + 1) / len(orders)))
        except InputError as error:
            failures.append(str(error))
    return failures


def _main_order(workspace: Workspace, site_id: str) -> Order:
    """Order a site's plan or, if it has no plant, the assessment of its dust."""
    site = workspace.load(site_id)
    return Order.of(site, ASSESSMENT if PLAN.missing_keys(site) else PLAN)


def _work_out_sites(workspace: Workspace, runner: Runner, request: Request, progress: Progress) -> None:
    """Run the main study of several sites. Each site's own page says why one has failed."""
    site_ids = [site_id for site_id in workspace.site_ids() if site_id in request["sites"]]
    _run_each(runner, [partial(_main_order, workspace, site_id) for site_id in site_ids], progress)


def _run_study(workspace: Workspace, runner: Runner, study: AnyStudy, request: Request, progress: Progress) -> None:
    """Run a study. Then run what it is shown beside, a what-if's base or every other site, which may fail."""

    def order_for(site_id: str) -> Order:
        return Order.of(workspace.load(site_id), study)

    subject = Subject(request["site"], request["scenario"], WhatIf.parse(request.get("what_if")))
    case = Case.load(workspace, runner.results, subject)
    runner.run(Order.of(case.site_to_run(study), study, again=bool(request["again"])), progress)
    if base_study := case.base_study(study):
        _run_each(runner, [partial(Order.of, case.base, base_study)], progress)
    if request.get("every_site"):
        _run_each(runner, [partial(order_for, site_id) for site_id in workspace.site_ids()], progress)


def _callback_for(fulfil: Callable[[Request, Progress], None]) -> Callable[..., dict[str, Any]]:
    """Make a background callback. That returns the request's token, and why the job failed if it did."""

    def job(set_progress: Callable[[Any], None], request: Request) -> dict[str, Any]:
        def progress(share: float, doing: str) -> None:
            set_progress([round(100 * share), doing])

        failure = ""
        try:
            fulfil(request, progress)
        except InputError as error:
            failure = str(error)
        except CancelledError:
            raise
        except Exception as error:
            logging.getLogger(__name__).exception("A job could not be started")
            failure = f"The run could not be started ({type(error).__name__}). Dustplan's log has the details."
        return {"token": request["token"], "failure": failure}

    return job


def _progress_card(name: str, title: str) -> html.Div:
    cancel = dmc.Button("Cancel", id=f"cancel-{name}", variant="default", size="xs")
    children = [
        html.Div([html.Strong(title), cancel], className="row spread"),
        dmc.Progress(id=f"share-{name}", value=0, animated=True, **{"aria-label": title}),
        html.P("Starting", id=f"doing-{name}", className="soft"),
    ]
    return html.Div(children, id=f"job-{name}", className="card job", hidden=True)


def panel() -> html.Div:
    """Lay out, for each kind of job, the progress card that shows while it runs and the stores that track it."""
    children: list[Any] = []
    for name, title in JOB_TITLES.items():
        children.append(_progress_card(name, title))
        children += [dcc.Store(id=f"{store}-{name}") for store in ("request", "busy", "done")]
    return html.Div(children, className="jobs", role="status")


def register(app: Dash, workspace: Workspace, runner: Runner) -> None:
    """Add a background callback for each kind of job, which starts when a request is put in its store."""
    work: dict[str, Callable[[Request, Progress], None]] = {OTHER_SITES: partial(_work_out_sites, workspace, runner)}
    for study in STUDIES.values():
        work[study.name] = partial(_run_study, workspace, runner, study)
    for name, fulfil in work.items():
        add_callback = app.callback(
            Output(f"done-{name}", "data"),
            Input(f"request-{name}", "data"),
            background=True,
            interval=POLL_MS,
            progress=[Output(f"share-{name}", "value"), Output(f"doing-{name}", "children")],
            progress_default=[_STARTING_PERCENT, "Starting"],
            # Each has an output, its value while the job runs, and its value afterwards.
            running=[
                (Output(f"job-{name}", "hidden"), False, True),
                (Output(f"busy-{name}", "data"), True, False),
            ],
            cancel=[Input(f"cancel-{name}", "n_clicks")],
            prevent_initial_call=True,
        )
        add_callback(_callback_for(fulfil))
