"""Davidson's listing: a row for each contour line, to tell the lines on the sheet apart."""

from collections.abc import Mapping
from typing import NamedTuple

from plotterd.paths import Floats, Paths, Point


class ListedLine(NamedTuple):
    level: float
    points: int
    start: Point
    end: Point
    open: bool


def listing(contours: Mapping[float, Paths]) -> list[ListedLine]:
    """By ascending level. A ring's first point is counted once."""
    return [_row(float(level), line) for level, paths in sorted(contours.items()) for line in paths]


def _row(level: float, line: Floats) -> ListedLine:
    x0, y0 = line[0].tolist()
    x1, y1 = line[-1].tolist()
    is_ring = (x0, y0) == (x1, y1) and len(line) > 2
    return ListedLine(level, len(line) - 1 if is_ring else len(line), (x0, y0), (x1, y1), open=not is_ring)
