"""The emulated plotter's serial interface: device-control escapes, handshakes and the timing of replies.

A block size or Xoff threshold larger than the buffer counts as the whole buffer, and Xon comes when half of
the buffer is free. A reply is in progress from its request until its last byte has left.
"""

from __future__ import annotations

import re
from collections import deque
from dataclasses import dataclass
from itertools import takewhile
from typing import TYPE_CHECKING

from plotterd.devices.emulation.machine import INSTANT_S, WAIT

if TYPE_CHECKING:
    from plotterd.devices.hpgl.emulator import HpglEmulator

ESC, ENQ, ACK = 27, 5, b"\x06"
HARDWIRE, BLOCK_MODE = 1, 16  # flags of ESC.@
LONGEST_ESCAPE = 200
GREATEST = {  # each parameter's, for the escapes that take any
    "@": (9999, 127),
    "H": (32767, *[127] * 11),
    "I": (32767, *[127] * 11),
    "M": (54612, *[127] * 5),
    "N": (54612, *[127] * 10),
}
ERRORS = {
    10: "output was asked for while another reply was in progress",
    11: "an escape had an unknown letter",
    12: "an escape had a bad byte in its parameters",
    13: "an escape had a parameter out of range",
    14: "an escape had too many parameters",
    16: "the buffer overflowed and bytes were lost",
}


@dataclass
class Setup:
    """What the escapes set, as at power-on."""

    size_bytes: int
    flags: int = HARDWIRE
    block_bytes: int = 80  # also the Xoff threshold
    enquiry: int = 0
    go_on: bytes = b""  # the acknowledgment, or Xon
    hold_on: bytes = b""  # the immediate response to an enquiry, or Xoff
    frames_acknowledgment: bool = False  # ESC.H, as against ESC.I
    turnaround_s: float = 0.0
    character_s: float = 0.0
    trigger: int = 0
    echo_end: int = 0
    terminator: bytes = b"\r"
    initiator: bytes = b""


