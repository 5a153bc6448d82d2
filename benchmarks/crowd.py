"""Twenty signed-in users browse, each their own site, while two long plans run."""

import json
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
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
from tests.made_up import SLOW_TO_PLAN
from tests.serving import fetcher, jobs_of, serving

USERS = 20
PAGES_EACH = 12
PAUSE_S = 2.0  # the mean time that a user stays on a page
_PATHS = ("/", "/plan", "/field", "/calibration", "/assessment", "/scenarios", "/storms", "/operations", "/report")
_PATHS_WITH_TOTAL = ("/", "/plan", "/report")
_PASSWORD = "only for this benchmark"


class _User:
    """A signed-in viewer, whose site has the same name and a total cost that no other site has."""

    def __init__(self, url: str, name: str, total_cost: str) -> None:
        self.url = url
        self.name = name
        self.total_cost = total_cost
        self.fetch = fetcher()
        self.fetch(f"{url}/sign-in", form={"name": name, "password": _PASSWORD})
        self.dependencies = json.loads(self.fetch(f"{url}/_dash-dependencies"))

    def browse(self, seed: int, pause_s: float) -> list[float]:
        """Visit pages at random and return the wait for each. Raise on an error, or on another's site or figure."""
        rng = np.random.default_rng(seed)
        waits_s = []
        for path in rng.choice(_PATHS, PAGES_EACH):
            time.sleep(rng.uniform(0, 2 * pause_s))
            started = time.perf_counter()
            answer = self.fetch(self.url + ROUTE, view_body(self.dependencies, f"{path}?site={self.name}"))
            waits_s.append(time.perf_counter() - started)
            if not self._is_right_page(path, answer):
                raise RuntimeError(f"{self.name} was shown something else on {path}.")
        return waits_s

    def _is_right_page(self, path: str, answer: str) -> bool:
        outputs = json.loads(answer)["response"]
        page = json.dumps(outputs["page"], ensure_ascii=False)
        is_mine = outputs["site-id"]["data"] == self.name and f"{self.name}, viewer" in answer
        is_unfinished = "Working it out" in page or "Dustplan failed" in page
        lacks_total = path in _PATHS_WITH_TOTAL and self.total_cost not in page
        return is_mine and not is_unfinished and not lacks_total

    def start_plan(self, site_id: str) -> None:
        """Ask for a site's plan, without waiting for it."""
        request = {"site": site_id, "scenario": "base", "token": "t", "again": False}
        sent = body(callback_with(self.dependencies, "request-plan"), {"request-plan": request})
        self.fetch(self.url + ROUTE, sent)


def _add_users(workspace: Workspace) -> dict[str, str]:
    """Give each user an account, a site and its cached results. Return their total costs as the pages word them."""
    results = Results(DiskStore(workspace.home))
    total_costs = {}
    for number in range(USERS):
        name = workspace.copy("mount-isa", {"name": f"user-{number}", "plant.price_per_mwh": 100 + 5 * number})
        Accounts(workspace).add(name, "viewer", _PASSWORD)
        site = workspace.load(name)
        best = PLAN.result_for(site, cache=results).best
        total_costs[name] = wording.money(best.total_cost, site.currency)
    # The sites differ only in a price, so the runs of the last one serve them all.
    for study in (REPORT, OPERATIONS):
        study.runs_for(site, cache=results)
    return total_costs


def _browse_together(users: list[_User]) -> list[list[float]]:
    browse = partial(_User.browse, pause_s=PAUSE_S)
    seeds = range(len(users))
    with ThreadPoolExecutor(len(users)) as pool:
        return list(pool.map(browse, users, seeds))


def _p95(waits_s: list[list[float]]) -> float:
    return float(np.percentile(waits_s, 95))


def crowd() -> Iterator[Figure]:
    """Time pages on a busy server, against the same pages for one user on an idle one."""
    with tempfile.TemporaryDirectory() as scratch:
        workspace = Workspace(Path(scratch))
        total_costs = _add_users(workspace)
        # The server runs two at a time, and the rest wait their turn.
        slow_sites = [workspace.copy("mount-isa", SLOW_TO_PLAN | {"weather.seed": seed}) for seed in range(USERS)]
        with serving(workspace.home) as server:
            users = [_User(server.url, name, total_cost) for name, total_cost in total_costs.items()]
            for warm_up_seed in (0, 1):
                users[0].browse(warm_up_seed, pause_s=0)
            alone_s = [users[0].browse(seed, pause_s=0) for seed in (2, 3)]
            for user, site_id in zip(users, slow_sites, strict=True):
                user.start_plan(site_id)
            first_visits_s = _browse_together(users)
            second_visits_s = _browse_together(users)
            if jobs_of(server.process) == 0:
                raise RuntimeError("The plans did not run throughout.")
    baseline_is = "one user, no plan running"
    what = f"A cached page, 95th percentile: {USERS} users, a page every {PAUSE_S:g} s each, two plans running"
    yield Figure(what, _p95(second_visits_s), "s", _p95(alone_s), baseline_is)
    what = "… if only its result is cached, and it has yet to be drawn"
    yield Figure(what, _p95(first_visits_s), "s", _p95(alone_s), baseline_is)
