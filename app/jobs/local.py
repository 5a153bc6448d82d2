"""Jobs on this machine: a process each, a few at a time, in the order in which they came."""

import logging
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from multiprocessing.connection import Connection

from dustplan.app.jobs import processes
from dustplan.app.jobs.orders import TICK_S, JobError, Order
from dustplan.app.jobs.results import Results
from dustplan.app.jobs.stores import Store
from dustplan.core.errors import InputError
from dustplan.core.types import Progress

MOST_WAITING = 40
_KILLED = "The run was ended from outside, perhaps for lack of memory. Try again, or use fewer years or crews."
_NO_ROOM = "The result could not be kept: the disk or Redis is full, or too small for it. Make room, and try again."
_log = logging.getLogger(__name__)


def _work(order: Order, store: Store, pipe: "Connection[object, object]") -> None:
    """In the job's process. It sends its progress, and last its failure or ""."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # whoever started it ends it
    results, failure = Results(store), ""
    try:
        result = order.study.run(order.study.admit(order.site), lambda *news: pipe.send(news), results)
        if not results.put(order.key, result) or results.get(order.key) is None:
            failure = _NO_ROOM
    except BrokenPipeError:  # nobody waits for it any more
        return
    except InputError as error:
        failure = str(error)
    except MemoryError:
        failure = "The run needs more memory than this machine has. Use fewer years or crews."
    except OSError as error:
        failure = f"The run could not use the disk ({error.strerror}). Make room, and try again."
    except Exception as error:
        _log.exception("The %s study failed", order.study.name)
        failure = f"Dustplan failed on this site ({type(error).__name__}). Its log has the details."
    pipe.send(failure)


class LocalRunner:
    """At most `cap` jobs run at once, each for at most `time_limit_s`. The same work is never done twice at once."""

    def __init__(self, results: Results, cap: int, time_limit_s: float) -> None:
        self.results, self._cap, self._time_limit_s = results, cap, time_limit_s
        self._changed = threading.Condition()
        self._waiting: list[tuple[str, object]] = []
        self._running: dict[str, tuple[float, str]] = {}  # the latest news, by key

    def _take_turn(self, ticket: tuple[str, object]) -> tuple[float, str] | None:
        """None once it runs, and until then what to show."""
        if news := self._running.get(ticket[0]):
            return news
        ahead = [own for own in self._waiting if own[0] not in self._running].index(ticket)
        if ahead or len(self._running) >= self._cap:
            return 0, f"Waiting for a free core, number {ahead + 1} in the queue"
        self._running[ticket[0]] = 0.02, "Starting"
        return None

    @contextmanager
    def _turn(self, key: str, progress: Progress) -> Iterator[None]:
        ticket = key, object()
        with self._changed:
            if len(self._waiting) >= MOST_WAITING:
                raise JobError(f"The server is busy: {MOST_WAITING} runs are waiting. Try again in a few minutes.")
            self._waiting.append(ticket)
        try:
            while True:
                with self._changed:
                    if (news := self._take_turn(ticket)) is None:
                        break
                    self._changed.wait(TICK_S)
                progress(*news)
        finally:
            with self._changed:
                self._waiting.remove(ticket)
        try:
            yield
        finally:
            with self._changed:
                del self._running[key]
                self._changed.notify_all()

    def _follow(self, key: str, pipe: "Connection[object, object]", progress: Progress) -> str:
        deadline = time.monotonic() + self._time_limit_s
        while time.monotonic() < deadline:
            progress(*self._running[key])
            if pipe.poll(TICK_S):
                try:
                    news = pipe.recv()
                except (EOFError, OSError):
                    return _KILLED
                if not isinstance(news, tuple):
                    return str(news)
                self._running[key] = news
        return (
            f"The run was stopped at the time limit of {self._time_limit_s:g} s. Use fewer years or crews, or start "
            "Dustplan with a higher --time-limit."
        )

    def run(self, order: Order, progress: Progress) -> None:
        with self._turn(order.key, progress):
            if not order.again and self.results.get(order.key) is not None:
                return
            context = processes.context()
            ours, theirs = context.Pipe(duplex=False)
            process = context.Process(target=_work, args=(order, self.results.store, theirs), daemon=True)
            with ours:
                with theirs:
                    process.start()
                try:
                    failure = self._follow(order.key, ours, progress)
                finally:
                    process.kill()
                    process.join()
        if failure:
            _log.info("The %s study of %r failed: %r", order.study.name, order.site.name, failure)
            raise JobError(failure)
