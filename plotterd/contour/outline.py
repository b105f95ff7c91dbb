"""The outline of the data's region, and its division among the bands between levels.

A line has higher ground on its left, and the outline has the region on its left. So a walk along the outline
goes up a band where a line arrives at it, and down a band where one leaves. Heights are needed only for the
parts of the outline that no line meets.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import pairwise, starmap
from typing import NamedTuple

import numpy as np
import shapely

from plotterd.contour.rings import circuits_of, rounding_of
from plotterd.geometry.plane import cross, norm, resolution
from plotterd.jit import in_threads, thread_count
from plotterd.paths import Bools, Floats, Ints, Paths
from plotterd.surface.overlaps import BoxIndex

UP = 1
DOWN = -1
SPECK = 4  # roundings. Lines that end closer together than this may do so in the wrong order.


class Outline(NamedTuple):
    """The edges of a region in any order, each with the region on its left. They meet at their ends only.

    For a mesh with heights `z`, that is `Outline(mesh.points[mesh.outline()], z[mesh.outline()])`.
    """

    edges: Floats  # (n, 2, 2): the tail and the head of each
    heights: Floats  # (n, 2): at the tail and at the head

    @classmethod
    def of_region(
        cls, region: shapely.Polygon | shapely.MultiPolygon, heights_at: Callable[[Floats], Floats]
    ) -> Outline:
        """Of a valid region. `heights_at` is asked for its (n, 2) vertices."""
        # A union with itself gives a vertex to both rings wherever one touches the side of another.
        rings = Paths.from_shapely(shapely.orient_polygons(region | region))
        tails = np.delete(np.arange(len(rings.points)), rings.offsets[1:] - 1)
        ends = np.column_stack([tails, tails + 1])
        return cls(rings.points[ends], heights_at(rings.points)[ends])


class BandEdges(NamedTuple):
    """The outline's edges, cut wherever a line meets them, in order of their bands."""

    edges: Floats  # (n, 2, 2)
    cuts: Ints  # band k has the edges from `cuts[k]` up to `cuts[k + 1]`

    def of_bands(self, first: int, stop: int) -> Paths:
        return _as_paths(self.edges[self.cuts[first] : self.cuts[stop]])


class _Meetings(NamedTuple):
    """Where chords of the lines have an end on the outline."""

    points: Floats
    edges: Ints  # the edge that each point is on; never at its head
    steps: Ints  # UP where a chord arrives, and DOWN where it leaves
    levels: Ints  # the number of the line's level


class _Walk:
    """The outline's edges in walking order, circuit by circuit."""

    def __init__(self, outline: Outline) -> None:
        circuits = circuits_of(_as_paths(outline.edges), rounding_of(outline.edges))
        order = circuits.edges.astype(np.int64) // 2
        self.tails, self.heads = outline.edges[order, 0], outline.edges[order, 1]
        self.heights = outline.heights[order]
        self.firsts = circuits.offsets[:-1]
        self.circuits = np.repeat(np.arange(len(self.firsts)), np.diff(circuits.offsets))
        self.following = np.arange(1, len(order) + 1)
        self.following[circuits.offsets[1:] - 1] = self.firsts
        self._reach = resolution(self.tails)
        self._index = BoxIndex(self.tails, self.heads, self._reach)

    def meetings(self, contours: Sequence[Paths]) -> _Meetings:
        """Where the lines of each level are on the outline.

        A loose end may miss it by rounding. Any other point meets it only if it is exactly on it.
        """
        lines = Paths.concatenate(contours)
        levels = np.repeat(np.arange(len(contours)), [len(paths) for paths in contours])
        point, edge = self._near(lines.points)
        line = lines.offsets.searchsorted(point, side="right") - 1
        is_first = point == lines.offsets[line]
        is_last = point == lines.offsets[line + 1] - 1
        is_loose = (is_first | is_last) & ~lines.closed[line]
        gaps = self._gaps(lines.points[point], edge)
        meets = (gaps == 0) | (is_loose & (gaps <= self._reach))

        def of_chords(pairs: Ints, step: int) -> _Meetings:
            """Where the region pinches, several edges share a place. A chord goes with the one beside it."""
            places = lines.points[point[pairs]]
            other_ends = lines.points[point[pairs] - 1 if step == UP else point[pairs] + 1]
            angles = self._angles(places, other_ends - places, edge[pairs])
            pairs = pairs[np.lexsort((angles, gaps[pairs], point[pairs]))]
            pairs = pairs[_run_starts(point[pairs])]
            places = lines.points[point[pairs]]
            at_head = (places == self.heads[edge[pairs]]).all(axis=1)
            edges = np.where(at_head, self.following[edge[pairs]], edge[pairs])
            return _Meetings(places, edges, np.full(len(pairs), step), levels[line[pairs]])

        arriving = of_chords(np.flatnonzero(meets & ~is_first), UP)
        leaving = of_chords(np.flatnonzero(meets & ~is_last), DOWN)
        return _Meetings._make(map(np.concatenate, zip(arriving, leaving, strict=True)))

    def _near(self, points: Floats) -> tuple[Ints, Ints]:
        """Pairs of a point and an edge that it may be on."""

        def search(share: slice) -> Ints:
            batches = self._index.batches(points[share], points[share])
            return np.hstack([(point + share.start, edge) for point, edge in batches])

        cuts = np.linspace(0, len(points), thread_count() + 1).astype(np.int64)
        point, edge = np.hstack(in_threads(search, starmap(slice, pairwise(cuts))))
        return point, edge

    def progress(self, points: Floats, edges: Ints) -> Floats:
        """A number that grows along each edge, free of rounding: the coordinate that changes most."""
        along = self.heads[edges] - self.tails[edges]
        main = np.arange(len(edges)), np.abs(along).argmax(axis=1)
        return points[main] * np.sign(along[main])

    def bands_by_height(self, levels: Floats) -> Ints:
        """The band of each circuit, supposing that it lies in one.

        A lone point exactly on a level has no line, so an edge with both ends in one band is asked if
        there is one.
        """
        ends = levels.searchsorted(self.heights, side="right")
        witnesses = np.lexsort((ends[:, 0] != ends[:, 1], self.circuits))[self.firsts]
        return levels.searchsorted(self.heights[witnesses].mean(axis=1), side="right")

    def _gaps(self, points: Floats, edges: Ints) -> Floats:
        """How far each point is from its edge: exactly 0 at an end, or on an edge that is along an axis."""
        tails, heads = self.tails[edges], self.heads[edges]
        along = heads - tails
        from_box = norm(points - np.clip(points, np.minimum(tails, heads), np.maximum(tails, heads)))
        from_line = np.abs(cross(along, points - tails)) / norm(along)
        return np.maximum(from_box, from_line)

    def _angles(self, points: Floats, chords: Floats, edges: Ints) -> Floats:
        """The angle between each chord from a point and the edge's longer part from there."""
        back, on = self.tails[edges] - points, self.heads[edges] - points
        parts = np.where((norm(back) > norm(on))[:, None], back, on)
        return np.abs(np.angle((chords @ [1, 1j]) * (parts @ [1, -1j])))


