"""`pdmerge`, `pdsort` and `pdoptimize`."""

from collections.abc import Callable

import click
import vpype
import vpype_cli

from plotterd.flags import F, flags
from plotterd.optimize.options import SAME_LINE_MM, OptimizeOptions
from plotterd.options import from_flags
from plotterd.units import MM_PER_PX, length_mm
from plotterd.vpype_plugin.command import chosen, command, reporting, with_pixels


def _tolerance(default: str, purpose: str) -> Callable[[F], F]:
    text = f"{purpose} Default: {default}."
    return click.option(
        "-t", "--tolerance", type=vpype_cli.TextType(), metavar="LENGTH", default=default, help=text
    )


@command
@_tolerance("0.05mm", "Join ends that are this close.")
@flags("Options", OptimizeOptions, only=["dedupe", "keep-direction"])
@vpype_cli.layer_processor
def pdmerge(
    lines: vpype.LineCollection, tolerance: str, dedupe: bool, keep_direction: bool
) -> vpype.LineCollection:
    """Join lines whose ends meet, into the fewest strokes."""
    from plotterd import Paths, merge
    from plotterd.writers.vpype_document import lines_of

    with reporting():
        tolerance_px = length_mm(with_pixels(tolerance)) / MM_PER_PX
        merged = merge(
            Paths.from_lines(lines),
            tolerance_px,
            keep_direction=keep_direction,
            dedupe=dedupe,
            dedupe_within=min(tolerance_px, SAME_LINE_MM / MM_PER_PX),
        )
    return lines.clone(lines_of(merged))


@command
@flags("Options", OptimizeOptions, only=["effort", "keep-direction", "spread-seams"])
@vpype_cli.layer_processor
def pdsort(lines: vpype.LineCollection, **values: object) -> vpype.LineCollection:
    """Order lines for the least pen-up travel."""
    from plotterd import Paths, order
    from plotterd.writers.vpype_document import lines_of

    with reporting():
        options = from_flags(OptimizeOptions, chosen(values))
        ordered = order(
            Paths.from_lines(lines),
            effort=options.effort,
            keep_direction=options.keep_direction,
            spread_seams=options.spread_seams,
        )
    return lines.clone(lines_of(ordered))


@command
@_tolerance("0.01mm", "How far simplifying may move a line.")
@flags("Options", OptimizeOptions, without=["optimize"])
@click.option(
    "-l",
    "--layer",
    type=vpype_cli.LayerType(accept_multiple=True),
    default="all",
    help="Target layer(s) or 'all'.",
)
@vpype_cli.global_processor
def pdoptimize(
    document: vpype.Document, tolerance: str, layer: list[int] | int, **values: object
) -> vpype.Document:
    """Merge, simplify and order.

    The pen begins each layer where it finished the one before.
    """
    from plotterd.drawing import Drawing
    from plotterd.optimize.layers import optimize_drawing
    from plotterd.paths import affine
    from plotterd.vpype_plugin.documents import layers_of
    from plotterd.writers.vpype_document import lines_of

    ids = vpype_cli.multiple_to_layer_ids(layer, document)
    with reporting():
        drawing = Drawing(layers_of(document, ids, affine(MM_PER_PX, MM_PER_PX)), 0.0, 0.0)
        options = from_flags(OptimizeOptions, chosen(values))
        drawing = optimize_drawing(drawing, options, tolerance_mm=length_mm(with_pixels(tolerance)))
    for each in drawing.layers:
        document.replace(lines_of(each.paths.transformed(affine(1 / MM_PER_PX, 1 / MM_PER_PX))), each.pen)
    return document
