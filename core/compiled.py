"""Compiled loops, and the threads that run them.

Kernels release the GIL and run in an ordinary thread pool. Numba's own `parallel=True` is avoided: a
process forked after such a kernel has run aborts without a word.
"""

import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeVar, cast

from threadpoolctl import ThreadpoolController

Function = TypeVar("Function", bound=Callable[..., Any])


class _Deferred:
    """A function that meets Numba at its first call. A process that only shows results never has to load it."""

    _lock = threading.RLock()

    def __init__(self, function: Any, **options: Any) -> None:
        self.py_func, self._options = function, options
        self._compiled: Any = None

    def _dispatcher(self) -> Any:
        import numba

        with self._lock:
            scope = self.py_func.__globals__
            for name in self.py_func.__code__.co_names:  # compiled code can call only compiled code
                if isinstance(scope.get(name), _Deferred):
                    scope[name] = scope[name]._dispatcher()
            self._compiled = self._compiled or numba.njit(fastmath=True, error_model="numpy", **self._options)(
                self.py_func
            )
        return self._compiled

    def __call__(self, *arguments: Any) -> Any:
        return (self._compiled or self._dispatcher())(*arguments)


def kernel(function: Function) -> Function:
    """Compile on first use and keep the result on disk. The inputs must hold no NaN.

    Keep whole-array NumPy calls outside: `np.where` alone takes two seconds to compile.
    """
    return cast(Function, _Deferred(function, nogil=True, cache=True))


def inlined(function: Function) -> Function:
    """A helper that is compiled into the kernels of its own module, so that a call costs nothing."""
    return cast(Function, _Deferred(function, inline="always"))


def start_compiler() -> None:
    """Numba takes a second to set itself up. Processes that are forked after this are spared that."""
    kernel(_nothing)()


def _nothing() -> None:
    pass


def core_count() -> int:
    """The cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """BLAS's own threads compete with a pool's, and go on spinning for a while after their last product."""
    with _libraries().limit(limits=1, user_api="blas"):
        yield


@contextmanager
def thread_per_core() -> Iterator[ThreadPoolExecutor]:
    with one_blas_thread(), ThreadPoolExecutor(core_count()) as pool:
        yield pool
