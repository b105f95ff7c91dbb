"""Points that stand in rows and columns, as the grid that they are."""

import numpy as np

from plotterd.heights import Survey
from plotterd.paths import Floats
from plotterd.readers.rasters.band import Band
from plotterd.readers.surveys.checks import in_one_piece

_LEAST_FILL = 0.6
_LEAST_SIDE_WITH_GAPS = 10
_MOST_STEP_RATIO = 1.2


def lattice_of(points: Survey) -> Band | None:
    """The grid that the points fill, each node once at most. Only an even grid may have nodes missing.

    Here a point's height may be NaN, which makes its node a void.
    """
    count = len(points.z)
    x = in_one_piece(points.x, points.ground)
    x_axis = np.unique(x)
    if 2 * len(x_axis) * _LEAST_FILL > count:  # scattered points, found without sorting y
        return None
    y_axis = np.unique(points.y)
    nodes = len(x_axis) * len(y_axis)
    shorter_side = min(len(x_axis), len(y_axis))
    if shorter_side < 2 or not _LEAST_FILL * nodes <= count <= nodes:
        return None
    if count < nodes and not (
        shorter_side >= _LEAST_SIDE_WITH_GAPS and _is_even(x_axis) and _is_even(y_axis)
    ):
        return None
    node = np.searchsorted(y_axis, points.y) * len(x_axis) + np.searchsorted(x_axis, x)
    if np.bincount(node).max() > 1:
        return None
    z = np.full(nodes, np.nan)
    z[node] = points.z
    return Band.of(z.reshape(len(y_axis), len(x_axis)), axes=(x_axis, y_axis), ground=points.ground)


def _is_even(axis: Floats) -> bool:
    steps = np.diff(axis)
    return bool(steps.max() < _MOST_STEP_RATIO * steps.min())
