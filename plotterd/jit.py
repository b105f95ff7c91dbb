"""How kernels are compiled and run.

Kernels release the interpreter lock and run on plain threads, which compile in a fraction of the time that
`prange` takes. Numba's private names are used only to save time, and each use has a way round it.
"""

import os
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from typing import Any, SupportsInt, TypeVar, cast

import numba
import numpy as np

from plotterd.jit_cache import cached_njit, note_source, numba_is_known
from plotterd.paths import Floats

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T")
R = TypeVar("R")

_POOL_NAME = "plotterd-kernel"
_PUBLIC_OPTIONS: dict[str, object] = {"error_model": "numpy"}  # dividing by 0 gives infinity, unchecked

# These save time, in compiling or in running, and change no result.
_KERNEL_OPTIONS: dict[str, object] = {"no_cfunc_wrapper": True}
_INNER_OPTIONS = _KERNEL_OPTIONS | {"no_cpython_wrapper": True, "_nrt": False}
_INLINE_OPTIONS = _INNER_OPTIONS | {"forceinline": True}

_notices: list[Callable[[], None]] = []

# A cast for kernels. `int` would leave a byte or a literal as it is, and have its callees compiled again.
int64 = cast(Callable[[SupportsInt], int], numba.int64)


def kernel(function: F) -> F:
    """Compile a function that Python calls, and keep the machine code on disk."""
    note_source(function)
    return cast(F, cached_njit(function, _options(_KERNEL_OPTIONS) | {"nogil": True}))


def inner(function: F) -> F:
    """Compile a function that only kernels call.

    It cannot make or return an array; in exchange, the arrays passed to it cost no reference counting.
    """
    note_source(function)
    return cast(F, numba.njit(**_options(_INNER_OPTIONS))(function))


def inline(function: F) -> F:
    """As `inner`, for a small function that must be inlined into its callers."""
    note_source(function)
    return cast(F, numba.njit(**inline_options())(function))


def inline_options() -> dict[str, object]:
    """What `inline` passes to numba."""
    return _options(_INLINE_OPTIONS)


def _options(private: dict[str, object]) -> dict[str, object]:
    return _PUBLIC_OPTIONS | private if _private_options_work() else _PUBLIC_OPTIONS


@cache
def _private_options_work() -> bool:
    """A known numba is asked, which takes no time. Any other has to run a trial kernel."""
    try:
        if numba_is_known():
            from numba.core.compiler import Flags

            numba.njit(**_INLINE_OPTIONS)(_first).targetdescr.options.parse_as_flags(Flags(), _INLINE_OPTIONS)
            return True
        return _trial_kernel_works()
    except Exception:
        return False


def _trial_kernel_works() -> bool:
    callee = numba.njit(**_INLINE_OPTIONS)(_first)
    caller = numba.njit(**_KERNEL_OPTIONS)(lambda values: callee(values))
    return bool(caller(np.array([7.0])) == 7.0)


def _first(values: Floats) -> float:
    return values[0]


def when_compiling(notice: Callable[[], None]) -> None:
    """Call `notice` once, before the next kernel that the cache does not hold is compiled."""
    _notices[:] = [notice]


def _listen_for_compiling() -> None:
    from numba.core import event

    class Listener(event.Listener):
        def on_start(self, *_: object) -> None:
            while _notices:
                _notices.pop()()

        def on_end(self, *_: object) -> None:
            pass

    event.register("numba:compile", Listener())


with suppress(Exception):  # with a numba that has no such events, compiling goes unannounced
    _listen_for_compiling()


def thread_count() -> int:
    """The cores that this process may use, or `NUMBA_NUM_THREADS`."""
    try:
        return int(numba.config.NUMBA_NUM_THREADS)
    except AttributeError:
        return int(os.environ.get("NUMBA_NUM_THREADS") or os.cpu_count() or 1)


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
