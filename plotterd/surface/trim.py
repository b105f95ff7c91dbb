"""Taking away the triangles that span ground where nothing was measured."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from plotterd.errors import InputError
from plotterd.geometry.plane import norm, resolution
from plotterd.paths import Bools, Floats, Ints
from plotterd.surface.mesh import NEXT, NO_TRIANGLE, Mesh, doubled_areas

LONG_SIDE = 3.0  # times the upper quartile of all sides, and times the spacing at the side's denser end
THIN_CAP = 0.1  # height over base, below which a triangle on the outline stretches contours along it
ISLET = 0.02  # of the largest part, in both area and triangles
NEEDLE = 0.15  # a triangle's shortest side over its longest
MOST_NEEDLES = 0.25  # of all triangles, unless the points lie along tracks

# Signs that trimming has gone between tracks. Areas are shares of the hull's, and points of all the points.
MOST_AREA_WHEN_APART = 0.85
STRIP_AREA = 0.1
MOST_BARED = 0.5
MOST_BARED_ON_STRIPS = 0.25
MOST_BARED_ON_FINGERS = 0.15
FINGERS_OUTLINE = 1.6  # times the length of the hull's
MOST_LEFT_OUT = 0.05
FEW_POINTS = 10
MOST_TRIES = 3


def without_long_edges(mesh: Mesh, max_edge: float) -> Mesh:
    """Only the triangles with no side longer than `max_edge`, wherever they lie."""
    longest = mesh.side_lengths().max(axis=1)
    if longest.min() > max_edge:
        raise InputError(
            f"--max-edge {max_edge:g} leaves no triangle. Half of them have a side over "
            f"{np.median(longest):.3g}, in the units of the coordinates."
        )
    return mesh.subset(longest <= max_edge)


def without_flat_slivers(mesh: Mesh) -> Mesh:
    """A row of points on the hull is seldom quite in line once rounded, and leaves triangles of no width."""
    width = resolution(mesh.points)

    def flat(which: Ints, lengths: Floats) -> Bools:
        return _caps(mesh, which, lengths, width / lengths)

    return _peeled(mesh, flat)


class Trimmed(NamedTuple):
    mesh: Mesh
    track_spacing: float | None = None  # if the points lie along tracks or sections: how far apart those are


def without_bays(mesh: Mesh) -> Trimmed:
    """Shrink the convex hull onto the data. Gaps that the data surround stay filled.

    A side is long beside the usual ones. In a survey by tracks those run along a track, and the ground
    between two would go too. So the result is checked, and if it has come apart, the gaps set the measure.
    """
    sides = mesh.side_lengths()
    usual = float(np.quantile(sides, 0.75))
    longest = sides.max(axis=1)
    is_needle = sides.min(axis=1) < NEEDLE * longest
    track_spacing = _usual_gap(mesh, longest, is_needle) if is_needle.mean() > MOST_NEEDLES else None
    for _ in range(MOST_TRIES):
        usual = max(usual, track_spacing or 0.0)
        trimmed = _without_longer_than_usual(mesh, sides, usual, peels_caps=track_spacing is None)
        is_gap = longest > LONG_SIDE * usual
        if not is_gap.any() or not _has_come_apart(trimmed, mesh):
            return Trimmed(trimmed, track_spacing)
        track_spacing = _usual_gap(mesh, longest, is_gap)
    return Trimmed(mesh, track_spacing)


def _usual_gap(mesh: Mesh, longest: Floats, spans_gap: Bools) -> float:
    """The median length of those triangles, each counting for its width: the piece of track that it faces."""
    lengths = longest[spans_gap]
    widths = doubled_areas(mesh.points[mesh.triangles[spans_gap]]) / lengths
    order = np.argsort(lengths)
    faced = np.cumsum(widths[order])
    return float(lengths[order[faced.searchsorted(faced[-1] / 2)]])


def _has_come_apart(trimmed: Mesh, whole: Mesh) -> bool:
    """Whether so many points have been left out, or laid bare, that the trimming went between them."""
    if trimmed is whole:
        return False
    kept_area = trimmed.area() / whole.area()
    if kept_area > MOST_AREA_WHEN_APART:
        return False
    points = np.count_nonzero(whole.used())
    left_out = points - np.count_nonzero(trimmed.used())
    bared = len(np.setdiff1d(trimmed.outline(), whole.outline()))
    if _outline_length(trimmed) > FINGERS_OUTLINE * _outline_length(whole):
        most_bared = MOST_BARED_ON_FINGERS
    elif kept_area < STRIP_AREA:
        most_bared = MOST_BARED_ON_STRIPS
    else:
        most_bared = MOST_BARED
    return bool(left_out > MOST_LEFT_OUT * points + FEW_POINTS or bared + left_out > most_bared * points)


def _outline_length(mesh: Mesh) -> float:
    tails, heads = mesh.points[mesh.outline().T]
    return float(norm(heads - tails).sum())


def _without_longer_than_usual(mesh: Mesh, sides: Floats, usual: float, *, peels_caps: bool) -> Mesh:
    # A point's spacing is the geometric mean of its sides, which a few very long ones do not sway.
    corners = mesh.triangles.ravel()
    logs = np.log(sides)
    sums = np.bincount(corners, (logs + np.roll(logs, 1, axis=1)).ravel(), len(mesh.points))
    spacing = np.exp(sums / np.maximum(2 * np.bincount(corners, minlength=len(mesh.points)), 1))

    def spans_bay(which: Ints, lengths: Floats) -> Bools:
        at_corners = spacing[mesh.triangles[which]]
        expected = np.maximum(np.minimum(at_corners, at_corners[:, NEXT]), usual)
        is_long = lengths > LONG_SIDE * expected
        if not peels_caps:  # between tracks, every triangle is thin
            return is_long
        return is_long | (_caps(mesh, which, lengths, THIN_CAP) & (lengths > LONG_SIDE / 2 * expected))

    return _without_islets(_peeled(mesh, spans_bay))


def _without_islets(mesh: Mesh) -> Mesh:
    """Drop what the peeling left of an outlying knot of points, which would widen the map and add nothing."""
    edge_count = (mesh.triangles.size + np.count_nonzero(mesh.neighbours == NO_TRIANGLE)) // 2
    parts = np.count_nonzero(mesh.used()) - edge_count + len(mesh.triangles)  # by Euler's formula
    if parts == 1:
        return mesh
    from scipy.sparse import coo_array, csgraph

    links = coo_array((np.ones(edge_count), mesh.edges().T), shape=(len(mesh.points),) * 2)
    part = csgraph.connected_components(links, directed=False)[1][mesh.triangles[:, 0]]
    areas = np.bincount(part, doubled_areas(mesh.points[mesh.triangles]))
    counts = np.bincount(part)
    return mesh.subset(((areas > ISLET * areas.max()) | (counts > ISLET * counts.max()))[part])


def _caps(mesh: Mesh, which: Ints, lengths: Floats, ratio: float | Floats) -> Bools:
    """Which sides are the base of a triangle that is lower than `ratio` times that base."""
    areas = doubled_areas(mesh.points[mesh.triangles[which]])[:, None]
    return (lengths == lengths.max(axis=1, keepdims=True)) & (areas < ratio * lengths**2)


def _peeled(mesh: Mesh, unwanted: Callable[[Ints, Floats], Bools]) -> Mesh:
    """Remove triangles from the outside in, for as long as one shows an unwanted side."""
    keep = np.append(np.ones(len(mesh.triangles), bool), False)  # the last entry is for NO_TRIANGLE
    exposed = np.flatnonzero(mesh.neighbours.ravel() == NO_TRIANGLE) // 3
    while len(exposed):
        open_sides = ~keep[mesh.neighbours[exposed]]
        going = exposed[(open_sides & unwanted(exposed, mesh.side_lengths(exposed))).any(axis=1)]
        keep[going] = False
        exposed = np.unique(mesh.neighbours[going]).astype(np.int64)
        exposed = exposed[keep[exposed]]
    return mesh.subset(keep[:-1]) if keep.any() else mesh
