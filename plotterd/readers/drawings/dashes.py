"""Cutting lines into dashes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from plotterd.geometry.pieces import Pieces
from plotterd.paths import Floats, Ints, Paths, index_runs, ranks

MAX_DASHES = 2_000_000  # in one drawing

_ROUNDING = 1e-9  # as a share of a path's length


class DashPattern(NamedTuple):
    lengths: tuple[float, ...]  # of a dash, a gap, a dash and so on: an even number, with a sum above 0
    phase: float = 0.0  # how far into the pattern each path begins


class Dashing:
    """Path `k`, dashed by `patterns[pattern_of_path[k]]`. `count` is known before any dash is made.

    `chord_lengths` are as `Paths.chord_lengths` gives them, but in the patterns' unit.
    """

    def __init__(
        self, paths: Paths, chord_lengths: Floats, patterns: Sequence[DashPattern], pattern_of_path: Ints
    ) -> None:
        self._paths = paths
        self._chord_lengths = chord_lengths
        self._patterns = patterns
        self._pattern_of_path = pattern_of_path
        self._lengths = np.add.reduceat(chord_lengths, paths.offsets[:-1])
        self._sizes = np.array([len(pattern.lengths) // 2 for pattern in patterns])
        self._periods = np.array([sum(pattern.lengths) for pattern in patterns])[pattern_of_path]
        self._phases = np.array([pattern.phase for pattern in patterns])[pattern_of_path] % self._periods
        self._repeats = np.floor((self._lengths + self._phases) / self._periods) + 1

    @property
    def count(self) -> float:
        """The most dashes that there can be."""
        return float((self._repeats * self._sizes[self._pattern_of_path]).sum())

    def dashes(self) -> Pieces:
        """A dash of no length is a dot."""
        path, begin, end = self._spans()
        lengths = self._lengths[path]
        slack = _ROUNDING * lengths
        is_dot = (begin == end) | (lengths == 0)
        shows = np.where(
            is_dot, (begin <= lengths + slack) & (end >= -slack), (begin < lengths - slack) & (end > slack)
        )
        path = path[shows]
        whole = np.where(lengths > 0, lengths, 1.0)[shows]
        return Pieces(self._cut(path, begin[shows] / whole, end[shows] / whole), path)

    def _spans(self) -> tuple[Ints, Floats, Floats]:
        """Each dash's path, and how far along that it begins and ends."""
        marks = np.concatenate([np.cumsum((0.0, *pattern.lengths[:-1])) for pattern in self._patterns])
        first_dashes = np.cumsum(self._sizes) - self._sizes
        counts = self._repeats.astype(np.int64) * self._sizes[self._pattern_of_path]
        path = np.repeat(np.arange(len(counts)), counts)
        pattern = self._pattern_of_path[path]
        repeat, place = np.divmod(ranks(counts), self._sizes[pattern])
        origin = repeat * self._periods[path] - self._phases[path]
        dash = first_dashes[pattern] + place
        return path, origin + marks[2 * dash], origin + marks[2 * dash + 1]

    def _cut(self, path: Ints, begin: Floats, end: Floats) -> Paths:
        """Between shares of each path's length. All paths are laid on one scale, path k from 2k to 2k + 1."""
        paths = self._paths
        lengths = np.repeat(np.where(self._lengths > 0, self._lengths, 1.0), paths.counts)
        shares = np.cumsum(self._chord_lengths / lengths)
        shares -= np.repeat(shares[paths.offsets[:-1]], paths.counts)
        scale = 2.0 * paths.owners + shares
        least, most = scale[paths.offsets[path]], scale[paths.offsets[path + 1] - 1]
        begins = np.clip(2.0 * path + begin, least, most)
        ends = np.clip(2.0 * path + end, least, most)
        first = np.searchsorted(scale, begins, "right") - 1
        counts = np.maximum(np.searchsorted(scale, ends, "left") - first + 1, 2)
        cut = Paths.from_counts(paths.points.take(index_runs(first, counts), axis=0, mode="clip"), counts)
        for places, index in ((begins, cut.offsets[:-1]), (ends, cut.offsets[1:] - 1)):
            for axis in (0, 1):
                cut.points[index, axis] = np.interp(places, scale, paths.points[:, axis])
        return cut
