"""Linking concentric rings into strokes.

A stroke begins on an innermost ring and works outwards, since every point of a ring is just one spacing from
the ring outside it, while the reverse does not hold. So each link is short, and lies inside the shape.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from plotterd.geometry.pieces import Pieces
from plotterd.geometry.plane import path_boxes
from plotterd.geometry.vectors import dot, length
from plotterd.jit import inline, kernel
from plotterd.paths import Bools, Floats, Ints, Paths

_LONGEST_LINK = 1.1  # in spacings


class _Rings(NamedTuple):
    points: NDArray[np.complex128]
    offsets: Ints
    boxes: Floats
    first_outer: Ints  # for each ring, the range of those of its shape that are one step farther out
    stop_outer: Ints
    longest_links: Floats


def linked(rings: Pieces, depths: Ints, spacings: Floats) -> Pieces:
    """The rings are sorted by shape, and then from the deepest. Each has its depth and its spacing."""
    paths = rings.paths
    levels = rings.sources * (depths.max() + 2) - depths  # rises by 1 with each step outwards in a shape
    given = _Rings(
        points=paths.points.view(np.complex128).ravel(),
        offsets=paths.offsets,
        boxes=path_boxes(paths),
        first_outer=np.searchsorted(levels, levels + 1),
        stop_outer=np.searchsorted(levels, levels + 1, "right"),
        longest_links=_LONGEST_LINK * spacings,
    )
    points = np.empty(len(paths.points) + len(paths), np.complex128)
    counts = np.zeros(len(paths), np.int64)
    used = _draw_strokes(given, np.zeros(len(paths), np.bool_), points, counts)
    strokes = Paths.from_counts(points[:used].view(np.float64).reshape(-1, 2), counts)
    return Pieces(strokes, rings.sources[counts > 0])


@kernel
def _draw_strokes(rings: _Rings, is_drawn: Bools, points: NDArray[np.complex128], counts: Ints) -> int:
    """Write the strokes' points, and each one's count at the ring where it begins. Returns their total."""
    used = 0
    for first in range(len(counts)):
        before = used
        ring = first
        edge = rings.offsets[ring]
        seam = rings.points[edge]
        while not is_drawn[ring]:
            is_drawn[ring] = True
            used = _draw_ring(rings, ring, edge, seam, points, used)
            ring, edge, seam = _next_ring(rings, is_drawn, ring, seam)
        counts[first] = used - before
    return used


@inline
def _draw_ring(
    rings: _Rings, ring: int, edge: int, seam: complex, points: NDArray[np.complex128], used: int
) -> int:
    """Once round, from the seam on that edge and back to it."""
    head = rings.offsets[ring]
    corners = rings.offsets[ring + 1] - head - 1
    points[used] = seam
    for step in range(1, corners + 2):
        place = seam if step > corners else rings.points[head + (edge - head + step) % corners]
        if place != points[used]:
            used += 1
            points[used] = place
    return used + 1


@inline
def _next_ring(rings: _Rings, is_drawn: Bools, ring: int, place: complex) -> tuple[int, int, complex]:
    """The ring, edge and point to link to; or the same ring, if none that is not drawn is near."""
    found = (ring, ring, place)
    shortest = rings.longest_links[ring]
    for outer in range(rings.first_outer[ring], rings.stop_outer[ring]):
        if is_drawn[outer] or _is_apart(rings.boxes, outer, place, shortest):
            continue
        for edge in range(rings.offsets[outer], rings.offsets[outer + 1] - 1):
            nearest = _nearest(rings.points[edge], rings.points[edge + 1], place)
            if length(nearest - place) < shortest:
                shortest = length(nearest - place)
                found = (outer, edge, nearest)
    return found


@inline
def _is_apart(boxes: Floats, ring: int, place: complex, reach: float) -> bool:
    across = max(boxes[ring, 0] - place.real, place.real - boxes[ring, 2])
    return max(across, boxes[ring, 1] - place.imag, place.imag - boxes[ring, 3]) > reach


@inline
def _nearest(start: complex, end: complex, place: complex) -> complex:
    ahead = dot(place - start, end - start)
    whole = dot(end - start, end - start)
    if ahead <= 0:
        return start
    return end if ahead >= whole else start + ahead / whole * (end - start)
