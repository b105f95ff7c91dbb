"""Which stretches of lines are covered by areas: the kernel of the clipper.

Each chord is tried against the areas near it, one at a time, until they have covered it all. So a deep
pile of shapes costs little more than its top few. A place on a chord is a share of its length, 0 to 1.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from plotterd.errors import InputError
from plotterd.geometry.areas import Areas
from plotterd.geometry.plane import resolution
from plotterd.geometry.scanning import is_filled, sort_run
from plotterd.geometry.search import NO_BOX, RIGHT, SearchTree, next_leaf
from plotterd.geometry.vectors import cross, dot, length
from plotterd.jit import inline, kernel
from plotterd.paths import Bools, Floats, Ints, Paths

MAX_NEW_SPANS = 10_000_000  # in one call, beyond one for each path

_TIER_BITS = 3  # each tier of areas is 2**3 times as large as the one above it
_FEW_AREAS = 4  # so few are tried in turn, without a search
_SPARE_SPANS = 1 << 20  # room for these and for one a point is nearly always enough


class Spans(NamedTuple):
    """Span `k` runs from point `first[k]` to point `last[k]`, with its first and last chords cut short."""

    first: Ints
    last: Ints
    enter: Floats  # where it begins on its first chord
    leave: Floats  # where it ends on its last


class Cover(NamedTuple):
    """Areas, indexed. They are searched in tiers from the last to the first, each tier sorted by place."""

    starts: NDArray[np.complex128]  # of the edges, in the order of `edge_nodes`' leaves
    ends: NDArray[np.complex128]
    edge_nodes: Floats
    edge_offsets: Ints  # where each area's edges begin
    rights: Floats  # each area's greatest x
    evenodd: Bools
    holds_edge: Bools  # for each area: its edge belongs to it
    area_nodes: Floats
    area_of_leaf: Ints
    rounding: float  # a point this near an edge is on it

    @classmethod
    def of(cls, areas: Areas) -> "Cover":
        rings = areas.rings
        rounding = resolution(rings.points) if len(rings) else 0.0
        begins_edge = np.repeat(rings.counts > 3, rings.counts)  # a shorter ring encloses nothing
        begins_edge[rings.offsets[1:] - 1] = False
        corners = np.flatnonzero(begins_edge)
        owners = np.repeat(areas.owners, rings.counts)[corners]
        starts, ends = rings.points[corners], rings.points[corners + 1]
        edge_boxes = np.hstack([np.minimum(starts, ends) - rounding, np.maximum(starts, ends) + rounding])
        edges = SearchTree.of(edge_boxes, owners)
        offsets = np.searchsorted(owners, np.arange(len(areas) + 1))
        area_boxes = _boxes_around(edge_boxes, offsets)
        tiers = (np.frexp(len(areas) - np.arange(len(areas)))[1].astype(np.int64) - 1) // _TIER_BITS
        has_edges = np.diff(offsets) > 0
        tree = SearchTree.of(np.where(has_edges[:, None], area_boxes, 0.0), tiers)
        return cls(
            starts=starts[edges.items].view(np.complex128).ravel(),
            ends=ends[edges.items].view(np.complex128).ravel(),
            edge_nodes=edges.nodes,
            edge_offsets=offsets,
            rights=area_boxes[:, RIGHT].copy(),
            evenodd=np.array(areas.evenodd, np.bool_),
            holds_edge=np.ones(len(areas), np.bool_),
            area_nodes=tree.nodes,
            area_of_leaf=tree.items,
            rounding=rounding,
        )

    @property
    def area_count(self) -> int:
        return len(self.evenodd)

    def spans(self, paths: Paths, firsts: Ints, stops: Ints, keep_inside: bool) -> Spans:
        """The spans of each path that are inside, or else outside, its own range of the areas."""
        points = paths.points.view(np.complex128).ravel()
        points.flags.writeable = False
        lines = _Lines(points, paths.offsets.copy(), firsts, stops, len(paths) + MAX_NEW_SPANS)
        most = len(self.starts) + self.area_count + 2  # of cuts, or of spans, on one chord
        work = _Work(
            cuts=np.empty(most),
            edges=np.empty(most, np.int64),
            lows=np.empty(most),
            highs=np.empty(most),
            known_at=np.full(self.area_count, -1),
            was_inside=np.zeros(self.area_count, np.bool_),
            last_whole=np.zeros(1, np.int64),
        )
        room = len(points) + _SPARE_SPANS
        while True:
            found = Spans(np.empty(room, np.int64), np.empty(room, np.int64), np.empty(room), np.empty(room))
            count = _find_spans(self, lines, work, keep_inside, found)
            if count > lines.most_spans:
                raise InputError(
                    f"Clipping or hiding would cut the lines into more than the limit of {MAX_NEW_SPANS:,} "
                    "pieces. Use fewer lines, or a wider spacing."
                )
            if count <= room:
                return Spans(
                    found.first[:count], found.last[:count], found.enter[:count], found.leave[:count]
                )
            room = count


def _boxes_around(boxes: Floats, offsets: Ints) -> Floats:
    around = np.full((len(offsets) - 1, 4), NO_BOX)
    filled = np.flatnonzero(np.diff(offsets))
    if len(filled):
        around[filled, :RIGHT] = np.minimum.reduceat(boxes[:, :RIGHT], offsets[filled])
        around[filled, RIGHT:] = np.maximum.reduceat(boxes[:, RIGHT:], offsets[filled])
    return around


class _Lines(NamedTuple):
    points: NDArray[np.complex128]
    offsets: Ints
    first_area: Ints  # for each path
    stop_area: Ints
    most_spans: int


class _Work(NamedTuple):
    cuts: Floats  # where the chord meets one area's edges
    edges: Ints  # and which those are
    lows: Floats  # the stretches of the chord that are covered so far, in order and apart
    highs: Floats
    known_at: Ints  # for each area, the point at which the last chord that was tried against it ended
    was_inside: Bools  # and whether it ended inside
    last_whole: Ints  # one number: the area that last finished covering a chord, which is tried first


class _Chord(NamedTuple):
    start: complex
    end: complex
    first: int  # the index of its first point
    last: int  # and of its last: the same, for a dot
    slack: float  # the share of its length that rounding could account for


@kernel
def _find_spans(cover: Cover, lines: _Lines, work: _Work, keep_inside: bool, found: Spans) -> int:
    """Fill `found` as far as it has room, and return how many spans there are, or more than the limit."""
    count = 0
    for path in range(len(lines.offsets) - 1):
        head, tail = lines.offsets[path], lines.offsets[path + 1] - 1
        is_open = False  # the last span reaches the start of this chord
        for first in range(head, max(tail, head + 1)):
            chord = _chord(lines, first, min(first + 1, tail), cover.rounding)
            stretches = _cover_chord(cover, work, chord, lines.first_area[path], lines.stop_area[path])
            if not keep_inside:
                stretches = _invert(work, stretches)
            count = _record(found, count, work, stretches, chord, is_open)
            is_open = stretches > 0 and work.highs[stretches - 1] == 1
            if count > lines.most_spans:
                return count
    return count


@inline
def _chord(lines: _Lines, first: int, last: int, rounding: float) -> _Chord:
    start, end = lines.points[first], lines.points[last]
    slack = rounding / length(end - start) if start != end else 0.0
    return _Chord(start, end, first, last, slack)


@inline
def _record(found: Spans, count: int, work: _Work, stretches: int, chord: _Chord, is_open: bool) -> int:
    """Add the chord's stretches to the `count` spans so far, and return the new count."""
    for stretch in range(stretches):
        if not (is_open and work.lows[stretch] == 0):
            count += 1
            if count <= len(found.first):
                found.first[count - 1] = chord.first
                found.enter[count - 1] = work.lows[stretch]
        if count <= len(found.first):
            found.last[count - 1] = chord.last
            found.leave[count - 1] = work.highs[stretch]
    return count


