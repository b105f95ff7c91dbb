"""The height and its first and second derivatives at each point: what fixes Akima's quintics."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from plotterd.geometry.plane import dot
from plotterd.paths import Floats, Ints


class Derivatives(NamedTuple):
    z: Floats
    gradient: Floats  # (n, 2): zx, zy
    hessian: Floats  # (n, 3): zxx, zxy, zyy

    def at(self, which: Ints) -> Derivatives:
        return Derivatives(*(part.take(which, axis=0) for part in self))

    def slope(self, a: Floats) -> Floats:
        """The first derivative along a."""
        return dot(self.gradient, a)

    def bend(self, a: Floats, b: Floats) -> Floats:
        """The second derivative along a and then b."""
        xx, xy, yy = self.hessian.T
        return a[:, 0] * (xx * b[:, 0] + xy * b[:, 1]) + a[:, 1] * (xy * b[:, 0] + yy * b[:, 1])


class SlopeWeights(NamedTuple):
    """A slope rule that is linear in the heights, with a row for each neighbour of each point."""

    owners: Ints
    neighbours: Ints
    weights: Floats  # (n, 2): what a unit rise from owner to neighbour adds to the owner's zx and zy

    def derivatives(self, z: Floats) -> Derivatives:
        """Akima's two steps: the rule gives slopes from heights, and then second derivatives from slopes."""
        zx, zy = self._slopes(z)
        zxx, zxy = self._slopes(zx)
        zyx, zyy = self._slopes(zy)
        return Derivatives(z, np.column_stack([zx, zy]), np.column_stack([zxx, (zxy + zyx) / 2, zyy]))

    def _slopes(self, values: Floats) -> list[Floats]:
        rises = values[self.neighbours] - values[self.owners]
        sums = (np.bincount(self.owners, rises * column, len(values)) for column in self.weights.T)
        return [column.astype(np.float64) for column in sums]
