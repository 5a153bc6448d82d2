"""Twenty signed-in users browse, each their own site, while two long plans run."""

import json
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from benchmarks.measure import Figure
from dustplan.app.access.accounts import Accounts
from dustplan.app.jobs.results import Results
from dustplan.app.jobs.stores import DiskStore
from dustplan.app.storage.workspace import Workspace
from dustplan.app.text import wording
from dustplan.core.studies.operations import OPERATIONS
from dustplan.core.studies.plan import PLAN
from dustplan.core.studies.report import REPORT
from tests.callbacks import ROUTE, body, callback_with, view_body
from tests.serving import fetcher, jobs_of, serving

USERS, PAGES_EACH, PAUSE_S = 20, 12, 2.0
_PATHS = ("/", "/plan", "/field", "/calibration", "/assessment", "/scenarios", "/storms", "/operations", "/report")
_PASSWORD = "only for this benchmark"


class _User:
    def __init__(self, url: str, name: str) -> None:
        self.name, self.url, self.fetch = name, url, fetcher()
        self.fetch(f"{url}/sign-in", form={"name": name, "password": _PASSWORD})
        self.dependencies = json.loads(self.fetch(f"{url}/_dash-dependencies"))

    def browse(self, total: str, seed: int, pause_s: float) -> list[float]:
        """Each page's wait. Raises on an error, or on another user's site or figure."""
        rng, waits = np.random.default_rng(seed), []
        for path in rng.choice(_PATHS, PAGES_EACH):
            time.sleep(rng.uniform(0, 2 * pause_s))
            started = time.perf_counter()
            text = self.fetch(self.url + ROUTE, view_body(self.dependencies, f"{path}?site={self.name}"))
            waits.append(time.perf_counter() - started)
            drawn = json.loads(text)["response"]
            page = json.dumps(drawn["page"], ensure_ascii=False)
            mine = drawn["site-id"]["data"] == self.name and f"{self.name}, viewer" in text
            unfinished = "Working it out" in page or "Dustplan failed" in page
            if not mine or unfinished or (path in ("/", "/plan", "/report") and total not in page):
                raise RuntimeError(f"{self.name} was shown something else on {path}.")
        return waits

    def start_plan(self, site_id: str) -> None:
        request = {"site": site_id, "scenario": "base", "token": "t", "again": False}
        sent = body(callback_with(self.dependencies, "request-plan"), {"request-plan": request})
        self.fetch(self.url + ROUTE, sent)


def crowd() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        workspace, totals = Workspace(Path(scratch)), {}
        results = Results(DiskStore(workspace.home))
        for number in range(USERS):
            name = workspace.copy("mount-isa", {"name": f"user-{number}", "plant.price_per_mwh": 100 + 5 * number})
            Accounts(workspace).add(name, "viewer", _PASSWORD)
            site = workspace.load(name)
            totals[name] = wording.money(PLAN.result_for(site, cache=results).best.total_cost, site.currency)
        for study in (REPORT, OPERATIONS):
            study.runs_for(site, cache=results)
        long = [workspace.copy("mount-isa", {"weather.years": 200 - own, "crew.max_crews": 30}) for own in range(2)]
        with serving(workspace.home) as server, ThreadPoolExecutor(USERS) as pool:
            users = [_User(server.url, name) for name in totals]
            alone = [users[0].browse(totals[users[0].name], seed, 0) for seed in range(4)][2:]
            for user, site_id in zip(users, long, strict=False):
                user.start_plan(site_id)
            first, again = (
                list(pool.map(lambda at: users[at].browse(totals[users[at].name], at, PAUSE_S), range(USERS)))
                for _ in range(2)
            )
            if jobs_of(server.process) != 2:
                raise RuntimeError("The two plans did not run throughout.")
    what = f"A cached page, 95th percentile: {USERS} users, a page every {PAUSE_S:g} s each, two plans running"
    baseline = float(np.percentile(alone, 95)), "one user, no plan running"
    yield Figure(what, float(np.percentile(again, 95)), "s", *baseline)
    yield Figure(
        "… if only its result is cached, and it has yet to be drawn", float(np.percentile(first, 95)), "s", *baseline
    )