class _Pieces(NamedTuple):
    """The outline in walking order, cut at every meeting. A piece may have no length."""

    ends: Floats  # (n, 2, 2)
    circuits: Ints
    steps: Ints  # UP or DOWN if a meeting begins the piece, or else 0
    levels: Ints  # of that meeting


def divide_outline(outline: Outline, levels: Floats, lines: Sequence[Paths]) -> BandEdges:
    """Cut the outline where the `lines` of the ascending `levels` meet it. Band k lies just below level k."""
    walk = _Walk(outline)
    pieces = _cut(walk, walk.meetings(lines))
    lengths = norm(pieces.ends[:, 1] - pieces.ends[:, 0])
    is_long = lengths > SPECK * rounding_of(outline.edges)

    climbs = pieces.steps.cumsum()
    least_climbs = np.full(len(walk.firsts), climbs.max())
    np.minimum.at(least_climbs, pieces.circuits[is_long], climbs[is_long])
    lowest_bands = _lowest_bands(pieces, is_long, walk.bands_by_height(levels))
    bands = np.clip(climbs + (lowest_bands - least_climbs)[pieces.circuits], 0, len(levels))

    kept = np.flatnonzero(lengths)
    kept = kept[np.argsort(bands[kept], kind="stable")]
    return BandEdges(pieces.ends[kept], bands[kept].searchsorted(np.arange(len(levels) + 2)))


def _cut(walk: _Walk, meetings: _Meetings) -> _Pieces:
    """A piece begins at each edge's tail, and at each meeting."""
    count = len(walk.tails)
    edges = np.append(np.arange(count), meetings.edges)
    progress = np.append(np.full(count, -np.inf), walk.progress(meetings.points, meetings.edges))
    order = np.lexsort((progress, edges))
    edges = edges[order]
    tails = np.concatenate([walk.tails, meetings.points])[order]
    ends_its_edge = np.append(edges[1:] != edges[:-1], True)
    heads = np.where(ends_its_edge[:, None], walk.heads[edges], np.roll(tails, -1, axis=0))
    no_meetings = np.zeros(count, np.int64)
    return _Pieces(
        ends=np.stack([tails, heads], axis=1),
        circuits=walk.circuits[edges],
        steps=np.append(no_meetings, meetings.steps)[order],
        levels=np.append(no_meetings, meetings.levels)[order],
    )


def _lowest_bands(pieces: _Pieces, is_long: Bools, by_height: Ints) -> Ints:
    """For each circuit, the band below the lowest level that crosses it, or else that of its heights.

    Meetings with no long piece between them are at one place. A level that arrives and leaves at one place
    does not cross.
    """
    long_pieces = np.bincount(pieces.circuits[is_long], minlength=len(by_height))
    long_before = np.append(0, is_long[:-1].cumsum())
    places = long_before % np.maximum(long_pieces, 1)[pieces.circuits]  # a circuit's end is its start
    keys = np.column_stack([pieces.circuits, places, pieces.levels])[pieces.steps != 0]
    keys, groups = np.unique(keys, axis=0, return_inverse=True)
    net_steps = np.bincount(groups.ravel(), pieces.steps[pieces.steps != 0])
    circuits, _, levels = keys[net_steps != 0].T
    lowest = by_height.copy()
    lowest[circuits] = levels
    np.minimum.at(lowest, circuits, levels)
    return lowest


def _run_starts(values: Ints) -> Ints:
    """Where each run of equal values begins."""
    return np.flatnonzero(np.diff(values, prepend=values[:1] - 1))


def _as_paths(edges: Floats) -> Paths:
    return Paths(edges.reshape(-1, 2), 2 * np.arange(len(edges) + 1))