@inline
def _cover_chord(cover: Cover, work: _Work, chord: _Chord, first_area: int, stop_area: int) -> int:
    """Find the stretches of the chord that a range of the areas covers, and return their number."""
    stretches = 0
    if stop_area - first_area <= _FEW_AREAS:
        for area in range(first_area, stop_area):
            stretches = _cover_by_area(cover, work, chord, area, stretches)
        return stretches
    likely = work.last_whole[0]
    if first_area <= likely < stop_area:
        stretches = _cover_by_area(cover, work, chord, likely, stretches)
        if _is_whole(work, stretches):
            return stretches
    stop = _end_of_tier(first_area, len(cover.evenodd))
    leaf = next_leaf(cover.area_nodes, 0, stop, chord.start, chord.end)
    while leaf < stop:
        area = cover.area_of_leaf[leaf]
        if first_area <= area < stop_area and area != likely:
            stretches = _cover_by_area(cover, work, chord, area, stretches)
            if _is_whole(work, stretches):
                work.last_whole[0] = area
                break
        leaf = next_leaf(cover.area_nodes, leaf + 1, stop, chord.start, chord.end)
    return stretches


@inline
def _is_whole(work: _Work, stretches: int) -> bool:
    return stretches == 1 and work.lows[0] == 0 and work.highs[0] == 1


@inline
def _end_of_tier(area: int, area_count: int) -> int:
    """How many areas there are in the tier of `area` and those above it."""
    bound = 1
    while bound <= area_count - area:
        bound <<= _TIER_BITS
    return min(bound - 1, area_count)


