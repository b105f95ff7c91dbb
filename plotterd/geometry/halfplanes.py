"""The clipper's way with the inside of a box: one side at a time.

Cut ends lie exactly on the side, never a rounding error beyond it, so a box may be a machine's limits.
"""

import numpy as np

from plotterd.geometry.pieces import Pieces
from plotterd.paths import Box, Floats, Ints, Paths

_ROUNDING = 1e-7  # a point this little outside is moved onto the edge, and its line stays whole
_X, _Y = 0, 1


def inside_box(paths: Paths, box: Box) -> Pieces:
    sources = np.arange(len(paths))
    for axis, edge, inward in (_X, box.left, 1), (_Y, box.bottom, 1), (_X, box.right, -1), (_Y, box.top, -1):
        paths, kept = _inside_edge(paths, axis, edge, inward)
        sources = sources[kept]
    return Pieces(paths, sources)


def _inside_edge(paths: Paths, axis: int, edge: float, inward: int) -> Pieces:
    depth = inward * (paths.points[:, axis] - edge)
    if not len(paths) or depth.min() >= 0:
        return Pieces.whole(paths)
    points = paths.points.copy()
    on_edge = np.abs(depth) <= _ROUNDING
    points[on_edge, axis] = edge
    depth[on_edge] = 0.0
    if depth.min() >= 0:
        return Pieces.whole(Paths(points, paths.offsets))

    points, depth, owners = _with_crossings(points, depth, paths.owners, axis, edge)
    inside = depth >= 0
    begins = np.append(True, ~inside[:-1] | (owners[1:] != owners[:-1]))[inside]
    parts = Paths(points[inside], np.append(np.flatnonzero(begins), len(begins)))
    sources = owners[inside][begins]
    drawn = (parts.counts > 1) | (paths.counts[sources] == 1)  # a line that only touches leaves no dot
    return Pieces(parts, sources).take(drawn)


def _with_crossings(
    points: Floats, depth: Floats, owners: Ints, axis: int, edge: float
) -> tuple[Floats, Floats, Ints]:
    """With a point added wherever a chord passes through the edge."""
    after = np.flatnonzero((depth[:-1] * depth[1:] < 0) & (owners[:-1] == owners[1:])) + 1
    share = depth[after - 1] / (depth[after - 1] - depth[after])
    crossings = points[after - 1] + share[:, None] * (points[after] - points[after - 1])
    crossings[:, axis] = edge
    return (
        np.insert(points, after, crossings, axis=0),
        np.insert(depth, after, 0.0),
        np.insert(owners, after, owners[after]),
    )
