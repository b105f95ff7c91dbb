"""Straight segments between numbered points: what lies on them, and where they cross."""

from typing import NamedTuple

import numpy as np

from plotterd.geometry.plane import cross, dot, norm
from plotterd.paths import Floats, Ints
from plotterd.surface.overlaps import BoxIndex


class Stops(NamedTuple):
    """Places that lie on segments, with an entry for each such meeting."""

    place: Ints
    segment: Ints
    share: Floats  # of the way from the segment's start to its end


def stops_on(points: Floats, segments: Ints, places: Floats, width: float) -> Stops:
    """Which of the places are within `width` of which segments."""
    starts, ends = points[segments.T]
    found = []
    for place, segment in BoxIndex(starts, ends, width).batches(places, places):
        chords = ends[segment] - starts[segment]
        offsets = places[place] - starts[segment]
        squares = np.maximum(dot(chords, chords), np.finfo(float).tiny)
        shares = np.clip(dot(chords, offsets) / squares, 0.0, 1.0)
        is_on = norm(offsets - shares[:, None] * chords) <= width
        found.append((place[is_on], segment[is_on], shares[is_on]))
    return Stops(*map(np.concatenate, zip(*found, strict=True)))


def through_points(points: Floats, segments: Ints, sites: Ints, width: float) -> Ints:
    """The segments, cut at each of the `sites` that lies on them. A piece that repeats is given once."""
    if not len(segments):
        return segments
    stops = stops_on(points, segments, points[sites], width)
    between = (stops.share > 0) & (stops.share < 1)
    each = np.arange(len(segments))
    point = np.concatenate([segments[:, 0], sites[stops.place[between]], segments[:, 1]])
    segment = np.concatenate([each, stops.segment[between], each])
    share = np.concatenate([np.zeros(len(each)), stops.share[between], np.ones(len(each))])
    order = np.lexsort((share, segment))
    point = point[order]
    segment = segment[order]
    return distinct(np.column_stack([point[:-1], point[1:]])[segment[:-1] == segment[1:]])


def distinct(segments: Ints) -> Ints:
    """In their order, without repeats in either direction, and without those of no length."""
    segments = segments[segments[:, 0] != segments[:, 1]]
    return segments[np.sort(np.unique(keys_of(segments), return_index=True)[1])]


def keys_of(segments: Ints) -> Ints:
    """A number for each, which is the same in both directions."""
    ends = segments.astype(np.int64)
    return ends.min(axis=-1) << 32 | ends.max(axis=-1)


class Crossings(NamedTuple):
    """With an entry for each pair of segments that cross between their ends."""

    one: Ints
    other: Ints
    places: Floats


def crossings(points: Floats, ones: Ints, others: Ints) -> Crossings:
    """Where any of one set of segments crosses any of another, which may be the same."""
    starts, ends = points[ones.T]
    other_starts, other_ends = points[others.T]
    found = []
    for one, other in BoxIndex(other_starts, other_ends).batches(starts, ends):
        a, b = starts[one], ends[one]
        c, d = other_starts[other], other_ends[other]
        from_a = cross(d - c, a - c)
        from_b = cross(d - c, b - c)
        meet = (from_a * from_b < 0) & (cross(b - a, c - a) * cross(b - a, d - a) < 0)
        shares = from_a[meet] / (from_a[meet] - from_b[meet])
        found.append((one[meet], other[meet], a[meet] + shares[:, None] * (b - a)[meet]))
    return Crossings(*map(np.concatenate, zip(*found, strict=True)))
