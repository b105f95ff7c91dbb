"""The contour of a bilinear surface within one cell, and how to divide it into chords.

It is an arc of a hyperbola with asymptotes along the axes. If its ends differ by (dx, dy), it is farthest
from its chord at its apex, (f dx, g dy) from the start, where f + g = 1 and (g / f)^2 is Wirth's 1 + eta.
His equation (10) for the deviation then has no 0 / 0:

    |dx dy (f - g)| / sqrt(dx^2 + dy^2)
"""

import math

from numpy import uint64

from plotterd.jit import inline, inner
from plotterd.paths import Floats


@inline
def fits(dx: float, dy: float, f: float) -> bool:
    """Whether an arc's deviation is at most 1."""
    area = dx * dy * (2.0 * f - 1.0)
    return area * area <= dx * dx + dy * dy


@inline
def halves_fit(dx: float, dy: float, f: float) -> bool:
    """Whether an arc cut at its apex leaves two whose deviations are at most 1."""
    g = 1.0 - f
    area, spread = f * dx * g * dy * (f - g), 1.0 + 2.0 * math.sqrt(f * g)
    shorter = min(f * dx * f * dx + g * dy * g * dy, g * dx * g * dx + f * dy * f * dy)
    return area * area <= spread * spread * shorter


@inner
def divide(
    x0: float, y0: float, x1: float, y1: float, f: float, tolerance: float, points: Floats, count: int
) -> int:
    """Write the points inside an arc after the first `count`, making each chord about as long as the
    tolerance allows. `points` is flat: x, y, x, y. Returns the new count, even if there was no room.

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
    row = uint64(min(2 * index, len(points) - 2))
    points[row], points[row + uint64(1)] = x, y
