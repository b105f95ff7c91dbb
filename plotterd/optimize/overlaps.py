"""Parts of segments that lie along earlier ones.

Segments are sorted into bands of direction, and each band is turned until it is level, so that the boxes
round its segments are thin however long they are. A segment enters the search tree only once some of it is
kept. So it is measured against ink that stays, and a run of close lines cannot cancel one another in turn.
"""

import math
from typing import NamedTuple

import numpy as np

from plotterd.geometry.clip import cut_out
from plotterd.geometry.cover import Spans
from plotterd.geometry.plane import resolution
from plotterd.geometry.scanning import sort_run
from plotterd.geometry.search import SearchTree, insert_leaf, next_leaf
from plotterd.geometry.vectors import length
from plotterd.jit import inline, inner, kernel
from plotterd.optimize.coordinates import Complexes, as_complex
from plotterd.paths import Floats, Ints, Paths

STEEPEST_SLOPE = 0.02  # between segments that count as lying along each other: about a degree
_BANDS = 128  # in half a turn; each is wider than that slope, so only its neighbours need a search too
_LONGEST_GRAZE = 40  # in tolerances: curves that only touch run together no farther than this
_EXACT = 0.01  # of the tolerance: a line this near another is on it, however short a way


class _Segments(NamedTuple):
    """In the order in which they are drawn."""

    starts: Complexes
    ends: Complexes
    bands: Ints
    leaves: Ints  # in the search tree
    boxes: Floats  # as their bands are turned, and grown by the tolerance
    of_leaf: Ints
    band_offsets: Ints  # where each band's leaves begin
    band_turns: Complexes  # the factor that makes each band level
    tolerance: float
    rounding: float
    gaps: Floats  # filled by the kernel: the farthest that each lies from ink that covers it


class _Stretches(NamedTuple):
    """Parts of segments, from `lows` to `highs`, as shares of their lengths."""

    lows: Floats
    highs: Floats
    numbers: Ints  # kept stretches: where each segment's begin; covered ones: their order


def without_overlaps(paths: Paths, tolerance: float) -> Paths:
    """Less whatever runs along an earlier segment, within `tolerance` of it. Lines that cross are not cut."""
    points = as_complex(paths.points)
    is_chord = np.ones(len(points), np.bool_)
    is_chord[paths.offsets[1:] - 1] = False
    chords = np.flatnonzero(is_chord)
    if len(chords) < 2:
        return paths
    rounding = resolution(paths.points)
    segments, tree = _indexed(points[chords], points[chords + 1], max(tolerance, rounding), rounding)
    kept = _kept_stretches(segments, tree)
    counts = np.diff(kept.numbers)
    if (counts == 1).all() and not kept.lows.any() and (kept.highs == 1).all():
        return paths
    gaps = np.zeros(len(points))
    gaps[chords] = segments.gaps
    spans = _spans(paths, np.repeat(chords, counts), kept)
    return cut_out(paths, _across_grazes(spans, paths, gaps, tolerance)).paths


def _indexed(
    starts: Complexes, ends: Complexes, tolerance: float, rounding: float
) -> tuple[_Segments, SearchTree]:
    bands = np.rint(np.angle(ends - starts) * (_BANDS / np.pi)).astype(np.int64) % _BANDS
    turns = np.exp(-1j * np.pi * np.arange(_BANDS) / _BANDS)
    firsts, lasts = ((places * turns[bands]).view(np.float64).reshape(-1, 2) for places in (starts, ends))
    reach = tolerance + rounding
    boxes = np.hstack([np.minimum(firsts, lasts) - reach, np.maximum(firsts, lasts) + reach])
    tree = SearchTree.with_room_for(boxes, bands)
    leaves = np.empty_like(tree.items)
    leaves[tree.items] = np.arange(len(leaves))
    offsets = np.searchsorted(bands[tree.items], np.arange(_BANDS + 1))
    return _Segments(
        starts,
        ends,
        bands,
        leaves,
        boxes,
        tree.items,
        offsets,
        turns,
        tolerance,
        rounding,
        np.zeros(len(starts)),
    ), tree


def _kept_stretches(segments: _Segments, tree: SearchTree) -> _Stretches:
    room = 2 * len(segments.starts)
    while True:
        kept = _Stretches(np.empty(room), np.empty(room), np.zeros(len(segments.starts) + 1, np.int64))
        covered = _Stretches(np.empty(room), np.empty(room), np.empty(room, np.int64))
        if _keep_new_ink(segments, tree.nodes.copy(), kept, covered):
            return _Stretches(kept.lows[: kept.numbers[-1]], kept.highs[: kept.numbers[-1]], kept.numbers)
        room *= 4


