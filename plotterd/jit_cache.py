"""Numba's cache of machine code, with two changes.

Numba judges a cached kernel by its own file alone, so an upgrade could leave one that has stale code from
another file compiled in. And before it loads a kernel it imports its whole compiler and scipy.linalg, which
takes longer than drawing a map.
"""

import hashlib
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.extending import is_jitted

NEWEST_KNOWN = (0, 68)  # the last numba that is known to load kernels without its compiler


class KernelCache(FunctionCache):
    def load_overload(self, sig: Any, target_context: Any) -> Any:
        if numba.version_info.short > NEWEST_KNOWN:
            return super().load_overload(sig, target_context)
        rtsys.initialize(target_context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(sig, target_context)

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):  # a full disk costs only the next run's time
            super().save_overload(sig, data)

    def _index_key(self, sig: Any, codegen: Any) -> Any:
        digest = hashlib.sha256(b"".join(_ingredients(self._py_func, set())))
        return *super()._index_key(sig, codegen), digest.hexdigest()


def _ingredients(function: Any, seen: set[Any]) -> Iterator[bytes]:
    """The source of every compiled function that `function` reaches, and the constants that they use."""
    seen.add(function)
    yield _source_digest(function.__code__.co_filename)
    for name in function.__code__.co_names:
        value = function.__globals__.get(name)
        if is_jitted(value) and value.py_func not in seen:
            yield from _ingredients(value.py_func, seen)
        elif isinstance(value, np.ndarray):
            yield value.tobytes()
        elif isinstance(value, int | float | complex | tuple | np.generic):
            yield repr(value).encode()


@cache
def _source_digest(file: str) -> bytes:
    return hashlib.sha256(Path(file).read_bytes()).digest()
