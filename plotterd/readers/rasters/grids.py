"""From a band to a grid: axes, voids and spikes, and windows for what is too large to hold."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from plotterd.errors import InputError, Report
from plotterd.heights import Grid, Ground, Numbers, WindowedGrid
from plotterd.paths import Floats, transform_points
from plotterd.readers import ground, voids
from plotterd.readers.projections.longitudes import TURN, without_jumps
from plotterd.readers.rasters import piecewise
from plotterd.readers.rasters.band import Band, check_shape, is_monotonic
from plotterd.readers.rasters.collars import Shore, parts_of_collar, shore_of
from plotterd.readers.rasters.spikes import despiked
from plotterd.readers.source import Source

MAX_HEIGHT = 1e100  # so that products of heights stay finite

_COLLAR_LINES = 128  # rows, and columns, in which a collar is looked for
_WINDOWED_COLLAR_LINES = 8
_PATCHES_A_SIDE = 5
_PATCH_NODES = 64
_ALL = slice(None)


class AllVoidError(InputError):
    """A grid has no heights. Among other tiles, that is no fault."""


def grid_from(band: Band, source: Source) -> Grid | WindowedGrid:
    """The band's heights, checked and placed: in memory, or left in the file if they are too many."""
    check_shape(band.shape, source)
    x, y, known = _axes(band, source)
    x, known = _settled(x, y, known, band.rotation, source)
    if len(x) * len(y) + source.cells_held > piecewise.WINDOWED_FROM_CELLS:
        return BandWindows(band, x, y, known, source)
    z = band.scaled(voids.without_undeclared(band.stored(_ALL, _ALL, source), source))
    z = _without_collar(z, known, source)
    _require_heights(voids.extremes(z), source)
    return Grid(despiked(z, source), x, y, known, band.rotation)


class BandWindows(piecewise.PiecewiseGrid):
    """A band that is read a piece at a time."""

    def __init__(self, band: Band, x: Floats, y: Floats, known: Ground, source: Source) -> None:
        self.x, self.y = x, y
        self.ground = known
        self.rotation = band.rotation
        self._band = band
        self._source = source
        self._has_collar = self._finds_collar()

    def window(self, rows: slice, columns: slice) -> Numbers:
        stored = self._band.stored(rows, columns, self._source)
        if voids.may_have_undeclared(stored):
            stored = voids.without_undeclared(stored, self._source, self._usual_range)
        z = self._band.scaled(stored)
        return voids.voided(z, z == 0) if self._has_collar else z

    def _keep_range(self, ranges: list[tuple[float, float]]) -> tuple[float, float]:
        return _require_heights(super()._keep_range(ranges), self._source)

    @cached_property
    def _usual_range(self) -> tuple[float, float]:
        """The range of stored values in a few patches, against which every window's odd values are judged."""
        rows, columns = map(_patch_slices, self._band.shape)
        patches = [self._band.stored(row, column, self._source).ravel() for row in rows for column in columns]
        quiet = replace(self._source, report=Report())
        return voids.extremes(voids.without_undeclared(np.concatenate(patches), quiet))

    def _finds_collar(self) -> bool:
        """Rows are costly to read, so they are sampled only if a corner is zero."""

        def heights(row: int, columns: slice) -> Numbers:
            return self._band.scaled(self._band.stored(slice(row, row + 1), columns, self._source))

        rows, columns = self._band.shape
        corners = ((0, slice(0, 1)), (rows - 1, slice(columns - 1, columns)))
        if all(heights(*corner).all() for corner in corners):
            return False
        sampled = np.linspace(0, rows - 1, _WINDOWED_COLLAR_LINES + 2)[1:-1].astype(int).tolist()
        lines = np.concatenate([heights(row, _ALL) for row in sampled])
        shore = _judged_shore([lines], self.ground, self._source)
        return shore is not None and shore.is_of_a_collar


