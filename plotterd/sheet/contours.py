"""Every contour line of a sheet in one table, with what the cartography needs to know of each."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace

import numpy as np
from numpy.typing import ArrayLike

from plotterd.geometry.clip import Clipper
from plotterd.paths import Bools, Box, Floats, Ints, Paths


@dataclass(frozen=True, eq=False)
class Contours:
    """Lines in millimetres, with higher ground on their left. Each array has an entry a line."""

    paths: Paths
    level: Floats
    from_index: Ints  # how many levels away the nearest index level is
    area_mm2: Floats  # of the whole ring: positive round a hill, negative round a depression, else 0

    @property
    def index(self) -> Bools:
        return self.from_index == 0

    def take(self, which: ArrayLike) -> Contours:
        return self._with(self.paths.take(which), which)

    def cut_to(self, box: Box) -> Contours:
        return self._with(*Clipper(box).inside(self.paths))

    def _with(self, paths: Paths, sources: ArrayLike) -> Contours:
        columns = {column.name: getattr(self, column.name)[sources] for column in fields(self)[1:]}
        return replace(self, paths=paths, **columns)


def gather(lines: dict[float, Paths], interval: float | None, base: float, index_every: int) -> Contours:
    levels = np.array(sorted(lines), dtype=np.float64)
    counts = np.array([len(lines[level]) for level in levels], dtype=np.int64)
    paths = Paths.concatenate(lines[level] for level in levels)
    from_index = levels_from_index(levels, interval, base, index_every)
    return Contours(paths, np.repeat(levels, counts), np.repeat(from_index, counts), _ring_areas(paths))


def levels_from_index(levels: Floats, interval: float | None, base: float, every: int) -> Ints:
    """Index levels are counted from `base` or, in a plain list, from its roundest level."""
    if every == 0 or (interval is None and len(levels) < every):
        return np.ones(len(levels), np.int64)
    if interval:
        place = np.mod(np.rint((levels - base) / interval), every).astype(np.int64)
    else:
        place = (np.arange(len(levels)) - _roundest(levels)) % every
    return np.minimum(place, every - place)


def _roundest(levels: Floats) -> int:
    digits = [f"{abs(level):.9e}".partition("e")[0].replace(".", "").rstrip("0") for level in levels]
    return min(range(len(levels)), key=lambda k: (len(digits[k]), digits[k][-1:] not in "15"))


def _ring_areas(paths: Paths) -> Floats:
    """The shoelace formula, about each ring's first point."""
    if not len(paths):
        return np.empty(0)
    x, y = (paths.points - np.repeat(paths.starts, paths.counts, axis=0)).T
    twice = np.append(x[:-1] * y[1:] - x[1:] * y[:-1], 0.0)
    return np.where(paths.closed, np.add.reduceat(twice, paths.offsets[:-1]) / 2, 0.0)
