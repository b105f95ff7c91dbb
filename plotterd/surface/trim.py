"""Taking away the triangles that span ground where nothing was measured."""

from collections.abc import Callable

import numpy as np

from plotterd.errors import InputError
from plotterd.geometry.plane import resolution
from plotterd.paths import Bools, Floats, Ints
from plotterd.surface.mesh import NEXT, NO_TRIANGLE, Mesh, doubled_areas

LONG_SIDE = 3.0  # times the upper quartile of all sides, and times the spacing at the side's denser end
THIN_CAP = 0.1  # height over base, below which a triangle on the outline stretches contours along it
ISLET = 0.02  # of the largest part, in both area and triangles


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


def without_bays(mesh: Mesh) -> Mesh:
    """Shrink the convex hull onto the data. Gaps that the data surround stay filled."""
    sides = mesh.side_lengths()
    usual = np.quantile(sides, 0.75)
    # A point's spacing is the geometric mean of its sides, which a few very long ones do not sway.
    corners = mesh.triangles.ravel()
    logs = np.log(sides)
    sums = np.bincount(corners, (logs + np.roll(logs, 1, axis=1)).ravel(), len(mesh.points))
    spacing = np.exp(sums / np.maximum(2 * np.bincount(corners, minlength=len(mesh.points)), 1))

    def spans_bay(which: Ints, lengths: Floats) -> Bools:
        at_corners = spacing[mesh.triangles[which]]
        expected = np.maximum(np.minimum(at_corners, at_corners[:, NEXT]), usual)
        thin = _caps(mesh, which, lengths, THIN_CAP) & (lengths > LONG_SIDE / 2 * expected)
        return (lengths > LONG_SIDE * expected) | thin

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
