"""Akima's 1975 surface: a quintic in each triangle, with continuous slopes."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from plotterd.geometry.plane import dot
from plotterd.keywords import faults_in_keywords
from plotterd.paths import Floats, Ints
from plotterd.surface.apron import Apron
from plotterd.surface.derivatives import Derivatives
from plotterd.surface.locate import Locator
from plotterd.surface.mesh import NO_TRIANGLE, Mesh, known_points
from plotterd.surface.options import SurveyOptions, check_slopes
from plotterd.surface.patches import Patches, bernstein, fitted_nets, net_rows
from plotterd.surface.sampled import Surface
from plotterd.surface.slopes import cubic_derivatives, product_derivatives
from plotterd.surface.slopes_report import report_derivatives
from plotterd.surface.triangulate import build_mesh

DEGREE = 5
NET_SIZE = 21  # the coefficients of a quintic


class Akima(Surface):
    """The smooth surface through scattered points, called as `surface(xi, yi)`.

    `slopes` chooses how the derivatives at each point are found:

    - "products": from vector products over its nearest `neighbours`, and the far ends of its long edges.
    - "report": from the nearest `neighbours` alone, which is the rule as Akima published it.
    - "cubic": from a fitted cubic.

    The triangles are Delaunay's, unless a `mesh` of the same points is given. Outside them the height is NaN,
    unless `extrapolate` is set.
    """

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike,
        z: ArrayLike,
        neighbours: int = 4,
        *,
        slopes: str = "products",
        mesh: Mesh | None = None,
        extrapolate: bool = False,
    ) -> None:
        with faults_in_keywords(SurveyOptions):
            check_slopes(slopes, neighbours)
            if mesh is None:
                points, z = known_points(x, y, z)
                mesh = build_mesh(points)
            else:
                mesh.require_points(x, y)
        heights = mesh.heights(z)
        self.mesh = mesh.with_heights(heights)
        self._derivatives = _derivatives(self.mesh, heights, slopes, int(neighbours))
        self._apron = Apron(self.mesh, self._derivatives) if extrapolate else None

    def heights(self, points: Floats) -> Floats:
        triangles, weights = self._locator.locate(points)
        inside = triangles != NO_TRIANGLE
        heights = np.full(len(points), np.nan)
        heights[inside] = (self._nets(triangles[inside]) * bernstein(DEGREE, weights[inside])).sum(axis=1)
        if self._apron and not inside.all():
            heights[~inside] = self._apron.heights(points[~inside])
        return heights

    def patches(self, reach: float = 0.0) -> Patches:
        """The quintics of the mesh and, if extrapolating, of everything within `reach` of it."""
        apron = self._apron
        if not apron or not reach:
            return Patches(self.mesh, self._derivatives.z, DEGREE, self._nets)
        mesh = apron.mesh(reach)

        def nets(triangles: Ints) -> Floats:
            inner = triangles < len(self.mesh.triangles)
            nets = np.empty((len(triangles), NET_SIZE))
            nets[inner] = self._nets(triangles[inner])
            nets[~inner] = fitted_nets(apron.heights, mesh.points[mesh.triangles[triangles[~inner]]], DEGREE)
            return nets

        z = np.append(self._derivatives.z, apron.heights(mesh.points[len(self.mesh.points) :]))
        return Patches(mesh, z, DEGREE, nets)

    @cached_property
    def _locator(self) -> Locator:
        return Locator(self.mesh)

    def _nets(self, triangles: Ints) -> Floats:
        """Appendix A of the report, in Bernstein form."""
        numbers = self.mesh.triangles[triangles].T
        corners = self.mesh.points[numbers]
        rows = net_rows(DEGREE)
        # From each corner, the side that leaves it and the side that arrives, reversed.
        sides = [(corners[(k + 1) % 3] - corners[k], corners[(k + 2) % 3] - corners[k]) for k in range(3)]
        net = np.empty((NET_SIZE, len(triangles)))
        for row, number, (a, b) in zip(rows, numbers, sides, strict=True):
            _set_corner(net, row, self._derivatives.at(number), a, b)
        for row, (a, b) in zip(rows, sides, strict=True):
            _set_middle(net, row, a, b)
        return net.T


@faults_in_keywords(SurveyOptions)
def _derivatives(mesh: Mesh, z: Floats, slopes: str, neighbours: int) -> Derivatives:
    if slopes == "cubic":
        return cubic_derivatives(mesh, z)
    if slopes == "report":
        return report_derivatives(mesh, z, neighbours)
    return product_derivatives(mesh, z, neighbours)


def _set_corner(net: Floats, row: Ints, corner: Derivatives, a: Floats, b: Floats) -> None:
    """The height and five derivatives at a corner give the six coefficients nearest to it."""
    along_a, along_b = corner.slope(a) / 5, corner.slope(b) / 5
    net[row[0, 0]] = corner.z
    net[row[0, 1]] = corner.z + along_a
    net[row[1, 0]] = corner.z + along_b
    net[row[0, 2]] = corner.z + 2 * along_a + corner.bend(a, a) / 20
    net[row[2, 0]] = corner.z + 2 * along_b + corner.bend(b, b) / 20
    net[row[1, 1]] = corner.z + along_a + along_b + corner.bend(a, b) / 20


def _set_middle(net: Floats, row: Ints, a: Floats, b: Floats) -> None:
    """The slope normal to side a is only a cubic along it (A-2), so its fourth difference is zero.

    That slope's coefficients are the rises to the second row from its feet on the side.
    """
    edge = net[row[0]]
    feet = edge[:-1] + dot(a, b) / dot(a, a) * np.diff(edge, axis=0)
    d0, d1, d3, d4 = (net[row[1, s]] - feet[s] for s in (0, 1, 3, 4))
    net[row[1, 2]] = feet[2] + (4 * (d1 + d3) - d0 - d4) / 6
