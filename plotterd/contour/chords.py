"""Auto-interpolation: from a level's crossings to chords that keep the tolerance.

Between two crossings the contour is an arc of a hyperbola with asymptotes along the axes. If its ends differ
by (dx, dy), it is farthest from its chord at its apex, (f dx, g dy) from the start, where f + g = 1 and
(g / f)^2 is Wirth's 1 + eta. His equation (10) for the deviation then has no 0 / 0:

    |dx dy (f - g)| / sqrt(dx^2 + dy^2)

Crossings go through in blocks, one short loop after another, which lets the arithmetic run as vector code.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy import uint64
from numpy.typing import NDArray

from plotterd.contour.bands import LAST, MARGIN, east_of, north_of
from plotterd.contour.lattice import MAX_POINTS, Lattice, require_point_count
from plotterd.jit import inline, inner, kernel
from plotterd.paths import Floats, Ints, Paths

BLOCK = 512
X, Y, DROP, AHEAD, SHARE, CHORDS = range(6)  # the rows of a block
MANY = 3.0


class Traced(NamedTuple):
    paths: Paths
    tied: bool  # a line meets a node or repeats a point, so the paths need untangling


def interpolate(lattice: Lattice, crossings: Ints, lines: int, level: float, tolerance: float) -> Traced:
    """The lines through `crossings`, with higher ground on their left."""
    axes = lattice.axes
    block, offsets = np.empty((6, BLOCK + 1)), np.zeros(lines + 1, np.int64)
    count = int(len(crossings) * min(2 + math.sqrt(axes.cell / tolerance) / 8, 16))  # a guess
    while True:
        points = np.empty((count + 2, 2))
        count, tied = _interpolate(
            lattice.z, axes.x, axes.y, level, tolerance, crossings, block, points, offsets
        )
        if count + 2 <= len(points):
            break
        require_point_count(count)
    points.resize((count, 2), refcheck=False)
    if axes.mirrored:
        points, offsets = points.view(np.complex128)[::-1].copy().view(np.float64), count - offsets[::-1]
    return Traced(Paths(points, offsets), tied)


@kernel
def _interpolate(
    z: NDArray[Any],
    x: Floats,
    y: Floats,
    level: float,
    tolerance: float,
    crossings: Ints,
    block: Floats,
    points: Floats,
    offsets: Ints,
) -> tuple[int, bool]:
    """Counts on when `points` is full."""
    count = line = np.int64(0)
    tied = False
    for first in range(0, len(crossings), BLOCK):
        some = crossings[first : first + BLOCK + 1]
        tied |= _place(z, x, y, level, some, block)
        tied |= _measure(some, tolerance, block)
        count, line = _emit(some, tolerance, block, points, offsets, count, line)
        if count > MAX_POINTS:
            break
    return count, tied


@inner
def _place(z: NDArray[Any], x: Floats, y: Floats, level: float, crossings: Ints, block: Floats) -> bool:
    """Find each crossing's place, the drop along its side, and the height straight ahead across the next
    cell. Returns whether a node is on the level."""
    rows, columns = z.shape
    per_row, last_i, last_j = 1.0 / (columns + 1), uint64(columns - 1), uint64(rows - 1)
    tied = False
    for k in range(len(crossings)):
        left, heading = crossings[k] >> 3, crossings[k] & 3
        row = np.int64((left + 0.5) * per_row)
        i, j = left - row * (columns + 1), row - MARGIN
        di, dj = east_of(heading), north_of(heading)
        high = z[uint64(j), uint64(i)] - level
        drop = high - (z[uint64(j - di), uint64(i + dj)] - level)
        far_left = z[min(uint64(j + dj), last_j), min(uint64(i + di), last_i)] - level
        far_right = z[min(uint64(j - di + dj), last_j), min(uint64(i + dj + di), last_i)] - level
        t = high / drop
        block[X, k] = x[uint64(i)] + t * (x[uint64(i + dj)] - x[uint64(i)])
        block[Y, k] = y[uint64(j)] + t * (y[uint64(j - di)] - y[uint64(j)])
        block[DROP, k] = drop
        block[AHEAD, k] = far_left + t * (far_right - far_left)
        tied |= high == 0.0
    return tied


@inner
def _measure(crossings: Ints, tolerance: float, block: Floats) -> bool:
    """Find each arc's f, and whether it needs 1, 2 or `MANY` chords. Returns whether an arc has no length,
    or is a right angle, which is how it passes through a saddle on the level."""
    per_tolerance = 1.0 / tolerance
    tied = False
    for k in range(len(crossings) - 1):
        dx = (block[X, k + 1] - block[X, k]) * per_tolerance
        dy = (block[Y, k + 1] - block[Y, k]) * per_tolerance
        entry_drop, exit_drop, ahead = block[DROP, k], block[DROP, k + 1], abs(block[AHEAD, k])
        turns = (crossings[k] ^ crossings[k + 1]) & 1
        onward = 1.0 / (
            1.0 + math.sqrt((ahead if turns else exit_drop) / (exit_drop if turns else entry_drop))
        )
        f = 1.0 - onward if crossings[k] & 1 else onward
        square = f * (1.0 - f) == 0.0
        chords = 1.0 if _fits(dx, dy, f) else (2.0 if _halves_fit(dx, dy, f) else MANY)
        chords = MANY if square else chords
        is_arc = crossings[k] & LAST == 0
        block[SHARE, k] = f
        block[CHORDS, k] = chords if is_arc else 1.0
        tied |= is_arc & (square | ((dx == 0.0) & (dy == 0.0)))
    block[CHORDS, len(crossings) - 1] = 1.0
    return tied


@inline
def _fits(dx: float, dy: float, f: float) -> bool:
    """Whether an arc's deviation is at most 1."""
    area = dx * dy * (2.0 * f - 1.0)
    return area * area <= dx * dx + dy * dy


