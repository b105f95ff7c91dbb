"""The search for nearest neighbours in a `BoxTree`."""

import math
from typing import NamedTuple

import numpy as np

from plotterd.geometry.search import BOTTOM, LEFT, RIGHT, TOP
from plotterd.geometry.vectors import dot
from plotterd.jit import in_threads, inline, kernel
from plotterd.optimize.boxtree import MAX_DEPTH, ROOT, BoxTree, box_tree
from plotterd.optimize.coordinates import Complexes, Indices, as_points
from plotterd.paths import Floats, Ints

NOT_FOUND = -1
_QUERIES_PER_TASK = 2048
_KNUTH_HASH = 2654435761


class Owned(NamedTuple):
    """Places, each of which belongs to something, such as a stroke."""

    places: Complexes
    owners: Indices


class Found(NamedTuple):
    """A row for each query: the nearest targets so far, and the squares of their distances, rising."""

    targets: Indices
    squares: Floats

    @classmethod
    def nothing(cls, queries: int, count: int, radius: float = math.inf) -> "Found":
        just_too_far = np.nextafter(radius * radius * (1 + 1e-15), math.inf)
        return cls(np.full((queries, count), NOT_FOUND, np.int32), np.full((queries, count), just_too_far))


def nearest(targets: Owned, queries: Owned, count: int, radius: float = math.inf) -> tuple[Indices, Floats]:
    """For each query, the `count` nearest targets within `radius`, and their distances, nearest first.

    No two of them have the same owner, and none has the query's. Short rows are filled up with `NOT_FOUND`.
    """
    query_count = len(queries.places)
    found = Found.nothing(query_count, count, radius)
    if not len(targets.places):
        return found.targets, np.sqrt(found.squares)
    tree = box_tree(as_points(targets.places), as_points(targets.places))
    by_leaf = Owned(targets.places[tree.items], targets.owners[tree.items])
    # Queries that follow each other in the tree look at the same memory.
    turns = tree.items if queries is targets else np.arange(query_count, dtype=np.int32)

    def search(first: int) -> None:
        batch = turns[first : first + _QUERIES_PER_TASK]
        _search_batch(tree, by_leaf, queries, batch, np.empty(MAX_DEPTH, np.int64), found)

    in_threads(search, range(0, query_count, _QUERIES_PER_TASK))
    as_given = np.append(tree.items, np.int32(NOT_FOUND))
    return as_given[found.targets], np.sqrt(found.squares, out=found.squares)


@kernel
def _search_batch(
    tree: BoxTree, targets: Owned, queries: Owned, batch: Indices, stack: Ints, found: Found
) -> None:
    for query in batch:
        search_tree(tree, targets, queries, query, stack, found)


@inline
def search_tree(tree: BoxTree, targets: Owned, queries: Owned, query: int, stack: Ints, found: Found) -> None:
    """Bring nearer targets into the query's row: down the nearer child, with the other stacked for later."""
    leaves = len(tree.cuts) - 1
    last = found.squares.shape[1] - 1
    place = queries.places[query]
    # Ties go either way, by these bits, or a heap of equal points would all be given the same few neighbours.
    coins = query * _KNUTH_HASH >> 8
    stack[0] = ROOT
    depth = 1
    while depth:
        depth -= 1
        node = stack[depth]
        square = _square_to_box(tree.boxes, node, place)
        while node < leaves and square < found.squares[query, last]:
            node, square = _nearer_child(tree.boxes, node, place, coins & 1)
            coins >>= 1
            stack[depth] = node ^ 1
            depth += 1
        if square >= found.squares[query, last]:
            continue
        for target in range(tree.cuts[node - leaves], tree.cuts[node - leaves + 1]):
            step = targets.places[target] - place
            square = dot(step, step)
            if square < found.squares[query, last] and targets.owners[target] != queries.owners[query]:
                _insert(found, targets.owners, query, target, square)


@inline
def _nearer_child(boxes: Floats, node: int, place: complex, if_tied: int) -> tuple[int, float]:
    """And the square of its distance."""
    first = _square_to_box(boxes, 2 * node, place)
    second = _square_to_box(boxes, 2 * node + 1, place)
    side = if_tied if first == second else (1 if second < first else 0)
    return 2 * node + side, first if first < second else second


@inline
def _square_to_box(boxes: Floats, node: int, place: complex) -> float:
    x = _distance_outside(boxes[node, LEFT], boxes[node, RIGHT], place.real)
    y = _distance_outside(boxes[node, BOTTOM], boxes[node, TOP], place.imag)
    return x * x + y * y


@inline
def _distance_outside(low: float, high: float, value: float) -> float:
    """How far `value` is from the range. Conditional expressions compile without branches."""
    below = low - value
    above = value - high
    beyond = below if below > above else above
    return beyond if beyond > 0 else 0.0


@inline
def _insert(found: Found, owners: Indices, query: int, target: int, square: float) -> None:
    """Put `target` in its place in a sorted row, pushing out its owner's other entry or else the last."""
    targets, squares = found
    last = targets.shape[1] - 1
    k = 0
    while k < last and targets[query, k] >= 0 and owners[targets[query, k]] != owners[target]:
        k += 1
    if square < squares[query, k]:
        while k and square < squares[query, k - 1]:
            targets[query, k] = targets[query, k - 1]
            squares[query, k] = squares[query, k - 1]
            k -= 1
        targets[query, k] = target
        squares[query, k] = square
