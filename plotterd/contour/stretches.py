"""Rings indexed by short stretches, to ask whether they keep apart and which lies west of a point.

A stretch is a few edges in a row. It is listed in each east-west strip that its box reaches. A strip's list
is sorted from west to east, so the boxes that may overlap a box follow it there. Points are complex numbers.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy import uint64

from plotterd.geometry.vectors import cross, dot
from plotterd.jit import inline, inner, kernel
from plotterd.optimize.coordinates import Complexes
from plotterd.paths import Floats, Ints, Paths

EDGES_PER_STRETCH = 10
WEST, SOUTH, EAST, NORTH = range(4)  # the columns of a box
FIRST, STOP = range(2)  # the columns of a span
NO_EDGE = -1
ONE = uint64(1)  # numba spares unsigned indices its test for negative ones


class Stretches(NamedTuple):
    """Edge `e` runs from point `e` to the next."""

    points: Complexes
    spans: Ints  # of each stretch: its edges
    boxes: Floats  # of each stretch, widened by the margin
    listed: Ints  # strip `k` has the stretches `listed[cuts[k]:cuts[k + 1]]`
    cuts: Ints
    farthest_east: Floats  # of each listed box and all those before it in its strip
    south: float  # of the first strip
    strips_per_unit: float
    margin: float


def stretches_of(rings: Paths, margin: float) -> Stretches:
    """`margin` is a distance within which rounding may sway a test of which side a point is on."""
    points = rings.points.view(np.complex128)[:, 0]
    most = len(points) // EDGES_PER_STRETCH + len(rings)
    spans = np.empty((most, 2), np.int64)
    boxes = np.empty((most, 4))
    count, south, north, summed_heights = _cut_stretches(points, rings.offsets, margin, spans, boxes)
    # Strips are as high as two average boxes, so the boxes make fewer than 3 entries each.
    strips_per_unit = min(count / (2 * summed_heights), count / (north - south))
    cuts = np.zeros(int((north - south) * strips_per_unit) + 3, np.int64)
    listed = np.empty(3 * count, np.int64)
    stretches = Stretches(
        points, spans, boxes, listed, cuts, np.empty(len(listed)), south, strips_per_unit, margin
    )
    _list_by_strip(stretches, boxes[:count, WEST].argsort())
    return stretches


@kernel
def _cut_stretches(
    points: Complexes, offsets: Ints, margin: float, spans: Ints, boxes: Floats
) -> tuple[int, float, float, float]:
    """Returns the number of boxes, how far south and north they reach, and the sum of their heights."""
    count = 0
    southmost, northmost = math.inf, -math.inf
    summed_heights = 0.0
    for ring in range(len(offsets) - 1):
        last = offsets[ring + 1] - 1
        for first in range(offsets[ring], last, EDGES_PER_STRETCH):
            stop = min(first + EDGES_PER_STRETCH, last)
            west = east = points[stop].real
            south = north = points[stop].imag
            for k in range(uint64(first), uint64(stop)):
                west, east = min(west, points[k].real), max(east, points[k].real)
                south, north = min(south, points[k].imag), max(north, points[k].imag)
            south, north = south - margin, north + margin
            spans[count, FIRST], spans[count, STOP] = first, stop
            boxes[count, WEST], boxes[count, EAST] = west - margin, east + margin
            boxes[count, SOUTH], boxes[count, NORTH] = south, north
            southmost, northmost = min(southmost, south), max(northmost, north)
            summed_heights += north - south
            count += 1
    return count, southmost, northmost, summed_heights


@inline
def _strip_of(stretches: Stretches, y: float) -> int:
    return int((y - stretches.south) * stretches.strips_per_unit)


@inline
def _strips_of(stretches: Stretches, stretch: int) -> range:
    boxes = stretches.boxes
    return range(_strip_of(stretches, boxes[stretch, SOUTH]), _strip_of(stretches, boxes[stretch, NORTH]) + 1)


@kernel
def _list_by_strip(stretches: Stretches, west_to_east: Ints) -> None:
    """A counting sort. `cuts[k + 1]` goes from the start of strip k to its end as the strip fills."""
    cuts = stretches.cuts
    for stretch in west_to_east:
        for strip in _strips_of(stretches, stretch):
            cuts[strip + 2] += 1
    for strip in range(1, len(cuts)):
        cuts[strip] += cuts[strip - 1]
    for stretch in west_to_east:
        for strip in _strips_of(stretches, stretch):
            stretches.listed[cuts[strip + 1]] = stretch
            cuts[strip + 1] += 1
    for strip in range(len(cuts) - 1):
        east = -math.inf
        for entry in range(cuts[strip], cuts[strip + 1]):
            east = max(east, stretches.boxes[stretches.listed[entry], EAST])
            stretches.farthest_east[entry] = east


@kernel
def keep_apart(stretches: Stretches) -> bool:
    """Whether no two edges cross or come within the margin of each other, except at a shared end."""
    boxes = stretches.boxes
    listed = stretches.listed
    cuts = stretches.cuts
    for strip in range(len(cuts) - 1):
        for entry in range(uint64(cuts[strip]), uint64(cuts[strip + 1])):
            one = uint64(listed[entry])
            if _strip_of(stretches, boxes[one, SOUTH]) == strip and _meets_itself(stretches, one):
                return False
            for later in range(entry + ONE, uint64(cuts[strip + 1])):
                other = uint64(listed[later])
                if boxes[other, WEST] > boxes[one, EAST]:
                    break
                # Two boxes are compared in just the strip where their overlap begins.
                south = max(boxes[one, SOUTH], boxes[other, SOUTH])
                north = min(boxes[one, NORTH], boxes[other, NORTH])
                begins_here = (south <= north) & (_strip_of(stretches, south) == strip)
                if begins_here and _stretches_meet(stretches, one, other):
                    return False
    return True


@inline
def _edges_of(stretches: Stretches, stretch: uint64) -> tuple[uint64, uint64]:
    return uint64(stretches.spans[stretch, FIRST]), uint64(stretches.spans[stretch, STOP])


@inline
def _meets_itself(stretches: Stretches, stretch: uint64) -> bool:
    """Edges that all advance in one direction cannot meet, and most stretches are like that."""
    points = stretches.points
    margin = stretches.margin
    first, stop = _edges_of(stretches, stretch)
    direction = points[stop] - points[first]
    least_advance = math.inf
    for edge in range(first, stop):
        least_advance = min(least_advance, dot(points[edge + ONE] - points[edge], direction))
    if least_advance > margin * _taxicab(direction):
        return False
    return _runs_meet(stretches, first, stop, first, stop)


@inline
def _stretches_meet(stretches: Stretches, one: uint64, other: uint64) -> bool:
    first, stop = _edges_in_box(stretches, one, other)
    if first >= stop:
        return False
    other_first, other_stop = _edges_in_box(stretches, other, one)
    if first < other_first:
        return _runs_meet(stretches, first, stop, other_first, other_stop)
    return _runs_meet(stretches, other_first, other_stop, first, stop)


@inline
def _edges_in_box(stretches: Stretches, stretch: uint64, other: uint64) -> tuple[uint64, uint64]:
    """The shortest run of a stretch's edges that has all those that may enter the other's box."""
    boxes = stretches.boxes
    southwest = complex(boxes[other, WEST], boxes[other, SOUTH])
    northeast = complex(boxes[other, EAST], boxes[other, NORTH])
    first, stop = _edges_of(stretches, stretch)
    run_first, run_stop = stop, first
    for edge in range(first, stop):
        enters = _enters_box(stretches.points[edge], stretches.points[edge + ONE], southwest, northeast)
        run_first = min(run_first, uint64(edge) if enters else stop)
        run_stop = edge + ONE if enters else run_stop
    return run_first, run_stop


@inline
def _enters_box(a: complex, b: complex, southwest: complex, northeast: complex) -> bool:
    """Whether the box of the edge from a to b overlaps another."""
    gap_x = max(min(a.real, b.real) - northeast.real, southwest.real - max(a.real, b.real))
    gap_y = max(min(a.imag, b.imag) - northeast.imag, southwest.imag - max(a.imag, b.imag))
    return max(gap_x, gap_y) <= 0


@inline
def _runs_meet(stretches: Stretches, first: uint64, stop: uint64, later: uint64, later_stop: uint64) -> bool:
    """Whether an edge from `first` up to `stop` meets a later one, from `later` up to `later_stop`."""
    points = stretches.points
    margin = stretches.margin
    for edge in range(first, stop):
        a, b = points[edge], points[edge + ONE]
        southwest = complex(min(a.real, b.real) - margin, min(a.imag, b.imag) - margin)
        northeast = complex(max(a.real, b.real) + margin, max(a.imag, b.imag) + margin)
        start = max(later, edge + ONE)
        if start == edge + ONE and start < later_stop and dot(b - a, points[start + ONE] - b) > 0:
            start += ONE  # the next edge leads away
        for other in range(start, later_stop):
            c, d = points[other], points[other + ONE]
            if _enters_box(c, d, southwest, northeast) and _edges_meet(a, b, c, d, margin):
                return True
    return False


@inner
def _edges_meet(a: complex, b: complex, c: complex, d: complex, margin: float) -> bool:
    if (a == c and b == d) or (a == d and b == c):
        return True
    if _grazes(a, b, c, margin) or _grazes(a, b, d, margin):
        return True
    if _grazes(c, d, a, margin) or _grazes(c, d, b, margin):
        return True
    return _parts(a, b, c, d) and _parts(c, d, a, b)


@inline
def _parts(a: complex, b: complex, c: complex, d: complex) -> bool:
    """Whether c and d lie strictly on different sides of the line through a and b."""
    side_of_c, side_of_d = cross(b - a, c - a), cross(b - a, d - a)
    return min(side_of_c, side_of_d) < 0 < max(side_of_c, side_of_d)


@inline
def _grazes(a: complex, b: complex, point: complex, margin: float) -> bool:
    """Whether a point is within the margin of the edge from a to b, without being one of its ends."""
    edge = b - a
    slack = margin * _taxicab(edge)
    if abs(cross(edge, point - a)) > slack or point in (a, b):
        return False
    return -slack <= dot(edge, point - a) <= dot(edge, edge) + slack


@inline
def _taxicab(u: complex) -> float:
    """A length that needs no square root, and is never too short."""
    return abs(u.real) + abs(u.imag)


@inner
def edge_to_the_west(stretches: Stretches, origin: complex) -> int:
    """The nearest southward edge that a ray to the west meets, or `NO_EDGE`.

    The ray runs a hair north of its origin, so that it passes through no point.
    """
    points = stretches.points
    boxes = stretches.boxes
    x, y = origin.real, origin.imag
    strip = _strip_of(stretches, y)
    nearest = NO_EDGE
    nearest_x = nearest_lean = -math.inf
    for entry in range(_first_entry_from(stretches, strip, x) - 1, stretches.cuts[strip] - 1, -1):
        if stretches.farthest_east[entry] < nearest_x:
            break
        stretch = stretches.listed[entry]
        if not boxes[stretch, SOUTH] <= y <= boxes[stretch, NORTH]:
            continue
        for edge in range(stretches.spans[stretch, FIRST], stretches.spans[stretch, STOP]):
            top, foot = points[edge], points[edge + 1]
            if not foot.imag <= y < top.imag:
                continue
            lean = (top.real - foot.real) / (top.imag - foot.imag)
            met_x = foot.real + lean * (y - foot.imag)
            if met_x < x and (met_x > nearest_x or (met_x == nearest_x and lean > nearest_lean)):
                nearest = edge
                nearest_x = met_x
                nearest_lean = lean
    return nearest


@inline
def _first_entry_from(stretches: Stretches, strip: int, x: float) -> int:
    """The first of a strip's boxes that does not begin west of `x`, by bisection."""
    low, high = stretches.cuts[strip], stretches.cuts[strip + 1]
    while low < high:
        middle = (low + high) // 2
        if stretches.boxes[stretches.listed[middle], WEST] < x:
            low = middle + 1
        else:
            high = middle
    return low
