"""Checking a file of EiBotBoard commands, by working out where each one takes the carriage."""

import re

from plotterd.devices.ebb.firmware import STEP, TICK_S, Firmware
from plotterd.devices.ebb.gantry import ENABLE_CODES
from plotterd.devices.ebb.program import Command, Pen
from plotterd.devices.ebb.settings import Settings
from plotterd.devices.profile import Profile
from plotterd.errors import InputError
from plotterd.paths import Box

LONGEST_LINE = 63
LONGEST_MOVE_MS = 65_535
ARGUMENT_COUNTS = {
    b"SM": (2, 3),
    b"XM": (3,),
    b"LT": (5, 6),
    b"SP": (1, 2, 3),
    b"SC": (2,),
    b"EM": (2,),
    b"CU": (2,),
}


class _RefusedError(Exception):
    """Why a line cannot be sent."""


def checked_commands(
    data: bytes, profile: Profile[Settings], limits: Box, firmware: Firmware
) -> list[Command]:
    """The commands of a file that starts at the origin. `inked` counts its bytes."""
    carriage, commands = _Carriage(profile, limits, firmware), []
    for found in re.finditer(rb"[^\r\n]+", data):
        text = found[0].strip().upper()
        try:
            seconds = carriage.run(text) if text else None
        except _RefusedError as reason:
            line = len(data[: found.end()].splitlines())
            raise InputError(
                f"Line {line} of the file cannot be sent: {reason}. Nothing was moved."
            ) from None
        if seconds is not None:
            commands.append(Command(text, seconds, found.end(), carriage.pen))
    if not commands:
        raise InputError("The file holds no EiBotBoard commands.")
    return [*commands[:-1], commands[-1]._replace(inked=len(data))]


class _Carriage:
    def __init__(self, profile: Profile[Settings], limits: Box, firmware: Firmware) -> None:
        self.pen = Pen.UP
        self._profile, self._limits, self._firmware = profile, limits, firmware
        self._steps, self._accumulators = [0, 0], [0, 0]
        self._for_series_3 = False  # such a file sets the queue's depth

    def run(self, text: bytes) -> float | None:
        """How long the command takes, or None if the driver has already seen to it."""
        name, *fields = text.split(b",")
        if name not in ARGUMENT_COUNTS:
            raise _RefusedError(f"plotterd can check only {b', '.join(ARGUMENT_COUNTS).decode()} commands")
        well_formed = len(text) <= LONGEST_LINE and re.fullmatch(rb"..(,-?\d{1,10})+", text)
        if not well_formed or len(fields) not in ARGUMENT_COUNTS[name]:
            raise _RefusedError(f"it is not a valid {name.decode()} command")
        match name, *map(int, fields):
            case b"SM", ms, first, *second:
                return self._straight(int(ms), int(first), sum(map(int, second)))
        return None
