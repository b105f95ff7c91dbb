"""The pen-up moves of a drawing, as the previews show them."""

import numpy as np

from plotterd.drawing import Drawing, Layer
from plotterd.paths import Paths


def shown_layers(drawing: Drawing, travel: bool) -> tuple[Layer, ...]:
    """The drawing's layers and, with `travel`, one more for its pen-up moves."""
    return (*drawing.layers, travel_layer(drawing)) if travel else drawing.layers


def travel_layer(drawing: Drawing) -> Layer:
    """A fine line from the end of each path to the start of the next, under a pen number of its own."""
    paths = drawing.paths()
    moves = np.stack([paths.ends[:-1], paths.starts[1:]], axis=1)
    lines = Paths(moves.reshape(-1, 2), 2 * np.arange(len(moves) + 1))
    spare_pen = max((layer.pen for layer in drawing.layers), default=0) + 1
    return Layer(spare_pen, lines, name="pen-up travel", color="#e6399b", width_mm=0.12)
