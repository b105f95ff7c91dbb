"""LT and UL: dashed and dotted lines."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from plotterd.errors import InputError
from plotterd.geometry.pieces import Pieces, in_order
from plotterd.paths import Ints, Paths
from plotterd.readers.drawings.dashes import MAX_DASHES, Dashing, DashPattern
from plotterd.readers.drawings.hpgl.scaling import Scaling
from plotterd.readers.drawings.hpgl.syntax import BadNumbersError

# A dash, a gap, a dash and so on, in hundredths of the pattern. A dash of 0 is a dot.
_PATTERNS: dict[int, tuple[float, ...]] = {
    1: (0, 100),
    2: (50, 50),
    3: (70, 30),
    4: (80, 10, 0, 10),
    5: (70, 10, 10, 10),
    6: (50, 10, 10, 10, 10, 10),
    7: (70, 10, 0, 10, 0, 10),
    8: (50, 10, 0, 10, 10, 10, 0, 10),
}
_DOTS_AT_POINTS = 0
_PREVIOUS = 99
_MOST_PARTS = 20  # of a pattern


class LineType(NamedTuple):
    """A fixed type runs on round corners. An adaptive one fits whole patterns into each chord."""

    pattern: DashPattern | None  # 1 long; None puts a dot at each point
    length: float = 0.0  # in plotter units
    is_adaptive: bool = False


@dataclass
class LineTypes:
    """The type that the next line will get. A negative number is the adaptive form of a pattern."""

    scaling: Scaling
    number: int | None = None  # None is solid
    previous_number: int | None = None
    length: float = 4.0
    is_length_in_mm: bool = False  # or else in percent of the distance from P1 to P2
    patterns: dict[int, tuple[float, ...]] = field(default_factory=_PATTERNS.copy)

    def select(self, values: list[float]) -> None:
        """LT"""
        if not values:
            self.previous_number = self.previous_number if self.number is None else self.number
            self.number = None
            return
        number = int(values[0])
        if number == _PREVIOUS:
            self.number = self.previous_number if self.number is None else self.number
            return
        if abs(number) > len(_PATTERNS):
            raise BadNumbersError
        self.number = number
        if len(values) > 1 and number != _DOTS_AT_POINTS:
            if values[1] <= 0:
                raise BadNumbersError
            self.length = values[1]
        if len(values) > 2:
            self.is_length_in_mm = values[2] == 1

    def define(self, values: list[float]) -> None:
        """UL"""
        if not values:
            self.patterns = _PATTERNS.copy()
            return
        number = abs(int(values[0]))
        parts = tuple(values[1 : 1 + _MOST_PARTS])
        if number not in _PATTERNS or (parts and (min(parts) < 0 or not sum(parts))):
            raise BadNumbersError
        self.patterns[number] = parts or _PATTERNS[number]

    def current(self) -> LineType | None:
        """None for solid lines."""
        if self.number is None:
            return None
        if self.number == _DOTS_AT_POINTS:
            return LineType(None)
        parts = self.patterns[abs(self.number)]
        unit = self.scaling.units_per_mm if self.is_length_in_mm else abs(self.scaling.span) / 100
        if not any(parts[1::2]) or not self.length * unit:
            return None
        return LineType(_pattern(parts, self.number < 0), self.length * unit, self.number < 0)


def dashed(lines: Pieces, types: Sequence[LineType | None], type_of_line: Ints) -> Pieces:
    """Each line as its type draws it. The pattern starts afresh with each line."""
    is_solid = np.array([each is None for each in types])[type_of_line]
    if is_solid.all():
        return lines
    is_dotted = np.array([each is not None and each.pattern is None for each in types])[type_of_line]
    is_dashed = ~is_solid & ~is_dotted
    return in_order(
        lines.take(is_solid),
        _dots(lines.take(is_dotted)),
        _dashes(lines.take(is_dashed), types, type_of_line[is_dashed]),
    )


def _pattern(parts: tuple[float, ...], is_adaptive: bool) -> DashPattern:
    """A last dash runs on into the first. An adaptive pattern begins and ends in the middle of that dash."""
    lengths = [part / sum(parts) for part in parts]
    last_dash = lengths.pop() if len(lengths) % 2 else 0.0
    lengths[0] += last_dash
    return DashPattern(tuple(lengths), lengths[0] / 2 if is_adaptive else last_dash)


def _dots(lines: Pieces) -> Pieces:
    points = lines.paths.points
    return Pieces(Paths(points, np.arange(len(points) + 1)), np.repeat(lines.sources, lines.paths.counts))


def _dashes(lines: Pieces, types: Sequence[LineType | None], type_of_line: Ints) -> Pieces:
    """Chords are measured in patterns, so an adaptive line is one whose chords are rounded."""
    if not len(lines.paths):
        return lines
    used, which = np.unique(type_of_line, return_inverse=True)
    used_types = [each for index in used if (each := types[index])]
    type_of_point = np.repeat(which, lines.paths.counts)
    chords = lines.paths.chord_lengths() / np.array([each.length for each in used_types])[type_of_point]
    adapts = np.array([each.is_adaptive for each in used_types])[type_of_point] & (chords > 0)
    chords[adapts] = np.maximum(np.round(chords[adapts]), 1)
    dashing = Dashing(lines.paths, chords, [each.pattern for each in used_types if each.pattern], which)
    if not dashing.count <= MAX_DASHES:
        raise InputError(
            f"has more than the limit of {MAX_DASHES:,} dashes. Make them longer (LT), or the lines solid."
        )
    dashes = dashing.dashes()
    return Pieces(dashes.paths, lines.sources[dashes.sources])
