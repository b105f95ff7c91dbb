"""`emulate`. POSIX only."""

import os
import signal
import time
from collections import deque
from pathlib import Path
from typing import Any

import click

from plotterd.cli import common
from plotterd.devices.options import DeviceOptions, LinkOptions
from plotterd.errors import InputError, counted
from plotterd.files import write_atomically
from plotterd.flags import flags, given
from plotterd.pipeline.options import Request
from plotterd.terminal.text import say
from plotterd.typed.quantities import times

IDLE_S = 0.5  # of real time without new ink, after which the ink file is brought up to date
IDLE_S_A_MARK = 1e-5  # a large file takes longer to write, so it waits for a longer lull


@click.command()
@click.argument("device")
@common.ink
@click.option("--speed", type=times, default="1", metavar="N", help="Run at N times real time.")
@flags("Options", DeviceOptions, only=["paper"])
@flags("Options", LinkOptions, only=["baud"])
def emulate(device: str, ink: Path | None, speed: float, **values: Any) -> None:
    """Be a plotter on a pseudo-terminal, for any sender.

    The first line printed is the port. The machine keeps its state between senders, and ends on Ctrl-C or
    SIGTERM. SIGUSR1 pushes its carriage to the origin by hand, and SIGUSR2 switches it off and on.
    """
    if os.name != "posix":
        raise InputError("This system has no pseudo-terminals. Use --port sim.")
    if not 0.01 <= speed <= 1e9:
        raise InputError(f"--speed must be from 0.01 to 1e9, not {speed:g}.")
    if ink:
        common.check_ink_file(ink)

    from plotterd.devices.emulation.pseudoterminal import PseudoTerminal
    from plotterd.jobs.connection import emulated
    from plotterd.pipeline.destination import Destination
    from plotterd.writers.svg import svg_bytes

    target = Destination.resolve(device, Request.from_flags(given(values))).target
    terminal = PseudoTerminal(emulated(target.profile, target.bed()), speed)
    machine = terminal.wire.emulator
    signals = deque[int]()
    by_hand = {signal.SIGUSR1: machine.push_to_origin, signal.SIGUSR2: machine.power_cycle}
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, *by_hand):
        signal.signal(number, lambda number, _: signals.append(number))

    def save() -> None:
        if ink:
            write_atomically(ink, svg_bytes(machine.pen.drawing(machine.bed)))

    say(terminal.path)
    say(f"Emulating the {target.profile.name}. Ctrl-C ends it.", err=True)
    faults_told = 0
    marks_saved = 0
    busy_s = time.monotonic()
    while not signals or signals[0] in by_hand:
        if signals:
            by_hand[signal.Signals(signals.popleft())]()
        marks = machine.pen.marks
        terminal.step()
        for fault in machine.faults[faults_told:]:
            say(f"Fault: {fault}", err=True, color="red")
        faults_told = len(machine.faults)
        if machine.pen.marks != marks or machine.pen.is_down:
            busy_s = time.monotonic()
        elif marks != marks_saved and time.monotonic() - busy_s > IDLE_S + marks * IDLE_S_A_MARK:
            save()
            marks_saved = marks
    terminal.close()
    save()
    strokes = counted(len(machine.pen.ink()), "stroke")
    pen = "down" if machine.pen.is_down else "up"
    say(f"Drew {strokes}, with {counted(faults_told, 'fault')}. The pen is {pen}.", err=True)
