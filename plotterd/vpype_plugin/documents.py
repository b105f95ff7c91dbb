"""A vpype document, in pixels with y down, as a drawing, in millimetres with y up."""

from collections.abc import Iterable
from dataclasses import replace

import vpype

from plotterd.drawing import PEN_COLORS, Drawing, Layer
from plotterd.errors import Report
from plotterd.layer_names import CODE, parse_layer_name
from plotterd.paths import Floats, Paths, affine
from plotterd.readers.source import quotable
from plotterd.units import MM_PER_PX
from plotterd.writers.vpype_document import PEN_PROPERTY


def layers_of(document: vpype.Document, ids: Iterable[int], matrix: Floats) -> tuple[Layer, ...]:
    layers = []
    for pen in sorted(ids):
        lines = document.layers[pen]
        color = lines.property(vpype.METADATA_FIELD_COLOR)
        width_px = lines.property(vpype.METADATA_FIELD_PEN_WIDTH)
        layers.append(
            Layer(
                pen,
                Paths.from_lines(lines).transformed(matrix),
                lines.property(vpype.METADATA_FIELD_NAME) or "",
                color.as_hex()[:7] if color else PEN_COLORS[(pen - 1) % len(PEN_COLORS)],
                width_px * MM_PER_PX if width_px else Layer.width_mm,
            )
        )
    return tuple(layers)


def drawing_of(document: vpype.Document, report: Report) -> Drawing:
    """A document without a page gets one that reaches from its origin to its farthest line."""
    size_px = document.page_size or (document.bounds() or (0, 0, 0, 0))[2:]
    width_mm, height_mm = (round(max(side, 1) * MM_PER_PX, 9) for side in size_px)
    layers = layers_of(document, document.layers, affine(MM_PER_PX, -MM_PER_PX, 0.0, height_mm))
    return Drawing(_as_named(layers, document, report), width_mm, height_mm)


def _as_named(layers: tuple[Layer, ...], document: vpype.Document, report: Report) -> tuple[Layer, ...]:
    """With the AxiDraw software's codes obeyed. Each layer's pen is so far its number in the document."""
    named: list[Layer] = []
    for layer in layers:
        name = parse_layer_name(layer.name)
        if name.is_skipped:
            report.note(f'Left out layer "{quotable(layer.name)}", since its name begins with %.')
            continue
        pen = document.layers[layer.pen].property(PEN_PROPERTY) or layer.pen
        first_code = CODE.match(layer.name.removeprefix("!"))
        if first_code and int(first_code[2]) == pen:  # vpype's `read` took "+S20" for layer 20
            pen = _pen_for(layer.color, named)
        named.append(replace(layer, pen=pen, codes=name.codes))
    return tuple(named)


def _pen_for(color: str, earlier: list[Layer]) -> int:
    """That of the last layer of this colour, or else the next."""
    pens = {layer.color: layer.pen for layer in earlier}
    return pens.get(color, max((layer.pen for layer in earlier), default=0) + 1)
