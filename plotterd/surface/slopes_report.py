"""The slope rule of Akima's 1975 report, unaltered: summed vector products over the nearest points.

Of points equally near, the earlier is taken, as in his program. Two neighbours in line with the point have a
level product, which cannot be made to point upward, so it is left out. The report's listing adds it, by a
test for "0 or more"; his Algorithm 526 does not.
"""

from itertools import combinations

import numpy as np

from plotterd.errors import InputError
from plotterd.geometry.plane import cross, dot
from plotterd.paths import Floats, Ints
from plotterd.surface.derivatives import Derivatives, SlopeWeights
from plotterd.surface.mesh import Mesh

IN_LINE = 1e-9  # the summed products' upward part, over the summed squares of the distances
SAME_DISTANCE = 1 + 1e-9  # a ratio


def report_derivatives(mesh: Mesh, z: Floats, count: int) -> Derivatives:
    """From the `count` nearest neighbours of each point of the mesh."""
    sites = np.flatnonzero(mesh.used())
    count = min(count, len(sites) - 1)
    neighbours = sites[_nearest(mesh.points[sites], count)]
    weights = _product_weights(mesh.points[sites], mesh.points[neighbours])
    return SlopeWeights(np.repeat(sites, count), neighbours.ravel(), weights.reshape(-1, 2)).derivatives(z)


def _nearest(points: Floats, count: int) -> Ints:
    """A row of each point's neighbours, in order of distance and then of number."""
    from scipy.spatial import KDTree

    tree = KDTree(points)
    nearest = np.empty((len(points), count), np.int64)
    unsettled = np.arange(len(points))
    asked = count + 2
    while len(unsettled):
        found = tree.query(points[unsettled], min(asked, len(points)))[1]
        spokes = points[found] - points[unsettled, None]
        squares = dot(spokes, spokes)
        order = np.lexsort((found, squares))
        nearest[unsettled] = np.take_along_axis(found, order, axis=1)[:, 1 : count + 1]
        if asked >= len(points):
            break
        unsettled = unsettled[squares[:, -1] <= SAME_DISTANCE * squares[:, count]]  # more may tie
        asked *= 2
    return nearest


def _product_weights(points: Floats, neighbours: Floats) -> Floats:
    """The plane normal to the summed products has slopes that are linear in the rises to the neighbours.

    For spokes a and b that rise by p and q, an upward product adds (b_y p - a_y q, a_x q - b_x p) to the
    slopes' numerators, and a x b to their denominator.
    """
    spokes = neighbours - points[:, None]
    normals = spokes[..., ::-1] * (1, -1)
    weights = np.zeros_like(spokes)
    upward = np.zeros(len(points))
    for a, b in combinations(range(spokes.shape[1]), 2):
        area = cross(spokes[:, a], spokes[:, b])
        sense = np.sign(area)[:, None]
        upward += np.abs(area)
        weights[:, a] += sense * normals[:, b]
        weights[:, b] -= sense * normals[:, a]
    in_line = upward <= IN_LINE * dot(spokes, spokes).sum(axis=1)
    if in_line.any():
        x, y = points[in_line.argmax()]
        raise InputError(
            f"--slopes report finds no slope at ({x:.10g}, {y:.10g}): its {spokes.shape[1]} nearest points "
            "are in line with it. Raise --neighbours, or use --slopes products."
        )
    return weights / upward[:, None, None]
