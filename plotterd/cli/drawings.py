"""`export` and `plot`."""

from pathlib import Path
from typing import Any

import click

from plotterd.cli import common
from plotterd.cli.delivery import Delivery
from plotterd.devices.options import LinkOptions
from plotterd.errors import InputError
from plotterd.files import read_bytes
from plotterd.flags import Sections, given
from plotterd.options import FlagValues, specs
from plotterd.pipeline.flags import (
    device_flags,
    drawing_flags,
    live_flags,
    optimizer_flags,
    pause_flags,
    preview_flags,
)
from plotterd.pipeline.options import Request
from plotterd.terminal.remote import server_flags, submit_to

LIMIT_BYTES = 1_000_000_000  # of a file that is sent on unread


@click.command(cls=Sections)
@click.argument("drawing", type=common.FILE)
@common.device
@common.outputs
@common.file_format
@common.as_json
@preview_flags
@drawing_flags
@device_flags
@pause_flags
@optimizer_flags
def export(drawing: Path, **values: Any) -> None:
    """Optimize an SVG or HP-GL drawing, and write it for a plotter.

    \b
      plotterd export art.svg -d hp7475a --paper a3 --fit -o art.hpgl -o art.png
    """
    if not values["outputs"]:
        raise InputError("Name the file to write, with -o.")
    _deliver(drawing, Delivery.taken_from(values), given(values))


@click.command(cls=Sections)
@click.argument("drawing", type=common.FILE)
@common.device
@common.port
@common.yes
@common.trace
@click.option("--raw", is_flag=True, help="Send a file in the device's own language, unoptimized.")
@common.ink
@common.as_json
@drawing_flags
@device_flags
@optimizer_flags
@live_flags
@server_flags
def plot(
    drawing: Path, raw: bool, server: str | None, plotter: str | None, token: str | None, **values: Any
) -> None:
    """Optimize an SVG or HP-GL drawing, and plot it.

    \b
      plotterd plot art.svg -d axidraw-v3 --port auto
    """
    delivery = Delivery.taken_from(values)
    chosen = given(values)
    if server:
        if raw or delivery.port:
            raise InputError("--server cannot go with --raw or --port: the daemon owns the ports.")
        voice = delivery.voice()
        content = read_bytes(drawing, LIMIT_BYTES)
        submit_to(server, drawing.name, content, chosen, voice, plotter, delivery.device, token)
        voice.close()
    elif not (delivery.device and delivery.port):
        raise InputError("Say where to plot: give -d and --port, or --server.")
    elif raw:
        _send(drawing, delivery, chosen)
    else:
        _deliver(drawing, delivery, chosen)


def _deliver(drawing: Path, delivery: Delivery, chosen: FlagValues) -> None:
    request = Request.from_flags(chosen, "drawing")
    voice = delivery.voice()
    delivery.refuse_to_replace(drawing)

    from plotterd.pipeline.prepare import prepare_drawing_file

    delivery.run(
        lambda target: prepare_drawing_file(drawing, target, request, voice.report),
        request,
        voice,
        is_map=False,
    )
    voice.close()


def _send(file: Path, delivery: Delivery, chosen: FlagValues) -> None:
    from plotterd.pipeline.destination import Destination
    from plotterd.readers.drawings.formats import is_drawing
    from plotterd.terminal.plotting import Plotter

    allowed = {"paper", *(spec.flag for *_, spec in specs(LinkOptions))}
    unused = [flag for flag in chosen if flag not in allowed]
    if delivery.trace:
        unused.append("trace")
    if unused:
        raise InputError(f"--raw sends the file unchanged, so --{unused[0]} cannot apply.")
    data = read_bytes(file, LIMIT_BYTES)
    voice = delivery.voice()
    if not data.strip():
        raise InputError(f"{file} is empty.")
    if b"<svg" in data[:4096]:
        raise InputError(f"{file} is SVG, which no plotter reads. Leave out --raw.")
    assert delivery.port
    target = Destination.resolve(delivery.device, Request.from_flags(chosen), delivery.port).target
    if is_drawing(file) != (target.profile.protocol == "hpgl"):
        language = "is not" if target.profile.protocol == "hpgl" else "is"
        raise InputError(f"{file} {language} HP-GL, so --raw cannot send it to the {target.profile.name}.")
    Plotter(delivery.port, voice, delivery.yes, delivery.ink).send(data, target.profile, target.bed())
    voice.close()
