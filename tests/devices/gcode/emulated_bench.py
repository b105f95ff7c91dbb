"""An emulated G-code plotter with nothing but a test at the other end of its cable."""

import math

import numpy as np
from msgspec.structs import replace

from plotterd.devices.bed import mount
from plotterd.devices.catalog import load_profile
from plotterd.devices.gcode.emulator import create


def board(device="grbl-servo", **settings):
    """Unless told otherwise, its $30 suits the pen commands as they are written."""
    profile = load_profile(device)
    settings = {"pen_full_scale": None} | settings
    profile = replace(profile, settings=replace(profile.settings, **settings))
    return create(profile, mount(profile))


def send(machine, text, wait_s=math.inf):
    """Returns the lines that the board has said by the end of the wait."""
    machine.receive(text.encode("latin-1"))
    machine.run_until(machine.now_s + wait_s)
    said = machine.output.decode("latin-1").splitlines()
    machine.output.clear()
    return said


def stream(machine, lines):
    """Sends each line as soon as it fits, and waits for the end."""
    for line in lines:
        while len(machine.rx) + len(line) >= machine.settings.rx_bytes:
            machine.run_until(machine.next_event_s())
        machine.receive(f"{line}\n".encode())
    return send(machine, "")


def status(machine):
    """The state and the position."""
    return send(machine, "?", 0)[-1].strip("<>").split("|")[:2]


def ink(machine):
    return [np.round(line, 4).tolist() for line in machine.pen.ink()]
