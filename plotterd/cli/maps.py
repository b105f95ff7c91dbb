"""`contour` and `demo`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from plotterd.cli import common
from plotterd.cli.delivery import Delivery
from plotterd.files import bare_stem
from plotterd.flags import Sections, given
from plotterd.pipeline.flags import (
    device_flags,
    live_flags,
    map_flags,
    ordering_flags,
    preview_flags,
    raster_flags,
)
from plotterd.pipeline.options import Request
from plotterd.terminal.voice import Voice

if TYPE_CHECKING:
    from plotterd.pipeline.maps import Map

DEMO_TITLE = "Sample terrain"


@click.command(cls=Sections, short_help="Contour a grid or a table of points, into files or onto a plotter.")
@click.argument("data", type=common.FILE, nargs=-1, required=True)
@common.device
@common.outputs
@common.file_format
@common.port
@common.yes
@common.trace
@common.ink
@common.as_json
@click.option("--list", "list_lines", is_flag=True, help="List each line's level, point count and ends.")
@preview_flags
@raster_flags
@map_flags
@device_flags
@ordering_flags
@live_flags
def contour(data: tuple[Path, ...], list_lines: bool, **values: Any) -> None:
    """Contour DATA: an elevation raster, a matrix, or a table of x, y, z points.

    Several tiles or point files make one map, and .zip and .gz files are read in place.

    Without -o or --port, the map goes to an SVG file named after the data, in the current folder.
    -o also writes the contours as .geojson or .dxf, and the surface on a grid as .asc or .tif.

    \b
      plotterd contour dem.tif --interval 20 -o map.png
      plotterd contour dem.tif -d hp7475a --paper a3 --port /dev/ttyUSB0
    """
    if not values["outputs"] and not values["port"]:
        values["outputs"] = (Path(f"{bare_stem(data[0])}.{values['file_format'] or 'svg'}"),)
    delivery = Delivery.taken_from(values)
    request = Request.from_flags(given(values), "data")
    voice = delivery.voice()
    for file in (*data, *request.files):
        delivery.refuse_to_replace(file)

    from plotterd.pipeline.prepare import prepare_data

    prepared = delivery.run(
        lambda target: prepare_data(data, target, request, voice.report), request, voice, is_map=True
    )
    if list_lines and prepared.map:
        _list(prepared.map, voice)
    voice.close()


@click.command()
@click.option("-d", "--device", default="hp7475a", metavar="DEVICE", help="The machine. Default: hp7475a.")
@click.option(
    "--folder", type=common.FILE, default="plotterd-demo", help="Where the files go. Default: plotterd-demo."
)
@common.as_json
def demo(device: str, folder: Path, as_json: bool) -> None:
    """Map a sample terrain, and plot it on an emulated plotter."""
    from plotterd.devices.catalog import load_profile
    from plotterd.devices.protocols import device_formats
    from plotterd.pipeline.prepare import prepare_heights
    from plotterd.samples.files import save_samples
    from plotterd.samples.terrain import terrain

    names = f"map.{device_formats(load_profile(device))[0]}", "map.svg", "map.png"
    land = terrain()
    samples = save_samples(land, folder)
    outputs = tuple(folder / name for name in names)
    delivery = Delivery(device, outputs, port="sim", ink=folder / "ink.svg", as_json=as_json)
    request = Request.from_flags({"depth-pen": "4"})
    voice = delivery.voice()
    delivery.run(
        lambda target: prepare_heights(land, DEMO_TITLE, target, request, voice.report),
        request,
        voice,
        is_map=True,
    )
    voice.tell(f"Try `plotterd contour` on {' or '.join(map(str, samples))}.")
    voice.close()


def _list(drawn: "Map", voice: Voice) -> None:
    from plotterd.contour.listing import listing

    lines = listing(drawn.terrain.data_lines())
    rows = [f"{'level':>12} {'points':>7} {'start x':>14} {'start y':>14} {'end x':>14} {'end y':>14}"]
    for line in lines:
        ends = " ".join(f"{value:14.9g}" for value in (*line.start, *line.end))
        rows.append(f"{line.level:12.10g} {line.points:7} {ends}  {'open' if line.open else 'closed'}")
    voice.tell(*rows, lines=[line._asdict() for line in lines])
