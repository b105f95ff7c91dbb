"""`serve`."""

from typing import Any

import click

from plotterd.flags import flags, given
from plotterd.options import from_flags
from plotterd.server.settings import ServeOptions, hookups
from plotterd.terminal.text import say


@click.command()
@click.option(
    "--plotter",
    "plotters",
    multiple=True,
    metavar="NAME=DEVICE@PORT",
    help="A plotter to offer; may be repeated. Default: four emulated ones.",
)
@flags("Options", ServeOptions)
@click.option(
    "--allow-host",
    "names",
    multiple=True,
    metavar="NAME",
    help="A further name by which browsers reach it, as through a proxy. It then needs its token.",
)
def serve(plotters: tuple[str, ...], names: tuple[str, ...], **values: Any) -> None:
    """Run plotters from a web page, each with a queue of jobs.

    The first line printed is the page's address.

    \b
      plotterd serve --plotter desk=hp7475a@/dev/ttyUSB0 --listen 0.0.0.0:7475
    """
    options = from_flags(ServeOptions, given(values))
    offered = hookups(plotters)

    from plotterd.server.serving import serve_until_stopped

    serve_until_stopped(options, offered, names, say)
