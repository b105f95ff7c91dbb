"""The cable to an emulator, with the host's serial chip at one end, and a link that runs on its clock."""

import math
from collections import deque

from plotterd.devices.emulation.emulator import Emulator
from plotterd.devices.link import Link

XON, XOFF = b"\x11", b"\x13"
BURST_BYTES = 16  # a serial chip's queue, which it sends whole even after it is told to stop


class Wire:
    """Carries bytes both ways at the profile's baud rate, and advances the emulator's clock."""

    def __init__(self, emulator: Emulator) -> None:
        self.emulator = emulator
        self.to_device = bytearray()
        self.to_host = bytearray()
        self.rtscts = self.xonxoff = False
        self._byte_s = emulator.profile.serial.byte_s
        self._stopped = False  # by an Xoff
        self._burst = b""
        self._burst_arrival_s = math.inf
        self._replies: deque[tuple[float, bytes]] = deque()  # with the time at which each arrives

    @property
    def unsent(self) -> int:
        return len(self.to_device) + len(self._burst)

    def next_event_s(self) -> float:
        self._start_sending()
        reply_s = self._replies[0][0] if self._replies else math.inf
        return min(self._burst_arrival_s, reply_s, self.emulator.next_event_s())

    def run_until(self, time_s: float, *, stop_at_reply: bool = False) -> None:
        while not (stop_at_reply and self.to_host):
            now_s = max(min(self.next_event_s(), time_s), self.emulator.now_s)
            self.emulator.run_until(now_s)
            if self._burst_arrival_s <= now_s:
                burst = self._burst
                self._burst = b""
                self._burst_arrival_s = math.inf
                self.emulator.receive(burst)
            while self._replies and self._replies[0][0] <= now_s:
                self._hear(self._replies.popleft()[1])
            if now_s >= time_s:
                return

    def _start_sending(self) -> None:
        emulator = self.emulator
        if emulator.output:
            free_s = self._replies[-1][0] if self._replies else emulator.now_s
            self._replies.append((free_s + len(emulator.output) * self._byte_s, bytes(emulator.output)))
            emulator.output.clear()
        held = (self.rtscts and not emulator.clear_to_send) or (self.xonxoff and self._stopped)
        if self.to_device and not self._burst and not held:
            self._burst = bytes(self.to_device[:BURST_BYTES])
            del self.to_device[:BURST_BYTES]
            self._burst_arrival_s = emulator.now_s + len(self._burst) * self._byte_s

    def _hear(self, data: bytes) -> None:
        if self.xonxoff and (XON in data or XOFF in data):
            self._stopped = data.rfind(XOFF) > data.rfind(XON)
            data = data.translate(None, XON + XOFF)
        self.to_host += data

    def set_flow(self, rtscts: bool, xonxoff: bool) -> None:
        self.rtscts = rtscts
        self.xonxoff = xonxoff
        if not xonxoff:
            self._stopped = False


class SimLink(Link):
    """A link to an emulator in this process. Waiting advances its clock and takes no real time."""

    def __init__(self, wire: Wire) -> None:
        super().__init__("sim")
        self.wire = wire
        wire.to_host.clear()
        wire.emulator.port_opened()

    def now_s(self) -> float:
        return self.wire.emulator.now_s

    def write(self, data: bytes) -> None:
        self.wire.to_device += data

    def unsent(self) -> int:
        return self.wire.unsent

    def discard_unsent(self) -> None:
        self.wire.to_device.clear()

    def set_flow(self, *, rtscts: bool = False, xonxoff: bool = False) -> None:
        self.wire.set_flow(rtscts, xonxoff)

    def close(self) -> None:
        self.wire.run_until(self.now_s() + self.unsent() * self.wire.emulator.profile.serial.byte_s + 1e-9)

    def _receive(self, timeout_s: float) -> bytes:
        self.wire.run_until(self.now_s() + timeout_s + 1e-9, stop_at_reply=True)
        data = bytes(self.wire.to_host)
        self.wire.to_host.clear()
        return data
