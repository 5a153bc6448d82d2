"""Long runs, as Dash background callbacks in their own processes.

They live in the shell, not in a page, so that they outlive a change of page. Each study has its own, so that
one does not end another. A job leaves its result in the cache and sends the browser only a token.
"""

import logging
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import dash_mantine_components as dmc
import multiprocess
import psutil
from dash import Dash, DiskcacheManager, Input, Output, dcc, html

from dustplan.app.results import STUDIES, Results, compute, private_cache
from dustplan.app.runs import Request
from dustplan.app.workspace import Workspace
from dustplan.core.errors import InputError
from dustplan.core.studies.fingerprint import fingerprint
from dustplan.core.studies.needs import Study, require

TITLES: dict[Study, str] = {
    "calibration": "Fitting the campaigns",
    "assessment": "Assessing the site",
    "field": "Mapping the field",
    "plan": "Finding the plan",
    "scenarios": "Comparing the scenarios",
    "stow": "Trying each stow",
    "sensitivity": "Varying the inputs",
    "storms": "Weighing a spare truck",
    "policies": "Trying other policies",
    "operations": "Following the zones",
    "report": "Writing the report",
}
POLL_MS = 200


def choose_start_method() -> None:
    """Jobs start from a small warm process on Linux, and from nothing elsewhere.

    A plain fork of the server could copy a lock that one of its other threads holds.
    """
    if multiprocess.get_start_method(allow_none=True) is None:
        multiprocess.set_start_method("forkserver" if sys.platform == "linux" else "spawn")
    if multiprocess.get_start_method() == "forkserver":
        from multiprocess import forkserver

        multiprocess.set_forkserver_preload([__name__, *(module for module, _ in STUDIES.values())])
        forkserver.ensure_running()


def stop_all() -> None:
    """End the jobs that still run, which the server would otherwise wait for."""
    for process in multiprocess.active_children():
        process.kill()


class JobManager(DiskcacheManager):
    """Knows its jobs by process number and start time: the system reuses numbers, and a job's handle never expires."""

    def __init__(self, home: Path) -> None:
        super().__init__(private_cache(home / "cache" / "jobs"))  # type: ignore[no-untyped-call]
        self._processes: dict[int, psutil.Process] = {}

    def call_job_fn(self, *args: Any, **kwargs: Any) -> int:
        pid: int = super().call_job_fn(*args, **kwargs)  # type: ignore[no-untyped-call]
        with suppress(psutil.NoSuchProcess):
            self._processes[pid] = psutil.Process(pid)
        return pid

    def job_running(self, job: Any) -> bool:
        process = self._processes.get(int(job))
        with suppress(psutil.NoSuchProcess):
            return process is not None and process.is_running() and process.status() != psutil.STATUS_ZOMBIE
        return False

    def terminate_job(self, job: Any) -> None:
        if job is not None and (process := self._processes.pop(int(job), None)):
            # psutil refuses to signal a process whose number has passed to another.
            with suppress(psutil.NoSuchProcess):
                process.kill()


def _run_everywhere(workspace: Workspace, results: Results, study: Study, set_progress: Callable[[Any], None]) -> None:
    """For a page that sets sites side by side. A site that cannot be studied is passed over."""
    ids = workspace.stored() + workspace.samples()
    for number, site_id in enumerate(ids):
        set_progress([100 * number / len(ids), site_id])
        with suppress(InputError):
            results.run(workspace.load(site_id), study)


def run_job(workspace: Workspace, set_progress: Callable[[Any], None], request: Request) -> str:
    """Run a requested study and store the result, or the reason why there is none."""
    results = Results(workspace.home)
    try:
        site, study = workspace.load(request["site"], request["scenario"]), request["study"]
        require(site, study)
        key = fingerprint(site, study)
        if request["again"] or results.get(key) is None:
            results.put(compute(site, study, lambda share, doing: set_progress([100 * share, doing]), results.run), key)
        if request.get("every_site"):
            _run_everywhere(workspace, results, study, set_progress)
    except InputError as error:
        results.put(str(error), "failure", request["token"])
    except Exception as error:
        logging.getLogger(__name__).exception("A study failed")
        text = f"Dustplan failed on this site ({type(error).__name__}). The terminal that runs it has the details."
        results.put(text, "failure", request["token"])
    return str(request["token"])


def panel() -> html.Div:
    """Each study's request, and the progress card that shows while it runs."""
    parts: list[Any] = []
    for study, title in TITLES.items():
        cancel = dmc.Button("Cancel", id=f"cancel-{study}", variant="default", size="xs")
        card = [
            html.Div([html.Strong(title), cancel], className="row spread"),
            dmc.Progress(id=f"share-{study}", value=0, animated=True, **{"aria-label": title}),
            html.P("Starting", id=f"doing-{study}", className="soft"),
        ]
        parts.append(html.Div(card, id=f"job-{study}", className="card job", hidden=True))
        parts += [dcc.Store(id=f"{name}-{study}") for name in ("request", "busy", "done")]
    return html.Div(parts, className="jobs", role="status")


def register(app: Dash, workspace: Workspace) -> None:
    def job(set_progress: Callable[[Any], None], request: Request) -> str:
        return run_job(workspace, set_progress, request)

    for study in STUDIES:
        app.callback(
            Output(f"done-{study}", "data"),
            Input(f"request-{study}", "data"),
            background=True,
            interval=POLL_MS,
            progress=[Output(f"share-{study}", "value"), Output(f"doing-{study}", "children")],
            progress_default=[2, "Starting"],
            running=[(Output(f"job-{study}", "hidden"), False, True), (Output(f"busy-{study}", "data"), True, False)],
            cancel=[Input(f"cancel-{study}", "n_clicks")],
            prevent_initial_call=True,
        )(job)
