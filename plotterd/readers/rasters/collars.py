"""Zeros that pad a grid out to its rectangle, as a warp or a clip leaves them.

They are told from a sea by their shore: land comes down to the sea, and a collar cuts it off at any height.
"""

import numpy as np

from plotterd.heights import Numbers

_LEAST_SHORE_NODES = 8
_LEAST_SHARE_OF_EDGE = 0.1
_LEAST_SHARE_INSIDE = 0.01  # of the nodes, for zeros that reach no edge
_LOW_SHORE_PERCENT = 10
_LEAST_CLIFF_STEPS = 6.0  # of the usual step between neighbours
_LEAST_CLIFF_SHARE = 0.05  # of the ground's relief


def has_zero_collar(lines: list[Numbers]) -> bool:
    """From some of a grid's rows, and perhaps its columns, each set as the rows of an array."""
    is_zero = [each == 0 for each in lines]
    at_edge = any(zeros[:, [0, -1]].mean() >= _LEAST_SHARE_OF_EDGE for zeros in is_zero)
    if not (at_edge or is_zero[0].mean() >= _LEAST_SHARE_INSIDE):
        return False
    shores = []
    steps = []
    for each in lines:
        one, other = each[:, :-1].astype(np.float64), each[:, 1:].astype(np.float64)
        difference = np.abs(one - other)
        is_known = ~np.isnan(difference)
        shores.append(difference[is_known & ((one == 0) != (other == 0))])
        steps.append(difference[is_known & (one != 0) & (other != 0)])
    shore, step = np.concatenate(shores), np.concatenate(steps)
    if len(shore) < _LEAST_SHORE_NODES or not step.any():
        return False
    heights = lines[0][~is_zero[0]].astype(np.float64)
    relief = np.fmax.reduce(heights, initial=-np.inf) - np.fmin.reduce(heights, initial=np.inf)
    low_shore = np.sort(shore)[len(shore) * _LOW_SHORE_PERCENT // 100]
    usual_step = np.sort(step[step > 0])[np.count_nonzero(step) // 2]
    return bool(low_shore > max(_LEAST_CLIFF_STEPS * usual_step, _LEAST_CLIFF_SHARE * relief))
