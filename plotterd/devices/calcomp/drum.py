"""The step stream of the 563 and 565 drums: one byte for each step in one of eight directions."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from plotterd.devices.calcomp.settings import Settings
from plotterd.errors import InputError
from plotterd.jit import kernel
from plotterd.paths import Ints, Paths

Commands = NDArray[np.uint8]  # 0 to 7 are +y, then each direction clockwise from it
PEN_DOWN = 8
PEN_UP = 9
COMMAND_COUNT = 10
_MOVES = np.array([(0, 1), (1, 1), (1, 0), (1, -1), (0, -1), (-1, -1), (-1, 0), (-1, 1), (0, 0), (0, 0)])
_DIRECTIONS = np.array([[5, 6, 7], [4, 0, 0], [3, 2, 1]], dtype=np.uint8)  # by dx + 1 and dy + 1


def _from_bits(*, plus_x: int, minus_x: int, plus_y: int, minus_y: int, down: int, up: int) -> bytes:
    """The table of a host that has a bit for each pulse line. A diagonal sets two."""
    codes = []
    for straight, following in pairwise((plus_y, plus_x, minus_y, minus_x, plus_y)):
        codes += [straight, straight | following]
    return bytes([*codes, down, up])


CODE_TABLES = {
    "ibm1620": b"1234567809",
    "ibm1130": _from_bits(plus_x=16, minus_x=8, plus_y=2, minus_y=4, down=32, up=1),
    "pdp10": _from_bits(plus_x=2, minus_x=1, plus_y=4, minus_y=8, down=16, up=32),
    "elliott803": _from_bits(plus_x=1, minus_x=2, plus_y=4, minus_y=8, down=32, up=16),
}


class Steps(NamedTuple):
    commands: Commands
    ends: Ints  # for each point, the number of commands up to it


def coded(commands: Commands, settings: Settings) -> bytes:
    """The bytes that stand for these commands in the profile's code table."""
    return np.frombuffer(_table(settings), np.uint8)[commands].tobytes()


def decoded(data: bytes, settings: Settings) -> Commands:
    """The commands in a file of steps, which may be broken into lines."""
    table = _table(settings)
    data = data.translate(None, bytes(set(b" \r\n") - set(table)))
    if stray := data.translate(None, table):
        raise InputError(f"The file has a byte, {stray[0]:#04x}, that is not in the profile's code table.")
    return np.frombuffer(data.translate(bytes.maketrans(table, bytes(range(COMMAND_COUNT)))), np.uint8)


def course(commands: Commands, step_mm: float) -> Paths:
    """Where commands take the carriage from the origin, as one path."""
    points = np.vstack([(0, 0), _MOVES[commands].cumsum(axis=0) * step_mm])
    return Paths(points, [0, len(points)])


def _table(settings: Settings) -> bytes:
    return CODE_TABLES[settings.codes] if isinstance(settings.codes, str) else bytes(settings.codes)


def travel(steps: Ints) -> Commands:
    """A move by (dx, dy) steps, for a pen that is up."""
    dot = strokes(steps.reshape(1, 2), np.array([0, 1]), np.zeros(2, np.int64))
    return dot.commands[:-2]  # less its drop and its lift


def strokes(steps: Ints, offsets: Ints, start: Ints) -> Steps:
    """From `start` with the pen up, to the last point with the pen up."""
    moves = np.diff(steps, axis=0, prepend=start.reshape(1, 2))
    commands = np.empty(int(np.abs(moves).max(axis=1).sum()) + 2 * (len(offsets) - 1), np.uint8)
    ends = np.empty(len(steps), np.int64)
    _write_strokes(moves, offsets, commands, ends)
    return Steps(commands, ends)


@kernel
def _write_strokes(moves: Ints, offsets: Ints, commands: Commands, ends: Ints) -> None:
    """Each step goes to the lattice point nearest the true line."""
    at = 0
    for k in range(len(offsets) - 1):
        for i in range(offsets[k], offsets[k + 1]):
            dx, dy = moves[i, 0], moves[i, 1]
            count = max(abs(dx), abs(dy))
            x, y = 0, 0
            for step in range(1, count + 1):
                next_x = (2 * dx * step + count) // (2 * count)
                next_y = (2 * dy * step + count) // (2 * count)
                commands[at] = _DIRECTIONS[next_x - x + 1, next_y - y + 1]
                at += 1
                x, y = next_x, next_y
            if i == offsets[k]:
                commands[at] = PEN_DOWN
                at += 1
            if i == offsets[k + 1] - 1:
                commands[at] = PEN_UP
                at += 1
            ends[i] = at
