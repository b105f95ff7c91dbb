"""An emulated plotter that can be watched."""

import time

from plotterd.devices.emulation.wire import SimLink, Wire

LEAST_SLEEP_S = 0.01
MOST_LAG_S = 0.5


class PacedLink(SimLink):
    """Its clock runs at no more than `speed` times real time, and does not make up for time spent idle."""

    def __init__(self, wire: Wire, speed: float) -> None:
        super().__init__(wire)
        self._speed = speed
        self._epoch_s = time.monotonic()

    def _receive(self, timeout_s: float) -> bytes:
        data = super()._receive(timeout_s)
        ahead_s = self._epoch_s + self.now_s() / self._speed - time.monotonic()
        if ahead_s > LEAST_SLEEP_S:
            time.sleep(ahead_s)
        elif ahead_s < -MOST_LAG_S:
            self._epoch_s -= ahead_s
        return data
