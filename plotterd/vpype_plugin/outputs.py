"""`pdwrite` and `pdplot`. Like vpype's `write`, they keep the lines and their order as they are."""

from pathlib import Path

import click
import vpype
import vpype_cli

from plotterd.devices.options import DeviceOptions
from plotterd.errors import InputError
from plotterd.flags import flags
from plotterd.pipeline.flags import fit_flags, live_flags, pause_flags, preview_flags
from plotterd.pipeline.options import Request
from plotterd.terminal.remote import server_flags, submit_to
from plotterd.terminal.voice import Voice
from plotterd.typed.words import port_name
from plotterd.vpype_plugin.command import chosen, command, device, reporting

AS_IT_IS = {"optimize": False}

paper_flags = flags("Paper and pens", DeviceOptions, without=["tolerance"])


@command
@click.argument("output", type=vpype_cli.PathType(readable=False))
@device
@click.option("-f", "--format", "file_format", metavar="NAME", help="The format, whatever the file's name.")
@preview_flags
@fit_flags
@paper_flags
@pause_flags
@vpype_cli.global_processor
def pdwrite(
    document: vpype.Document, output: str, device: str | None, file_format: str | None, **values: object
) -> vpype.Document:
    """Write HP-GL, G-code, CalComp, SVG or PNG for a plotter.

    Layers are pens. What the pen cannot reach is an error, unless --fit or --clip is given. An upright
    page is turned to lie on the machine, and a note says so.
    """
    from plotterd.pipeline.destination import Destination
    from plotterd.pipeline.prepare import prepare_drawing
    from plotterd.vpype_plugin.documents import drawing_of

    with reporting(shows_notes=True) as report:
        request = Request.from_flags(chosen(values) | AS_IT_IS, "drawing")
        destination = Destination.resolve(device, request).with_files(
            [Path(output)], file_format, is_map=False
        )
        prepared = prepare_drawing(drawing_of(document, report), output, destination.target, request, report)
        destination.warn_of_files(prepared, report)
        destination.deliver(prepared)
    return document


@command
@device
@click.option("-p", "--port", type=vpype_cli.TextType(), help="A serial port, a pyserial URL, auto or sim.")
@click.option("-y", "--yes", is_flag=True, help="Go on at every prompt.")
@click.option("--trace", is_flag=True, help="Only go round the bounds, with the pen up.")
@server_flags
@fit_flags
@paper_flags
@live_flags
@vpype_cli.global_processor
def pdplot(
    document: vpype.Document,
    device: str | None,
    port: str | None,
    yes: bool,
    trace: bool,
    server: str | None,
    plotter: str | None,
    token: str | None,
    **values: object,
) -> vpype.Document:
    """Plot on a machine, or queue on a plotterd daemon.

    The plot is journalled: `plotterd resume` finishes one that was interrupted.
    """
    from plotterd.pipeline.destination import Destination
    from plotterd.pipeline.prepare import prepare_drawing
    from plotterd.terminal.plotting import Plotter
    from plotterd.vpype_plugin.documents import drawing_of
    from plotterd.writers.svg import svg_bytes

    source = document.property(vpype.METADATA_FIELD_SOURCE)
    title = source.stem if source else "vpype"
    settings = chosen(values) | AS_IT_IS
    port = port and port_name(port)
    voice = Voice(err=True)
    with reporting():
        drawing = drawing_of(document, voice.report)
        request = Request.from_flags(settings, "drawing")
        if server and not (port or trace):
            settings["pens-by"] = "layer"
            submit_to(server, f"{title}.svg", svg_bytes(drawing), settings, voice, plotter, device, token)
            return document
        if server or not (device and port):
            raise InputError("Say where to plot: give either -d and --port, or --server.")
        destination = Destination.resolve(device, request, port, voice.report)
        prepared = prepare_drawing(drawing, title, destination.target, request, voice.report)
        voice.summarize(title, prepared.summary(voice.report))
        destination.deliver(prepared, Plotter(port, voice, yes), trace=trace)
    return document
