"""The kernel of the hatcher: for each area, cross its edges with the rows, pair the crossings, and draw."""

from typing import NamedTuple

import numpy as np

from plotterd.geometry.pieces import Pieces
from plotterd.geometry.scanning import is_filled, sort_run
from plotterd.geometry.vectors import length
from plotterd.jit import inline, inner, kernel
from plotterd.paths import Bools, Floats, Ints, Paths

_NO_CROSSING = -1


class Rings(NamedTuple):
    """Areas as `Areas` has them, with each point's place among the rows."""

    points: Floats
    along: Floats  # its distance along the rows
    across: Floats  # and across them, in rows
    rows: Ints  # the first row at or above it
    next_edges: Ints  # round the ring, for the edge that begins at it
    previous_edges: Ints
    ring_offsets: Ints
    area_offsets: Ints
    evenodd: Bools
    longest_links: Floats  # for each area
    rounding: float  # crossings this close are at one place


class _Crossings(NamedTuple):
    """Where one area's edges cross rows, numbered in turn round each ring."""

    edge: Ints  # the index of the edge's first point
    row: Ints
    above: Ints  # the crossing that is next along the ring, going towards the row above
    partner: Ints  # the other end of the line that ends here, until that is drawn
    by_row: Ints  # the crossings' numbers, sorted by row and then along it
    keys: Floats  # what they are sorted by
    row_ends: Ints  # where each row ends in `by_row`


class _Strokes(NamedTuple):
    points: Floats
    offsets: Ints
    sources: Ints


