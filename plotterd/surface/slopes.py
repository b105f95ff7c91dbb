"""Our two rules for the derivatives at each point: vector products, or a fitted cubic.

Both take a point's nearest neighbours, and add the far ends of edges that those say little about.
"""

from typing import NamedTuple

import numpy as np

from plotterd.geometry.plane import dot
from plotterd.jit import inline, kernel
from plotterd.paths import Floats, Ints
from plotterd.surface.derivatives import Derivatives, SlopeWeights
from plotterd.surface.mesh import Mesh

PRODUCTS_LEVERAGE = 3.0  # see `_long_edges`
CUBIC_LEVERAGE = 1.0
CUBIC_NEIGHBOURS = 16
MOST_FAR_ENDS = 32  # that join one point's neighbours
MOST_TIES = 4  # further neighbours that are as near as the last
SAME_DISTANCE = 1 + 1e-7  # a ratio
IN_LINE = 1e-12  # the squared sine of the angle between two spokes
NO_SPREAD = 1e-9  # the determinant of the neighbours' second moments, over their squared trace
STIFFNESS = 3e-3  # holds down the curved terms where the neighbours hardly settle them, as along tracks
SLOPE_STIFFNESS = 1e-14  # of the trace: holds down the slope across neighbours that are all in line
TINY = 1e-300
POINTS_AT_ONCE = 5000


class _Neighbourhoods(NamedTuple):
    """Point k's neighbours are `members[starts[k]:starts[k + 1]]`."""

    starts: Ints
    members: Ints


def product_derivatives(mesh: Mesh, z: Floats, neighbours: int) -> Derivatives:
    """The slopes of the plane normal to the summed upward products of the spokes to each two neighbours."""
    starts, members = _neighbourhoods(mesh, neighbours, PRODUCTS_LEVERAGE)
    weights = np.zeros((len(members), 2))
    _product_weights(mesh.points, starts, members, weights)
    owners = np.repeat(np.arange(len(z)), np.diff(starts))
    return SlopeWeights(owners, members, weights).derivatives(z)


