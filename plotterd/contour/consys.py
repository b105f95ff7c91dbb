"""Contours by the method of CONSYS (1976): each cell is cut into four flat triangles about its mean.

A cell's corners are numbered anticlockwise. Side m runs from corner m to the next, and spoke m from corner m
to the centre, which is node 4.
"""

import numpy as np
from numpy.typing import ArrayLike

from plotterd.contour.grid_arguments import GridLike
from plotterd.contour.lattice import GREATEST_HEIGHT, MAX_POINTS, Lattice, int64, require_point_count
from plotterd.contour.levels import level_values
from plotterd.contour.ties import untangle
from plotterd.jit import in_threads, inline, inner, kernel
from plotterd.paths import Bools, Floats, Ints, Paths

X, Y, Z = range(3)
CENTRE = 4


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
    z, axes, cell = lattice.z.astype(np.float64), lattice.axes, np.empty((5, 3))
    if lattice.mask is not None:
        z[lattice.mask] = np.nan
    cuts = np.zeros(len(levels) + 1, np.int64)
    _cut_cells(z, axes.x, axes.y, levels, cell, cuts[1:], np.empty((0, 2)), np.empty(0, np.bool_))
    cuts = cuts.cumsum()
    require_point_count(cuts[-1])
    points, is_first = np.empty((cuts[-1], 2)), np.zeros(cuts[-1], np.bool_)
    _cut_cells(z, axes.x, axes.y, levels, cell, cuts[:-1].copy(), points, is_first)

    def at_level(own: slice) -> Paths:
        offsets = np.append(np.flatnonzero(is_first[own]), own.stop - own.start)
        return untangle(axes.oriented(points[own], offsets), axes)

    return in_threads(at_level, map(slice, cuts[:-1], cuts[1:]))


@kernel
def _cut_cells(
    z: Floats,
    x: Floats,
    y: Floats,
    levels: Floats,
    cell: Floats,
    slots: Ints,
    points: Floats,
    is_first: Bools,
) -> None:
    """Write each level's points from its place in `slots` onward; if `points` is empty, only count."""
    lowest = total = int64(0)  # neighbours have much the same levels, so the search starts from the last
    for j in range(z.shape[0] - 1):
        for i in range(z.shape[1] - 1):
            a, b, c, d = z[j, i], z[j, i + 1], z[j + 1, i + 1], z[j + 1, i]
            low, high, mean = min(a, b, c, d), max(a, b, c, d), ((a + c) + (b + d)) / 4
            if np.isnan(mean) or max(high, -low) > GREATEST_HEIGHT:
                continue
            while lowest < len(levels) and levels[lowest] <= low:
                lowest += 1
            while lowest > 0 and levels[lowest - 1] > low:
                lowest -= 1
            for k in range(lowest, len(levels)):
                if levels[k] > high:
                    break
                _load_cell(z, x, y, i, j, mean, cell)
                stop = _cut_cell(cell, levels[k], points, is_first, slots[k])
                total += stop - slots[k]
                slots[k] = stop
            if total > MAX_POINTS:
                return


@inline
def _load_cell(z: Floats, x: Floats, y: Floats, i: int, j: int, mean: float, cell: Floats) -> None:
    for corner in range(4):
        column, row = i + (corner == 1 or corner == 2), j + (corner >= 2)
        cell[corner, X], cell[corner, Y], cell[corner, Z] = x[column], y[row], z[row, column]
    cell[CENTRE, X], cell[CENTRE, Y], cell[CENTRE, Z] = (x[i] + x[i + 1]) / 2, (y[j] + y[j + 1]) / 2, mean


@inner
def _cut_cell(cell: Floats, level: float, points: Floats, is_first: Bools, count: int) -> int:
    """A fragment comes in over a falling side, and crosses the spokes of the corners that differ from the
    centre until it can leave."""
    centre_is_high = cell[CENTRE, Z] >= level
    for side in range(4):
        high, low = side, (side + 1) & 3
        if not cell[high, Z] >= level > cell[low, Z]:
            continue
        if len(points):
            is_first[count] = True
        count = _cross_side(cell, high, low, level, points, count)
        if centre_is_high:
            while cell[low, Z] < level:
                count = _cross(cell, int64(CENTRE), low, level, points, count)
                low = (low + 1) & 3
            high, low = low, (low - 1) & 3
        else:
            while cell[high, Z] >= level:
                count = _cross(cell, high, int64(CENTRE), level, points, count)
                high = (high - 1) & 3
            high, low = (high + 1) & 3, high
        count = _cross_side(cell, high, low, level, points, count)
    return count


@inline
def _cross_side(cell: Floats, high: int, low: int, level: float, points: Floats, count: int) -> int:
    """As `_cross`, but leaves out a corner whose spoke is a ridge of no width."""
    if cell[high, Z] == level == cell[CENTRE, Z] and cell[low ^ 2, Z] < level:
        return count
    return _cross(cell, high, low, level, points, count)


@inner
def _cross(cell: Floats, high: int, low: int, level: float, points: Floats, count: int) -> int:
    """Always measured from the high node, so that both cells beside a side get the very same point."""
    if len(points):
        t = (cell[high, Z] - level) / (cell[high, Z] - cell[low, Z])
        for axis in range(2):
            start, stop = cell[high, axis], cell[low, axis]
            points[count, axis] = stop if t == 1.0 else start + t * (stop - start)
    return count + 1
