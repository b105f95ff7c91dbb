"""The whole optimizer, on a drawing."""

from dataclasses import replace

from plotterd.drawing import Drawing
from plotterd.optimize.merge import SAME_POINT, merge
from plotterd.optimize.options import OptimizeOptions
from plotterd.optimize.order import order
from plotterd.optimize.simplify import simplify_together
from plotterd.paths import Point


def optimize_drawing(
    drawing: Drawing, options: OptimizeOptions, *, tolerance_mm: float, start: Point = (0.0, 0.0)
) -> Drawing:
    """Merge, simplify and order each layer; the pen begins a layer where it finished the one before.

    Apart from the bridges over merged gaps, old ink and new are within `tolerance_mm` of each other.
    """
    if not options.optimize or not drawing.layers:
        return drawing
    merge_mm = options.merge_mm or 0.0
    if merge_mm or options.dedupe:
        drawing = drawing.map(
            lambda paths: merge(paths, merge_mm, keep_direction=options.keep_direction, dedupe=options.dedupe)
        )
        tolerance_mm -= min(2 * SAME_POINT * merge_mm, max(tolerance_mm, 0.0))
    simplified = [layer.paths for layer in drawing.layers]
    if tolerance_mm:
        finest_mm = min(layer.width_mm for layer in drawing.layers)
        simplified = simplify_together(simplified, tolerance_mm, pen_width=finest_mm)
    layers = []
    for layer, paths in zip(drawing.layers, simplified, strict=True):
        ordered = order(
            paths,
            start=start,
            effort=options.effort,
            keep_direction=options.keep_direction,
            spread_seams=options.spread_seams,
        )
        layers.append(replace(layer, paths=ordered))
        if len(ordered):
            start = tuple(ordered.points[-1])
    return replace(drawing, layers=tuple(layers))
