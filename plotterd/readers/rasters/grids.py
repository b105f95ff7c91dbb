"""From a band to a grid: axes, voids and spikes, and windows for what is too large to hold."""

import math
from dataclasses import replace

import numpy as np

from plotterd.errors import Report
from plotterd.heights import Grid, Ground, Numbers, WindowedGrid
from plotterd.paths import Bools, Floats, transform_points
from plotterd.readers import ground, voids
from plotterd.readers.rasters.band import Band, check_shape, is_monotonic
from plotterd.readers.rasters.spikes import despiked
from plotterd.readers.source import Source

WINDOWED_FROM_CELLS = 25_000_000
MAX_HEIGHT = 1e100  # so that products of heights stay finite

_PIECE_ROWS = 512
_PIECE_CELLS = 4_000_000
_PATCHES_A_SIDE = 5
_PATCH_NODES = 64
_ALL = slice(None)


def grid_from(band: Band, source: Source) -> Grid | WindowedGrid:
    """The band's heights, checked and placed: in memory, or left in the file if they are too many."""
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
        self.x, self.y = x, y
        self.ground = known
        self.rotation = band.rotation
        self._band = band
        self._source = source
        self._z_range: tuple[float, float] | None = None
        self._usual_range = self._sampled_range()

    def window(self, rows: slice, columns: slice) -> Numbers:
        stored = self._band.stored(rows, columns, self._source)
        return self._band.scaled(voids.without_undeclared(stored, self._source, self._usual_range))

    def z_range(self) -> tuple[float, float]:
        if self._z_range is None:
            return self._keep_range([voids.extremes(self.window(*piece)) for piece in self._pieces(1)])
        return self._z_range

    def reduced(self, factor: int) -> Grid:
        factor = max(1, min(factor, len(self.x) - 1, len(self.y) - 1))
        x, y = (_block_means(axis[None], factor)[0] for axis in (self.x, self.y))
        z = np.empty((len(y), len(x)))
        ranges = []
        for rows, columns in self._pieces(factor):
            piece = self.window(rows, columns)
            ranges.append(voids.extremes(piece))
            means = _block_means(piece, factor)
            top = rows.start // factor
            left = columns.start // factor
            z[top : top + means.shape[0], left : left + means.shape[1]] = means
        self._keep_range(ranges)
        return Grid(z, x, y, self.ground, self.rotation)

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
        self._z_range = _require_heights(voids.extremes(np.array(ranges)), self._source)
        return self._z_range

    def _sampled_range(self) -> tuple[float, float]:
        """The range of stored values in a few patches, against which every window's odd values are judged."""
        rows, columns = map(_patch_slices, self._band.shape)
        patches = [self._band.stored(row, column, self._source).ravel() for row in rows for column in columns]
        quiet = replace(self._source, report=Report())
        return voids.extremes(voids.without_undeclared(np.concatenate(patches), quiet))


def _patch_slices(nodes: int) -> list[slice]:
    """Short runs of nodes, spread evenly along a side."""
    starts = (k * nodes // (_PATCHES_A_SIDE + 1) for k in range(1, _PATCHES_A_SIDE + 1))
    return [slice(start, start + _PATCH_NODES) for start in starts]


def _block_means(z: Numbers, factor: int) -> Floats:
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


def _axes(band: Band, source: Source) -> tuple[Floats, Floats, Ground]:
    """x, y and what they are measured in. A bare matrix gets them from --cell-size, or counts its nodes."""
    rows, columns = band.shape
    cell = source.options.cell_size
    if band.axes is None:
        dx, dy = (cell[0], cell[-1]) if cell else (1.0, 1.0)
        known = Ground(z_unit=band.ground.z_unit, positive_depths=band.ground.positive_depths)
        if cell:
            known = replace(known, unit_m=1.0, xy_unit="m")
        else:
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
        if not (np.abs(axis) < MAX_HEIGHT).all() or not is_monotonic(axis):
            raise source.error(f"its {name} coordinates must be finite, and must all rise or all fall.")
    return x, y, band.ground


def _require_heights(z_range: tuple[float, float], source: Source) -> tuple[float, float]:
    if np.isnan(z_range[0]):
        raise source.error("has no heights: every cell is void. Check --nodata, --band and --variable.")
    if max(map(abs, z_range)) > MAX_HEIGHT:
        raise source.error(f"has values past {MAX_HEIGHT:g}. If they mark voids, name them with --nodata.")
    return z_range
