"""Cutting lines at the edge of a box."""

import numpy as np

from plotterd.paths import Box, Floats, Ints, Paths

_ROUNDING = 1e-7  # a point this little outside is moved onto the edge, and its line stays whole


def cut_to_box(paths: Paths, box: Box) -> Paths:
    """The parts inside the box or on its edge, in their order and direction."""
    return cut_with_sources(paths, box)[0]


def cut_with_sources(paths: Paths, box: Box) -> tuple[Paths, Ints]:
    """As `cut_to_box`, and for each part the index of the path that it came from."""
    sources = np.arange(len(paths))
    for axis, edge, inward in ((0, box[0], 1), (1, box[1], 1), (0, box[2], -1), (1, box[3], -1)):
        paths, kept = _cut_at_edge(paths, axis, edge, inward)
        sources = sources[kept]
    return paths, sources


def _cut_at_edge(paths: Paths, axis: int, edge: float, inward: int) -> tuple[Paths, Ints]:
    depth = inward * (paths.points[:, axis] - edge)
    if not len(paths) or depth.min() >= 0:
        return paths, np.arange(len(paths))
    points = paths.points.copy()
    on_edge = np.abs(depth) <= _ROUNDING
    points[on_edge, axis], depth[on_edge] = edge, 0.0
    if depth.min() >= 0:
        return Paths(points, paths.offsets), np.arange(len(paths))

    owner = np.repeat(np.arange(len(paths)), paths.counts)
    points, depth, owner = _with_crossings(points, depth, owner, axis, edge)
    inside = depth >= 0
    begins = np.append(True, ~inside[:-1] | (owner[1:] != owner[:-1]))[inside]
    parts = Paths(points[inside], np.append(np.flatnonzero(begins), len(begins)))
    sources = owner[inside][begins]
    drawn = (parts.counts > 1) | (paths.counts[sources] == 1)  # a line that only touches leaves no dot
    return parts.take(drawn), sources[drawn]


def _with_crossings(
    points: Floats, depth: Floats, owner: Ints, axis: int, edge: float
) -> tuple[Floats, Floats, Ints]:
    """With a point added wherever a chord passes through the edge."""
    after = np.flatnonzero((depth[:-1] * depth[1:] < 0) & (owner[:-1] == owner[1:])) + 1
    share = depth[after - 1] / (depth[after - 1] - depth[after])
    crossings = points[after - 1] + share[:, None] * (points[after] - points[after - 1])
    crossings[:, axis] = edge
    return (
        np.insert(points, after, crossings, axis=0),
        np.insert(depth, after, 0.0),
        np.insert(owner, after, owner[after]),
    )
