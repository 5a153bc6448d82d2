"""The dashboard as a web application, and the server that runs it."""

import ipaddress
import logging
import signal
import sys
import threading
import webbrowser
from collections.abc import Callable
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from dash import Dash, _dash_renderer
from flask import Flask, abort, request
from waitress.server import create_server

import dustplan.assets
from dustplan.app import jobs, routes, shell
from dustplan.app.pages.view import Services, tell
from dustplan.app.results import Results
from dustplan.app.workspace import Workspace
from dustplan.core.errors import InputError

REACT_VERSION = "19.2.4"  # Mantine 3 leaves the page blank on an older one
_INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title><link rel="icon" href="/assets/logo.svg">{%css%}</head>
<body>{%app_entry%}<footer>{%config%}{%scripts%}{%renderer%}</footer></body>
</html>"""


def _on_error(error: Exception) -> None:
    """A callback that fails says so, and leaves the page as it was."""
    if isinstance(error, InputError):
        tell([], [str(error)])
        return
    logging.getLogger(__name__).error("A callback failed", exc_info=error)
    tell([], [f"Dustplan failed ({type(error).__name__}). The terminal that runs it has the details."])


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host == "localhost"


def create_app(workspace: Workspace, local_only: bool = True) -> Dash:
    """`local_only` refuses any other name for this machine, such as a web page could make up to reach it."""
    _dash_renderer._set_react_version(REACT_VERSION)  # type: ignore[no-untyped-call]
    server = Flask(__name__)

    @server.before_request
    def check_host() -> None:
        if local_only and not is_loopback(urlsplit(request.host_url).hostname or ""):
            abort(403)

    services = Services(workspace, Results(workspace.home))
    routes.register(server, services)
    app = Dash(
        __name__,
        server=server,  # type: ignore[arg-type]
        title="Dustplan",
        update_title="",
        index_string=_INDEX,
        assets_folder=str(Path(dustplan.assets.__file__).parent),
        suppress_callback_exceptions=True,
        background_callback_manager=jobs.JobManager(workspace.home),
        on_error=_on_error,
    )
    app.layout = shell.layout()
    shell.register(app, services)
    jobs.register(app, workspace)
    return app


def run_server(workspace: Workspace, host: str, port: int, open_browser: bool, say: Callable[[str], Any]) -> None:
    """Serve until interrupted."""
    jobs.choose_start_method()
    try:
        app = create_app(workspace, local_only=is_loopback(host))
    except OSError as error:
        raise InputError(
            f"{workspace.home} cannot be written ({error.strerror}). Set DUSTPLAN_HOME to a folder that can."
        ) from None
    try:
        server: Any = create_server(app.server, host=host, port=port, threads=8)
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot listen on {host}, port {port} ({error}). Choose another with --host or --port."
        ) from None
    port = getattr(server, "effective_port", port)
    address = f"http://{f'[{host}]' if ':' in host else host}:{port}/"
    say(f"Dustplan is running at {address} and keeps its sites in {workspace.home}. Press Ctrl+C to stop.")
    if not is_loopback(host):
        say("Warning: there is no sign-in. Anyone who can reach this address can change and delete sites.")
    if open_browser:
        threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a page's burst of requests is no cause for alarm
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    try:
        server.run()
    finally:
        jobs.stop_all()
