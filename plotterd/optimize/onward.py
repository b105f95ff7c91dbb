"""A first trip for strokes that must keep their direction: always on to the nearest that is left.

Making the shortest links first does badly here. In hatching, many last points share the same few nearest
first points, so it is slow, and leaves long links for the end.
"""

import math

import numpy as np

from plotterd.jit import inline, kernel
from plotterd.optimize.boxtree import MAX_DEPTH, BoxTree, box_tree, search_tree
from plotterd.optimize.coordinates import Complexes, Indices, as_points
from plotterd.optimize.stops import Stops
from plotterd.paths import Floats, Ints


def onward_trip(stops: Stops) -> Indices:
    """The entries in turn. Stop 0 is home, and comes first."""
    arrivals, departures = stops.places[2::2].copy(), stops.places[1::2].copy()
    tree = box_tree(as_points(arrivals), as_points(arrivals))
    leaves = np.repeat(np.arange(len(tree.cuts) - 1), np.diff(tree.cuts))
    trip = np.zeros(len(stops), dtype=np.int32)
    found, squares = np.full((len(stops), 1), -1, dtype=np.int32), np.full((len(stops), 1), math.inf)
    stack, owners = np.empty(MAX_DEPTH, dtype=np.int64), np.arange(len(stops), dtype=np.int32)
    _go_on(
        tree, arrivals[tree.items], tree.items + 1, leaves, departures, owners, stack, found, squares, trip
    )
    return 2 * trip


@kernel
def _go_on(
    tree: BoxTree,
    arrivals: Complexes,
    stop_of: Indices,
    leaf_of: Ints,
    departures: Complexes,
    owners: Indices,
    stack: Ints,
    found: Indices,
    squares: Floats,
    trip: Indices,
) -> None:
    for turn in range(1, len(trip)):
        last = trip[turn - 1 : turn]
        search_tree(tree.boxes, tree.cuts, arrivals, stop_of, departures, owners, last, stack, found, squares)
        item = found[last[0], 0]
        trip[turn], arrivals[item] = stop_of[item], math.inf
        _shrink(tree, arrivals, leaf_of[item])


@inline
def _shrink(tree: BoxTree, arrivals: Complexes, leaf: int) -> None:
    """Fit a leaf's box, and those above it, to the arrivals that are left. An empty box is far from all."""
    boxes, node = tree.boxes, len(tree.cuts) - 1 + leaf
    boxes[node, 0] = boxes[node, 1] = math.inf
    boxes[node, 2] = boxes[node, 3] = -math.inf
    for item in range(tree.cuts[leaf], tree.cuts[leaf + 1]):
        x, y = arrivals[item].real, arrivals[item].imag
        if x < math.inf:
            boxes[node, 0], boxes[node, 1] = min(boxes[node, 0], x), min(boxes[node, 1], y)
            boxes[node, 2], boxes[node, 3] = max(boxes[node, 2], x), max(boxes[node, 3], y)
    while node > 1:
        for axis in range(2):
            boxes[node >> 1, axis] = min(boxes[node, axis], boxes[node ^ 1, axis])
            boxes[node >> 1, axis + 2] = max(boxes[node, axis + 2], boxes[node ^ 1, axis + 2])
        node >>= 1
