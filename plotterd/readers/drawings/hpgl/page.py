"""One page of a plot, as a layer for each pen."""

import numpy as np

from plotterd.drawing import Layer
from plotterd.errors import InputError
from plotterd.geometry.pieces import Pieces
from plotterd.paths import Bools, Box, Paths
from plotterd.readers.drawings.curves import MAX_COORDINATE_MM
from plotterd.readers.drawings.fills.options import FillOptions
from plotterd.readers.drawings.hpgl.fills import Fill
from plotterd.readers.drawings.hpgl.ink import OUT_OF_RANGE, Marks
from plotterd.readers.drawings.hpgl.interpreter import Interpreter
from plotterd.readers.drawings.hpgl.pens import NO_PEN, real_pens
from plotterd.readers.drawings.hpgl.wrappers import Unwrapped
from plotterd.readers.drawings.options import DrawingOptions
from plotterd.readers.drawings.pages import chosen_page
from plotterd.readers.drawings.pens import commonest, places_by_key
from plotterd.readers.source import Source

USUAL_UNIT_MM = 0.025

_NOTICEABLE_MM = 0.05  # of line
_WIDEST_PEN_MM = 1.0  # a wider line is a band, which one stroke does not make


class Page:
    """The page of a file that the options choose. Pages without ink are not counted."""

    def __init__(self, plot: Unwrapped, source: Source, options: DrawingOptions, tolerance_mm: float) -> None:
        unit_mm = options.hpgl_unit_mm or USUAL_UNIT_MM
        interpreter = Interpreter(plot, unit_mm, tolerance_mm)
        try:
            interpreter.run()
            self._marks = Marks.of(interpreter.trace, interpreter.is_hpgl2)
        except InputError as error:
            raise source.error(str(error)) from None
        except (ArithmeticError, ValueError):
            raise source.error(OUT_OF_RANGE) from None
        interpreter.remarks.tell(source)
        self.has_curves = interpreter.has_curves
        self._source = source
        self._options = options
        self._unit_mm = unit_mm
        self._mm_per_unit = unit_mm * (options.scale or 1.0)

        styles = self._marks.styles
        is_blank = np.array([style.pen.is_blank for style in styles], np.bool_)
        if options.pens_by == "layer":
            is_blank &= np.array([style.pen.number == NO_PEN for style in styles], np.bool_)
        if is_blank.all():  # then the pen was loaded by hand, or the paper is dark
            is_blank[:] = False
        feeds = np.array([style.page_feeds for style in styles], np.int64)
        pages = np.unique(feeds[~is_blank])
        index = chosen_page(options.page, len(pages), source)
        is_on_page = np.isin(feeds, pages[index : index + 1])
        self._is_inked: Bools = (is_on_page & ~is_blank)[self._marks.style_of_mark]
        self._is_blank: Bools = (is_on_page & is_blank)[self._marks.style_of_mark]

    def bounds_mm(self) -> Box | None:
        marks = self._marks
        if not self._is_inked.any():
            return None
        box = marks.within_plot_size(marks.on_sheet(marks.outlines(self._is_inked))).paths.bounds()
        return Box(*(side * self._mm_per_unit for side in box)) if box else None

    def layers(self, options: FillOptions, enlargement: float) -> tuple[Layer, ...]:
        """In the order of their pens' first use. `enlargement` is what fitting will add."""
        marks = self._marks
        if not self._is_inked.any():
            return ()
        fills = [self._on_paper(shape.fill, options, enlargement) for shape in marks.shapes]
        try:
            lines = marks.on_sheet(marks.lines(self._is_inked, fills, options))
        except InputError as error:
            raise self._source.error(str(error)) from None
        lines = marks.uncovered(self._within_plot_size(lines), self._covers(options.hide_covered))
        self._tell_of_blanks()
        self._tell_of_wide_lines()
        if not (np.abs(lines.paths.points) < MAX_COORDINATE_MM / self._mm_per_unit).all():
            raise self._source.error(OUT_OF_RANGE)
        return self._by_pen(lines)

    def _on_paper(self, fill: Fill, options: FillOptions, enlargement: float) -> Fill:
        """A hatching grows with the drawing, but the pen that makes a tone does not."""
        if fill.darkness is None:
            return fill
        spacing_mm = options.fill_spacing_mm or options.pen_width_mm or fill.spacing * self._unit_mm
        return fill._replace(spacing=spacing_mm / (self._mm_per_unit * enlargement))

    def _within_plot_size(self, lines: Pieces) -> Pieces:
        kept = self._marks.within_plot_size(lines)
        if kept is lines:
            return kept
        kept_mm = kept.paths.lengths().sum() * self._mm_per_unit
        lost_mm = lines.paths.lengths().sum() * self._mm_per_unit - kept_mm
        remark = (
            f"{self._source.name}: {lost_mm:,.1f} mm of line lies outside its plot size (PS), and was cut"
        )
        if lost_mm > kept_mm:
            self._source.report.warn(f"{remark}. That is most of it; to keep it, take PS out of the file.")
        elif lost_mm > _NOTICEABLE_MM or len(kept.paths) < len(lines.paths):
            self._source.report.note(f"{remark} as a plotter would cut it.")
        return kept

    def _covers(self, hide_covered: bool) -> Bools:
        """Which shapes hide what lies under them: those in opaque white, and on request all solid ones."""
        marks = self._marks
        mark = marks.mark_of_shape
        is_opaque = np.array([style.is_white_opaque for style in marks.styles])[marks.style_of_mark[mark]]
        darkness = np.array([shape.fill.darkness for shape in marks.shapes], np.float64)  # NaN if hatched
        is_white = (self._is_blank[mark] & (darkness >= 0)) | (self._is_inked[mark] & (darkness == 0))
        is_solid = self._is_inked[mark] & (darkness == 1)
        return np.asarray(is_white | is_solid if hide_covered else is_white & is_opaque)

    def _tell_of_blanks(self) -> None:
        marks = self._marks
        name = self._source.name
        report = self._source.report
        if self._is_blank[marks.mark_of_shape].any():
            report.note(f"{name} fills shapes with white or with no pen, so they got no ink.")
        lines = marks.strokes.sources[marks.strokes.paths.counts > 1]
        for index in np.unique(marks.style_of_mark[lines[self._is_blank[lines]]]):
            if marks.styles[index].pen.color is None:
                report.warn(f"{name} draws with no pen (SP0) in places; those strokes were left out.")
            else:
                report.warn(
                    f"{name} draws white lines, which were left out. To plot them, give --pens-by layer."
                )

    def _tell_of_wide_lines(self) -> None:
        marks = self._marks
        used = np.unique(marks.style_of_mark[self._is_inked])
        widest_mm = max(marks.styles[index].width_mm or 0.0 for index in used)
        if widest_mm > _WIDEST_PEN_MM:
            self._source.report.note(
                f"{self._source.name} has lines up to {widest_mm:.3g} mm wide (PW), which are drawn once, "
                "along their middle."
            )

    def _by_pen(self, lines: Pieces) -> tuple[Layer, ...]:
        styles = self._marks.styles
        style_of_line = self._marks.style_of_mark[lines.sources]
        used, firsts = np.unique(style_of_line, return_index=True)
        pens = list(dict.fromkeys(styles[index].pen for index in used[np.argsort(firsts)]))
        real = real_pens(pens, self._options.pens_by, self._source)
        pen_of_line = np.array([real.get(style.pen, NO_PEN) for style in styles])[style_of_line]
        widths_mm = np.array([style.width_mm or Layer.width_mm for style in styles])
        layers = []
        for picked in sorted(places_by_key(pen_of_line), key=lambda places: places[0]):
            paths = lines.paths if len(picked) == len(lines.paths) else lines.paths.take(picked)
            layers.append(
                Layer(
                    int(pen_of_line[picked[0]]),
                    Paths(paths.points * self._mm_per_unit, paths.offsets),
                    color=styles[style_of_line[picked[0]]].pen.shown_color,
                    width_mm=commonest(widths_mm[style_of_line[picked]]),
                )
            )
        return tuple(layers)
