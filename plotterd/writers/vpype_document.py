"""A drawing, in millimetres with y up, as a vpype document, in pixels with y down."""

import numpy as np
import vpype
from numpy.typing import NDArray

from plotterd.drawing import Drawing
from plotterd.errors import printable
from plotterd.layer_names import coded_name
from plotterd.paths import Paths, affine
from plotterd.units import MM_PER_PX

PEN_PROPERTY = "plotterd_pen"  # of a layer whose number is its place in the order, and not its pen


def lines_of(paths: Paths) -> list[NDArray[np.complex128]]:
    """vpype drops a line of one point, so a dot has its point twice."""
    lines = np.split(paths.points.view(np.complex128)[:, 0], paths.offsets[1:-1]) if len(paths) else []
    return [line if len(line) > 1 else line.repeat(2) for line in lines]


def add_drawing(document: vpype.Document, drawing: Drawing, layer_id: int | None = None) -> None:
    """Into one layer, or else each pen into the layer of its number. A layer keeps the look that it has.

    Where layers have codes, their order matters and they cannot be joined, so each gets a new layer.
    """
    to_px = affine(1 / MM_PER_PX, -1 / MM_PER_PX, 0.0, drawing.height_mm / MM_PER_PX)
    stays_apart = layer_id is None and drawing.has_codes
    for layer in drawing.layers:
        name = layer.name
        target = layer_id or layer.pen
        if stays_apart:
            name = coded_name(layer)
            target = max(document.layers, default=0) + 1
        document.add(lines_of(layer.paths.transformed(to_px)), target)
        if stays_apart:
            document.layers[target].set_property(PEN_PROPERTY, layer.pen)
        look = {
            vpype.METADATA_FIELD_NAME: name and printable(name),
            vpype.METADATA_FIELD_COLOR: layer.color,
            vpype.METADATA_FIELD_PEN_WIDTH: layer.width_mm / MM_PER_PX,
        }
        for field, value in look.items():
            if value and not document.layers[target].property_exists(field):
                document.layers[target].set_property(field, value)
    document.extend_page_size((drawing.width_mm / MM_PER_PX, drawing.height_mm / MM_PER_PX))
