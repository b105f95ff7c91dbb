"""A balanced k-d tree of bounding boxes."""

from typing import NamedTuple

import numpy as np

from plotterd.geometry.search import RIGHT, fit_parents
from plotterd.jit import inline, kernel
from plotterd.optimize.coordinates import Indices
from plotterd.paths import Floats, Ints

ROOT = 1
MAX_DEPTH = 64
_LEAF_SIZE = 12


class BoxTree(NamedTuple):
    """Node 1 is the root, node i has children 2i and 2i + 1, and the second half of the nodes are leaves."""

    boxes: Floats  # for each node: left, bottom, right and top
    items: Indices  # leaf by leaf
    cuts: Ints  # where each leaf begins in `items`


def box_tree(lows: Floats, highs: Floats) -> BoxTree:
    """The tree of one or more boxes, given by their lower left and upper right corners."""
    leaves = 1 << ((len(lows) - 1) // _LEAF_SIZE).bit_length()
    items, cuts = split_evenly(lows + highs, leaves)
    boxes = np.zeros((2 * leaves, 4))
    boxes[leaves:, :RIGHT] = np.minimum.reduceat(lows.take(items, axis=0), cuts[:-1])
    boxes[leaves:, RIGHT:] = np.maximum.reduceat(highs.take(items, axis=0), cuts[:-1])
    fit_parents(boxes)
    return BoxTree(boxes, items, cuts)


def split_evenly(points: Floats, parts: int) -> tuple[Indices, Ints]:
    """Compact groups of equal size, a power of two of them: the points' indices, and where groups begin."""
    items = np.arange(len(points), dtype=np.int32)
    cuts = np.arange(parts + 1) * len(points) // parts
    _split_at_medians(points.copy(), items, cuts)
    return items, cuts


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
        pivot = points[_scattered_between(low, high), axis]
        i, j = low, high
        while i <= j:
            while points[i, axis] < pivot:
                i += 1
            while points[j, axis] > pivot:
                j -= 1
            if i <= j:
                _swap(points, items, i, j)
                i += 1
                j -= 1
        if j < middle:
            low = i
        if middle < i:
            high = j


@inline
def _scattered_between(low: int, high: int) -> int:
    """An index that looks random, so that sorted input is no worst case. The three numbers are primes."""
    return low + (low * 7919 + high * 104729) % 1000003 * (high - low) // 1000003


@inline
def _swap(points: Floats, items: Indices, i: int, j: int) -> None:
    points[i, 0], points[j, 0] = points[j, 0], points[i, 0]
    points[i, 1], points[j, 1] = points[j, 1], points[i, 1]
    items[i], items[j] = items[j], items[i]


@inline
def _extent(points: Floats, low: int, high: int, axis: int) -> float:
    least = greatest = points[low, axis]
    for i in range(low, high + 1):
        value = points[i, axis]
        least = value if value < least else least
        greatest = value if value > greatest else greatest
    return greatest - least
