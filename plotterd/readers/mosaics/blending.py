"""Laying grids over one another, each fading in from its edge, so that no step shows where they differ."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from plotterd.errors import Report
from plotterd.heights import Numbers
from plotterd.readers import voids

FADE_NODES = 16

_LEAST_TELLING_OVERLAP = 25  # nodes
_MOST_DIFFERENCE = 0.1  # of the relief, that two grids of the same ground usually have


class Patch(NamedTuple):
    """One grid's heights in a part of a window."""

    where: tuple[slice, slice]
    z: Numbers
    opacity: Numbers  # from next to 0 at the grid's edge up to 1


def opacity_of(z: Numbers, top: int, left: int, whole_shape: tuple[int, int]) -> Numbers:
    """For the part of a grid that begins at that row and column. It fades towards voids as towards edges."""
    rows = top + np.arange(z.shape[0], dtype=np.float32)
    columns = left + np.arange(z.shape[1], dtype=np.float32)
    down = np.minimum(rows + 1, whole_shape[0] - rows)
    across = np.minimum(columns + 1, whole_shape[1] - columns)
    depth = np.minimum.outer(down, across)
    void = np.isnan(z)
    if void.any():
        from scipy.ndimage import distance_transform_cdt

        depth = np.minimum(depth, distance_transform_cdt(~void), dtype=np.float32)
    return np.minimum(depth / FADE_NODES, 1)


def blended(patches: Sequence[Patch], shape: tuple[int, int], report: Report) -> Numbers:
    """The first patch lies on top. Where only one has a height, or all agree, that height is kept exactly."""
    z = np.full(shape, np.nan, np.result_type(np.float32, *(patch.z.dtype for patch in patches)))
    cover = np.zeros(shape, np.float32)
    differences = [0.0]
    for patch in patches:
        above, hidden = z[patch.where], cover[patch.where]
        has_height = ~np.isnan(patch.z)
        showing = np.where(has_height, (1 - hidden) * patch.opacity, 0)
        both = has_height & ~np.isnan(above)
        difference = patch.z[both] - above[both]
        above[both] += difference * (showing[both] / (showing[both] + hidden[both]))
        np.copyto(above, patch.z, where=np.isnan(above))
        hidden += showing
        if len(difference) >= _LEAST_TELLING_OVERLAP:
            differences.append(float(np.median(np.abs(difference))))
    low, high = voids.extremes(z)
    if max(differences) > _MOST_DIFFERENCE * (high - low):
        report.warn(
            "The files differ widely where they overlap, so they may be of different things, units or "
            "datums. The finest was put on top, or else the first."
        )
    return z
