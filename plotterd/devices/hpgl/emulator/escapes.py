"""The parameters of device-control escapes, and the serial setup that they make."""

from dataclasses import dataclass
from enum import IntEnum
from itertools import takewhile

# Flags of ESC.@
HARDWIRE = 1
BLOCK_MODE = 16

DEFAULT_BLOCK_BYTES = 80
CARRIAGE_RETURN = 13
GREATEST = {  # each parameter's, for the escapes that take any
    "@": (9999, 127),
    "H": (32767, *[127] * 11),
    "I": (32767, *[127] * 11),
    "M": (54612, *[127] * 5),
    "N": (54612, *[127] * 10),
}

Parameters = list[int | None]  # None stands for the default


class LineError(IntEnum):
    """What ESC.E reports."""

    REPLY_IN_PROGRESS = 10
    UNKNOWN_LETTER = 11
    BAD_BYTE = 12
    OUT_OF_RANGE = 13
    TOO_MANY_PARAMETERS = 14
    OVERFLOW = 16


MEANINGS = {
    LineError.REPLY_IN_PROGRESS: "output was asked for while another reply was in progress",
    LineError.UNKNOWN_LETTER: "an escape had an unknown letter",
    LineError.BAD_BYTE: "an escape had a bad byte in its parameters",
    LineError.OUT_OF_RANGE: "an escape had a parameter out of range",
    LineError.TOO_MANY_PARAMETERS: "an escape had too many parameters",
    LineError.OVERFLOW: "the buffer overflowed and bytes were lost",
}


@dataclass
class Setup:
    """What the escapes set, as at power-on."""

    size_bytes: int
    flags: int = HARDWIRE
    block_bytes: int = DEFAULT_BLOCK_BYTES  # also the Xoff threshold
    enquiry: int = 0  # a character, like `trigger` and `echo_end`; as in the escapes, 0 is none
    go_on: bytes = b""  # the acknowledgment, or Xon
    hold_on: bytes = b""  # the immediate response to an enquiry, or Xoff
    frames_acknowledgment: bool = False  # ESC.H, as against ESC.I
    turnaround_s: float = 0.0
    character_s: float = 0.0
    trigger: int = 0
    echo_end: int = 0
    terminator: bytes = b"\r"
    initiator: bytes = b""

    @property
    def uses_xoff(self) -> bool:
        return bool(self.go_on) and not self.enquiry and not self.frames_acknowledgment

    def change(self, letter: str, parameters: Parameters, buffer_bytes: int) -> None:
        """Obey one of the escapes in `GREATEST`, on a plotter whose buffer has this size."""
        first, *rest = parameters
        if letter == "@":
            self.size_bytes = min(first or buffer_bytes, buffer_bytes)
            self.flags = HARDWIRE if rest[0] is None else rest[0]
        elif letter in "HI":
            self.block_bytes = DEFAULT_BLOCK_BYTES if first is None else first
            self.enquiry = rest[0] or 0
            self.go_on = _string(rest[1:])
            self.frames_acknowledgment = letter == "H"
        elif letter == "M":
            trigger, echo_end, first_end, second_end, initiator = rest
            self.turnaround_s = (first or 0) / 1000
            self.trigger = trigger or 0
            self.echo_end = echo_end or 0
            self.terminator = _string([CARRIAGE_RETURN if first_end is None else first_end, second_end])
            self.initiator = _string([initiator])
        else:
            self.character_s = (first or 0) / 1000
            self.hold_on = _string(rest)


def read_parameters(letter: str, fields: list[bytes]) -> tuple[Parameters, list[LineError]]:
    """A value for each parameter that the escape can take, and what was wrong with those given."""
    greatest = GREATEST[letter]
    errors = [LineError.TOO_MANY_PARAMETERS] if len(fields) > len(greatest) else []
    values: Parameters = [None] * len(greatest)
    for index, (field, most) in enumerate(zip(fields, greatest, strict=False)):
        if field and int(field) > most:
            errors.append(LineError.OUT_OF_RANGE)
        elif field:
            values[index] = int(field)
    return values, errors


def _string(codes: Parameters) -> bytes:
    """The characters up to the first that is 0 or left out."""
    return bytes(code or 0 for code in takewhile(bool, codes))
