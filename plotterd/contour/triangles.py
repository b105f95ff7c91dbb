"""The triangle tracer: contours of a surface that is flat in each triangle.

A corner on the level counts as above it. A line enters a triangle by the side that falls through the level
and leaves by the side that rises, which keeps higher ground on its left.
"""

import numpy as np

from plotterd.errors import InputError
from plotterd.jit import in_threads, inline, kernel
from plotterd.paths import Bools, Floats, Ints, Paths
from plotterd.surface.mesh import Indices, Mesh, wide

MAX_CROSSINGS = 100_000_000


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
        points, sizes = np.empty((2 * counts[k], 2)), np.zeros(counts[k], np.int64)
        triangles, seen = crossed[starts[k] : starts[k + 1]], np.zeros(len(mesh.triangles), bool)
        used = _trace(
            mesh.points, mesh.triangles, mesh.neighbours, z, levels[k], triangles, seen, points, sizes
        )
        return Paths.from_counts(points[:used].copy(), sizes)

    return in_threads(trace_level, range(len(levels)))


@kernel
def _list_by_level(low: Indices, high: Indices, cursors: Ints, crossed: Indices) -> None:
    for triangle in range(len(low)):
        for level in range(low[triangle], high[triangle]):
            crossed[cursors[level]] = triangle
            cursors[level] += 1


@inline
def _sides_crossed(triangles: Indices, z: Floats, level: float, t: int) -> tuple[int, int]:
    """The side that falls through the level, and the side that rises."""
    a, b, c = z[triangles[t, 0]] >= level, z[triangles[t, 1]] >= level, z[triangles[t, 2]] >= level
    return (0 if a and not b else 1 if b and not c else 2), (0 if b and not a else 1 if c and not b else 2)


@inline
def _past_ridge(triangles: Indices, neighbours: Indices, z: Floats, level: float, t: int) -> int:
    """The triangle whose exit a line takes on entering `t`.

    That is `t`, unless its chord is a ridge of no width, exactly on the level. Such a ridge would be inked
    from both sides, so the line steps over it instead.
    """
    falling, rising = _sides_crossed(triangles, z, level, t)
    top = 3 - falling - rising
    other = neighbours[t, top]
    if other < 0 or z[triangles[t, top]] != level or z[triangles[t, (top + 1) % 3]] != level:
        return t
    lowest = min(z[triangles[other, 0]], min(z[triangles[other, 1]], z[triangles[other, 2]]))
    return other if lowest < level else t


@inline
def _crossing(points: Floats, z: Floats, level: float, above: int, below: int) -> tuple[float, float]:
    share = (z[above] - level) / (z[above] - z[below])
    x, y = points[above, 0], points[above, 1]
    return x + share * (points[below, 0] - x), y + share * (points[below, 1] - y)


@kernel
def _trace(
    points: Floats,
    triangles: Indices,
    neighbours: Indices,
    z: Floats,
    level: float,
    crossed: Indices,
    seen: Bools,
    out: Floats,
    sizes: Ints,
) -> int:
    """Follow the lines that start on the outline, and then the rings. Returns the number of points."""
    used = lines = 0
    for rings in range(2):
        for k in range(len(crossed)):
            t = wide(crossed[k])
            if seen[t]:
                continue
            side = _sides_crossed(triangles, z, level, t)[0]
            if not rings and neighbours[t, side] >= 0:
                continue
            x, y = _crossing(points, z, level, triangles[t, side], triangles[t, (side + 1) % 3])
            out[used, 0], out[used, 1] = x, y
            end = used + 1
            while t >= 0 and not seen[t]:
                seen[t] = True
                t = _past_ridge(triangles, neighbours, z, level, t)
                side = _sides_crossed(triangles, z, level, t)[1]
                x, y = _crossing(points, z, level, triangles[t, (side + 1) % 3], triangles[t, side])
                if x != out[end - 1, 0] or y != out[end - 1, 1]:
                    out[end, 0], out[end, 1] = x, y
                    end += 1
                t = neighbours[t, side]
            if end - used >= 2 + 2 * rings:
                sizes[lines] = end - used
                used, lines = end, lines + 1
    return used
