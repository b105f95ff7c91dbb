"""Find the crossings that simplifying has made.

A segment runs from one kept point to the next, and stands for the stretch of original line between them.
The stretches of the first simplification go into a tree once: splitting a segment never leaves their boxes.
"""

from typing import NamedTuple

import numpy as np

from plotterd.geometry.search import BOTTOM, LEFT, RIGHT, TOP
from plotterd.geometry.vectors import cross, dot
from plotterd.jit import in_threads, inline, inner, kernel
from plotterd.optimize.boxtree import MAX_DEPTH, ROOT, BoxTree, box_tree
from plotterd.optimize.coordinates import Complexes, as_complex
from plotterd.paths import Bools, Floats, Ints, index_runs

_APART, _TOUCHING, _CROSSING = range(3)  # ever closer contact
_MAX_CHORD_PAIRS = 1 << 14  # longer stretches are split rather than compared
_SEGMENTS_PER_TASK = 1 << 14


class _Segments(NamedTuple):
    """A segment has the index of its first point."""

    places: Complexes
    following: Ints  # of a kept point: the next


class _Stretches(NamedTuple):
    tree: BoxTree
    spans: Ints  # the first and last point of each, leaf by leaf
    boxes: Floats  # in the same order


class CrossingGuard:
    """Watches `keep`, in which the caller marks more points between one question and the next."""

    def __init__(self, points: Floats, offsets: Ints, keep: Bools) -> None:
        self._keep = keep
        kept = np.flatnonzero(keep)
        following = np.zeros(len(points), dtype=np.int64)
        following[kept[:-1]] = kept[1:]
        following[offsets[1:] - 1] = offsets[1:] - 1  # a path's last point is a segment of no length
        self._segments = _Segments(as_complex(points), following)
        lasts = following[kept]
        lows = np.minimum(np.minimum.reduceat(points, kept), points.take(lasts, axis=0))
        highs = np.maximum(np.maximum.reduceat(points, kept), points.take(lasts, axis=0))
        tree = box_tree(lows, highs)
        self._stretches = _Stretches(
            tree,
            spans=np.column_stack([kept, lasts]).take(tree.items, axis=0),
            boxes=np.hstack([lows, highs]).take(tree.items, axis=0),
        )

    def to_split(self) -> tuple[Ints, Ints]:
        """The first and last points of the segments to split: one of each pair that newly meets."""
        firsts, lasts = self._stretches.spans.T
        return self._check(firsts[lasts - firsts > 1])

    def to_split_within(self, firsts: Ints, lasts: Ints) -> tuple[Ints, Ints]:
        """The same, after the segments last named have been split."""
        inside = index_runs(firsts, lasts - firsts)
        fresh = inside[self._keep[inside]]
        self._segments.following[fresh[:-1]] = fresh[1:]
        self._segments.following[fresh[np.searchsorted(fresh, lasts) - 1]] = lasts
        return self._check(fresh)

    def _check(self, segments: Ints) -> tuple[Ints, Ints]:
        must_split = np.zeros(len(self._keep), dtype=np.bool_)

        def check(first: int) -> None:
            batch = segments[first : first + _SEGMENTS_PER_TASK]
            _check_batch(self._segments, self._stretches, batch, np.empty(MAX_DEPTH, np.int64), must_split)

        in_threads(check, range(0, len(segments), _SEGMENTS_PER_TASK))
        firsts = np.flatnonzero(must_split)
        return firsts, self._segments.following[firsts]


@kernel
def _check_batch(
    segments: _Segments, stretches: _Stretches, batch: Ints, stack: Ints, must_split: Bools
) -> None:
    """Compare each segment of the batch with those in the leaves that its box overlaps."""
    leaves = len(stretches.tree.cuts) - 1
    for segment in batch:
        a, b = segments.places[segment], segments.places[segments.following[segment]]
        stack[0] = ROOT
        depth = 1
        while depth:
            depth -= 1
            node = stack[depth]
            if _misses(stretches.tree.boxes, node, a, b):
                continue
            if node < leaves:
                stack[depth] = 2 * node
                stack[depth + 1] = 2 * node + 1
                depth += 2
                continue
            for item in range(stretches.tree.cuts[node - leaves], stretches.tree.cuts[node - leaves + 1]):
                if not _misses(stretches.boxes, item, a, b):
                    _check_stretch(segments, segment, stretches.spans, item, must_split)


@inline
def _misses(boxes: Floats, k: int, a: complex, b: complex) -> bool:
    """Whether both of `a` and `b` lie beyond one side of box `k`. `&` and `|` spare the branches."""
    return (
        ((a.real < boxes[k, LEFT]) & (b.real < boxes[k, LEFT]))
        | ((a.imag < boxes[k, BOTTOM]) & (b.imag < boxes[k, BOTTOM]))
        | ((a.real > boxes[k, RIGHT]) & (b.real > boxes[k, RIGHT]))
        | ((a.imag > boxes[k, TOP]) & (b.imag > boxes[k, TOP]))
    )


@inline
def _check_stretch(segments: _Segments, segment: int, spans: Ints, item: int, must_split: Bools) -> None:
    """Compare a segment with each of those that a stretch has been split into."""
    other = spans[item, 0]
    while other < spans[item, 1]:
        if _newly_meet(segments, segment, other):
            must_split[_longer(segments, segment, other)] = True
        other = segments.following[other]


@inline
def _newly_meet(segments: _Segments, one: int, other: int) -> bool:
    """Whether two segments meet more closely than their stretches of original line do."""
    places = segments.places
    one_last, other_last = segments.following[one], segments.following[other]
    contact = _contact(places[one], places[one_last], places[other], places[other_last])
    if contact == _APART or one == other:
        return False
    if (one_last - one) * (other_last - other) <= _MAX_CHORD_PAIRS:
        for i in range(one, one_last):
            for j in range(other, other_last):
                if _contact(places[i], places[i + 1], places[j], places[j + 1]) >= contact:
                    return False
    return True


@inline
def _longer(segments: _Segments, one: int, other: int) -> int:
    """The segment that skips more points, or else the earlier."""
    excess = (segments.following[one] - one) - (segments.following[other] - other)
    return one if excess > 0 or (excess == 0 and one < other) else other


@inner
def _contact(a: complex, b: complex, c: complex, d: complex) -> int:
    """How the segments ab and cd meet. Having just an end in common is not meeting."""
    side_c, side_d = cross(b - a, c - a), cross(b - a, d - a)
    if side_c * side_d > 0:
        return _APART
    side_a, side_b = cross(d - c, a - c), cross(d - c, b - c)
    if side_c * side_d < 0 and side_a * side_b < 0:
        return _CROSSING
    on_ab = (side_c == 0 and dot(a - c, b - c) < 0) or (side_d == 0 and dot(a - d, b - d) < 0)
    on_cd = (side_a == 0 and dot(c - a, d - a) < 0) or (side_b == 0 and dot(c - b, d - b) < 0)
    same = a != b and ((a == c and b == d) or (a == d and b == c))
    return _TOUCHING if on_ab or on_cd or same else _APART
