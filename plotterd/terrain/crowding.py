"""Choosing a default interval whose lines have room on the paper."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from plotterd.contour.levels import HeightRange, Levels, widened
from plotterd.errors import Report
from plotterd.paths import Floats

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
    roomy = levels
    while roomy.interval and slopes.are_crowded(roomy.interval, pen_width_mm):
        wider = widened(roomy, heights)
        if len(wider.values) < _FEWEST_LEVELS:
            break
        roomy = wider
    if roomy is not levels:
        report.note(
            f"Chose an interval of {roomy.interval:g}, since at {levels.interval:g} the lines would run too "
            f"close for a {pen_width_mm:g} mm pen on this paper. --interval sets another."
        )
    return replace(roomy, suits_paper=True)


def no_finer_than(levels: Levels, height_step: float, heights: HeightRange) -> Levels:
    """Levels between the steps of rounded heights would all trace the same edges."""
    while levels.interval and levels.interval < height_step * (1 - 1e-3):
        wider = widened(levels, heights)
        if not len(wider.values):
            break
        levels = wider
    return levels
