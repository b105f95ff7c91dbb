"""SVG, by vpype's parser (svgelements) and vpype's rules for layers and page size.

The shapes are flattened here, because vpype's own reader drops dots and cuts curves by length, not by error.
"""

import io
import re
from collections.abc import Iterator
from statistics import mode
from typing import Any, NamedTuple

import numpy as np

from plotterd.drawing import Drawing, Layer
from plotterd.paths import Paths, affine
from plotterd.readers.drawings.curves import MAX_POINTS, arc_chords, bezier, without_repeats
from plotterd.readers.drawings.options import DrawingOptions
from plotterd.readers.drawings.svg.document import checked_svg
from plotterd.readers.source import Source
from plotterd.readers.text import head_text
from plotterd.units import MM_PER_PX

_LABEL = "{http://www.inkscape.org/namespaces/inkscape}label"
_MOST_PENS = 32  # a greater number in a layer's name is an editor's serial number


class _Shape(NamedTuple):
    layer: int
    layer_name: str
    color: str
    width_mm: float
    first_line: int
    line_count: int


def claims(source: Source) -> bool:
    head = head_text(source)
    return head.startswith("<") and (source.suffix == ".svg" or bool(re.search(r"<(\w+:)?svg[\s>]", head)))


def read(source: Source, options: DrawingOptions, tolerance_mm: float) -> Drawing:
    import svgelements

    text, has_page = checked_svg(source)
    with source.parsing("SVG"):
        try:
            svg = svgelements.SVG.parse(io.StringIO(text), reify=False, on_error="raise")
        except ValueError as error:
            raise ValueError(str(error) or "a path or a length is malformed") from None
        shapes, paths = _flattened(svg, tolerance_mm / MM_PER_PX, source)
        width, height = (float(svg.width), float(svg.height)) if has_page else _extent(paths)
    if not (0 < width < 1e9 and 0 < height < 1e9):
        raise source.error("its width and height must be more than 0, and of a size that paper can have.")
    # svgelements counts 0.0393701 inches to the millimetre, which would make an A4 page too wide for A4.
    is_metric = str(svg.values.get("width")).endswith(("mm", "cm")) and svg.viewbox is not None
    mm_per_px = 1 / (96 * 0.0393701) if is_metric else MM_PER_PX
    paths = without_repeats(paths.transformed(affine(mm_per_px, -mm_per_px, 0.0, height * mm_per_px)))
    layers = [_layer(pen, members, paths) for pen, members in _by_pen(shapes, options.pens_by, source)]
    has_curves = any(_is_curved(element) for *_, element in _elements(svg))
    return Drawing(tuple(layers), round(width * mm_per_px, 9), round(height * mm_per_px, 9), has_curves)


def _extent(paths: Paths) -> tuple[float, float]:
    _, _, right, bottom = paths.bounds() or (0.0, 0.0, 1.0, 1.0)
    return max(right, 1.0), max(bottom, 1.0)


def _flattened(svg: Any, tolerance_px: float, source: Source) -> tuple[list[_Shape], Paths]:
    """Every visible shape, and all their lines, in pixels."""
    shapes: list[_Shape] = []
    points: list[complex] = []
    counts: list[int] = []
    for layer, name, element in _elements(svg):
        if _is_background(element, svg):
            source.report.note(f"{source.name}: the rectangle that fills the page was taken for the paper.")
            continue
        if element.values["attributes"].get("stroke") == "none" and not _paints(element):
            continue
        first_line = len(counts)
        for line in _lines(element, tolerance_px):
            points += line
            counts.append(len(line))
            if len(points) > MAX_POINTS:
                raise source.error(f"has more than the limit of {MAX_POINTS:,} points.")
        paints = _paints(element)
        color = paints[0].hexrgb if paints else "#000000"
        width_mm = element.implicit_stroke_width * MM_PER_PX if "stroke-width" in element.values else 0.0
        if len(counts) > first_line:
            shapes.append(_Shape(layer, name, color, width_mm, first_line, len(counts) - first_line))
    return shapes, Paths.from_counts(np.array(points, dtype=np.complex128).view(float).reshape(-1, 2), counts)


def _elements(svg: Any) -> Iterator[tuple[int, str, Any]]:
    """Each outer group is a layer, numbered by its label, its id or its place. Other shapes go in 1."""
    import svgelements

    groups = 0
    for member in svg:
        layer, name = 1, ""
        if isinstance(member, svgelements.Group):
            groups += 1
            name = member.values["attributes"].get(_LABEL, "")
            digits = re.search(r"\d{1,9}", f"{name} {member.id or ''}")
            layer = max(int(digits[0]), 1) if digits else groups
        for element in member.select() if hasattr(member, "select") else [member]:
            is_shape = isinstance(element, svgelements.Shape)
            if is_shape and element.values.get("visibility") not in ("hidden", "collapse"):
                yield layer, name, element


