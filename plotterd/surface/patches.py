"""Surfaces that are a polynomial in each triangle, held in Bernstein form.

A triangle's coefficients are its control net. The polynomial stays between the least and the greatest of
them, and takes the corner ones at the corners.
"""

from collections.abc import Callable
from math import comb
from typing import NamedTuple

import numpy as np

from plotterd.paths import Floats, Ints
from plotterd.surface.mesh import Mesh

SAMPLED_TRIANGLES = 500
SAMPLES_A_SIDE = 12


class Patches(NamedTuple):
    mesh: Mesh
    z: Floats  # at each point of the mesh
    degree: int
    nets: Callable[[Ints], Floats]  # a row for each of the triangles asked for, in the order of `powers`


def powers(degree: int) -> Ints:
    """For each coefficient of a net, the powers of the three corners' weights."""
    return np.array([(degree - j - k, j, k) for k in range(degree + 1) for j in range(degree + 1 - k)])


def net_rows(degree: int) -> Ints:
    """`rows[side, r, s]` is the coefficient s steps along the row that is r rows in from that side."""
    rows = np.zeros((3, degree + 1, degree + 1), np.int64)
    table = powers(degree)
    for side in range(3):
        rows[side, table[:, (side + 2) % 3], table[:, (side + 1) % 3]] = np.arange(len(table))
    return rows


def bernstein(degree: int, weights: Floats) -> Floats:
    """Each basis polynomial, at points given by their (n, 3) barycentric weights."""
    u, v, w = (np.vander(column, degree + 1, increasing=True).T.copy() for column in weights.T)
    return np.array([comb(degree, i) * comb(j + k, j) * u[i] * v[j] * w[k] for i, j, k in powers(degree)]).T


def near_extremes(patches: Patches) -> tuple[Floats, Floats]:
    """Places all over the highest and the lowest triangles, and the heights there."""
    corners = patches.z[patches.mesh.triangles]
    count = min(SAMPLED_TRIANGLES, len(corners))
    lowest = np.argpartition(corners.min(axis=1), count - 1)[:count]
    highest = np.argpartition(-corners.max(axis=1), count - 1)[:count]
    triangles = np.union1d(lowest, highest)
    weights = powers(SAMPLES_A_SIDE) / SAMPLES_A_SIDE
    nets = patches.nets(triangles)
    places = weights @ patches.mesh.points[patches.mesh.triangles[triangles]]
    z = nets[:, :1] + (nets - nets[:, :1]) @ bernstein(patches.degree, weights).T
    return places.reshape(-1, 2), z.ravel()


def fitted_nets(height: Callable[[Floats], Floats], corners: Floats, degree: int) -> Floats:
    """The nets of a function of (n, 2) points that is a polynomial in each of the (t, 3, 2) triangles."""
    weights = powers(degree) / degree
    places = corners[:, :1] + weights[:, 1:] @ (corners[:, 1:] - corners[:, :1])
    values = height(places.reshape(-1, 2)).reshape(len(corners), len(weights))
    return values[:, :1] + (values - values[:, :1]) @ np.linalg.inv(bernstein(degree, weights)).T
