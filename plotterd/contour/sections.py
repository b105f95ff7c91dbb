"""Contours of a grid too large to hold, made in sections that share a row and are joined at those seams."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from plotterd.contour.grids import lattice_lines
from plotterd.contour.lattice import Axes, Lattice, require_point_count
from plotterd.contour.levels import level_values
from plotterd.contour.ties import cancel_ridges, chords_along, relink, successors_in
from plotterd.errors import InputError
from plotterd.heights import Numbers, WindowedGrid
from plotterd.optimize.simplify import simplify_together
from plotterd.paths import Floats, Ints, Paths

MAX_SECTIONED_NODES = 10_000_000_000
SECTION_NODES = 12_000_000


class _Part(NamedTuple):
    """One level's lines in one section."""

    paths: Paths
    seam_chords: Ints  # the first point of each chord that runs along a seam, and so may be half of a ridge


def contour_sections(
    grid: WindowedGrid,
    levels: ArrayLike,
    *,
    x: ArrayLike | None = None,
    y: ArrayLike | None = None,
    tolerance: float | None = None,
    method: str = "wirth",
    thinning: float = 0.0,
    pen_width: float | None = None,
    section_nodes: int = SECTION_NODES,
) -> dict[float, Paths]:
    """What `contour_grid` would give for the whole of `grid`. `x` and `y` replace the grid's own axes.

    `thinning` is the share of the tolerance, below 1, that is spent on simplifying each section's lines
    before they pile up; `pen_width` then means what it does to `simplify`.
    """
    shape = len(grid.y), len(grid.x)
    if shape[0] * shape[1] > MAX_SECTIONED_NODES:
        raise InputError(
            f"The grid has {shape[1]:,} x {shape[0]:,} nodes; the limit is {MAX_SECTIONED_NODES:,}. "
            "Crop it, or read it at a lower resolution."
        )
    if not 0 <= thinning < 1:
        raise InputError(f"thinning is a share of the tolerance, from 0 to below 1, not {thinning}.")
    values = level_values(levels)
    axes = Axes.checked(grid.x if x is None else x, grid.y if y is None else y, shape)
    tolerance = axes.tolerance(tolerance)
    height = _section_height(shape[1], section_nodes)
    seams = axes.y[height - 1 : -1 : height]
    by_level: list[list[_Part]] = [[] for _ in values]
    point_count = 0
    for section in _sections(grid, axes, height):
        lines = lattice_lines(section, values, tolerance * (1 - thinning), method)
        parts = [_Part(paths, chords_along(paths, 1, seams)) for paths in lines]
        if thinning:
            parts = _thinned(parts, tolerance * thinning, pen_width)
        for gathered, part in zip(by_level, parts, strict=True):
            gathered.append(part)
            point_count += len(part.paths.points)
        require_point_count(point_count)
    return {level: _joined(by_level.pop(0), seams) for level in values.tolist()}


def _section_height(columns: int, section_nodes: int) -> int:
    """A power of two, so that windows fall on a file's tiles and none is decoded twice."""
    return 1 << (max(section_nodes // max(columns, 1), 2).bit_length() - 1)


def _sections(grid: WindowedGrid, axes: Axes, height: int) -> Iterator[Lattice]:
    """Strips of the full width. Each begins with the last row of the one before."""
    seam_row: list[Numbers] = []
    for first in range(0, len(axes.y), height):
        rows = slice(first, min(first + height, len(axes.y)))
        z = np.concatenate([*seam_row, grid.window(rows, slice(0, len(axes.x)))])
        seam_row = [z[-1:].copy()]
        yield Lattice.checked(z, axes.x, axes.y[max(first - 1, 0) : rows.stop])


def _thinned(parts: list[_Part], tolerance: float, pen_width: float | None) -> list[_Part]:
    """Seam chords must come through whole, so lines are broken at them while they are simplified."""
    broken = [Paths(paths.points, np.union1d(paths.offsets, chords + 1)) for paths, chords in parts]
    simplified = simplify_together(broken, tolerance, pen_width=pen_width)
    thinned = []
    for (paths, chords), before, after in zip(parts, broken, simplified, strict=True):
        offsets = after.offsets[before.offsets.searchsorted(paths.offsets)]
        breaks = after.offsets[before.offsets.searchsorted(chords + 1)]
        thinned.append(_Part(Paths(after.points, offsets), breaks - 1))
    return thinned


def _joined(parts: list[_Part], seams: Floats) -> Paths:
    """One level's whole lines. Empties `parts`, to free their memory."""
    paths = Paths.concatenate(part.paths for part in parts)
    if not len(paths):
        return paths
    firsts = np.cumsum([0, *(len(part.paths.points) for part in parts)])
    seam_chords = np.concatenate(
        [first + part.seam_chords for first, part in zip(firsts, parts, strict=False)]
    )
    parts.clear()
    successors = successors_in(paths)
    ends, starts = _meetings(paths, seams)
    successors[ends] = starts
    cancel_ridges(paths.points[:, 0], paths.points[:, 1], seam_chords, successors)
    return relink(paths.points, successors)


def _meetings(paths: Paths, seams: Floats) -> tuple[Ints, Ints]:
    """Pairs of a last point and a first point that lie at the same place on a seam.

    Two of each can meet on a node. Taking ends in the order of their sections, and starts in the opposite
    order, then pairs each with one from across the seam.
    """
    places = paths.points.view(np.complex128)[:, 0]

    def on_seams(tips: Ints) -> Ints:
        """Those of the points that lie on a seam, sorted by place."""
        tips = tips[np.isin(places[tips].imag, seams)]
        return tips[np.argsort(places[tips], kind="stable")]

    ends = on_seams(paths.offsets[1:] - 1)
    starts = on_seams(paths.offsets[-2::-1])
    at_ends, at_starts = places[ends], places[starts]
    rank = np.arange(len(ends)) - at_ends.searchsorted(at_ends)
    partner = at_starts.searchsorted(at_ends) + rank
    met = partner < at_starts.searchsorted(at_ends, side="right")
    return ends[met], starts[partner[met]]
