"""From a style to the colours, width and dashes that a shape is painted with."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from plotterd.readers.drawings.dashes import DashPattern
from plotterd.readers.drawings.svg import remarks
from plotterd.readers.drawings.svg.cascade import Cascade
from plotterd.readers.drawings.svg.colors import BLACK, Color, blend
from plotterd.readers.drawings.svg.lengths import Ruler
from plotterd.readers.drawings.svg.remarks import Remark
from plotterd.readers.drawings.svg.style import Paint, Style
from plotterd.readers.drawings.svg.tree import Document, Node

NO_PAINT = Color(BLACK.rgb, 0.0)

_GRADIENTS = ("linearGradient", "radialGradient")
_LONGEST_CHAIN = 16  # of gradients that take their stops from others
_LOOKS_KEPT = 4096


class ContextPaints(NamedTuple):
    """Those of the shape that a marker is on, or of a <use>."""

    fill: Color = NO_PAINT
    stroke: Color = NO_PAINT
    has_pattern: bool = False


class Look(NamedTuple):
    """How a shape is painted. Lengths are in its own units."""

    fill: Color = NO_PAINT
    stroke: Color = NO_PAINT
    evenodd: bool = False
    stroke_width: float = 1.0
    states_width: bool = False
    states_paint: bool = True
    has_caps: bool = False  # which show a line of no length
    scales_stroke: bool = True
    dashes: DashPattern | None = None
    is_graded: bool = False
    is_patterned: bool = False  # its fill
    stroke_without_box: Color | None = (
        None  # for a level or upright line, if the stroke's gradient needs a box
    )
    remark: Remark | None = None

    @property
    def is_seen(self) -> bool:
        return self.fill.alpha > 0 or self.stroke.alpha > 0


class Paints:
    def __init__(self, document: Document, cascade: Cascade) -> None:
        self._document = document
        self._cascade = cascade
        self._gradient_colors: dict[Node, Color] = {}
        self.look = lru_cache(_LOOKS_KEPT)(self._look)

    def context(self, style: Style, outer: ContextPaints) -> ContextPaints:
        return ContextPaints(
            self._color(style.fill or Paint(BLACK), style, outer),
            self._color(style.stroke or Paint("none"), style, outer),
            any(self._is_pattern(paint, outer) for paint in (style.fill, style.stroke) if paint),
        )

    def _is_pattern(self, paint: Paint, context: ContextPaints) -> bool:
        server = self._document.find(paint.link)
        return (
            server.tag == "pattern"
            if server
            else context.has_pattern and str(paint.source).startswith("context")
        )

    def _stroke_without_box(self, style: Style, context: ContextPaints) -> Color | None:
        server = self._document.find(style.stroke.link) if style.stroke else None
        if not (style.stroke and server and server.tag in _GRADIENTS):
            return None
        units = (gradient.get("gradientUnits") for gradient in self._chain(server))
        if next(filter(None, units), "") == "userSpaceOnUse":
            return None
        return self._color(Paint(style.stroke.source), style, context)

    def _look(self, style: Style, ruler: Ruler, context: ContextPaints) -> Look:
        fill, stroke, has_pattern = self.context(style, context)
        servers = [self._document.find(paint.link) for paint in (style.fill, style.stroke) if paint]
        tags = {server.tag for server in servers if server}
        remark = remarks.PATTERN if has_pattern else None
        if "stroke" in style.unreadable and not stroke.alpha:
            stroke = fill if fill.alpha else BLACK
            remark = remarks.BAD_PAINT
        elif "fill" in style.unreadable and not fill.alpha and not stroke.alpha:
            fill = BLACK
            remark = remarks.BAD_PAINT
        width = 1.0 if style.stroke_width is None else ruler.px(style.stroke_width, style.font_px)
        return Look(
            fill=Color(fill.rgb, fill.alpha * style.fill_opacity),
            stroke=Color(stroke.rgb, stroke.alpha * style.stroke_opacity) if width > 0 else NO_PAINT,
            evenodd=style.fill_rule == "evenodd",
            stroke_width=width,
            states_width=style.stroke_width is not None,
            states_paint=style.fill is not None or style.stroke is not None,
            has_caps=style.stroke_linecap != "butt",
            scales_stroke=style.vector_effect != "non-scaling-stroke",
            dashes=_dash_pattern(style, ruler),
            is_graded=not tags.isdisjoint(_GRADIENTS),
            is_patterned=style.fill is not None and self._is_pattern(style.fill, context),
            stroke_without_box=self._stroke_without_box(style, context),
            remark=remark,
        )

    def _color(self, paint: Paint, style: Style, context: ContextPaints) -> Color:
        server = self._document.find(paint.link)
        if server and server.tag in _GRADIENTS:
            return self._gradient_color(server)
        if server and server.tag == "pattern":
            return BLACK
        if isinstance(paint.source, Color):
            return paint.source
        named = {"currentcolor": style.color, "context-fill": context.fill, "context-stroke": context.stroke}
        return named.get(paint.source, NO_PAINT)

    def _gradient_color(self, gradient: Node) -> Color:
        """The mean of its stops."""
        if gradient not in self._gradient_colors:
            holders = (each for each in self._chain(gradient) if any(child.tag == "stop" for child in each))
            holder = next(holders, gradient)
            colors = [self._stop_color(child, holder) for child in holder if child.tag == "stop"]
            self._gradient_colors[gradient] = blend(colors, [1.0] * len(colors)) if colors else NO_PAINT
        return self._gradient_colors[gradient]

    def _chain(self, gradient: Node) -> Iterator[Node]:
        """A gradient, and those from which it takes what it does not state."""
        for _ in range(_LONGEST_CHAIN):
            yield gradient
            template = self._document.find(gradient.link)
            if template is None or template.tag not in _GRADIENTS:
                return
            gradient = template

    def _stop_color(self, stop: Node, gradient: Node) -> Color:
        style = self._cascade.style(stop, stop.attrib, self._cascade.style_in_place(gradient))
        color = self._color(Paint(style.stop_color.source), style, ContextPaints())
        return Color(color.rgb, color.alpha * style.stop_opacity)


def _dash_pattern(style: Style, ruler: Ruler) -> DashPattern | None:
    """None for a solid line. An odd number of lengths is taken twice."""
    lengths = tuple(max(ruler.px(length, style.font_px), 0.0) for length in style.stroke_dasharray)
    if len(lengths) % 2:
        lengths *= 2
    phase = ruler.px(style.stroke_dashoffset, style.font_px)
    if not any(lengths[1::2]) or not math.isfinite(sum(lengths) + phase):
        return None
    return DashPattern(lengths, phase)
