"""Vector arithmetic on arrays whose last axis is (x, y)."""

import numpy as np

from plotterd.paths import Floats, Paths


def cross(a: Floats, b: Floats) -> Floats:
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def dot(a: Floats, b: Floats) -> Floats:
    return a[..., 0] * b[..., 0] + a[..., 1] * b[..., 1]


def norm(a: Floats) -> Floats:
    return np.sqrt(dot(a, a))


def span(points: Floats) -> float:
    """The longer side of the points' bounding box."""
    return float(max(np.ptp(points[:, 0]), np.ptp(points[:, 1])))


def resolution(points: Floats) -> float:
    """A distance that rounding could account for, among these points."""
    return 1e-11 * span(points) + 8 * float(np.spacing(max(points.max(), -points.min())))


def path_boxes(paths: Paths) -> Floats:
    """A row of least x and y and greatest x and y for each."""
    if not len(paths):
        return np.empty((0, 4))
    firsts = paths.offsets[:-1]
    return np.hstack([np.minimum.reduceat(paths.points, firsts), np.maximum.reduceat(paths.points, firsts)])
