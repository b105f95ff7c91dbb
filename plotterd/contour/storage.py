"""Heights read where they lie, whatever their type, so that a kernel is compiled once for all grids.

Numba fixes an array's type when it compiles. Kernels therefore get the grid as bytes, and read it through
the few functions here, which are written as LLVM instructions and choose the type as they run.

Writing instructions takes private names of numba's. So they are tried out before a kernel is compiled with
them, and plain, slower code stands in if they fail.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple, TypeAlias

import numba
import numpy as np
from numba.extending import intrinsic, overload
from numpy.typing import NDArray

from plotterd.jit import inline, inline_options, inner
from plotterd.paths import Floats

Bytes: TypeAlias = NDArray[np.uint8]

DTYPES = tuple(map(np.dtype, ("f8", "f4", "i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8")))
FLOAT64, FLOAT32 = 0, 1
CACHE_LINE = 64
READ_AHEAD = 4096  # bytes


class Stored(NamedTuple):
    """A contiguous, aligned grid. An index counts its nodes row by row."""

    data: Bytes
    kind: int  # an index into DTYPES
    itemsize: int
    rows: int
    columns: int

    @classmethod
    def of(cls, z: np.ndarray) -> Stored:
        data = z.reshape(-1).view(np.uint8)
        data.flags.writeable = False
        return cls(data, DTYPES.index(z.dtype), z.itemsize, *z.shape)


@inline
def height_at(z: Stored, index: int) -> float:
    return _load(z.data, z.kind, index)


@inner
def copy_heights(z: Stored, first: int, heights: Floats) -> None:
    """Fill `heights` from index `first` on, and send for those that a pass through the grid will want next.

    Floats have loops of their own, since one that chooses the type cannot run as vector code.
    """
    for byte in range(first * z.itemsize, (first + len(heights)) * z.itemsize, CACHE_LINE):
        prefetch(z.data, byte + READ_AHEAD)
    if z.kind == FLOAT64:
        for k in range(len(heights)):
            heights[k] = _load(z.data, FLOAT64, first + k)
    elif z.kind == FLOAT32:
        for k in range(len(heights)):
            heights[k] = _load(z.data, FLOAT32, first + k)
    else:
        for k in range(len(heights)):
            heights[k] = _load(z.data, z.kind, first + k)


@inline
def prefetch(data: Bytes, index: int) -> None:
    """Start to bring `data[index]` into the cache. An index out of range does no harm."""
    _prefetch(data, index)


def _load(data: Bytes, kind: int, index: int) -> float:
    """`float(data.view(DTYPES[kind])[index])`, spelt out so that numba knows each view's type."""
    if kind == FLOAT64:
        return np.float64(data.view(np.float64)[index])
    if kind == FLOAT32:
        return np.float64(data.view(np.float32)[index])
    if kind == 2:
        return np.float64(data.view(np.int8)[index])
    if kind == 3:
        return np.float64(data.view(np.int16)[index])
    if kind == 4:
        return np.float64(data.view(np.int32)[index])
    if kind == 5:
        return np.float64(data.view(np.int64)[index])
    if kind == 6:
        return np.float64(data.view(np.uint8)[index])
    if kind == 7:
        return np.float64(data.view(np.uint16)[index])
    if kind == 8:
        return np.float64(data.view(np.uint32)[index])
    return np.float64(data.view(np.uint64)[index])


def _prefetch(data: Bytes, index: int) -> None:
    """Plain code cannot."""


@overload(_load, jit_options=inline_options(), strict=False)
def _choose_load(data: object, kind: object, index: object) -> Callable[[Bytes, int, int], float]:
    return (lambda data, kind, index: _load_instructions(data, kind, index)) if instructions_work() else _load


@overload(_prefetch, jit_options=inline_options(), strict=False)
def _choose_prefetch(data: object, index: object) -> Callable[[Bytes, int], None]:
    return (lambda data, index: _prefetch_instruction(data, index)) if instructions_work() else _prefetch


@cache
def instructions_work() -> bool:
    """Whether this numba compiles the instructions below, and they read every type rightly."""

    def trial(data: Bytes, kind: int) -> float:
        _prefetch_instruction(data, READ_AHEAD)
        return _load_instructions(data, kind, 1)

    try:
        read = numba.njit(trial)
        grids = (Stored.of(np.array([[3, 7]], dtype)) for dtype in DTYPES)
        return all(read(grid.data, grid.kind) == 7 for grid in grids)
    except Exception:
        return False


@intrinsic
def _load_instructions(_: Any, data: Any, kind: Any, index: Any) -> Any:
    """`float(data.view(DTYPES[kind])[index])`"""
    from llvmlite import ir
    from numba.core import cgutils

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        start = context.make_array(data)(context, builder, values[0]).data
        height = cgutils.alloca_once(builder, ir.DoubleType())
        done = builder.append_basic_block()
        switch = builder.switch(values[1], done)
        for number, scalar in enumerate(map(numba.from_dtype, DTYPES)):
            switch.add_case(number, case := builder.append_basic_block())
            builder.position_at_end(case)
            items = builder.bitcast(start, context.get_data_type(scalar).as_pointer())
            item = builder.load(builder.gep(items, [values[2]]))
            builder.store(context.cast(builder, item, scalar, numba.types.float64), height)
            builder.branch(done)
        builder.position_at_end(done)
        return builder.load(height)

    return numba.types.float64(data, numba.types.int64, numba.types.int64), build


@intrinsic
def _prefetch_instruction(_: Any, data: Any, index: Any) -> Any:
    from llvmlite import ir
    from numba.core import cgutils

    def build(context: Any, builder: Any, signature: Any, values: Any) -> None:
        address = builder.gep(context.make_array(data)(context, builder, values[0]).data, [values[1]])
        to_read_data_soon = [cgutils.int32_t(flag) for flag in (0, 3, 1)]
        shape = ir.FunctionType(ir.VoidType(), [address.type, *[cgutils.int32_t] * 3])
        function = cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch.p0")
        builder.call(function, [address, *to_read_data_soon])

    return numba.types.none(data, numba.types.int64), build
