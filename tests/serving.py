"""Real servers, workers and Redis on loopback, and a dashboard without a socket."""

import json
import os
import re
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from urllib.parse import urlencode
from urllib.request import HTTPCookieProcessor, ProxyHandler, Request, build_opener

import psutil

from dustplan.app.access.gate import Door
from dustplan.app.jobs.choice import choose_runner
from dustplan.app.storage.workspace import Workspace
from dustplan.app.web.server import create_app
from tests.conftest import lacking


def app_of(workspace, **door):
    return create_app(workspace.home, choose_runner(workspace.home, None, 2, 300), Door(**door))


def client_of(workspace, **door):
    return app_of(workspace, **door).server.test_client()


def wait_for(condition, seconds=90):
    """The condition's first true value. The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return value


def fetcher():
    """Fetches text from a loopback server, with its own cookies. It posts what is `sent` as JSON, or a `form`."""
    opener = build_opener(ProxyHandler({}), HTTPCookieProcessor())

    def fetch(url, sent=None, form=None):
        data = json.dumps(sent) if sent else urlencode(form or {})
        with opener.open(
            Request(url, data.encode() or None, {"Content-Type": "application/json"} if sent else {})
        ) as response:
            return response.read().decode()

    return fetch


def jobs_of(process):
    """How many run under a server or a worker: they are the children of its forking process."""
    return sum(len(child.children()) for child in psutil.Process(process.pid).children())


def kill_family(process):
    """As a power cut would."""
    with suppress(psutil.NoSuchProcess):
        for member in [parent := psutil.Process(process.pid), *parent.children(recursive=True)]:
            with suppress(psutil.NoSuchProcess):
                member.kill()


@contextmanager
def command(home, *arguments, before="", **environment):
    """A command that keeps running, and its first line. `before` is Python to run first."""
    program = [sys.executable, "-c", f"{before}\nfrom dustplan.app.cli import main; main()", *map(str, arguments)]
    environment = {
        **os.environ,
        "DUSTPLAN_HOME": str(home),
        "PYTHONUNBUFFERED": "1",
        "PYTHONDONTWRITEBYTECODE": "",
        **environment,
    }
    with subprocess.Popen(program, env=environment, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process, process.stdout.readline()
        finally:
            kill_family(process)


@dataclass
class Server:
    url: str
    workspace: Workspace
    process: subprocess.Popen


@contextmanager
def serving(home, *options, **more):
    with command(home, "serve", "--port", "0", "--no-browser", *options, **more) as (process, line):
        yield Server(re.search(r"http://[\d.:]+", line)[0], Workspace(home), process)


@contextmanager
def redis_server(folder):
    if not shutil.which("redis-server"):
        lacking("redis-server")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    options = ["--port", str(port), "--bind", "127.0.0.1", "--save", "", "--dir", str(folder)]
    with subprocess.Popen(["redis-server", *options], stdout=subprocess.PIPE, text=True) as process:
        try:
            assert any("Ready to accept" in line for line in process.stdout)
            yield f"redis://127.0.0.1:{port}/0", process
        finally:
            process.kill()
