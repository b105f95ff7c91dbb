"""From a band to a grid: axes, voids and spikes, and windows for what is too large to hold."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from plotterd.errors import Report
from plotterd.heights import Grid, Ground, WindowedGrid
from plotterd.paths import Floats, transform_points
from plotterd.readers import ground, voids
from plotterd.readers.rasters.band import Band, check_shape
from plotterd.readers.rasters.spikes import despiked
from plotterd.readers.source import Source

WINDOWED_FROM_CELLS = 25_000_000
MAX_HEIGHT = 1e100  # so that products of heights stay finite

_PIECE_ROWS, _PIECE_CELLS = 512, 4_000_000
_ALL = slice(None)


def grid_from(band: Band, source: Source) -> Grid | WindowedGrid:
    check_shape(band.shape, source)
    x, y, known = _axes(band, source)
    corners = transform_points([(x[0], y[0]), (x[-1], y[-1])], band.rotation)
    known = ground.settled(known, corners[:, 0], corners[:, 1], source)
    if len(x) * len(y) > WINDOWED_FROM_CELLS:
        return BandWindows(band, x, y, known, source)
    z = band.scaled(voids.without_undeclared(band.stored(_ALL, _ALL, source), source))
    _require_heights(voids.extremes(z), source)
    return Grid(despiked(z, source), x, y, known, band.rotation)


class BandWindows(WindowedGrid):
    """A band that is read a piece at a time."""

    def __init__(self, band: Band, x: Floats, y: Floats, known: Ground, source: Source) -> None:
        self.x, self.y, self.ground, self.rotation = x, y, known, band.rotation
        self._band, self._source = band, source
        self._z_range: tuple[float, float] | None = None
        self._usual = self._sampled_range()

    def window(self, rows: slice, columns: slice) -> NDArray[Any]:
        stored = self._band.stored(rows, columns, self._source)
        return self._band.scaled(voids.without_undeclared(stored, self._source, self._usual))

    def z_range(self) -> tuple[float, float]:
        if self._z_range is None:
            return self._keep_range([voids.extremes(self.window(*piece)) for piece in self._pieces(1)])
        return self._z_range

    def reduced(self, factor: int) -> Grid:
        factor = max(1, min(factor, len(self.x) - 1, len(self.y) - 1))
        x, y = (_block_means(axis[None], factor)[0] for axis in (self.x, self.y))
        z, ranges = np.empty((len(y), len(x))), []
        for rows, columns in self._pieces(factor):
            piece = self.window(rows, columns)
            ranges.append(voids.extremes(piece))
            means = _block_means(piece, factor)
            z[rows.start // factor :, columns.start // factor :][: len(means), : means.shape[1]] = means
        self._keep_range(ranges)
        return Grid(z, x, y, self.ground, self.rotation)

    def _pieces(self, factor: int) -> list[tuple[slice, slice]]:
        """Windows that cover the grid, each of whole blocks."""
        height = -(-_PIECE_ROWS // factor) * factor
        width = max(_PIECE_CELLS // height // factor, 1) * factor
        return [
            (slice(row, row + height), slice(column, column + width))
            for row in range(0, len(self.y), height)
            for column in range(0, len(self.x), width)
        ]

    def _keep_range(self, ranges: list[tuple[float, float]]) -> tuple[float, float]:
        self._z_range = _require_heights(voids.extremes(np.array(ranges)), self._source)
        return self._z_range

    def _sampled_range(self) -> tuple[float, float]:
        """The range of stored values in 25 patches, against which every window's odd values are judged."""
        rows, columns = ([slice(k * n // 6, k * n // 6 + 64) for k in range(1, 6)] for n in self._band.shape)
        patches = [self._band.stored(row, column, self._source).ravel() for row in rows for column in columns]
        quiet = replace(self._source, report=Report())
        return voids.extremes(voids.without_undeclared(np.concatenate(patches), quiet))


def _block_means(z: NDArray[Any], factor: int) -> Floats:
    """The mean height in each block, or NaN if over half of the block is void."""
    rows, columns = (np.arange(0, size, factor) for size in z.shape)

    def sums(values: NDArray[Any]) -> Floats:
        strips = [values[row : row + factor].sum(axis=0, dtype=np.float64) for row in rows]
        return np.add.reduceat(strips, columns, axis=1)

    sizes = np.outer(np.diff(rows, append=z.shape[0]), np.diff(columns, append=z.shape[1]))
    void = np.isnan(z)
    if not void.any():
        return sums(z) / sizes
    counts = sums(~void)
    return sums(np.where(void, 0, z)) / np.where(2 * counts >= sizes, counts, np.nan)


def _axes(band: Band, source: Source) -> tuple[Floats, Floats, Ground]:
    rows, columns = band.shape
    cell = source.options.cell_size
    if band.axes is None:
        dx, dy = (cell[0], cell[-1]) if cell else (1.0, 1.0)
        known = Ground(unit_m=1.0 if cell else None, z_unit=band.ground.z_unit)
        if not cell:
            source.report.note(
                f"{source.name} has no coordinates: its first row is the top (see --cell-size)."
            )
        return np.arange(float(columns)) * dx, np.arange(rows - 1.0, -1, -1) * dy, known
    if cell:
        source.report.warn(f"--cell-size was not used, as {source.name} has coordinates of its own.")
    x, y = (np.array(axis, dtype=np.float64) for axis in band.axes)
    for name, axis, size in (("x", x, columns), ("y", y, rows)):
        if axis.shape != (size,):
            raise source.error(f"has {axis.size:,} values of {name} for {columns:,} x {rows:,} heights.")
        if not (np.abs(axis) < MAX_HEIGHT).all() or abs(np.sign(np.diff(axis)).sum()) != size - 1:
            raise source.error(f"its {name} coordinates must be finite, and must all rise or all fall.")
    return x, y, band.ground


def _require_heights(z_range: tuple[float, float], source: Source) -> tuple[float, float]:
    if np.isnan(z_range[0]):
        raise source.error("has no heights: every cell is void. Check --nodata, --band and --variable.")
    if max(map(abs, z_range)) > MAX_HEIGHT:
        raise source.error(f"has values past {MAX_HEIGHT:g}. If they mark voids, name them with --nodata.")
    return z_range
