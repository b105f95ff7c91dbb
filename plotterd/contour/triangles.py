"""The triangle tracer: contours of a surface that is flat in each triangle.

A corner on the level counts as above it. A line enters a triangle by the side that falls through the level
and leaves by the side that rises, which keeps higher ground on its left.
"""

from typing import NamedTuple

import numpy as np

from plotterd.errors import InputError
from plotterd.jit import in_threads, inline, int64, kernel
from plotterd.paths import Bools, Floats, Ints, Paths
from plotterd.surface.mesh import NO_TRIANGLE, Indices, Mesh

MAX_CROSSINGS = 100_000_000
LEAST_LINE_POINTS = 2
LEAST_RING_POINTS = 4


class _Level(NamedTuple):
    """A mesh with its heights, and the level that is being traced on it."""

    points: Floats
    triangles: Indices
    neighbours: Indices
    z: Floats
    height: float


def trace_mesh(mesh: Mesh, z: Floats, levels: Floats) -> list[Paths]:
    """The lines of each of the ascending `levels`, with `z` the height of each point."""
    bands = np.searchsorted(levels, z, "right").astype(np.int32)
    a, b, c = bands[mesh.triangles].T
    low, high = np.minimum(np.minimum(a, b), c), np.maximum(np.maximum(a, b), c)
    size = len(levels) + 1
    counts = np.cumsum(np.bincount(low, minlength=size) - np.bincount(high, minlength=size))
    if counts.sum() > MAX_CROSSINGS:
        raise InputError(
            f"These levels would give {counts.sum():,} chords; the limit is {MAX_CROSSINGS:,}. "
            "Use fewer levels."
        )
    starts = np.cumsum(counts) - counts
    crossed = np.empty(counts.sum(), np.int32)
    _list_by_level(low, high, starts.copy(), crossed)

    def trace_level(k: int) -> Paths:
        if not counts[k]:
            return Paths.empty()
        level = _Level(mesh.points, mesh.triangles, mesh.neighbours, z, float(levels[k]))
        seen = np.zeros(len(mesh.triangles), bool)
        points = np.empty((2 * counts[k], 2))
        sizes = np.zeros(counts[k], np.int64)
        used = _trace(level, crossed[starts[k] : starts[k + 1]], seen, points, sizes)
        return Paths.from_counts(points[:used].copy(), sizes)

    return in_threads(trace_level, range(len(levels)))


@kernel
def _list_by_level(low: Indices, high: Indices, cursors: Ints, crossed: Indices) -> None:
    """List each triangle under the levels between its lowest band and its highest: a counting sort."""
    for triangle in range(len(low)):
        for level in range(low[triangle], high[triangle]):
            crossed[cursors[level]] = triangle
            cursors[level] += 1


@inline
def _sides_crossed(level: _Level, t: int) -> tuple[int, int]:
    """The side of triangle t that falls through the level, and the side that rises."""
    a = level.z[level.triangles[t, 0]] >= level.height
    b = level.z[level.triangles[t, 1]] >= level.height
    c = level.z[level.triangles[t, 2]] >= level.height
    falling = 0 if a and not b else (1 if b and not c else 2)
    rising = 0 if b and not a else (1 if c and not b else 2)
    return falling, rising


@inline
def _ends(level: _Level, t: int, side: int) -> tuple[int, int]:
    return level.triangles[t, side], level.triangles[t, (side + 1) % 3]


@inline
def _past_ridge(level: _Level, t: int) -> int:
    """The triangle whose exit a line takes on entering `t`.

    That is `t`, unless its chord is a ridge of no width, exactly on the level. Such a ridge would be inked
    from both sides, so the line steps over it instead.
    """
    falling, rising = _sides_crossed(level, t)
    third_side = 3 - falling - rising
    other = level.neighbours[t, third_side]
    if other == NO_TRIANGLE:
        return t
    z, triangles = level.z, level.triangles
    tail, head = _ends(level, t, third_side)
    if z[tail] != level.height or z[head] != level.height:
        return t
    lowest = min(z[triangles[other, 0]], min(z[triangles[other, 1]], z[triangles[other, 2]]))
    return other if lowest < level.height else t


@inline
def _crossing(level: _Level, above: int, below: int) -> tuple[float, float]:
    """Where the level is on the side between two points, by linear interpolation from the higher."""
    points = level.points
    share = (level.z[above] - level.height) / (level.z[above] - level.z[below])
    x, y = points[above, 0], points[above, 1]
    return x + share * (points[below, 0] - x), y + share * (points[below, 1] - y)


@kernel
def _trace(level: _Level, crossed: Indices, seen: Bools, out: Floats, sizes: Ints) -> int:
    """Follow the lines that start on the outline, and then the rings. Returns the number of points."""
    used = lines = int64(0)
    for takes_rings in (False, True):
        least_points = LEAST_RING_POINTS if takes_rings else LEAST_LINE_POINTS
        for k in range(len(crossed)):
            t = int64(crossed[k])
            if seen[t]:
                continue
            entry = _sides_crossed(level, t)[0]
            if not takes_rings and level.neighbours[t, entry] != NO_TRIANGLE:
                continue
            stop = _follow_line(level, t, entry, seen, out, used)
            if stop - used >= least_points:
                sizes[lines] = stop - used
                lines += 1
                used = stop
    return used


@inline
def _follow_line(level: _Level, t: int, entry: int, seen: Bools, out: Floats, row: int) -> int:
    """Write a line into `out` from `row` on, repeating no point. Returns the row after its last."""
    above, below = _ends(level, t, entry)
    out[row, 0], out[row, 1] = _crossing(level, above, below)
    row += 1
    while t != NO_TRIANGLE and not seen[t]:
        seen[t] = True
        t = _past_ridge(level, t)
        exit_side = _sides_crossed(level, t)[1]
        below, above = _ends(level, t, exit_side)
        x, y = _crossing(level, above, below)
        if x != out[row - 1, 0] or y != out[row - 1, 1]:
            out[row, 0], out[row, 1] = x, y
            row += 1
        t = level.neighbours[t, exit_side]
    return row
