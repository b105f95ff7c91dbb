"""Smoothing the steps that rounding heights to whole numbers leaves on gentle slopes."""

import numpy as np

from plotterd.paths import Bools, Floats

_LEEWAY = 0.49  # a smoothed height still rounds to the one in the file
_LEAST_RELIEF = 3  # fewer steps than this are classes or a mask, not rounded heights
_LEAST_SHARE_OF_TIES = 0.02
_WIDEST_STRIDE = 64
_ROWS_SAMPLED = 256


def without_terraces(z: Floats, levels: Floats, sea: Bools | None) -> Floats | None:
    """A smoother surface that rounds to `z`, or None if `z` has no terraces.

    Each pass takes a (1, 2, 1) mean of nodes a stride apart, and clips the result to the rounding. Strides
    halve from a terrace's width down to 1. With no negative weight, no pass can raise a ripple.
    """
    width = _terrace_width(z, sea)
    if width is None or not len(levels) or (z != np.rint(z)).sum() > np.isnan(z).sum():
        return None
    leeway = _LEEWAY if sea is None else np.where(sea, 0, _LEEWAY).astype(z.dtype)
    lowest, highest = z - leeway, z + leeway
    widest = int(np.log2(min(1.5 * width, _WIDEST_STRIDE)))
    smooth = z.copy()
    for stride in np.repeat(2 ** np.arange(widest, -1, -1), 2):
        _average_rows(smooth, stride)
        _average_rows(smooth.T, stride)
        np.clip(smooth, lowest, highest, out=smooth)
    return smooth


def _terrace_width(z: Floats, sea: Bools | None) -> float | None:
    """The mean length, in nodes, of a run of equal heights on land."""
    rows = slice(0, -1, max(len(z) // _ROWS_SAMPLED, 1))
    here, east, north = z[rows, :-1], z[rows, 1:], z[1:][:: rows.step, :-1]
    land = ~np.isnan(here) if sea is None else ~np.isnan(here) & ~sea[rows, :-1]
    if not land.any() or np.ptp(here[land]) < _LEAST_RELIEF:
        return None
    ties = ((here == east)[land].mean() + (here == north)[land].mean()) / 2
    return None if ties < _LEAST_SHARE_OF_TIES else float(1 / max(1 - ties, 1 / _WIDEST_STRIDE))


def _average_rows(z: Floats, stride: int) -> None:
    """In place. A node that lacks a neighbour, at an edge or a void, stays: so a plane stays a plane."""
    if len(z) > 2 * stride:
        middle = z[stride:-stride]
        mean = z[: -2 * stride] + z[2 * stride :]
        mean += 2 * middle
        mean /= 4
        np.copyto(middle, mean, where=~np.isnan(mean))