class Port:
    def __init__(self, plotter: HpglEmulator) -> None:
        self.plotter = plotter
        self.setup = Setup(plotter.settings.buffer_bytes)
        self.error = 0
        self.replying_until_s = 0.0  # infinity while the reply awaits a trigger or an empty buffer
        self.answers_instruction = False  # the last reply was not to an escape
        self._outbox: deque[tuple[float, bytes]] = deque()
        self._untriggered = b""
        self._escape: bytearray | None = None  # what has followed ESC
        self._block = bytearray()
        self._cut_short = self._owes_size = self._owes_acknowledgment = False
        self._sent_xoff = self._awaits_echo = self._switched_on = False
        self._special = self._special_bytes()

    @property
    def free_bytes(self) -> int:
        return max(self.setup.size_bytes - self.plotter.scanner.waiting_bytes - len(self._block), 0)

    @property
    def replying(self) -> bool:
        return self.plotter.now_s < self.replying_until_s - INSTANT_S

    @property
    def due_s(self) -> float:
        return self._outbox[0][0] if self._outbox else WAIT

    def receive(self, data: bytes) -> None:
        at = 0
        while at < len(data):
            if self._escape is not None:
                at += self._read_escape(self._escape, data[at])
                continue
            special = self._special.search(data, at)
            end = special.start() if special else len(data)
            self._store(data[at:end])
            if special:
                self._act_on(data[end])
            at = end + 1

    def reply(self, text: str, *, to_escape: bool = False) -> None:
        if self.replying:
            self._refuse(10)
            return
        self.answers_instruction = not to_escape
        message = self.setup.initiator + text.encode("ascii", "replace") + self.setup.terminator
        self._answer(message, self.plotter.settings.escape_delay_s if to_escape else 0.0)

    def send_due(self) -> None:
        while self.due_s <= self.plotter.now_s:
            self.plotter.output += self._outbox.popleft()[1]

    def regulate(self) -> None:
        """Work the handshakes, after the buffer has filled or emptied."""
        setup, free = self.setup, self.free_bytes
        fits = free >= min(setup.block_bytes, setup.size_bytes)
        self.plotter.clear_to_send = fits or not setup.flags & HARDWIRE
        if self._owes_size and not self.plotter.scanner.waiting_bytes:
            self._owes_size, self.replying_until_s = False, 0.0
            self.reply(str(setup.size_bytes), to_escape=True)
        if self._owes_acknowledgment and fits:
            self._owes_acknowledgment = False
            if setup.frames_acknowledgment:
                self._answer(setup.go_on + setup.terminator, 0.0)
            else:
                self._transmit(setup.go_on, setup.turnaround_s)
        if setup.go_on and not setup.enquiry and not setup.frames_acknowledgment:
            threshold = min(setup.block_bytes, setup.size_bytes - 1)
            resume = max((setup.size_bytes + 1) // 2, threshold + 1)
            if free >= resume if self._sent_xoff else free <= threshold:
                self._sent_xoff = not self._sent_xoff
                self.plotter.output += setup.hold_on if self._sent_xoff else setup.go_on

    @property
    def _listening(self) -> bool:
        return self._switched_on or not self.plotter.eavesdrops

    def _special_bytes(self) -> re.Pattern[bytes]:
        codes = {ESC, self.setup.enquiry or ENQ, self.setup.trigger, self.setup.echo_end} - {0}
        return re.compile(b"[" + re.escape(bytes(sorted(codes))) + b"]")

    def _store(self, data: bytes) -> None:
        plotter = self.plotter
        while data and self._listening and not self._awaits_echo:
            room = plotter.settings.buffer_bytes - plotter.scanner.waiting_bytes - len(self._block)
            if room <= 0:
                self._refuse(16)
                break
            (self._block if self.setup.flags & BLOCK_MODE else plotter.scanner.buffer).extend(data[:room])
            data = data[room:]
            plotter.wake()
        self.regulate()

    def _act_on(self, byte: int) -> None:
        setup = self.setup
        if byte == ESC:
            self._escape = bytearray()
        elif self._awaits_echo or not self._listening:
            self._awaits_echo &= byte != setup.echo_end
        elif byte == setup.trigger and self._untriggered:
            message, self._untriggered = self._untriggered, b""
            self._release(message, 0.0)
            self.plotter.wake()
        elif byte == setup.enquiry:
            self._transmit(setup.hold_on, 0.0)
            self._owes_acknowledgment = True
            self.regulate()
        elif byte == ENQ and not setup.enquiry:
            self._transmit(ACK, 0.0)
        else:
            self._store(bytes([byte]))

    def _read_escape(self, escape: bytearray, byte: int) -> bool:
        """Take one more byte of an escape. False if it is no part of it, and must be read again."""
        if len(escape) >= 2:
            if byte in b"0123456789; " and len(escape) < LONGEST_ESCAPE:
                escape.append(byte)
                return True
            self._escape = None
            self._configure(chr(escape[1]), bytes(escape[2:]), byte)
            return byte != ESC
        escape.append(byte)
        if byte == ESC:
            self._escape, self._cut_short = bytearray(), True
        elif escape[0] != ord("."):
            self._escape = None
            self._refuse(11)
        elif len(escape) == 2:
            if self._cut_short and byte != ord("J"):
                self._refuse(12)
            self._cut_short = False
            if chr(byte) not in GREATEST or not self._listening:
                self._escape = None
                self._obey(chr(byte))
        return True

    def _obey(self, letter: str) -> None:
        plotter = self.plotter
        if letter in "(Y)Z":
            self._switched_on = letter in "(Y"
        elif not self._listening:
            return
        elif letter == "B":
            self.reply(str(self.free_bytes), to_escape=True)
        elif letter == "E":
            self._report_error()
        elif letter == "L" and self.replying:
            self._refuse(10)
        elif letter == "L":
            self._owes_size, self.replying_until_s, self.answers_instruction = True, WAIT, False
        elif letter == "O":
            halt = 32 if plotter.lever_up else 16 * plotter.view_pressed
            self.reply(str(halt + 8 * (not plotter.scanner.waiting_bytes)), to_escape=True)
        elif letter == "J":
            self._outbox.clear()
            self._owes_size = self._owes_acknowledgment = self._awaits_echo = False
            self._untriggered, self.replying_until_s = b"", 0.0
        elif letter == "K":
            self._block.clear()
            plotter.drop_instructions()
        elif letter == "R":
            self.setup = Setup(plotter.settings.buffer_bytes)
            self._sent_xoff = self._owes_acknowledgment = self._awaits_echo = False
            self._special = self._special_bytes()
        else:
            self._refuse(11)
        plotter.wake()
        self.regulate()

    def _report_error(self) -> None:
        if self.replying:
            self._refuse(10)
            return
        if not self.error:
            self.plotter.scanner.buffer.extend(self._block)
        self._block.clear()
        self.reply(str(self.error), to_escape=True)
        self.error = 0

    def _configure(self, letter: str, text: bytes, end: int) -> None:
        fields = text.replace(b" ", b"").split(b";")
        if end != ord(":"):
            fields.pop()
            self._cut_short = end == ESC
            if end != ESC:
                self._refuse(12)
        first, *codes = self._parameters(fields, GREATEST[letter])
        setup, physical = self.setup, self.plotter.settings.buffer_bytes
        if letter == "@":
            setup.size_bytes = min(first or physical, physical)
            setup.flags = HARDWIRE if codes[0] is None else codes[0]
        elif letter in "HI":
            setup.block_bytes = 80 if first is None else first
            setup.enquiry, setup.go_on = codes[0] or 0, _string(codes[1:])
            setup.frames_acknowledgment = letter == "H"
        elif letter == "M":
            setup.turnaround_s, setup.trigger, setup.echo_end = (
                (first or 0) / 1000,
                codes[0] or 0,
                codes[1] or 0,
            )
            setup.terminator = _string([13 if codes[2] is None else codes[2], codes[3]])
            setup.initiator = _string(codes[4:])
        else:
            setup.character_s, setup.hold_on = (first or 0) / 1000, _string(codes)
        self._special = self._special_bytes()
        self.regulate()

    def _parameters(self, fields: list[bytes], greatest: tuple[int, ...]) -> list[int | None]:
        """A value for each parameter that the escape can take; None stands for the default."""
        if len(fields) > len(greatest):
            self._refuse(14)
        values: list[int | None] = [None] * len(greatest)
        for index, (field, most) in enumerate(zip(fields, greatest, strict=False)):
            if field and int(field) > most:
                self._refuse(13)
            elif field:
                values[index] = int(field)
        return values

    def _answer(self, message: bytes, delay_s: float) -> None:
        if self.setup.trigger:
            self._untriggered, self.replying_until_s = message, WAIT
        else:
            self._release(message, delay_s)

    def _release(self, message: bytes, delay_s: float) -> None:
        self.replying_until_s = self._transmit(message, delay_s + self.setup.turnaround_s)
        self._awaits_echo = bool(self.setup.echo_end)

    def _transmit(self, message: bytes, delay_s: float) -> float:
        """Queue bytes for the host, and return the time at which the last will have left."""
        time_s = max(self.plotter.now_s + delay_s, self._outbox[-1][0] if self._outbox else 0.0)
        pause_s = self.setup.character_s
        for piece in [bytes([byte]) for byte in message] if pause_s else [message]:
            self._outbox.append((time_s + pause_s, piece))
            time_s += pause_s + len(piece) * self.plotter.profile.serial.byte_s
        self.send_due()
        return time_s

    def _refuse(self, error: int) -> None:
        self.error = self.error or error
        self.plotter.fault(f"I/O error {error}: {ERRORS[error]}.")


def _string(codes: list[int | None]) -> bytes:
    return bytes(code or 0 for code in takewhile(bool, codes))
