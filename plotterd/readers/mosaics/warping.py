"""One grid's heights at the nodes of another lattice, through GDAL's warper."""

from __future__ import annotations

import math
import warnings
from typing import NamedTuple

import numpy as np

from plotterd.heights import AnyGrid, Ground, Numbers
from plotterd.paths import Box, Floats, affine, inverse, transform_points
from plotterd.readers.mosaics.blending import FADE_NODES, opacity_of
from plotterd.readers.mosaics.tiling import is_even, step_of
from plotterd.readers.projections.longitudes import TURN, goes_round
from plotterd.readers.projections.points import lattice_over, projected, system_of_ground
from plotterd.readers.projections.systems import crs_named
from plotterd.readers.rasters.piecewise import block_means, window_of

_SAMPLES_A_SIDE = 33
_STRIP_CELLS = 8_000_000
_WARP_TOLERANCE_CELLS = 0.005  # GDAL's usual eighth of a cell shows as steps in the lines of a coarse grid
_CUBIC_BELOW_CELLS = 0.6  # new nodes closer than this would show the corners of bilinear cells
_MOST_EVEN_NODES = 4  # for each node of an uneven axis
_RING_OVERLAP = 3  # columns of a whole globe that are repeated at each end, for the kernel
_ANY_PLANE = "EPSG:3857"  # GDAL needs a system, even to go from one to the same


class Lattice(NamedTuple):
    """Even nodes, from the upper left."""

    left: float
    top: float
    cell: tuple[float, float]
    shape: tuple[int, int]

    @property
    def x(self) -> Floats:
        return self.left + self.cell[0] * np.arange(self.shape[1])

    @property
    def y(self) -> Floats:
        return self.top - self.cell[1] * np.arange(self.shape[0])

    def part(self, rows: slice, columns: slice) -> Lattice:
        top, bottom, _ = rows.indices(self.shape[0])
        left, right, _ = columns.indices(self.shape[1])
        shape = max(bottom - top, 0), max(right - left, 0)
        return Lattice(self.left + left * self.cell[0], self.top - top * self.cell[1], self.cell, shape)


class _Layers(NamedTuple):
    """A part of a grid on even axes: its heights, and then its opacity."""

    values: Numbers  # (2, rows, columns)
    x: Floats
    y: Floats


