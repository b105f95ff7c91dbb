"""Getting bytes into an HP-GL plotter and waiting for it, without ever waiting on one that has gone."""

from collections.abc import Callable

from plotterd.devices.hpgl import queries
from plotterd.devices.hpgl.handshakes import POLL_S, Handshake
from plotterd.errors import DeviceError

PATIENCE_S = 15.0  # beyond twice the expected time
BUFFERFUL_S = 60.0  # what a buffer of unknown instructions may take to draw
HELD_LIMIT_S = 600.0  # for a plotter that holds the line, when nothing can be asked past the queued bytes


def never() -> bool:
    """For a wait that nothing interrupts."""
    return False


class Transfer:
    """Sends through a handshake, and tells a plotter that is slow or on hold from one that has gone."""

    def __init__(self, handshake: Handshake) -> None:
        self.handshake = handshake
        self.link = handshake.link
        self.ask = handshake.queries
        self.patience_s = PATIENCE_S
        self._deadline_s = self.link.now_s() + PATIENCE_S
        self._free_when_stalled: int | None = None  # its buffer's free bytes, when last asked in a stall
        self._late_position: str | None = None  # a reply to OA that came while something else was asked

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
            self._free_when_stalled = None
            self._renew_wait()
        else:
            self._bear_with_stall(never)
        return sent + len(block)

    def await_rest(self, interrupted: Callable[[], bool] = never) -> list[int] | None:
        """The pen's position in steps, once all that was sent is drawn. None if interrupted first."""
        self._late_position = None
        self.send(b"OA;")
        while (reply := self._late_position or self.ask.line(POLL_S)) is None:
            if interrupted():
                return None
            self._bear_with_stall(interrupted)
        return self.ask.parse(reply, 3)[:2]

    def drop(self) -> None:
        """Throw away all that is not yet drawn, at both ends of the wire."""
        self.link.discard_unsent()
        self.link.write(queries.DROP_BUFFER)
        self.handshake.forget()

    def _renew_wait(self) -> None:
        self._deadline_s = self.link.now_s() + self.patience_s

    def _bear_with_stall(self, interrupted: Callable[[], bool]) -> None:
        """Once the wait is out, wait on only for a plotter that is held by its operator or still working."""
        overdue_s = self.link.now_s() - self._deadline_s
        if overdue_s < 0:
            return
        if self.link.unsent():
            if overdue_s < HELD_LIMIT_S:
                return
            raise _held_too_long()
        self.link.write(queries.ABANDON_REPLY + queries.PANEL)
        self.handshake.forget()
        if self.handshake.stops_port and not self._awaits_any_reply(interrupted):
            return
        if self._reply_aside() & queries.HELD_BY_OPERATOR:
            self._free_when_stalled = None
        else:
            self.link.write(queries.FREE_BYTES)
            free = self._reply_aside()
            if free == self._free_when_stalled and not self._late_position:
                raise self.ask.silence()
            self._free_when_stalled = free
        self._renew_wait()

    def _awaits_any_reply(self, interrupted: Callable[[], bool]) -> bool:
        """A question may be held up too, in the port or unseen in a USB adapter. False if interrupted."""
        while not self.link.has_input(POLL_S):
            if interrupted():
                return False
            if self.link.now_s() > self._deadline_s + HELD_LIMIT_S:
                raise _held_too_long()
        return True

    def _reply_aside(self) -> int:
        """An escape's reply, while OA may be waiting in the buffer. OA's, if it comes first, has commas."""
        while (reply := self.ask.line(self.ask.timeout_s)) and "," in reply:
            self._late_position = reply
        if reply is None and not self._late_position:
            raise self.ask.silence()
        return self.ask.parse(reply or "0", 1)[0]


def _held_too_long() -> DeviceError:
    return DeviceError(
        "The plotter has held the line for too long. Check its VIEW button, its power and the cable."
    )
