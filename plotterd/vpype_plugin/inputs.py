"""`contour` and `pdread`."""

import glob
import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click
import vpype
import vpype_cli

from plotterd.devices.options import DeviceOptions
from plotterd.flags import flags
from plotterd.optimize.options import OptimizeOptions
from plotterd.pipeline.flags import drawing_flags, map_flags
from plotterd.pipeline.options import Request
from plotterd.units import MM_PER_PX
from plotterd.vpype_plugin.command import chosen, command, device, reporting

if TYPE_CHECKING:
    from plotterd.drawing import Drawing

STDIN = "-"
SAFE_MARGIN = "16mm"  # the device is yet to be named, and no desk plotter needs more

layer_flag = click.option(
    "-l",
    "--layer",
    type=vpype_cli.LayerType(accept_new=True),
    help="Put everything in this layer, or 'new'. Default: a layer for each pen.",
)
paper_flags = flags("Options", DeviceOptions, only=["paper", "portrait", "tolerance"])


@command
@click.argument("data", type=vpype_cli.PathType(readable=False))
@click.option(
    "--also",
    multiple=True,
    type=vpype_cli.PathType(readable=False),
    help="Another tile or point file of the same map. May be repeated.",
)
@layer_flag
@device
@paper_flags
@map_flags
@vpype_cli.global_processor
@vpype_cli.pass_state
def contour(
    state: vpype_cli.State,
    document: vpype.Document,
    data: str,
    also: tuple[str, ...],
    layer: int | None,
    device: str | None,
    **values: object,
) -> vpype.Document:
    """Generate a contour map from a grid or a table of points.

    The map fills the document's page, or --paper, and sets the page size. With -d it keeps inside what that
    plotter can reach; without, the default margin is 16mm. DATA may be a quoted pattern, like "tiles/*.tif".
    """
    from plotterd.pipeline.destination import Destination
    from plotterd.pipeline.maps import read_map

    defaults: dict[str, object] = {} if device else {"margin": SAFE_MARGIN}
    if document.page_size:
        defaults["paper"] = "{:f}x{:f}mm".format(*(side * MM_PER_PX for side in document.page_size))
    with reporting() as report:
        request = Request.from_flags(defaults | chosen(values), "data")
        target = Destination.resolve(device, request).target
        files = [path for name in (data, *also) for path in _matching(str(state.substitute(name)))]
        drawing = read_map(files, target, request, report).drawing
    return _added(state, drawing, layer, str(files[0]), is_generated=True)


def _matching(name: str) -> list[Path]:
    """vpype gives a command a fixed count of arguments, so a pattern is expanded here, not by the shell."""
    matches = [] if Path(name).exists() else sorted(glob.glob(name))
    return [Path(each) for each in matches or [name]]


@command
@click.argument("file", type=vpype_cli.PathType(readable=False))
@layer_flag
@device
@paper_flags
@drawing_flags
@flags("Optimizer", OptimizeOptions, only=["dedupe", "min-length"])
@vpype_cli.global_processor
@vpype_cli.pass_state
def pdread(
    state: vpype_cli.State,
    document: vpype.Document,
    file: str,
    layer: int | None,
    device: str | None,
    **values: object,
) -> vpype.Document:
    """Read an SVG or HP-GL file, each pen into a layer. FILE may be - for stdin.

    An SVG keeps its page, and its place on it. With -d, --paper or --fit the lines are laid on that paper as
    `plotterd export` lays them.
    """
    from plotterd.pipeline.destination import Destination
    from plotterd.pipeline.drawings import on_own_page, read_for

    with reporting(shows_notes=True) as report:
        request = Request.from_flags(chosen(values), "drawing")
        target = Destination.resolve(device, request).target
        drawing = read_for(_piped_in() if file == STDIN else Path(file), target, request, report)
        drawing = on_own_page(drawing, target, request, report)
        if request.optimize.dedupe or request.optimize.min_length_mm:
            from plotterd.optimize.layers import tidied

            drawing = tidied(drawing, request.optimize)
    return _added(state, drawing, layer, file, is_generated=False)


def _piped_in() -> bytes:
    """A byte more than a drawing may have, at most, so that the reader refuses an endless one."""
    from plotterd.readers.drawings.formats import MAX_BYTES

    return sys.stdin.buffer.read(MAX_BYTES + 1)


def _added(
    state: vpype_cli.State, drawing: "Drawing", layer: int | None, source: str, *, is_generated: bool
) -> vpype.Document:
    """What a generator makes with one pen goes to the current layer, as from any other generator."""
    from plotterd.writers.vpype_document import add_drawing

    if layer is not None or (is_generated and {each.pen for each in drawing.layers} == {1}):
        layer = state.target_layer_id = vpype_cli.single_to_layer_id(layer, state.document)
    add_drawing(state.document, drawing, layer)
    if source != STDIN:
        state.document.add_to_sources(source)
    return state.document
