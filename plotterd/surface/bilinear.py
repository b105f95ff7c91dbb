"""A grid's bilinear surface, sampled at points."""

from typing import NamedTuple

import numpy as np

from plotterd.heights import Grid, Numbers, WindowedGrid
from plotterd.paths import Bools, Floats, Ints
from plotterd.surface.windows import STRIP_NODES

_ROUNDING = 1e-9  # of a cell: a point this little outside the grid is on its edge


class _Cells(NamedTuple):
    """Where points lie along one axis."""

    first: Ints  # the cell's first node
    share: Floats  # of the way from there to the next node
    inside: Bools


def bilinear_heights(grid: Grid | WindowedGrid, places: Floats) -> Floats:
    """At (n, 2) places on the grid's own axes. NaN outside it, and wherever a void has a say."""
    columns = _cells(grid.x, places[:, 0])
    rows = _cells(grid.y, places[:, 1])
    heights = np.full(len(places), np.nan)
    strip_rows = max(STRIP_NODES // len(grid.x), 1)
    strips = np.where(columns.inside & rows.inside, rows.first // strip_rows, -1)
    for strip in np.unique(strips[strips >= 0]).tolist():
        here = strips == strip
        top = strip * strip_rows
        span = slice(top, min(top + strip_rows + 1, len(grid.y)))
        z = grid.z[span] if isinstance(grid, Grid) else grid.window(span, slice(0, len(grid.x)))
        j, i = rows.first[here] - top, columns.first[here]
        u, v = columns.share[here], rows.share[here]
        heights[here] = _between(
            _between(z[j, i], z[j, i + 1], u), _between(z[j + 1, i], z[j + 1, i + 1], u), v
        )
    return heights


def _cells(axis: Floats, values: Floats) -> _Cells:
    if axis[0] > axis[-1]:
        return _cells(-axis, -values)
    index = np.clip(axis.searchsorted(values) - 1, 0, len(axis) - 2)
    share = (values - axis[index]) / (axis[index + 1] - axis[index])
    return _Cells(index, share, np.abs(share - 0.5) <= 0.5 + _ROUNDING)


def _between(first: Numbers, second: Numbers, share: Floats) -> Floats:
    """On a node the height is that node's, even if its neighbour is a void."""
    mixed = (1 - share) * first + share * second
    return np.select([share <= _ROUNDING, share >= 1 - _ROUNDING], [first, second], mixed)
