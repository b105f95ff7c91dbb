"""A drawing, in millimetres with y up, as a vpype document, in pixels with y down."""

import numpy as np
import vpype
from numpy.typing import NDArray

from plotterd.drawing import Drawing
from plotterd.paths import Paths, affine
from plotterd.units import MM_PER_PX


def lines_of(paths: Paths) -> list[NDArray[np.complex128]]:
    """vpype drops a line of one point, so a dot has its point twice."""
    lines = np.split(paths.points.view(np.complex128)[:, 0], paths.offsets[1:-1]) if len(paths) else []
    return [line if len(line) > 1 else line.repeat(2) for line in lines]


def add_drawing(document: vpype.Document, drawing: Drawing, layer_id: int | None = None) -> None:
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
