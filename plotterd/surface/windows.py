"""A part of a grid, and a grid at a lower resolution."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from plotterd.heights import Grid, WindowedGrid
from plotterd.paths import Box, Floats, Ints, inverse, transform_points

STRIP_NODES = 12_000_000


class BlockRanges(NamedTuple):
    """Blocks of cells: their edges along each axis, and the least and greatest height in each."""

    x: Floats
    y: Floats
    lows: Floats
    highs: Floats


def cropped(grid: Grid | WindowedGrid, window: Box) -> Grid | WindowedGrid:
    """The cells that touch a window in data coordinates."""
    corners = transform_points([(x, y) for x in window[::2] for y in window[1::2]], inverse(grid.rotation))
    columns, rows = _span(grid.x, corners[:, 0]), _span(grid.y, corners[:, 1])
    x, y = grid.x[columns], grid.y[rows]
    if (len(x), len(y)) == (len(grid.x), len(grid.y)):
        return grid
    if isinstance(grid, Grid):
        return replace(grid, z=grid.z[rows, columns], x=x, y=y)
    if len(x) * len(y) <= 2 * STRIP_NODES:
        return Grid(grid.window(rows, columns), x, y, grid.ground, grid.rotation)
    return grid.part(rows, columns) or _Part(grid, rows, columns)


def reduced(grid: Grid | WindowedGrid, factor: int) -> Grid:
    """One node for each block of `factor` x `factor`."""
    if isinstance(grid, WindowedGrid):
        return grid.reduced(factor)
    return replace(grid, z=_block_means(grid.z, factor), x=_means(grid.x, factor), y=_means(grid.y, factor))


def block_ranges(grid: Grid | WindowedGrid, blocks: int) -> BlockRanges:
    """The grid's cells in at most `blocks` x `blocks`."""
    rows, columns = (
        np.unique(np.linspace(0, len(axis) - 1, blocks + 1).astype(np.int64)) for axis in (grid.y, grid.x)
    )
    lows = []
    highs = []
    for top, bottom in pairwise(rows.tolist()):
        own = slice(top, bottom + 1)
        strip = grid.z[own] if isinstance(grid, Grid) else grid.window(own, slice(0, len(grid.x)))
        lows.append(_extremes(np.fmin, strip, columns))
        highs.append(_extremes(np.fmax, strip, columns))
    return BlockRanges(grid.x[columns], grid.y[rows], np.array(lows), np.array(highs))


def _extremes(extreme: np.ufunc, strip: np.ndarray, columns: Ints) -> Floats:
    """Of each block of a strip, from one of `columns` to the next and including both."""
    line = extreme.reduce(strip, axis=0)
    return extreme(extreme.reduceat(line, columns[:-1]), line[columns[1:]])


class _Part(WindowedGrid):
    """A part of a grid in a file, which is itself too large to hold."""

    def __init__(self, whole: WindowedGrid, rows: slice, columns: slice) -> None:
        self._whole = whole
        self._top, self._left = rows.start, columns.start
        self.x, self.y = whole.x[columns], whole.y[rows]
        self.ground = whole.ground
        self.rotation = whole.rotation

    def window(self, rows: slice, columns: slice) -> np.ndarray:
        top, bottom, _ = rows.indices(len(self.y))
        left, right, _ = columns.indices(len(self.x))
        return self._whole.window(
            slice(self._top + top, self._top + bottom), slice(self._left + left, self._left + right)
        )

    def z_range(self) -> tuple[float, float]:
        ranges = [(np.fmin.reduce(z, axis=None), np.fmax.reduce(z, axis=None)) for z in self._strips(1)]
        return float(np.fmin.reduce(ranges, axis=None)), float(np.fmax.reduce(ranges, axis=None))

    def reduced(self, factor: int) -> Grid:
        z = np.concatenate([_block_means(strip, factor) for strip in self._strips(factor)])
        return Grid(z, _means(self.x, factor), _means(self.y, factor), self.ground, self.rotation)

    def _strips(self, multiple: int) -> Iterator[np.ndarray]:
        height = max(STRIP_NODES // len(self.x) // multiple, 1) * multiple
        return (self.window(slice(top, top + height), slice(None)) for top in range(0, len(self.y), height))


def _span(axis: Floats, ends: Floats) -> slice:
    """The nodes of the cells between the least and the greatest of `ends`: at least one cell."""
    lows, highs = np.minimum(axis[:-1], axis[1:]), np.maximum(axis[:-1], axis[1:])
    cells = np.flatnonzero((highs >= ends.min()) & (lows <= ends.max()))
    return slice(int(cells[0]), int(cells[-1]) + 2) if len(cells) else slice(0, 2)


def _means(axis: Floats, factor: int) -> Floats:
    return axis[: len(axis) // factor * factor].reshape(-1, factor).mean(axis=1)


def _block_means(z: np.ndarray, factor: int) -> Floats:
    """A block with a void in it is void. Rows and columns that fill no block are left out."""
    rows, columns = (size // factor for size in z.shape)
    strips = z[: rows * factor].reshape(rows, factor, z.shape[1]).sum(axis=1, dtype=np.float64)
    return sum((strips[:, k : columns * factor : factor] for k in range(factor)), np.zeros(1)) / factor**2
