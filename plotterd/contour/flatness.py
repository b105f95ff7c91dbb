"""Whether a triangle's straight contours can stand for those of its polynomial.

The polynomial differs from the plane through the corners by no more than its control net does. So its contour
lies in a strip about the plane's contour, and it is enough if that keeps within the tolerance of the chord.
"""

from typing import NamedTuple

from plotterd.jit import inline, inner
from plotterd.paths import Bools, Floats, Ints
from plotterd.surface.mesh import Indices


class Pieces(NamedTuple):
    """A mesh with room to grow, and a control net for each triangle."""

    points: Floats
    z: Floats
    triangles: Indices
    neighbours: Indices
    nets: Floats
    live: Bools  # may hold a contour
    pending: Bools  # on the stack
    stack: Indices  # the triangles still to be judged
    spare: Indices  # the rows of triangles that turned out to hold no contour, to be used again
    sizes: Ints  # how many POINTS, ROWS, STACKED and SPARE there are


POINTS, ROWS, STACKED, SPARE = range(4)
TINY = 1e-300


class Goal(NamedTuple):
    """What is to be traced, and how closely."""

    levels: Floats
    tolerance: float
    rounding: float  # a height this near a level is on it
    weights: Floats  # where in its triangle each coefficient of a net stands
    rows: Ints  # see `net_rows`


@inner
def levels_up_to(levels: Floats, z: float) -> int:
    """How many levels are at or below z, by bisection."""
    low, high = 0, len(levels)
    while low < high:
        middle = (low + high) // 2
        if levels[middle] <= z:
            low = middle + 1
        else:
            high = middle
    return low


@inner
def levels_within(mesh: Pieces, goal: Goal, t: int) -> tuple[int, int]:
    """The range of levels that the triangle's polynomial may pass through."""
    least = most = mesh.nets[t, 0]
    for k in range(mesh.nets.shape[1]):
        least, most = min(least, mesh.nets[t, k]), max(most, mesh.nets[t, k])
    return levels_up_to(goal.levels, least + goal.rounding), levels_up_to(goal.levels, most + goal.rounding)


@inner
def is_flat(mesh: Pieces, goal: Goal, t: int, first: int, last: int) -> bool:
    """Whether triangle t's chords are close enough at all the levels from `first` up to `last`."""
    a, b, c = mesh.z[mesh.triangles[t, 0]], mesh.z[mesh.triangles[t, 1]], mesh.z[mesh.triangles[t, 2]]
    under = over = 0.0  # how far the net goes below and above the plane through the corners
    for k in range(mesh.nets.shape[1]):
        excess = mesh.nets[t, k] - a - goal.weights[k, 1] * (b - a) - goal.weights[k, 2] * (c - a)
        under, over = max(under, -excess - goal.rounding), max(over, excess - goal.rounding)
    for k in range(first, last):
        level = goal.levels[k]
        a_above, b_above, c_above = a >= level, b >= level, c >= level
        if a_above == b_above == c_above:
            return False  # a ring or a bulge that the corners know nothing of
        uncrossed = 0 if a_above == b_above else (1 if b_above == c_above else 2)
        if not _stays_off(mesh, goal, t, uncrossed, level):
            return False
        if not _strip_is_narrow(mesh, t, uncrossed, level, under, over, goal.tolerance):
            return False
    return True


@inline
def _stays_off(mesh: Pieces, goal: Goal, t: int, side: int, level: float) -> bool:
    """Whether the level keeps off the side whose ends are both above it, or both below."""
    ends_above = mesh.z[mesh.triangles[t, side]] >= level
    all_agree = True
    for s in range(goal.rows.shape[2]):
        all_agree &= (mesh.nets[t, goal.rows[side, 0, s]] + goal.rounding >= level) == ends_above
    return all_agree


@inner
def _on_side(mesh: Pieces, p: int, q: int, z: float) -> tuple[float, float]:
    """Where between points p and q the plane comes nearest to height z."""
    share = min(max((z - mesh.z[p]) / (mesh.z[q] - mesh.z[p]), 0.0), 1.0)
    x, y = mesh.points[p, 0], mesh.points[p, 1]
    return x + share * (mesh.points[q, 0] - x), y + share * (mesh.points[q, 1] - y)


@inline
def _strip_is_narrow(
    mesh: Pieces, t: int, side: int, level: float, under: float, over: float, tolerance: float
) -> bool:
    """Whether each corner of the strip is within the tolerance of the chord, which runs opposite `side`."""
    p, q = mesh.triangles[t, side], mesh.triangles[t, (side + 1) % 3]
    apex = mesh.triangles[t, (side + 2) % 3]
    x0, y0 = _on_side(mesh, apex, p, level)
    x1, y1 = _on_side(mesh, apex, q, level)
    for z in (level - over, level + under):
        for start, end in ((apex, p), (apex, q), (p, q)):
            if start == p and (z - mesh.z[p]) * (z - mesh.z[q]) >= 0:
                continue  # this edge of the strip does not reach `side`
            x, y = _on_side(mesh, start, end, z)
            if _squared_distance(x - x0, y - y0, x1 - x0, y1 - y0) > tolerance * tolerance:
                return False
    return True


@inline
def _squared_distance(x: float, y: float, dx: float, dy: float) -> float:
    """From (x, y) to the chord that runs from the origin to (dx, dy)."""
    along = min(max((x * dx + y * dy) / max(dx * dx + dy * dy, TINY), 0.0), 1.0)
    return (x - along * dx) ** 2 + (y - along * dy) ** 2