def _without_collar(z: Numbers, known: Ground, source: Source) -> Numbers:
    shore = _judged_shore([lines[:: len(lines) // _COLLAR_LINES + 1] for lines in (z, z.T)], known, source)
    if shore is None or not shore.is_partly_of_a_collar:
        return z
    if shore.is_of_a_collar:
        return voids.voided(z, z == 0)
    collar = parts_of_collar(z, shore)
    if collar.any():
        source.report.note(f"Of those zeros, the {collar.sum():,} that only cliffs surround were left blank.")
    return voids.voided(z, collar)


def _judged_shore(lines: list[Numbers], known: Ground, source: Source) -> Shore | None:
    """Any collar is reported. None if the zeros are not in question: in a graph, or under --nodata."""
    shore = None if source.options.nodata is not None or known.axis_names else shore_of(lines)
    if shore and shore.is_of_a_collar:
        source.report.note(
            f"The zeros in {source.name} end in a cliff all round, so they were taken as a collar with no "
            "heights, and not as sea. --nodata none keeps them."
        )
    elif shore and shore.is_partly_of_a_collar:
        source.report.note(
            f"The zeros in {source.name} end in a cliff along {shore.cliff_share:.0%} of their edge, so "
            "some may be a collar and not sea. --nodata 0 leaves all blank, and --nodata none keeps all."
        )
    return shore


def _settled(x: Floats, y: Floats, known: Ground, rotation: Floats, source: Source) -> tuple[Floats, Ground]:
    """The ground as the options have it, and x without the jump that longitudes may have."""
    corners = transform_points([(x[0], y[0]), (x[-1], y[-1])], rotation)
    if known.geographic and TURN < corners[:, 0].max() <= 2 * TURN:  # as in models that run from 20 to 380
        corners[:, 0] -= TURN
    known = ground.settled(known, corners[:, 0], corners[:, 1], source)
    if known.geographic or (known.is_section and (known.axis_names or ("",))[0].startswith("longitude")):
        x = without_jumps(x)
    for name, axis in (("x", x), ("y", y)):
        if not is_monotonic(axis):
            raise source.error(f"its {name} coordinates must all rise or all fall.")
    return x, known


def _patch_slices(nodes: int) -> list[slice]:
    """Short runs of nodes, spread evenly along a side."""
    starts = (k * nodes // (_PATCHES_A_SIDE + 1) for k in range(1, _PATCHES_A_SIDE + 1))
    return [slice(start, start + _PATCH_NODES) for start in starts]


def _axes(band: Band, source: Source) -> tuple[Floats, Floats, Ground]:
    """x, y and what they are measured in. A bare matrix gets them from --cell-size, or counts its nodes."""
    rows, columns = band.shape
    cell = source.options.cell_steps
    if band.axes is None:
        dx, dy = cell or (1.0, 1.0)
        known = Ground(
            z_unit=band.ground.z_unit, positive_depths=band.ground.positive_depths, is_unplaced=True
        )
        if cell:
            known = replace(known, unit_m=1.0, xy_unit="m")
        elif band.first_row_is_top:
            source.report.note(
                f"{source.name} has no coordinates: its first row is the top (see --cell-size)."
            )
        y = np.arange(float(rows)) * dy
        return np.arange(float(columns)) * dx, y[::-1].copy() if band.first_row_is_top else y, known
    if cell:
        source.report.warn(f"--cell-size was not used, as {source.name} has coordinates of its own.")
    x, y = (np.array(axis, dtype=np.float64) for axis in band.axes)
    for name, axis, size in (("x", x, columns), ("y", y, rows)):
        if axis.shape != (size,):
            raise source.error(f"has {axis.size:,} values of {name} for {columns:,} x {rows:,} heights.")
        if not (np.abs(axis) < MAX_HEIGHT).all():
            raise source.error(f"its {name} coordinates must be finite.")
    return x, y, band.ground


def _require_heights(z_range: tuple[float, float], source: Source) -> tuple[float, float]:
    if np.isnan(z_range[0]):
        raise AllVoidError(
            f"{source.name}: has no heights: every cell is void. Check --nodata, --band and --variable."
        )
    if max(map(abs, z_range)) > MAX_HEIGHT:
        raise source.error(f"has values past {MAX_HEIGHT:g}. If they mark voids, name them with --nodata.")
    return z_range
