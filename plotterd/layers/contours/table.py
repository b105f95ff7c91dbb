"""Every contour line of a sheet in one table, with what the cartography needs to know of each."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from plotterd.contour.directions import backwards
from plotterd.contour.levels import Levels
from plotterd.geometry.clip import Clipper
from plotterd.paths import Bools, Box, Floats, Ints, Paths


@dataclass(frozen=True, eq=False)
class Contours:
    """Lines in millimetres, with higher ground on their left. Each array has an entry a line."""

    paths: Paths
    level: Floats
    height: Floats  # the level or, where that is a depth, its negative
    from_index: Ints  # how many levels away the nearest index level is
    area_mm2: Floats  # of the whole ring: positive round a hill, negative round a depression, else 0

    @property
    def index(self) -> Bools:
        return self.from_index == 0

    def take(self, which: Ints | Bools) -> Contours:
        return self._with(self.paths.take(which), which)

    def cut_to(self, box: Box) -> Contours:
        return self._with(*Clipper(box).inside(self.paths))

    def _with(self, paths: Paths, sources: Ints | Bools) -> Contours:
        return Contours(
            paths, self.level[sources], self.height[sources], self.from_index[sources], self.area_mm2[sources]
        )


def gather(lines: dict[float, Paths], levels: Levels, index_every: int, *, are_depths: bool) -> Contours:
    """`lines` have greater values on their left, so those of depths are turned round."""
    each_level = [lines[level] for level in levels.values.tolist()]
    if are_depths:
        each_level = [backwards(paths) for paths in each_level]
    counts = np.array([len(paths) for paths in each_level], dtype=np.int64)
    paths = Paths.concatenate(each_level)
    level = np.repeat(levels.values, counts)
    from_index = np.repeat(levels_from_index(levels, index_every), counts)
    return Contours(paths, level, -level if are_depths else level, from_index, _ring_areas(paths))


def levels_from_index(levels: Levels, every: int) -> Ints:
    """Index levels are counted from the base or, in a plain list, from its roundest level."""
    values = levels.values
    if every == 0 or (levels.interval is None and len(values) < every):
        return np.ones(len(values), np.int64)
    if levels.interval:
        past_index = np.mod(np.rint((values - levels.base) / levels.interval), every).astype(np.int64)
    else:
        past_index = (np.arange(len(values)) - _roundest(values)) % every
    return np.minimum(past_index, every - past_index)


def _roundest(levels: Floats) -> int:
    """The index of the level with the fewest significant digits; of those, one that ends in 1 or 5."""
    digits = [f"{abs(level):.9e}".partition("e")[0].replace(".", "").rstrip("0") for level in levels]
    return min(range(len(levels)), key=lambda k: (len(digits[k]), digits[k][-1:] not in "15"))


def _ring_areas(paths: Paths) -> Floats:
    """The shoelace formula, about each ring's first point."""
    if not len(paths):
        return np.empty(0)
    x, y = (paths.points - np.repeat(paths.starts, paths.counts, axis=0)).T
    twice = np.append(x[:-1] * y[1:] - x[1:] * y[:-1], 0.0)
    return np.where(paths.closed, np.add.reduceat(twice, paths.offsets[:-1]) / 2, 0.0)
