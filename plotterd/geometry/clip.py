"""The clipper: it keeps the parts of lines that lie inside, or outside, a box or some areas."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from plotterd.errors import InputError
from plotterd.geometry.areas import Areas
from plotterd.geometry.halfplanes import inside_box
from plotterd.geometry.pieces import Pieces
from plotterd.paths import Bools, Box, Ints, Paths, index_runs

if TYPE_CHECKING:
    from plotterd.geometry.cover import Cover, Spans


def clip(paths: Paths, region: Box | Areas) -> Paths:
    """The parts of `paths` that are inside `region` or on its edge."""
    return Clipper(region).inside(paths).paths


class Clipper:
    """A region, indexed once for clipping many sets of paths.

    A point is inside if it is in any of the areas, or on an edge to within rounding. Pieces keep the order
    and direction of their paths, and a line that only touches the region leaves no dot. A ring that areas
    have cut is not broken at its seam as well.

    `first` and `stop` give each path its own range of the areas: `first=k, stop=k + 1` clips it to area
    `k` alone, and `outside(paths, first=k + 1)` hides it under all the areas after `k`.

    `holds_edge` says for each area whether its edge is inside it.
    """

    def __init__(self, region: Box | Areas, holds_edge: Bools | None = None) -> None:
        self._region = region
        self._holds_edge = holds_edge

    def holding_edges(self) -> Clipper:
        """With every edge inside its area, and the same index."""
        clipper = Clipper(self._region)
        clipper._cover = self._cover
        return clipper

    def inside(self, paths: Paths, *, first: Ints | None = None, stop: Ints | None = None) -> Pieces:
        if isinstance(self._region, Box) and first is None and stop is None:
            return inside_box(paths, self._region)
        return self._clip(paths, first, stop, keep_inside=True)

    def outside(self, paths: Paths, *, first: Ints | None = None, stop: Ints | None = None) -> Pieces:
        """All that `inside` leaves out."""
        return self._clip(paths, first, stop, keep_inside=False)

    @cached_property
    def _cover(self) -> Cover:
        from plotterd.geometry.cover import Cover  # which imports numba: the inside of a box needs none

        return Cover.of(Areas.from_box(self._region) if isinstance(self._region, Box) else self._region)

    def _clip(self, paths: Paths, first: Ints | None, stop: Ints | None, keep_inside: bool) -> Pieces:
        if not len(paths):
            return Pieces.whole(paths)
        paths.require_finite()
        count = self._cover.area_count
        firsts = _area_numbers(first, 0, len(paths), count)
        stops = _area_numbers(stop, count, len(paths), count)
        cover = self._cover if self._holds_edge is None else self._cover._replace(holds_edge=self._holds_edge)
        return _joined_at_seams(cut_out(paths, cover.spans(paths, firsts, stops, keep_inside)), paths)


def _area_numbers(given: Ints | None, default: int, path_count: int, area_count: int) -> Ints:
    if given is None:
        return np.full(path_count, default)
    if np.shape(given) != (path_count,):
        raise InputError(f"There are {path_count} paths, but {np.size(given)} ranges of areas.")
    return np.clip(given, 0, area_count).astype(np.int64)


def cut_out(paths: Paths, spans: Spans) -> Pieces:
    """The spans of the paths, as paths of their own."""
    counts = spans.last - spans.first + 1
    pieces = Paths.from_counts(paths.points.take(index_runs(spans.first, counts), axis=0), counts)
    for ends, chords, shares, is_cut in (
        (pieces.offsets[:-1], spans.first, spans.enter, spans.enter > 0),
        (pieces.offsets[1:] - 1, spans.last - 1, spans.leave, spans.leave < 1),
    ):
        before = paths.points[chords[is_cut]]
        after = paths.points[chords[is_cut] + 1]
        pieces.points[ends[is_cut]] = before + shares[is_cut, None] * (after - before)
    return _without_touches(Pieces(pieces, np.searchsorted(paths.offsets, spans.first, "right") - 1), paths)


def _without_touches(pieces: Pieces, paths: Paths) -> Pieces:
    """Less the dots that are left where a line repeats a point on the edge."""
    is_touch = (pieces.paths.starts == pieces.paths.ends).all(axis=1)
    is_touch &= pieces.paths.counts < paths.counts[pieces.sources]
    if not is_touch.any():
        return pieces
    is_touch[is_touch] = pieces.paths.take(is_touch).lengths() == 0
    return pieces.take(~is_touch)


def _joined_at_seams(pieces: Pieces, paths: Paths) -> Pieces:
    """With the last piece of each ring carried on into its first, where both reach its seam."""
    parts, sources = pieces
    tails = np.flatnonzero(np.diff(sources, append=len(paths)))
    rings = sources[tails]
    heads = np.searchsorted(sources, rings)
    meet = (heads != tails) & paths.closed[rings]
    meet &= (parts.starts[heads] == paths.starts[rings]).all(axis=1)
    meet &= (parts.ends[tails] == paths.starts[rings]).all(axis=1)
    if not meet.any():
        return pieces
    heads, tails = heads[meet], tails[meet]
    firsts = parts.offsets[:-1].copy()
    firsts[heads] += 1  # the seam's point is the tail's last already
    counts = parts.offsets[1:] - firsts
    joined_to = np.arange(len(parts))
    joined_to[heads] = tails
    order = np.lexsort((-firsts, joined_to))
    points = parts.points.take(index_runs(firsts[order], counts[order]), axis=0)
    return Pieces(Paths.from_counts(points, np.bincount(joined_to, counts)), np.delete(sources, heads))
