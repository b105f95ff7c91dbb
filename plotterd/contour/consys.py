"""Contours by the method of CONSYS (1976): each cell is cut into four flat triangles about its mean.

A cell's corners are numbered anticlockwise. Side m runs from corner m to the next, and spoke m from corner m
to the centre, which is node 4.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from plotterd.contour.crossings import between
from plotterd.contour.grid_arguments import GridLike
from plotterd.contour.lattice import GREATEST_HEIGHT, MAX_POINTS, Lattice, require_point_count
from plotterd.contour.levels import level_values
from plotterd.contour.ties import untangle
from plotterd.jit import in_threads, inline, inner, int64, kernel
from plotterd.paths import Bools, Floats, Ints, Paths

X, Y, Z = range(3)
CENTRE = 4


class _Grid(NamedTuple):
    z: Floats
    x: Floats
    y: Floats


class _Fragments(NamedTuple):
    """Where the fragments are written. While the arrays are empty, points are only counted."""

    points: Floats
    is_first: Bools  # for each point: it begins a fragment


def consys_fragments(
    z: GridLike, levels: ArrayLike, *, x: GridLike | None = None, y: GridLike | None = None
) -> dict[float, Paths]:
    """The contours at each level as CONSYS draws them: a short path for each passage through a cell.

    The arguments are those of `contour_grid`. Fragments meet at exactly equal points, also between grids that
    share a row or a column, and have higher ground on their left.
    """
    values = level_values(levels)
    return dict(zip(values.tolist(), cell_fragments(Lattice.checked(z, x, y), values), strict=True))


def cell_fragments(lattice: Lattice, levels: Floats) -> list[Paths]:
    """The fragments at each of the ascending `levels`."""
    lattice.require_room_for(levels)
    axes = lattice.axes
    grid = _Grid(lattice.z.astype(np.float64), axes.x, axes.y)
    if lattice.mask is not None:
        grid.z[lattice.mask] = np.nan
    cell = np.empty((5, 3))
    counts = np.zeros(len(levels), np.int64)
    _cut_cells(grid, levels, cell, counts, _Fragments(np.empty((0, 2)), np.empty(0, np.bool_)))
    cuts = np.append(0, counts.cumsum())
    require_point_count(cuts[-1])
    fragments = _Fragments(np.empty((cuts[-1], 2)), np.zeros(cuts[-1], np.bool_))
    _cut_cells(grid, levels, cell, cuts[:-1].copy(), fragments)

    def at_level(own: slice) -> Paths:
        offsets = np.append(np.flatnonzero(fragments.is_first[own]), own.stop - own.start)
        return untangle(axes.oriented(fragments.points[own], offsets), axes)

    return in_threads(at_level, map(slice, cuts[:-1], cuts[1:]))


@kernel
def _cut_cells(grid: _Grid, levels: Floats, cell: Floats, slots: Ints, fragments: _Fragments) -> None:
    """Write each level's points from its place in `slots` onward, and move that place on."""
    z = grid.z
    points, is_first = fragments
    lowest = total = int64(0)
    for j in range(z.shape[0] - 1):
        for i in range(z.shape[1] - 1):
            a, b, c, d = z[j, i], z[j, i + 1], z[j + 1, i + 1], z[j + 1, i]
            low, high = min(a, b, c, d), max(a, b, c, d)
            mean = ((a + c) + (b + d)) / 4
            if np.isnan(mean) or max(high, -low) > GREATEST_HEIGHT:
                continue
            lowest = _first_level_above(levels, low, lowest)
            for k in range(lowest, len(levels)):
                if levels[k] > high:
                    break
                _load_cell(grid, i, j, mean, cell)
                stop = _cut_cell(cell, levels[k], points, is_first, slots[k])
                total += stop - slots[k]
                slots[k] = stop
            if total > MAX_POINTS:
                return


@inline
def _first_level_above(levels: Floats, height: float, guess: int) -> int:
    """Neighbouring cells have much the same levels, so the search steps from the answer for the last."""
    while guess < len(levels) and levels[guess] <= height:
        guess += 1
    while guess > 0 and levels[guess - 1] > height:
        guess -= 1
    return guess


@inline
def _load_cell(grid: _Grid, i: int, j: int, mean: float, cell: Floats) -> None:
    """A row of X, Y and Z for each of the five nodes."""
    for corner in range(4):
        column = i + 1 if 1 <= corner <= 2 else i
        row = j + 1 if corner >= 2 else j
        cell[corner, X], cell[corner, Y] = grid.x[column], grid.y[row]
        cell[corner, Z] = grid.z[row, column]
    cell[CENTRE, X], cell[CENTRE, Y] = (grid.x[i] + grid.x[i + 1]) / 2, (grid.y[j] + grid.y[j + 1]) / 2
    cell[CENTRE, Z] = mean


@inline
def _round_by(corner: int, steps: int) -> int:
    """The corner so many steps anticlockwise."""
    return (corner + steps) & 3


@inner
def _cut_cell(cell: Floats, level: float, points: Floats, is_first: Bools, count: int) -> int:
    """Write a cell's fragments after the first `count` points. Returns the new count.

    A fragment comes in over a falling side, and crosses the spokes of the corners that differ from the centre
    until it can leave.
    """
    centre_is_high = cell[CENTRE, Z] >= level
    for side in range(4):
        high, low = side, _round_by(side, 1)
        if not cell[high, Z] >= level > cell[low, Z]:
            continue
        if len(points):
            is_first[count] = True
        count = _cross_side(cell, high, low, level, points, count)
        if centre_is_high:
            while cell[low, Z] < level:
                count = _cross(cell, int64(CENTRE), low, level, points, count)
                low = _round_by(low, 1)
            high, low = low, _round_by(low, -1)
        else:
            while cell[high, Z] >= level:
                count = _cross(cell, high, int64(CENTRE), level, points, count)
                high = _round_by(high, -1)
            high, low = _round_by(high, 1), high
        count = _cross_side(cell, high, low, level, points, count)
    return count


@inline
def _cross_side(cell: Floats, high: int, low: int, level: float, points: Floats, count: int) -> int:
    """As `_cross`, but leaves out a corner whose spoke is a ridge of no width."""
    if cell[high, Z] == level == cell[CENTRE, Z] and cell[_round_by(low, 2), Z] < level:
        return count
    return _cross(cell, high, low, level, points, count)


@inner
def _cross(cell: Floats, high: int, low: int, level: float, points: Floats, count: int) -> int:
    """Write the point on the level between two nodes.

    It is measured from the high node, so that both cells beside a side get the very same point.
    """
    if len(points):
        part = (cell[high, Z] - level) / (cell[high, Z] - cell[low, Z])
        for axis in range(2):
            points[count, axis] = between(cell[high, axis], cell[low, axis], part)
    return count + 1
