"""Zeros that pad a grid out to its rectangle, as a warp or a clip leaves them.

They are told from a sea by their shore: land comes down to the sea, and a collar cuts it off at any height.
"""

from typing import NamedTuple

import numpy as np

from plotterd.heights import Numbers
from plotterd.paths import Bools

_LEAST_SHORE_NODES = 8
_LEAST_SHARE_OF_EDGE = 0.1
_LEAST_SHARE_INSIDE = 0.01  # of the nodes, for zeros that hardly reach an edge
_LEAST_CLIFF_STEPS = 6.0  # of the usual step between neighbours
_LEAST_CLIFF_SHARE = 0.05  # of the ground's relief
_ALL_CLIFF = 0.9  # of a shore
_MUCH_CLIFF = 0.25


class Shore(NamedTuple):
    """Where a grid's zeros meet its other heights."""

    least_cliff: float  # a step from 0 that ground does not make
    cliff_share: float

    @property
    def is_of_a_collar(self) -> bool:
        return self.cliff_share >= _ALL_CLIFF

    @property
    def is_partly_of_a_collar(self) -> bool:
        return self.cliff_share >= _MUCH_CLIFF


def shore_of(lines: list[Numbers]) -> Shore | None:
    """From some of a grid's rows, and perhaps its columns, each set as the rows of an array.

    None if there are too few zeros to judge, or no ground that has a slope.
    """
    is_zero = [each == 0 for each in lines]
    at_edge = any(zeros[:, [0, -1]].mean() >= _LEAST_SHARE_OF_EDGE for zeros in is_zero)
    if not (at_edge or is_zero[0].mean() >= _LEAST_SHARE_INSIDE):
        return None
    shores = []
    steps = []
    for each in lines:
        one, other = each[:, :-1].astype(np.float64), each[:, 1:].astype(np.float64)
        difference = np.abs(one - other)
        is_step = difference > 0
        shores.append(difference[is_step & ((one == 0) | (other == 0))])
        steps.append(difference[is_step & (one != 0) & (other != 0)])
    shore, step = np.concatenate(shores), np.concatenate(steps)
    if len(shore) < _LEAST_SHORE_NODES or len(step) < len(shore):
        return None
    heights = lines[0][~is_zero[0]].astype(np.float64)
    relief = np.fmax.reduce(heights, initial=-np.inf) - np.fmin.reduce(heights, initial=np.inf)
    usual_step = np.sort(step)[len(step) // 2]
    least_cliff = float(max(_LEAST_CLIFF_STEPS * usual_step, _LEAST_CLIFF_SHARE * relief))
    return Shore(least_cliff, float(np.mean(shore > least_cliff)))


def parts_of_collar(z: Numbers, shore: Shore) -> Bools:
    """In a grid that has a sea as well: the patches of zeros at its edge whose own shore is all cliff."""
    from scipy.ndimage import label

    patches, count = label(z == 0)
    shores = np.zeros(count + 1)
    cliffs = np.zeros(count + 1)
    for numbers, heights in ((patches, z), (patches.T, z.T)):
        for water, land in ((numbers[:, 1:], heights[:, :-1]), (numbers[:, :-1], heights[:, 1:])):
            meets = (water > 0) & (np.abs(land) > 0)
            shores += np.bincount(water[meets], minlength=count + 1)
            cliffs += np.bincount(water[meets], np.abs(land[meets]) > shore.least_cliff, count + 1)
    at_edge = np.zeros(count + 1, dtype=bool)
    at_edge[patches[[0, -1]]] = True
    at_edge[patches[:, [0, -1]]] = True
    return (at_edge & (shores > 0) & (cliffs >= _ALL_CLIFF * shores))[patches]
