"""Generalizing a point cloud, whose points lie so close on paper that their noise shows in the lines."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from plotterd.contour.levels import HeightRange, Levels
from plotterd.errors import Report
from plotterd.geometry.plane import norm
from plotterd.paths import Bools, Floats, Ints
from plotterd.surface.mesh import Mesh
from plotterd.surface.mesh_smoothing import Neighbourhoods
from plotterd.surface.refine_plains import moved_off_level
from plotterd.terrain.crowding import wider_than_noise
from plotterd.terrain.mazes import LEAST_MAZE_PEN_WIDTHS, are_mazes, gap_between, noisy_levels

_FEWEST_POINTS = 2000
_FEWEST_FOR_PLAINS = 500  # among fewer points, noise cannot be told from relief
_WIDEST_SPACING = 10.0  # pen widths; points farther apart each have a say
_SMOOTHING_WIDTH = 4.0  # pen widths, as a standard deviation
_FEWEST_PASSES = 4
_MOST_PASSES = 12
_TOO_ROUGH = 1.15  # times longer lines than those on the smoothed heights
_SPECKLED = 3.0  # times longer lines at one level than there would be without noise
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
    *,
    may_widen: bool,
) -> tuple[Floats, Levels]:
    """The heights to contour at the mesh's points, and their levels. Only default levels `may_widen`.

    The heights are `z` itself, unless they are dense and rough, or a noisy plain lies on a level.
    """
    if len(z) < _FEWEST_FOR_PLAINS or not len(levels.values):
        return z, levels
    edges = mesh.edges()
    stride = len(edges) // _MOST_EDGES_MEASURED + 1
    sample = edges[::stride]
    spacing_mm = float(np.median(norm(np.diff(mesh.points[sample], axis=1)[:, 0] * mm_per_unit)))
    is_cloud = len(z) >= _FEWEST_POINTS and spacing_mm <= _WIDEST_SPACING * pen_width_mm

    def measured(values: Floats) -> _Edges:
        return _Edges(sample, values, stride * spacing_mm / 2)

    def mazes_on(ground: _Edges, tried: Levels) -> Bools:
        return are_mazes(ground, tried.values, gap_between(tried, heights), pen_width_mm)

    raw = measured(z)
    if not is_cloud and not mazes_on(raw, levels).any():
        return z, levels
    passes = round(2 * (_SMOOTHING_WIDTH * pen_width_mm / spacing_mm) ** 2)
    about = Neighbourhoods(edges, len(z), min(max(passes, _FEWEST_PASSES), _MOST_PASSES))
    known = np.nan_to_num(z)  # a point without a height is in no triangle
    noise = z - about.plane_heights(mesh.points, known)
    noiseless = measured(z - noise)

    def smoothed_for(tried: Levels) -> Floats:
        leeway = _LEEWAY * gap_between(tried, heights)
        return z - np.clip(noise, -leeway, leeway) if is_cloud else z

    def speckles_plain(tried: Levels) -> bool:
        half = gap_between(tried, heights) / 2  # as far as a plain is moved off its level
        values = np.where(
            mazes_on(noiseless, tried) | mazes_on(raw, tried), tried.values - half, tried.values
        )
        least_mm = _SPECKLED * noiseless.ink_mm(values) + LEAST_MAZE_PEN_WIDTHS * pen_width_mm
        return bool((measured(smoothed_for(tried)).ink_mm(values) > least_mm).any())

    if may_widen:
        levels = wider_than_noise(levels, heights, speckles_plain, report)
    gap = gap_between(levels, heights)
    smooth = smoothed_for(levels)
    drawn = measured(smooth)
    if raw.ink_mm(levels.values).sum() > _TOO_ROUGH * drawn.ink_mm(levels.values).sum():
        report.note(
            f"Smoothed detail too fine for the pen, moving no height by more than {_LEEWAY * gap:g} "
            "(see --no-refine)."
        )
    else:
        smooth = z
        drawn = raw

    mazes = levels.values[mazes_on(drawn, levels)]
    for noisy in noisy_levels(mazes, gap, raw=raw, smoothed=noiseless, drawn=drawn):
        is_plain = np.abs(smooth - noisy.level) <= abs(noisy.rise)
        smooth = moved_off_level(smooth, about.means(is_plain.astype(np.float64)), noisy, report)
    return smooth, levels
