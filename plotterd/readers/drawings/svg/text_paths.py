"""The path that a <textPath> sets its letters along."""

import math
from typing import NamedTuple

import numpy as np

from plotterd.paths import Floats
from plotterd.readers.drawings.svg import remarks
from plotterd.readers.drawings.svg.basic_shapes import OUTLINES, Outline
from plotterd.readers.drawings.svg.expansion import weight
from plotterd.readers.drawings.svg.flattening import flatten, parsed
from plotterd.readers.drawings.svg.placing import attribute_matrix
from plotterd.readers.drawings.svg.scene import Element, Place, Scene
from plotterd.readers.drawings.svg.transforms import IDENTITY, Matrix, rotation, translation


class Baseline(NamedTuple):
    points: Floats
    along: Floats  # each point's distance from where the text begins

    def frame(self, distance: float) -> Matrix | None:
        """Axes that stand on the path and run along it. Past its ends there are none."""
        if not self.along[0] <= distance < self.along[-1]:
            return None
        after = int(np.searchsorted(self.along, distance, "right"))
        chord = self.points[after] - self.points[after - 1]
        share = (distance - self.along[after - 1]) / (self.along[after] - self.along[after - 1])
        x, y = (self.points[after - 1] + share * chord).tolist()
        return translation(x, y) @ rotation(math.degrees(math.atan2(chord[1], chord[0])))


def baseline_of(text_path: Element, place: Place, scene: Scene) -> Baseline | None:
    node = scene.document.find(text_path.node.link)
    outline = Outline(text_path.attributes["path"]) if "path" in text_path.attributes else None
    matrix = IDENTITY
    if outline is None and node and node.tag in OUTLINES:
        scene.count(weight(node))
        shape = Element.in_place(node, place.ruler, scene)
        outline = OUTLINES[node.tag](shape)
        matrix = attribute_matrix(shape) or IDENTITY
    if outline is None:
        scene.remarks.add(remarks.BROKEN_LINK, text_path.node)
        return None
    segments = parsed([outline.text], [outline.syntax], scene.source)
    paths = flatten(segments, [matrix], [scene.tolerance_mm / place.matrix.stretch], scene.source).paths
    if not len(paths):
        return None
    along = np.cumsum(paths.chord_lengths())
    on_path = Element(
        text_path.node, text_path.attributes, text_path.style, place.ruler.within(along[-1], 0), scene
    )
    return Baseline(paths.points, along - (on_path.length("startOffset", "x") or 0.0))
