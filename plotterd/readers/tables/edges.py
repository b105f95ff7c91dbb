"""Whether the first row and the first column of a matrix are coordinates, or a part of the surface.

Each function judges the first row; give it the transpose for the first column.
"""

from enum import Enum, auto

import numpy as np

from plotterd.paths import Floats

_MOSTLY = 0.7  # the share of its steps that must go one way for an edge to be a mistyped axis
_EVEN_WITHIN = 0.02  # of a step
_APART_RATIO = 3.0
_ROWS_COMPARED = 5
_ROUNDING = 1e-9  # of the values' size


class Edges(Enum):
    COORDINATES = auto()
    LIKELY_COORDINATES = auto()
    LIKELY_HEIGHTS = auto()
    HEIGHTS = auto()

    @property
    def are_axes(self) -> bool:
        return self in (Edges.COORDINATES, Edges.LIKELY_COORDINATES)


def judge_edges(values: Floats) -> Edges:
    """On a slope every row rises as an axis does, so there an edge must fail to continue the surface."""
    if min(values.shape) < 3:
        return Edges.HEIGHTS
    top = values[:, 1:]
    left = values[1:].T
    if min(np.isfinite(edge[0]).mean() for edge in (top, left)) < _MOSTLY:
        return Edges.HEIGHTS
    top, left = (edge[:, np.isfinite(edge[0])] for edge in (top, left))  # an axis may lack a value
    one_way = min(_one_way_share(top[0]), _one_way_share(left[0]))
    if one_way < _MOSTLY:
        return Edges.HEIGHTS
    if stands_apart(top) and stands_apart(left):
        return Edges.COORDINATES
    if one_way < 1:  # a mistyped axis, if its corner is blank
        return Edges.LIKELY_HEIGHTS if np.isnan(values[0, 0]) else Edges.HEIGHTS

    are_even = is_even(top[0]) and is_even(left[0])
    if np.isnan(values[0, 0]):
        is_slope = _one_way_share(top[1]) == 1 and _one_way_share(left[1]) == 1
        if not is_slope or any(stands_apart(edge) or _breaks_slope(edge) for edge in (top, left)):
            return Edges.COORDINATES
        return Edges.LIKELY_HEIGHTS
    if are_even and all(_breaks_slope(edge) or not is_even(edge[1]) for edge in (top, left)):
        return Edges.LIKELY_COORDINATES
    if are_even and (_breaks_slope(top) or _breaks_slope(left)):
        return Edges.LIKELY_HEIGHTS
    return Edges.HEIGHTS


def is_even(values: Floats) -> bool:
    """Whether the values go by equal steps."""
    steps = np.diff(values)
    return len(steps) > 1 and bool((np.abs(steps - steps[0]) < _EVEN_WITHIN * abs(steps[0])).all())


def stands_apart(values: Floats) -> bool:
    """Whether the first row is much farther from the second than the next rows are from each other."""
    gaps = _mean_differences(values, order=1)
    return len(gaps) > 1 and bool(gaps[0] > _APART_RATIO * gaps[1:].max())


def _breaks_slope(values: Floats) -> bool:
    """Whether the surface would bend much more sharply to meet the first row than it bends beyond it."""
    bends = _mean_differences(values, order=2)
    rounding = _ROUNDING * np.abs(values[0]).max()
    return len(bends) > 1 and bool(bends[0] > _APART_RATIO * bends[1:].max() + rounding)


def _mean_differences(values: Floats, order: int) -> Floats:
    """The mean size of the differences down the first few rows."""
    differences = np.diff(values[:_ROWS_COMPARED], order, axis=0)
    return np.nan_to_num(np.abs(differences)).mean(axis=1)


def _one_way_share(values: Floats) -> float:
    steps = np.diff(values)
    return float(max((steps > 0).mean(), (steps < 0).mean()))
