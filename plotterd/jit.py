"""How kernels are compiled and run.

Kernels release the interpreter lock and run on plain threads, which compile in a fraction of the time that
`prange` takes.
"""

import os
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from typing import Any, ClassVar, TypeVar, cast

import numba
from numba.core import event

from plotterd.jit_cache import KernelCache

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T")
R = TypeVar("R")

_POOL_NAME = "plotterd-kernel"
_COMMON = {"error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: F) -> F:
    """Compile a function that Python calls, and keep the machine code on disk."""
    compiled = numba.njit(nogil=True, **_COMMON)(function)
    with suppress(RuntimeError):  # neither the package's folder nor the user's cache can be written
        compiled._cache = KernelCache(function)
    return cast(F, compiled)


def inner(function: F) -> F:
    """Compile a function that only kernels call.

    It cannot make or return an array; in exchange, the arrays passed to it cost no reference counting.
    """
    return cast(F, numba.njit(no_cpython_wrapper=True, _nrt=False, **_COMMON)(function))


def inline(function: F) -> F:
    """As `inner`, for a small function that must be inlined into its callers."""
    return cast(F, numba.njit(no_cpython_wrapper=True, _nrt=False, forceinline=True, **_COMMON)(function))


class _FirstCompilation(event.Listener):
    notices: ClassVar[list[Callable[[], None]]] = []

    def on_start(self, _: Any) -> None:
        while self.notices:
            self.notices.pop()()

    def on_end(self, _: Any) -> None:
        pass


event.register("numba:compile", _FirstCompilation())


def when_compiling(notice: Callable[[], None]) -> None:
    """Call `notice` once, before the next kernel that the cache does not hold is compiled."""
    _FirstCompilation.notices[:] = [notice]


def thread_count() -> int:
    """The cores that this process may use, or `NUMBA_NUM_THREADS`."""
    return int(numba.config.NUMBA_NUM_THREADS)


def in_threads(work: Callable[[T], R], items: Iterable[T]) -> list[R]:
    """`work` on each item, spread over the cores; the results keep the items' order."""
    tasks = list(items)
    if len(tasks) < 2 or thread_count() == 1 or threading.current_thread().name.startswith(_POOL_NAME):
        return [work(task) for task in tasks]
    return list(_pool(os.getpid(), thread_count()).map(work, tasks))


@cache
def _pool(process: int, threads: int) -> ThreadPoolExecutor:
    """Starting threads takes a fifth as long as contouring a sheet. A forked process needs its own."""
    return ThreadPoolExecutor(threads, _POOL_NAME)
