"""The reports' own triangulations, each made by fixing its edges, in its order, in a Delaunay mesh."""

import math
from dataclasses import replace

import numpy as np

from plotterd.errors import InputError
from plotterd.geometry.plane import norm, span
from plotterd.jit import inline, inner, kernel
from plotterd.paths import Bools, Floats, Ints
from plotterd.surface.flips import HalfEdges, after, before, find_edge, fix_edge, half_edges, in_the_way, turn
from plotterd.surface.mesh import Mesh, int64

GROWTH = 1.4  # of the longest pair, from one round of the greedy rule to the next
MAX_PAIRS = 20_000_000


def rearranged(framed: Mesh, inside: Bools, rule: str, numbers: Ints) -> Mesh:
    """With the triangles `inside` made over by `rule`. `numbers` gives each point's place in the data."""
    net = half_edges(framed, inside)
    if rule == "greedy":
        _shortest_first(net, numbers, framed.side_lengths()[inside].min())
    else:
        _advancing_front(net, numbers, np.unique(framed.triangles[inside]).astype(np.int64))
    across = np.where(framed.neighbours.ravel() < 0, -1, net.twin // 3)
    triangles, neighbours = (part.reshape(-1, 3).astype(np.int32) for part in (net.tail, across))
    return replace(framed, triangles=triangles, neighbours=neighbours)


def _shortest_first(net: HalfEdges, numbers: Ints, shortest: float) -> None:
    """Akima's and Davidson's rule: join pairs in order of distance, unless that would cross an edge.

    Pairs are taken in rounds of growing length. A point whose triangles are all settled drops out.
    """
    from scipy.spatial import KDTree

    tried, reach = 0.0, 2 * shortest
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
        pairs, ends = pairs[due], numbers[pairs[due]]
        _fix_in_turn(net, pairs[np.lexsort((ends.min(axis=1), ends.max(axis=1), lengths[due]))])
        tried, reach = reach, reach * GROWTH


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
    places = np.zeros(len(scaled), np.int64)
    places[by_x] = np.arange(len(by_x))
    _advance(net, scaled, by_x, places, by_distance, np.empty((2 * len(net.tail), 2), np.int64))


@inline
def _summed_length(scaled: Floats, a: int, b: int, c: int) -> float:
    x, y = scaled[c, 0], scaled[c, 1]
    to_a = math.sqrt((x - scaled[a, 0]) ** 2 + (y - scaled[a, 1]) ** 2)
    return to_a + math.sqrt((x - scaled[b, 0]) ** 2 + (y - scaled[b, 1]) ** 2)


@inner
def _best_apex(net: HalfEdges, scaled: Floats, by_x: Ints, places: Ints, h: int) -> int:
    """The point left of h, in sight of both its ends, with the least summed distance to them."""
    a, b, best = net.tail[h], net.tail[after(h)], net.tail[before(h)]
    least = _summed_length(scaled, a, b, best)
    for step in (-1, 1):
        place = places[a] + step
        while 0 <= place < len(by_x):
            c = by_x[place]
            place += step
            if abs(2 * scaled[c, 0] - scaled[a, 0] - scaled[b, 0]) >= least:
                break
            if abs(2 * scaled[c, 1] - scaled[a, 1] - scaled[b, 1]) >= least:
                continue
            length = _summed_length(scaled, a, b, c)
            nearer = length < least and turn(net, a, b, c) > 0
            if nearer and in_the_way(net, a, c) >= 0 and in_the_way(net, b, c) >= 0:
                best, least = c, length
    return best


@inline
def _settled(net: HalfEdges, h: int) -> bool:
    return net.fixed[h] and net.fixed[after(h)] and net.fixed[before(h)]


@inner
def _grow(net: HalfEdges, scaled: Floats, by_x: Ints, places: Ints, front: Ints, size: int) -> None:
    """Build on each edge of the front in turn, adding the new triangle's sides to its end."""
    done = 0
    while done < size:
        a, b = front[done, 0], front[done, 1]
        done += 1
        h = find_edge(net, a, b)
        if _settled(net, h):
            continue
        c = _best_apex(net, scaled, by_x, places, h)
        for p, q in ((a, c), (c, b)):
            if size < len(front) and fix_edge(net, p, q) >= 0:
                front[size, 0], front[size, 1] = p, q
                size += 1


@kernel
def _advance(
    net: HalfEdges, scaled: Floats, by_x: Ints, places: Ints, by_distance: Ints, front: Ints
) -> None:
    for k in range(1, len(by_distance)):
        a, b = by_distance[0], by_distance[k]
        if fix_edge(net, a, b) >= 0:
            front[0, 0], front[0, 1], front[1, 0], front[1, 1] = a, b, b, a
            _grow(net, scaled, by_x, places, front, int64(2))
            break
    for h in range(len(net.tail)):  # any other part of the region is entered from its boundary
        if net.fixed[h] and not _settled(net, h):
            front[0, 0], front[0, 1] = net.tail[h], net.tail[after(h)]
            _grow(net, scaled, by_x, places, front, int64(1))
