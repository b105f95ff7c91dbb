"""The two ways to get 906/907 records into a plotter: asking after each, or letting it stop the port."""

from abc import ABC, abstractmethod
from collections import deque

from plotterd.devices.calcomp import records
from plotterd.devices.calcomp.records import BUFFERS
from plotterd.devices.calcomp.settings import Settings
from plotterd.devices.link import Link
from plotterd.devices.profile import Profile
from plotterd.errors import DeviceError

TRIES = 5
PATIENCE_S = 10.0  # beyond twice the time of the records that the plotter holds
QUIET_S = 0.2
SETTLE_S = 0.5  # beyond the estimate, for a plotter that does not reply
ABORT_WAIT_S = 5.0  # beyond twice the time of the record being drawn
UNKNOWN_RECORD_S = 30.0  # what a record of another sender's may take to draw
POLL_BYTES = 8  # a held port is looked at again after the time of this many


class Handshake(ABC):
    """Sends framed records, each with the time that the plotter is expected to spend on it."""

    confirms: bool  # a record that is taken proves that all but the last `BUFFERS - 1` are drawn

    def __init__(self, link: Link, profile: Profile[Settings]) -> None:
        self.link = link
        self.profile = profile
        self._held_s: deque[float] = deque(maxlen=BUFFERS)  # the time of each record that may be undrawn

    @abstractmethod
    def send_header(self, record: bytes) -> None:
        """Send the record that sets the plotter up. It does no harm twice."""

    @abstractmethod
    def send(self, record: bytes, seconds: float) -> None:
        """Returns once the plotter has taken the record."""

    @abstractmethod
    def send_and_rest(self, record: bytes) -> None:
        """Send a record that takes no time and may be repeated, and wait until all before it is drawn."""

    @abstractmethod
    def send_foreign(self, record: bytes, *, is_last: bool) -> None:
        """Send a record of a raw file, whose time is not known."""

    @abstractmethod
    def send_blindly(self, record: bytes) -> None:
        """Send a last record, from any state and trusting no reply."""

    def allow_for_earlier_sender(self) -> None:
        self._held_s.append(UNKNOWN_RECORD_S)

    @property
    def _patience_s(self) -> float:
        return PATIENCE_S + 2 * sum(self._held_s)


class Request(Handshake):
    """Ask after each record. The reply is the verdict on it, and comes once a buffer is free."""

    confirms = True

    def __init__(self, link: Link, profile: Profile[Settings]) -> None:
        super().__init__(link, profile)
        self._is_asking = False
        self._early_sync = b""  # the start of the next record, if that has been sent ahead of the rest

    def send_header(self, record: bytes) -> None:
        """No plotter replies before it has a header."""
        for _ in range(TRIES):
            self.link.drain(QUIET_S)
            self.link.write(record)
            if reply := self._ask(self._patience_s):  # perhaps owed to an earlier sender
                reply = self._ask(2 * UNKNOWN_RECORD_S) + self.link.drain(QUIET_S).strip()
            if self._is_good(reply[-1:]):
                return
        raise _refusal()

    def send(self, record: bytes, seconds: float) -> None:
        self._held_s.append(seconds)
        for _ in range(TRIES):
            if seconds and self.profile.settings.reset_guard:
                self._open_record()
            self._write(record)
            if self._is_good(self._ask(self._patience_s)):
                return
            # A record drawn twice or never would shift all that follows, so the refusal must be repeated.
            if self._is_good(self._ask(self._patience_s)):
                raise DeviceError("The plotter both refused and accepted one record. Check the cable.")
        raise _refusal()

    def send_and_rest(self, record: bytes) -> None:
        """Enough copies to fill every buffer push the records before them out."""
        for _ in range(BUFFERS):
            self.send(record, 0.0)

    def send_foreign(self, record: bytes, *, is_last: bool) -> None:
        if is_last:  # it may end the job, and with it the replies
            self._write(record)
            self._ask(UNKNOWN_RECORD_S)
        else:
            self.send(record, UNKNOWN_RECORD_S)

    def send_blindly(self, record: bytes) -> None:
        if not self._early_sync:  # a record that finds no buffer free is lost
            if not self._is_asking:
                self.link.write(records.REQUEST)
            self.link.read(ABORT_WAIT_S + 2 * max(self._held_s, default=0.0))
        self._write(record)

    def _open_record(self) -> None:
        """Keep a plotter that has been reset from drawing the next record, which would be out of place.

        The record's sync goes directly behind a request, and the rest only once that is answered. A plotter
        that was reset before the request does not answer. One that is reset after it forgets the sync, and
        so ignores the rest.
        """
        self._early_sync = bytes(self.profile.settings.sync)
        self._is_good(self._ask(PATIENCE_S))  # either verdict will do

    def _write(self, record: bytes) -> None:
        self.link.write(record.removeprefix(self._early_sync))
        self._early_sync = b""

    def _ask(self, timeout_s: float) -> bytes:
        self._is_asking = True
        self.link.write(records.REQUEST + self._early_sync)
        deadline_s = self.link.now_s() + timeout_s
        reply = b""
        while not reply and (left_s := deadline_s - self.link.now_s()) > 0:
            reply = self.link.read(left_s).strip()
        self._is_asking = False
        return reply

    def _is_good(self, reply: bytes) -> bool:
        """Raises `DeviceError` for anything but one of the two verdicts."""
        if reply not in (records.GOOD, records.BAD):
            what = f"gave a garbled reply, {reply[:20]!r}" if reply else "does not answer"
            raise DeviceError(
                f"The plotter on {self.link.name} {what}. Let it finish any earlier plot. Check its power, "
                "the cable, and that its baud rate, sync, end and checksum settings are the profile's."
            )
        return reply == records.GOOD


class XonXoff(Handshake):
    """The plotter stops the port when it is full, and says nothing else. Time is kept by the estimate."""

    confirms = False

    def __init__(self, link: Link, profile: Profile[Settings]) -> None:
        super().__init__(link, profile)
        self._busy_until_s = 0.0

    def send_header(self, record: bytes) -> None:
        self.send(record, self.profile.motion.pen_change_s)  # it selects pen 1

    def send(self, record: bytes, seconds: float) -> None:
        link = self.link
        self._held_s.append(seconds)
        link.write(record)
        deadline_s = link.now_s() + self._patience_s + BUFFERS * UNKNOWN_RECORD_S
        while link.unsent():
            if link.now_s() > deadline_s:
                raise DeviceError(f"The plotter on {link.name} takes no bytes. Check it and the cable.")
            link.sleep(POLL_BYTES * self.profile.serial.byte_s)
        self._busy_until_s = max(self._busy_until_s, link.now_s()) + seconds

    def send_and_rest(self, record: bytes) -> None:
        self.send(record, 0.0)
        self.link.sleep(self._busy_until_s + SETTLE_S - self.link.now_s())

    def send_foreign(self, record: bytes, *, is_last: bool) -> None:
        self.send(record, 0.0)

    def send_blindly(self, record: bytes) -> None:
        self.link.write(record)


def _refusal() -> DeviceError:
    return DeviceError(
        f"The plotter refused a record {TRIES} times. Check its checksum setting and the cable."
    )
