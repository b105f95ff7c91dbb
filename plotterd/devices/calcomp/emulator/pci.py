"""A plotter with a 906/907 controller: framing, buffers and the handshakes."""

from collections import deque

from plotterd.devices.bed import Bed
from plotterd.devices.calcomp.emulator.commands import BUFFERS, Action, Damage, Setup, read_commands
from plotterd.devices.calcomp.settings import Settings
from plotterd.devices.emulation.machine import WAIT, Routine, VectorPlotter
from plotterd.devices.emulation.wire import XOFF, XON
from plotterd.devices.profile import Profile

SLACK_BYTES = 64  # what it can still take after sending Xoff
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
        self._input, self._skipped = bytearray(), bytearray()
        self._record: bytearray | None = None
        self._requests = 0
        self._damaged = self._homeless = self._sent_xoff = False

    def receive(self, data: bytes) -> None:
        self._input += data
        self._read_input()
        if len(self._input) > SLACK_BYTES:
            del self._input[SLACK_BYTES:]
            self.fault("Bytes were lost, as they kept coming after Xoff.")
        self.wake()

    def _read_input(self) -> None:
        data, throttles = self._input, self.settings.handshake == "xonxoff"
        while data and (self.free_buffers or not throttles):
            if self._record is None:
                self._skip(data.pop(0))
                continue
            piece, end, _ = data.partition(bytes([self.settings.end]))
            del data[: len(piece) + len(end)]
            if len(self._record) < LONGEST_BYTES:
                self._record += piece
            if end:
                record, self._record = bytes(self._record), None
                self._accept(record)
        self._answer()
        if throttles and self._sent_xoff == bool(self.free_buffers):
            self._sent_xoff = not self._sent_xoff
            self.output += XOFF if self._sent_xoff else XON

    def _skip(self, byte: int) -> None:
        """Look for the sync or a request in what comes between records."""
        skipped = self._skipped
        skipped.append(byte)
        if skipped.endswith(self._sync):
            self._record, self._homeless = bytearray(), not self.free_buffers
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
            self.output += (self.setup.bad if self._damaged else self.setup.good) * self._requests
            self._requests = 0

    def _accept(self, record: bytes) -> None:
        if min(self._sync) < 0x20 and self._sync in record:
            self.fault("A record was dropped, as the next began before its end.")
            record = record.rpartition(self._sync)[2]
        try:
            actions, self.setup = read_commands(self._unwrap(record), self.setup)
        except Damage as damage:
            self._damaged = True
            self.fault(f"A record was refused: {damage}.")
        else:
            self._damaged = False
            self._buffers.append(actions)

    def _unwrap(self, record: bytes) -> bytes:
        """The values between the bias and the checksum, less the bias."""
        record = record.translate(None, b"\r\n")
        if self._homeless:
            raise Damage("no buffer was free")
        if len(record) >= self.setup.buffer_bytes:
            raise Damage(f"it does not fit a buffer of {self.setup.buffer_bytes} bytes")
        if len(record) < 1 + self.settings.checksum:
            raise Damage("it is empty")
        bias, data = record[0], record[1 : len(record) - self.settings.checksum]
        if self.settings.checksum and record[-1] != 96 - sum(data) % 32:
            raise Damage("its checksum is wrong")
        if bias != 0x20 or (data and not bias <= min(data) <= max(data) < 0x7F):
            raise Damage("it has a byte that is no biased value")
        return bytes([byte - bias for byte in data])

    def _firmware(self) -> Routine[None]:
        pen, step_mm = self.pen, self.profile.step_mm
        while True:
            while not self._buffers:
                yield WAIT
            for name, a, b in self._buffers[0]:
                if name == "move":
                    yield from self.vector(round(pen.x_mm + a * step_mm, 9), round(pen.y_mm + b * step_mm, 9))
                elif name == "dash":
                    self.fault("A dashed line was asked for, which is drawn solid here.")
                elif name != "select":
                    yield from self.set_pen(down=name == "down")
                elif 1 <= a <= self.profile.pens:
                    yield from self.change_pen(a)
                else:
                    self.fault(f"Pen {a} was selected, but the plotter has pens 1 to {self.profile.pens}.")
            self._buffers.popleft()
            self._read_input()
