"""PM, EP and FP, and the rectangles and wedges that pass through the same buffer."""

from dataclasses import dataclass, field

from plotterd.readers.drawings.hpgl.fills import FillTypes
from plotterd.readers.drawings.hpgl.polygons import Polygon
from plotterd.readers.drawings.hpgl.remarks import Remarks
from plotterd.readers.drawings.hpgl.syntax import BadNumbersError
from plotterd.readers.drawings.hpgl.trace import FilledShape, Points, Style, Trace, coordinates_of

# PM's modes
_BEGIN = 0
_NEXT_RING = 1
_END = 2


@dataclass
class Shapes:
    """The buffer keeps its polygon until the next, so it may be filled and edged any number of times."""

    trace: Trace
    fill_types: FillTypes
    remarks: Remarks
    polygon: Polygon = field(default_factory=Polygon)
    pen_before: tuple[complex, bool] = (0j, False)  # its position, and whether it was down
    last_fill: tuple[FilledShape, Style] | None = None  # of this polygon

    def set_polygon_mode(self, values: list[float]) -> None:
        """PM. At its end the pen is as it was at its beginning."""
        mode = values[0] if values else _BEGIN
        trace = self.trace
        if mode == _BEGIN:
            trace.end_stroke()
            self._replace(Polygon(trace.position))
            trace.polygon = self.polygon
            self.pen_before = trace.position, trace.is_down
        elif mode not in (_NEXT_RING, _END):
            raise BadNumbersError
        elif trace.polygon is not None:
            start = trace.polygon.close(is_down=trace.is_down)
            if mode == _END:
                trace.polygon = None
                trace.position, trace.is_down = self.pen_before
            elif start is not None and trace.is_down:
                trace.position = start

    def edge(self, _: list[float]) -> None:
        """EP"""
        self.set_polygon_mode([_END])
        self.trace.edge(self.polygon)
        if self.last_fill and self.trace.style.line_type is None and self.polygon.is_wholly_edged:
            shape, style = self.last_fill
            shape.is_edged |= style == self.trace.style

    def fill(self, values: list[float]) -> None:
        """FP, by the even-odd rule unless its number is 1."""
        self.set_polygon_mode([_END])
        if self.polygon.rings:
            shape = self.trace.fill(self.polygon, self.fill_types.current(), evenodd=values[:1] != [1])
            self.last_fill = shape, self.trace.style
            self.remarks.has_raster_fill |= self.fill_types.is_raster

    def draw(self, ring: Points, *, filled: bool) -> None:
        """A rectangle or a wedge."""
        if self.trace.polygon is not None:
            self.trace.ring(ring)
            return
        polygon = Polygon.of_ring(coordinates_of(ring))
        if polygon.rings != self.polygon.rings or not self.polygon.is_wholly_edged:
            self._replace(polygon)
        if filled:
            self.fill([])
        else:
            self.edge([])

    def discard(self) -> None:
        """Leave polygon mode without drawing, as a reset or the file's end does."""
        if self.trace.polygon is not None:
            self.remarks.has_open_polygon = True
            self.trace.polygon = None

    def _replace(self, polygon: Polygon) -> None:
        self.polygon = polygon
        self.last_fill = None
