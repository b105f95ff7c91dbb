"""Clean lines from ones that pass through nodes, and whole lines from the pieces that seams leave.

Lines are relinked through one array that gives each point's successor. Where a ridge lies exactly on the
level, one chord a-b runs out along it and another, c-d, back. Exchanging their successors leaves a-d and c-b:
just the parts that do not overlap, still with higher ground on their left.
"""

import numpy as np

from plotterd.contour.lattice import Axes
from plotterd.jit import inline, kernel
from plotterd.paths import Bools, Floats, Ints, Paths

END = -1  # the successor of an open line's last point
USED = -2  # replaces the successor of a point that has been written


def untangle(paths: Paths, axes: Axes) -> Paths:
    """`paths` without repeated points, dots, or ridges of no width."""
    successors = successors_in(paths)
    x, y = paths.points.T
    cancel_ridges(x, y, chords_along(paths, 1, axes.y), successors)
    cancel_ridges(y, x, chords_along(paths, 0, axes.x), successors)
    return relink(paths.points, successors)


def successors_in(paths: Paths) -> Ints:
    """The index of the point after each, which for the last of a path is `END`, or its first if a ring."""
    successors = np.arange(1, len(paths.points) + 1)
    successors[paths.offsets[1:] - 1] = np.where(paths.closed, paths.offsets[:-1], END)
    return successors


def chords_along(paths: Paths, coordinate: int, values: Floats) -> Ints:
    """The first point of each chord along which `coordinate` stays at one of `values`."""
    if not len(values):
        return np.empty(0, np.int64)
    fixed = paths.points[:, coordinate]
    moving = paths.points[:, 1 - coordinate]
    parallel = fixed[1:] == fixed[:-1]
    parallel[paths.offsets[1:-1] - 1] = False
    chords = np.flatnonzero(parallel)
    chords = chords[moving[chords] != moving[chords + 1]]
    lines = np.sort(values)
    return chords[lines.take(lines.searchsorted(fixed[chords]), mode="clip") == fixed[chords]]


def cancel_ridges(along: Floats, across: Floats, chords: Ints, successors: Ints) -> None:
    """Exchange the successors of those `chords` that overlap. Each lies within one side of a cell."""
    start, stop = along[chords], along[chords + 1]
    low, high = np.minimum(start, stop), np.maximum(start, stop)
    order = np.lexsort((low, across[chords]))
    chords = chords[order]
    low, high = low[order], high[order]
    rising = (start < stop)[order]
    in_line = across[chords[1:]] == across[chords[:-1]]
    overlap = in_line & (low[1:] < high[:-1]) & (rising[1:] != rising[:-1])
    overlap[1:] &= ~overlap[:-1]  # a chord is in one pair at most
    out, back = chords[:-1][overlap], chords[1:][overlap]
    successors[out], successors[back] = successors[back], successors[out]


def relink(points: Floats, successors: Ints) -> Paths:
    """The lines that `successors` spell out, without repeated points or dots. Uses `successors` up."""
    is_head = np.ones(len(points) + 1, np.bool_)  # the last entry is the one that END indexes
    is_head[successors] = False
    room = len(points) + len(points) // 2
    linked = np.empty((room + 1, 2))
    offsets = np.zeros(len(points) // 2 + 2, np.int64)
    lines = _relink(points, successors, is_head, linked, offsets)
    linked.resize((offsets[lines], 2), refcheck=False)
    return Paths(linked, offsets[: lines + 1].copy())


@kernel
def _relink(points: Floats, successors: Ints, is_head: Bools, linked: Floats, offsets: Ints) -> int:
    """Open lines first, from their heads; whatever is left is rings. Returns the number of lines."""
    lines = 0
    for takes_rings in (False, True):
        for head in range(len(points)):
            if successors[head] == USED or not (takes_rings or is_head[head]):
                continue
            stop = _write_line(points, successors, head, linked, offsets[lines])
            if stop - offsets[lines] > 1:
                lines += 1
                offsets[lines] = stop
    return lines


@inline
def _write_line(points: Floats, successors: Ints, head: int, linked: Floats, first: int) -> int:
    """Write the line from `head` into `linked` from row `first` on. Returns the row after its last."""
    row = first
    point = head
    while point != END:
        x, y = points[point, 0], points[point, 1]
        if row == first or x != linked[row - 1, 0] or y != linked[row - 1, 1]:
            linked[row, 0], linked[row, 1] = x, y
            row += 1
        following = successors[point]
        successors[point] = USED
        point = END if following == USED else following
    return row
