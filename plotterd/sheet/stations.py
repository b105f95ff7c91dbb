"""Lines as closely spaced stations, each of which is drawn or not.

Thinning and labelling only switch stations off. What is left is then cut from the original lines, so it keeps
their vertices exactly.
"""

import numpy as np

from plotterd.paths import Bools, Floats, Ints, Paths, ranks


class Stations:
    """Evenly spaced along each path, at most `step_mm` apart, with one on either end."""

    def __init__(self, paths: Paths, step_mm: float) -> None:
        self.paths = paths
        chords = paths.chord_lengths()
        chords[paths.offsets[:-1]] = 1.0  # one running distance serves all paths, if it rises between them
        self._vertex_mm = np.cumsum(chords)
        begin_mm, end_mm = self._vertex_mm[paths.offsets[:-1]], self._vertex_mm[paths.offsets[1:] - 1]
        steps = np.maximum(np.ceil((end_mm - begin_mm) / step_mm), 1).astype(np.int64)

        self.offsets: Ints = np.append(0, np.cumsum(steps + 1))
        self.step_mm: Floats = (end_mm - begin_mm) / steps
        self.owner = np.repeat(np.arange(len(paths), dtype=np.int32), steps + 1)
        self.drawn: Bools = np.ones(len(self.owner), np.bool_)
        ends = np.column_stack([self.offsets[:-1], self.offsets[1:] - 1]).ravel()
        self._station_mm = np.interp(
            np.arange(len(self.owner)), ends, np.column_stack([begin_mm, end_mm]).ravel()
        )
        self.places = np.interp(self._station_mm, self._vertex_mm, paths.points.view(np.complex128)[:, 0])

    @property
    def points(self) -> Floats:
        """`places`, which are x + iy, as (n, 2) coordinates."""
        return self.places.view(np.float64).reshape(-1, 2)

    def spread(self, lines: Ints, spacing_mm: float) -> Ints:
        """Drawn stations at equal distances of about `spacing_mm` along each of the chosen lines."""
        steps = (np.diff(self.offsets) - 1)[lines]
        counts = np.rint(steps * self.step_mm[lines] / spacing_mm).astype(np.int64)
        share = (ranks(counts) + 0.5) / np.repeat(counts, counts)
        chosen = np.repeat(self.offsets[:-1][lines], counts) + (share * np.repeat(steps, counts)).astype(
            np.int64
        )
        return chosen[self.drawn[chosen]]

    def ahead(self, stations: Ints, distance_mm: Floats | float) -> Ints:
        """The stations that far along the line: round a ring, or no farther than an open line's end."""
        line = self.owner[stations]
        first = self.offsets[line]
        steps = self.offsets[line + 1] - first - 1
        place = stations - first + np.rint(distance_mm / self.step_mm[line]).astype(np.int64)
        return first + np.where(self.paths.closed[line], place % steps, np.clip(place, 0, steps))

    def drawn_mm(self) -> float:
        first, last = self._runs()
        return float((self._station_mm[last] - self._station_mm[first]).sum())

    def drop_crumbs(self, shortest_mm: float) -> None:
        """Switch off the pieces of broken lines that are shorter than `shortest_mm`."""
        first, last = self._runs()
        length_mm = self._station_mm[last] - self._station_mm[first]
        heads, tails = self._seams(first, last)
        length_mm[heads] = length_mm[tails] = length_mm[heads] + length_mm[tails]
        counts = last - first + 1
        crumb = (length_mm < shortest_mm) & (counts < np.diff(self.offsets)[self.owner[first]])
        self.drawn[np.repeat(first[crumb], counts[crumb]) + ranks(counts[crumb])] = False

    def pieces(self) -> tuple[Paths, Ints]:
        """The drawn stretches of the paths, and the path that each belongs to."""
        first, last = self._runs()
        first, last = first[last > first], last[last > first]
        heads, tails = self._seams(first, last)
        turn = np.arange(len(first), dtype=np.float64)
        turn[heads] = tails + 0.5  # a ring's first stretch carries on from its last
        order = np.argsort(turn)
        first, last = first[order], last[order]
        carries_on = turn[order] % 1 > 0

        stretches = self._between(first, last)
        repeated = stretches.offsets[:-1][carries_on]
        counts = np.bincount(
            np.cumsum(~carries_on) - 1, np.where(carries_on, stretches.counts - 1, stretches.counts)
        )
        joined = Paths.from_counts(np.delete(stretches.points, repeated, axis=0), counts)
        return joined, self.owner[first[~carries_on]].astype(np.int64)

    def _runs(self) -> tuple[Ints, Ints]:
        """The first and the last station of each unbroken run."""
        linked = np.append(self.drawn[:-1] & self.drawn[1:], False)
        linked[self.offsets[1:] - 1] = False
        return np.flatnonzero(self.drawn & ~np.roll(linked, 1)), np.flatnonzero(self.drawn & ~linked)

    def _seams(self, first: Ints, last: Ints) -> tuple[Ints, Ints]:
        """The pairs of runs that begin and end a broken ring, and so are really one."""
        line = self.owner[first]
        begins, ends = first == self.offsets[line], last == self.offsets[line + 1] - 1
        ring = self.paths.closed[line]
        heads, tails = np.flatnonzero(ring & begins & ~ends), np.flatnonzero(ring & ends & ~begins)
        return heads[np.isin(line[heads], line[tails])], tails[np.isin(line[tails], line[heads])]

    def _between(self, first: Ints, last: Ints) -> Paths:
        """From station to station, through the vertices that lie between."""
        before = np.searchsorted(self._vertex_mm, self._station_mm[first], "right") - 1
        beyond = np.searchsorted(self._vertex_mm, self._station_mm[last], "left")
        counts = np.maximum(beyond - before + 1, 2)
        vertices = np.repeat(before, counts) + ranks(counts)
        stretches = Paths.from_counts(self.paths.points.take(vertices, axis=0, mode="clip"), counts)
        stretches.points[stretches.offsets[:-1]] = self.points[first]
        stretches.points[stretches.offsets[1:] - 1] = self.points[last]
        return stretches
