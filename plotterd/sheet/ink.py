"""Where the ink is: stations filed in square buckets, to thin crowded lines and find room for labels."""

import math
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from plotterd.geometry.areas import Areas
from plotterd.jit import inline, inner, kernel
from plotterd.paths import Bools, Box, Floats, Ints, Paths
from plotterd.sheet.stations import Stations

Complexes: TypeAlias = NDArray[np.complex128]

SHORTEST_PIECE_PEN_WIDTHS = 8.0  # a thinned line is not drawn as dashes shorter than this

_MOST_STATIONS = 8_000_000
_MOST_BUCKETS = 4_000_000
_NONE = -1  # in place of a station's number


class Clearings(NamedTuple):
    """Turned rectangles of paper to keep blank, one a station. Places and directions are x + iy."""

    station: Ints
    centre: Complexes
    direction: Complexes  # of length 1
    half_length_mm: Floats
    half_width_mm: Floats

    def take(self, which: Ints | Bools) -> "Clearings":
        return Clearings._make(column[which] for column in self)

    def areas(self) -> Areas:
        along = self.direction * self.half_length_mm
        across = 1j * self.direction * self.half_width_mm
        corners = self.centre[:, None] + np.outer(along, [-1, 1, 1, -1]) + np.outer(across, [-1, -1, 1, 1])
        return Areas.from_rings(Paths.from_lines(corners))


class _Buckets(NamedTuple):
    """The stations and their buckets, as the kernels see them. Each bucket is a linked list."""

    points: Floats
    owner: NDArray[np.int32]
    drawn: Bools
    offsets: Ints
    step_mm: Floats
    half_width_mm: Floats
    firm: Bools
    head: NDArray[np.int32]
    following: NDArray[np.int32]
    left_mm: float
    bottom_mm: float
    buckets_per_mm: float


class Ink:
    """Lines laid on the paper in order of importance. A `firm` line gives way to nothing."""

    def __init__(self, paths: Paths, width_mm: Floats, firm: Bools, frame: Box) -> None:
        self._pen_mm = float(width_mm.min())
        widest_mm = float(width_mm.max())
        step_mm = max(self._pen_mm / 2, float(paths.lengths().sum()) / _MOST_STATIONS)
        stations = Stations(paths, step_mm)
        self.stations = stations
        # Lines whose stations are this much more than a width apart cannot touch between stations.
        self._slack_mm = math.hypot(self._pen_mm, step_mm) - 0.9 * self._pen_mm
        self._pad_mm = widest_mm + step_mm

        width, height = frame.size
        bucket_mm = max(widest_mm + self._slack_mm, math.sqrt(width * height / _MOST_BUCKETS))
        head = np.full((int(height / bucket_mm) + 1, int(width / bucket_mm) + 1), _NONE, np.int32)
        self._buckets = _Buckets(
            points=stations.points,
            owner=stations.owner,
            drawn=stations.drawn,
            offsets=stations.offsets,
            step_mm=stations.step_mm,
            half_width_mm=width_mm / 2,
            firm=firm,
            head=head,
            following=np.empty_like(stations.owner),
            left_mm=float(frame.left),
            bottom_mm=float(frame.bottom),
            buckets_per_mm=1 / bucket_mm,
        )

    def lay(self, thinning: bool) -> None:
        """File every line, once. With `thinning`, break each where it would run into an earlier one."""
        shortest_mm = SHORTEST_PIECE_PEN_WIDTHS * self._pen_mm
        _lay(self._buckets, thinning, self._slack_mm, shortest_mm)
        self.stations.drop_crumbs(shortest_mm)

    def within(self, clearings: Clearings, own_mm: Floats) -> tuple[Floats, Floats]:
        """The length of firm line, and of other line, that touches each clearing.

        The clearing's own line is not counted for `own_mm` either side of its station.
        """
        return self._visit(clearings, own_mm, erase=False)

    def erase(self, clearings: Clearings) -> None:
        """Switch off every station whose ink touches a clearing."""
        self._visit(clearings, np.zeros(len(clearings.station)), erase=True)

    def _visit(self, clearings: Clearings, own_mm: Floats, erase: bool) -> tuple[Floats, Floats]:
        found = np.zeros((len(clearings.station), 2))
        _visit(self._buckets, clearings, own_mm, self._pad_mm, erase, found)
        return found[:, 0], found[:, 1]


