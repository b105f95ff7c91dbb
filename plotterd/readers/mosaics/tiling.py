"""Grids whose nodes lie on one lattice. They are put side by side, and nothing is resampled."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from plotterd.errors import Report
from plotterd.heights import AnyGrid, Numbers
from plotterd.paths import Floats
from plotterd.readers.mosaics.blending import Patch, blended, opacity_of
from plotterd.readers.rasters.piecewise import PiecewiseGrid, window_of

MOST_MISFIT_CELLS = 0.03  # by which a node may miss the lattice, as rounded headers make it

_MOST_EMPTINESS = 50  # nodes in the whole for each that a tile has; tiles farther apart are not one tiling


class _Tile(NamedTuple):
    grid: AnyGrid
    top: int
    left: int


class _Piece(NamedTuple):
    """What one tile has of a window."""

    tile: _Tile
    where: tuple[slice, slice]  # in the window
    rows: slice  # of the tile
    columns: slice


class Tiling(PiecewiseGrid):
    def __init__(self, tiles: Sequence[_Tile], report: Report) -> None:
        top = min(tile.top for tile in tiles)
        left = min(tile.left for tile in tiles)
        self._tiles = [_Tile(tile.grid, tile.top - top, tile.left - left) for tile in tiles]
        self._report = report
        self.x = _joined_axis([(tile.left, tile.grid.x) for tile in self._tiles])
        self.y = _joined_axis([(tile.top, tile.grid.y) for tile in self._tiles])
        self.ground = tiles[0].grid.ground
        self.rotation = np.eye(3)

    def window(self, rows: slice, columns: slice) -> Numbers:
        row_range = range(*rows.indices(len(self.y)))
        column_range = range(*columns.indices(len(self.x)))
        shape = len(row_range), len(column_range)
        pieces = [piece for tile in self._tiles if (piece := _piece(tile, row_range, column_range))]
        heights = [window_of(piece.tile.grid, piece.rows, piece.columns) for piece in pieces]
        pasted = _pasted(pieces, heights, shape)
        if pasted is not None:
            return pasted
        patches = [_patch(piece, z) for piece, z in zip(pieces, heights, strict=True)]
        return blended(patches, shape, self._report)


def tilings(grids: Sequence[AnyGrid], report: Report) -> list[AnyGrid]:
    """The grids in their order, with those that share a lattice and a coordinate system made one."""
    groups: list[list[_Tile]] = []
    for grid in grids:
        for group in groups:
            if tile := _on_lattice_of(group[0].grid, grid):
                group.append(tile)
                break
        else:
            groups.append([_Tile(grid, 0, 0)])
    joined: list[AnyGrid] = []
    for group in groups:
        is_tiling = len(group) > 1 and _lie_together(group)
        joined += [Tiling(group, report)] if is_tiling else [tile.grid for tile in group]
    return joined


def step_of(axis: Floats) -> float:
    """The mean step from one node to the next, which is negative on a falling axis."""
    return float(axis[-1] - axis[0]) / (len(axis) - 1)


def is_even(axis: Floats) -> bool:
    return _first_node(axis, axis) is not None


def _on_lattice_of(first: AnyGrid, grid: AnyGrid) -> _Tile | None:
    is_upright = all(np.array_equal(each.rotation, np.eye(3)) for each in (first, grid))
    if not is_upright or first.ground.crs != grid.ground.crs or not (is_even(first.x) and is_even(first.y)):
        return None
    top, left = _first_node(first.y, grid.y), _first_node(first.x, grid.x)
    return None if top is None or left is None else _Tile(grid, top, left)


def _first_node(lattice: Floats, axis: Floats) -> int | None:
    """Where an axis begins on the continuation of an even one, if all its nodes lie on that, in order."""
    places = (axis - lattice[0]) / step_of(lattice)
    first = round(places[0])
    return first if np.abs(places - np.arange(len(axis)) - first).max() <= MOST_MISFIT_CELLS else None


def _lie_together(tiles: list[_Tile]) -> bool:
    rows = max(tile.top + len(tile.grid.y) for tile in tiles) - min(tile.top for tile in tiles)
    columns = max(tile.left + len(tile.grid.x) for tile in tiles) - min(tile.left for tile in tiles)
    return rows * columns <= _MOST_EMPTINESS * sum(math.prod(tile.grid.shape) for tile in tiles)


def _joined_axis(parts: list[tuple[int, Floats]]) -> Floats:
    """Even, from the first node of the first tile to the last node of the last."""
    first = min(parts, key=lambda part: part[0])[1][0]
    count, last = max((start + len(axis), axis[-1]) for start, axis in parts)
    return np.linspace(first, last, count)


def _piece(tile: _Tile, rows: range, columns: range) -> _Piece | None:
    top, bottom = max(rows.start, tile.top), min(rows.stop, tile.top + len(tile.grid.y))
    left, right = max(columns.start, tile.left), min(columns.stop, tile.left + len(tile.grid.x))
    if top >= bottom or left >= right:
        return None
    where = slice(top - rows.start, bottom - rows.start), slice(left - columns.start, right - columns.start)
    return _Piece(
        tile, where, slice(top - tile.top, bottom - tile.top), slice(left - tile.left, right - tile.left)
    )


def _pasted(pieces: list[_Piece], heights: list[Numbers], shape: tuple[int, int]) -> Numbers | None:
    """The quick way, in the tiles' own type. None if they differ anywhere that they overlap."""
    z = np.empty(shape, np.result_type(np.uint8, *(each.dtype for each in heights)))
    filled = np.zeros(shape, dtype=bool)
    for piece, own in zip(pieces, heights, strict=True):
        again = filled[piece.where]
        if again.any() and not np.array_equal(z[piece.where][again], own[again], equal_nan=True):
            return None
        z[piece.where] = own
        filled[piece.where] = True
    if filled.all():
        return z
    z[~filled] = 0
    return np.where(filled, z, np.float32("nan"))


def _patch(piece: _Piece, z: Numbers) -> Patch:
    return Patch(piece.where, z, opacity_of(z, piece.rows.start, piece.columns.start, piece.tile.grid.shape))
