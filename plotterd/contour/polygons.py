"""From the rings round an area to its polygons: each hole is given to the shell that holds it."""

import numpy as np
import shapely
from numpy import uint64

from plotterd.contour.rings import Rings
from plotterd.contour.stretches import NO_EDGE, Stretches, edge_to_the_west, keep_apart, stretches_of
from plotterd.jit import inline, kernel
from plotterd.optimize.coordinates import Complexes
from plotterd.paths import Bools, Floats, Ints, Paths

NO_SHELL = -1
MARGIN = 8  # roundings. Rings that come nearer each other than this are left for shapely to judge.


def polygons_of(rings: Rings, rounding: float) -> shapely.MultiPolygon | None:
    """The valid geometry that has these rings, or None if there is none, because some of them cross."""
    paths = rings.paths
    if rings.tangled:
        return None
    if not len(paths):
        return shapely.MultiPolygon()
    stretches = stretches_of(paths, MARGIN * rounding)
    is_shell = np.empty(len(paths), np.bool_)
    westmost = np.empty(len(paths), np.complex128)
    _measure_rings(stretches.points, paths.offsets, is_shell, westmost)
    shells = np.full(rings.circuits[-1] + 1, NO_SHELL)
    order = westmost.real.argsort()
    if not _find_shells(stretches, paths.offsets, rings.circuits, is_shell, westmost, order, shells):
        return None
    order = np.lexsort((~is_shell, shells[rings.circuits]))
    geometry = _multipolygon(paths, order, is_shell[order])
    return geometry if keep_apart(stretches) or geometry.is_valid else None


def _multipolygon(rings: Paths, order: Ints, is_shell: Bools) -> shapely.MultiPolygon:
    """`order` lists the rings polygon by polygon, each shell first."""
    points = np.empty_like(rings.points)
    ring_offsets = np.zeros_like(rings.offsets)
    _gather_rings(rings.points.ravel(), rings.offsets, order, points.ravel(), ring_offsets)
    polygon_offsets = np.append(is_shell.nonzero(), len(order))
    offsets = ring_offsets, polygon_offsets, np.array([0, len(polygon_offsets) - 1])
    return shapely.from_ragged_array(shapely.GeometryType.MULTIPOLYGON, points, offsets)[0]


@kernel
def _measure_rings(points: Complexes, offsets: Ints, is_shell: Bools, westmost: Complexes) -> None:
    """A shell runs anticlockwise: its area by the shoelace formula is positive."""
    for ring in range(len(is_shell)):
        origin = west = points[offsets[ring]]
        doubled_area = 0.0
        for k in range(offsets[ring] + 1, offsets[ring + 1] - 1):
            point = points[uint64(k)]
            a, b = point - origin, points[uint64(k + 1)] - origin
            doubled_area += a.real * b.imag - a.imag * b.real
            west = point if point.real < west.real else west
        is_shell[ring] = doubled_area > 0
        westmost[ring] = west


@kernel
def _find_shells(
    stretches: Stretches,
    offsets: Ints,
    circuits: Ints,
    is_shell: Bools,
    westmost: Complexes,
    west_to_east: Ints,
    shells: Ints,
) -> bool:
    """Find the shell of each circuit's polygon. Returns whether every circuit has just one.

    The rings of a circuit all bound one polygon. If none of them is its shell, then the polygon's inside lies
    just west of the circuit, and the next edge that way is the polygon's too.
    """
    for ring in range(len(circuits)):
        if is_shell[ring]:
            if shells[circuits[ring]] != NO_SHELL:
                return False
            shells[circuits[ring]] = ring
    for ring in west_to_east:
        if shells[circuits[ring]] != NO_SHELL:
            continue
        edge = edge_to_the_west(stretches, westmost[ring])
        if edge == NO_EDGE:
            return False
        shells[circuits[ring]] = shells[circuits[_ring_of(offsets, edge)]]
        if shells[circuits[ring]] == NO_SHELL:
            return False
    return True


@inline
def _ring_of(offsets: Ints, point: int) -> int:
    low, high = 0, len(offsets) - 1
    while high - low > 1:
        middle = (low + high) // 2
        if offsets[middle] <= point:
            low = middle
        else:
            high = middle
    return low


@kernel
def _gather_rings(flat: Floats, offsets: Ints, order: Ints, gathered: Floats, new_offsets: Ints) -> None:
    """`Paths.take(order)` without an index for every point. The coordinates are flat: x, y, x, y."""
    for k, ring in enumerate(order):
        count = offsets[ring + 1] - offsets[ring]
        new_offsets[k + 1] = new_offsets[k] + count
        source, target = flat[2 * offsets[ring] :], gathered[2 * new_offsets[k] :]
        for n in range(2 * count):
            target[n] = source[n]
