"""CalComp's 906/907 (PCI) stream: relative moves in framed records.

Only commands that period drivers are known to send are used: the USGS MAPGEN encoder's for the request
handshake, and UNICAD's without it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from plotterd.devices.calcomp.settings import Settings
from plotterd.errors import InputError
from plotterd.jit import inner, kernel
from plotterd.paths import Ints

BIAS = 0x20  # added to every value of a record
_BIASED = bytes((value + BIAS) % 256 for value in range(256))
GOOD, BAD, REQUEST = b"0", b"1", b">"
SEARCH_ADDRESS, PEN_DOWN, PEN_UP, SELECT_PEN, RADIX, SETUP, SCALE, END_OF_PLOT = 1, 2, 3, 4, 7, 8, 9, 15
FIRST_PEN = 1  # which a header selects
BUFFERS = 16  # records that a plotter holds: known for those of 128 bytes, and ample for those of 1024
LAST_ADDRESS = 9999
LONGEST_MOVE = 32767

# The code of a move, by the signed number of digits in dy (rows, from -3) and in dx (columns, from -3).
MOVE_CODES = np.array(
    [
        [0x13, 0x2B, 0x2F, 0x1F, 0x2E, 0x2A, 0x12],
        [0x33, 0x17, 0x3B, 0x23, 0x3A, 0x16, 0x32],
        [0x37, 0x3F, 0x1B, 0x27, 0x1A, 0x3E, 0x36],
        [0x1D, 0x21, 0x25, 0x00, 0x26, 0x22, 0x1E],
        [0x35, 0x3D, 0x19, 0x24, 0x18, 0x3C, 0x34],
        [0x31, 0x15, 0x39, 0x20, 0x38, 0x14, 0x30],
        [0x11, 0x29, 0x2D, 0x1C, 0x2C, 0x28, 0x10],
    ],
    dtype=np.uint8,
)


class Commands(NamedTuple):
    """Values without their bias, and the places where a record may end: after each point."""

    values: bytes
    ends: Ints


def frame(values: bytes, settings: Settings) -> bytes:
    data = values.translate(_BIASED)
    checksum = [96 - sum(data) % 32] if settings.checksum else []
    return bytes([*settings.sync, BIAS, *data, *checksum, settings.end])


def capacity(settings: Settings) -> int:
    """The most values in a record."""
    return 125 if settings.buffer_bytes == 128 else 960


def header(settings: Settings) -> bytes:
    """Plot number 1, the radix, the buffer size, the handshake's characters, pen 1 and scale 1."""
    values = [
        SEARCH_ADDRESS,
        0,
        0,
        1,
        RADIX,
        settings.radix - 1,
        SETUP,
        0x0A if settings.buffer_bytes == 128 else 0x0D,
    ]
    if settings.handshake == "request":
        values += [SETUP, 2, 0, SETUP, 3, 0]  # no suffix to a reply, and no delay before it
        for code, (character,) in enumerate((GOOD, BAD, REQUEST), start=4):
            values += [SETUP, code, 1, *divmod(character, 16)]
    return bytes([*values, SELECT_PEN, 1, SCALE, 1])


def trailer(settings: Settings) -> bytes:
    if settings.handshake != "request":
        return bytes([END_OF_PLOT])
    address = [LAST_ADDRESS // settings.radix**power % settings.radix for power in (2, 1, 0)]
    return bytes([SEARCH_ADDRESS, *address, SELECT_PEN, 1, SETUP, 0])  # and buffering off


def select_pen(pen: int) -> bytes:
    return bytes([SELECT_PEN, pen, PEN_UP])


def travel(steps: Ints, radix: int) -> bytes:
    """A move by (dx, dy) steps, for a pen that is up."""
    dot = strokes(steps.reshape(1, 2), np.array([0, 1]), np.zeros(2, np.int64), radix)
    return dot.values[:-2]


def strokes(steps: Ints, offsets: Ints, start: Ints, radix: int) -> Commands:
    """From `start` with the pen up, to the last point with the pen up."""
    moves = np.diff(steps, axis=0, prepend=start.reshape(1, 2))
    pieces = -(-np.abs(moves).max(axis=1) // LONGEST_MOVE)
    values = np.empty(7 * int(pieces.sum()) + 2 * len(offsets), np.uint8)
    ends = np.empty(len(steps), np.int64)
    _write_strokes(moves, pieces, offsets, radix, values, ends)
    return Commands(values[: ends[-1]].tobytes(), ends)


def next_record(commands: Commands, sent: int, most: int, settings: Settings) -> tuple[bytes, int]:
    """The values of as many points after `sent` as fit a record, up to point `most`, and where they stop."""
    filled = int(commands.ends[sent - 1]) if sent else 0
    stop = min(int(commands.ends.searchsorted(filled + capacity(settings), "right")), most)
    if stop == sent:
        raise InputError("A single move is too long for one record. Set buffer_bytes = 1024 in the profile.")
    return commands.values[filled : commands.ends[stop - 1]], stop


@kernel
def _write_strokes(
    moves: Ints, pieces: Ints, offsets: Ints, radix: int, values: NDArray[np.uint8], ends: Ints
) -> None:
    at = 0
    for k in range(len(offsets) - 1):
        for i in range(offsets[k], offsets[k + 1]):
            dx, dy = moves[i, 0], moves[i, 1]
            for left in range(pieces[i], 0, -1):
                part_x, part_y = round(dx / left), round(dy / left)
                at = _write_move(values, at, part_x, part_y, radix)
                dx, dy = dx - part_x, dy - part_y
            if i == offsets[k]:
                values[at] = PEN_DOWN
                at += 1
            if i == offsets[k + 1] - 1:
                values[at] = PEN_UP
                at += 1
            ends[i] = at


@inner
def _write_move(values: NDArray[np.uint8], at: int, dx: int, dy: int, radix: int) -> int:
    x_digits = _write_digits(values, at + 1, abs(dx), radix)
    y_digits = _write_digits(values, at + 1 + x_digits, abs(dy), radix)
    values[at] = MOVE_CODES[3 + (y_digits if dy > 0 else -y_digits), 3 + (x_digits if dx > 0 else -x_digits)]
    return at + 1 + x_digits + y_digits


@inner
def _write_digits(values: NDArray[np.uint8], at: int, size: int, radix: int) -> int:
    count = (size > 0) + (size >= radix) + (size >= radix * radix)
    for place in range(count):
        values[at + count - 1 - place] = size % radix
        size //= radix
    return count
