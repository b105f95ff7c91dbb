"""Finding the triangle that holds a point."""

import numpy as np

from plotterd.geometry.plane import cross, norm, resolution
from plotterd.paths import Floats, Ints
from plotterd.surface.mesh import NEXT, NO_TRIANGLE, Mesh
from plotterd.surface.overlaps import BoxIndex


class Locator:
    """A mesh, indexed once for many points. One within rounding of a triangle counts as in it."""

    def __init__(self, mesh: Mesh) -> None:
        self._mesh = mesh
        self._width = 2 * resolution(mesh.points)
        a, b, c = mesh.points[mesh.triangles.T]
        self._index = BoxIndex(np.minimum(np.minimum(a, b), c), np.maximum(np.maximum(a, b), c), self._width)

    def locate(self, points: Floats) -> tuple[Ints, Floats]:
        """Each point's triangle, or `NO_TRIANGLE`, and the weights of that triangle's corners."""
        triangles = np.full(len(points), NO_TRIANGLE)
        weights = np.zeros((len(points), 3))
        for point, triangle in self._index.batches(points, points):
            spokes = self._mesh.points[self._mesh.triangles[triangle]] - points[point, None]
            areas = cross(spokes, spokes[:, NEXT])
            depth = (areas / norm(spokes[:, NEXT] - spokes)).min(axis=1)  # to the nearest side
            held = np.flatnonzero((depth >= -self._width) & (areas.sum(axis=1) > 0))
            held = held[np.lexsort((-depth[held], point[held]))]
            best = held[np.diff(point[held], prepend=-1) > 0]  # the deepest of each point's triangles
            triangles[point[best]] = triangle[best]
            weights[point[best]] = (areas[best] / areas[best].sum(axis=1, keepdims=True))[:, NEXT]
        return triangles, weights
