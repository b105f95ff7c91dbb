"""Levels that wander through the noise of a plain. Their lines are far longer than half an interval away."""

from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from plotterd.contour.levels import HeightRange, Levels
from plotterd.paths import Bools, Floats
from plotterd.surface.refine_plains import NoisyLevel

LEAST_MAZE_PEN_WIDTHS = 600.0  # of line
_LEAST_SPECKLE_MM = 100.0  # of line; less is a few rings, which nobody minds

# Ratios of the lengths of lines.
_MAZE = 3.0  # a level's, over those half an interval above and below
_CLEAR = 1.3  # the same, for a level that is clear of the noise
_NOISY = 1.8  # on the ground as it is, over those on smoothed ground

_SHIFTS = np.geomspace(1 / 256, 1 / 2, 15)  # in intervals
_SHIFT_MARGIN = 1.5  # since only some of the noise was sampled


class Measured(Protocol):
    """Ground whose contours can be measured without tracing them."""

    def ink_mm(self, levels: ArrayLike) -> Floats: ...


def gap_between(levels: Levels, heights: HeightRange) -> float:
    """The interval or, for other levels, a height that is small beside their steps and the relief."""
    if levels.interval:
        return levels.interval
    return float(np.diff(levels.values).min(initial=(heights.high - heights.low) / 10))


def are_mazes(ground: Measured, values: Floats, gap: float, pen_width_mm: float) -> Bools:
    least_mm = _MAZE * _usual_mm(ground, values, gap) + LEAST_MAZE_PEN_WIDTHS * pen_width_mm
    return ground.ink_mm(values) > least_mm


def noisy_levels(
    mazes: Floats, gap: float, *, raw: Measured, smoothed: Measured, drawn: Measured
) -> list[NoisyLevel]:
    """Those of the `mazes` that are noise. Smooth ripples about a level are real, and stay."""
    noisy = mazes[raw.ink_mm(mazes) > _NOISY * smoothed.ink_mm(mazes)]
    return [NoisyLevel(level, _least_rise(drawn, level, gap)) for level in noisy.tolist()]


def spills_over(noisy: NoisyLevel, gap: float, *, smoothed: Measured, drawn: Measured) -> bool:
    """Whether the plain's noise would reach a level even from midway between two."""
    midway = [noisy.level - gap / 2, noisy.level + gap / 2]
    return bool(drawn.ink_mm(midway).sum() > _NOISY * smoothed.ink_mm(midway).sum() + _LEAST_SPECKLE_MM)


def _usual_mm(ground: Measured, values: Floats, gap: float) -> Floats:
    below, above = ground.ink_mm([values - gap / 2, values + gap / 2])
    return np.maximum(below, above)


def _least_rise(ground: Measured, level: float, gap: float) -> float:
    """By how much a plain must rise, or fall if that is negative, for its noise to clear the level."""
    shifts = gap * _SHIFTS
    clear_mm = _CLEAR * _usual_mm(ground, np.array([level]), gap)[0]
    if_raised, if_lowered = ground.ink_mm([level - shifts, level + shifts])
    rise, fall = (shifts[np.argmax(ink_mm <= clear_mm)] for ink_mm in (if_raised, if_lowered))
    has_lower_ground = if_raised[-1] > 0
    has_higher_ground = if_lowered[-1] > 0
    # With only hills, a lowered plain keeps the line round their foot. With only pits, a raised one does.
    shift = rise if has_lower_ground and (rise <= fall or not has_higher_ground) else -fall
    return float(np.clip(_SHIFT_MARGIN * shift, -gap / 2, gap / 2))