def warped(grid: AnyGrid, lattice: Lattice, target: Ground, reach_cells: float) -> Numbers:
    """(2, rows, columns): its heights and its opacity. They reach up to one cell beyond its outer nodes."""
    own_crs, crs = system_of_ground(grid.ground), system_of_ground(target)
    if own_crs is None or crs is None:
        own_crs = crs = _ANY_PLANE
    outer = Box(lattice.x[0], lattice.y[-1], lattice.x[-1], lattice.y[0]).grown(max(lattice.cell))
    places = projected(lattice_over(outer, _SAMPLES_A_SIDE), crs, own_crs)
    turns = _turns(places, grid)
    nodes = _fractional_nodes(places + np.outer(turns, (TURN, 0)), grid)
    result = np.full((2, *lattice.shape), np.nan, np.float32)
    if np.isnan(nodes).all():
        return result

    cells_a_node = _cells_a_node(nodes, outer, lattice)
    factor = max(min(int(cells_a_node), len(grid.x) // 2, len(grid.y) // 2), 1)
    rows, columns = (_needed(nodes[..., 1 - axis], grid.shape[axis], factor) for axis in (0, 1))
    if min(rows.stop - rows.start, columns.stop - columns.start) <= factor:
        return result
    part = _layers(grid, rows, columns, factor)
    for turn in np.unique(turns[~np.isnan(turns)]):
        to_data = affine(1, 1, -TURN * turn, 0) @ grid.rotation
        values = _through_gdal(part, to_data, own_crs, lattice, crs, cubic=cells_a_node < _CUBIC_BELOW_CELLS)
        result = np.where(np.isnan(result[0]) | (values[1] > result[1]), values, result)
    result[0, ~(result[1] * FADE_NODES > 1 - reach_cells)] = np.nan
    return result


def _turns(places: Floats, grid: AnyGrid) -> Floats:
    """How many times round the globe each place must go, to come to the grid's own longitudes."""
    if not grid.ground.geographic:
        return np.zeros(len(places))
    middle = transform_points([(grid.x[[0, -1]].mean(), grid.y[[0, -1]].mean())], grid.rotation)[0, 0]
    return np.round((middle - places[:, 0]) / TURN)


def _fractional_nodes(places: Floats, grid: AnyGrid) -> Floats:
    """The column and row of each sampled place, running on beyond the grid's edges."""
    along_axes = transform_points(places, inverse(grid.rotation))
    nodes = []
    for values, axis in zip(along_axes.T, (grid.x, grid.y), strict=True):
        step = step_of(axis)
        within = values.clip(axis.min(), axis.max())
        nodes.append(np.interp(within / step, axis / step, np.arange(len(axis))) + (values - within) / step)
    return np.stack(nodes, axis=-1).reshape(_SAMPLES_A_SIDE, _SAMPLES_A_SIDE, 2)


def _cells_a_node(nodes: Floats, outer: Box, lattice: Lattice) -> float:
    """How many of the grid's cells lie between two new nodes, along the axis on which they are fewest."""
    nodes_a_sample = np.divide(outer.size, lattice.cell) / (_SAMPLES_A_SIDE - 1)
    across = np.diff(nodes, axis=1)[1:] / nodes_a_sample[0]
    down = np.diff(nodes, axis=0)[:, 1:] / nodes_a_sample[1]
    rates = np.hypot(across, down).min(axis=-1)
    return float(np.nanmedian(rates)) if np.isfinite(rates).any() else 1.0


def _needed(nodes: Floats, count: int, factor: int) -> slice:
    """The grid's nodes along one axis that the samples span, with room for what lies between samples."""
    if np.isnan(nodes).any():  # the edge of the projection runs somewhere between them
        return slice(0, count)
    longest_step = max(np.abs(np.diff(nodes, axis=axis)).max() for axis in (0, 1))
    margin = longest_step + (FADE_NODES + 2) * factor
    start = int(np.clip(nodes.min() - margin, 0, count)) // factor * factor
    return slice(start, math.ceil(np.clip(nodes.max() + margin, 0, count)))


def _layers(grid: AnyGrid, rows: slice, columns: slice, factor: int) -> _Layers:
    """With a rim of one more node all round, on which the slope carries on and the opacity is 0."""
    x, y = (block_means(axis[None], factor)[0] for axis in (grid.x[columns], grid.y[rows]))
    z = _reduced_window(grid, rows, columns, factor)
    z = z.astype(np.promote_types(z.dtype, np.float32), copy=False)
    is_ring = grid.ground.geographic and goes_round(x)
    beyond = FADE_NODES if is_ring else 0  # a ring has no edge to its east or its west
    whole_shape = math.ceil(len(grid.y) / factor), math.ceil(len(grid.x) / factor) + 2 * beyond
    opacity = opacity_of(z, rows.start // factor, columns.start // factor + beyond, whole_shape)
    values, y = _evened(np.stack([z, opacity]), y, 1)
    values, x = _evened(values, x, 2)
    if is_ring:
        step = step_of(x)
        once_round = min(round(TURN / abs(step)), len(x))
        repeated = np.arange(-_RING_OVERLAP, once_round + _RING_OVERLAP)
        values, x = values[..., repeated % once_round], x[0] + step * repeated
    return _Layers(_with_rim(values), _extended(x), _extended(y))


def _reduced_window(grid: AnyGrid, rows: slice, columns: slice, factor: int) -> Numbers:
    if factor == 1:
        return window_of(grid, rows, columns)
    height = max(_STRIP_CELLS // (columns.stop - columns.start) // factor, 1) * factor
    strips = (slice(top, min(top + height, rows.stop)) for top in range(rows.start, rows.stop, height))
    return np.concatenate([block_means(window_of(grid, strip, columns), factor) for strip in strips])


def _evened(values: Numbers, axis: Floats, dimension: int) -> tuple[Numbers, Floats]:
    """Along one dimension, by linear interpolation, since GDAL knows only even axes."""
    if is_even(axis):
        return values, axis
    count = min(round(np.ptp(axis) / np.abs(np.diff(axis)).min()) + 1, _MOST_EVEN_NODES * len(axis))
    even = np.linspace(axis[0], axis[-1], count)
    direction = np.sign(step_of(axis))
    places = np.interp(even * direction, axis * direction, np.arange(len(axis)))
    before = np.minimum(places.astype(np.int64), len(axis) - 2)
    shares = np.expand_dims(places - before, [each for each in range(3) if each != dimension])
    first, second = values.take(before, dimension), values.take(before + 1, dimension)
    return (first + shares * (second - first)).astype(values.dtype), even


def _with_rim(values: Numbers) -> Numbers:
    """A sea at exactly 0 stays level."""
    z, opacity = values
    level = np.pad(z, 1, mode="edge")
    sloping = np.pad(z, 1, mode="reflect", reflect_type="odd")
    return np.stack([np.where((level == 0) | np.isnan(sloping), level, sloping), np.pad(opacity, 1)])


def _extended(axis: Floats) -> Floats:
    return np.pad(axis, 1, mode="reflect", reflect_type="odd")


def _through_gdal(
    part: _Layers, to_data: Floats, own_crs: str, lattice: Lattice, crs: str, *, cubic: bool
) -> Numbers:
    import rasterio
    from rasterio.enums import Resampling
    from rasterio.vrt import WarpedVRT

    def pixels_to(left: float, top: float, dx: float, dy: float, matrix: Floats) -> rasterio.Affine:
        return rasterio.Affine(*(matrix @ affine(dx, dy, left - dx / 2, top - dy / 2))[:2].ravel())

    count, height, width = part.values.shape
    own = {"count": count, "height": height, "width": width, "dtype": part.values.dtype, "nodata": np.nan}
    own_transform = pixels_to(part.x[0], part.y[0], step_of(part.x), step_of(part.y), to_data)
    new = {
        "crs": crs_named(crs),
        "transform": pixels_to(lattice.left, lattice.top, lattice.cell[0], -lattice.cell[1], np.eye(3)),
        "height": lattice.shape[0],
        "width": lattice.shape[1],
        "tolerance": _WARP_TOLERANCE_CELLS,
        "XSCALE": 1,  # or GDAL widens its kernel by a guess for each block, and the blocks show
        "YSCALE": 1,
        "SAMPLE_GRID": "YES",
    }
    # Some projections take the corners beyond their outline back onto the globe, and would show it twice.
    is_wide = crs != own_crs and crs_named(own_crs).is_geographic and np.ptp(part.x) > TURN / 2
    settings = {"CHECK_WITH_INVERT_PROJ": is_wide and crs_named(crs).is_projected}
    with rasterio.Env(**settings), warnings.catch_warnings(action="ignore"), rasterio.MemoryFile() as memory:
        with memory.open("GTiff", crs=crs_named(own_crs), transform=own_transform, **own) as dataset:
            dataset.write(part.values)
        with memory.open() as dataset:
            dataset_crs = {"src_crs": crs_named(own_crs), "src_transform": own_transform}
            with WarpedVRT(dataset, resampling=Resampling.bilinear, **dataset_crs, **new) as view:
                values = view.read()
            if cubic:
                with WarpedVRT(dataset, resampling=Resampling.cubic, **dataset_crs, **new) as view:
                    values[0] = _without_ripples(view.read(1), values[0])
    return values


def _without_ripples(cubic: Numbers, bilinear: Numbers) -> Numbers:
    """A cubic overshoots at a shore. The sea stays at exactly 0, and the land on its own side of that."""
    return np.where(cubic * bilinear > 0, cubic, bilinear)
