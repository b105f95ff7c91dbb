"""Choosing a grid's interval and its generalization together, for the paper and the pen.

Roughness is judged by the length of the lines: detail that the pen cannot show makes them much longer than
those of a slightly blurred grid.
"""

import math
from typing import NamedTuple

import numpy as np

from plotterd.contour.levels import HeightRange, Levels
from plotterd.errors import Report
from plotterd.heights import Grid
from plotterd.surface.refine_plains import NoisyLevel
from plotterd.terrain.crowding import no_finer_than, wider_than_noise, with_room
from plotterd.terrain.grid_sample import GridSample, Patches
from plotterd.terrain.mazes import LEAST_MAZE_PEN_WIDTHS, are_mazes, gap_between, noisy_levels, spills_over

# Standard deviations, in pen widths.
_BLURS = (1.5, 2.0, 8 / 3)
_TRIAL_BLUR = 8 / 3

# How many times longer lines are than after the trial blur.
_TOO_ROUGH = 1.6
_SMOOTH_ENOUGH = 1.3

# Of the heights' standard deviation, a blur over a few nodes leaves a fifth if they are pure noise.
_LEAST_SIGNAL = 0.25
_FEWEST_NODES_FOR_NOISE = 30  # along each side


class Generalization(NamedTuple):
    levels: Levels
    blur_mm: float = 0.0
    noisy_levels: tuple[NoisyLevel, ...] = ()


def generalize(
    grid: Grid,
    cell_mm: tuple[float, float],
    pen_width_mm: float,
    heights: HeightRange,
    levels: Levels,
    report: Report,
    *,
    blur_mm: float | None,
    may_smooth: bool,
    may_widen: bool,
) -> Generalization:
    """A `blur_mm` of None is chosen here, if the grid `may_smooth`. Only default levels `may_widen`."""
    if min(grid.z.shape) < 2 or not len(levels.values) or not (may_smooth or may_widen):
        return Generalization(levels, blur_mm or 0.0)
    widest_mm = math.hypot(max(_BLURS[-1] * pen_width_mm, blur_mm or 0.0), _TRIAL_BLUR * pen_width_mm)
    sample = GridSample(grid, cell_mm, pen_width_mm, widest_mm)
    rough = sample.blurred(0.0)
    if may_widen:
        levels = no_finer_than(levels, rough.height_step(), heights)
        if min(grid.z.shape) >= _FEWEST_NODES_FOR_NOISE:
            _warn_of_pure_noise(sample, report)
    if blur_mm is None:
        blur_mm = _blur_mm(sample, levels, heights, pen_width_mm) if may_smooth else 0.0
    drawn = sample.blurred(blur_mm) if blur_mm else rough
    if may_widen:
        levels = with_room(levels, heights, drawn.slopes(), pen_width_mm, report)
    if may_widen and may_smooth:
        levels = wider_than_noise(
            levels, heights, lambda tried: _is_speckled(sample, drawn, tried, heights, pen_width_mm), report
        )
    noisy = _noisy_levels(sample, drawn, levels, heights, pen_width_mm) if may_smooth else []
    return Generalization(levels, blur_mm, tuple(noisy))


def _blur_mm(sample: GridSample, levels: Levels, heights: HeightRange, pen_width_mm: float) -> float:
    """None at all for ground that the pen can follow; otherwise the least that leaves it smooth."""
    rough = sample.blurred(0.0)
    blurs_mm = [round(blur * pen_width_mm, 6) for blur in _BLURS]
    if _is_speckled(sample, rough, levels, heights, pen_width_mm):
        return blurs_mm[-1]
    values = levels.values[~are_mazes(rough, levels.values, gap_between(levels, heights), pen_width_mm)]

    def is_rougher_than(limit: float, blur_mm: float) -> bool:
        tried = sample.blurred(math.hypot(blur_mm, _TRIAL_BLUR * pen_width_mm))
        return bool(sample.blurred(blur_mm).ink_mm(values).sum() > limit * tried.ink_mm(values).sum())

    has_little_ink = rough.ink_mm(values).sum() < LEAST_MAZE_PEN_WIDTHS * pen_width_mm
    if has_little_ink or not is_rougher_than(_TOO_ROUGH, 0):
        return 0.0
    return next((blur for blur in blurs_mm if not is_rougher_than(_SMOOTH_ENOUGH, blur)), blurs_mm[-1])


def _noisy_levels(
    sample: GridSample, drawn: Patches, levels: Levels, heights: HeightRange, pen_width_mm: float
) -> list[NoisyLevel]:
    gap = gap_between(levels, heights)
    mazes = levels.values[are_mazes(drawn, levels.values, gap, pen_width_mm)]
    if not len(mazes):
        return []
    smoothed = _without_noise(sample, pen_width_mm)
    return noisy_levels(mazes, gap, raw=sample.blurred(0.0), smoothed=smoothed, drawn=drawn)


def _without_noise(sample: GridSample, pen_width_mm: float) -> Patches:
    return sample.blurred(max(sample.noise_mm, _TRIAL_BLUR * pen_width_mm))


def _is_speckled(
    sample: GridSample, drawn: Patches, levels: Levels, heights: HeightRange, pen_width_mm: float
) -> bool:
    """Whether a plain on a level is too noisy to be moved clear of it."""
    gap = gap_between(levels, heights)
    return any(
        spills_over(noisy, gap, smoothed=_without_noise(sample, pen_width_mm), drawn=drawn)
        for noisy in _noisy_levels(sample, drawn, levels, heights, pen_width_mm)
    )


def _warn_of_pure_noise(sample: GridSample, report: Report) -> None:
    raw = sample.blurred(0.0).z
    smoothed = sample.blurred(sample.noise_mm).z
    known = ~np.isnan(raw)
    if known.any() and smoothed[known].std() < _LEAST_SIGNAL * raw[known].std():
        report.warn(
            "The heights seem to be only noise: each has nothing to do with those beside it, so the contours "
            "show no relief. Check the file, and --band or --variable."
        )
