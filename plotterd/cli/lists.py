"""`devices` and `ports`."""

import json
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import click

from plotterd.cli import common
from plotterd.errors import InputError
from plotterd.terminal.text import say

if TYPE_CHECKING:
    from plotterd.devices.profile import Profile


@click.command()
@click.argument("name", metavar="[DEVICE]", required=False)
@common.as_json
def devices(name: str | None, as_json: bool) -> None:
    """List the device profiles, or show one in full."""
    from plotterd.devices.catalog import load_profile, profile_tables, profile_toml, user_folder

    if name:
        tables = profile_tables(load_profile(name))
        say(*([json.dumps(tables)] if as_json else profile_toml(tables).rstrip().split("\n")))
        return
    rows = [
        {
            "device": key,
            "name": profile.name,
            "protocol": profile.protocol,
            "step_mm": profile.step_mm,
            "pens": profile.pens,
            "paper": _papers(profile),
        }
        for key, profile in _profiles().items()
    ]
    if as_json:
        click.echo(json.dumps({"devices": rows}))
    else:
        print_table(rows, "")
        say("", f"Your own profiles go in {user_folder()}")


@click.command()
@common.as_json
def ports(as_json: bool) -> None:
    """List the serial ports. Nothing is sent to them."""
    from plotterd.devices.ports import fits, serial_ports, usb_id

    profiles = _profiles()
    rows = [
        {
            "port": port.device,
            "usb_id": usb_id(port),
            "description": "" if port.description == "n/a" else port.description,
            "fits": ", ".join(sorted({each.protocol for each in profiles.values() if fits(port, each)})),
        }
        for port in serial_ports()
    ]
    if as_json:
        click.echo(json.dumps({"ports": rows}))
    else:
        print_table(rows, "No serial port was found. `--port sim` is a built-in emulator.")


def print_table(rows: Sequence[Mapping[str, object]], if_empty: str) -> None:
    """Plain columns that are never cut short, so that names can be copied and searched for."""
    if not rows:
        say(if_empty)
        return
    heading = [key.replace("_", " ").upper() for key in rows[0]]
    body = [[_cell(value) for value in row.values()] for row in rows]
    lines = [heading, *body]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        say("  ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True)).rstrip())


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.4g}"
    return "" if value is None else str(value)


def _papers(profile: "Profile") -> str:
    """The fixed sizes that a machine takes, or else the largest."""
    if profile.papers or profile.carriage.travel_mm is None:
        return ", ".join(profile.papers)
    width, height = profile.carriage.travel_mm
    return f"to {width:.0f} x {height:.0f} mm"


def _profiles() -> dict[str, "Profile"]:
    """A broken profile is named, and hides no other."""
    from plotterd.devices.catalog import load_profile, profile_files

    profiles = {}
    for key in profile_files():
        try:
            profiles[key] = load_profile(key)
        except InputError as error:
            say(f"Warning: {error}", err=True, color="yellow")
    return profiles
