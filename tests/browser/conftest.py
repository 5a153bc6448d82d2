"""A real server on loopback, and a real Chromium that notes every error and every request that leaves it."""

import re

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.chromium import launch
from tests.serving import serving

PATIENCE_MS = 120_000  # only ends a hang: a first report compiles the kernels and runs every study

expect.set_options(timeout=PATIENCE_MS)


@pytest.fixture(scope="session")
def chromium():
    with sync_playwright() as playwright:
        yield launch(playwright)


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
