"""From a picture's shapes to the lines that pens draw."""

import numpy as np

from plotterd.drawing import Drawing
from plotterd.geometry.pieces import in_order
from plotterd.readers.drawings.curves import without_repeats
from plotterd.readers.drawings.options import DrawingOptions
from plotterd.readers.drawings.pens import Ink, layers_of
from plotterd.readers.drawings.picture import Picture
from plotterd.readers.source import Source


def drawing_of(picture: Picture, options: DrawingOptions, source: Source) -> Drawing:
    layers = layers_of(outline_ink(picture), picture, options.pens_by, source)
    return Drawing(layers, picture.width_mm, picture.height_mm, picture.has_curves)


def outline_ink(picture: Picture) -> Ink:
    """Each stroke's middle line, and the edge of each fill that has no stroke."""
    shapes = picture.shapes
    is_stroked = shapes.stroke_opacity > 0
    lines = in_order(picture.strokes(), picture.fill_edges(~is_stroked & ~shapes.is_paper))
    rgb = np.where(is_stroked, shapes.stroke_rgb, shapes.fill_rgb)
    return Ink(
        without_repeats(lines.paths), lines.sources, rgb[lines.sources], np.zeros(len(lines.paths), np.bool_)
    )
