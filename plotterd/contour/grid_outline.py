"""The outline of a grid's region: of the cells that have a height at all four corners."""

import numpy as np

from plotterd.contour.lattice import GREATEST_HEIGHT, Lattice
from plotterd.contour.outline import Outline
from plotterd.paths import Bools, Ints


def whole_cells(lattice: Lattice) -> Bools:
    """Which cells have no void at a corner."""
    z = lattice.z
    known = np.abs(z) <= np.float64(GREATEST_HEIGHT) if z.dtype.kind == "f" else np.ones(z.shape, np.bool_)
    if lattice.mask is not None:
        known &= ~lattice.mask
    return known[:-1, :-1] & known[:-1, 1:] & known[1:, :-1] & known[1:, 1:]


def outline_of(lattice: Lattice, cells: Bools) -> Outline:
    """The sides that have one of the marked `cells` on one hand only."""
    framed = np.pad(cells, 1)
    south, north = framed[:-1, 1:-1], framed[1:, 1:-1]  # of each side that runs along a row
    west, east = framed[1:-1, :-1], framed[1:-1, 1:]  # of each side that runs along a column
    ends = np.concatenate([_sides(north, south, step=(0, 1)), _sides(west, east, step=(1, 0))])
    axes = lattice.axes
    if axes.is_mirrored:
        ends = ends[:, ::-1]
    j, i = ends[..., 0], ends[..., 1]
    return Outline(np.stack([axes.x[i], axes.y[j]], axis=-1), lattice.z[j, i].astype(np.float64))


def _sides(left: Bools, right: Bools, step: tuple[int, int]) -> Ints:
    """The (j, i) of both ends of each side that has a cell on one hand, directed to have it on the left.

    `left` and `right` say which hands have a cell, going from each node by `step`.
    """
    j, i = np.divmod(np.flatnonzero(left != right), left.shape[1])
    nodes = np.column_stack([j, i])
    ends = np.stack([nodes, nodes + step], axis=1)
    return np.where(left[j, i, None, None], ends, ends[:, ::-1])
