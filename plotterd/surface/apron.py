"""Akima's surface beyond a convex mesh.

Off each side of the outline lies a strip, and off each corner a wedge. In both the surface is a quadratic in
the distance from the outline, with the height and slope that it has there, so it stays C1 and quintic.
"""

import numpy as np

from plotterd.errors import InputError
from plotterd.geometry.plane import cross, dot, norm
from plotterd.paths import Floats
from plotterd.surface.derivatives import Derivatives
from plotterd.surface.mesh import NEXT, Mesh

STRAIGHT = 1e-6  # radians
RIM_REACHES = 1.5  # over the root of 2, so that the chords of a wedge stay beyond the reach


class Apron:
    """Side k of the outline runs from point `_tails[k]` to `_heads[k]`, and follows side `_previous[k]`."""

    def __init__(self, mesh: Mesh, derivatives: Derivatives) -> None:
        import shapely

        self._mesh = mesh
        self._derivatives = derivatives
        self._tails, self._heads = mesh.outline().T
        self._sides = mesh.points[self._heads] - mesh.points[self._tails]
        self._normals = self._sides[:, ::-1] * (1, -1) / norm(self._sides)[:, None]
        arriving = np.zeros(len(mesh.points), np.int64)
        arriving[self._heads] = np.arange(len(self._heads))
        self._previous = arriving[self._tails]
        earlier = self._normals[self._previous]
        self._turns = np.arctan2(cross(earlier, self._normals), dot(earlier, self._normals))
        if np.abs(self._turns).sum() > 2 * np.pi + 0.01:
            raise InputError(
                "Only a convex mesh can be extrapolated. Do without extrapolating, or the triangles."
            )
        self._tree = shapely.STRtree(shapely.linestrings(mesh.points[mesh.outline()]))

    def heights(self, points: Floats) -> Floats:
        """At points outside the mesh, or on its outline."""
        import shapely

        side = self._tree.nearest(shapely.points(points))
        along = self._sides[side]
        offsets = points - self._mesh.points[self._tails[side]]
        t = np.clip(dot(offsets, along) / dot(along, along), 0, 1)
        out = offsets - t[:, None] * along
        tail, head = self._derivatives.at(self._tails[side]), self._derivatives.at(self._heads[side])
        return _share(tail, along, t, out) + _share(head, -along, 1 - t, out)

    def mesh(self, reach: float) -> Mesh:
        """The mesh, followed by strips and wedges that cover everything within `reach` of it."""
        inner = self._mesh
        a, b = self._tails, self._heads
        bisectors = self._normals + self._normals[self._previous]
        bisectors /= norm(bisectors)[:, None]
        # Three new points for each side: straight out from its two ends, and out from the corner at its tail.
        rim = [(a, self._normals), (b, self._normals), (a, bisectors)]
        outer_points = [inner.points[end] + RIM_REACHES * reach * way for end, way in rim]
        points = np.concatenate([inner.points, *outer_points])
        off_a, off_b, off_corner = len(inner.points) + np.arange(3 * len(a)).reshape(3, len(a))
        off_previous = off_b[self._previous]
        off_a, off_corner = np.where(self._turns < STRAIGHT, off_previous, [off_a, off_corner])
        strips = [(b, a, off_a), (b, off_a, off_b)]
        wedges = [(a, off_previous, off_corner), (a, off_corner, off_a)]
        outer = np.concatenate([np.column_stack(corners) for corners in strips + wedges])
        outer = outer[(outer != outer[:, NEXT]).all(axis=1)]  # a straight corner has no wedge
        return Mesh.linked(points, np.concatenate([inner.triangles, outer]), np.arange(len(points)))


def _share(end: Derivatives, side: Floats, t: Floats, out: Floats) -> Floats:
    """One end's part of the Hermite blends along a side: quintic for the height, cubic for the rest.

    The point is `t` of the way along `side` from that end, and then `out` from there.
    """
    s = 1 - t
    height = (
        end.z * (1 + 3 * t + 6 * t * t) + end.slope(side) * t * (1 + 3 * t) + end.bend(side, side) * t * t / 2
    )
    rise = (end.slope(out) + end.bend(out, out) / 2) * (1 + 2 * t) + end.bend(side, out) * t
    return s**3 * height + s**2 * rise
