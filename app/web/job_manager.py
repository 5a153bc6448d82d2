"""Dash's background callbacks, each on a thread that waits for a runner.

Dash's own managers neither cap nor time their jobs, and say nothing when one is killed. This one leaves all that
to the runner, which is the same for diskcache and for Celery.
"""

import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from cachetools import TTLCache
from dash.background_callback.managers import BaseBackgroundCallbackManager

_KEPT_S = 86400  # for a tab that went to sleep


class CancelledError(Exception):
    """Raised in a job's thread, by its next call for progress."""


@dataclass
class _Job:
    progress: Any = None
    shown: Any = None
    result: Any = BaseBackgroundCallbackManager.UNDEFINED
    cancelled: bool = False


class ThreadManager(BaseBackgroundCallbackManager):
    """A job is known by its random key, which Dash signs for the one page that asked."""

    def __init__(self) -> None:
        self._jobs: TTLCache[str, _Job] = TTLCache(10_000, _KEPT_S)
        self._lock, self._secret = threading.Lock(), b""
        super().__init__(None)  # type: ignore[no-untyped-call]

    def _find(self, key: str | None) -> _Job:
        with self._lock:
            return self._jobs.get(key or "") or _Job(cancelled=True)

    def make_job_fn(self, fn: Any, progress: Any, key: Any = None) -> Any:
        return fn

    def call_job_fn(self, key: str, job_fn: Callable[..., Any], args: Any, context: Any) -> str:
        with self._lock:
            job = self._jobs[key] = _Job()

        def set_progress(progress: Any) -> None:
            if job.cancelled:
                raise CancelledError
            job.progress = progress

        def work() -> None:
            try:
                with suppress(CancelledError):
                    job.result = job_fn(set_progress, *args)
            finally:
                job.cancelled = job.result is self.UNDEFINED

        threading.Thread(target=work, daemon=True).start()
        return key

    def get_progress(self, key: str) -> Any:
        job = self._find(key)
        old, job.shown = job.shown, job.progress
        return None if old == job.shown else job.shown

    def get_result(self, key: str, job: Any) -> Any:
        return self._find(key).result

    def job_running(self, job: str) -> bool:
        """Also once it has a result, which Dash may not have fetched yet."""
        return not self._find(job).cancelled

    def terminate_job(self, job: str | None) -> None:
        self._find(job).cancelled = True

    def get_updated_props(self, key: str) -> dict[str, Any]:
        return {}

    def get_or_create_signing_secret(self, generate: Callable[[], bytes]) -> bytes:
        with self._lock:
            self._secret = self._secret or generate()
        return self._secret
