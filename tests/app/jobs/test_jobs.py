import csv
import multiprocessing
from concurrent.futures import ThreadPoolExecutor

import pytest

from dustplan.app.jobs.choice import choose_runner
from dustplan.app.jobs.orders import JobError, Order
from dustplan.core import load_site
from dustplan.core.studies.plan import PLAN
from dustplan.core.types import silent
from tests.made_up import MOUNT_ISA, SLOW_TO_PLAN, small_site, write_site
from tests.serving import wait_for


class Watcher:
    """A progress callback that records what a job is doing, and can cancel it."""

    def __init__(self):
        self.doing = ""
        self.cancelled = False

    def __call__(self, share, doing):
        self.doing = doing
        if self.cancelled:
            raise JobError("cancelled")


def one_at_a_time(workspace, time_limit_s=300):
    return choose_runner(workspace.home, broker=None, cap=1, time_limit_s=time_limit_s)


def test_jobs_beyond_the_cap_wait_in_order_and_a_killed_one_says_why(workspace, tmp_path):
    runner = one_at_a_time(workspace)
    watchers = [Watcher() for _ in range(3)]
    sites = [load_site(MOUNT_ISA, SLOW_TO_PLAN), *(small_site(tmp_path, {"weather.seed": seed}) for seed in (1, 2))]
    orders = [Order.of(site, PLAN) for site in sites]
    runs = []
    with ThreadPoolExecutor(3) as pool:
        for order, watcher, doing in zip(orders, watchers, ("Generating", "number 1", "number 2"), strict=True):
            runs.append(pool.submit(runner.run, order, watcher))
            wait_for(lambda watcher=watcher, doing=doing: doing in watcher.doing or "Simulating" in watcher.doing)
        (process,) = multiprocessing.active_children()
        watchers[1].cancelled = True
        wait_for(lambda: "number 1" in watchers[2].doing)
        process.kill()
    assert "ended from outside" in str(runs[0].exception())
    assert [runner.results.get(order.key) is not None for order in orders] == [False, False, True]


def test_a_job_is_stopped_at_the_time_limit(workspace):
    with pytest.raises(JobError, match=r"time limit of 0\.5 s"):
        one_at_a_time(workspace, time_limit_s=0.5).run(Order.of(load_site(MOUNT_ISA, SLOW_TO_PLAN), PLAN), silent)
    assert multiprocessing.active_children() == []


def test_a_result_that_cannot_be_kept_says_so(workspace, tmp_path):
    workspace.home.mkdir()
    (workspace.home / "cache").write_text("a file is in the way")
    with pytest.raises(JobError, match="could not be kept"):
        one_at_a_time(workspace).run(Order.of(small_site(tmp_path), PLAN), silent)


def test_a_batch_plans_each_site_and_scenario_and_goes_on_after_a_failure(dustplan, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_site(tmp_path / "=good")
    write_site(tmp_path / "dark", {"receiver.loss_mw": 0.51, "field.clean_reflectance": 0.1})
    plans = dustplan.json("batch", "=good", "--scenario", "all")["plans"]
    alone = dustplan.json("scenarios", "=good")["scenarios"]
    assert {plan["scenario"]: plan["total_cost"] for plan in plans} == pytest.approx(
        {name: plan["total_cost"] for name, plan in alone.items()}
    )
    status, _, error = dustplan.run("batch", "dark", "absent", "=good", "-o", "plans.csv")
    assert (status, error.partition(".")[0]) == (2, "2 of 3 plans failed")
    dark, absent, good = csv.DictReader((tmp_path / "plans.csv").read_text(encoding="utf-8-sig").splitlines())
    assert "makes no electricity" in dark["Notes"]
    assert "There is no site" in absent["Notes"]
    assert (good["Site"], float(good["Total cost a year"])) == ("'=good", plans[0]["total_cost"])
