"""Strokes joined end to end, which is what both merging and ordering begin with.

Stroke s has two ends: 2s at its first point and 2s + 1 at its last. So `end >> 1` is an end's stroke and
`end ^ 1` the other end of that stroke.
"""

import math
from typing import NamedTuple

import numpy as np

from plotterd.jit import inline, kernel
from plotterd.optimize.coordinates import Complexes, Indices, read_only
from plotterd.optimize.neighbours import NOT_FOUND, Owned, nearest
from plotterd.paths import Bools, Floats, Ints, Paths

FREE = -1  # the mate of an end that is joined to none
_RING_LENGTH_IN_GAPS = 3.0  # a shorter chain is a dash, and closing it would only draw it twice


class Links(NamedTuple):
    """Pairs of ends that could be joined, and how far apart they are."""

    one: Indices
    other: Indices
    gap: Floats

    def take(self, which: Ints | Bools) -> "Links":
        return Links(self.one[which], self.other[which], self.gap[which])

    def cheapest_first(self, costs: Floats) -> "Links":
        return self.take(rising_order(costs))


class Chains:
    """A growing set of joins. A chain of no length is never closed."""

    def __init__(self, lengths: Floats) -> None:
        self.mate: Indices = np.full(2 * len(lengths), FREE, dtype=np.int32)  # the end that each is joined to
        self.far: Indices = np.arange(len(self.mate), dtype=np.int32) ^ 1  # of a free end: its chain's other
        self.length: Floats = np.repeat(lengths, 2)  # of a free end: its chain's

    def join(self, links: Links) -> int:
        """Make each link in turn whose ends are both still free, and count them."""
        return _join(*links, self.mate, self.far, self.length)

    def walk(self) -> tuple[Indices, Ints]:
        """The end by which each stroke is entered, chain after chain, and where each chain begins.

        Chains come in the order of their lowest strokes, and run the way that those do.
        """
        count = len(self.mate) // 2
        entries = np.empty(count, dtype=np.int32)
        cuts = np.zeros(count + 1, dtype=np.int64)
        chains = _walk(self.mate, np.zeros(count, dtype=np.bool_), entries, cuts)
        return entries, cuts[: chains + 1]


def rising_order(amounts: Floats) -> Ints:
    """A stable argsort for amounts of 0 or more. Those that differ only in their last digits count as equal.

    Indices take the place of those digits, so any sort gives one result, and numpy's quickest will do.
    """
    mask = (1 << len(amounts).bit_length()) - 1
    return np.sort(amounts.view(np.int64) & ~mask | np.arange(len(amounts))) & mask


def entries_as_given(count: int) -> Indices:
    """The entries that take strokes as they are given."""
    return np.arange(0, 2 * count, 2, dtype=np.int32)


def steps_from(ends: Indices) -> Ints:
    """The step through the points that leads into each end's stroke: 1 from its first, -1 from its last."""
    return 1 - 2 * (ends & 1).astype(np.int64)


def end_vertices(paths: Paths) -> Ints:
    """For each end, its index among the points."""
    return np.column_stack([paths.offsets[:-1], paths.offsets[1:] - 1]).ravel()


def near_links(
    places: Complexes, ends: Indices, owners: Indices, directed: bool, count: int, radius: float = math.inf
) -> Links:
    """From each of `ends` to its nearest few with other owners; if `directed`, from last points to firsts."""
    if directed:
        leaving = ends & 1 == 1
        sources, goals = ends[leaving], ends[~leaving]
        queries = Owned(places[sources], owners[leaving])
        targets = Owned(places[goals], owners[~leaving])
    else:
        sources = goals = ends
        queries = targets = Owned(places[ends], owners)
    found, gaps = nearest(targets, queries, count, radius)
    real = found != NOT_FOUND
    return Links(np.repeat(sources, count)[real.ravel()], goals[found[real]], gaps[real])


def gather(points: Floats, firsts: Ints, counts: Ints, steps: Ints) -> Floats:
    """Runs of points, one after another. Each has a first index, a count, and a step of 1 or -1."""
    gathered = np.empty((counts.sum(), 2))
    _gather(read_only(points), firsts, counts, steps, gathered)
    return gathered


@kernel
def _join(one: Indices, other: Indices, gap: Floats, mate: Indices, far: Indices, length: Floats) -> int:
    joined = 0
    for link in range(len(one)):
        a, b = one[link], other[link]
        if mate[a] != FREE or mate[b] != FREE:
            continue
        if far[a] == b and length[a] <= _RING_LENGTH_IN_GAPS * gap[link]:
            continue
        far_a, far_b = far[a], far[b]
        mate[a], mate[b] = b, a
        far[far_a], far[far_b] = far_b, far_a
        length[far_a] = length[far_b] = length[a] + length[b]
        joined += 1
    return joined


@kernel
def _walk(mate: Indices, seen: Bools, entries: Indices, cuts: Ints) -> int:
    chains = done = 0
    for stroke in range(len(seen)):
        if seen[stroke]:
            continue
        end = _start_of_chain(mate, 2 * stroke)
        while end != FREE and not seen[end >> 1]:
            seen[end >> 1] = True
            entries[done] = end
            done += 1
            end = mate[end ^ 1]
        chains += 1
        cuts[chains] = done
    return chains


@inline
def _start_of_chain(mate: Indices, entry: int) -> int:
    """The free end that is reached by going back from `entry`; for a ring, `entry` itself."""
    end = entry
    while mate[end] != FREE:
        end = mate[end] ^ 1
        if end == entry:
            break
    return end


@kernel
def _gather(points: Floats, firsts: Ints, counts: Ints, steps: Ints, gathered: Floats) -> None:
    done = 0
    for run in range(len(firsts)):
        for k in range(counts[run]):
            source = firsts[run] + k * steps[run]
            gathered[done, 0] = points[source, 0]
            gathered[done, 1] = points[source, 1]
            done += 1
