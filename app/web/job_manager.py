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

_MOST_JOBS = 10_000
_JOB_LIFETIME_S = 86400  # long enough for a tab that went to sleep


class CancelledError(Exception):
    """Raised in the thread of a cancelled job, when it next reports its progress."""


@dataclass
class _Job:
    """The state of one background callback."""

    progress: Any = None  # the latest that the job reported
    shown_progress: Any = None  # the latest that the page was sent
    result: Any = BaseBackgroundCallbackManager.UNDEFINED
    cancelled: bool = False


class ThreadManager(BaseBackgroundCallbackManager):
    """A manager of background callbacks that runs each on a thread. Dash calls its methods.

    A job is known by its random key, which Dash signs for the one page that asked.
    """

    def __init__(self) -> None:
        self._jobs: TTLCache[str, _Job] = TTLCache(_MOST_JOBS, _JOB_LIFETIME_S)
        self._lock = threading.Lock()
        self._signing_secret = b""
        super().__init__(None)  # type: ignore[no-untyped-call]

    def _find(self, key: str | None) -> _Job:
        """Return the job with this key. One that is unknown or has expired counts as cancelled."""
        with self._lock:
            job = self._jobs.get(key or "")
        if job is None:
            return _Job(cancelled=True)
        return job

    def make_job_fn(self, fn: Any, progress: Any, key: Any = None) -> Any:
        """Return the callback as it is, because a thread needs no wrapper."""
        return fn

    def call_job_fn(self, key: str, job_fn: Callable[..., Any], args: Any, context: Any) -> str:
        """Start a callback on a new thread, and return the key of its job."""
        job = _Job()
        with self._lock:
            self._jobs[key] = job

        def set_progress(progress: Any) -> None:
            if job.cancelled:
                raise CancelledError
            job.progress = progress

        def work() -> None:
            try:
                with suppress(CancelledError):
                    job.result = job_fn(set_progress, *args)
            finally:
                ended_without_result = job.result is self.UNDEFINED
                job.cancelled = ended_without_result

        threading.Thread(target=work, daemon=True).start()
        return key

    def get_progress(self, key: str) -> Any:
        """Return a job's progress, or None if the page has already been sent it."""
        job = self._find(key)
        progress = job.progress
        is_unchanged = progress == job.shown_progress
        job.shown_progress = progress
        return None if is_unchanged else progress

    def get_result(self, key: str, job: Any) -> Any:
        """Return a job's result, or Dash's UNDEFINED while it has none."""
        return self._find(key).result

    def job_running(self, job: str) -> bool:
        """Say whether Dash should go on asking. That holds for a job with a result, which Dash may not have yet."""
        return not self._find(job).cancelled

    def terminate_job(self, job: str | None) -> None:
        """Cancel a job. Its thread ends when it next reports its progress."""
        self._find(job).cancelled = True

    def get_updated_props(self, key: str) -> dict[str, Any]:
        """Return nothing, because a job reaches its page only through its progress and its result."""
        return {}

    def get_or_create_signing_secret(self, generate: Callable[[], bytes]) -> bytes:
        """Return the secret with which Dash signs the keys of jobs. It lasts until the server stops."""
        with self._lock:
            if not self._signing_secret:
                self._signing_secret = generate()
        return self._signing_secret
