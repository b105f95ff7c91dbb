"""The click options that several commands have."""

from pathlib import Path

import click

from plotterd.errors import InputError
from plotterd.files import check_writable
from plotterd.typed.words import port_name

FILE = click.Path(path_type=Path, readable=False)  # the readers explain what is wrong with one

_DEVICE_HELP = "A profile's name (see `plotterd devices`), or its TOML file."
_PORT_HELP = "A serial port, a pyserial URL, auto, or sim for the built-in emulator."

device = click.option("-d", "--device", metavar="DEVICE", help=_DEVICE_HELP)
needs_device = click.option("-d", "--device", metavar="DEVICE", required=True, help=_DEVICE_HELP)
port = click.option("-p", "--port", type=port_name, metavar="PORT", help=_PORT_HELP)
needs_port = click.option("-p", "--port", type=port_name, metavar="PORT", required=True, help=_PORT_HELP)
outputs = click.option(
    "-o",
    "--output",
    "outputs",
    type=FILE,
    multiple=True,
    metavar="FILE",
    help="A file to write: .hpgl, .plt, .gcode, .pci, .svg, .png, and more. May be repeated; - is stdout.",
)
file_format = click.option(
    "--format", "file_format", metavar="NAME", help="The format, whatever the file's name."
)
as_json = click.option(
    "--json", "as_json", is_flag=True, help="Print one JSON object in place of the summary."
)
yes = click.option("-y", "--yes", is_flag=True, help="Go on at every prompt.")
trace = click.option("--trace", is_flag=True, help="Only go round the bounds, with the pen up.")
ink = click.option("--ink", type=FILE, metavar="FILE.svg", help="Save what the emulator draws.")


def check_ink_file(path: Path) -> None:
    if path.suffix.lower() != ".svg":
        raise InputError(f"--ink writes SVG, so {path} must end in .svg.")
    check_writable(path)
