"""Compiled loops, and the threads that run them.

Kernels release the GIL and run in an ordinary thread pool. Numba's own `parallel=True` is avoided: a
process forked after such a kernel has run aborts without a word.
"""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import numba
from threadpoolctl import threadpool_limits

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first use and keep the result on disk. The inputs must hold no NaN."""
    return cast(Function, numba.njit(nogil=True, cache=True, fastmath=True, error_model="numpy")(function))


def inlined(function: Function) -> Function:
    """A helper that is compiled into the kernels of its own module, so that a call costs nothing."""
    return cast(Function, numba.njit(inline="always", fastmath=True, error_model="numpy")(function))


def core_count() -> int:
    """The cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def thread_per_core() -> Iterator[ThreadPoolExecutor]:
    """A pool with one thread a core. BLAS is held to one thread meanwhile, or the two would compete."""
    with threadpool_limits(1, user_api="blas"), ThreadPoolExecutor(core_count()) as pool:
        yield pool
