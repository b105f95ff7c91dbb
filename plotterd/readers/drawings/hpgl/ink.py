"""From the marks of one page to the lines that pens draw on the sheet, in plotter units."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from plotterd.errors import InputError
from plotterd.geometry.areas import Areas
from plotterd.geometry.clip import Clipper
from plotterd.geometry.pieces import Pieces, in_order
from plotterd.paths import Bools, Box, Floats, Ints, Paths
from plotterd.readers.drawings.curves import without_repeats
from plotterd.readers.drawings.fills.options import FillOptions
from plotterd.readers.drawings.hpgl.fills import Fill, hatched
from plotterd.readers.drawings.hpgl.line_types import dashed
from plotterd.readers.drawings.hpgl.scaling import Frame
from plotterd.readers.drawings.hpgl.trace import FilledShape, Style, Trace
from plotterd.readers.drawings.pens import places_by_key
from plotterd.readers.drawings.picture import of_shapes, shape_areas

OUT_OF_RANGE = "has coordinates past any plotter's range. It may be damaged."

_EDGE = 1e-3  # units by which a window is widened, so that a line along its edge is kept
_FARTHEST = 1e12  # units


@dataclass(frozen=True)
class Marks:
    """All that a file draws. In every `Pieces` here, `sources` holds each line's mark and never falls."""

    styles: list[Style]
    style_of_mark: Ints
    strokes: Pieces
    shapes: list[FilledShape]
    areas: Areas  # one for each shape

    @classmethod
    def of(cls, trace: Trace, is_hpgl2: bool) -> "Marks":
        strokes = trace.strokes.pieces()
        rings = trace.rings.pieces()
        if not all((np.abs(each.paths.points) < _FARTHEST).all() for each in (strokes, rings)):
            raise InputError(OUT_OF_RANGE)
        return cls(
            [style._replace(pen=style.pen.in_hpgl2()) if is_hpgl2 else style for style in trace.styles],
            np.frombuffer(trace.style_of_mark, np.int64),
            _without_repeats(strokes),
            trace.shapes,
            shape_areas(rings, np.array([shape.evenodd for shape in trace.shapes], np.bool_)),
        )

    @cached_property
    def mark_of_shape(self) -> Ints:
        return np.array([shape.mark for shape in self.shapes], np.int64)

    def outlines(self, which: Bools) -> Pieces:
        """The strokes and the shapes' rings, for the marks that `which` picks."""
        rings = Pieces(self.areas.rings, self.mark_of_shape[self.areas.owners])
        return in_order(of_shapes(self.strokes, which), of_shapes(rings, which))

    def lines(self, which: Bools, fills: list[Fill], options: FillOptions) -> Pieces:
        """The marks that `which` picks, with their shapes filled by `fills`, and dashed."""
        lines = in_order(of_shapes(self.strokes, which), self._fill_lines(which, fills, options))
        types = [style.line_type for style in self.styles]
        return _without_repeats(dashed(lines, types, self.style_of_mark[lines.sources]))

    def on_sheet(self, lines: Pieces) -> Pieces:
        """Within their windows, and turned."""
        parts = []
        for frame, picked in self._by_frame(lines.sources):
            part = lines if len(picked) == len(lines.paths) else lines.take(picked)
            if frame.window:
                part = _clipped(part, frame.window)
            parts.append(Pieces(part.paths.transformed(_matrix(frame)), part.sources))
        return in_order(*parts)

    def within_plot_size(self, lines: Pieces) -> Pieces:
        """Some programs give the shorter side first and mean an upright sheet, as their ink shows."""
        box = lines.paths.bounds()
        if box is None or not any(style.frame.plot_size for style in self.styles):
            return lines
        parts = []
        for frame, picked in self._by_frame(lines.sources):
            part = lines.take(picked)
            if frame.plot_size and box.overhang(Box(0.0, 0.0, *frame.plot_size)) > _EDGE:
                length, width = (min(side, _FARTHEST) for side in frame.plot_size)
                if length < width < _FARTHEST:
                    length, width = width, length
                part = _clipped(part, Box(0.0, 0.0, length, width))
            parts.append(part)
        return in_order(*parts)

    def uncovered(self, lines: Pieces, covers: Bools) -> Pieces:
        """What is left of lines on the sheet under the later of the shapes that `covers` picks."""
        marks = self.mark_of_shape[covers]
        if not len(marks) or not len(lines.paths) or marks[-1] < lines.sources[0]:
            return lines
        areas = self.areas.take(covers)
        groups = list(self._by_frame(marks))
        placed = Areas.concatenate(_area_on_sheet(areas.take(picked), frame) for frame, picked in groups)
        placed = placed.take(np.argsort(np.concatenate([picked for _, picked in groups])))
        seen = Clipper(placed).outside(lines.paths, first=np.searchsorted(marks, lines.sources, "right"))
        return Pieces(seen.paths, lines.sources[seen.sources])

    def _fill_lines(self, which: Bools, fills: list[Fill], options: FillOptions) -> Pieces:
        """So that no shape is lost, a solid one is edged too, as is a shaded one between two lines."""
        has_ink = np.array([fill.darkness != 0 for fill in fills], np.bool_)
        picked = np.flatnonzero(which[self.mark_of_shape] & has_ink)
        if not len(picked):
            return Pieces.whole(Paths.empty())
        areas = self.areas.take(picked)
        inner = hatched(areas, [fills[index] for index in picked], link=options.fill_links)
        is_missed = np.bincount(inner.sources, minlength=len(picked)) == 0
        is_tone = np.array([fill.darkness is not None for fill in fills])[picked]
        is_solid = np.array([fill.is_solid for fill in fills])[picked]
        is_edged = np.array([shape.is_edged for shape in self.shapes])[picked]
        needs_edge = (is_solid & options.fill_edges) | (is_tone & is_missed)
        edges = of_shapes(Pieces(areas.rings, areas.owners), needs_edge & ~is_edged)
        lines = in_order(inner, edges)
        return Pieces(lines.paths, self.mark_of_shape[picked][lines.sources])

    def _by_frame(self, marks: Ints) -> Iterator[tuple[Frame, Ints]]:
        """Each frame, and the places in `marks` of those that were made in it."""
        numbers: dict[Frame, int] = {}
        frame_of_style = np.array([numbers.setdefault(style.frame, len(numbers)) for style in self.styles])
        frames = list(numbers)
        frame_of_mark = frame_of_style[self.style_of_mark[marks]]
        for picked in places_by_key(frame_of_mark):
            yield frames[frame_of_mark[picked[0]]], picked


def _without_repeats(lines: Pieces) -> Pieces:
    return Pieces(without_repeats(lines.paths), lines.sources)


def _matrix(frame: Frame) -> Floats:
    cos, sin = frame.turn.real, frame.turn.imag
    return np.array([[cos, -sin, frame.shift.real], [sin, cos, frame.shift.imag], [0.0, 0.0, 1.0]])


def _clipped(lines: Pieces, window: Box) -> Pieces:
    inside = Clipper(window.grown(_EDGE)).inside(lines.paths)
    return Pieces(inside.paths, lines.sources[inside.sources])


def _area_on_sheet(areas: Areas, frame: Frame) -> Areas:
    box = areas.bounds()
    if frame.window and box and box.overhang(frame.window) > 0:
        from plotterd.geometry.regions import areas_of, intersections, regions_of

        windows = regions_of(Areas.from_box(frame.window.grown(_EDGE))).repeat(len(areas))
        areas = areas_of(intersections(regions_of(areas), windows)[0])
    return areas.transformed(_matrix(frame))
