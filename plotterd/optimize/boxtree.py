"""A balanced k-d tree of bounding boxes, and the search for nearest neighbours in it."""

import math
from typing import NamedTuple

import numpy as np

from plotterd.jit import in_threads, inline, kernel
from plotterd.optimize.coordinates import Complexes, Indices, as_points
from plotterd.paths import Floats, Ints

MAX_DEPTH = 64
_LEAF_SIZE = 12
_QUERIES_PER_TASK = 2048


class BoxTree(NamedTuple):
    """Node 1 is the root, node i has children 2i and 2i + 1, and the second half of the nodes are leaves."""

    boxes: Floats  # for each node: least x, least y, greatest x, greatest y
    items: Indices  # leaf by leaf
    cuts: Ints  # where each leaf begins in `items`


def box_tree(lows: Floats, highs: Floats) -> BoxTree:
    """The tree of one or more boxes, given by their lower left and upper right corners."""
    leaves = 1 << ((len(lows) - 1) // _LEAF_SIZE).bit_length()
    items, cuts = split_evenly(lows + highs, leaves)
    boxes = np.zeros((2 * leaves, 4))
    boxes[leaves:, :2] = np.minimum.reduceat(lows.take(items, axis=0), cuts[:-1])
    boxes[leaves:, 2:] = np.maximum.reduceat(highs.take(items, axis=0), cuts[:-1])
    while leaves > 1:
        left, right = boxes[leaves : 2 * leaves : 2], boxes[leaves + 1 : 2 * leaves : 2]
        boxes[leaves // 2 : leaves, :2] = np.minimum(left[:, :2], right[:, :2])
        boxes[leaves // 2 : leaves, 2:] = np.maximum(left[:, 2:], right[:, 2:])
        leaves //= 2
    return BoxTree(boxes, items, cuts)


def split_evenly(points: Floats, parts: int) -> tuple[Indices, Ints]:
    """Compact groups of equal size, a power of two of them: the points' indices, and where groups begin."""
    items = np.arange(len(points), dtype=np.int32)
    cuts = np.arange(parts + 1) * len(points) // parts
    _split_at_medians(points.copy(), items, cuts)
    return items, cuts


def nearest(
    targets: Complexes,
    target_owners: Indices,
    queries: Complexes,
    query_owners: Indices,
    count: int,
    radius: float = math.inf,
) -> tuple[Indices, Floats]:
    """For each query, the `count` nearest targets within `radius`, and their distances, nearest first.

    No two of them have the same owner, and none has the query's. Short rows are filled up with -1.
    """
    found = np.full((len(queries), count), -1, dtype=np.int32)
    squares = np.full(found.shape, np.nextafter(radius * radius * (1 + 1e-15), math.inf))
    if len(targets):
        tree = box_tree(as_points(targets), as_points(targets))
        places, owners = targets[tree.items], target_owners[tree.items]
        turns = tree.items if queries is targets else np.arange(len(queries), dtype=np.int32)

        def search(first: int) -> None:
            batch, stack = turns[first : first + _QUERIES_PER_TASK], np.empty(MAX_DEPTH, dtype=np.int64)
            search_tree(
                tree.boxes, tree.cuts, places, owners, queries, query_owners, batch, stack, found, squares
            )

        in_threads(search, range(0, len(queries), _QUERIES_PER_TASK))
        found = np.append(tree.items, np.int32(-1))[found]
    return found, np.sqrt(squares, out=squares)


@kernel
def _split_at_medians(points: Floats, items: Indices, cuts: Ints) -> None:
    parts = len(cuts) - 1
    width = parts
    while width > 1:
        for part in range(0, parts, width):
            _select(points, items, cuts[part], cuts[part + width // 2], cuts[part + width] - 1)
        width //= 2


@inline
def _select(points: Floats, items: Indices, low: int, middle: int, high: int) -> None:
    """Hoare's selection along the longer side: afterwards no point before `middle` is beyond one after it."""
    axis = 1 if _extent(points, low, high, 1) > _extent(points, low, high, 0) else 0
    while low < high:
        pivot = points[low + (low * 7919 + high * 104729) % 1000003 * (high - low) // 1000003, axis]
        i, j = low, high
        while i <= j:
            while points[i, axis] < pivot:
                i += 1
            while points[j, axis] > pivot:
                j -= 1
            if i <= j:
                points[i, 0], points[j, 0] = points[j, 0], points[i, 0]
                points[i, 1], points[j, 1] = points[j, 1], points[i, 1]
                items[i], items[j] = items[j], items[i]
                i, j = i + 1, j - 1
        if j < middle:
            low = i
        if middle < i:
            high = j


@inline
def _extent(points: Floats, low: int, high: int, axis: int) -> float:
    least = greatest = points[low, axis]
    for i in range(low, high + 1):
        value = points[i, axis]
        least = value if value < least else least
        greatest = value if value > greatest else greatest
    return greatest - least


@inline
def _square_to_box(boxes: Floats, node: int, place: complex) -> float:
    left, below = boxes[node, 0] - place.real, boxes[node, 1] - place.imag
    right, above = place.real - boxes[node, 2], place.imag - boxes[node, 3]
    x = (left if left > 0 else 0.0) + (right if right > 0 else 0.0)
    y = (below if below > 0 else 0.0) + (above if above > 0 else 0.0)
    return x * x + y * y


@kernel
def search_tree(
    boxes: Floats,
    cuts: Ints,
    places: Complexes,
    owners: Indices,
    queries: Complexes,
    query_owners: Indices,
    batch: Indices,
    stack: Ints,
    found: Indices,
    squares: Floats,
) -> None:
    """Bring nearer targets into the rows of `found` and `squares` for each query in `batch`."""
    leaves, last = len(cuts) - 1, found.shape[1] - 1
    for query in batch:
        place, coin = queries[query], query * 2654435761 >> 8
        stack[0], depth = 1, 1
        while depth:
            depth -= 1
            node = stack[depth]
            square = _square_to_box(boxes, node, place)
            while node < leaves and square < squares[query, last]:
                left, right = (
                    _square_to_box(boxes, 2 * node, place),
                    _square_to_box(boxes, 2 * node + 1, place),
                )
                # Ties go either way, or a heap of equal points would all be given the same few neighbours.
                node = 2 * node + (coin & 1 if left == right else 1 if right < left else 0)
                square, coin = left if left < right else right, coin >> 1
                stack[depth], depth = node ^ 1, depth + 1
            if square >= squares[query, last]:
                continue
            for target in range(cuts[node - leaves], cuts[node - leaves + 1]):
                step = places[target] - place
                square = step.real * step.real + step.imag * step.imag
                if square < squares[query, last] and owners[target] != query_owners[query]:
                    _insert(found, squares, owners, query, target, square)


@inline
def _insert(found: Indices, squares: Floats, owners: Indices, query: int, target: int, square: float) -> None:
    """Put `target` in its place in a sorted row, pushing out its owner's other entry or else the last."""
    k = 0
    while k < found.shape[1] - 1 and found[query, k] >= 0 and owners[found[query, k]] != owners[target]:
        k += 1
    if square < squares[query, k]:
        while k and square < squares[query, k - 1]:
            found[query, k], squares[query, k] = found[query, k - 1], squares[query, k - 1]
            k -= 1
        found[query, k], squares[query, k] = target, square
