"""Finding the boxes that a segment passes through. Points are complex numbers here."""

from typing import NamedTuple

import numpy as np

from plotterd.geometry.vectors import cross
from plotterd.jit import inline, inner
from plotterd.paths import Floats, Ints

LEFT, BOTTOM, RIGHT, TOP = range(4)
NO_BOX = (np.inf, np.inf, -np.inf, -np.inf)  # which nothing meets
_CURVE_BITS = 16


class SearchTree(NamedTuple):
    """Boxes as the leaves of a binary tree, in which node `k` is the box round nodes `2k` and `2k + 1`.

    The leaves are sorted by group, so that a search can keep to one, and within it by place.
    """

    nodes: Floats  # a row of left, bottom, right and top for each; the second half are the leaves
    items: Ints  # for each leaf, the index that its box had as given

    @classmethod
    def of(cls, boxes: Floats, groups: Ints) -> "SearchTree":
        tree = cls.with_room_for(boxes, groups)
        width = len(tree.nodes) // 2
        tree.nodes[width : width + len(boxes)] = boxes[tree.items]
        fit_parents(tree.nodes)
        return tree

    @classmethod
    def with_room_for(cls, boxes: Floats, groups: Ints) -> "SearchTree":
        """Each box has its leaf, but is not found until `insert_leaf` puts it there."""
        items = np.argsort(groups << 2 * _CURVE_BITS | _z_order(boxes), kind="stable")
        return cls(np.full((2 << len(boxes).bit_length(), 4), NO_BOX), items)


def fit_parents(nodes: Floats) -> None:
    """Given the leaves' boxes, make every other node the box round its two children."""
    width = len(nodes) // 2
    while width > 1:
        children = nodes[width : 2 * width]
        parents = nodes[width // 2 : width]
        parents[:, :RIGHT] = np.minimum(children[::2, :RIGHT], children[1::2, :RIGHT])
        parents[:, RIGHT:] = np.maximum(children[::2, RIGHT:], children[1::2, RIGHT:])
        width //= 2


def _z_order(boxes: Floats) -> Ints:
    """Morton's code of each box's centre. It is taken by rank, so that clusters are told apart too."""
    codes = np.zeros(len(boxes), np.int64)
    for axis in (0, 1):
        by_place = np.argsort(boxes[:, LEFT + axis] + boxes[:, RIGHT + axis], kind="stable")
        bits = (np.arange(len(boxes)) << _CURVE_BITS) // max(len(boxes), 1)
        for shift, mask in (8, 0x00FF00FF), (4, 0x0F0F0F0F), (2, 0x33333333), (1, 0x55555555):
            bits = (bits | bits << shift) & mask
        codes[by_place] |= bits << axis
    return codes


@inner
def insert_leaf(nodes: Floats, leaf: int, boxes: Floats, item: int) -> None:
    """Put `boxes[item]` in its leaf, and widen the nodes above it."""
    node = len(nodes) // 2 + leaf
    while node:
        for side in range(RIGHT):
            nodes[node, side] = min(nodes[node, side], boxes[item, side])
            nodes[node, RIGHT + side] = max(nodes[node, RIGHT + side], boxes[item, RIGHT + side])
        node //= 2


@inner
def next_leaf(nodes: Floats, leaf: int, stop: int, start: complex, end: complex) -> int:
    """The first leaf from `leaf` on whose box the segment meets, or `stop` if none before that does."""
    width = len(nodes) // 2
    while leaf < stop:
        node = width + leaf
        size = 1
        while node % 2 == 0 and size < stop - leaf:
            node //= 2
            size *= 2
        while _meets(nodes, node, start, end):
            if size == 1:
                return leaf
            node *= 2
            size //= 2
        leaf += size
    return stop


@inline
def _meets(nodes: Floats, node: int, start: complex, end: complex) -> bool:
    """By separating axes: x, y, and the segment's normal."""
    left, right = nodes[node, LEFT], nodes[node, RIGHT]
    if left > max(start.real, end.real) or right < min(start.real, end.real):
        return False
    bottom, top = nodes[node, BOTTOM], nodes[node, TOP]
    if bottom > max(start.imag, end.imag) or top < min(start.imag, end.imag):
        return False
    along = end - start
    to_centre = complex((left + right) / 2, (bottom + top) / 2) - start
    reach = abs(along.real) * (top - bottom) + abs(along.imag) * (right - left)
    return abs(cross(along, to_centre)) <= reach  # twice what is needed, to be safe from rounding
