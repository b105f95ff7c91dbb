"""Auto-interpolation: from a level's crossings to chords that keep the tolerance.

Between two crossings the contour is an arc of a hyperbola with asymptotes along the axes. If its ends differ
by (dx, dy), it is farthest from its chord at its apex, (f dx, g dy) from the start, where f + g = 1 and
(g / f)^2 is Wirth's 1 + eta. His equation (10) for the deviation then has no 0 / 0:

    |dx dy (f - g)| / sqrt(dx^2 + dy^2)

Crossings go through in blocks, one short loop after another, which lets the arithmetic run as vector code.
"""

import math
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy import uint64
from numpy.typing import NDArray

from plotterd.contour.bands import LAST, MARGIN
from plotterd.contour.following import Followed
from plotterd.contour.lattice import MAX_POINTS, Lattice, int64, require_point_count
from plotterd.jit import inline, inner, kernel
from plotterd.paths import Bools, Floats, Ints, Paths

BLOCK = 512
ROW = BLOCK + 8
# A block is one flat array: with its rows at fixed offsets, the compiler can see that none overlap.
HIGH, LOW, FAR_LEFT, FAR_RIGHT, HIGH_X, HIGH_Y, LOW_X, LOW_Y = range(0, 8 * ROW, ROW)  # gathered
X, Y, DROP, AHEAD, SHARE, CHORDS = range(8 * ROW, 14 * ROW, ROW)  # worked out; SHARE is f
MANY = 3.0
_EAST, _NORTH = np.array([1, 0, -1, 0]), np.array([0, 1, 0, -1])


class Traced(NamedTuple):
    paths: Paths
    tied: bool  # a line meets a node or repeats a point, so the paths need untangling


def interpolate(lattice: Lattice, followed: Followed, levels: Floats, tolerance: float) -> list[Traced]:
    """The lines through the crossings of each level, with higher ground on their left."""
    axes, block = lattice.axes, np.empty(CHORDS + ROW)
    offsets, tied = np.zeros(followed.line_cuts[-1] + 1, np.int64), np.zeros(len(levels), np.bool_)
    count = int(len(followed.crossings) * min(1.5 + math.sqrt(axes.cell / tolerance) / 8, 16))  # a guess
    while True:
        points = np.empty((count + 2, 2))
        count = _interpolate(
            lattice.z, axes.x, axes.y, levels, tolerance, followed, block, points, offsets, tied
        )
        require_point_count(count)
        if count + 2 <= len(points):
            break
    points.resize((count, 2), refcheck=False)
    own_offsets = (offsets[first : last + 1] for first, last in pairwise(followed.line_cuts.tolist()))
    lines = (axes.oriented(points[own[0] : own[-1]], own - own[0]) for own in own_offsets)
    return list(map(Traced, lines, tied.tolist()))


@kernel
def _interpolate(
    z: NDArray[Any],
    x: Floats,
    y: Floats,
    levels: Floats,
    tolerance: float,
    followed: Followed,
    block: Floats,
    points: Floats,
    offsets: Ints,
    tied: Bools,
) -> int:
    """Returns the number of points, counting on when there is no room for them."""
    count = line = int64(0)
    for n in range(len(levels)):
        stop = followed.crossing_cuts[n + 1]
        for first in range(followed.crossing_cuts[n], stop, BLOCK):
            crossings = followed.crossings[first : min(first + BLOCK + 1, stop)]
            _gather(z, x, y, crossings, block)
            tied[n] |= _place(len(crossings), levels[n], block)
            _measure(crossings, tolerance, block)
            before = max(count - 1, 0)
            count, line = _emit(crossings, tolerance, block, points, offsets, count, line)
            tied[n] |= _repeats(points[before:count])
            if count > MAX_POINTS:
                return count
    return count


