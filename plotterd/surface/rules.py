"""The reports' own triangulations, each made by fixing its edges, in its order, in a Delaunay mesh."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from plotterd.errors import InputError
from plotterd.geometry.plane import norm, span
from plotterd.jit import inline, inner, int64, kernel
from plotterd.paths import Bools, Floats, Ints
from plotterd.surface.flips import (
    BLOCKED,
    LEFT,
    HalfEdges,
    after,
    before,
    find_edge,
    fix_edge,
    half_edges,
    in_the_way,
    turn,
)
from plotterd.surface.mesh import NO_TRIANGLE, Mesh
from plotterd.surface.segments import keys_of

GROWTH = 1.4  # of the longest pair, from one round of the greedy rule to the next
MAX_PAIRS = 20_000_000


class _Front(NamedTuple):
    """What the advancing front works with."""

    scaled: Floats  # the points, on axes scaled to their range
    by_x: Ints  # their numbers, in order of x
    ranks: Ints  # the place of each in that order
    edges: Ints  # a queue of the ends of the edges to build on


def rearranged(framed: Mesh, inside: Bools, rule: str, numbers: Ints, fixed: Ints) -> Mesh:
    """With the triangles `inside` made over by `rule`, but for the `fixed` edges.

    `numbers` gives each point's place in the data.
    """
    net = half_edges(framed, inside)
    if len(fixed):
        net.fixed[np.isin(keys_of(np.column_stack([net.tail, net.tail[net.twin]])), keys_of(fixed))] = True
    if rule == "greedy":
        _shortest_first(net, numbers, framed.side_lengths()[inside].min())
    else:
        _advancing_front(net, numbers, np.unique(framed.triangles[inside]).astype(np.int64))
    across = np.where(framed.neighbours.ravel() == NO_TRIANGLE, NO_TRIANGLE, net.twin // 3)
    triangles, neighbours = (part.reshape(-1, 3).astype(np.int32) for part in (net.tail, across))
    return replace(framed, triangles=triangles, neighbours=neighbours)


def _shortest_first(net: HalfEdges, numbers: Ints, shortest: float) -> None:
    """Akima's and Davidson's rule: join pairs in order of distance, unless that would cross an edge.

    Pairs are taken in rounds of growing length. A point whose triangles are all settled drops out.
    """
    from scipy.spatial import KDTree

    tried = 0.0
    reach = 2 * shortest
    while True:
        unsettled = np.unique(net.tail.reshape(-1, 3)[~net.fixed.reshape(-1, 3).all(axis=1)])
        if not len(unsettled) or tried > 2 * span(net.points[unsettled]):
            return
        tree = KDTree(net.points[unsettled])
        if len(unsettled) ** 2 > 2 * MAX_PAIRS and tree.count_neighbors(tree, reach) > 2 * MAX_PAIRS:
            raise InputError(
                f"The greedy triangulation would have to compare over {MAX_PAIRS:,} pairs at once, because "
                "the points lie in dense rows that are far apart. Use --triangulation delaunay."
            )
        pairs = unsettled[tree.query_pairs(reach * (1 + 1e-9), output_type="ndarray")]
        lengths = norm(net.points[pairs[:, 0]] - net.points[pairs[:, 1]])
        due = (lengths > tried) & (lengths <= reach)
        pairs = pairs[due]
        ends = numbers[pairs]
        _fix_in_turn(net, pairs[np.lexsort((ends.min(axis=1), ends.max(axis=1), lengths[due]))])
        tried = reach
        reach *= GROWTH


@kernel
def _fix_in_turn(net: HalfEdges, pairs: Ints) -> None:
    for k in range(len(pairs)):
        fix_edge(net, pairs[k, 0], pairs[k, 1])


def _advancing_front(net: HalfEdges, numbers: Ints, sites: Ints) -> None:
    """Johnson and Silva's rule, which starts from the last point and its nearest neighbour."""
    scaled = (net.points - net.points[sites].min(axis=0)) / np.ptp(net.points[sites], axis=0)
    last = sites[numbers[sites].argmax()]
    by_distance = sites[np.argsort(norm(scaled[sites] - scaled[last]), kind="stable")]
    by_x = sites[np.argsort(scaled[sites, 0], kind="stable")]
    ranks = np.zeros(len(scaled), np.int64)
    ranks[by_x] = np.arange(len(by_x))
    _advance(net, _Front(scaled, by_x, ranks, np.empty((2 * len(net.tail), 2), np.int64)), by_distance)


@inline
def _summed_length(scaled: Floats, a: int, b: int, c: int) -> float:
    x, y = scaled[c, 0], scaled[c, 1]
    to_a = math.sqrt((x - scaled[a, 0]) ** 2 + (y - scaled[a, 1]) ** 2)
    return to_a + math.sqrt((x - scaled[b, 0]) ** 2 + (y - scaled[b, 1]) ** 2)


@inner
def _best_apex(net: HalfEdges, front: _Front, h: int) -> int:
    """The point left of h, in sight of both its ends, with the least summed distance to them.

    That sum is at least twice the distance to the middle of h along either axis, which ends the search.
    """
    scaled = front.scaled
    a, b = net.tail[h], net.tail[after(h)]
    best = net.tail[before(h)]
    least = _summed_length(scaled, a, b, best)
    for step in (-1, 1):
        rank = front.ranks[a] + step
        while 0 <= rank < len(front.by_x):
            c = front.by_x[rank]
            rank += step
            if abs(2 * scaled[c, 0] - scaled[a, 0] - scaled[b, 0]) >= least:
                break
            if abs(2 * scaled[c, 1] - scaled[a, 1] - scaled[b, 1]) >= least:
                continue
            length = _summed_length(scaled, a, b, c)
            is_better = length < least and turn(net, a, b, c) == LEFT
            if is_better and in_the_way(net, a, c) != BLOCKED and in_the_way(net, b, c) != BLOCKED:
                best = c
                least = length
    return best


@inline
def _settled(net: HalfEdges, h: int) -> bool:
    """Whether all three sides of a half-edge's triangle are fixed."""
    return net.fixed[h] and net.fixed[after(h)] and net.fixed[before(h)]


@inner
def _grow(net: HalfEdges, front: _Front, size: int) -> None:
    """Build on each of the front's `size` edges in turn, adding the new triangle's sides to its end."""
    edges = front.edges
    done = 0
    while done < size:
        a, b = edges[done, 0], edges[done, 1]
        done += 1
        h = find_edge(net, a, b)
        if _settled(net, h):
            continue
        c = _best_apex(net, front, h)
        for p, q in ((a, c), (c, b)):
            if size < len(edges) and fix_edge(net, p, q):
                edges[size, 0], edges[size, 1] = p, q
                size += 1


@kernel
def _advance(net: HalfEdges, front: _Front, by_distance: Ints) -> None:
    """Start from both hands of the shortest edge that the first of `by_distance` can have."""
    edges = front.edges
    for k in range(1, len(by_distance)):
        a, b = by_distance[0], by_distance[k]
        if fix_edge(net, a, b):
            edges[0, 0], edges[0, 1] = a, b
            edges[1, 0], edges[1, 1] = b, a
            _grow(net, front, int64(2))
            break
    for h in range(len(net.tail)):  # any other part of the region is entered from its boundary
        if net.fixed[h] and not _settled(net, h):
            edges[0, 0], edges[0, 1] = net.tail[h], net.tail[after(h)]
            _grow(net, front, int64(1))
