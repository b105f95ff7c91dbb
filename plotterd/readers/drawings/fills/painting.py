"""A picture's ink, when its fills are to be drawn or to hide what they cover."""

from typing import NamedTuple

import numpy as np

from plotterd.drawing import Layer
from plotterd.errors import InputError, counted
from plotterd.geometry.hiding import Covers, hide_any
from plotterd.geometry.pieces import Pieces, in_order
from plotterd.paths import Bools, Box, Floats, Paths
from plotterd.readers.drawings.curves import without_repeats
from plotterd.readers.drawings.fills.lines import fill_lines
from plotterd.readers.drawings.fills.options import FillOptions
from plotterd.readers.drawings.fills.tones import OPAQUE, Paper
from plotterd.readers.drawings.pens import Ink, commonest
from plotterd.readers.drawings.picture import Picture, of_shapes
from plotterd.readers.source import Source

PALEST = 0.04  # of black: a paler fill would be a few stray lines, so --fill-by-darkness gives it none
LIKELY_PENS_MM = (0.1, 1.0)  # a thinner or a thicker stroke is the picture's look, and not a pen's width


class _Parts(NamedTuple):
    """What each shape does in the picture."""

    is_stroked: Bools
    is_filled: Bools  # with hatching or rings
    has_edge: Bools  # its fill is outlined, for want of a stroke
    is_blank: Bools  # it is left to the paper
    is_opaque: Bools
    is_see_through: Bools

    @classmethod
    def of(cls, picture: Picture, paper: Paper, options: FillOptions) -> "_Parts":
        shapes = picture.shapes
        has_outline = np.bincount(picture.outlines.sources, minlength=len(picture)) > 0
        has_fill = has_outline & (shapes.fill_opacity > 0)
        is_plain = has_fill & ~shapes.is_patterned
        has_blank_fill = is_plain & paper.is_blank(shapes.fill_rgb)
        is_stroked = (shapes.stroke_opacity > 0) & ~(has_blank_fill & paper.is_blank(shapes.stroke_rgb))
        is_colored = has_fill & ~has_blank_fill & ~shapes.is_paper
        is_filled = is_plain & is_colored & options.inks_fills
        return cls(
            is_stroked=is_stroked,
            is_filled=is_filled,
            has_edge=is_colored & ~is_stroked & (options.fill_edges | ~is_filled),
            is_blank=has_blank_fill & ~is_stroked & ~shapes.is_paper,
            is_opaque=is_plain & (shapes.fill_opacity >= OPAQUE),
            is_see_through=is_plain & (shapes.fill_opacity < OPAQUE),
        )


