"""Between vpype's documents, in pixels with y down, and drawings, in millimetres with y up."""

from collections.abc import Iterable

import numpy as np
import vpype

from plotterd.drawing import PEN_COLORS, Drawing, Layer
from plotterd.paths import Paths, affine
from plotterd.units import MM_PER_PX


def lines_of(paths: Paths) -> list[np.ndarray]:
    """vpype drops a line of one point, so a dot has its point twice."""
    lines = np.split(paths.points.view(np.complex128)[:, 0], paths.offsets[1:-1]) if len(paths) else []
    return [line if len(line) > 1 else line.repeat(2) for line in lines]


def layers_of(document: vpype.Document, ids: Iterable[int], matrix: np.ndarray) -> tuple[Layer, ...]:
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


def add_drawing(document: vpype.Document, drawing: Drawing, layer_id: int | None) -> None:
    """Into one layer, or else each pen into the layer of its number. A layer keeps the look that it has."""
    to_px = affine(1 / MM_PER_PX, -1 / MM_PER_PX, 0.0, drawing.height_mm / MM_PER_PX)
    for layer in drawing.layers:
        target = layer_id or layer.pen
        document.add(lines_of(layer.paths.transformed(to_px)), target)
        look = {
            vpype.METADATA_FIELD_NAME: layer.name,
            vpype.METADATA_FIELD_COLOR: layer.color,
            vpype.METADATA_FIELD_PEN_WIDTH: layer.width_mm / MM_PER_PX,
        }
        for field, value in look.items():
            if value and not document.layers[target].property_exists(field):
                document.layers[target].set_property(field, value)
    document.extend_page_size((drawing.width_mm / MM_PER_PX, drawing.height_mm / MM_PER_PX))