@inline
def _halves_fit(dx: float, dy: float, f: float) -> bool:
    """Whether an arc cut at its apex leaves two whose deviations are at most 1."""
    g = 1.0 - f
    area = f * dx * g * dy * (f - g) / (1.0 + 2.0 * math.sqrt(f * g))
    return (area * area <= f * dx * f * dx + g * dy * g * dy) & (
        area * area <= g * dx * g * dx + f * dy * f * dy
    )


@inner
def _emit(
    crossings: Ints, tolerance: float, block: Floats, points: Floats, offsets: Ints, count: int, line: int
) -> tuple[int, int]:
    """Write each crossing and the points that follow it in its cell. An apex is written whether it is
    needed or not, and overwritten if not, which is quicker than to ask."""
    for k in range(min(len(crossings), BLOCK)):
        x, y, f, chords = block[X, k], block[Y, k], block[SHARE, k], block[CHORDS, k]
        next_x, next_y = block[X, k + 1], block[Y, k + 1]
        _put(points, count, x, y)
        if chords == MANY:
            count = _divide(x, y, next_x, next_y, f, tolerance, points, count + 1)
        else:
            _put(points, count + 1, x + f * (next_x - x), y + (1.0 - f) * (next_y - y))
            count += np.int64(chords)
        offsets[uint64(line + 1)] = count
        line += crossings[k] >> 2 & 1
    return count, line


@inner
def _divide(
    x0: float, y0: float, x1: float, y1: float, f: float, tolerance: float, points: Floats, count: int
) -> int:
    """Write the points inside an arc, making each chord about as long as the tolerance allows.

    In tolerances from the asymptotes, a point is (u, v), with u growing. The chord from there to
    (u s^2, v / s^2) deviates by u v (s - 1)^2 / sqrt(u^2 s^4 + v^2).
    """
    if f == 0.0 or f == 1.0:
        _put(points, count, x1 if f else x0, y0 if f else y1)
        return count + 1
    x_grows = f < 0.5
    near, far = min(f, 1.0 - f), max(f, 1.0 - f)
    du, dv = (x1 - x0, y1 - y0) if x_grows else (y1 - y0, x1 - x0)
    u = u0 = abs(du) / tolerance * near * near / (far - near)
    v = v0 = abs(dv) / tolerance * far * far / (far - near)
    rest = far / near  # the s that reaches the arc's end
    while not _reaches(u, v, rest):
        s, half = _longest_step(u, v), math.sqrt(rest)
        if half < s and _reaches(u * rest, v / rest, half):  # share the last two chords evenly
            s = half
        u, v, rest = u * (s * s), v / (s * s), rest / s
        along_u, along_v = math.copysign((u - u0) * tolerance, du), math.copysign((v0 - v) * tolerance, dv)
        _put(points, count, x0 + (along_u if x_grows else along_v), y0 + (along_v if x_grows else along_u))
        count += 1
    return count


@inline
def _reaches(u: float, v: float, s: float) -> bool:
    area, far_u = u * v * (s - 1.0) * (s - 1.0), u * s * s
    return not area * area > far_u * far_u + v * v


@inline
def _longest_step(u: float, v: float) -> float:
    """Nearly the s at which the deviation is 1, and never more: the iteration rises to it from below."""
    s = max(1.0 + 1.0 / math.sqrt(u), 1.0 + 1.0 / (math.sqrt(v) - 1.0))
    for _ in range(2):
        far_u = u * s * s
        s = 1.0 + math.sqrt(math.sqrt(far_u * far_u + v * v) / (u * v))
    return s


@inline
def _put(points: Floats, index: int, x: float, y: float) -> None:
    row = uint64(min(index, len(points) - 1))
    points[row, 0], points[row, 1] = x, y
