"""A vpype document, in pixels with y down, as a drawing, in millimetres with y up."""

from collections.abc import Iterable

import vpype

from plotterd.drawing import PEN_COLORS, Drawing, Layer
from plotterd.paths import Floats, Paths, affine
from plotterd.units import MM_PER_PX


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


def drawing_of(document: vpype.Document) -> Drawing:
    """A document without a page gets one that reaches from its origin to its farthest line."""
    size_px = document.page_size or (document.bounds() or (0, 0, 0, 0))[2:]
    width_mm, height_mm = (round(max(side, 1) * MM_PER_PX, 9) for side in size_px)
    layers = layers_of(document, document.layers, affine(MM_PER_PX, -MM_PER_PX, 0.0, height_mm))
    return Drawing(layers, width_mm, height_mm)
