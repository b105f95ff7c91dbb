"""Cutting lines at the edge of a region."""

from typing import Any

import numpy as np

from plotterd.paths import Bools, Floats, Ints, Paths
from plotterd.surface.overlaps import BoxIndex
from plotterd.surface.plane import cross, norm, ranks, resolution


def clip_to_region(paths: Paths, region: Any) -> Paths:
    """The parts of `paths` inside a shapely polygon or multipolygon, in their own direction."""
    return Clipper(region).clip(paths)


class Clipper:
    """A region, indexed once for clipping many sets of paths."""

    def __init__(self, region: Any) -> None:
        import shapely

        shapely.prepare(region)
        self._region = region
        corners, ring = shapely.get_coordinates(
            shapely.get_rings(shapely.get_parts(region)), return_index=True
        )
        joined = ring[:-1] == ring[1:]
        self._starts, self._ends = corners[:-1][joined], corners[1:][joined]
        self._width = resolution(corners)
        self._index = BoxIndex(self._starts, self._ends, self._width)

    def clip(self, paths: Paths) -> Paths:
        if not len(paths):
            return paths
        split, cuts = self._split(paths)
        cuts[split.offsets[:-1]] = True
        # A piece runs from one cut to the next, or to the end of its path, and is all inside or all outside.
        first = np.flatnonzero(cuts)
        path = np.searchsorted(split.offsets, first, "right") - 1
        last = np.minimum(np.append(first[1:], len(cuts)), split.offsets[path + 1] - 1)
        middle = (first + last) // 2
        inside = self._covers((split.points[middle] + split.points[np.minimum(middle + 1, last)]) / 2)
        if inside.all():
            return paths
        follows = np.append(False, inside[:-1] & inside[1:] & (path[:-1] == path[1:]))
        opens, closes = inside & ~follows, inside & ~np.append(follows[1:], False)
        return _gathered(split, path[opens], first[opens], last[closes])

    def _covers(self, points: Floats) -> Bools:
        """Inside, or on the edge to within rounding."""
        import shapely

        inside = shapely.intersects_xy(self._region, points)
        for point, wall in self._index.batches(points, points):
            walls = self._ends[wall] - self._starts[wall]
            near = np.abs(cross(walls, points[point] - self._starts[wall])) <= self._width * norm(walls)
            inside[point[near]] = True
        return inside

    def _split(self, paths: Paths) -> tuple[Paths, Bools]:
        """The paths with a vertex wherever they meet the edge, and a mark on each such vertex."""
        points = paths.points
        chord, share = self._meetings(paths)
        chords = points[chord + 1] - points[chord]
        slack = self._width / norm(chords)
        marks = np.zeros(len(points), bool)
        marks[chord[share <= slack]] = marks[chord[share >= 1 - slack] + 1] = True
        marks[paths.offsets[1:] - 1] = False
        new = (share > slack) & (share < 1 - slack)
        new[1:] &= (chord[1:] != chord[:-1]) | (np.diff(share) > slack[1:])
        places = chord[new] + 1
        points = np.insert(points, places, points[chord[new]] + share[new, None] * chords[new], axis=0)
        offsets = paths.offsets + np.searchsorted(places, paths.offsets)
        return Paths(points, offsets), np.insert(marks, places, True)

    def _meetings(self, paths: Paths) -> tuple[Ints, Floats]:
        """The chords that meet the edge, and how far along each, in order."""
        points, found = paths.points, []
        is_chord = np.ones(len(points), bool)
        is_chord[paths.offsets[1:] - 1] = False
        for chord, wall in self._index.batches(points[:-1], points[1:]):
            chords, walls = points[chord + 1] - points[chord], self._ends[wall] - self._starts[wall]
            gaps = self._starts[wall] - points[chord]
            with np.errstate(divide="ignore", invalid="ignore"):
                share, along = (
                    cross(gaps, walls) / cross(chords, walls),
                    cross(gaps, chords) / cross(chords, walls),
                )
                meets = is_chord[chord] & (np.abs(share - 0.5) <= 0.5 + self._width / norm(chords))
                meets &= np.isfinite(share) & (np.abs(along - 0.5) <= 0.5 + self._width / norm(walls))
            found.append((chord[meets], share[meets]))
        chord, share = map(np.concatenate, zip(*found, strict=True))
        order = np.lexsort((share, chord))
        return chord[order], share[order]


def _gathered(paths: Paths, path: Ints, first: Ints, last: Ints) -> Paths:
    """Points `first` to `last` of each `path`. A ring's last piece goes on into its first, over the seam."""
    if not len(path):
        return Paths.empty()
    head = np.searchsorted(path, path)
    tail = np.flatnonzero((last == paths.offsets[path + 1] - 1) & (head != np.arange(len(path))))
    tail = tail[paths.closed[path[tail]] & (first[head[tail]] == paths.offsets[path[tail]])]
    line = np.arange(len(path))
    line[head[tail]] = tail
    first[head[tail]] += 1
    order = np.lexsort((-first, line))
    counts = last - first + 1
    points = paths.points.take(np.repeat(first[order], counts[order]) + ranks(counts[order]), axis=0)
    return Paths.from_counts(points, np.bincount(line, counts))
