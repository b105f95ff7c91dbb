"""The four ways to keep from overrunning an HP-GL plotter's buffer."""

from abc import ABC, abstractmethod

from plotterd.devices.hpgl.encoder import LIFT, PUT_AWAY
from plotterd.devices.hpgl.queries import DROP_BUFFER, FREE_BYTES, Queries
from plotterd.devices.hpgl.settings import Settings
from plotterd.devices.profile import Profile
from plotterd.errors import DeviceError
from plotterd.motion.streaming import Feed

ENQ, ACK = b"\x05", b"\x06"
POLL_S = 0.05
ABORT_WAIT_S = 1.0


class Handshake(ABC):
    rtscts = xonxoff = False  # what it needs of the host's port

    def __init__(self, queries: Queries, profile: Profile[Settings], buffer_bytes: int) -> None:
        self.queries = queries
        self.link = queries.link
        self.buffer_bytes = buffer_bytes
        self.shape = self.feed(profile, buffer_bytes)

    @staticmethod
    @abstractmethod
    def feed(profile: Profile[Settings], buffer_bytes: int) -> Feed:
        """Its blocks and their cost."""

    @property
    def stops_port(self) -> bool:
        """Whether a full plotter keeps even a question from reaching it."""
        return self.rtscts or self.xonxoff

    def setup(self) -> bytes:
        """The escapes that put the plotter in this mode, after ESC.R."""
        return b""

    @abstractmethod
    def room(self) -> int:
        """How many bytes may be written now. Waits a moment before it says 0."""

    def forget(self) -> None:
        """ESC.J has cancelled any reply that was due."""
        return

    def abort(self) -> None:
        """Drop all that is undrawn and put the pen away. A full plotter holds the line, but obeys ESC.K."""
        link = self.link
        link.discard_unsent()
        link.write(DROP_BUFFER + LIFT + PUT_AWAY)
        self.forget()
        deadline_s = link.now_s() + ABORT_WAIT_S
        while link.unsent() and link.now_s() < deadline_s:
            link.sleep(POLL_S)
        if link.unsent():
            link.set_flow()


class Software(Handshake):
    """Ask how much is free. Needs three wires and nothing of the port's driver."""

    @staticmethod
    def feed(profile: Profile[Settings], buffer_bytes: int) -> Feed:
        usable = buffer_bytes - min(
            buffer_bytes // 8, 128
        )  # filling it to the last byte overflows a real 7475A
        byte_s = profile.serial.byte_s
        return Feed(byte_s, usable, min(usable // 2, 384), 7 * byte_s + profile.settings.escape_delay_s)

    def room(self) -> int:
        free = self.queries.number(FREE_BYTES)
        if not 0 <= free <= self.buffer_bytes:
            raise DeviceError(
                f"The plotter reports {free} bytes free of {self.buffer_bytes}. Check the cable."
            )
        room = min(free - (self.buffer_bytes - self.shape.buffer_bytes), self.shape.block_bytes)
        if room >= self.shape.block_bytes // 4:
            return room
        self.link.sleep(min(POLL_S, self.shape.block_bytes * self.shape.byte_s / 4))
        return 0


class EnqAck(Handshake):
    """Send ENQ; the plotter holds back ACK until a block fits."""

    _asked = False

    @staticmethod
    def feed(profile: Profile[Settings], buffer_bytes: int) -> Feed:
        byte_s = profile.serial.byte_s
        return Feed(byte_s, buffer_bytes, min(buffer_bytes // 2, 240), 2 * byte_s)  # a 7470A takes it mod 256

    def setup(self) -> bytes:
        return b"\x1b.I%d;5;6:" % self.shape.block_bytes

    def room(self) -> int:
        if not self._asked:
            self.link.write(ENQ)
        self._asked = ACK not in self.link.read(POLL_S)
        return 0 if self._asked else self.shape.block_bytes

    def forget(self) -> None:
        self._asked = False


class Hardwire(Handshake):
    """The plotter's DTR, wired to the host's CTS, stops the port."""

    rtscts = True

    @staticmethod
    def feed(profile: Profile[Settings], buffer_bytes: int) -> Feed:
        margin = min(buffer_bytes // 2, 80)  # for the bytes already on their way
        return Feed(profile.serial.byte_s, buffer_bytes - margin, 16, 0.0)

    def setup(self) -> bytes:
        return b"\x1b.I%d:" % (self.buffer_bytes - self.shape.buffer_bytes)

    def room(self) -> int:
        """Keeps the port's own queue short, since what is in it cannot be overtaken."""
        if self.link.unsent() < 64:
            return 128
        self.link.sleep(min(POLL_S, 32 * self.shape.byte_s))
        return 0


class XonXoff(Hardwire):
    """The plotter's Xoff character stops the port."""

    rtscts, xonxoff = False, True

    def setup(self) -> bytes:
        return b"\x1b.I%d;;17:\x1b.N;19:" % (self.buffer_bytes - self.shape.buffer_bytes + 1)


HANDSHAKES: dict[str, type[Handshake]] = {
    "software": Software,
    "enqack": EnqAck,
    "hardwire": Hardwire,
    "xonxoff": XonXoff,
}
