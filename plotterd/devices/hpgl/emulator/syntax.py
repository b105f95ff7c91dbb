"""The emulated plotter's input buffer, read as HP-GL one token at a time.

Control bytes, line feeds included, count as spaces. Any byte that can be no part of a number ends an
instruction.
"""

import re

from plotterd.devices.emulation.machine import WAIT, Routine

_GAP = re.compile(rb"[\x00-\x20,\x7f]*")
_GAP_OR_END = re.compile(rb"[\x00-\x20,;\x7f]*")
_NUMBER = re.compile(rb"[\x00-\x20,\x7f]*([+-]?[0-9]*\.?[0-9]*)")
_LONGEST_NUMBER = 64  # further digits change neither its value nor that it is out of range


class Scanner:
    """Its routines wait for the bytes that they need, and take no more from the buffer than those."""

    def __init__(self) -> None:
        self.buffer = bytearray()
        self._half_read = 0  # leading bytes of `buffer` that have left it, as part of an unfinished number
        self._ended = True  # the present instruction has no more parameters

    @property
    def waiting_bytes(self) -> int:
        return len(self.buffer) - self._half_read

    def clear(self) -> None:
        self.buffer.clear()
        self._half_read = 0
        self._ended = True

    def mnemonic(self) -> Routine[str]:
        """The next instruction's two letters; one character where there is no such pair."""
        yield from self._skip(_GAP_OR_END)
        name = self.buffer[:1]
        del self.buffer[:1]
        if name.isalpha():
            yield from self._skip(_GAP)
            if self.buffer[:1].isalpha():
                name.append(self.buffer.pop(0))
        self._ended = False
        return name.upper().decode("latin-1")

    def number(self) -> Routine[float | None]:
        """The next parameter, or None at the instruction's end."""
        buffer = self.buffer
        while not self._ended:
            match = _NUMBER.match(buffer)
            assert match
            text = match[1]
            end = match.end()
            if end == len(buffer):
                buffer[:] = text[:_LONGEST_NUMBER]
                self._half_read = len(buffer)
                yield WAIT
                continue
            after = buffer[end]
            del buffer[: end + 1 if after in b",;" else end]
            self._half_read = 0
            self._ended = after == ord(";") or not text
            if text.strip(b"+-."):
                return float(text[:_LONGEST_NUMBER])
        return None

    def numbers(self, most: int) -> Routine[list[float]]:
        """The remaining parameters; of those past `most`, only the first."""
        values: list[float] = []
        while (value := (yield from self.number())) is not None:
            if len(values) <= most:
                values.append(value)
        return values

    def byte(self) -> Routine[int]:
        while not self.buffer:
            yield WAIT
        return self.buffer.pop(0)

    def skip_past(self, terminator: int) -> Routine[None]:
        while (at := self.buffer.find(terminator)) < 0:
            self.buffer.clear()
            yield WAIT
        del self.buffer[: at + 1]

    def _skip(self, pattern: re.Pattern[bytes]) -> Routine[None]:
        """Drop what matches, and wait for a byte that does not."""
        while True:
            match = pattern.match(self.buffer)
            assert match
            del self.buffer[: match.end()]
            if self.buffer:
                return
            yield WAIT
