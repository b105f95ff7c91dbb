"""Following another program's 906/907 records, to know where they would take the pen."""

import re

import numpy as np

from plotterd.devices.calcomp import records
from plotterd.devices.calcomp.settings import Settings
from plotterd.devices.profile import Profile
from plotterd.errors import InputError
from plotterd.paths import Paths

NO_OPERATION = 0x00
DASHES = 0x0D
EXTENSION = 0x0E
COUNTED_EXTENSION = 0x3F  # followed by a count of pairs of values

# For each code of a move, the signed numbers of digits in dx and dy.
_DIGITS = {
    int(code): (column - records.MOST_DIGITS, row - records.MOST_DIGITS)
    for (row, column), code in np.ndenumerate(records.MOVE_CODES)
    if code
}
# How many values follow each command of a fixed length, and each such form of SETUP.
_OPERANDS = {
    NO_OPERATION: 0,
    records.SEARCH_ADDRESS: 3,
    records.PEN_DOWN: 0,
    records.PEN_UP: 0,
    records.SELECT_PEN: 1,
    records.RADIX: 1,
    records.SCALE: 1,
    records.END_OF_PLOT: 0,
}
_SETUP_OPERANDS = {
    records.BUFFERING_OFF: 0,
    records.REPLY_SUFFIX: 1,
    records.REPLY_DELAY: 1,
    **dict.fromkeys(records.BUFFER_FORMS.values(), 0),
}


def find_records(data: bytes, settings: Settings) -> list[re.Match[bytes]]:
    """A file's records. The first group of each is its bias, its values and any checksum."""
    end = bytes([settings.end])
    pattern = re.escape(bytes(settings.sync)) + b"(.*?)" + re.escape(end)
    found = list(re.finditer(pattern, data[: data.rfind(end) + 1], re.DOTALL))
    if not found:
        raise InputError("The file has no records with this profile's sync and end characters.")
    return found


def course(found: list[re.Match[bytes]], profile: Profile[Settings]) -> Paths:
    """The box that the carriage keeps to, from the origin, as a diagonal."""
    bodies = (record[1].translate(None, b"\r\n") for record in found)
    text = b"".join(body[1:-1] if profile.settings.checksum else body[1:] for body in bodies)
    try:
        corners = _extent(bytes(byte - records.BIAS for byte in text), profile.settings.radix)
    except (LookupError, ValueError):
        raise InputError(
            "The file has a command that is unknown or cut short, so its moves cannot be checked against the "
            "limits. Does the profile's checksum setting fit it?"
        ) from None
    return Paths(np.array(corners, np.float64) * profile.step_mm, [0, 2])


def _extent(values: bytes, radix: int) -> tuple[list[int], list[int]]:
    """The least and the greatest (x, y) that the moves reach, in steps."""
    position = [0, 0]
    low = [0, 0]
    high = [0, 0]
    scale = 1
    at = 0
    while at < len(values):
        code = values[at]
        at += 1
        if code not in _DIGITS:
            if code == records.RADIX:
                radix = values[at] + 1
            elif code == records.SCALE:
                scale = values[at]
            at += _operand_count(code, values, at)
            continue
        for axis, digits in enumerate(_DIGITS[code]):
            size = 0
            for _ in range(abs(digits)):
                size = size * radix + values[at]
                at += 1
            position[axis] += scale * (size if digits > 0 else -size)
            low[axis] = min(low[axis], position[axis])
            high[axis] = max(high[axis], position[axis])
    return low, high


def _operand_count(code: int, values: bytes, at: int) -> int:
    """How many values, from `at` on, belong to a command that is no move."""
    defines_character = code == records.SETUP and values[at] in records.CHARACTER_FORMS.values()
    if defines_character or (code == EXTENSION and values[at] == COUNTED_EXTENSION):
        return 2 + 2 * values[at + 1]
    if code == records.SETUP:
        return 1 + _SETUP_OPERANDS[values[at]]
    if code == DASHES:
        end = at + 1
        for _ in range(values[at] // 2):  # the pattern is written as moves, which the pen does not make
            end += 1 + sum(map(abs, _DIGITS[values[end]]))
        return end - at
    return _OPERANDS[code]
