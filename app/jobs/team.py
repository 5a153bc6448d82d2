"""Jobs on a team's workers, through Celery and Redis. This module needs the `team` extra.

The site travels as a zip, so a worker shares no disk with the server. Each side keeps a key alive in Redis, and the
other side learns of its death when that key expires.
"""

import json
import secrets
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from celery import Celery
from kombu.exceptions import OperationalError
from redis import RedisError

from dustplan.app.jobs import processes
from dustplan.app.jobs.local import MOST_WAITING, LocalRunner
from dustplan.app.jobs.orders import TICK_S, JobError, Order
from dustplan.app.jobs.results import Results, code_version
from dustplan.app.jobs.stores import RedisStore
from dustplan.app.storage.site_zip import unzipped, zipped
from dustplan.app.storage.workspace import Workspace
from dustplan.core.errors import InputError
from dustplan.core.site.document import site_text
from dustplan.core.studies.catalogue import STUDIES
from dustplan.core.types import Progress

SILENCE_S = 8
_PARCEL_S = 86400
_TASK = "dustplan.study"
_NO_WORKER = "No worker is running. Start one of this same version with dustplan worker --broker URL, and try again."
_LOST = "The worker stopped before it finished. Try again."
_NO_REDIS = "The team's Redis cannot be reached, or is full. Check it and the address given to --broker."


class _Team:
    def __init__(self, url: str) -> None:
        try:
            store = RedisStore(url)
            store.client.ping()
        except (ValueError, RedisError):  # the address may hold a password, so it is not repeated
            raise InputError(f"{_NO_REDIS} Write it as redis://HOST:6379/0.") from None
        self.results, self.redis = Results(store), store.client
        self.queue = f"dustplan-{code_version()}"  # a worker with other science never takes the job
        self.present = f"{self.queue}:worker"
        self.celery = Celery("dustplan", broker=url, set_as_current=False)
        self.celery.conf.update(
            task_default_queue=self.queue,
            task_ignore_result=True,
            accept_content=["json"],
            worker_disable_prefetch=True,
            worker_enable_remote_control=False,
            worker_hijack_root_logger=False,
            broker_connection_max_retries=None,
        )


class TeamRunner(_Team):
    """Hands an order to a worker, and waits."""

    def _wait(self, job: str, progress: Progress) -> str:
        heard, started = time.monotonic(), False
        while time.monotonic() - heard < SILENCE_S:
            asking = self.redis.pipeline().expire(f"{job}:wanted", 4 * SILENCE_S).llen(self.queue)
            _, queued, (failure, news, present) = asking.mget(f"{job}:end", f"{job}:news", self.present).execute()
            if failure is not None:
                return str(failure.decode())
            if not news and started:
                return _LOST
            if not news and not present:
                return _NO_WORKER
            if (started := bool(news)) or queued:
                heard = time.monotonic()
            progress(*(json.loads(news) if news else (0, "Waiting for a free worker")))
            time.sleep(TICK_S)
        return _LOST

    def _send(self, job: str, order: Order, progress: Progress) -> str:
        if not self.redis.exists(self.present):
            return _NO_WORKER
        if self.redis.llen(self.queue) >= 10 * MOST_WAITING:
            return "The workers are busy, and the queue is full. Try again in a few minutes."
        try:
            self.redis.set(f"{job}:site", zipped(site_text(order.site), order.site.path, {}), ex=_PARCEL_S)
            self.redis.set(f"{job}:wanted", 1, ex=4 * SILENCE_S)
            self.celery.send_task(_TASK, [job, order.study.name, order.key, order.again], retry=False)
            return self._wait(job, progress)
        finally:
            self.redis.delete(f"{job}:wanted", f"{job}:site", f"{job}:end")

    def run(self, order: Order, progress: Progress) -> None:
        if not order.again and self.results.get(order.key) is not None:
            return
        try:
            failure = self._send(f"dustplan:job:{secrets.token_hex(12)}", order, progress)
        except (RedisError, OperationalError):
            failure = _NO_REDIS
        if failure:
            raise JobError(failure)


class Worker(_Team):
    """Runs orders just as a lone server would."""

    def __init__(self, url: str, cap: int, time_limit_s: float) -> None:
        super().__init__(url)
        self._cap, self._local = cap, LocalRunner(self.results, cap, time_limit_s)

    def _study(self, job: str, study_name: str, key: str, again: bool) -> None:
        def progress(*news: Any) -> None:
            telling = self.redis.pipeline().set(f"{job}:news", json.dumps(news), ex=SILENCE_S)
            if not telling.exists(f"{job}:wanted").execute()[1]:
                raise JobError("The run was cancelled.")

        failure = ""
        with tempfile.TemporaryDirectory() as scratch:
            workspace, parcel = Workspace(Path(scratch)), Path(scratch, "site.zip")
            try:
                progress(0, "Starting")
                parcel.write_bytes(self.redis.get(f"{job}:site") or b"")
                with unzipped(parcel) as (text, file, sources):
                    site = workspace.load(workspace.store(text, file, {}, sources.__getitem__))
                self._local.run(Order(site, STUDIES[study_name], key, again), progress)
            except (InputError, OSError) as error:
                failure = str(error).replace(str(workspace.home / "sites"), "").lstrip("/\\")
        self.redis.set(f"{job}:end", failure, ex=60)

    def _stay_present(self) -> None:
        while True:
            with suppress(RedisError):
                self.redis.set(self.present, 1, ex=SILENCE_S)
            time.sleep(1)

    def work(self, on_ready: Callable[[], None]) -> None:
        """Until interrupted. `on_ready` is called once jobs can start at once."""
        first = processes.context().Process(target=int)
        first.start()
        first.join()

        def study(*arguments: Any) -> None:  # Celery takes no method
            self._study(*arguments)

        self.celery.task(name=_TASK, shared=False)(study)
        self.redis.set(self.present, 1, ex=SILENCE_S)
        threading.Thread(target=self._stay_present, daemon=True).start()
        on_ready()
        alone = dict.fromkeys(("without_gossip", "without_mingle", "without_heartbeat", "quiet"), True)
        name = f"dustplan@{secrets.token_hex(4)}"
        self.celery.Worker(pool="threads", concurrency=self._cap, hostname=name, loglevel="WARNING", **alone).start()