@kernel
def _lay(ink: _Buckets, thinning: bool, slack_mm: float, shortest_mm: float) -> None:
    for line in range(len(ink.firm)):
        if thinning and not ink.firm[line]:
            _thin(ink, line, slack_mm, shortest_mm)
        for station in range(ink.offsets[line], ink.offsets[line + 1]):
            if ink.drawn[station]:
                row, column = _bucket(ink, ink.points[station, 0], ink.points[station, 1])
                ink.following[station] = ink.head[row, column]
                ink.head[row, column] = station


@inner
def _thin(ink: _Buckets, line: int, slack_mm: float, shortest_mm: float) -> None:
    """Switch off the crowded stations, and the short runs between them, which then crowd no later line."""
    crowded = _NONE
    for station in range(ink.offsets[line], ink.offsets[line + 1]):
        if _touches(ink, ink.points[station, 0], ink.points[station, 1], ink.half_width_mm[line] + slack_mm):
            short_run = crowded != _NONE and (station - crowded) * ink.step_mm[line] < shortest_mm
            for passed in range(crowded if short_run else station, station + 1):
                ink.drawn[passed] = False
            crowded = station


@inline
def _touches(ink: _Buckets, x: float, y: float, radius_mm: float) -> bool:
    row, column = _bucket(ink, x, y)
    for j in range(max(row - 1, 0), min(row + 2, ink.head.shape[0])):
        for i in range(max(column - 1, 0), min(column + 2, ink.head.shape[1])):
            other = ink.head[j, i]
            while other != _NONE:
                dx, dy = ink.points[other, 0] - x, ink.points[other, 1] - y
                reach_mm = radius_mm + ink.half_width_mm[ink.owner[other]]
                if dx * dx + dy * dy < reach_mm * reach_mm:
                    return True
                other = ink.following[other]
    return False


@kernel
def _visit(
    ink: _Buckets, clearings: Clearings, own_mm: Floats, pad_mm: float, erase: bool, found: Floats
) -> None:
    for k in range(len(clearings.station)):
        x, y = clearings.centre[k].real, clearings.centre[k].imag
        direction = clearings.direction[k]
        along, across = clearings.half_length_mm[k], clearings.half_width_mm[k]
        reach_x = abs(direction.real) * along + abs(direction.imag) * across + pad_mm
        reach_y = abs(direction.imag) * along + abs(direction.real) * across + pad_mm
        first_row, first_column = _bucket(ink, x - reach_x, y - reach_y)
        last_row, last_column = _bucket(ink, x + reach_x, y + reach_y)
        for j in range(first_row, last_row + 1):
            for i in range(first_column, last_column + 1):
                other = ink.head[j, i]
                while other != _NONE:
                    if ink.drawn[other] and _intrudes(ink, other, clearings, k):
                        ink.drawn[other] = not erase
                        if _apart_mm(ink, clearings.station[k], other) > own_mm[k]:
                            line = ink.owner[other]
                            found[k, 0 if ink.firm[line] else 1] += max(ink.step_mm[line], 1e-6)
                    other = ink.following[other]


@inline
def _intrudes(ink: _Buckets, station: int, clearings: Clearings, k: int) -> bool:
    """Whether a station's ink, which goes halfway to the next station, may reach into a clearing."""
    dx = ink.points[station, 0] - clearings.centre[k].real
    dy = ink.points[station, 1] - clearings.centre[k].imag
    cos, sin = clearings.direction[k].real, clearings.direction[k].imag
    line = ink.owner[station]
    beyond_end_mm = abs(dx * cos + dy * sin) - clearings.half_length_mm[k]
    beyond_side_mm = abs(dy * cos - dx * sin) - clearings.half_width_mm[k]
    return max(beyond_end_mm, beyond_side_mm) < ink.half_width_mm[line] + ink.step_mm[line] / 2


@inline
def _apart_mm(ink: _Buckets, one: int, other: int) -> float:
    """The distance between two stations along their line, the shorter way round a ring."""
    line = ink.owner[one]
    if ink.owner[other] != line:
        return math.inf
    first, last = ink.offsets[line], ink.offsets[line + 1] - 1
    steps = abs(one - other)
    if ink.points[first, 0] == ink.points[last, 0] and ink.points[first, 1] == ink.points[last, 1]:
        steps = min(steps, last - first - steps)
    return steps * ink.step_mm[line]


@inline
def _bucket(ink: _Buckets, x: float, y: float) -> tuple[int, int]:
    row = int((y - ink.bottom_mm) * ink.buckets_per_mm)
    column = int((x - ink.left_mm) * ink.buckets_per_mm)
    return min(max(row, 0), ink.head.shape[0] - 1), min(max(column, 0), ink.head.shape[1] - 1)
