"""Following another program's 906/907 records, to know where they would take the pen."""

import re

import numpy as np

from plotterd.devices.calcomp import records
from plotterd.devices.calcomp.settings import Settings
from plotterd.devices.profile import Profile
from plotterd.errors import InputError
from plotterd.paths import Paths

DASHES, EXTENSION = 0x0D, 0x0E
_DIGITS = {int(code): (x - 3, y - 3) for (y, x), code in np.ndenumerate(records.MOVE_CODES) if code}
_OPERANDS = {0: 0, 1: 3, 2: 0, 3: 0, 4: 1, 7: 1, 9: 1, 15: 0}  # for the commands of a fixed length
_SETUP_OPERANDS = {0: 0, 2: 1, 3: 1, 0x0A: 0, 0x0D: 0}


def find_records(data: bytes, settings: Settings) -> list[re.Match[bytes]]:
    """The first group of each is its bias, its values and any checksum."""
    sync, end = re.escape(bytes(settings.sync)), bytes([settings.end])
    found = list(re.finditer(sync + b"(.*?)" + re.escape(end), data[: data.rfind(end) + 1], re.DOTALL))
    if not found:
        raise InputError("The file has no records with this profile's sync and end characters.")
    return found


def course(found: list[re.Match[bytes]], profile: Profile[Settings]) -> Paths:
    """The box that the carriage keeps to, from the origin, as a diagonal."""
    bodies = (record[1].translate(None, b"\r\n") for record in found)
    text = b"".join(body[1 : len(body) - profile.settings.checksum] for body in bodies)
    try:
        corners = _extent(bytes(byte - records.BIAS for byte in text), profile.settings.radix)
    except (LookupError, ValueError):
        raise InputError(
            "The file has a command that is unknown or cut short, so its moves cannot be checked against the "
            "limits. Does the profile's checksum setting fit it?"
        ) from None
    return Paths(np.array(corners, np.float64) * profile.step_mm, [0, 2])


def _extent(values: bytes, radix: int) -> tuple[list[int], list[int]]:
    position, low, high = [0, 0], [0, 0], [0, 0]
    at, scale = 0, 1
    while at < len(values):
        code, at = values[at], at + 1
        if code not in _DIGITS:
            radix = values[at] + 1 if code == records.RADIX else radix
            scale = values[at] if code == records.SCALE else scale
            at += _operand_count(code, values, at)
            continue
        for axis, digits in enumerate(_DIGITS[code]):
            size = 0
            for _ in range(abs(digits)):
                size, at = size * radix + values[at], at + 1
            position[axis] += scale * (size if digits > 0 else -size)
            low[axis], high[axis] = min(low[axis], position[axis]), max(high[axis], position[axis])
    return low, high


def _operand_count(code: int, values: bytes, at: int) -> int:
    if (code == records.SETUP and values[at] in (4, 5, 6)) or (code == EXTENSION and values[at] == 0x3F):
        return 2 + 2 * values[at + 1]
    if code == records.SETUP:
        return 1 + _SETUP_OPERANDS[values[at]]
    if code == DASHES:
        end = at + 1
        for _ in range(values[at] // 2):  # the pattern is written as moves, which the pen does not make
            end += 1 + sum(map(abs, _DIGITS[values[end]]))
        return end - at
    return _OPERANDS[code]
