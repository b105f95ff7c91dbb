"""The whole optimizer, on a drawing."""

from dataclasses import replace

from plotterd.drawing import Drawing
from plotterd.errors import InputError
from plotterd.optimize.merge import SAME_POINT, merge
from plotterd.optimize.options import SAME_LINE_MM, OptimizeOptions
from plotterd.optimize.order import order
from plotterd.optimize.simplify import simplify_together
from plotterd.paths import Point


def optimize_drawing(
    drawing: Drawing, options: OptimizeOptions, *, tolerance_mm: float, start: Point = (0.0, 0.0)
) -> Drawing:
    """Merge, simplify and order each layer; the pen begins a layer where it finished the one before.

    Apart from the bridges over merged gaps, and what the options ask to have removed, old ink and new are
    within `tolerance_mm` of each other.
    """
    if not options.optimize or not drawing.layers:
        return _without_specks(drawing, options.min_length_mm)
    drawing = tidied(drawing, options)
    tolerance_mm -= min(2 * SAME_POINT * (options.merge_mm or 0.0), max(tolerance_mm, 0.0))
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


def tidied(drawing: Drawing, options: OptimizeOptions) -> Drawing:
    """Merged, and less the repeats and specks that the options ask to have removed."""
    merge_mm = options.merge_mm or 0.0
    if merge_mm or options.dedupe:
        drawing = drawing.map(
            lambda paths: merge(
                paths,
                merge_mm,
                keep_direction=options.keep_direction,
                dedupe=options.dedupe,
                dedupe_within=min(merge_mm, SAME_LINE_MM),
            )
        )
    return _without_specks(drawing, options.min_length_mm)


def _without_specks(drawing: Drawing, min_length_mm: float | None) -> Drawing:
    if not min_length_mm or not len(drawing.paths()):
        return drawing
    shortest_mm = min_length_mm * (1 - SAME_POINT)  # a stroke of just that length stays, despite rounding
    kept = drawing.map(lambda paths: paths.take(paths.lengths() >= shortest_mm))
    if not len(kept.paths()):
        raise InputError(f"--min-length leaves nothing to draw: every stroke is under {min_length_mm:g} mm.")
    return kept
