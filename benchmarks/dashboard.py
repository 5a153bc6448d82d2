"""What a user waits for, in real Chromium against a real server on loopback."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import Any

from playwright.sync_api import sync_playwright

from benchmarks.measure import Figure, seconds
from dustplan.app.pages.menu import PAGES
from dustplan.app.storage.workspace import Workspace
from tests.chromium import launch
from tests.serving import serving

_ANSWERED = """(question) => document.querySelector("h1")?.textContent === question
    && !document.querySelector(".waiting") && document.querySelector(".sentence")"""
_DRAWN = """() => [...document.querySelectorAll(".chart")].every((chart) => chart.querySelector(".main-svg"))"""


def _python_s(code: str) -> float:
    return seconds(lambda: subprocess.run([sys.executable, "-c", code], check=True, capture_output=True), 3)


def help_text() -> Iterator[Figure]:
    ours_s = _python_s("from dustplan.app.cli import main; main(['--help'])")
    yield Figure("`dustplan --help`", ours_s, "s", _python_s("import typer"), "importing Typer alone")


def _to_first_plan_s(browser: Any, home: Path, **environment: str) -> float:
    page, started = browser.new_page(), time.perf_counter()
    with serving(home, **environment) as server:
        page.goto(server.url)
        page.get_by_text("is cheapest with").wait_for(timeout=120_000)
        waited_s = time.perf_counter() - started
        page.close()
    return waited_s


def start() -> Iterator[Figure]:
    libraries_s = _python_s("import dash, dash_mantine_components, numba, pandas, pvlib, scipy.signal")
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        browser, folder = launch(playwright), Path(scratch)
        kernels = {"NUMBA_CACHE_DIR": str(folder / "kernels")}
        first_s = _to_first_plan_s(browser, folder / "a", **kernels)
        later_s = median(_to_first_plan_s(browser, folder / "a", **kernels) for _ in range(3))
        bare = {"NUMBA_CACHE_DIR": str(folder / "others"), "PYTHONPYCACHEPREFIX": str(folder / "bytecode")}
        bare_s = _to_first_plan_s(browser, folder / "b", **bare, PYTHONDONTWRITEBYTECODE="")
    baseline = libraries_s, "importing the libraries alone"
    yield Figure("From `serve` to a plan on screen, first time", first_s, "s", *baseline)
    yield Figure("… if Python has no bytecode yet either", bare_s, "s", *baseline)
    yield Figure("… after that", later_s, "s", *baseline)


def demo() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        page, waits = launch(playwright).new_page(), []
        with serving(Path(scratch), NUMBA_CACHE_DIR=str(Path(scratch, "kernels"))) as server:
            for _ in range(2):
                started = time.perf_counter()
                page.goto(server.url)
                page.get_by_role("link", name="Get the report").click(timeout=120_000)
                with page.expect_download(timeout=120_000) as download:
                    page.get_by_role("link", name="Report, PDF").click(timeout=120_000)
                download.value.path()
                waits.append(time.perf_counter() - started)
    yield Figure(
        "From the first page to the PDF, with nothing compiled or cached", waits[0], "s", waits[1], "a second time"
    )


def _visit(page: Any, path: str) -> tuple[float, float]:
    """Until the answer is on screen, and until every chart is."""
    question = PAGES[path].tabs[0].question
    started = time.perf_counter()
    page.evaluate("(path) => document.querySelector(`#nav a[href^='${path}?']`).click()", path)
    page.wait_for_function(_ANSWERED, arg=question, timeout=120_000)
    answered_s = time.perf_counter() - started
    page.wait_for_function(_DRAWN)
    drawn_s = time.perf_counter() - started
    page.wait_for_timeout(2000 if path == "/report" else 300)
    return answered_s, drawn_s


def pages() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright, serving(Path(scratch)) as server:
        workspace, page = Workspace(Path(scratch)), launch(playwright).new_page()
        site = workspace.copy("mount-isa")
        page.goto(f"{server.url}/quick?site={site}")
        page.locator(".sentence").wait_for()
        first, *later = ({path: _visit(page, path) for path in PAGES} for _ in range(4))
        for number, what in enumerate(("A change of page, to its answer", "… to its last chart")):
            waits = {path: median(own[path][number] for own in later) for path in PAGES}
            slowest, unready_s = max(waits, key=waits.__getitem__), median(own[number] for own in first.values())
            yield Figure(f"{what}: the median page", median(waits.values()), "s", unready_s, "its first visit")
            yield Figure(f"… the slowest, {slowest}", waits[slowest], "s", first[slowest][number], "its first visit")
        costed = []
        for price in (130, 150, 160):
            _visit(page, "/quick")
            workspace.change(site, {"plant.price_per_mwh": price})
            costed.append(_visit(page, "/plan")[0])
        yield Figure(
            "/plan after a change of price, to its answer", median(costed), "s", first["/"][0], "simulating again"
        )
