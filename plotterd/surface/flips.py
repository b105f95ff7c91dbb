"""Forcing chosen edges into a mesh by flipping the diagonals that cross them (Sloan's method).

Side k of triangle t is the half-edge 3 t + k. An edge that is fixed is never flipped or crossed again.
"""

from typing import NamedTuple

import numpy as np

from plotterd.geometry.plane import resolution
from plotterd.jit import inline, inner
from plotterd.paths import Bools, Floats, Ints
from plotterd.surface.mesh import NEXT, Mesh

NO_EDGE = -1
BLOCKED = -1  # in place of a count of the edges in the way
LEFT, IN_LINE, RIGHT = 1, 0, -1


class HalfEdges(NamedTuple):
    points: Floats
    tail: Ints  # the point that each half-edge starts from
    twin: Ints  # the half-edge that runs the other way
    fixed: Bools
    leaving: Ints  # a half-edge out of each point
    queue: Ints  # the ends of the edges that are in the way of a new one
    width: float  # a point this near a line counts as on it


def half_edges(framed: Mesh, inside: Bools) -> HalfEdges:
    """A mesh that surrounds all its points, with the sides of the triangles not `inside` fixed."""
    across = framed.neighbours.ravel().astype(np.int64)
    tail = framed.triangles.ravel().astype(np.int64)
    heads = framed.triangles[:, NEXT].reshape(-1, 1)
    twin = 3 * across + (framed.triangles[across] == heads).argmax(axis=1)
    leaving = np.zeros(len(framed.points), np.int64)
    leaving[tail] = np.arange(len(tail))
    fixed = ~(np.repeat(inside, 3) & inside[across])
    width = resolution(framed.points[framed.triangles[inside].ravel()])
    return HalfEdges(framed.points, tail, twin, fixed, leaving, np.empty((len(tail), 2), np.int64), width)


@inline
def after(h: int) -> int:
    """The next half-edge round the same triangle."""
    return h - 2 if h % 3 == 2 else h + 1


@inline
def before(h: int) -> int:
    return h + 2 if h % 3 == 0 else h - 1


@inner
def turn(net: HalfEdges, a: int, b: int, c: int) -> int:
    """Whether point c is `LEFT` of the line from a to b, `RIGHT` of it, or `IN_LINE`."""
    p = net.points
    ux, uy = p[b, 0] - p[a, 0], p[b, 1] - p[a, 1]
    vx, vy = p[c, 0] - p[a, 0], p[c, 1] - p[a, 1]
    area = ux * vy - uy * vx
    doubt = net.width * (abs(ux) + abs(uy) + abs(vx) + abs(vy))
    if area > doubt:
        return LEFT
    return RIGHT if area < -doubt else IN_LINE


@inline
def _parts(net: HalfEdges, a: int, b: int, p: int, q: int) -> bool:
    """Whether p and q lie on different sides of the line from a to b."""
    return turn(net, a, b, p) * turn(net, a, b, q) == LEFT * RIGHT


@inner
def find_edge(net: HalfEdges, a: int, b: int) -> int:
    """The half-edge from a to b, or `NO_EDGE`."""
    h = net.leaving[a]
    while net.tail[after(h)] != b:
        h = net.twin[before(h)]
        if h == net.leaving[a]:
            return NO_EDGE
    return h


@inline
def _first_in_the_way(net: HalfEdges, a: int, b: int) -> int:
    """The free half-edge opposite a that the line to b crosses first, or `NO_EDGE`."""
    h = net.leaving[a]
    while net.fixed[after(h)] or not (
        turn(net, a, b, net.tail[after(h)]) == RIGHT and turn(net, a, b, net.tail[before(h)]) == LEFT
    ):
        h = net.twin[before(h)]
        if h == net.leaving[a]:
            return NO_EDGE
    return after(h)


@inner
def in_the_way(net: HalfEdges, a: int, b: int) -> int:
    """Queue the edges that cross from a to b, and count them. `BLOCKED` if a fixed edge or a point is met."""
    if find_edge(net, a, b) != NO_EDGE:
        return 0
    h = _first_in_the_way(net, a, b)
    if h == NO_EDGE:
        return BLOCKED
    count = 0
    while not net.fixed[h]:
        net.queue[count, 0], net.queue[count, 1] = net.tail[h], net.tail[after(h)]
        count += 1
        h = net.twin[h]
        apex = net.tail[before(h)]
        if apex == b:
            return count
        side = turn(net, a, b, apex)
        if side == IN_LINE:
            break
        h = after(h) if side == LEFT else before(h)
    return BLOCKED


@inner
def fix_edge(net: HalfEdges, a: int, b: int) -> bool:
    """Make the edge from a to b and fix it, if nothing fixed is in the way. Returns whether that was done.

    Each edge in the way is flipped if its two triangles make a convex shape. It goes to the back of the queue
    if they do not, or if it still crosses.
    """
    waiting = in_the_way(net, a, b)
    if waiting == BLOCKED:
        return False
    size = len(net.queue)
    taken = 0
    unflipped = 0  # in a row
    while waiting > unflipped:
        p, q = net.queue[taken % size, 0], net.queue[taken % size, 1]
        taken += 1
        h = find_edge(net, p, q)
        r, s = net.tail[before(h)], net.tail[before(net.twin[h])]
        if _parts(net, r, s, p, q):
            _flip(net, h)
            p, q = r, s
            unflipped = 0
            if not _parts(net, a, b, r, s):
                waiting -= 1
                continue
        else:
            unflipped += 1
        end = (taken + waiting - 1) % size
        net.queue[end, 0], net.queue[end, 1] = p, q
    h = find_edge(net, a, b) if waiting == 0 else NO_EDGE
    if h == NO_EDGE:
        return False
    net.fixed[h] = net.fixed[net.twin[h]] = True
    return True


@inner
def _flip(net: HalfEdges, h: int) -> None:
    """Swap the diagonal of the two triangles that share h."""
    g = net.twin[h]
    for edge, other in ((h, g), (g, h)):  # each takes over the side before the other
        source = before(other)
        outer = net.twin[source]
        net.tail[edge] = net.tail[source]
        net.fixed[edge] = net.fixed[source]
        net.twin[edge] = outer
        net.twin[outer] = edge
    for edge, other in ((h, g), (g, h)):
        net.twin[before(edge)] = before(other)
        net.fixed[before(edge)] = False
        net.leaving[net.tail[edge]] = edge
        net.leaving[net.tail[after(edge)]] = after(edge)
