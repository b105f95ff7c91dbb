"""Any number of grids as one, in any projection. They may come from files, or be tiles in memory."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from plotterd.errors import InputError, Report
from plotterd.heights import AnyGrid, Grid, Ground, Numbers, WindowedGrid
from plotterd.paths import Box, Floats
from plotterd.readers.mosaics.blending import Patch, blended
from plotterd.readers.mosaics.footprints import Footprint, footprint_of
from plotterd.readers.mosaics.tiling import tilings
from plotterd.readers.mosaics.views import in_one_piece_together, with_heights_times
from plotterd.readers.mosaics.warping import Lattice, warped
from plotterd.readers.projections.longitudes import shifts_into_one_piece
from plotterd.readers.projections.points import system_of_ground
from plotterd.readers.rasters.band import MAX_SIDE
from plotterd.readers.rasters.piecewise import PiecewiseGrid

_ALL = slice(None)
_STRIP_NODES = 1_000_000  # that are warped at once
_LEAST_WARPED_SIDE = 500  # nodes along the longer side, so that a turned edge is no staircase
_NATIVE_PREFERENCE = 2.0  # a grid's own lattice is kept unless another's cells are smaller by this, in area
_REACH_CELLS = 3  # beyond its footprint, that a grid's rim may have heights
_REACH_SHARE = 0.02  # of the footprint, whose outline bulges between its samples
_SPARSE_SHARE = 0.05  # of the whole that the grids cover
_HOPELESS_SHARE = 1e-5


class _Layer(NamedTuple):
    grid: AnyGrid
    footprint: Footprint


class Mosaic(PiecewiseGrid):
    """Grids resampled onto one lattice as it is read, the first on top."""

    def __init__(self, layers: Sequence[_Layer], lattice: Lattice, known: Ground, report: Report) -> None:
        self.layers = layers
        self._lattice = lattice
        self._report = report
        self.x, self.y = lattice.x, lattice.y
        self.ground = known
        self.rotation = np.eye(3)

    def window(self, rows: slice, columns: slice) -> Numbers:
        whole = self._lattice.part(rows, columns)
        height = max(_STRIP_NODES // whole.shape[1], 1)
        tops = range(0, whole.shape[0], height)
        return np.concatenate([self._strip(whole.part(slice(top, top + height), _ALL)) for top in tops])

    def _strip(self, lattice: Lattice) -> Numbers:
        reach_cells = 0.5 if len(self.layers) == 1 else 1.0  # to its cells' edge, or into its neighbours
        patches = []
        for grid, footprint in self.layers:
            where = _nodes_near(footprint, lattice)
            part = lattice.part(*where)
            if min(part.shape) > 0:
                patches.append(Patch(where, *warped(grid, part, self.ground, reach_cells)))
        return blended(patches, lattice.shape, self._report)

    def part(self, rows: slice, columns: slice) -> WindowedGrid:
        return Mosaic(self.layers, self._lattice.part(rows, columns), self.ground, self._report)

    def reduced(self, factor: int) -> Grid:
        """Each grid is reduced before it is warped, which is far less work."""
        left, top, (dx, dy), (rows, columns) = self._lattice
        shape = max(math.ceil(rows / factor), 2), max(math.ceil(columns / factor), 2)
        cell = dx * (columns - 1) / (shape[1] - 1), dy * (rows - 1) / (shape[0] - 1)
        coarse = Mosaic(self.layers, Lattice(left, top, cell, shape), self.ground, self._report)
        return Grid(coarse.window(_ALL, _ALL), coarse.x, coarse.y, self.ground)


def mosaic(grids: Sequence[AnyGrid], target: Ground, report: Report) -> AnyGrid:
    """One grid in the coordinates of `target`: in memory, or else read in windows if it is too large.

    Grids that share a lattice in those coordinates keep their nodes. Others are resampled, as finely as the
    finest of them. Where they overlap, the finer or the earlier lies on top, and fades in from its edge.
    """
    parts = [layer.grid for grid in grids if isinstance(grid, Mosaic) for layer in grid.layers]
    parts += [grid for grid in grids if not isinstance(grid, Mosaic)]
    parts = tilings(in_one_piece_together(parts, target), report)
    layers = [_Layer(grid, footprint) for grid in parts if (footprint := footprint_of(grid, target))]
    if len(layers) < len(parts):
        raise InputError("The data lies where that projection cannot show it. Choose another with --crs.")
    if len(layers) == 1 and system_of_ground(parts[0].ground) == system_of_ground(target):
        whole = with_heights_times(parts[0], 1.0, target)
    else:
        if target.geographic:
            layers = _on_one_turn(layers)
        layers.sort(key=lambda layer: round(math.log2(math.prod(layer.footprint.cell))))
        _check_spread(layers, report)
        whole = Mosaic(layers, _lattice_for(layers), target, report)
    return whole.held_if_small() if isinstance(whole, PiecewiseGrid) else whole


def _on_one_turn(layers: list[_Layer]) -> list[_Layer]:
    boxes = np.array([layer.footprint.box for layer in layers])
    shifts = shifts_into_one_piece(boxes[:, 0], boxes[:, 2])
    moved = (Box(*box) for box in (boxes + np.outer(shifts, (1, 0, 1, 0))).tolist())
    return [
        layer._replace(footprint=layer.footprint._replace(box=box))
        for layer, box in zip(layers, moved, strict=True)
    ]


def _extent(layers: Sequence[_Layer]) -> Box:
    return Box.around([corner for layer in layers for corner in layer.footprint.box.corners])


def _check_spread(layers: Sequence[_Layer], report: Report) -> None:
    share = sum(math.prod(layer.footprint.box.size) for layer in layers) / math.prod(_extent(layers).size)
    advice = "Check that all are of the same place, and name the system of any that has none with --data-crs."
    if share < _HOPELESS_SHARE:
        raise InputError(f"The files lie so far apart that each would be a speck. {advice}")
    if share < _SPARSE_SHARE:
        report.warn(f"The files lie far apart, so most of the map is empty. {advice}")


def _lattice_for(layers: Sequence[_Layer]) -> Lattice:
    """On the nodes of the finest grid, if that needs no projecting."""
    extent = _extent(layers)
    finest = min(
        (layer.footprint for layer in layers),
        key=lambda each: math.prod(each.cell) / (_NATIVE_PREFERENCE if each.is_native else 1),
    )
    longer_side = max(np.divide(extent.size, finest.cell))
    enlargement = max(longer_side / MAX_SIDE, 1.0)
    if not finest.is_native:
        enlargement = min(enlargement, longer_side / _LEAST_WARPED_SIDE)
    dx, dy = (float(side * enlargement) for side in finest.cell)
    slack = 1e-6
    left = finest.box.left - dx * math.floor((finest.box.left - extent.left) / dx + slack)
    top = finest.box.top + dy * math.floor((extent.top - finest.box.top) / dy + slack)
    rows = math.floor((top - extent.bottom) / dy + slack) + 1
    columns = math.floor((extent.right - left) / dx + slack) + 1
    return Lattice(left, top, (dx, dy), (max(rows, 2), max(columns, 2)))


def _nodes_near(footprint: Footprint, lattice: Lattice) -> tuple[slice, slice]:
    reach = _REACH_CELLS * max(footprint.cell) + _REACH_SHARE * max(footprint.box.size)
    left, bottom, right, top = footprint.box.grown(reach)
    return _between(-lattice.y, -top, -bottom), _between(lattice.x, left, right)


def _between(rising: Floats, low: float, high: float) -> slice:
    return slice(int(np.searchsorted(rising, low)), int(np.searchsorted(rising, high, side="right")))
