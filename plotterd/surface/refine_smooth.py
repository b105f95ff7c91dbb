"""Smoothing that keeps every height within a stated leeway of the data.

It removes the terraces that rounding to whole numbers leaves, and crinkles too fine for the pen. Each pass
moves a node towards the (1, 2, 1) mean of nodes a stride apart, and clips the result to the leeway. With no
negative weight, no pass can raise a ripple.
"""

import math

import numpy as np

from plotterd.jit import inline, kernel
from plotterd.paths import Bools, Floats

_ROUNDING = 0.49  # a height moved this far still rounds to the one in the file
_LIFT = 0.07  # keeps the flat middle of a broad terrace off the levels, where its rim would be the contour
_LEAST_RELIEF = 3  # fewer steps than this are classes or a mask, not rounded heights
_LEAST_SHARE_OF_TIES = 0.02
_WIDEST_STRIDE = 64
_ROWS_SAMPLED = 256
_FIRST_ROWS = 8  # that are tried before a whole grid is
_FOOT_M = 0.3048
_CONVERSION_ERROR = 0.005  # of a step, which single precision keeps to
_CRINKLED = 1.15  # contours lose this factor of their length when measured in steps of three pen widths
_COARSEST_CRINKLE = 0.6  # the pen's width in cells, below which it can follow every one


def converted_step(z: Floats) -> float | None:
    """The step between heights that were whole metres or feet, and are given in the other unit."""
    for step in (_FOOT_M, 1 / _FOOT_M):
        if all(_are_whole(heights / step) for heights in (z[:: len(z) // _FIRST_ROWS + 1], z)):
            return step
    return None


def _are_whole(z: Floats) -> bool:
    return not (np.abs(z - np.rint(z)) > _CONVERSION_ERROR).any()


def without_terraces(z: Floats, sea: Bools | None) -> Floats | None:
    """A smoother surface that rounds to `z`, or None if `z` has no terraces."""
    width = _terrace_width(z, sea)
    if width is None or not np.array_equal(z, np.rint(z), equal_nan=True):
        return None
    leeway = _leeway(z, _ROUNDING, sea)
    lifted = z + _leeway(z, _LIFT, sea)
    return _smoothed(lifted, z - leeway, z + leeway, width, keep_curvature=True)


def without_crinkles(z: Floats, pen_cells: float, leeway: float, sea: Bools | None) -> Floats | None:
    """Generalized for a pen `pen_cells` wide, or None if its contours have little detail finer than that."""
    stride = min(math.ceil(3 * pen_cells), _WIDEST_STRIDE)
    if pen_cells < _COARSEST_CRINKLE or _crinkling(z, stride) < _CRINKLED:
        return None
    room = _leeway(z, leeway, sea)
    lowest = z - room if sea is None else np.where(z > 0, np.maximum(z - room, z / 2), z)  # land stays dry
    return _smoothed(z, lowest, z + room, 1.5 * pen_cells)


def share_about(marked: Floats, width_cells: float) -> Floats:
    """Of a grid of ones and zeros, the share of ones about each node."""
    return _smoothed(marked, np.zeros_like(marked), np.ones_like(marked), width_cells)


def mean_about(z: Floats, width_cells: float) -> Floats:
    """The mean height about each node."""
    return _smoothed(z, np.full(1, -np.inf, z.dtype), np.full(1, np.inf, z.dtype), width_cells)


def _leeway(z: Floats, leeway: float, sea: Bools | None) -> Floats:
    """How far each node may move: not at all at sea."""
    return np.asarray(leeway if sea is None else np.where(sea, 0, leeway), z.dtype)


def _crinkling(z: Floats, stride: int) -> float:
    """The total rise and fall along rows and columns, node by node over stride by stride.

    By the co-area formula this is the ratio of the contours' lengths at those two resolutions.
    """
    fine = coarse = 0.0
    for lines in (z, z.T):
        whole_strides = (lines.shape[1] - 1) // stride
        sample = lines[:: max(len(lines) // _ROWS_SAMPLED, 1), : whole_strides * stride + 1]
        climbs = np.abs(np.diff(sample)).reshape(len(sample), whole_strides, stride).sum(axis=2)
        known = ~np.isnan(climbs)
        fine += float(climbs[known].sum())
        coarse += float(np.abs(np.diff(sample[:, ::stride]))[known].sum())
    return fine / coarse if coarse else 1.0


def _terrace_width(z: Floats, sea: Bools | None) -> float | None:
    """The mean length, in nodes, of a run of equal heights on land."""
    rows = slice(0, -1, max(len(z) // _ROWS_SAMPLED, 1))
    here = z[rows, :-1]
    east = z[rows, 1:]
    north = z[1:][:: rows.step, :-1]
    land = ~np.isnan(here) if sea is None else ~np.isnan(here) & ~sea[rows, :-1]
    if not land.any() or np.ptp(here[land]) < _LEAST_RELIEF:
        return None
    ties = ((here == east)[land].mean() + (here == north)[land].mean()) / 2
    return None if ties < _LEAST_SHARE_OF_TIES else float(1 / max(1 - ties, 1 / _WIDEST_STRIDE))


def _smoothed(
    z: Floats, lowest: Floats, highest: Floats, width_cells: float, keep_curvature: bool = False
) -> Floats:
    """Two passes at each stride, which halves from about `width_cells` down to 1."""
    smooth = z.copy(order="C")
    spare = np.empty_like(smooth)
    widest = min(max(width_cells, 1), _WIDEST_STRIDE)
    strides = np.rint(np.geomspace(widest, 1, round(np.log2(widest)) + 1)).astype(int)
    for stride in np.repeat(strides, 2).tolist():
        _relax(smooth, spare, stride, 0, keep_curvature)
        _relax(spare, smooth, 0, stride, keep_curvature)
        np.clip(smooth, lowest, highest, out=smooth)
    return smooth


@kernel
def _relax(z: Floats, relaxed: Floats, down: int, right: int, keep_curvature: bool) -> None:
    """Take a quarter of its bend out of each node, or only of the bend that its neighbours do not share.

    The neighbours are `down` rows and `right` columns away. Keeping the shared bend stops rounded hills from
    sagging onto the leeway, which would print the steps on them again.
    """
    for j in range(z.shape[0]):
        for i in range(z.shape[1]):
            bend = _bend(z, j, i, down, right)
            if keep_curvature and bend != 0:
                before = _bend(z, j - down, i - right, down, right)
                after = _bend(z, j + down, i + right, down, right)
                bend -= min(max((before + after) / 2, min(bend, 0.0)), max(bend, 0.0))
            relaxed[j, i] = z[j, i] + bend / 4


@inline
def _bend(z: Floats, j: int, i: int, down: int, right: int) -> float:
    """The second difference. It is 0 at an edge or a void, so that a plane stays a plane."""
    if not (down <= j < z.shape[0] - down and right <= i < z.shape[1] - right):
        return 0.0
    bend = float(z[j - down, i - right] - z[j, i]) + float(z[j + down, i + right] - z[j, i])
    return 0.0 if math.isnan(bend) else bend
