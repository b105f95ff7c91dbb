"""Smoothing the heights at a mesh's points."""

import numpy as np

from plotterd.paths import Floats, Ints

_LEVELLING = 1e-6  # of the spread of a neighbourhood: its plane is level in a direction that it does not span


class Neighbourhoods:
    """Weights about each point, from averaging it with its neighbours along `edges` so many times."""

    def __init__(self, edges: Ints, point_count: int, passes: int) -> None:
        from scipy.sparse import csr_array

        own = np.arange(point_count)
        rows = np.concatenate([edges[:, 0], edges[:, 1], own])
        columns = np.concatenate([edges[:, 1], edges[:, 0], own])
        self._averaging = csr_array((1 / np.bincount(rows)[rows], (rows, columns)))
        self._passes = passes

    def means(self, values: Floats) -> Floats:
        for _ in range(self._passes):
            values = self._averaging @ values
        return values

    def plane_heights(self, points: Floats, z: Floats) -> Floats:
        """At each point, the height of its neighbourhood's least-squares plane.

        A plain mean would tilt slopes wherever the points lie unevenly, as they do at the edge.
        """
        x, y = (points - points.mean(axis=0)).T
        mean_x, mean_y, mean_z = (self.means(values) for values in (x, y, z))
        xx = self.means(x * x) - mean_x**2
        xy = self.means(x * y) - mean_x * mean_y
        yy = self.means(y * y) - mean_y**2
        xz = self.means(x * z) - mean_x * mean_z
        yz = self.means(y * z) - mean_y * mean_z
        levelling = _LEVELLING * (xx + yy)
        xx += levelling
        yy += levelling
        determinant = xx * yy - xy**2
        determinant[determinant <= 0] = np.inf  # a point on its own
        slope_x = (xz * yy - yz * xy) / determinant
        slope_y = (yz * xx - xz * xy) / determinant
        return mean_z + slope_x * (x - mean_x) + slope_y * (y - mean_y)
