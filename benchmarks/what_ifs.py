"""From a slider's move to the new sentence, in real Chromium against a real server on loopback."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from playwright.sync_api import Page, sync_playwright

from benchmarks.measure import Figure
from tests.browser.charts import settled
from tests.chromium import launch
from tests.serving import serving

_SITES = {"mount-isa": "Mount Isa", "noor-3": "Noor III"}
_PRICED_KEYS = (
    "plant.price_per_mwh",
    "crew.salary_per_year",
    "crew.fuel_price_per_l",
    "crew.water_price_per_m3",
    "soiling.rate_factor",
    "crew.area_per_hour_m2",
    "crew.max_crews",
    "crew.water_limit_m3",
)
_RUN_KEYS = ("operation.stow_tilt_deg", "plant.storage_mwh", "crew.cleaning_efficiency")
_MOVES = 3
_PATIENCE_MS = 120_000

# The strip that names the what-if comes in the same answer as the sentence, and changes even where that does not.
_TIMED_MOVE = """(key) => new Promise((resolve) => {
    const slider = document.querySelector(`[data-key="${key}"] [type=range]`);
    const strip = () => document.getElementById("what-if-strip").textContent;
    const before = strip();
    const started = performance.now();
    const observer = new MutationObserver(() => {
        if (strip() === before || document.querySelector(".waiting")) return;
        observer.disconnect();
        requestAnimationFrame(() => setTimeout(() => resolve((performance.now() - started) / 1000)));
    });
    observer.observe(document.getElementById("page"), { subtree: true, childList: true, characterData: true });
    slider.value = Number(slider.value) - 1;
    slider.dispatchEvent(new Event("input", { bubbles: true }));
})"""


def _open(page: Page, address: str) -> float:
    """Load a page afresh, and time it until its last chart."""
    page.goto(address)
    page.locator(".chart .main-svg").first.wait_for()
    settled(page)
    return float(page.evaluate("performance.now()")) / 1000


def _move_s(page: Page, address: str, key: str) -> float:
    """Time a slider's steps, each to a value that the server has not seen, until the new answer is painted."""
    _open(page, address)
    waits_s = []
    for _ in range(_MOVES):
        waits_s.append(page.evaluate(_TIMED_MOVE, key))
        settled(page)
        page.wait_for_timeout(500)  # the charts below the answer are still being drawn
    return float(median(waits_s))


def _slowest(page: Page, address: str, keys: tuple[str, ...]) -> tuple[str, float]:
    waits_s = {key: _move_s(page, address, key) for key in keys}
    slowest = max(waits_s, key=lambda key: waits_s[key])
    return slowest, waits_s[slowest]


def what_ifs() -> Iterator[Figure]:
    """Time every slider on the Plan page, and one of each kind on Scenarios and Storms."""
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright, serving(Path(scratch)) as server:
        page = launch(playwright).new_page(viewport={"width": 1440, "height": 900})
        page.set_default_timeout(_PATIENCE_MS)
        for site, name in _SITES.items():
            address = f"{server.url}/plan?site={site}"
            _open(page, address)
            reload_s = _open(page, f"{address}&plant.price_per_mwh=99")
            baseline_is = "loading the page with a new price"
            key, waited_s = _slowest(page, address, _PRICED_KEYS)
            what = f"{name}: from a slider to the plan's sentence, the slowest of {len(_PRICED_KEYS)} (`{key}`)"
            yield Figure(what, waited_s, "s", reload_s, baseline_is)
            key, waited_s = _slowest(page, address, _RUN_KEYS)
            yield Figure(
                f"… of the {len(_RUN_KEYS)} that need a new run (`{key}`)", waited_s, "s", reload_s, "the same"
            )
            for path in ("/storms", "/scenarios"):
                for key, what in (("plant.price_per_mwh", "the price"), ("soiling.rate_factor", "the soiling rate")):
                    waited_s = _move_s(page, f"{server.url}{path}?site={site}", key)
                    yield Figure(f"… on {path}, {what}", waited_s, "s", reload_s, "the same")