@inline
def _cover_by_area(cover: Cover, work: _Work, chord: _Chord, area: int, stretches: int) -> int:
    """Add what one area covers to the stretches, and return their new number."""
    stop = cover.edge_offsets[area + 1]
    edge = next_leaf(cover.edge_nodes, cover.edge_offsets[area], stop, chord.start, chord.end)
    if edge == stop and work.known_at[area] == chord.first:  # nothing can have changed since the last chord
        if work.was_inside[area]:
            stretches = _add_stretch(work, stretches, 0.0, 1.0, chord.slack)
    else:
        low = 0.0
        for cut in range(_find_cuts(cover, work, chord, edge, stop)):
            high = work.cuts[cut]
            if high == 1 or high - low > chord.slack:
                middle = chord.start + (low + high) / 2 * (chord.end - chord.start)
                work.was_inside[area] = _holds(cover, area, middle)
                if work.was_inside[area]:
                    stretches = _add_stretch(work, stretches, low, high, chord.slack)
                low = high
    work.known_at[area] = chord.last
    return stretches


@inline
def _find_cuts(cover: Cover, work: _Work, chord: _Chord, edge: int, stop: int) -> int:
    """List in order where the chord meets the edges from `edge` up to `stop`, and then its own end."""
    count = 0
    while edge < stop:
        meets, share = _meeting(chord, cover.starts[edge], cover.ends[edge], cover.rounding)
        if meets and chord.slack < share < 1 - chord.slack:
            work.cuts[count] = share
            work.edges[count] = edge
            count += 1
        edge = next_leaf(cover.edge_nodes, edge + 1, stop, chord.start, chord.end)
    sort_run(work.cuts, work.edges, 0, count)
    work.cuts[count] = 1.0
    return count + 1


@inline
def _meeting(chord: _Chord, start: complex, end: complex, rounding: float) -> tuple[bool, float]:
    """Whether the chord's line meets an edge, and at what share of the chord.

    The chord p + t r meets the edge q + u s at t = (q - p) x s / (r x s) and u = (q - p) x r / (r x s).
    An edge that lies along it meets it at q, which no other edge does at the tip of a spike.
    """
    along = chord.end - chord.start
    side = end - start
    gap = start - chord.start
    turn = cross(along, side)
    if turn == 0:
        return cross(gap, along) == 0, dot(gap, along) / dot(along, along)
    on_edge = cross(gap, along) / turn
    return abs(on_edge - 0.5) <= 0.5 + rounding / length(side), cross(gap, side) / turn


@inline
def _holds(cover: Cover, area: int, point: complex) -> bool:
    """Whether the point is in the area, or on an edge that it holds: by winding, along a ray to the right."""
    if point.real > cover.rights[area]:
        return False
    far = complex(cover.rights[area], point.imag)
    winding = 0
    stop = cover.edge_offsets[area + 1]
    edge = next_leaf(cover.edge_nodes, cover.edge_offsets[area], stop, point, far)
    while edge < stop:
        start, end = cover.starts[edge], cover.ends[edge]
        leftness = cross(end - start, point - start)
        is_abreast = point.real >= min(start.real, end.real) - cover.rounding
        if is_abreast and abs(leftness) <= cover.rounding * length(end - start):
            return cover.holds_edge[area]
        if start.imag <= point.imag < end.imag and leftness > 0:
            winding += 1
        elif end.imag <= point.imag < start.imag and leftness < 0:
            winding -= 1
        edge = next_leaf(cover.edge_nodes, edge + 1, stop, point, far)
    return is_filled(winding, cover.evenodd[area])


@inline
def _add_stretch(work: _Work, count: int, low: float, high: float, slack: float) -> int:
    """Unite one more stretch with the `count` that there are, and return their new number."""
    after = count
    while after > 0 and work.lows[after - 1] > high + slack:
        after -= 1
    place = after
    while place > 0 and work.highs[place - 1] >= low - slack:
        place -= 1
        low = min(low, work.lows[place])
        high = max(high, work.highs[place])
    shift = place + 1 - after  # of the stretches after the new one
    for moved in range(count - after):
        source = count - 1 - moved if shift > 0 else after + moved
        work.lows[source + shift] = work.lows[source]
        work.highs[source + shift] = work.highs[source]
    work.lows[place] = low
    work.highs[place] = high
    return count + shift


@inline
def _invert(work: _Work, count: int) -> int:
    """Put the gaps between the stretches in their place, and return how many those are."""
    gaps = 0
    reached = 0.0
    for stretch in range(count):
        low, high = work.lows[stretch], work.highs[stretch]
        if low > reached:
            work.lows[gaps] = reached
            work.highs[gaps] = low
            gaps += 1
        reached = high
    if reached < 1:
        work.lows[gaps] = reached
        work.highs[gaps] = 1.0
        gaps += 1
    return gaps
