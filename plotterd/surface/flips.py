"""Forcing chosen edges into a mesh by flipping the diagonals that cross them (Sloan's method).

Side k of triangle t is the half-edge 3 t + k. An edge that is fixed is never flipped or crossed again.
"""

from typing import NamedTuple

import numpy as np

from plotterd.geometry.plane import resolution
from plotterd.jit import inline, inner
from plotterd.paths import Bools, Floats, Ints
from plotterd.surface.mesh import NEXT, Mesh


class HalfEdges(NamedTuple):
    points: Floats
    tail: Ints
    twin: Ints
    fixed: Bools
    leaving: Ints  # a half-edge out of each point
    queue: Ints  # the ends of the edges that are in the way of a new one
    width: float  # a point this near a line counts as on it


def half_edges(framed: Mesh, inside: Bools) -> HalfEdges:
    """A mesh that surrounds all its points, with the sides of the triangles not `inside` fixed."""
    across = framed.neighbours.ravel().astype(np.int64)
    tail = framed.triangles.ravel().astype(np.int64)
    twin = 3 * across + (framed.triangles[across] == framed.triangles[:, NEXT].reshape(-1, 1)).argmax(axis=1)
    leaving = np.zeros(len(framed.points), np.int64)
    leaving[tail] = np.arange(len(tail))
    fixed = ~(np.repeat(inside, 3) & inside[across])
    width = resolution(framed.points[framed.triangles[inside].ravel()])
    return HalfEdges(framed.points, tail, twin, fixed, leaving, np.empty((len(tail), 2), np.int64), width)


@inline
def after(h: int) -> int:
    return h - 2 if h % 3 == 2 else h + 1


@inline
def before(h: int) -> int:
    return h + 2 if h % 3 == 0 else h - 1


@inner
def turn(net: HalfEdges, a: int, b: int, c: int) -> int:
    """1 if c is left of the line from a to b, -1 if right, and 0 if the three are in line."""
    p = net.points
    ux, uy, vx, vy = p[b, 0] - p[a, 0], p[b, 1] - p[a, 1], p[c, 0] - p[a, 0], p[c, 1] - p[a, 1]
    area, doubt = ux * vy - uy * vx, net.width * (abs(ux) + abs(uy) + abs(vx) + abs(vy))
    return 1 if area > doubt else -1 if area < -doubt else 0


@inner
def find_edge(net: HalfEdges, a: int, b: int) -> int:
    """The half-edge from a to b, or -1."""
    h = net.leaving[a]
    while net.tail[after(h)] != b:
        h = net.twin[before(h)]
        if h == net.leaving[a]:
            return -1
    return h


@inner
def in_the_way(net: HalfEdges, a: int, b: int) -> int:
    """Queue the edges that cross from a to b, and count them. -1 if a fixed edge or a point is met."""
    if find_edge(net, a, b) >= 0:
        return 0
    h = net.leaving[a]
    while net.fixed[after(h)] or not (
        turn(net, a, b, net.tail[after(h)]) < 0 and turn(net, a, b, net.tail[before(h)]) > 0
    ):
        h = net.twin[before(h)]
        if h == net.leaving[a]:
            return -1
    h, count = after(h), 0
    while not net.fixed[h]:
        net.queue[count, 0], net.queue[count, 1] = net.tail[h], net.tail[after(h)]
        count += 1
        h = net.twin[h]
        apex = net.tail[before(h)]
        if apex == b:
            return count
        side = turn(net, a, b, apex)
        if side == 0:
            break
        h = after(h) if side > 0 else before(h)
    return -1


@inner
def fix_edge(net: HalfEdges, a: int, b: int) -> int:
    """Make the edge from a to b and fix it, if nothing fixed is in the way. Returns its half-edge, or -1."""
    waiting = in_the_way(net, a, b)
    size, head, idle = len(net.queue), 0, 0
    while waiting > idle:
        p, q = net.queue[head % size, 0], net.queue[head % size, 1]
        head += 1
        h = find_edge(net, p, q)
        r, s = net.tail[before(h)], net.tail[before(net.twin[h])]
        if turn(net, r, s, p) * turn(net, r, s, q) < 0:
            _flip(net, h)
            p, q, idle = r, s, 0
            if turn(net, a, b, r) * turn(net, a, b, s) >= 0:
                waiting -= 1
                continue
        else:
            idle += 1
        end = (head + waiting - 1) % size
        net.queue[end, 0], net.queue[end, 1] = p, q
    h = find_edge(net, a, b) if waiting == 0 else -1
    if h >= 0:
        net.fixed[h] = net.fixed[net.twin[h]] = True
    return h


@inner
def _flip(net: HalfEdges, h: int) -> None:
    """Swap the diagonal of the two triangles that share h."""
    g = net.twin[h]
    for edge, other in ((h, g), (g, h)):  # each takes over the side before the other
        source = before(other)
        net.tail[edge], net.fixed[edge] = net.tail[source], net.fixed[source]
        net.twin[edge], net.twin[net.twin[source]] = net.twin[source], edge
    for edge, other in ((h, g), (g, h)):
        net.twin[before(edge)], net.fixed[before(edge)] = before(other), False
        net.leaving[net.tail[edge]], net.leaving[net.tail[after(edge)]] = edge, after(edge)
