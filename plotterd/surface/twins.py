"""Finding points that were measured twice, a little apart and at different heights.

The step between such twins is far steeper than the ground. A quintic carries it along their thin triangles as
a wave, whose height grows with the ratio of the triangles' length to the twins' distance.
"""

import numpy as np

from plotterd.paths import Floats, Ints
from plotterd.surface.mesh import first_occurrences, mean_heights

NEIGHBOURS = 6
CLOSE = 0.05  # of the distance to the farthest of those neighbours
STEEP = 5.0  # times the steepest slope to the ones that are not close


def first_twins(points: Floats, z: Floats) -> Ints:
    """For each point, the number of the first among it and its twins."""
    from scipy.spatial import KDTree

    first = first_occurrences(points)
    sites = np.flatnonzero(first == np.arange(len(points)))
    if len(sites) <= NEIGHBOURS:
        return first
    distances, found = KDTree(points[sites]).query(points[sites], range(2, NEIGHBOURS + 2))
    heights = mean_heights(z, first)[sites]
    slopes = np.abs(heights[found] - heights[:, None]) / np.maximum(distances, np.finfo(float).tiny ** 0.5)
    close = distances < CLOSE * distances[:, -1:]
    twins = close & (slopes > STEEP * np.where(close, 0.0, slopes).max(axis=1, keepdims=True))
    leaders = np.arange(len(points))
    leaders[sites] = np.minimum(sites, np.where(twins, sites[found], len(points)).min(axis=1))
    while (leaders != leaders[leaders]).any():
        leaders = leaders[leaders]
    return leaders[first]
