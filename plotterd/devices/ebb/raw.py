"""A file of EiBotBoard commands, checked line by line and made ready to send."""

import codecs
import math
import re
from collections.abc import Iterable, Iterator
from itertools import pairwise

from plotterd.devices.ebb.dry_run import DryRun, RefusedError
from plotterd.devices.ebb.firmware import Firmware
from plotterd.devices.ebb.program import Command
from plotterd.devices.ebb.settings import Settings
from plotterd.devices.profile import Profile
from plotterd.errors import InputError
from plotterd.paths import Box

LIMIT_BYTES = 100_000_000
PIECE_MS = 250  # a longer straight move is sent in pieces, so that a stop need not wait for it


def checked_commands(
    data: bytes, profile: Profile[Settings], limits: Box, firmware: Firmware
) -> Iterator[Command]:
    """The commands of a file that starts at the origin, all checked at once. `inked` counts its bytes."""
    if len(data) > LIMIT_BYTES:
        raise InputError(f"The file has more than {LIMIT_BYTES // 10**6} MB of commands. Plot it in parts.")
    text = data.removeprefix(codecs.BOM_UTF8)
    end = max((command.inked for command in _commands(text, DryRun(profile, limits, firmware))), default=0)
    if not end:
        raise InputError("The file holds no EiBotBoard moves.")
    commands = _commands(text, DryRun(profile, limits, firmware))  # read again, to hold none of them
    # The last command stands for the rest of the file too.
    return _in_pieces(each._replace(inked=len(data)) if each.inked == end else each for each in commands)


def _commands(data: bytes, dry_run: DryRun) -> Iterator[Command]:
    for found in re.finditer(rb"[^\r\n]+", data):
        text = found[0].strip().upper()
        try:
            seconds = dry_run.follow(text) if text else None
        except RefusedError as reason:
            line = len(data[: found.end()].splitlines())
            raise InputError(
                f"Line {line} of the file cannot be sent: {reason}. Nothing was moved."
            ) from None
        if seconds is not None:
            yield Command(text, seconds, found.end(), dry_run.pen)


def _in_pieces(commands: Iterable[Command]) -> Iterator[Command]:
    for command in commands:
        name, *fields = command.text.split(b",")
        if name not in (b"SM", b"XM") or int(fields[0]) <= PIECE_MS:
            yield command
            continue
        ms = int(fields[0])
        one = int(fields[1])
        two = int(fields[2]) if len(fields) > 2 else 0
        motors = (one + two, one - two) if name == b"XM" else (one, two)
        count = math.ceil(ms / PIECE_MS)
        for start, end in pairwise(ms * k // count for k in range(count + 1)):
            first, second = (motor * end // ms - motor * start // ms for motor in motors)
            text = b"SM,%d,%d,%d" % (end - start, first, second)
            yield Command(text, (end - start) / 1000, command.inked if end == ms else 0, command.pen)
