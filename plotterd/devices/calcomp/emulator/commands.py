"""The data of a 906/907 record, read as commands."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

# What the pen is to do: a name and two operands.
Action = tuple[str, int, int]
BUFFERS = {128: 16, 1024: 2}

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
    values, setup, actions = iter(data), replace(setup), list[Action]()
    for code in values:
        if code in _DIGITS:
            x_digits, y_digits = _DIGITS[code]
            dx, dy = _number(values, x_digits, setup.radix), _number(values, y_digits, setup.radix)
            actions.append(("move", dx * setup.scale, dy * setup.scale))
        elif code in (0x02, 0x03):
            actions.append(("down" if code == 0x02 else "up", 0, 0))
        elif code == 0x04:
            actions.append(("select", _take(values, 1)[0], 0))
        elif code == 0x01:
            _take(values, 3)
        elif code == 0x07:
            setup.radix = _take(values, 1)[0] + 1
        elif code == 0x08:
            _configure(values, setup)
        elif code == 0x09:
            setup.scale = _take(values, 1)[0]
        elif code == 0x0D:
            actions += [("dash", 0, 0)] * _skip_pattern(values)
        elif code == 0x0E and _take(values, 1) == b"\x3f":
            _take(values, 2 * _take(values, 1)[0])
        elif code not in (0x00, 0x0F):
            raise Damage(f"it has the unknown command {code:02X}")
    return actions, setup


def _configure(values: Iterator[int], setup: Setup) -> None:
    (form,) = _take(values, 1)
    if form in (0x02, 0x03):
        _take(values, 1)
    elif form in (0x04, 0x05, 0x06):
        nibbles = _take(values, 2 * _take(values, 1)[0])
        if max(nibbles, default=0) > 15:
            raise Damage("half of a reply's character is greater than 15")
        text = bytes(16 * high + low for high, low in zip(nibbles[::2], nibbles[1::2], strict=True))
        setattr(setup, ("good", "bad", "request")[form - 0x04], text)
    elif form in (0x0A, 0x0D):
        setup.buffer_bytes = 128 if form == 0x0A else 1024
    elif form:
        raise Damage(f"it has the unknown command 08 {form:02X}")


def _skip_pattern(values: Iterator[int]) -> bool:
    """Pass over a line type, and tell whether it is dashed."""
    (count,) = _take(values, 1)
    for _ in range(count // 2):
        _take(values, sum(map(abs, _DIGITS.get(_take(values, 1)[0], ()))))
    return count > 1


def _number(values: Iterator[int], signed_digits: int, radix: int) -> int:
    number = 0
    for digit in _take(values, abs(signed_digits)):
        if digit >= radix:
            raise Damage(f"it has the digit {digit} in radix {radix}")
        number = number * radix + digit
    return number if signed_digits > 0 else -number


def _take(values: Iterator[int], count: int) -> bytes:
    taken = bytes(islice(values, count))
    if len(taken) < count:
        raise Damage("it ends in the middle of a command")
    return taken
