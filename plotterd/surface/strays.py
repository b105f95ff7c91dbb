"""Finding points that lie far from all the rest, such as a base station or a mistyped coordinate."""

from typing import NamedTuple

import numpy as np

from plotterd.geometry.plane import norm
from plotterd.paths import Floats, Ints

MIN_POINTS = 8
MIN_POINTS_FOR_TWO = 20  # a smaller survey can have only one stray
MAX_SHARE = 0.05
MIN_RATIO = 3.0


class Strays(NamedTuple):
    numbers: Ints  # nearest first
    distance: float  # of the nearest, from the middle of the survey
    ratio: float  # that distance over the radius of the rest


def find_strays(points: Floats, ratio: float = MIN_RATIO) -> Strays | None:
    """The few points, if any, that are over `ratio` times as far from the middle as every other point.

    Far points that surround the rest are not strays: they are the outer corners of a model.
    """
    if len(points) < MIN_POINTS:
        return None
    offsets = points - np.median(points, axis=0)
    radii = norm(offsets)
    most = max(int(MAX_SHARE * len(points)), 1 if len(points) < MIN_POINTS_FOR_TWO else 2)
    outer = np.argpartition(radii, -most - 1)[-most - 1 :]
    outer = outer[np.argsort(radii[outer])]
    gaps = np.flatnonzero((radii[outer[1:]] > ratio * radii[outer[:-1]]) & (radii[outer[:-1]] > 0))
    for gap in gaps:
        numbers = outer[gap + 1 :]
        if not _surround(offsets[numbers]):
            return Strays(numbers, radii[numbers[0]], radii[numbers[0]] / radii[outer[gap]])
    return None


def _surround(offsets: Floats) -> bool:
    """Whether the points leave no half of the horizon empty, seen from the middle."""
    bearings = np.sort(np.arctan2(offsets[:, 1], offsets[:, 0]))
    return bool(np.diff(bearings, append=bearings[0] + 2 * np.pi).max() < np.pi)