def fill(rings: Rings, crossing_counts: Ints) -> Pieces:
    """The strokes of every area, given how many crossings each has."""
    total, most = int(crossing_counts.sum()), int(crossing_counts.max())
    crossings = _Crossings(
        edge=np.empty(most, np.int64),
        row=np.empty(most, np.int64),
        above=np.empty(most, np.int64),
        partner=np.empty(most, np.int64),
        by_row=np.empty(most, np.int64),
        keys=np.empty(most),
        row_ends=np.empty(most + 1, np.int64),
    )
    strokes = _Strokes(
        points=np.empty((total + len(rings.points), 2)),  # links follow no edge twice
        offsets=np.zeros(total // 2 + 1, np.int64),
        sources=np.empty(total // 2, np.int64),
    )
    count = _fill_areas(rings, crossings, strokes)
    paths = Paths(strokes.points[: strokes.offsets[count]], strokes.offsets[: count + 1])
    return Pieces(paths, strokes.sources[:count])


@kernel
def _fill_areas(rings: Rings, crossings: _Crossings, strokes: _Strokes) -> int:
    """Returns the number of strokes."""
    drawn = 0
    for area in range(len(rings.evenodd)):
        count = 0
        for ring in range(rings.area_offsets[area], rings.area_offsets[area + 1]):
            count = _cross_ring(rings, crossings, ring, count)
        if count:
            _sort_by_row(crossings, count)
            _pair_crossings(rings, crossings, count, rings.evenodd[area])
            drawn = _draw_area(rings, crossings, count, area, strokes, drawn)
    return drawn


@inner
def _cross_ring(rings: Rings, crossings: _Crossings, ring: int, first: int) -> int:
    """Number the ring's crossings from `first` on, and return the next free number."""
    stop = first
    for edge in range(rings.ring_offsets[ring], rings.ring_offsets[ring + 1] - 1):
        start, end = rings.rows[edge], rings.rows[edge + 1]
        for step in range(abs(end - start)):
            crossings.edge[stop] = edge
            crossings.row[stop] = start + step if end > start else start - 1 - step
            crossings.above[stop] = stop + 1 if end > start else stop - 1
            crossings.partner[stop] = _NO_CROSSING
            stop += 1
    if stop > first:  # the last crossing and the first are neighbours too
        if crossings.above[first] < first:
            crossings.above[first] = stop - 1
        if crossings.above[stop - 1] == stop:
            crossings.above[stop - 1] = first
    return stop


@inner
def _sort_by_row(crossings: _Crossings, count: int) -> None:
    """By counting; or by comparing, where rings lie so far apart that rows outnumber crossings."""
    lowest = highest = crossings.row[0]
    for crossing in range(count):
        lowest = min(lowest, crossings.row[crossing])
        highest = max(highest, crossings.row[crossing])
    row_count = highest - lowest + 1
    if row_count > count:
        for crossing in range(count):
            crossings.by_row[crossing] = crossing
            crossings.keys[crossing] = crossings.row[crossing]
        sort_run(crossings.keys, crossings.by_row, 0, count)
        return
    for row in range(row_count + 1):
        crossings.row_ends[row] = 0
    for crossing in range(count):
        crossings.row_ends[crossings.row[crossing] - lowest + 1] += 1
    for row in range(row_count):
        crossings.row_ends[row + 1] += crossings.row_ends[row]
    for crossing in range(count):
        row = crossings.row[crossing] - lowest
        crossings.by_row[crossings.row_ends[row]] = crossing
        crossings.row_ends[row] += 1


@inner
def _pair_crossings(rings: Rings, crossings: _Crossings, count: int, evenodd: bool) -> None:
    """Sort each row's crossings along it, and make partners of the two ends of each filled stretch."""
    first = 0
    while first < count:
        row = crossings.row[crossings.by_row[first]]
        stop = first
        while stop < count and crossings.row[crossings.by_row[stop]] == row:
            edge = crossings.edge[crossings.by_row[stop]]
            share = _share(rings, edge, row)
            crossings.keys[stop] = rings.along[edge] + share * (rings.along[edge + 1] - rings.along[edge])
            stop += 1
        sort_run(crossings.keys, crossings.by_row, first, stop)
        _pair_row(rings, crossings, first, stop, evenodd)
        first = stop


@inline
def _pair_row(rings: Rings, crossings: _Crossings, first: int, stop: int, evenodd: bool) -> None:
    """Crossings at one place count together, so they neither break a line nor make one of no length."""
    winding = 0
    entry = _NO_CROSSING
    for at in range(first, stop):
        crossing = crossings.by_row[at]
        winding += 1 if _rises(rings, crossings.edge[crossing]) else -1
        if at + 1 < stop and crossings.keys[at + 1] - crossings.keys[at] <= rings.rounding:
            continue
        if is_filled(winding, evenodd):
            if entry == _NO_CROSSING:
                entry = crossing
        elif entry != _NO_CROSSING:
            crossings.partner[entry] = crossing
            crossings.partner[crossing] = entry
            entry = _NO_CROSSING


@inner
def _draw_area(
    rings: Rings, crossings: _Crossings, count: int, area: int, strokes: _Strokes, drawn: int
) -> int:
    """Begin a stroke at each line that is not yet drawn, row by row. Returns the new number of strokes."""
    longest = rings.longest_links[area]
    for at in range(count):
        start = crossings.by_row[at]
        end = crossings.partner[start]
        if end == _NO_CROSSING:
            continue
        if not _can_link(rings, crossings, end, longest) and _can_link(rings, crossings, start, longest):
            start = end
        used = _draw_stroke(rings, crossings, start, longest, strokes.points, strokes.offsets[drawn])
        strokes.sources[drawn] = area
        drawn += 1
        strokes.offsets[drawn] = used
    return drawn


@inline
def _draw_stroke(
    rings: Rings, crossings: _Crossings, start: int, longest: float, points: Floats, used: int
) -> int:
    """Write the line from `start`, and all that can be linked on, after the `used` points; count them in."""
    first = used
    while True:
        end = crossings.partner[start]
        crossings.partner[start] = crossings.partner[end] = _NO_CROSSING
        used = _append(points, first, used, _place(rings, crossings, start))
        used = _append(points, first, used, _place(rings, crossings, end))
        if not _can_link(rings, crossings, end, longest):
            return used
        start = crossings.above[end]
        edge = crossings.edge[end]
        rising = _rises(rings, edge)
        while edge != crossings.edge[start]:
            used = _append(points, first, used, _point(rings, edge + 1 if rising else edge))
            edge = _next_edge(rings, edge, rising)


@inline
def _can_link(rings: Rings, crossings: _Crossings, end: int, longest: float) -> bool:
    """Whether the ring leads from `end`, within `longest`, to a line on the next row that is not drawn."""
    goal = crossings.above[end]
    if not longest or crossings.row[goal] == crossings.row[end] or crossings.partner[goal] == _NO_CROSSING:
        return False
    here = _place(rings, crossings, end)
    edge = crossings.edge[end]
    rising = _rises(rings, edge)
    way = 0.0
    while edge != crossings.edge[goal] and way <= longest:
        corner = _point(rings, edge + 1 if rising else edge)
        way += length(corner - here)
        here = corner
        edge = _next_edge(rings, edge, rising)
    return way + length(_place(rings, crossings, goal) - here) <= longest


@inline
def _next_edge(rings: Rings, edge: int, forwards: bool) -> int:
    return rings.next_edges[edge] if forwards else rings.previous_edges[edge]


@inline
def _rises(rings: Rings, edge: int) -> bool:
    return rings.rows[edge + 1] > rings.rows[edge]


@inline
def _share(rings: Rings, edge: int, row: int) -> float:
    """How far along the edge it crosses the row, from 0 to 1."""
    return (row - rings.across[edge]) / (rings.across[edge + 1] - rings.across[edge])


@inline
def _place(rings: Rings, crossings: _Crossings, crossing: int) -> complex:
    edge = crossings.edge[crossing]
    start, end = _point(rings, edge), _point(rings, edge + 1)
    share = _share(rings, edge, crossings.row[crossing])
    return end if share == 1 else start + share * (end - start)


@inline
def _point(rings: Rings, index: int) -> complex:
    return complex(rings.points[index, 0], rings.points[index, 1])


@inline
def _append(points: Floats, first: int, used: int, place: complex) -> int:
    """Add a point to the stroke that begins at `first`, unless it is there already. Returns `used` anew."""
    if used > first and place == complex(points[used - 1, 0], points[used - 1, 1]):
        return used
    points[used, 0] = place.real
    points[used, 1] = place.imag
    return used + 1
