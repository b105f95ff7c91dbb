"""Davidson's listing: a row for each contour line, to tell the lines on the sheet apart."""

from collections.abc import Mapping
from typing import NamedTuple

from plotterd.paths import Paths, Point


class ListedLine(NamedTuple):
    level: float
    points: int
    start: Point
    end: Point
    open: bool


def listing(contours: Mapping[float, Paths]) -> list[ListedLine]:
    """By ascending level. A ring's first point is counted once."""
    return [
        ListedLine(float(level), count - closed, (x0, y0), (x1, y1), not closed)
        for level, paths in sorted(contours.items())
        for count, (x0, y0), (x1, y1), closed in zip(
            paths.counts.tolist(),
            paths.starts.tolist(),
            paths.ends.tolist(),
            paths.closed.tolist(),
            strict=True,
        )
    ]
