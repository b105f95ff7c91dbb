"""Generalizing a point cloud, whose points lie so close on paper that their noise shows in the lines."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from plotterd.contour.levels import HeightRange, Levels
from plotterd.errors import Report
from plotterd.geometry.plane import norm
from plotterd.paths import Floats, Ints
from plotterd.surface.mesh import Mesh
from plotterd.surface.mesh_smoothing import Neighbourhoods
from plotterd.surface.refine_plains import moved_off_level
from plotterd.terrain.mazes import are_mazes, gap_between, noisy_levels

_FEWEST_POINTS = 2000
_WIDEST_SPACING = 10.0  # pen widths; points farther apart each have a say
_SMOOTHING_WIDTH = 4.0  # pen widths, as a standard deviation
_FEWEST_PASSES = 4
_MOST_PASSES = 12
_TOO_ROUGH = 1.15  # times longer lines than those on the smoothed heights
_LEEWAY = 0.25  # intervals
_MOST_EDGES_MEASURED = 200_000


class _Edges:
    """Some of a mesh's edges, with heights at their ends."""

    def __init__(self, ends: Ints, z: Floats, mm_a_crossing: float) -> None:
        self._lows = np.sort(z[ends].min(axis=1))
        self._highs = np.sort(z[ends].max(axis=1))
        self._mm_a_crossing = mm_a_crossing

    def ink_mm(self, levels: ArrayLike) -> Floats:
        return self._mm_a_crossing * (self._lows.searchsorted(levels) - self._highs.searchsorted(levels))


def generalized_heights(
    mesh: Mesh,
    z: Floats,
    mm_per_unit: tuple[float, float],
    pen_width_mm: float,
    heights: HeightRange,
    levels: Levels,
    report: Report,
) -> Floats:
    """The heights to contour at the mesh's points: `z` itself, unless they are dense and rough."""
    if len(z) < _FEWEST_POINTS or not len(levels.values):
        return z
    edges = mesh.edges()
    stride = len(edges) // _MOST_EDGES_MEASURED + 1
    sample = edges[::stride]
    spacing_mm = float(np.median(norm(np.diff(mesh.points[sample], axis=1)[:, 0] * mm_per_unit)))
    if spacing_mm > _WIDEST_SPACING * pen_width_mm:
        return z

    def measured(values: Floats) -> _Edges:
        return _Edges(sample, values, stride * spacing_mm / 2)

    passes = round(2 * (_SMOOTHING_WIDTH * pen_width_mm / spacing_mm) ** 2)
    about = Neighbourhoods(edges, len(z), min(max(passes, _FEWEST_PASSES), _MOST_PASSES))
    gap = gap_between(levels, heights)
    leeway = _LEEWAY * gap
    known = np.nan_to_num(z)  # a point without a height is in no triangle
    smooth = z + np.clip(about.plane_heights(mesh.points, known) - z, -leeway, leeway)
    raw = measured(z)
    smoothed = measured(smooth)
    if raw.ink_mm(levels.values).sum() <= _TOO_ROUGH * smoothed.ink_mm(levels.values).sum():
        return z
    report.note(
        f"Smoothed detail too fine for the pen, moving no height by more than {leeway:g} (see --no-refine)."
    )

    mazes = levels.values[are_mazes(smoothed, levels.values, gap, pen_width_mm)]
    for noisy in noisy_levels(mazes, gap, raw=raw, smoothed=smoothed, drawn=smoothed):
        is_plain = np.abs(smooth - noisy.level) <= abs(noisy.rise)
        smooth = moved_off_level(smooth, about.means(is_plain.astype(np.float64)), noisy, report)
    return smooth
