import importlib
import os
import subprocess
import sys
from contextlib import contextmanager

import numba
import numpy as np
import pytest
from numba.core import caching, cgutils, cpu, dispatcher, event

CALLEE = "from plotterd.jit import inline\n@inline\ndef raised(x): return x ** {power}\n"
CALLER = (
    "from callee import raised\nfrom plotterd.jit import kernel\n@kernel\ndef call(x): return raised(x)\n"
)


def test_a_cached_kernel_is_compiled_again_when_what_it_calls_changes(tmp_path):
    def run(power):
        (tmp_path / "callee.py").write_text(CALLEE.format(power=power))
        environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
        return subprocess.check_output(
            [sys.executable, "caller.py"], cwd=tmp_path, env=environment, text=True
        )

    (tmp_path / "caller.py").write_text(
        CALLER + "from plotterd.jit import when_compiling\n"
        "when_compiling(lambda: print('compiling'))\n"
        "print(call(2.0))\n"
    )
    assert [run(2), run(2), run(3)] == ["compiling\n4.0\n", "4.0\n", "compiling\n8.0\n"]


@contextmanager
def imported_afresh(name):
    """The module, with it and the decorators imported as in a new process."""
    names = {name, "callee", "plotterd.jit", "plotterd.jit_cache"}
    usual = {name: sys.modules.pop(name) for name in names if name in sys.modules}
    try:
        importlib.invalidate_caches()
        yield importlib.import_module(name)
    finally:
        for name in names:
            sys.modules.pop(name, None)
            parent, _, child = name.rpartition(".")
            if parent:
                vars(sys.modules[parent]).pop(child, None)
            if parent and name in usual:
                setattr(sys.modules[parent], child, usual[name])
        sys.modules.update(usual)


def newer_version(patch):
    patch.setattr(numba, "__version__", "1.0.0")


def cache_class_moved(patch):
    patch.delattr(caching, "FunctionCache")


def cache_takes_more_arguments(patch):
    patch.setattr(caching, "FunctionCache", lambda function, more: None)


def cache_has_another_method(patch):
    patch.setattr(caching.NullCache, "prepare", lambda self: None, raising=False)


def cache_attribute_renamed(patch):
    """An assignment to `_cache` from outside numba goes unheeded."""
    usual = dispatcher.Dispatcher.__setattr__

    def assign(self, name, value):
        if name != "_cache" or isinstance(value, caching._Cache):
            usual(self, name, value)

    patch.setattr(dispatcher.Dispatcher, "__setattr__", assign)


def loader_renamed(patch):
    load = caching.Cache._load_overload
    patch.delattr(caching.Cache, "_load_overload")
    patch.setattr(caching.Cache, "load_overload", load)


def loading_and_saving_take_more_arguments(patch):
    for name in "_load_overload", "load_overload", "save_overload":
        patch.setattr(caching.Cache, name, lambda self, one, two, three: None)


def options_withdrawn(patch):
    for name in "_nrt", "no_cfunc_wrapper":
        patch.setattr(cpu.CPUTargetOptions, name, None)


def options_withdrawn_in_a_newer_version(patch):
    newer_version(patch)
    options_withdrawn(patch)


def events_withdrawn(patch):
    usual = event.register

    def register(kind, listener):
        if type(listener).__module__.startswith("plotterd"):
            raise ValueError(f"{kind} is not a known event")
        usual(kind, listener)

    patch.setattr(event, "register", register)


def cache_folder_ignored_in_a_newer_version(patch):
    newer_version(patch)
    patch.setattr(caching.UserProvidedCacheLocator, "from_function", lambda *_: None)


STILL_CACHED = (
    newer_version,
    cache_class_moved,
    cache_takes_more_arguments,
    cache_has_another_method,
    loader_renamed,
    options_withdrawn,
    options_withdrawn_in_a_newer_version,
    events_withdrawn,
)
UNCACHED = (
    cache_attribute_renamed,
    loading_and_saving_take_more_arguments,
    cache_folder_ignored_in_a_newer_version,
)


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Calls a kernel whose callee raises 2 to a power, and says whether it came from the cache."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    numba.config.reload_config()
    (tmp_path / "caller.py").write_text(CALLER)

    def run(power):
        (tmp_path / "callee.py").write_text(CALLEE.format(power=power))
        with imported_afresh("caller") as caller:
            return caller.call(2.0), bool(caller.call.stats.cache_hits)

    yield run
    monkeypatch.undo()
    numba.config.reload_config()


@pytest.mark.parametrize("change", STILL_CACHED + UNCACHED)
def test_a_changed_numba_neither_breaks_a_kernel_nor_leaves_it_stale(run, monkeypatch, change):
    change(monkeypatch)
    assert [run(2), run(2), run(3)] == [(4, False), (4, change in STILL_CACHED), (8, False)]


def test_a_damaged_cache_is_made_again(run, tmp_path):
    run(2)
    for index in tmp_path.rglob("*.nbi"):
        index.write_bytes(b"damaged")
    assert [run(2), run(2)] == [(4, False), (4, True)]


@pytest.mark.parametrize("broken", [False, True])
def test_heights_of_every_type_are_read_with_or_without_llvm_instructions(monkeypatch, broken):
    if broken:
        usual = cgutils.get_or_insert_function

        def only_for_numba(*arguments):
            if "plotterd" in sys._getframe(1).f_globals["__name__"]:
                raise TypeError("takes other arguments")
            return usual(*arguments)

        monkeypatch.setattr(cgutils, "get_or_insert_function", only_for_numba)
    with imported_afresh("plotterd.contour.storage") as storage:
        copy_heights = storage.copy_heights
        read = numba.njit(lambda grid, heights: copy_heights(grid, 1, heights))
        for dtype in storage.DTYPES:
            z, heights = np.array([[1, -2], [100, 4]]).astype(dtype), np.empty(3)
            read(storage.Stored.of(z), heights)
            assert heights.tolist() == z.ravel()[1:].astype(float).tolist()
        assert storage.instructions_work() is not broken
