"""The data of a 906/907 record, read as commands."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import Literal, NamedTuple

BUFFERS = {128: 16, 1024: 2}  # how many there are, by their size

NO_OPERATION = 0x00
SEARCH_ADDRESS = 0x01
PEN_DOWN = 0x02
PEN_UP = 0x03
SELECT_PEN = 0x04
RADIX = 0x07
SETUP = 0x08
SCALE = 0x09
LINE_TYPE = 0x0D
EXTENSION = 0x0E
END_OF_PLOT = 0x0F

# The forms of SETUP.
BUFFERING_OFF = 0x00
REPLY_SUFFIX = 0x02
REPLY_DELAY = 0x03
GOOD_REPLY = 0x04
BAD_REPLY = 0x05
REQUEST = 0x06
BUFFER_BYTES = {0x0A: 128, 0x0D: 1024}

# The codes of relative moves. Rows run from +3 digits of y to -3, and columns from -3 digits of x to +3.
_DELTA_CODES = """
    11 29 2D 1C 2C 28 10
    31 15 39 20 38 14 30
    35 3D 19 24 18 3C 34
    1D 21 25 00 26 22 1E
    37 3F 1B 27 1A 3E 36
    33 17 3B 23 3A 16 32
    13 2B 2F 1F 2E 2A 12
"""
_DIGITS = {code: (at % 7 - 3, 3 - at // 7) for at, code in enumerate(bytes.fromhex(_DELTA_CODES)) if code}


class Action(NamedTuple):
    """What the pen is to do."""

    name: Literal["move", "down", "up", "select", "dash"]
    steps: tuple[int, int] = (0, 0)  # of a move
    pen: int = 0  # to select


class Damage(Exception):
    """What is wrong with a record."""


@dataclass
class Setup:
    """What a header sets. It takes effect when the record is accepted, not when the pen gets there."""

    radix: int
    buffer_bytes: int
    scale: int = 1
    good: bytes = b""
    bad: bytes = b""
    request: bytes = b""


def read_commands(data: bytes, setup: Setup) -> tuple[list[Action], Setup]:
    """The actions in these unbiased values, and the setup that they leave."""
    values = iter(data)
    setup = replace(setup)
    actions: list[Action] = []
    for code in values:
        if code in _DIGITS:
            x_digits, y_digits = _DIGITS[code]
            dx = _number(values, x_digits, setup.radix)
            dy = _number(values, y_digits, setup.radix)
            actions.append(Action("move", (dx * setup.scale, dy * setup.scale)))
        elif code in (PEN_DOWN, PEN_UP):
            actions.append(Action("down" if code == PEN_DOWN else "up"))
        elif code == SELECT_PEN:
            actions.append(Action("select", pen=_take_one(values)))
        elif code == SEARCH_ADDRESS:
            _take(values, 3)
        elif code == RADIX:
            setup.radix = _take_one(values) + 1
        elif code == SETUP:
            _configure(values, setup)
        elif code == SCALE:
            setup.scale = _take_one(values)
        elif code == LINE_TYPE:
            if _skip_pattern(values):
                actions.append(Action("dash"))
        elif code == EXTENSION and _take_one(values) == 0x3F:  # its purpose is not known
            _take(values, 2 * _take_one(values))
        elif code not in (NO_OPERATION, END_OF_PLOT):
            raise Damage(f"it has the unknown command {code:02X}")
    return actions, setup


def _configure(values: Iterator[int], setup: Setup) -> None:
    form = _take_one(values)
    if form in (REPLY_SUFFIX, REPLY_DELAY):
        _take_one(values)
    elif form == GOOD_REPLY:
        setup.good = _text(values)
    elif form == BAD_REPLY:
        setup.bad = _text(values)
    elif form == REQUEST:
        setup.request = _text(values)
    elif form in BUFFER_BYTES:
        setup.buffer_bytes = BUFFER_BYTES[form]
    elif form != BUFFERING_OFF:
        raise Damage(f"it has the unknown command 08 {form:02X}")


def _text(values: Iterator[int]) -> bytes:
    """A count of characters, and then the two halves of each."""
    nibbles = _take(values, 2 * _take_one(values))
    if max(nibbles, default=0) > 15:
        raise Damage("half of a reply's character is greater than 15")
    return bytes(16 * high + low for high, low in zip(nibbles[::2], nibbles[1::2], strict=True))


def _skip_pattern(values: Iterator[int]) -> bool:
    """Pass over a line type, and tell whether it is dashed."""
    count = _take_one(values)
    for _ in range(count // 2):
        _take(values, sum(map(abs, _DIGITS.get(_take_one(values), ()))))
    return count > 1


def _number(values: Iterator[int], signed_digits: int, radix: int) -> int:
    number = 0
    for digit in _take(values, abs(signed_digits)):
        if digit >= radix:
            raise Damage(f"it has the digit {digit} in radix {radix}")
        number = number * radix + digit
    return number if signed_digits > 0 else -number


def _take_one(values: Iterator[int]) -> int:
    return _take(values, 1)[0]


def _take(values: Iterator[int], count: int) -> bytes:
    taken = bytes(islice(values, count))
    if len(taken) < count:
        raise Damage("it ends in the middle of a command")
    return taken
