"""Heights in another unit."""

from dataclasses import replace

import numpy as np

from plotterd.errors import Report
from plotterd.heights import Grid, Ground, Heights, HeightUnit, Numbers, WindowedGrid
from plotterd.readers.ground import UNITS_M

_NAMES = {"m": "metres", "ft": "feet"}


def in_height_unit(heights: Heights, unit: HeightUnit, report: Report) -> Heights:
    """Converted if their own unit is known, and otherwise taken to be in that unit already."""
    own = heights.ground.z_unit
    ground = replace(heights.ground, z_unit=unit, bar_unit=unit)
    if not own:
        report.warn(
            f"The data does not state the unit of its heights, so they were taken as {_NAMES[unit]}, and not "
            "converted. --data-height-unit states it."
        )
    elif own != unit:
        report.note(f"Converted the heights from {_NAMES[own]} to {_NAMES[unit]}.")
    return _scaled(heights, UNITS_M[own or unit] / UNITS_M[unit], ground)


def with_stated_unit(heights: Heights, unit: HeightUnit) -> Heights:
    """Whatever the file says."""
    return _scaled(heights, 1.0, replace(heights.ground, z_unit=unit))


def _scaled(heights: Heights, factor: float, ground: Ground) -> Heights:
    if isinstance(heights, WindowedGrid):
        return _ScaledGrid(heights, factor, ground)
    return replace(heights, z=_times(heights.z, factor), ground=ground)


def _times(z: Numbers, factor: float) -> Numbers:
    return z if factor == 1 else z * np.result_type(z.dtype, np.float32).type(factor)


class _ScaledGrid(WindowedGrid):
    def __init__(self, whole: WindowedGrid, factor: float, ground: Ground) -> None:
        self._whole = whole
        self._factor = factor
        self.x, self.y = whole.x, whole.y
        self.rotation = whole.rotation
        self.ground = ground

    def window(self, rows: slice, columns: slice) -> Numbers:
        return _times(self._whole.window(rows, columns), self._factor)

    def z_range(self) -> tuple[float, float]:
        low, high = self._whole.z_range()
        return low * self._factor, high * self._factor

    def reduced(self, factor: int) -> Grid:
        grid = self._whole.reduced(factor)
        return replace(grid, z=_times(grid.z, self._factor), ground=self.ground)
