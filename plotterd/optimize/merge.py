"""Join strokes end to end into as few as possible.

Ends that coincide are paired first, straightest first, and only those left over reach across gaps: so a
chord shorter than the tolerance is just a chord. Closed chains are then spliced into any chain that they
meet, as in Hierholzer's construction of an Euler trail. A gap is bridged by a segment; no point is moved.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from plotterd.jit import inline, kernel
from plotterd.optimize.chains import FREE, Chains, Links, end_vertices, gather, near_links, steps_from
from plotterd.optimize.coordinates import (
    FAR,
    Complexes,
    Indices,
    as_complex,
    require_amount,
    scaled,
    working_scale,
)
from plotterd.optimize.repeats import first_at_same_place, without_repeats
from plotterd.paths import Bools, Floats, Lines, Paths, as_paths

SAME_POINT = 1e-6  # of the tolerance: points as close as this differ by rounding alone
_CHOICES = 7  # how many others an end is offered in a round
_MAX_ROUNDS = 40  # a round joins a good share of the ends that can be joined


def merge(
    paths: Lines,
    tolerance: float,
    *,
    keep_direction: bool = False,
    dedupe: bool = False,
    dedupe_within: float | None = None,
) -> Paths:
    """Join ends that lie within `tolerance` of each other, reversing strokes and closing rings.

    `keep_direction` joins only a last point to a first. `dedupe` removes whatever is drawn twice, in whole
    or in part: what runs along an earlier segment, no farther off than `dedupe_within` or else `tolerance`.
    """
    require_amount(tolerance, "merge tolerance")
    dedupe_within = tolerance if dedupe_within is None else dedupe_within
    require_amount(dedupe_within, "distance for dedupe")
    paths = as_paths(paths)
    scale = working_scale(paths)
    if not len(paths):
        return paths
    extent = float(paths.points.max()) - float(paths.points.min())
    grain = min(tolerance, extent) * SAME_POINT / 2
    if dedupe:
        from plotterd.optimize.overlaps import without_overlaps  # few need to wait for its kernel

        distinct = scaled(without_repeats(paths, grain), scale)
        paths = scaled(without_overlaps(distinct, min(dedupe_within * scale, FAR)), 1 / scale)
    joiner = _Joiner(scaled(paths, scale), min(tolerance * scale, FAR), grain * scale, keep_direction)
    spare = [*joiner.join_coincident(), *joiner.join_across_gaps()]
    joiner.splice_rings(spare)
    return joiner.assemble(paths)


class _Joiner:
    """The ends of some strokes, and the joins made between them so far."""

    def __init__(self, paths: Paths, tolerance: float, grain: float, directed: bool) -> None:
        self.paths = paths
        self.tolerance = tolerance
        self.directed = directed
        self.vertices = end_vertices(paths)
        points = paths.points.take(self.vertices, axis=0)
        self.places = as_complex(points)
        self.junctions = first_at_same_place(points, grain)
        lengths = paths.lengths()
        self.chains = Chains(lengths)
        self.dots = lengths == 0
        self.ends = np.flatnonzero(np.repeat(~self.dots, 2)).astype(np.int32)
        self.degrees = np.bincount(self.junctions[self.ends], minlength=len(self.places))

    def join_coincident(self) -> Iterator[Links]:
        """Pair the ends at each junction. Yields the links among which there was a choice."""
        junctions = self.junctions[self.ends]
        degrees = self.degrees[junctions]
        plain = (degrees == 2) & ~self.dots[junctions >> 1]  # two ends, and the junction is named after one
        seconds = self.ends[plain & (junctions != self.ends)]
        if self.directed:
            seconds = seconds[(seconds ^ self.junctions[seconds]) & 1 == 1]
        self.chains.join(Links(self.junctions[seconds], seconds, np.zeros(len(seconds))))
        crowded = self.ends[~plain & (degrees > 1)]
        for _ in range(_MAX_ROUNDS):
            links = self._opposite_links(self._free(crowded))
            links = links.cheapest_first(self._turns(links))
            if not self.chains.join(links):
                break
            yield links

    def join_across_gaps(self) -> Iterator[Links]:
        """Pair the ends that are left, preferring short gaps and straight ways. Yields all links offered."""
        for _ in range(_MAX_ROUNDS):
            ends = self._free(self.ends)
            if len(ends) < 2 or not self.tolerance:
                break
            links = near_links(self.places, ends, ends, self.directed, _CHOICES, self.tolerance)
            # A chain shorter than the tolerance goes first, by distance alone, or it would be passed by.
            length = np.minimum(self.chains.length[links.one], self.chains.length[links.other])
            turning_cost = np.where(length > self.tolerance, 1 + 2 * self._turns(links), 0.0)
            links = links.cheapest_first(links.gap / self.tolerance + turning_cost)
            if not self.chains.join(links):
                break
            yield links

    def splice_rings(self, spare: list[Links]) -> None:
        """Lead chains through the rings that they meet, by links that were offered and not made."""
        if not spare:
            return
        entries, cuts = self.chains.walk()
        parents = np.arange(len(cuts) - 1, dtype=np.int32)
        chain_of = np.empty_like(entries)
        chain_of[entries >> 1] = np.repeat(parents, np.diff(cuts))
        closed = self.chains.mate[entries[cuts[:-1]]] != FREE
        groups = _Groups(chain_of, parents, closed)
        for links in spare:
            _splice(links, self.places, float(self.tolerance), self.chains.mate, groups)

    def assemble(self, paths: Paths) -> Paths:
        """Each chain as one path, without the points that joining has doubled."""
        entries, cuts = self.chains.walk()
        heads, tails = cuts[:-1], cuts[1:] - 1  # each chain's first stroke and its last
        before = self.chains.mate[entries]
        firsts = self.vertices[entries]
        counts = paths.counts[entries >> 1]
        steps = steps_from(entries)
        doubled = (before != FREE) & (self.junctions[entries] == self.junctions[before])
        closed = before[heads] != FREE
        counts[tails[doubled[heads]]] -= 1  # a ring ends on an exact copy of its first point, added below
        doubled[heads] = False
        firsts = np.where(doubled, firsts + steps, firsts)
        counts = np.where(doubled, counts - 1, counts)
        if self.dots.any():  # a chord of no length on the end of a stroke is no dot
            strokes = entries >> 1
            counts[self.dots[strokes] & (counts > 1) & (self.degrees[self.junctions[entries]] > 0)] = 0
        sizes = np.add.reduceat(counts, heads)
        sizes[closed] += 1
        seams = cuts[1:][closed]
        firsts = np.insert(firsts, seams, firsts[heads[closed]])
        points = gather(paths.points, firsts, np.insert(counts, seams, 1), np.insert(steps, seams, 1))
        return Paths.from_counts(points, sizes)

    def _free(self, ends: Indices) -> Indices:
        return ends[self.chains.mate[ends] == FREE]

    def _headings(self, ends: Indices) -> Complexes:
        """The unit vector along which each end's stroke leaves it."""
        points = as_complex(self.paths.points)
        steps = steps_from(ends)
        vertices = self.vertices[ends] + steps
        repeated = np.flatnonzero(points[vertices] == self.places[ends])
        while len(repeated):  # a point that repeats the end gives no direction
            vertices[repeated] += steps[repeated]
            repeated = repeated[points[vertices[repeated]] == self.places[ends[repeated]]]
        return np.exp(1j * np.angle(points[vertices] - self.places[ends]))

    def _turns(self, links: Links) -> Floats:
        """For each link: 0 straight on, 1 round a right angle, 2 back the same way."""
        return 1 + (self._headings(links.one) * self._headings(links.other).conj()).real

    def _opposite_links(self, ends: Indices) -> Links:
        """From each end to those about half way round its junction: to all of them, where they are few."""
        leaving = (ends & 1 == 1) & self.directed
        angles = np.angle(self._headings(ends) * np.where(leaving, -1, 1))
        ends = ends[np.lexsort((angles, self.junctions[ends]))]
        sources, goals = (ends[ends & 1 == 1], ends[ends & 1 == 0]) if self.directed else (ends, ends)
        junctions = self.junctions[sources]
        place_in_junction = np.arange(len(sources)) - np.searchsorted(junctions, junctions)
        firsts = np.searchsorted(self.junctions[goals], junctions)
        sizes = np.searchsorted(self.junctions[goals], junctions, side="right") - firsts
        rows, choices = np.nonzero(np.arange(_CHOICES) < sizes[:, None])
        across = place_in_junction[rows] + choices - _CHOICES // 2
        if not self.directed:  # directed ends were sorted by the way they are drawn, so the like are opposite
            across += sizes[rows] // 2
        links = Links(sources[rows], goals[firsts[rows] + across % sizes[rows]], np.zeros(len(rows)))
        return links.take(links.one != links.other)