def cubic_derivatives(mesh: Mesh, z: Floats) -> Derivatives:
    """From the cubic through each point that best fits its neighbours, the nearer ones counting more."""
    starts, members = _neighbourhoods(mesh, CUBIC_NEIGHBOURS, CUBIC_LEVERAGE)
    sizes = np.diff(starts)
    fitted = np.zeros((len(z), 5))
    for size in np.unique(sizes[sizes > 0]):
        alike = np.flatnonzero(sizes == size)
        for owners in np.array_split(alike, len(alike) // POINTS_AT_ONCE + 1):
            around = members[starts[owners, None] + np.arange(size)]
            spokes = mesh.points[around] - mesh.points[owners, None]
            fitted[owners] = _fit_cubics(spokes, z[around] - z[owners, None])
    return Derivatives(z, fitted[:, :2], fitted[:, 2:])


def _fit_cubics(spokes: Floats, rises: Floats) -> Floats:
    """zx, zy, zxx, zxy and zyy, from (n, k, 2) steps to neighbours and the (n, k) rises along them."""
    radius = np.sqrt(dot(spokes, spokes).mean(axis=1, keepdims=True))
    u, v = spokes[..., 0] / radius, spokes[..., 1] / radius
    # With these factors, the stiffness is the same whichever way the axes point.
    root2, root3 = np.sqrt([2.0, 3.0])
    linear = [u, v]
    quadratic = [u * u, root2 * u * v, v * v]
    cubic = [u**3, root3 * u * u * v, root3 * u * v * v, v**3]
    terms = np.stack(linear + quadratic + cubic, axis=1)
    weighted = terms / (u * u + v * v + 0.1)[:, None] ** 2
    normal = weighted @ terms.transpose(0, 2, 1) + np.diag([0.0] * 2 + [STIFFNESS] * 7)
    normal[:, [0, 1], [0, 1]] += SLOPE_STIFFNESS * normal.trace(axis1=1, axis2=2)[:, None]
    fit = np.linalg.solve(normal, weighted @ rises[..., None])[:, :5, 0]
    return fit * (1, 1, 2, root2, 2) / radius ** (1, 1, 2, 2, 2)


def _neighbourhoods(mesh: Mesh, count: int, leverage: float) -> _Neighbourhoods:
    size = len(mesh.points)
    owners, members = _nearest(mesh.points, np.flatnonzero(mesh.used()), count)
    far = _long_edges(mesh, owners, members, leverage)
    keys = np.sort(np.concatenate([owners * size + members, far[:, 0] * size + far[:, 1]]))
    is_new = np.append(True, keys[1:] != keys[:-1])
    owners, members = np.divmod(keys[is_new], size)
    return _Neighbourhoods(np.searchsorted(owners, np.arange(size + 1)), members)


def _nearest(points: Floats, sites: Ints, count: int) -> tuple[Ints, Ints]:
    """Each site with its `count` nearest, and any that tie with the last, so that order does not matter."""
    from scipy.spatial import KDTree

    count = min(count, len(sites) - 1)
    distances, found = KDTree(points[sites]).query(points[sites], min(count + 1 + MOST_TIES, len(sites)))
    rows, columns = np.nonzero(distances[:, 1:] <= distances[:, count, None] * SAME_DISTANCE)
    return sites[rows], sites[found[rows, columns + 1]]


def _long_edges(mesh: Mesh, owners: Ints, members: Ints, leverage: float) -> Ints:
    """The edges from a point that run `leverage` times as far as its neighbours spread in their direction.

    A slope carried along such an edge would magnify small differences in height into hills. That is so on
    the hull, and across survey tracks, where the nearest points are in line. The far end then joins the
    neighbours. The choice rests on positions alone, which keeps the method linear.
    """
    size = len(mesh.points)
    dx, dy = (mesh.points[members] - mesh.points[owners]).T
    edges = mesh.edges()
    edges = np.concatenate([edges, edges[:, ::-1]])
    xx, xy, yy = (np.bincount(owners, moment, size)[edges[:, 0]] for moment in (dx * dx, dx * dy, dy * dy))
    ex, ey = (mesh.points[edges[:, 1]] - mesh.points[edges[:, 0]]).T
    # An edge e has a leverage whose square is e M^-1 e, for the neighbours' second moments M.
    determinant = xx * yy - xy * xy
    is_long = yy * ex * ex - 2 * xy * ex * ey + xx * ey * ey > leverage**2 * determinant
    is_long |= determinant < NO_SPREAD * (xx + yy) ** 2
    edges = edges[is_long]
    edges = edges[np.argsort(edges[:, 0], kind="stable")]
    # The hub of a large fan uses a share of its spokes, since the work grows as the square of their number.
    strides = np.bincount(edges[:, 0], minlength=size)[edges[:, 0]] // MOST_FAR_ENDS + 1
    return edges[np.arange(len(edges)) % strides == 0]


@kernel
def _product_weights(points: Floats, starts: Ints, members: Ints, weights: Floats) -> None:
    """Fill in `SlopeWeights.weights`. Two neighbours in line with the point are passed over."""
    for point in range(len(points)):
        upward = 0.0
        for i in range(starts[point], starts[point + 1]):
            ax, ay = _spoke(points, point, members[i])
            for j in range(starts[point], i):
                bx, by = _spoke(points, point, members[j])
                area = ax * by - ay * bx
                if area * area <= IN_LINE * (ax * ax + ay * ay) * (bx * bx + by * by):
                    continue
                sense = 1.0 if area > 0 else -1.0
                upward += sense * area
                weights[i, 0] += sense * by
                weights[i, 1] -= sense * bx
                weights[j, 0] -= sense * ay
                weights[j, 1] += sense * ax
        for i in range(starts[point], starts[point + 1]):
            weights[i, 0] /= max(upward, TINY)
            weights[i, 1] /= max(upward, TINY)


@inline
def _spoke(points: Floats, hub: int, end: int) -> tuple[float, float]:
    return points[end, 0] - points[hub, 0], points[end, 1] - points[hub, 1]
