"""Find the crossings that simplifying has made.

A segment runs from one kept point to the next, and stands for the stretch of original line between them.
The stretches of the first simplification go into a tree once: splitting a segment never leaves their boxes.
"""

import numpy as np

from plotterd.jit import in_threads, inline, inner, kernel
from plotterd.optimize.boxtree import MAX_DEPTH, BoxTree, box_tree
from plotterd.optimize.coordinates import Complexes, as_complex
from plotterd.paths import Bools, Floats, Ints, index_runs

_APART, _TOUCHING, _CROSSING = 0, 1, 2
_MAX_CHORD_PAIRS = 1 << 14  # longer stretches are split rather than compared
_SEGMENTS_PER_TASK = 1 << 14


class CrossingGuard:
    """Watches `keep`, in which the caller marks more points between one question and the next."""

    def __init__(self, points: Floats, offsets: Ints, keep: Bools) -> None:
        self._places, self._keep = as_complex(points), keep
        kept = np.flatnonzero(keep)
        self._following = np.zeros(len(points), dtype=np.int64)  # of a kept point: the next
        self._following[kept[:-1]] = kept[1:]
        self._following[offsets[1:] - 1] = offsets[1:] - 1  # a path's last point is a segment of no length
        lasts = self._following[kept]
        lows = np.minimum(np.minimum.reduceat(points, kept), points.take(lasts, axis=0))
        highs = np.maximum(np.maximum.reduceat(points, kept), points.take(lasts, axis=0))
        self._tree = box_tree(lows, highs)
        self._stretches = np.column_stack([kept, lasts]).take(self._tree.items, axis=0)
        self._boxes = np.hstack([lows, highs]).take(self._tree.items, axis=0)

    def offenders(self) -> tuple[Ints, Ints]:
        """The first and last points of the segments to split: one of each pair that newly meets."""
        firsts, lasts = self._stretches.T
        return self._check(firsts[lasts - firsts > 1])

    def offenders_within(self, firsts: Ints, lasts: Ints) -> tuple[Ints, Ints]:
        """The same, after the last offenders have been split."""
        counts = lasts - firsts
        inside = index_runs(firsts, counts)
        fresh = inside[self._keep[inside]]
        self._following[fresh[:-1]] = fresh[1:]
        self._following[fresh[np.searchsorted(fresh, lasts) - 1]] = lasts
        return self._check(fresh)

    def _check(self, segments: Ints) -> tuple[Ints, Ints]:
        guilty = np.zeros(len(self._keep), dtype=np.bool_)

        def check(first: int) -> None:
            batch, stack = segments[first : first + _SEGMENTS_PER_TASK], np.empty(MAX_DEPTH, dtype=np.int64)
            _mark(
                self._places, self._following, self._tree, self._stretches, self._boxes, batch, stack, guilty
            )

        in_threads(check, range(0, len(segments), _SEGMENTS_PER_TASK))
        firsts = np.flatnonzero(guilty)
        return firsts, self._following[firsts]


@kernel
def _mark(
    places: Complexes,
    following: Ints,
    tree: BoxTree,
    stretches: Ints,
    boxes: Floats,
    batch: Ints,
    stack: Ints,
    guilty: Bools,
) -> None:
    leaves = len(tree.cuts) - 1
    for segment in batch:
        a, b = places[segment], places[following[segment]]
        stack[0], depth = 1, 1
        while depth:
            depth -= 1
            node = stack[depth]
            if _misses(tree.boxes, node, a, b):
                continue
            if node < leaves:
                stack[depth], stack[depth + 1] = 2 * node, 2 * node + 1
                depth += 2
                continue
            for item in range(tree.cuts[node - leaves], tree.cuts[node - leaves + 1]):
                if not _misses(boxes, item, a, b):
                    other = stretches[item, 0]
                    while other < stretches[item, 1]:
                        _judge(places, following, segment, other, guilty)
                        other = following[other]


@inline
def _misses(boxes: Floats, k: int, a: complex, b: complex) -> bool:
    """Whether both of `a` and `b` lie beyond one side of box `k`."""
    return (
        ((a.real < boxes[k, 0]) & (b.real < boxes[k, 0]))
        | ((a.imag < boxes[k, 1]) & (b.imag < boxes[k, 1]))
        | ((a.real > boxes[k, 2]) & (b.real > boxes[k, 2]))
        | ((a.imag > boxes[k, 3]) & (b.imag > boxes[k, 3]))
    )


@inline
def _judge(places: Complexes, following: Ints, one: int, other: int, guilty: Bools) -> None:
    """If two segments meet more closely than their stretches do, blame the one that skips more points."""
    one_last, other_last = following[one], following[other]
    contact = _contact(places[one], places[one_last], places[other], places[other_last])
    if contact == _APART or one == other:
        return
    if (one_last - one) * (other_last - other) <= _MAX_CHORD_PAIRS:
        for i in range(one, one_last):
            for j in range(other, other_last):
                if _contact(places[i], places[i + 1], places[j], places[j + 1]) >= contact:
                    return
    excess = (one_last - one) - (other_last - other)
    guilty[one if excess > 0 or (excess == 0 and one < other) else other] = True


@inner
def _contact(a: complex, b: complex, c: complex, d: complex) -> int:
    """How the segments ab and cd meet. Having just an end in common is not meeting."""
    side_c, side_d = _cross(b - a, c - a), _cross(b - a, d - a)
    if side_c * side_d > 0:
        return _APART
    side_a, side_b = _cross(d - c, a - c), _cross(d - c, b - c)
    if side_c * side_d < 0 and side_a * side_b < 0:
        return _CROSSING
    on_ab = (side_c == 0 and _dot(a - c, b - c) < 0) or (side_d == 0 and _dot(a - d, b - d) < 0)
    on_cd = (side_a == 0 and _dot(c - a, d - a) < 0) or (side_b == 0 and _dot(c - b, d - b) < 0)
    same = a != b and ((a == c and b == d) or (a == d and b == c))
    return _TOUCHING if on_ab or on_cd or same else _APART


@inline
def _cross(u: complex, v: complex) -> float:
    return u.real * v.imag - u.imag * v.real


@inline
def _dot(u: complex, v: complex) -> float:
    return u.real * v.real + u.imag * v.imag
