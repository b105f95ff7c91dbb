"""An emulator behind a pseudo-terminal, where any sender can reach it. POSIX only.

A pseudo-terminal has no modem lines and no baud rate. So the flow control that the sender asks of its port is
read from the terminal's settings and carried out by the `Wire`, as a serial chip would.
"""

import math
import os
import select
import termios
import time
import tty
from contextlib import suppress

from plotterd.devices.emulation.wire import Wire

LONGEST_WAIT_S = 0.05
LOW_WATER_BYTES = 256
LULL_S = 20.0  # of emulated time with nothing to do; well under any machine's idle timer
GRACE_S = 0.25  # of real time, for which a lull passes at real speed


class PseudoTerminal:
    def __init__(self, wire: Wire, speed: float) -> None:
        self.wire = wire
        self._speed = speed
        self._master, self._slave = os.openpty()  # holding the far end open keeps it alive between senders
        tty.setraw(self._slave)
        os.set_blocking(self._master, False)
        self.path = os.ttyname(self._slave)
        self._last_s = time.monotonic()
        self._lull_ends_s = math.inf  # on the emulator's clock
        self._grace_ends_s = 0.0  # on the real one

    def step(self) -> None:
        """Wait briefly for bytes or for the emulator's next event, and bring the emulator up to date."""
        wire = self.wire
        speed = 1.0 if self._in_grace() else self._speed
        wait_s = min((wire.next_event_s() - wire.emulator.now_s) / speed, LONGEST_WAIT_S)
        wanted = [self._master] if len(wire.to_device) < LOW_WATER_BYTES else []
        readable = select.select(wanted, [], [], max(wait_s - (time.monotonic() - self._last_s), 0))[0]
        input_flags, _, control_flags, *_ = termios.tcgetattr(self._slave)
        wire.set_flow(bool(control_flags & termios.CRTSCTS), bool(input_flags & termios.IXON))

        now_s = time.monotonic()
        elapsed_s = min(now_s - self._last_s, 2 * LONGEST_WAIT_S)
        self._last_s = now_s
        self._run_until(wire.emulator.now_s + elapsed_s * speed)
        if wire.to_host:
            with suppress(BlockingIOError):  # nobody is reading
                os.write(self._master, wire.to_host)
            wire.to_host.clear()
        if readable:
            with suppress(BlockingIOError):  # the sender took its bytes back
                wire.to_device += os.read(self._master, 4 * LOW_WATER_BYTES)

    def _run_until(self, time_s: float) -> None:
        """In stretches, so as to stop where a lull begins."""
        wire = self.wire
        while True:
            is_idle = wire.next_event_s() == math.inf
            stretch_s = time_s if is_idle else wire.emulator.now_s + LULL_S
            wire.run_until(min(stretch_s, time_s), stop_at_reply=self._speed > 1)
            if stretch_s >= time_s or wire.to_host or self._in_grace():
                return

    def _in_grace(self) -> bool:
        """Whether a lull has just begun, so that time is to pass at real speed.

        At a high speed, a sender's moment of delay would look like minutes, and set off idle timers.
        """
        event_s = self.wire.next_event_s()
        if self._speed <= 1 or not LULL_S < event_s - self.wire.emulator.now_s < math.inf:
            return False
        if event_s != self._lull_ends_s:
            self._lull_ends_s = event_s
            self._grace_ends_s = time.monotonic() + GRACE_S
        return time.monotonic() < self._grace_ends_s

    def close(self) -> None:
        os.close(self._master)
        os.close(self._slave)
