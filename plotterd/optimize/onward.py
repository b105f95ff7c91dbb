"""A first trip for strokes that must keep their direction: always on to the nearest that is left.

Making the shortest links first does badly here. In hatching, many last points share the same few nearest
first points, so it is slow, and leaves long links for the end.
"""

import math
from typing import NamedTuple

import numpy as np

from plotterd.geometry.search import BOTTOM, LEFT, RIGHT, TOP
from plotterd.jit import inline, kernel
from plotterd.optimize.boxtree import MAX_DEPTH, ROOT, BoxTree, box_tree
from plotterd.optimize.coordinates import Complexes, Indices, as_points
from plotterd.optimize.neighbours import Found, Owned, search_tree
from plotterd.optimize.stops import Stops
from plotterd.paths import Floats, Ints


class _Arrivals(NamedTuple):
    """Where the stops are entered. One that has been visited is moved to infinity."""

    tree: BoxTree
    by_leaf: Owned  # the owners are the stops
    leaf_of: Ints


def onward_trip(stops: Stops) -> Indices:
    """The entries in turn. Stop 0 is home, and comes first."""
    entered_at = stops.places[2::2].copy()
    tree = box_tree(as_points(entered_at), as_points(entered_at))
    leaf_of = np.repeat(np.arange(len(tree.cuts) - 1), np.diff(tree.cuts))
    arrivals = _Arrivals(tree, Owned(entered_at[tree.items], tree.items + 1), leaf_of)
    departures = Owned(stops.places[1::2].copy(), np.arange(len(stops), dtype=np.int32))
    trip = np.zeros(len(stops), dtype=np.int32)
    _visit_nearest(arrivals, departures, np.empty(MAX_DEPTH, np.int64), Found.nothing(len(stops), 1), trip)
    return 2 * trip


@kernel
def _visit_nearest(arrivals: _Arrivals, departures: Owned, stack: Ints, found: Found, trip: Indices) -> None:
    for turn in range(1, len(trip)):
        here = trip[turn - 1]
        search_tree(arrivals.tree, arrivals.by_leaf, departures, here, stack, found)
        item = found.targets[here, 0]
        trip[turn] = arrivals.by_leaf.owners[item]
        arrivals.by_leaf.places[item] = math.inf
        _shrink(arrivals.tree, arrivals.by_leaf.places, arrivals.leaf_of[item])


@inline
def _shrink(tree: BoxTree, places: Complexes, leaf: int) -> None:
    """Fit a leaf's box, and those above it, to the places that are left. An empty box is far from all."""
    boxes = tree.boxes
    node = len(tree.cuts) - 1 + leaf
    boxes[node, LEFT] = boxes[node, BOTTOM] = math.inf
    boxes[node, RIGHT] = boxes[node, TOP] = -math.inf
    for item in range(tree.cuts[leaf], tree.cuts[leaf + 1]):
        if places[item].real < math.inf:
            _include(boxes, node, places[item])
    while node > ROOT:
        node //= 2
        for side in LEFT, BOTTOM:
            boxes[node, side] = min(boxes[2 * node, side], boxes[2 * node + 1, side])
        for side in RIGHT, TOP:
            boxes[node, side] = max(boxes[2 * node, side], boxes[2 * node + 1, side])


@inline
def _include(boxes: Floats, node: int, place: complex) -> None:
    boxes[node, LEFT] = min(boxes[node, LEFT], place.real)
    boxes[node, BOTTOM] = min(boxes[node, BOTTOM], place.imag)
    boxes[node, RIGHT] = max(boxes[node, RIGHT], place.real)
    boxes[node, TOP] = max(boxes[node, TOP], place.imag)
