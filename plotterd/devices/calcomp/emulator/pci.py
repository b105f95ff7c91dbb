"""A plotter with a 906/907 controller: framing, buffers and the handshakes."""

from collections import deque

from plotterd.devices.bed import Bed
from plotterd.devices.calcomp.emulator.commands import BUFFERS, Action, Damage, Setup, read_commands
from plotterd.devices.calcomp.settings import Settings
from plotterd.devices.emulation.machine import WAIT, Routine, VectorPlotter
from plotterd.devices.emulation.wire import XOFF, XON
from plotterd.devices.profile import Profile

SLACK_BYTES = 64  # what it can still take after sending Xoff
BIAS = 0x20
DELETE = 0x7F  # the first byte past the biased values
LONGEST_BYTES = 2048  # what is kept of a record that cannot fit anyway


class PciPlotter(VectorPlotter[Settings]):
    def __init__(self, profile: Profile[Settings], bed: Bed) -> None:
        super().__init__(profile, bed)
        self._sync = bytes(self.settings.sync)
        self.power_cycle()

    @property
    def free_buffers(self) -> int:
        return max(BUFFERS[self.setup.buffer_bytes] - len(self._buffers), 0)

    def power_cycle(self) -> None:
        self.cut_power()
        self.setup = Setup(self.settings.radix, self.settings.buffer_bytes)
        self._buffers: deque[list[Action]] = deque()  # the first is being drawn
        self._input = bytearray()
        self._skipped = bytearray()  # what has come since the last record
        self._record: bytearray | None = None  # the one that is arriving
        self._record_has_buffer = True
        self._last_was_damaged = False
        self._requests = 0  # not yet answered
        self._sent_xoff = False

    def receive(self, data: bytes) -> None:
        self._input += data
        self._read_input()
        if len(self._input) > SLACK_BYTES:
            del self._input[SLACK_BYTES:]
            self.fault("Bytes were lost, as they kept coming after Xoff.")
        self.wake()

    def _read_input(self) -> None:
        data = self._input
        uses_xoff = self.settings.handshake == "xonxoff"
        while data and (self.free_buffers or not uses_xoff):
            if self._record is None:
                self._skip(data.pop(0))
                continue
            piece, end, _ = data.partition(bytes([self.settings.end]))
            del data[: len(piece) + len(end)]
            if len(self._record) < LONGEST_BYTES:
                self._record += piece
            if end:
                self._accept(bytes(self._record))
                self._record = None
        self._answer()
        is_full = self.free_buffers == 0
        if uses_xoff and self._sent_xoff != is_full:
            self._sent_xoff = is_full
            self.output += XOFF if is_full else XON

    def _skip(self, byte: int) -> None:
        """Look for the sync or a request in what comes between records."""
        skipped = self._skipped
        skipped.append(byte)
        if skipped.endswith(self._sync):
            self._record = bytearray()
            self._record_has_buffer = self.free_buffers > 0
        elif self.setup.request and skipped.endswith(self.setup.request):
            self._requests += 1
            self._answer()
        elif byte == self.settings.end and len(skipped.strip()) > 1:
            self.fault("A record was ignored, as it did not begin with the plotter's sync.")
        elif len(skipped) < LONGEST_BYTES:
            return
        skipped.clear()

    def _answer(self) -> None:
        if self._requests and self.free_buffers:
            self.output += (self.setup.bad if self._last_was_damaged else self.setup.good) * self._requests
            self._requests = 0

    def _accept(self, record: bytes) -> None:
        if min(self._sync) < BIAS and self._sync in record:
            self.fault("A record was dropped, as the next began before its end.")
            record = record.rpartition(self._sync)[2]
        try:
            actions, self.setup = read_commands(self._unwrap(record), self.setup)
        except Damage as damage:
            self._last_was_damaged = True
            self.fault(f"A record was refused: {damage}.")
        else:
            self._last_was_damaged = False
            self._buffers.append(actions)

    def _unwrap(self, record: bytes) -> bytes:
        """The values between the bias and the checksum, less the bias."""
        record = record.translate(None, b"\r\n")
        if not self._record_has_buffer:
            raise Damage("no buffer was free")
        if len(record) >= self.setup.buffer_bytes:
            raise Damage(f"it does not fit a buffer of {self.setup.buffer_bytes} bytes")
        checksum_bytes = 1 if self.settings.checksum else 0
        if len(record) < 1 + checksum_bytes:
            raise Damage("it is empty")
        data = record[1 : len(record) - checksum_bytes]
        if self.settings.checksum and record[-1] != 96 - sum(data) % 32:
            raise Damage("its checksum is wrong")
        if record[0] != BIAS or (data and not BIAS <= min(data) <= max(data) < DELETE):
            raise Damage("it has a byte that is no biased value")
        return bytes([byte - BIAS for byte in data])

    def _firmware(self) -> Routine[None]:
        while True:
            while not self._buffers:
                yield WAIT
            for action in self._buffers[0]:
                yield from self._carry_out(action)
            self._buffers.popleft()
            self._read_input()

    def _carry_out(self, action: Action) -> Routine[None]:
        if action.name == "move":
            dx, dy = action.steps
            x_mm = self.pen.x_mm + dx * self.profile.step_mm
            y_mm = self.pen.y_mm + dy * self.profile.step_mm
            yield from self.vector(round(x_mm, 9), round(y_mm, 9))
        elif action.name in ("down", "up"):
            yield from self.set_pen(down=action.name == "down")
        elif action.name == "dash":
            self.fault("A dashed line was asked for, which is drawn solid here.")
        elif 1 <= action.pen <= self.profile.pens:
            yield from self.change_pen(action.pen)
        else:
            self.fault(f"Pen {action.pen} was selected, but the plotter has pens 1 to {self.profile.pens}.")
