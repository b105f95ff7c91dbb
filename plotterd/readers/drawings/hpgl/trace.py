"""The pen's position, and the marks that it leaves. Points are complex numbers, in plotter units."""

from array import array
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

import numpy as np

from plotterd.errors import InputError
from plotterd.geometry.pieces import Pieces
from plotterd.paths import Ints, Paths
from plotterd.readers.drawings.curves import MAX_POINTS, Complexes
from plotterd.readers.drawings.hpgl.fills import Fill
from plotterd.readers.drawings.hpgl.line_types import LineType
from plotterd.readers.drawings.hpgl.pens import Pen
from plotterd.readers.drawings.hpgl.polygons import Polygon
from plotterd.readers.drawings.hpgl.scaling import Frame

Points: TypeAlias = Sequence[complex] | Complexes


class Style(NamedTuple):
    """All that was set when a mark was made."""

    pen: Pen = Pen(1)
    width_mm: float | None = None
    line_type: LineType | None = None
    frame: Frame = Frame()
    page_feeds: int = 0  # before it
    is_white_opaque: bool = False


@dataclass
class FilledShape:
    """A polygon that is yet to be hatched. Its rings are kept apart, in the trace's `rings`."""

    mark: int
    fill: Fill
    evenodd: bool
    is_edged: bool = False  # the same pen goes round it anyway


@dataclass
class Lines:
    """Lines as they are gathered: x and y in turn; and for each line, its number of points and its source."""

    coordinates: "array[float]" = field(default_factory=lambda: array("d"))
    counts: "array[int]" = field(default_factory=lambda: array("q"))
    sources: "array[int]" = field(default_factory=lambda: array("q"))

    def add(self, coordinates: "array[float]", source: int) -> None:
        self.coordinates.extend(coordinates)
        self.counts.append(len(coordinates) // 2)
        self.sources.append(source)

    def add_paths(self, points: Complexes, counts: Ints, source: int) -> None:
        self.coordinates.frombytes(points.tobytes())
        self.counts.frombytes(counts.tobytes())
        self.sources.extend([source] * len(counts))

    def pieces(self) -> Pieces:
        points = np.frombuffer(self.coordinates).reshape(-1, 2)
        return Pieces(Paths.from_counts(points, self.counts), np.frombuffer(self.sources, np.int64))


class Trace:
    """A mark is a stroke, a character or a filled shape. Marks are numbered in the order of their making."""

    def __init__(self) -> None:
        self.position = 0j
        self.is_down = False
        self.style = Style()
        self.polygon: Polygon | None = None  # while there is one, moves add to it and leave no ink
        self.strokes = Lines()  # whose sources are marks
        self.rings = Lines()  # whose sources are shapes
        self.shapes: list[FilledShape] = []
        self.styles: dict[Style, int] = {}  # numbered in the order of their first use
        self.style_of_mark = array("q")
        self._stroke: array[float] | None = None  # which the pen is drawing
        self._style_number: int | None = None
        self._point_count = 0

    def change(self, style: Style) -> None:
        if style != self.style:
            self.end_stroke()
            self.style = style
            self._style_number = None

    def lift(self) -> None:
        self.end_stroke()
        self.is_down = False

    def lower(self) -> None:
        """A pen that is lowered leaves a dot, whether or not it moves on."""
        self.is_down = True
        if self._stroke is None and self.polygon is None:
            self._stroke = array("d", (self.position.real, self.position.imag))

    def jump(self, point: complex) -> None:
        """Move without ink, and keep the pen's state."""
        self.end_stroke()
        self.position = point

    def move(self, coordinates: list[float]) -> None:
        """Through one or more points, given as x and y in turn."""
        if self.polygon is not None:
            self._count(len(coordinates) // 2)
            self.polygon.add(coordinates, self.is_down)
        elif self.is_down:
            self._count(len(coordinates) // 2)
            if self._stroke is None:
                self._stroke = array("d", (self.position.real, self.position.imag))
            self._stroke.fromlist(coordinates)
        self.position = complex(coordinates[-2], coordinates[-1])

    def move_through(self, points: Points) -> None:
        self.move(coordinates_of(points))

    def end_stroke(self) -> None:
        if self._stroke is not None:
            self.strokes.add(self._stroke, self._new_mark())
            self._stroke = None

    def ring(self, points: Points) -> None:
        """Draw a ring, or add it to the polygon, and leave the pen as it was."""
        self.end_stroke()
        coordinates = coordinates_of(points)
        self._count(len(points))
        if self.polygon is None:
            self.strokes.add(array("d", coordinates), self._new_mark())
        else:
            self.polygon.add_ring(coordinates)

    def letter(self, points: Complexes, counts: Ints) -> None:
        """Draw strokes of `counts` points each, solid whatever the line type."""
        if len(counts):
            self._count(len(points))
            self.strokes.add_paths(points, counts, self._new_mark(is_solid=True))

    def edge(self, polygon: Polygon) -> None:
        self.end_stroke()
        for edge in polygon.edges:
            self._count(len(edge) // 2)
            self.strokes.add(edge, self._new_mark())

    def fill(self, polygon: Polygon, fill: Fill, *, evenodd: bool) -> FilledShape:
        """A hatching is drawn in the line type, and a tone is not."""
        self.end_stroke()
        for ring in polygon.rings:
            self._count(len(ring) // 2)
            self.rings.add(ring, len(self.shapes))
        self.shapes.append(FilledShape(self._new_mark(is_solid=fill.darkness is not None), fill, evenodd))
        return self.shapes[-1]

    def require_room(self, points: int) -> None:
        if self._point_count + points > MAX_POINTS:
            raise InputError(f"has more than the limit of {MAX_POINTS:,} points.")

    def _new_mark(self, *, is_solid: bool = False) -> int:
        if is_solid and self.style.line_type:
            number = self.styles.setdefault(self.style._replace(line_type=None), len(self.styles))
        elif self._style_number is None:
            number = self._style_number = self.styles.setdefault(self.style, len(self.styles))
        else:
            number = self._style_number
        self.style_of_mark.append(number)
        return len(self.style_of_mark) - 1

    def _count(self, points: int) -> None:
        self.require_room(points)
        self._point_count += points


def coordinates_of(points: Points) -> list[float]:
    """x and y in turn."""
    coordinates: list[float] = np.asarray(points, dtype=np.complex128).view(np.float64).tolist()
    return coordinates
