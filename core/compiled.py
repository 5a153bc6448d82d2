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
    """A function that Numba compiles at its first call. A process that only shows results never has to load Numba.

    As on Numba's own functions, `py_func` is the plain Python function.
    """

    _lock = threading.RLock()

    def __init__(self, function: Any, **options: Any) -> None:
        self.py_func = function
        self._options = options
        self._compiled: Any = None

    def _dispatcher(self) -> Any:
        """Hand the function to Numba, once, and return Numba's version of it."""
        import numba

        with self._lock:
            # Compiled code can call only compiled code, so replace each deferred function that this one names.
            module_globals = self.py_func.__globals__
            for name in self.py_func.__code__.co_names:
                if isinstance(module_globals.get(name), _Deferred):
                    module_globals[name] = module_globals[name]._dispatcher()
            if self._compiled is None:
                compile_function = numba.njit(fastmath=True, error_model="numpy", **self._options)
                self._compiled = compile_function(self.py_func)
        return self._compiled

    def __call__(self, *arguments: Any) -> Any:
        if self._compiled is None:
            self._dispatcher()
        return self._compiled(*arguments)


def kernel(function: Function) -> Function:
    """Mark a function to be compiled on first use, and cached on disk.

    Pass its arguments by position. They must hold no NaN.

    Keep whole-array NumPy calls outside: `np.where` alone takes two seconds to compile.
    """
    return cast(Function, _Deferred(function, nogil=True, cache=True))


def inlined(function: Function) -> Function:
    """Mark a helper to be compiled into the kernels of its own module, so that a call costs nothing."""
    return cast(Function, _Deferred(function, inline="always"))


def core_count() -> int:
    """Count the cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@cache
def _thread_controller() -> ThreadpoolController:
    """Find the loaded libraries that have threads of their own, once."""
    return ThreadpoolController()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Limit BLAS to one thread inside a `with` block.

    Its own threads compete with a pool's, and go on spinning for a while after their last product.
    """
    with _thread_controller().limit(limits=1, user_api="blas"):
        yield


@contextmanager
def thread_per_core() -> Iterator[ThreadPoolExecutor]:
    """Open a pool with a thread for each core, and limit BLAS to one thread while it is open."""
    with one_blas_thread(), ThreadPoolExecutor(core_count()) as pool:
        yield pool
