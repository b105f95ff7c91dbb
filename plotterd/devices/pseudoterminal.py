"""An emulator behind a pseudo-terminal, where any sender can reach it. POSIX only.

A pseudo-terminal has no modem lines and no baud rate. So the flow control that the sender asks of its port is
read from the terminal's settings and carried out by the `Wire`, as a serial chip would.
"""

import os
import select
import termios
import time
import tty
from contextlib import suppress

from plotterd.devices.wire import Wire

LONGEST_WAIT_S = 0.05
LOW_WATER_BYTES = 256


class PseudoTerminal:
    def __init__(self, wire: Wire, speed: float) -> None:
        self.wire = wire
        self._speed = speed
        self._master, self._slave = os.openpty()  # holding the far end open keeps it alive between senders
        tty.setraw(self._slave)
        os.set_blocking(self._master, False)
        self.path = os.ttyname(self._slave)
        self._last_s = time.monotonic()

    def step(self) -> None:
        """Wait briefly for bytes or for the emulator's next event, and bring the emulator up to date."""
        wire = self.wire
        wait_s = min((wire.next_event_s() - wire.emulator.now_s) / self._speed, LONGEST_WAIT_S)
        wanted = [self._master] if len(wire.to_device) < LOW_WATER_BYTES else []
        readable = select.select(wanted, [], [], max(wait_s - (time.monotonic() - self._last_s), 0))[0]
        input_flags, _, control_flags, *_ = termios.tcgetattr(self._slave)
        wire.set_flow(bool(control_flags & termios.CRTSCTS), bool(input_flags & termios.IXON))

        now_s = time.monotonic()
        elapsed_s, self._last_s = min(now_s - self._last_s, 2 * LONGEST_WAIT_S), now_s
        wire.run_until(wire.emulator.now_s + elapsed_s * self._speed, stop_at_reply=self._speed > 1)
        if wire.to_host:
            with suppress(BlockingIOError):  # nobody is reading
                os.write(self._master, wire.to_host)
            wire.to_host.clear()
        if readable:
            with suppress(BlockingIOError):  # the sender took its bytes back
                wire.to_device += os.read(self._master, 4 * LOW_WATER_BYTES)

    def close(self) -> None:
        os.close(self._master)
        os.close(self._slave)