class Painting:
    """Strokes and edges are settled at once; the lines of fills on request, as they depend on the scale."""

    def __init__(self, picture: Picture, options: FillOptions, source: Source) -> None:
        self._picture = picture
        self._options = options
        self._source = source
        self._paper = Paper.of(picture)
        parts = _Parts.of(picture, self._paper, options)
        strokes = of_shapes(picture.strokes(), parts.is_stroked)
        self._covers = None
        if options.hide_covered:
            self._covers, parts = self._with_masks(parts, strokes)
        advice = "" if options.hide_covered else " To clear the ink under them, give --hide-covered."
        self._note(parts.is_blank, "left {} of white, or of the paper's colour, blank." + advice)
        self._strokes = self._seen(strokes)
        self._edges = self._seen(picture.fill_edges(parts.has_edge))
        self.is_filled = parts.is_filled
        if options.fill_by_darkness:
            self.is_filled = parts.is_filled & (self._darkness() >= PALEST)
        self._areas = picture.fills(self.is_filled)

    def likely_box(self) -> Box | None:
        """Round the ink, if the fills' lines were to reach all their corners."""
        return Paths.concatenate([self._strokes.paths, self._edges.paths, self._areas.rings]).bounds()

    def ink(self, enlargement: float, tolerance_mm: float) -> Ink:
        """For a drawing that is yet to be enlarged so much. The tolerance is on paper."""
        insides = Pieces.whole(Paths.empty())
        if self.is_filled.any():
            spacings = self._spacings_mm() / enlargement
            try:
                insides = fill_lines(
                    self._areas, spacings, self._options, tolerance_mm / enlargement, self._covers
                )
            except InputError as error:
                raise self._source.error(
                    str(error).replace("wider spacing", "wider --fill-spacing")
                ) from None
        fills = in_order(insides, self._edges)
        coats = in_order(  # a shape's fill is painted first, and then its stroke
            Pieces(fills.paths, 2 * fills.sources), Pieces(self._strokes.paths, 2 * self._strokes.sources + 1)
        )
        shape = coats.sources // 2
        is_stroke = coats.sources % 2 == 1
        shapes = self._picture.shapes
        rgb = np.where(is_stroke, shapes.stroke_rgb[shape], shapes.fill_rgb[shape])
        return Ink(without_repeats(coats.paths), shape, rgb, ~is_stroke & self._options.inks_fills)

    def pen_widths_mm(self) -> dict[int, float]:
        """By colour, for those of the fills: the width that was given, or that of the colour's strokes."""
        shapes = self._picture.shapes
        widths = dict.fromkeys(
            shapes.fill_rgb[self.is_filled].tolist(), self._options.pen_width_mm or Layer.width_mm
        )
        if self._options.pen_width_mm is None:
            stated_mm = shapes.stroke_width_mm.round(4)
            thinnest_mm, thickest_mm = LIKELY_PENS_MM
            is_pen = (shapes.stroke_opacity > 0) & shapes.states_width
            is_pen &= (thinnest_mm <= stated_mm) & (stated_mm <= thickest_mm)
            for rgb in widths.keys() & set(shapes.stroke_rgb[is_pen].tolist()):
                widths[rgb] = commonest(stated_mm[is_pen & (shapes.stroke_rgb == rgb)])
        return widths

    def _spacings_mm(self) -> Floats:
        """For every shape."""
        spacings = np.full(len(self._picture), self._options.fill_spacing_mm or Layer.width_mm)
        if self._options.fill_spacing_mm is None:
            widths = self.pen_widths_mm()
            colors = self._picture.shapes.fill_rgb[self.is_filled].tolist()
            spacings[self.is_filled] = [widths[rgb] for rgb in colors]
        if self._options.fill_by_darkness:
            shares = self._darkness()[self.is_filled]  # of the paper, to be inked
            if self._options.fill == "cross":  # two sets of lines that each ink c leave (1 - c)^2 bare
                shares = 1 - np.sqrt(np.maximum(1 - shares, 0.0))
            spacings[self.is_filled] /= shares
        return spacings

    def _darkness(self) -> Floats:
        shapes = self._picture.shapes
        return self._paper.darkness(shapes.fill_rgb) * shapes.fill_opacity

    def _seen(self, lines: Pieces) -> Pieces:
        return self._covers.seen_lines(lines) if self._covers else lines

    def _with_masks(self, parts: _Parts, strokes: Pieces) -> tuple[Covers, _Parts]:
        """The covers, and the parts less the edges of masks: unstroked fills that lie over strokes."""
        areas = self._picture.fills(parts.is_opaque)
        is_mask = hide_any(areas, parts.has_edge & parts.is_opaque & ~parts.is_filled, strokes)
        parts = parts._replace(has_edge=parts.has_edge & ~is_mask)
        self._note(is_mask, "took {} without a stroke, over lines, for masks. To draw them, give --fill.")
        self._note(parts.is_see_through, "nothing is hidden under {} that can be seen through.")
        return Covers(areas, self._draw_whole_edges(parts)), parts

    def _draw_whole_edges(self, parts: _Parts) -> Bools:
        """Whether each shape has a line all round its fill."""
        picture = self._picture
        outlines = picture.outlines
        has_gap = np.bincount(outlines.sources[~outlines.paths.closed], minlength=len(picture)) > 0
        has_gap |= np.bincount(outlines.sources[picture.may_be_cut(outlines)], minlength=len(picture)) > 0
        return parts.has_edge | (parts.is_stroked & ~picture.shapes.is_dashed & ~has_gap)

    def _note(self, shapes: Bools, text: str) -> None:
        if count := int(shapes.sum()):
            self._source.report.note(f"{self._source.name}: {text.format(counted(count, 'fill'))}")
