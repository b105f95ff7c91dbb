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
    """Whether an arc's deviation is at most 1, by equation (10) squared."""
    area = dx * dy * (2.0 * f - 1.0)
    return area * area <= dx * dx + dy * dy


@inline
def halves_fit(dx: float, dy: float, f: float) -> bool:
    """Whether an arc cut at its apex leaves two whose deviations are at most 1."""
    g = 1.0 - f
    area = f * dx * g * dy * (f - g)
    spread = 1.0 + 2.0 * math.sqrt(f * g)
    shorter = min(f * dx * f * dx + g * dy * g * dy, g * dx * g * dx + f * dy * f * dy)
    return area * area <= spread * spread * shorter


@inner
def divide(
    x0: float, y0: float, x1: float, y1: float, f: float, tolerance: float, points: Floats, count: int
) -> int:
    """Write the points inside an arc, making each chord about as long as the tolerance allows.

    They go after the first `count` of `points`, which is flat: x, y, x, y. Returns the new count, even if
    there was no room.

    In tolerances from the asymptotes, a point is (u, v), with u growing. The chord from there to
    (u s^2, v / s^2) deviates by u v (s - 1)^2 / sqrt(u^2 s^4 + v^2).
    """
    if f == 0.0 or f == 1.0:  # the arc is a right angle
        corner_x, corner_y = (x0, y1) if f == 0.0 else (x1, y0)
        _put(points, count, corner_x, corner_y)
        return count + 1
    x_grows = f < 0.5
    near, far = min(f, 1.0 - f), max(f, 1.0 - f)
    du, dv = (x1 - x0, y1 - y0) if x_grows else (y1 - y0, x1 - x0)
    u = u0 = abs(du) / tolerance * near * near / (far - near)
    v = v0 = abs(dv) / tolerance * far * far / (far - near)
    rest = far / near  # the s that reaches the arc's end
    while not _step_fits(u, v, rest):
        s = _next_step(u, v, rest)
        u, v = u * (s * s), v / (s * s)
        rest /= s
        along_u, along_v = math.copysign((u - u0) * tolerance, du), math.copysign((v0 - v) * tolerance, dv)
        dx, dy = (along_u, along_v) if x_grows else (along_v, along_u)
        _put(points, count, x0 + dx, y0 + dy)
        count += 1
    return count


@inline
def _step_fits(u: float, v: float, s: float) -> bool:
    """Whether the chord of step s deviates by at most 1. NaN counts as fitting, so that `divide` ends."""
    area = u * v * (s - 1.0) * (s - 1.0)
    far_u = u * s * s
    return not area * area > far_u * far_u + v * v


@inline
def _next_step(u: float, v: float, rest: float) -> float:
    """The longest step, unless two equal ones will reach the end."""
    longest = _longest_step(u, v)
    half = math.sqrt(rest)
    return half if half < longest and _step_fits(u * rest, v / rest, half) else longest


@inline
def _longest_step(u: float, v: float) -> float:
    """Nearly the s at which the deviation is 1, and never more: a lower bound, raised by one iteration."""
    s = 1.0 + 1.0 / min(math.sqrt(u), math.sqrt(v) - 1.0)
    far_u = u * s * s
    return 1.0 + math.sqrt(math.sqrt(far_u * far_u + v * v) / (u * v))


@inline
def _put(points: Floats, index: int, x: float, y: float) -> None:
    """A point that there is no room for overwrites the last."""
    row = uint64(min(2 * index, len(points) - 2))
    points[row], points[row + uint64(1)] = x, y
