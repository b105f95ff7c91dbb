"""A grid seen another way: moved round the globe, or with its heights in another unit."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from plotterd.heights import AnyGrid, Grid, Ground, Numbers
from plotterd.paths import Box, Floats, Ints, affine, transform_points
from plotterd.readers.projections.longitudes import TURN, goes_round, shift_towards, shifts_into_one_piece
from plotterd.readers.projections.web_mercator import WEB_MERCATOR, WORLD_WIDTH_M
from plotterd.readers.rasters.piecewise import PiecewiseGrid, window_of


class _View(PiecewiseGrid):
    """`columns` says which of the grid's columns each of its own is; without it, they are the same."""

    def __init__(self, grid: AnyGrid, columns: Ints | None = None, factor: float = 1.0) -> None:
        self.x, self.y = grid.x, grid.y
        self.ground = grid.ground
        self.rotation = grid.rotation
        self._grid = grid
        self._columns = columns
        self._factor = factor

    def window(self, rows: slice, columns: slice) -> Numbers:
        if self._columns is None:
            z = window_of(self._grid, rows, columns)
        else:
            wanted = self._columns[columns]
            runs = np.split(wanted, np.flatnonzero(np.abs(np.diff(wanted)) != 1) + 1)
            z = np.hstack([self._run(rows, run) for run in runs])
        return z if self._factor == 1 else z * np.float64(self._factor)

    def _run(self, rows: slice, run: Ints) -> Numbers:
        z = window_of(self._grid, rows, slice(run.min(), run.max() + 1))
        return z[:, run - run.min()]


def extent_of(grid: AnyGrid) -> Box:
    corners = [(x, y) for x in grid.x[[0, -1]] for y in grid.y[[0, -1]]]
    return Box.around(transform_points(corners, grid.rotation))


def with_heights_times(grid: AnyGrid, factor: float, known: Ground) -> AnyGrid:
    """The same nodes, on what is `known` of their ground."""
    if factor == 1 and grid.ground == known:
        return grid
    if isinstance(grid, Grid):
        return replace(grid, z=grid.z if factor == 1 else grid.z * np.float64(factor), ground=known)
    view = _View(grid, factor=factor)
    view.ground = known
    return view


def moved_east(grid: AnyGrid, shift: float) -> AnyGrid:
    if not shift:
        return grid
    is_upright = np.array_equal(grid.rotation, np.eye(3))
    x = grid.x + shift if is_upright else grid.x
    rotation = grid.rotation if is_upright else affine(1, 1, shift, 0) @ grid.rotation
    if isinstance(grid, Grid):
        return replace(grid, x=x, rotation=rotation)
    view = _View(grid)
    view.x = x
    view.rotation = rotation
    return view


def over_longitudes(grid: AnyGrid, west: float, east: float) -> AnyGrid:
    """A grid in degrees, on the turn of the globe that holds those longitudes.

    One that goes right round is cut on the far side, so that it has no seam between them.
    """
    extent = extent_of(grid)
    if extent.left <= west and east <= extent.right:
        return grid
    if not (goes_round(grid.x) and np.array_equal(grid.rotation, np.eye(3))):
        return moved_east(grid, shift_towards(extent.centre[0], (west + east) / 2))
    x, columns = _repeated(grid.x, west, east)
    if isinstance(grid, Grid):
        return replace(grid, z=grid.z[:, columns], x=x)
    view = _View(grid, columns)
    view.x = x
    return view


def in_one_piece_together(grids: Sequence[AnyGrid], target: Ground) -> list[AnyGrid]:
    """With the tiles on one side of the antimeridian moved to meet those on the other."""
    moved = list(grids)
    in_degrees = [k for k, grid in enumerate(grids) if grid.ground.geographic]
    web_tiles = [k for k, grid in enumerate(grids) if grid.ground.crs == target.crs == WEB_MERCATOR.crs]
    for numbers, turn in ((in_degrees, TURN), (web_tiles, WORLD_WIDTH_M)):
        if len(numbers) > 1:
            boxes = np.array([extent_of(grids[k]) for k in numbers])
            for k, shift in zip(numbers, shifts_into_one_piece(boxes[:, 0], boxes[:, 2], turn), strict=True):
                moved[k] = moved_east(grids[k], float(shift))
    return moved


def _repeated(axis: Floats, west: float, east: float) -> tuple[Floats, Ints]:
    """Rising longitudes that just cover those, and the column that each repeats."""
    order = np.argsort(axis)
    once = order[axis[order] < axis.min() + TURN - np.abs(np.diff(axis)).min() / 2]
    turns = shift_towards(axis.mean(), (west + east) / 2) + TURN * np.arange(-2, 3)
    x = np.add.outer(turns, axis[once]).ravel()
    first = max(np.searchsorted(x, west, side="right") - 1, 0)
    wanted = slice(first, np.searchsorted(x, east) + 1)
    return x[wanted], np.tile(once, len(turns))[wanted]
