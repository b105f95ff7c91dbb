"""The derivatives at each point, from its neighbours: by Akima's vector products, or by a fitted cubic."""

from typing import NamedTuple

import numpy as np

from plotterd.geometry.plane import dot
from plotterd.jit import kernel
from plotterd.paths import Floats, Ints
from plotterd.surface.mesh import Mesh

MAX_LEVERAGE = 3.0
MAX_EXTRA = 32
TIES = 4
CUBIC_NEIGHBOURS = 16
CUBIC_LEVERAGE = 1.0
STIFFNESS = 3e-3  # holds down the curved terms where the neighbours hardly settle them, as along tracks
POINTS_AT_ONCE = 5000


class Jets(NamedTuple):
    """The height and its first and second derivatives at each point."""

    z: Floats
    gradient: Floats  # (n, 2)
    hessian: Floats  # (n, 3): zxx, zxy, zyy

    def at(self, which: Ints) -> "Jets":
        return Jets(*(part.take(which, axis=0) for part in self))

    def slope(self, a: Floats) -> Floats:
        return dot(self.gradient, a)

    def bend(self, a: Floats, b: Floats) -> Floats:
        """The second derivative along a and then b."""
        xx, xy, yy = self.hessian.T
        return a[:, 0] * (xx * b[:, 0] + xy * b[:, 1]) + a[:, 1] * (xy * b[:, 0] + yy * b[:, 1])


def estimate_jets(mesh: Mesh, z: Floats, neighbours: int) -> Jets:
    starts, members = _neighbourhoods(mesh, neighbours, MAX_LEVERAGE)
    weights = np.zeros((len(members), 2))
    _vector_product_weights(mesh.points, starts, members, weights)
    owners = np.repeat(np.arange(len(z)), np.diff(starts))

    def differentiate(values: Floats) -> list[Floats]:
        rises = values[members] - values[owners]
        return [np.bincount(owners, rises * column, len(z)).astype(np.float64) for column in weights.T]

    zx, zy = differentiate(z)
    (zxx, zxy), (zyx, zyy) = differentiate(zx), differentiate(zy)
    return Jets(z, np.column_stack([zx, zy]), np.column_stack([zxx, (zxy + zyx) / 2, zyy]))


def fit_jets(mesh: Mesh, z: Floats) -> Jets:
    """From the cubic through each point that best fits its neighbours, the nearer ones counting more."""
    starts, members = _neighbourhoods(mesh, CUBIC_NEIGHBOURS, CUBIC_LEVERAGE)
    sizes, jets = np.diff(starts), np.zeros((len(z), 5))
    for size in np.unique(sizes[sizes > 0]):
        alike = np.flatnonzero(sizes == size)
        for owners in np.array_split(alike, len(alike) // POINTS_AT_ONCE + 1):
            around = members[starts[owners, None] + np.arange(size)]
            spokes = mesh.points[around] - mesh.points[owners, None]
            jets[owners] = _fitted_derivatives(spokes, z[around] - z[owners, None])
    return Jets(z, jets[:, :2], jets[:, 2:])


def _fitted_derivatives(spokes: Floats, rises: Floats) -> Floats:
    """zx, zy, zxx, zxy and zyy, from (n, k, 2) steps to neighbours and the (n, k) rises along them."""
    radius = np.sqrt(dot(spokes, spokes).mean(axis=1, keepdims=True))
    u, v = spokes[..., 0] / radius, spokes[..., 1] / radius
    # With these factors, the stiffness is the same whichever way the axes point.
    r2, r3 = np.sqrt([2.0, 3.0])
    terms = np.stack([u, v, u * u, r2 * u * v, v * v, u**3, r3 * u * u * v, r3 * u * v * v, v**3], axis=1)
    weighted = terms / (u * u + v * v + 0.1)[:, None] ** 2
    normal = weighted @ terms.transpose(0, 2, 1) + np.diag([0.0] * 2 + [STIFFNESS] * 7)
    normal[:, [0, 1], [0, 1]] += 1e-14 * normal.trace(axis1=1, axis2=2)[:, None]  # for neighbours all in line
    fit = np.linalg.solve(normal, weighted @ rises[..., None])[:, :5, 0]
    return fit * (1, 1, 2, r2, 2) / radius ** (1, 1, 2, 2, 2)


def _neighbourhoods(mesh: Mesh, count: int, leverage: float) -> tuple[Ints, Ints]:
    """Point k's neighbours are `members[starts[k]:starts[k + 1]]`."""
    points = mesh.points
    owners, members = _nearest(points, np.flatnonzero(mesh.used()), count)
    far = _out_of_reach(mesh, owners, members, leverage)
    keys = np.sort(np.concatenate([owners * len(points) + members, far[:, 0] * len(points) + far[:, 1]]))
    owners, members = np.divmod(keys[np.append(True, keys[1:] != keys[:-1])], len(points))
    return np.searchsorted(owners, np.arange(len(points) + 1)), members


def _nearest(points: Floats, sites: Ints, count: int) -> tuple[Ints, Ints]:
    """Each site with its `count` nearest, and any that tie with the last, so that order does not matter."""
    from scipy.spatial import KDTree

    count = min(count, len(sites) - 1)
    distances, found = KDTree(points[sites]).query(points[sites], min(count + 1 + TIES, len(sites)))
    rows, columns = np.nonzero(distances[:, 1:] <= distances[:, count, None] * (1 + 1e-7))
    return sites[rows], sites[found[rows, columns + 1]]


def _out_of_reach(mesh: Mesh, owners: Ints, members: Ints, leverage: float) -> Ints:
    """The edges, from a point, that run much farther than its nearest neighbours spread in their direction.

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
    # Leverage squared is e M^-1 e, for the neighbours' second moments M.
    spread = xx * yy - xy * xy
    far = yy * ex * ex - 2 * xy * ex * ey + xx * ey * ey > leverage**2 * spread
    far |= spread < 1e-9 * (xx + yy) ** 2
    edges = edges[far]
    edges = edges[np.argsort(edges[:, 0], kind="stable")]
    # The hub of a large fan uses a share of its spokes, since the work grows as the square of their number.
    strides = np.bincount(edges[:, 0], minlength=size)[edges[:, 0]] // MAX_EXTRA + 1
    return edges[np.arange(len(edges)) % strides == 0]


@kernel
def _vector_product_weights(points: Floats, starts: Ints, members: Ints, weights: Floats) -> None:
    """What a rise to each neighbour adds to the slopes of the plane normal to the summed upward products."""
    for p in range(len(points)):
        upward = 0.0
        for i in range(starts[p], starts[p + 1]):
            ax, ay = points[members[i], 0] - points[p, 0], points[members[i], 1] - points[p, 1]
            for j in range(starts[p], i):
                bx, by = points[members[j], 0] - points[p, 0], points[members[j], 1] - points[p, 1]
                area = ax * by - ay * bx
                if area * area <= 1e-12 * (ax * ax + ay * ay) * (bx * bx + by * by):
                    continue  # in line: the product has no upward sense
                sense = 1.0 if area > 0 else -1.0
                upward += sense * area
                weights[i, 0] += sense * by
                weights[i, 1] -= sense * bx
                weights[j, 0] -= sense * ay
                weights[j, 1] += sense * ax
        for i in range(starts[p], starts[p + 1]):
            weights[i, 0] /= max(upward, 1e-300)
            weights[i, 1] /= max(upward, 1e-300)