class _Groups(NamedTuple):
    """Which chains have been spliced together, as a disjoint-set forest."""

    chain_of: Indices  # for each stroke
    parents: Indices  # for each chain
    closed: Bools  # for each root


@kernel
def _splice(links: Links, places: Complexes, tolerance: float, mate: Indices, groups: _Groups) -> None:
    """Wherever a link a-c leads from a ring to another chain, make it, and join the ends b and d it frees."""
    chain_of, parents, closed = groups
    for link in range(len(links.one)):
        a, c = links.one[link], links.other[link]
        chain_a = _root(parents, chain_of[a >> 1])
        chain_c = _root(parents, chain_of[c >> 1])
        if chain_a == chain_c or not (closed[chain_a] or closed[chain_c]):
            continue
        b, d = mate[a], mate[c]
        if b != FREE and d != FREE and abs(places[b] - places[d]) > tolerance:
            continue
        mate[a], mate[c] = c, a
        if b != FREE:
            mate[b] = d
        if d != FREE:
            mate[d] = b
        parents[chain_a] = chain_c
        closed[chain_c] &= closed[chain_a]


@inline
def _root(parents: Indices, chain: int) -> int:
    while parents[chain] != chain:
        parents[chain] = parents[parents[chain]]
        chain = parents[chain]
    return chain
