"""Telling relief from rounding."""

from collections.abc import Callable

import numpy as np

from plotterd.contour.levels import HeightRange
from plotterd.errors import InputError
from plotterd.heights import Numbers

# Relief over height. Below the first it may be rounding, if there are few different heights.
_SUSPECT_RELIEF = 2e-5
_NO_RELIEF = 1e-10
_MOST_ROUNDED_HEIGHTS = 200


def require_relief(heights: HeightRange, sample: Callable[[], Numbers]) -> None:
    """Refuse heights that differ only in their last digits. The `sample` of them is read only in doubt."""
    size = max(abs(heights.low), abs(heights.high))
    relief = heights.high - heights.low
    if not 0 < relief <= _SUSPECT_RELIEF * size:
        return
    z = sample()
    different = len(np.unique(z))
    if relief <= _NO_RELIEF * size or different <= min(_MOST_ROUNDED_HEIGHTS, z.size / 4):
        raise InputError(
            f"Every height in the data is {heights.high:.6g}, but for rounding of {relief:.2g}, so it has no "
            "contours. Check the file, or give --interval to draw the rounding."
        )
