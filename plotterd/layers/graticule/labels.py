"""The degrees of each meridian and parallel, lettered in a gap near one of its ends."""

from collections.abc import Iterator

import numpy as np

from plotterd.font import text_paths, text_width_mm
from plotterd.geometry.areas import Areas
from plotterd.geometry.clip import Clipper
from plotterd.layers.frame.ticks import X_AXIS
from plotterd.layers.graticule.lines import Line
from plotterd.paths import Box, Floats, Paths, transform_points
from plotterd.sheet.placement import Placement

# In heights of the small text.
_HEIGHT = 0.85
_CLEARANCE = 0.45
_FROM_FRAME = 1.2

_TRIES = 6  # places along a line, each a label's length farther in


def labelled(lines: list[Line], placement: Placement) -> tuple[Paths, Paths, Areas | None]:
    """The lines with gaps for their labels, the labels, and the paper that those need blank."""
    import shapely

    strokes = Paths.concatenate(line.paths for line in lines)
    if not placement.lettered:
        return strokes, Paths.empty(), None
    height_mm = _HEIGHT * placement.text_mm
    frame = shapely.box(*placement.frame)
    texts: list[Paths] = []
    taken: list[shapely.Polygon] = []
    for line in lines:
        width_mm = text_width_mm(line.text, height_mm)
        box = Box(0.0, 0.0, width_mm, height_mm).grown(_CLEARANCE * placement.text_mm)
        for matrix in _places(line, box, _FROM_FRAME * placement.text_mm):
            clearing = shapely.Polygon(transform_points(box.corners, matrix))
            if frame.contains(clearing) and not shapely.dwithin(clearing, taken, height_mm).any():
                taken.append(clearing)
                texts.append(text_paths(line.text, height_mm).transformed(matrix))
                break
    if not taken:
        return strokes, Paths.empty(), None
    clearings = Areas.from_shapely(shapely.MultiPolygon(taken))
    return Clipper(clearings).outside(strokes).paths, Paths.concatenate(texts), clearings


def _places(line: Line, box: Box, from_frame_mm: float) -> Iterator[Floats]:
    """Matrices that lay the box along the line: from a meridian's top, and from a parallel's right end.

    The frame's own coordinates are at the bottom and the left.
    """
    import shapely

    points = line.paths[int(line.paths.lengths().argmax())]
    towards = 1 if line.axis == X_AXIS else 0
    path = shapely.LineString(points if points[0, towards] >= points[-1, towards] else points[::-1])
    for start_mm in from_frame_mm + box.width * np.arange(_TRIES):
        if start_mm + 2 * box.width > path.length:
            return
        first, last = shapely.get_coordinates(
            shapely.line_interpolate_point(path, [start_mm, start_mm + box.width])
        )
        cos, sin = (last - first) / np.hypot(*(last - first))
        if cos + 0.25 * sin < 0:  # so that it reads from below or, if near upright, from the right
            cos, sin = -cos, -sin
        matrix = np.array([[cos, -sin, 0.0], [sin, cos, 0.0], [0.0, 0.0, 1.0]])
        matrix[:2, 2] = (first + last) / 2 - matrix[:2, :2] @ box.centre
        yield matrix