@inner
def _gather(z: NDArray[Any], x: Floats, y: Floats, crossings: Ints, block: Floats) -> None:
    """Copy the ends of each crossing's side, and the heights at the far side of the cell ahead."""
    columns, heights = z.shape[1], z.flat
    per_row, last = 1.0 / (columns + 1), uint64(z.size - 1)
    for k in range(len(crossings)):
        left, heading = crossings[k] >> 3, uint64(crossings[k] & 3)
        row = int64((left + 0.5) * per_row)
        i, j = left - row * (columns + 1), row - MARGIN
        di, dj = _EAST[heading], _NORTH[heading]
        high, forward, across = j * columns + i, dj * columns + di, dj - di * columns
        block[HIGH + k], block[LOW + k] = heights[uint64(high)], heights[uint64(high + across)]
        block[FAR_LEFT + k] = heights[min(uint64(high + forward), last)]
        block[FAR_RIGHT + k] = heights[min(uint64(high + forward + across), last)]
        block[HIGH_X + k], block[LOW_X + k] = x[uint64(i)], x[uint64(i + dj)]
        block[HIGH_Y + k], block[LOW_Y + k] = y[uint64(j)], y[uint64(j - di)]


@inner
def _place(size: int, level: float, block: Floats) -> bool:
    """Find each crossing's place, the drop along its side, and the height straight ahead across the next
    cell. Returns whether a crossing is on a node."""
    tied = False
    for k in range(size):
        drop = block[HIGH + k] - block[LOW + k]
        t = (block[HIGH + k] - level) / drop
        far_left, far_right = block[FAR_LEFT + k] - level, block[FAR_RIGHT + k] - level
        x = block[HIGH_X + k] + t * (block[LOW_X + k] - block[HIGH_X + k])
        y = block[HIGH_Y + k] + t * (block[LOW_Y + k] - block[HIGH_Y + k])
        tied |= (x == block[HIGH_X + k]) & (y == block[HIGH_Y + k])
        block[X + k], block[Y + k], block[DROP + k] = x, y, drop
        block[AHEAD + k] = abs(far_left + t * (far_right - far_left))
    return tied


@inner
def _measure(crossings: Ints, tolerance: float, block: Floats) -> None:
    """Find each arc's f, and whether it needs 1, 2 or `MANY` chords.

    An arc through a saddle on the level is a right angle, with f = 0 or 1. It always keeps its corner.
    """
    per_tolerance = 1.0 / tolerance
    for k in range(len(crossings) - 1):
        dx = (block[X + k + 1] - block[X + k]) * per_tolerance
        dy = (block[Y + k + 1] - block[Y + k]) * per_tolerance
        entry_drop, exit_drop, ahead = block[DROP + k], block[DROP + k + 1], block[AHEAD + k]
        turns = (crossings[k] ^ crossings[k + 1]) & 1
        one_plus_eta = (ahead if turns else exit_drop) / (exit_drop if turns else entry_drop)
        onward = 1.0 / (1.0 + math.sqrt(one_plus_eta))
        f = 1.0 - onward if crossings[k] & 1 else onward
        chords = 1.0 if _fits(dx, dy, f) else (2.0 if _halves_fit(dx, dy, f) else MANY)
        chords = MANY if f * (1.0 - f) == 0.0 else chords
        block[SHARE + k] = f
        block[CHORDS + k] = 1.0 if crossings[k] & LAST else chords
    block[CHORDS + len(crossings) - 1] = 1.0


@inner
def _repeats(points: Floats) -> bool:
    repeated = False
    for k in range(len(points) - 1):
        repeated |= (points.flat[2 * k] == points.flat[2 * k + 2]) & (
            points.flat[2 * k + 1] == points.flat[2 * k + 3]
        )
    return repeated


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
        x, y, f, chords = block[X + k], block[Y + k], block[SHARE + k], block[CHORDS + k]
        next_x, next_y = block[X + k + 1], block[Y + k + 1]
        _put(points, count, x, y)
        if chords == MANY:
            count = _divide(x, y, next_x, next_y, f, tolerance, points, count + 1)
        else:
            _put(points, count + 1, x + f * (next_x - x), y + (1.0 - f) * (next_y - y))
            count += int64(chords)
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
    """Nearly the s at which the deviation is 1, and never more: a lower bound, raised by one iteration."""
    s = 1.0 + 1.0 / min(math.sqrt(u), math.sqrt(v) - 1.0)
    far_u = u * s * s
    return 1.0 + math.sqrt(math.sqrt(far_u * far_u + v * v) / (u * v))


@inline
def _put(points: Floats, index: int, x: float, y: float) -> None:
    row = uint64(min(index, len(points) - 1))
    points[row, 0], points[row, 1] = x, y
