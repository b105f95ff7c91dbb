"""What any grid that is read in windows can work out from them."""

import math

import numpy as np

from plotterd.heights import Grid, Numbers, WindowedGrid
from plotterd.paths import Bools, Floats
from plotterd.readers import voids

WINDOWED_FROM_CELLS = 25_000_000

_PIECE_ROWS = 512
_PIECE_CELLS = 4_000_000
_ALL = slice(None)


class PiecewiseGrid(WindowedGrid):
    """Its range and its reductions are found a piece at a time."""

    _z_range: tuple[float, float] | None = None

    def z_range(self) -> tuple[float, float]:
        if self._z_range is None:
            return self._keep_range([voids.extremes(self.window(*piece)) for piece in self._pieces(1)])
        return self._z_range

    def reduced(self, factor: int) -> Grid:
        factor = max(1, min(factor, len(self.x) - 1, len(self.y) - 1))
        x, y = (block_means(axis[None], factor)[0] for axis in (self.x, self.y))
        z = np.empty((len(y), len(x)))
        ranges = []
        for rows, columns in self._pieces(factor):
            piece = self.window(rows, columns)
            ranges.append(voids.extremes(piece))
            means = block_means(piece, factor)
            top = rows.start // factor
            left = columns.start // factor
            z[top : top + means.shape[0], left : left + means.shape[1]] = means
        self._keep_range(ranges)
        return Grid(z, x, y, self.ground, self.rotation)

    def held_if_small(self) -> Grid | WindowedGrid:
        """In memory, unless it is too large to hold."""
        if len(self.x) * len(self.y) > WINDOWED_FROM_CELLS:
            return self
        return Grid(self.window(_ALL, _ALL), self.x, self.y, self.ground, self.rotation)

    def _pieces(self, factor: int) -> list[tuple[slice, slice]]:
        """Windows that cover the grid, each of whole blocks."""
        height = math.ceil(_PIECE_ROWS / factor) * factor
        width = max(_PIECE_CELLS // height // factor, 1) * factor
        return [
            (slice(row, row + height), slice(column, column + width))
            for row in range(0, len(self.y), height)
            for column in range(0, len(self.x), width)
        ]

    def _keep_range(self, ranges: list[tuple[float, float]]) -> tuple[float, float]:
        self._z_range = voids.extremes(np.array(ranges))
        return self._z_range


def window_of(grid: Grid | WindowedGrid, rows: slice, columns: slice) -> Numbers:
    return grid.z[rows, columns] if isinstance(grid, Grid) else grid.window(rows, columns)


def block_means(z: Numbers, factor: int) -> Floats:
    """The mean height in each block, or NaN if over half of the block is void."""
    rows, columns = (np.arange(0, size, factor) for size in z.shape)

    def sums(values: Numbers | Bools) -> Floats:
        strips = [values[row : row + factor].sum(axis=0, dtype=np.float64) for row in rows]
        return np.add.reduceat(strips, columns, axis=1)

    sizes = np.outer(np.diff(rows, append=z.shape[0]), np.diff(columns, append=z.shape[1]))
    void = np.isnan(z)
    if not void.any():
        return sums(z) / sizes
    counts = sums(~void)
    return sums(np.where(void, 0, z)) / np.where(2 * counts >= sizes, counts, np.nan)
