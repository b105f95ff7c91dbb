"""Commands that work a machine by hand: `pen`, `jog`, `home`, `set-origin` and `motors-off`."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import click

from plotterd.cli import common
from plotterd.devices.options import DeviceOptions, LinkOptions
from plotterd.flags import F, flags, given
from plotterd.pipeline.options import Request
from plotterd.terminal.text import say
from plotterd.terminal.voice import Voice
from plotterd.units import length_mm

if TYPE_CHECKING:
    from plotterd.jobs.connection import Connection


def machine_flags(command: F) -> F:
    command = flags("Options", DeviceOptions, only=["paper"])(flags("Options", LinkOptions)(command))
    return common.needs_device(common.needs_port(command))


@click.command()
@click.argument("way", type=click.Choice(["up", "down"]))
@machine_flags
def pen(way: str, **values: Any) -> None:
    """Lift or lower the pen."""
    with _connected(**values) as connection:
        connection.driver.set_pen(way == "down")


@click.command(context_settings={"ignore_unknown_options": True})  # so that -10 is a length
@click.argument("right")
@click.argument("up", default="0")
@machine_flags
def jog(right: str, up: str, **values: Any) -> None:
    """Move the carriage with the pen up.

    RIGHT and UP are lengths on the page, such as 10mm, -0.5in or 25 (mm).
    """
    right_mm, up_mm = length_mm(right), length_mm(up)
    with _connected(**values) as connection:
        connection.jog_on_page(right_mm, up_mm)
        if position := connection.driver.position:
            say(f"At x {position[0]:.2f} mm, y {position[1]:.2f} mm on the machine's own axes.")


@click.command()
@machine_flags
def home(**values: Any) -> None:
    """Send the carriage to the origin."""
    with _connected(**values) as connection:
        connection.home()


@click.command("set-origin")
@machine_flags
def set_origin(**values: Any) -> None:
    """Make the place where the carriage stands the origin."""
    with _connected(**values) as connection:
        connection.set_origin()


@click.command("motors-off")
@machine_flags
def motors_off(**values: Any) -> None:
    """Free the carriage, to be moved by hand."""
    with _connected(**values) as connection:
        connection.driver.motors_off()


@contextmanager
def _connected(device: str, port: str, **values: Any) -> Iterator["Connection"]:
    from plotterd.jobs.connection import connected
    from plotterd.pipeline.destination import Destination

    target = Destination.resolve(device, Request.from_flags(given(values)), port).target
    voice = Voice()
    with connected(port, target.profile, target.bed(), voice.report) as connection:
        yield connection
    voice.close()
