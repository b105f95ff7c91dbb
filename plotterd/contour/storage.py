"""Heights read where they lie, whatever their type, so that a kernel is compiled once for all grids.

Numba fixes an array's type when it compiles. Kernels therefore get the grid as bytes, and read it through
the few functions here, which are written as LLVM instructions and choose the type as they run.
"""

from __future__ import annotations

from typing import Any, NamedTuple, TypeAlias

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic
from numpy.typing import NDArray

from plotterd.jit import inline, inner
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
    def of(cls, z: NDArray[Any]) -> Stored:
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


@intrinsic
def _load(_: Any, data: Any, kind: Any, index: Any) -> Any:
    """`float(data.view(DTYPES[kind])[index])`"""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        start = context.make_array(data)(context, builder, values[0]).data
        height, done = cgutils.alloca_once(builder, ir.DoubleType()), builder.append_basic_block()
        switch = builder.switch(values[1], done)
        for number, scalar in enumerate(map(numba.from_dtype, DTYPES)):
            switch.add_case(number, case := builder.append_basic_block())
            builder.position_at_end(case)
            items = builder.bitcast(start, context.get_data_type(scalar).as_pointer())
            item = builder.load(builder.gep(items, [values[2]]))
            builder.store(context.cast(builder, item, scalar, types.float64), height)
            builder.branch(done)
        builder.position_at_end(done)
        return builder.load(height)

    return types.float64(data, types.int64, types.int64), build


@intrinsic
def _prefetch(_: Any, data: Any, index: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, values: Any) -> None:
        address = builder.gep(context.make_array(data)(context, builder, values[0]).data, [values[1]])
        to_read_data_soon = [cgutils.int32_t(flag) for flag in (0, 3, 1)]
        shape = ir.FunctionType(ir.VoidType(), [address.type, *[cgutils.int32_t] * 3])
        function = cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch.p0")
        builder.call(function, [address, *to_read_data_soon])

    return types.none(data, types.int64), build
