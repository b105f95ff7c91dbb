"""Smoothing that keeps every height within a stated leeway of the data.

It removes the terraces that rounding to whole numbers leaves, and crinkles too fine for the pen. Each pass
takes a (1, 2, 1) mean of nodes a stride apart and clips the result to the leeway. With no negative weight, no
pass can raise a ripple.
"""

import numpy as np

from plotterd.paths import Bools, Floats

_ROUNDING = 0.49  # a height moved this far still rounds to the one in the file
_LEAST_RELIEF = 3  # fewer steps than this are classes or a mask, not rounded heights
_LEAST_SHARE_OF_TIES = 0.02
_WIDEST_STRIDE = 64
_ROWS_SAMPLED = 256
_CRINKLED = 1.15  # contours lose this factor of their length when measured in steps of the pen's width


def without_terraces(z: Floats, levels: Floats, sea: Bools | None) -> Floats | None:
    """A smoother surface that rounds to `z`, or None if `z` has no terraces."""
    width = _terrace_width(z, sea)
    if width is None or (z != np.rint(z)).sum() > np.isnan(z).sum():
        return None
    leeway = _leeway(z, _ROUNDING, sea)
    smooth = _smoothed(z, z - leeway, z + leeway, 1.5 * width)

    # The middle of a broad terrace is still flat. On a level, its stepped rim would be the contour: dome it.
    flat = smooth == z
    flat[:, 1:] &= smooth[:, 1:] == smooth[:, :-1]
    flat[1:] &= smooth[1:] == smooth[:-1]
    flat[flat] = np.isin(z[flat], levels)
    if (dome := flat * leeway).any():
        smooth = np.minimum(smooth + _smoothed(dome, 0.0, leeway, 1.5 * width), z + leeway)
    return smooth


def without_crinkles(z: Floats, pen_cells: float, leeway: float, sea: Bools | None) -> Floats | None:
    """Generalized for a pen `pen_cells` wide, or None if its contours have little detail finer than that."""
    if pen_cells < 1 or _crinkling(z, min(round(2 * pen_cells), _WIDEST_STRIDE)) < _CRINKLED:
        return None
    room = _leeway(z, leeway, sea)
    lowest = z - room if sea is None else np.where(z > 0, np.maximum(z - room, z / 2), z)  # land stays dry
    return _smoothed(z, lowest, z + room, 1.5 * pen_cells)


def _leeway(z: Floats, leeway: float, sea: Bools | None) -> Floats:
    return np.where(False if sea is None else sea, 0, leeway).astype(z.dtype)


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
    here, east, north = z[rows, :-1], z[rows, 1:], z[1:][:: rows.step, :-1]
    land = ~np.isnan(here) if sea is None else ~np.isnan(here) & ~sea[rows, :-1]
    if not land.any() or np.ptp(here[land]) < _LEAST_RELIEF:
        return None
    ties = ((here == east)[land].mean() + (here == north)[land].mean()) / 2
    return None if ties < _LEAST_SHARE_OF_TIES else float(1 / max(1 - ties, 1 / _WIDEST_STRIDE))


def _smoothed(z: Floats, lowest: Floats | float, highest: Floats, width_cells: float) -> Floats:
    """Two passes at each stride, which halves from about `width_cells` down to 1."""
    smooth = z.copy()
    widest = min(width_cells, _WIDEST_STRIDE)
    strides = np.rint(np.geomspace(widest, 1, round(np.log2(widest)) + 1)).astype(int)
    for stride in np.repeat(strides, 2):
        _average_rows(smooth, stride)
        _average_rows(smooth.T, stride)
        np.clip(smooth, lowest, highest, out=smooth)
    return smooth


def _average_rows(z: Floats, stride: int) -> None:
    """In place. A node that lacks a neighbour, at an edge or a void, stays: so a plane stays a plane."""
    if len(z) > 2 * stride:
        middle = z[stride:-stride]
        mean = z[: -2 * stride] + z[2 * stride :]
        mean += 2 * middle
        mean /= 4
        np.copyto(middle, mean, where=~np.isnan(mean))
