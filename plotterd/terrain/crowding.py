"""Choosing a default interval whose lines have room on the paper."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from plotterd.contour.levels import HeightRange, Levels, widened
from plotterd.errors import Report
from plotterd.paths import Floats
from plotterd.terrain.mazes import gap_between

_LEAST_APART = 1.4  # pen widths between two lines' middles, below which one of them is thinned away
_MOST_LOST_INK = 0.15
_MOST_CLIFF_AREA = 0.03  # of the map. Cliffs crowd at any interval, so they do not set it.
_FEWEST_LEVELS = 4


class Slopes(NamedTuple):
    """Samples of the ground's steepness on paper."""

    rise_per_mm: Floats
    area: Floats  # that each stands for, in any unit

    def are_crowded(self, interval: float, pen_width_mm: float) -> bool:
        """Whether thinning would take much of the ink, over more than a few cliffs.

        An area holds lines in proportion to its slope. Where they crowd, every second or third is drawn.
        """
        steepest_drawn = interval / (_LEAST_APART * pen_width_mm)
        ink = self.area * self.rise_per_mm
        drawn_ink = ink / np.maximum(np.ceil(self.rise_per_mm / steepest_drawn), 1)
        loses_much = drawn_ink.sum() < (1 - _MOST_LOST_INK) * ink.sum()
        crowded_area = self.area[self.rise_per_mm > steepest_drawn].sum()
        return bool(loses_much and crowded_area > _MOST_CLIFF_AREA * self.area.sum())


def with_room(
    levels: Levels, heights: HeightRange, slopes: Slopes, pen_width_mm: float, report: Report
) -> Levels:
    """The default `levels`, or the first wider ones that are not crowded, as long as a few are left."""
    roomy = _widened_while(
        lambda tried: slopes.are_crowded(gap_between(tried, heights), pen_width_mm), levels, heights
    )
    if roomy is not levels:
        report.note(
            f"Chose an interval of {roomy.interval:g}, since at {levels.interval:g} the lines would run too "
            f"close for a {pen_width_mm:g} mm pen on this paper. --interval sets another."
        )
    return replace(roomy, suits_paper=True)


def wider_than_noise(
    levels: Levels, heights: HeightRange, speckles_plain: Callable[[Levels], bool], report: Report
) -> Levels:
    """The default `levels`, or the first wider ones between which a plain's noise fits."""
    clear = _widened_while(speckles_plain, levels, heights)
    if clear is levels:
        return levels
    report.note(
        f"Chose an interval of {clear.interval:g}, since at {levels.interval:g} the noise of a plain would "
        "speckle it. --interval sets another."
    )
    return replace(clear, suits_paper=levels.suits_paper)


def _widened_while(is_too_fine: Callable[[Levels], bool], levels: Levels, heights: HeightRange) -> Levels:
    while levels.interval and is_too_fine(levels):
        wider = widened(levels, heights)
        if len(wider.values) < _FEWEST_LEVELS:
            break
        levels = wider
    return levels


def no_finer_than(levels: Levels, height_step: float, heights: HeightRange) -> Levels:
    """Levels between the steps of rounded heights would all trace the same edges."""
    while levels.interval and levels.interval < height_step * (1 - 1e-3):
        wider = widened(levels, heights)
        if not len(wider.values):
            break
        levels = wider
    return levels