def _is_curved(element: Any) -> bool:
    import svgelements

    if isinstance(element, svgelements.Polyline | svgelements.Polygon | svgelements.SimpleLine):
        return False
    return any(isinstance(segment, svgelements.Curve) for segment in element.segments(transformed=False))


def _paints(element: Any) -> list[Any]:
    return [paint for paint in (element.stroke, element.fill) if paint and paint.value is not None]


def _is_background(element: Any, svg: Any) -> bool:
    """A rectangle without a stroke that fills the page, though it may be written as a path."""
    if (element.stroke and element.stroke.value is not None) or len(element.values.get("d", "")) > 200:
        return False
    left, top, right, bottom = element.bbox() or (1, 1, 0, 0)
    if max(left, top, svg.width - right, svg.height - bottom) >= 0.5:
        return False
    points = np.array([point for line in _lines(element, 0.1) for point in line])
    steps = np.diff(points)
    return 4 <= len(points) <= 6 and bool((np.minimum(abs(steps.real), abs(steps.imag)) < 0.01).all())


def _lines(element: Any, tolerance_px: float) -> Iterator[list[complex]]:
    """A shape's lines on the page. A move with nothing after it leaves no mark."""
    import svgelements

    m = element.transform
    across, down, origin = complex(m.a, m.b), complex(m.c, m.d), complex(m.e, m.f)

    def placed(points: Any) -> list[complex]:
        return [origin + across * point.x + down * point.y for point in points]

    if isinstance(element, svgelements.Polyline | svgelements.Polygon):
        closing = element.points[:1] if isinstance(element, svgelements.Polygon) else []
        yield from filter(None, [placed([*element.points, *closing])])
        return
    stretch = (abs(across + 1j * down) + abs(across - 1j * down)) / 2  # the most that any length grows
    line: list[complex] = []
    for segment in element.segments(transformed=False):
        if isinstance(segment, svgelements.Move):
            if len(line) > 1:
                yield line
            line = []
        elif isinstance(segment, svgelements.CubicBezier | svgelements.QuadraticBezier):
            line += bezier(placed(segment), tolerance_px)[:-1].tolist()
        elif isinstance(segment, svgelements.Arc) and segment.rx and segment.ry and segment.sweep:
            count = arc_chords(max(segment.rx, segment.ry) * stretch, segment.sweep, tolerance_px)
            x, y = np.asarray(segment.npoint(np.linspace(0, 1, count + 1)))[1:-1].T
            line += (origin + across * x + down * y).tolist()
        line += placed([segment.end])
    if len(line) > 1:
        if isinstance(element, svgelements.Circle | svgelements.Ellipse):
            line[-1] = line[0]
        yield line


def _by_pen(shapes: list[_Shape], pens_by: str, source: Source) -> list[tuple[int, list[_Shape]]]:
    layers = sorted({shape.layer for shape in shapes})
    colors = list(dict.fromkeys(shape.color for shape in shapes))
    if pens_by == "auto" and len(layers) == 1 and 1 < len(colors) <= _MOST_PENS:
        source.report.note(f"{source.name} has one layer, so each of its colours got a pen (see --pens-by).")
        pens_by = "color"
    color_pens = {color: pen for pen, color in enumerate(colors, 1)}
    keeps_numbers = max(layers, default=0) <= _MOST_PENS
    layer_pens = {layer: layer if keeps_numbers else pen for pen, layer in enumerate(layers, 1)}
    members: dict[int, list[_Shape]] = {}
    for shape in shapes:
        pen = color_pens[shape.color] if pens_by == "color" else layer_pens[shape.layer]
        members.setdefault(pen, []).append(shape)
    return sorted(members.items())


def _layer(pen: int, shapes: list[_Shape], paths: Paths) -> Layer:
    """With the colour and the width that most of its shapes have."""
    lines = [k for shape in shapes for k in range(shape.first_line, shape.first_line + shape.line_count)]
    names = {shape.layer_name for shape in shapes} - {""}
    width_mm = mode(shape.width_mm for shape in shapes)
    return Layer(
        pen,
        paths.take(lines),
        names.pop() if len(names) == 1 else "",
        mode(shape.color for shape in shapes),
        round(width_mm, 4) if 0.01 <= width_mm <= 50 else Layer.width_mm,
    )
