"""The emulated plotter's serial interface: device-control escapes, handshakes and the timing of replies.

A block size or Xoff threshold larger than the buffer counts as the whole buffer, and Xon comes when half of
the buffer is free. A reply is in progress from its request until its last byte has left.
"""

import re
from collections import deque
from collections.abc import Callable

from plotterd.devices.emulation.machine import INSTANT_S, WAIT
from plotterd.devices.hpgl.emulator import escapes
from plotterd.devices.hpgl.emulator.escapes import BLOCK_MODE, GREATEST, HARDWIRE, LineError, Setup
from plotterd.devices.hpgl.emulator.mechanism import Mechanism

ESC = 27
ENQ = 5
ACK = b"\x06"
LONGEST_ESCAPE = 200

# Bits of the reply to ESC.O.
BUFFER_EMPTY = 8
VIEW_PRESSED = 16
LEVER_UP = 32


class Port:
    """Acts on escapes and handshake characters as they arrive, and puts all else in the buffer."""

    def __init__(self, plotter: Mechanism, drop_instructions: Callable[[], None]) -> None:
        self.plotter = plotter
        self._drop_instructions = drop_instructions
        self.setup = Setup(plotter.settings.buffer_bytes)
        self.error: LineError | None = None  # the first since ESC.E
        self.replying_until_s = 0.0  # infinity while the reply awaits a trigger or an empty buffer
        self.answers_instruction = False  # the last reply was not to an escape
        self._outbox: deque[tuple[float, bytes]] = deque()  # each with the time at which it leaves
        self._untriggered = b""  # a reply that awaits the host's trigger character
        self._escape: bytearray | None = None  # what has followed ESC
        self._block = bytearray()  # in block mode, what awaits an ESC.E to be let into the buffer
        self._cut_short = False  # the last escape was broken off by this one
        self._owes_size = False  # ESC.L is answered once the buffer is empty
        self._owes_acknowledgment = False
        self._sent_xoff = False
        self._awaits_echo = False
        self._switched_on = False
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
                if self._read_escape(self._escape, data[at]):
                    at += 1
                continue
            special = self._special.search(data, at)
            end = special.start() if special else len(data)
            self._store(data[at:end])
            if special:
                self._act_on(data[end])
            at = end + 1

    def reply(self, text: str, *, to_escape: bool = False) -> None:
        if self.replying:
            self._refuse(LineError.REPLY_IN_PROGRESS)
            return
        self.answers_instruction = not to_escape
        message = self.setup.initiator + text.encode("ascii", "replace") + self.setup.terminator
        self._answer(message, self.plotter.settings.escape_delay_s if to_escape else 0.0)

    def send_due(self) -> None:
        while self.due_s <= self.plotter.now_s:
            self.plotter.output += self._outbox.popleft()[1]

    def regulate(self) -> None:
        """Work the handshakes, after the buffer has filled or emptied."""
        setup = self.setup
        free = self.free_bytes
        block_fits = free >= min(setup.block_bytes, setup.size_bytes)
        self.plotter.clear_to_send = block_fits or not setup.flags & HARDWIRE
        if self._owes_size and not self.plotter.scanner.waiting_bytes:
            self._owes_size = False
            self.replying_until_s = 0.0
            self.reply(str(setup.size_bytes), to_escape=True)
        if self._owes_acknowledgment and block_fits:
            self._owes_acknowledgment = False
            if setup.frames_acknowledgment:
                self._answer(setup.go_on + setup.terminator, 0.0)
            else:
                self._transmit(setup.go_on, setup.turnaround_s)
        if setup.uses_xoff:
            self._send_xon_or_xoff(free)

    def _send_xon_or_xoff(self, free: int) -> None:
        setup = self.setup
        xoff_at = min(setup.block_bytes, setup.size_bytes - 1)
        xon_at = max((setup.size_bytes + 1) // 2, xoff_at + 1)
        if self._sent_xoff and free >= xon_at:
            self._sent_xoff = False
            self.plotter.output += setup.go_on
        elif not self._sent_xoff and free <= xoff_at:
            self._sent_xoff = True
            self.plotter.output += setup.hold_on

    @property
    def _listening(self) -> bool:
        return self._switched_on or not self.plotter.eavesdrops

    def _special_bytes(self) -> re.Pattern[bytes]:
        """Matches the bytes that act at once and do not go into the buffer."""
        codes = {ESC, self.setup.enquiry or ENQ, self.setup.trigger, self.setup.echo_end} - {0}
        return re.compile(b"[" + re.escape(bytes(sorted(codes))) + b"]")

    def _store(self, data: bytes) -> None:
        plotter = self.plotter
        while data and self._listening and not self._awaits_echo:
            room = plotter.settings.buffer_bytes - plotter.scanner.waiting_bytes - len(self._block)
            if room <= 0:
                self._refuse(LineError.OVERFLOW)
                break
            store = self._block if self.setup.flags & BLOCK_MODE else plotter.scanner.buffer
            store.extend(data[:room])
            data = data[room:]
            plotter.wake()
        self.regulate()

    def _act_on(self, byte: int) -> None:
        setup = self.setup
        if byte == ESC:
            self._escape = bytearray()
        elif self._awaits_echo or not self._listening:
            if byte == setup.echo_end:
                self._awaits_echo = False
        elif byte == setup.trigger and self._untriggered:
            self._release(self._untriggered, 0.0)
            self._untriggered = b""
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
            self._escape = bytearray()
            self._cut_short = True
        elif escape[0] != ord("."):
            self._escape = None
            self._refuse(LineError.UNKNOWN_LETTER)
        elif len(escape) == 2:
            if self._cut_short and byte != ord("J"):
                self._refuse(LineError.BAD_BYTE)
            self._cut_short = False
            if chr(byte) not in GREATEST or not self._listening:
                self._escape = None
                self._obey(chr(byte))
        return True

    def _obey(self, letter: str) -> None:
        """Obey an escape without parameters."""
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
            self._refuse(LineError.REPLY_IN_PROGRESS)
        elif letter == "L":
            self._owes_size = True
            self.replying_until_s = WAIT
            self.answers_instruction = False
        elif letter == "O":
            self.reply(str(self._panel_status()), to_escape=True)
        elif letter == "J":
            self._outbox.clear()
            self._owes_size = self._owes_acknowledgment = self._awaits_echo = False
            self._untriggered = b""
            self.replying_until_s = 0.0
        elif letter == "K":
            self._block.clear()
            self._drop_instructions()
        elif letter == "R":
            self.setup = Setup(plotter.settings.buffer_bytes)
            self._sent_xoff = self._owes_acknowledgment = self._awaits_echo = False
            self._special = self._special_bytes()
        else:
            self._refuse(LineError.UNKNOWN_LETTER)
        plotter.wake()
        self.regulate()

    def _report_error(self) -> None:
        if self.replying:
            self._refuse(LineError.REPLY_IN_PROGRESS)
            return
        if not self.error:
            self.plotter.scanner.buffer.extend(self._block)
        self._block.clear()
        self.reply(str(self.error.value if self.error else 0), to_escape=True)
        self.error = None

    def _panel_status(self) -> int:
        plotter = self.plotter
        status = 0 if plotter.scanner.waiting_bytes else BUFFER_EMPTY
        if plotter.lever_up:
            return status | LEVER_UP
        return status | VIEW_PRESSED if plotter.view_pressed else status

    def _configure(self, letter: str, text: bytes, end: int) -> None:
        """Obey an escape with parameters. Unless a colon ends it, its last one does not count."""
        fields = text.replace(b" ", b"").split(b";")
        if end != ord(":"):
            fields.pop()
            self._cut_short = end == ESC
            if end != ESC:
                self._refuse(LineError.BAD_BYTE)
        parameters, errors = escapes.read_parameters(letter, fields)
        for error in errors:
            self._refuse(error)
        self.setup.change(letter, parameters, self.plotter.settings.buffer_bytes)
        self._special = self._special_bytes()
        self.regulate()

    def _answer(self, message: bytes, delay_s: float) -> None:
        if self.setup.trigger:
            self._untriggered = message
            self.replying_until_s = WAIT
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

    def _refuse(self, error: LineError) -> None:
        self.error = self.error or error
        self.plotter.fault(f"I/O error {error.value}: {escapes.MEANINGS[error]}.")