def _spans(paths: Paths, chords: Ints, kept: _Stretches) -> Spans:
    """The stretches joined wherever one runs on into the next, with the dots in their places."""
    runs_on = (np.diff(chords) == 1) & (kept.highs[:-1] == 1) & (kept.lows[1:] == 0)
    heads = np.flatnonzero(np.append(True, ~runs_on))
    tails = np.flatnonzero(np.append(~runs_on, True))
    dots = paths.offsets[:-1][paths.counts == 1]
    places = np.searchsorted(chords[heads], dots)
    return Spans(
        first=np.insert(chords[heads], places, dots),
        last=np.insert(chords[tails] + 1, places, dots),
        enter=np.insert(kept.lows[heads], places, 0.0),
        leave=np.insert(kept.highs[tails], places, 1.0),
    )


def _across_grazes(spans: Spans, paths: Paths, gaps: Floats, tolerance: float) -> Spans:
    """Joined again where a stroke only brushed another: a lift there would cost more than the ink."""
    distances = np.cumsum(paths.chord_lengths())
    from_chords, to_chords = spans.last[:-1] - 1, spans.first[1:]
    places = np.arange(len(distances))
    left_at = np.interp(from_chords + spans.leave[:-1], places, distances)
    resumed_at = np.interp(to_chords + spans.enter[1:], places, distances)
    strays = np.append(0, np.cumsum(gaps > _EXACT * tolerance))
    owners = np.searchsorted(paths.offsets, spans.first, "right")
    is_graze = (np.diff(owners) == 0) & (resumed_at - left_at < _LONGEST_GRAZE * tolerance)
    is_graze &= strays[to_chords + 1] > strays[from_chords]
    heads, tails = np.append(True, ~is_graze), np.append(~is_graze, True)
    return Spans(spans.first[heads], spans.last[tails], spans.enter[heads], spans.leave[tails])


@kernel
def _keep_new_ink(segments: _Segments, nodes: Floats, kept: _Stretches, covered: _Stretches) -> bool:
    """Fill `kept`, and return whether it had room."""
    for segment in range(len(segments.starts)):
        has_length = segments.starts[segment] != segments.ends[segment]
        count, sliver = _find_covered(segments, nodes, kept, covered, segment) if has_length else (0, 0.0)
        first = kept.numbers[segment]
        if first + count + 1 > len(kept.lows):
            return False
        kept.numbers[segment + 1] = _keep_gaps(covered, count, sliver, kept, first)
        if has_length and kept.numbers[segment + 1] > first:
            insert_leaf(nodes, segments.leaves[segment], segments.boxes, segment)
    return True


@inner
def _find_covered(
    segments: _Segments, nodes: Floats, kept: _Stretches, covered: _Stretches, segment: int
) -> tuple[int, float]:
    """List the stretches that kept ink covers.

    Returns their number, and the share of the segment past their ends that is within the tolerance too.
    """
    start, end = segments.starts[segment], segments.ends[segment]
    size = length(end - start)
    to_frame = (end - start).conjugate() / size  # in which the segment runs from 0 along the real axis
    count = 0
    widest = 0.0
    for neighbour in range(-1, 2):
        band = (segments.bands[segment] + neighbour) % _BANDS
        turn = segments.band_turns[band]
        stop = segments.band_offsets[band + 1]
        leaf = next_leaf(nodes, segments.band_offsets[band], stop, start * turn, end * turn)
        while leaf < stop:
            other = segments.of_leaf[leaf]
            origin = (segments.starts[other] - start) * to_frame
            along = (segments.ends[other] - segments.starts[other]) * to_frame
            if abs(along.imag) < STEEPEST_SLOPE * abs(along.real):
                for stretch in range(kept.numbers[other], kept.numbers[other + 1]):
                    one, two = origin + kept.lows[stretch] * along, origin + kept.highs[stretch] * along
                    low, high, gap = _abreast(one, two, size)
                    if high - low > segments.rounding and gap <= min(segments.tolerance, high - low):
                        covered.lows[count] = low / size
                        covered.highs[count] = high / size
                        covered.numbers[count] = count
                        count += 1
                        widest = max(widest, gap)
            leaf = next_leaf(nodes, leaf + 1, stop, start * turn, end * turn)
    segments.gaps[segment] = widest
    return count, max(math.sqrt(segments.tolerance**2 - widest**2), segments.rounding) / size


@inline
def _abreast(one: complex, two: complex, size: float) -> tuple[float, float, float]:
    """Where, from 0 to `size` on the real axis, a chord runs beside it; and its farthest from it there."""
    low = max(min(one.real, two.real), 0.0)
    high = min(max(one.real, two.real), size)
    slope = (two.imag - one.imag) / (two.real - one.real)
    gap = max(abs(one.imag + slope * (low - one.real)), abs(one.imag + slope * (high - one.real)))
    return low, high, gap


@inline
def _keep_gaps(covered: _Stretches, count: int, sliver: float, kept: _Stretches, used: int) -> int:
    """Keep what the covered stretches leave, unless it is a sliver. Returns `used` anew."""
    sort_run(covered.lows, covered.numbers, 0, count)
    reached = 0.0
    for at in range(count + 1):
        low = covered.lows[at] if at < count else 1.0
        if count == 0 or low - reached > sliver:
            kept.lows[used] = reached
            kept.highs[used] = low
            used += 1
        if at < count:
            reached = max(reached, covered.highs[covered.numbers[at]])
    return used
