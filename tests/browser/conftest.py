"""A real server on loopback, and a real Chromium that notes every error and every request that leaves it."""

import os
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

from dustplan.app.workspace import Workspace
from tests.conftest import lacking

PATIENCE_MS = 90_000  # the first run compiles the kernels
_ARGUMENTS = ["--disable-background-networking", "--disable-component-update", "--enable-unsafe-swiftshader"]

expect.set_options(timeout=PATIENCE_MS)


class Server:
    def __init__(self, url, home):
        self.url, self.workspace = url, Workspace(home)


@contextmanager
def serving(home, start_method=None):
    choose = f"import multiprocess; multiprocess.set_start_method({start_method!r}); " if start_method else ""
    command = [sys.executable, "-c", f"{choose}from dustplan.app.cli import main; main()"]
    environment = {**os.environ, "DUSTPLAN_HOME": str(home), "PYTHONUNBUFFERED": "1"}
    with subprocess.Popen(
        [*command, "serve", "--port", "0", "--no-browser"], env=environment, stdout=subprocess.PIPE, text=True
    ) as process:
        try:
            yield Server(re.search(r"http://[\d.:]+", process.stdout.readline())[0], home)
        finally:
            process.terminate()


@pytest.fixture(scope="session")
def chromium():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if path is None:
        lacking("Chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=_ARGUMENTS)


@pytest.fixture(scope="session")
def server(chromium, tmp_path_factory):
    with serving(tmp_path_factory.mktemp("served")) as running:
        yield running


@pytest.fixture
def page(chromium, server):
    """Fails its test if the console showed an error, or the page asked for anything beyond this machine."""
    context = chromium.new_context(viewport={"width": 1280, "height": 900}, base_url=server.url)
    context.set_default_timeout(PATIENCE_MS)
    page, faults = context.new_page(), []
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    local = re.compile(r"(blob:)?http://127\.0\.0\.1:|data:")
    page.on("request", lambda request: local.match(request.url) or faults.append(request.url))
    yield page
    context.close()
    assert faults == []
