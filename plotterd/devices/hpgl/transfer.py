"""Getting bytes into an HP-GL plotter and waiting for it, without ever waiting on one that has gone."""

from collections.abc import Callable

from plotterd.devices.hpgl import queries
from plotterd.devices.hpgl.handshakes import POLL_S, Handshake
from plotterd.errors import DeviceError

HELD_BY_OPERATOR = 16 | 32  # bits of ESC.O: VIEW is pressed, the paper lever is up
PATIENCE_S = 15.0  # beyond twice the expected time
HELD_LIMIT_S = 600.0  # for a plotter that holds the line, when nothing can be asked past the queued bytes


class Transfer:
    def __init__(self, handshake: Handshake) -> None:
        self.handshake = handshake
        self.link = handshake.link
        self.ask = handshake.queries
        self.patience_s = PATIENCE_S
        self._deadline_s = self.link.now_s() + PATIENCE_S
        self._free_when_stalled = -1
        self._late_position: str | None = None

    def expect(self, seconds: float) -> None:
        """Work of this length comes next."""
        self.patience_s = PATIENCE_S + 2 * seconds
        self._renew_wait()

    def send(self, text: bytes) -> None:
        sent = 0
        while sent < len(text):
            sent = self.send_some(text, sent)

    def send_some(self, text: bytes, sent: int) -> int:
        """Write what fits of `text[sent:]`, perhaps nothing, and return how much is sent now."""
        block = text[sent : sent + self.handshake.room()]
        if block:
            self.link.write(block)
            self._free_when_stalled = -1
            self._renew_wait()
        else:
            self._bear_with_stall()
        return sent + len(block)

    def await_rest(self, interrupted: Callable[[], bool] = bool) -> list[int] | None:
        """The pen's position in steps, once all that was sent is drawn. None if interrupted first."""
        self._late_position = None
        self.send(b"OA;")
        while (reply := self._late_position or self.ask.line(POLL_S)) is None:
            if interrupted():
                return None
            self._bear_with_stall()
        return self.ask.parse(reply, 3)[:2]

    def drop(self) -> None:
        """Throw away all that is not yet drawn, at both ends of the wire."""
        self.link.discard_unsent()
        self.link.write(queries.DROP_BUFFER)
        self.handshake.forget()

    def _renew_wait(self) -> None:
        self._deadline_s = self.link.now_s() + self.patience_s

    def _bear_with_stall(self) -> None:
        """Once the wait is out, wait on only for a plotter that is held by its operator or still working."""
        overdue_s = self.link.now_s() - self._deadline_s
        if overdue_s < 0:
            return
        if self.link.unsent():
            if overdue_s < HELD_LIMIT_S:
                return
            raise DeviceError(
                "The plotter has held the line for too long. Check its VIEW button and the cable."
            )
        self.link.write(queries.ABANDON_REPLY)
        self.handshake.forget()
        if self._ask_aside(queries.PANEL) & HELD_BY_OPERATOR:
            self._free_when_stalled = -1
        else:
            free = self._ask_aside(queries.FREE_BYTES)
            if free == self._free_when_stalled and not self._late_position:
                raise self.ask.silence()
            self._free_when_stalled = free
        self._renew_wait()

    def _ask_aside(self, escape: bytes) -> int:
        """Ask while OA may be waiting in the buffer. Its reply, should it come first, has commas."""
        self.link.write(escape)
        while (reply := self.ask.line(self.ask.timeout_s)) and "," in reply:
            self._late_position = reply
        if reply is None and not self._late_position:
            raise self.ask.silence()
        return self.ask.parse(reply or "0", 1)[0]
