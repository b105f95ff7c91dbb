"""A sea stored as exact zeros.

A node equal to a level counts as above it, so such a sea has no contour at level 0 until it is sunk.
"""

import numpy as np

from plotterd.paths import Bools, Floats

JUST_UNDER = 1e-6  # how deep open water lies, as a share of the depth that the sea may have

_LEAST_SHARE_OF_CELLS = 0.005
_MOST_DEPTHS_PER_ZERO = 0.1


def find_sea(z: Floats) -> Bools | None:
    """The nodes at 0, if they form open water beside land in a grid with next to no real depths."""
    zero = z == 0
    if not zero.any() or min(z.shape) < 2:
        return None
    open_water = zero[1:, 1:] & zero[1:, :-1] & zero[:-1, 1:] & zero[:-1, :-1]
    few_depths = np.count_nonzero(z < 0) <= _MOST_DEPTHS_PER_ZERO * np.count_nonzero(zero)
    is_wide = np.count_nonzero(open_water) / open_water.size >= _LEAST_SHARE_OF_CELLS
    return zero if is_wide and few_depths and (z > 0).any() else None


def land_marks(z: Floats) -> Floats:
    """1 on land, 0 at sea and NaN in voids, to be averaged into the share of land about each node."""
    marks = np.zeros_like(z)
    marks[z > 0] = 1
    marks[np.isnan(z)] = np.nan
    return marks


def sea_floor(z: Floats, levels: Floats) -> float:
    """How deep the sea may be sunk without gaining a contour of its own."""
    return max(float(levels[levels < 0].max(initial=-np.inf)) / 2, -float(np.nanmax(z)))


def with_coast_at_half(z: Floats, land: Floats, levels: Floats) -> Floats:
    """The coast goes where `land`, the share of land about each node, is a half.

    The nodes on either side of it take their heights from that share alone, so that a cliff does not push the
    line out to the nodes in the water.
    """
    floor = max(sea_floor(z, levels), -float(levels[levels > 0].min(initial=np.inf)) / 2)
    from_share = floor * np.where(land < 0.5, np.maximum(1 - 2 * land, JUST_UNDER), 1 - 2 * land)
    water = np.pad(land < 0.5, 1)
    shore = water[:-2, 1:-1] | water[2:, 1:-1] | water[1:-1, :-2] | water[1:-1, 2:]
    return np.where(land < 0.5, np.minimum(z, from_share), np.where(shore | (z <= 0), from_share, z))
