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

# The characters of the request handshake, which the header defines.
GOOD = b"0"
BAD = b"1"
REQUEST = b">"

# Commands.
SEARCH_ADDRESS = 0x01
PEN_DOWN = 0x02
PEN_UP = 0x03
SELECT_PEN = 0x04
RADIX = 0x07
SETUP = 0x08
SCALE = 0x09
END_OF_PLOT = 0x0F

# What may follow SETUP.
BUFFERING_OFF = 0x00
REPLY_SUFFIX = 0x02
REPLY_DELAY = 0x03
CHARACTER_FORMS = {GOOD: 0x04, BAD: 0x05, REQUEST: 0x06}
BUFFER_FORMS = {128: 0x0A, 1024: 0x0D}

RECORD_VALUES = {128: 125, 1024: 960}  # the most in a record, by the size of a buffer
FIRST_PEN = 1  # which a header selects
BUFFERS = 16  # records that a plotter holds: known for those of 128 bytes, and ample for those of 1024
LAST_ADDRESS = 9999
LONGEST_MOVE = 32767  # steps along either axis; a longer one goes in pieces
MOST_DIGITS = 3
MOVE_VALUES = 1 + 2 * MOST_DIGITS  # at most: a code, and the digits of dx and dy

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
    """A whole record: sync, bias, values, any checksum, and the end."""
    data = values.translate(_BIASED)
    checksum = [96 - sum(data) % 32] if settings.checksum else []
    return bytes([*settings.sync, BIAS, *data, *checksum, settings.end])


def capacity(settings: Settings) -> int:
    """The most values in a record."""
    return RECORD_VALUES[settings.buffer_bytes]


def header(settings: Settings) -> bytes:
    """Plot number 1, the radix, the buffer size, the handshake's characters, pen 1 and scale 1."""
    values = [SEARCH_ADDRESS, 0, 0, 1]
    values += [RADIX, settings.radix - 1]
    values += [SETUP, BUFFER_FORMS[settings.buffer_bytes]]
    if settings.handshake == "request":
        values += [SETUP, REPLY_SUFFIX, 0, SETUP, REPLY_DELAY, 0]
        for character, form in CHARACTER_FORMS.items():
            high, low = divmod(ord(character), 16)
            values += [SETUP, form, len(character), high, low]
    return bytes([*values, SELECT_PEN, FIRST_PEN, SCALE, 1])


def trailer(settings: Settings) -> bytes:
    """What ends a job."""
    if settings.handshake != "request":
        return bytes([END_OF_PLOT])
    address = [LAST_ADDRESS // settings.radix**power % settings.radix for power in (2, 1, 0)]
    return bytes([SEARCH_ADDRESS, *address, SELECT_PEN, FIRST_PEN, SETUP, BUFFERING_OFF])


def select_pen(pen: int) -> bytes:
    return bytes([SELECT_PEN, pen, PEN_UP])


def travel(steps: Ints, radix: int) -> bytes:
    """A move by (dx, dy) steps, for a pen that is up."""
    dot = strokes(steps.reshape(1, 2), np.array([0, 1]), np.zeros(2, np.int64), radix)
    return dot.values[:-2]  # less its drop and its lift


def strokes(steps: Ints, offsets: Ints, start: Ints, radix: int) -> Commands:
    """From `start` with the pen up, to the last point with the pen up."""
    moves = np.diff(steps, axis=0, prepend=start.reshape(1, 2))
    pieces = (np.abs(moves).max(axis=1) + LONGEST_MOVE - 1) // LONGEST_MOVE
    values = np.empty(MOVE_VALUES * int(pieces.sum()) + 2 * len(offsets), np.uint8)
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
    row = MOST_DIGITS + (y_digits if dy > 0 else -y_digits)
    column = MOST_DIGITS + (x_digits if dx > 0 else -x_digits)
    values[at] = MOVE_CODES[row, column]
    return at + 1 + x_digits + y_digits


@inner
def _write_digits(values: NDArray[np.uint8], at: int, size: int, radix: int) -> int:
    """Most significant first, and none for 0. Returns how many."""
    count = 0
    while count < MOST_DIGITS and size >= radix**count:
        count += 1
    for place in range(count):
        values[at + count - 1 - place] = size % radix
        size //= radix
    return count
