"""The `plotterd` command, and how faults become messages and exit statuses."""

import gc
import os
from importlib import import_module
from typing import Any, NamedTuple

import click

from plotterd import __version__
from plotterd.errors import InputError, PlotterdError, StoppedError
from plotterd.flags import printable_usage_errors
from plotterd.terminal.text import say
from plotterd.typed.words import flag_name


class Listed(NamedTuple):
    module: str
    summary: str  # the first sentence of its help, here so that `plotterd --help` loads no command


COMMANDS = {
    "demo": Listed("maps", "Map a sample terrain, and plot it on an emulated plotter."),
    "contour": Listed("maps", "Contour a grid or a table of points, into files or onto a plotter."),
    "export": Listed("drawings", "Optimize an SVG or HP-GL drawing, and write it for a plotter."),
    "plot": Listed("drawings", "Optimize an SVG or HP-GL drawing, and plot it."),
    "resume": Listed("jobs", "Finish an interrupted plot."),
    "jobs": Listed("jobs", "List the journalled plots, the latest first."),
    "devices": Listed("lists", "List the device profiles, or show one in full."),
    "ports": Listed("lists", "List the serial ports."),
    "pen": Listed("machine", "Lift or lower the pen."),
    "jog": Listed("machine", "Move the carriage with the pen up."),
    "home": Listed("machine", "Send the carriage to the origin."),
    "set-origin": Listed("machine", "Make the place where the carriage stands the origin."),
    "motors-off": Listed("machine", "Free the carriage, to be moved by hand."),
    "calibrate": Listed("calibrate", "Plot a test sheet, and correct what it shows."),
    "emulate": Listed("emulate", "Be a plotter on a pseudo-terminal, for any sender."),
    "serve": Listed("serve", "Run plotters from a web page, each with a queue of jobs."),
}


class Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        module = import_module(f"plotterd.cli.{COMMANDS[cmd_name].module}")
        command: click.Command = getattr(module, cmd_name.replace("-", "_"))
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl([(name, listed.summary) for name, listed in COMMANDS.items()])

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.token_normalize_func = flag_name  # the commands inherit it
        with printable_usage_errors():
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with printable_usage_errors():
                return super().invoke(ctx)
        except PlotterdError as error:
            fault = error
        except KeyboardInterrupt:
            fault = StoppedError("Stopped.")
        except MemoryError:
            fault = InputError("Out of memory. Use fewer levels, a wider --tolerance, or --crop.")
        if isinstance(fault, StoppedError):
            say(*str(fault).splitlines(), err=True)
        else:
            say(*f"Error: {fault}".splitlines(), err=True, color="red")
        raise click.exceptions.Exit(fault.exit_status)


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(__version__, prog_name="plotterd")
def plotterd() -> None:
    """Contour maps and drawings, optimized and plotted. Start with `plotterd demo`."""


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads spin, and take cores from ours
    gc.set_threshold(200_000)  # importing numba makes that many objects, and no garbage
    try:
        plotterd(prog_name="plotterd")
    finally:
        gc.freeze()  # or the interpreter would go through them all again as it exits
