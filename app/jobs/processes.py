"""How a job's process is started. This imports little, so that it can get going before the server does."""

import multiprocessing
import sys
import threading
from typing import Any


def context() -> Any:
    """Return the multiprocessing context in which jobs are started.

    On Linux a job is forked from a process that has the science loaded. Elsewhere it starts from nothing.
    The server itself is never forked, because that could copy a lock that one of its other threads holds.
    """
    method = multiprocessing.get_start_method(allow_none=True)
    if method not in ("spawn", "forkserver"):
        method = "forkserver" if sys.platform == "linux" else "spawn"
    if method == "forkserver":
        from multiprocessing import forkserver

        forkserver.set_forkserver_preload(["dustplan.app.jobs.preload"])
        forkserver.ensure_running()
    return multiprocessing.get_context(method)


def warm_up(after_s: float) -> None:
    """After `after_s` seconds, start loading the science in the background, so that the first job need not."""
    timer = threading.Timer(after_s, context)
    timer.daemon = True
    timer.start()


def stop_all() -> None:
    """End the jobs that still run, which Python would otherwise wait for."""
    for process in multiprocessing.active_children():
        process.kill()
