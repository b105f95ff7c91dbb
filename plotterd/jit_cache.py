"""Keeping kernels' machine code on disk, so that it is never stale.

Numba judges a cached kernel by its own file alone, so an upgrade could leave one that has old code from
another file compiled in. There are three ways round that here, and a kernel takes the first that works:

1. `_KeyedCache`, which needs numba's private names. It is much the quickest to load.
2. Numba's own cache, in a folder that is named after all the source.
3. No cache.
"""

import hashlib
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias

import numba
import numpy as np
from numba.extending import is_jitted

NEWEST_KNOWN = (0, 68)  # the last numba whose private names have passed the tests

Function: TypeAlias = Callable[..., object]
Dispatcher: TypeAlias = Any  # what `numba.njit` returns: numba has no public type for it

_setting_cache_folder = threading.Lock()


def numba_is_known() -> bool:
    release = numba.__version__.split(".")[:2]
    return all(map(str.isdigit, release)) and tuple(map(int, release)) <= NEWEST_KNOWN


def cached_njit(function: Function, options: dict[str, object]) -> Dispatcher:
    """`numba.njit(**options)(function)`, with the best cache that this numba allows."""
    ways = (_with_keyed_cache, _with_own_folder) if numba_is_known() else (_with_own_folder,)
    for way in ways:
        with suppress(Exception):  # whatever numba has changed, or no folder can be written
            if compiled := way(function, options):
                return compiled
    return numba.njit(**options)(function)


def note_source(function: Function) -> None:
    """Read the function's file as it is defined, in case an upgrade replaces it before the first call."""
    with suppress(OSError):
        _file_digest(function.__code__.co_filename)


def _with_keyed_cache(function: Function, options: dict[str, object]) -> Dispatcher | None:
    compiled = numba.njit(**options)(function)
    if _public_names(type(compiled._cache)) != _public_names(_KeyedCache):
        return None
    compiled._cache = _KeyedCache(function)
    return compiled


def _public_names(kind: type) -> set[str]:
    return {name for name in dir(kind) if not name.startswith("_")}


class _KeyedCache:
    """Numba's cache, with everything that a kernel calls added to the signature that it is filed under.

    It also loads a kernel without numba's compiler and scipy.linalg, which take longer to import than a map
    takes to draw. Whatever fails in here costs only the time to compile.
    """

    def __init__(self, function: Function) -> None:
        from numba.core.caching import FunctionCache

        self._function = function
        self._files = FunctionCache(function)

    @property
    def cache_path(self) -> str | None:
        return getattr(self._files, "cache_path", None)

    def load_overload(self, signature: object, *others: object, **named: object) -> object:
        for load in self._load_without_compiler, self._load:
            with suppress(Exception):
                return load(self._key(signature), *others, **named)
        self.flush()  # the files may be damaged
        return None

    def save_overload(self, signature: object, *others: object, **named: object) -> None:
        with suppress(Exception):
            self._files.save_overload(self._key(signature), *others, **named)

    def flush(self) -> None:
        with suppress(Exception):
            self._files.flush()

    def enable(self) -> None:
        self._files.enable()

    def disable(self) -> None:
        self._files.disable()

    def _key(self, signature: object) -> tuple[object, str]:
        return signature, hashlib.sha256(b"".join(_ingredients(self._function, set()))).hexdigest()

    def _load(self, key: object, *others: object, **named: object) -> object:
        return self._files.load_overload(key, *others, **named)

    def _load_without_compiler(self, key: object, *others: object, **named: object) -> object:
        from numba.core.runtime import rtsys

        rtsys.initialize(*others, **named)
        return self._files._load_overload(key, *others, **named)


def _ingredients(function: Function, seen: set[object]) -> Iterator[bytes]:
    """The source of every compiled function that `function` reaches, and the constants that they use."""
    seen.add(function)
    yield _file_digest(function.__code__.co_filename)
    for name in function.__code__.co_names:
        value: Any = function.__globals__.get(name)
        if is_jitted(value) and value.py_func not in seen:
            yield from _ingredients(value.py_func, seen)
        elif isinstance(value, np.ndarray):
            yield value.tobytes()
        elif isinstance(value, int | float | complex | tuple | np.generic):
            yield repr(value).encode()


@cache
def _file_digest(file: str) -> bytes:
    return hashlib.sha256(Path(file).read_bytes()).digest()


def _with_own_folder(function: Function, options: dict[str, object]) -> Dispatcher | None:
    """Numba takes the folder from its settings as a kernel is defined, and then says which it took."""
    from platformdirs import user_cache_path

    package = sys.modules[function.__module__.partition(".")[0]]
    digest = _folder_digest(Path(str(package.__file__)).parent)
    home = os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("plotterd", appauthor=False)
    with _setting_cache_folder:
        usual = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(Path(home, "kernels", digest))
        try:
            compiled = numba.njit(cache=True, **options)(function)
        finally:
            numba.config.CACHE_DIR = usual
    return compiled if digest in Path(compiled.stats.cache_path).parts else None


@cache
def _folder_digest(folder: Path) -> str:
    files = sorted(folder.rglob("*.py"))
    return hashlib.sha256(b"".join(_file_digest(str(file)) for file in files)).hexdigest()[:16]
