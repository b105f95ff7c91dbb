"""The byte stream to a plotter, with the clock that goes with it."""

from abc import ABC, abstractmethod


class Link(ABC):
    """Drivers tell time and wait only through their link, so that an emulator can run on a virtual clock.

    Every method raises `DeviceError` when the link is lost, and none waits without limit.
    """

    def __init__(self, name: str) -> None:
        self.name = name
        self._unread = bytearray()

    @abstractmethod
    def now_s(self) -> float:
        """A clock that never goes back."""

    @abstractmethod
    def write(self, data: bytes) -> None:
        """Queue bytes for the wire. Keep the queue under a kilobyte or so: a longer one may block."""

    @abstractmethod
    def unsent(self) -> int:
        """How many bytes are still queued, as far as the system can tell."""

    @abstractmethod
    def discard_unsent(self) -> None:
        """Drop the queued bytes."""

    @abstractmethod
    def set_flow(self, *, rtscts: bool = False, xonxoff: bool = False) -> None:
        """Let the plotter hold back our bytes with its CTS line, or with Xoff and Xon."""

    @abstractmethod
    def close(self) -> None:
        """Give up the port."""

    @abstractmethod
    def _receive(self, timeout_s: float) -> bytes:
        """The bytes that have arrived, as soon as there are any; none after `timeout_s`."""

    def read(self, timeout_s: float) -> bytes:
        """Whatever has arrived, waiting up to `timeout_s` for the first byte."""
        data = bytes(self._unread) or self._receive(timeout_s)
        self._unread.clear()
        return data

    def has_input(self, timeout_s: float) -> bool:
        """Whether a byte arrives within `timeout_s`. It is kept for the next read."""
        if not self._unread:
            self._unread += self._receive(timeout_s)
        return bool(self._unread)

    def read_line(self, timeout_s: float, end: bytes = b"\n") -> bytes | None:
        """The next line without its `end`, or None if it is not whole within `timeout_s`."""
        deadline = self.now_s() + timeout_s
        while end not in self._unread:
            self._unread += self._receive(max(deadline - self.now_s(), 0.0))
            if end not in self._unread and self.now_s() >= deadline:
                return None
        line, _, self._unread = self._unread.partition(end)
        return bytes(line)

    def sleep(self, seconds: float) -> None:
        """Let time pass, keeping what arrives for the next read."""
        deadline = self.now_s() + seconds
        while (left := deadline - self.now_s()) > 0:
            self._unread += self._receive(left)

    def drain(self, quiet_s: float) -> bytes:
        """Read until the line has been quiet for `quiet_s`, or for 20 times that if it never is."""
        deadline = self.now_s() + 20 * quiet_s
        heard = b""
        while (data := self.read(quiet_s)) and self.now_s() < deadline:
            heard += data
        return heard
