"""Turning lines round, which puts the higher ground on their other side."""

import numpy as np

from plotterd.paths import Paths


def backwards(lines: Paths) -> Paths:
    """The last line first, and each from its end to its start."""
    points = lines.points.view(np.complex128)[::-1].copy().view(np.float64)  # x and y move as one item
    return Paths(points, len(points) - lines.offsets[::-1])
