"""The four ways to keep from overrunning an HP-GL plotter's buffer."""

from abc import ABC, abstractmethod

from plotterd.devices.hpgl.encoder import LIFT, PUT_AWAY
from plotterd.devices.hpgl.queries import DROP_BUFFER, FREE_BYTES, Queries
from plotterd.devices.hpgl.settings import Settings
from plotterd.devices.profile import Profile
from plotterd.errors import DeviceError
from plotterd.motion.streaming import Feed

ENQ = b"\x05"
ACK = b"\x06"
POLL_S = 0.05
ABORT_WAIT_S = 1.0
RESERVE_BYTES = 128  # filling the buffer to its last byte overflows a real 7475A
SOFTWARE_BLOCK_BYTES = 384
QUERY_BYTES = 7  # ESC.B and its reply
ENQACK_BLOCK_BYTES = 240  # a 7470A takes the size modulo 256
MARGIN_BYTES = 80  # for the bytes that are on their way when the plotter stops the port
CHIP_BYTES = 16  # what a serial chip sends in one go
PORT_BLOCK_BYTES = 128  # written whenever the port's queue is down to half of this


class Handshake(ABC):
    """Tells how much the plotter can take. `rtscts` and `xonxoff` are what it needs of the host's port."""

    rtscts = False
    xonxoff = False

    def __init__(self, queries: Queries, profile: Profile[Settings], buffer_bytes: int) -> None:
        self.queries = queries
        self.link = queries.link
        self.buffer_bytes = buffer_bytes
        self.feed = self.feed_for(profile, buffer_bytes)
        self.spare_bytes = buffer_bytes - self.feed.buffer_bytes  # the part that is never filled

    @staticmethod
    @abstractmethod
    def feed_for(profile: Profile[Settings], buffer_bytes: int) -> Feed:
        """How much of the buffer it uses, in what blocks, and the time that each costs."""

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
    def feed_for(profile: Profile[Settings], buffer_bytes: int) -> Feed:
        usable = buffer_bytes - min(buffer_bytes // 8, RESERVE_BYTES)
        byte_s = profile.serial.byte_s
        query_s = QUERY_BYTES * byte_s + profile.settings.escape_delay_s
        return Feed(byte_s, usable, min(usable // 2, SOFTWARE_BLOCK_BYTES), query_s)

    def room(self) -> int:
        free = self.queries.number(FREE_BYTES)
        if not 0 <= free <= self.buffer_bytes:
            raise DeviceError(
                f"The plotter reports {free} bytes free of {self.buffer_bytes}. Check the cable."
            )
        room = min(free - self.spare_bytes, self.feed.block_bytes)
        if room >= self.feed.block_bytes // 4:
            return room
        self.link.sleep(min(POLL_S, self.feed.block_bytes * self.feed.byte_s / 4))
        return 0


class EnqAck(Handshake):
    """Send ENQ; the plotter holds back ACK until a block fits."""

    _asked = False

    @staticmethod
    def feed_for(profile: Profile[Settings], buffer_bytes: int) -> Feed:
        byte_s = profile.serial.byte_s
        return Feed(byte_s, buffer_bytes, min(buffer_bytes // 2, ENQACK_BLOCK_BYTES), len(ENQ + ACK) * byte_s)

    def setup(self) -> bytes:
        return b"\x1b.I%d;5;6:" % self.feed.block_bytes

    def room(self) -> int:
        if not self._asked:
            self.link.write(ENQ)
        self._asked = ACK not in self.link.read(POLL_S)
        return 0 if self._asked else self.feed.block_bytes

    def forget(self) -> None:
        self._asked = False


class Hardwire(Handshake):
    """The plotter's DTR, wired to the host's CTS, stops the port."""

    rtscts = True

    @staticmethod
    def feed_for(profile: Profile[Settings], buffer_bytes: int) -> Feed:
        margin = min(buffer_bytes // 2, MARGIN_BYTES)
        return Feed(profile.serial.byte_s, buffer_bytes - margin, CHIP_BYTES, 0.0)

    def setup(self) -> bytes:
        return b"\x1b.I%d:" % self.spare_bytes

    def room(self) -> int:
        """Keeps the port's own queue short, since what is in it cannot be overtaken."""
        if self.link.unsent() < PORT_BLOCK_BYTES // 2:
            return PORT_BLOCK_BYTES
        self.link.sleep(min(POLL_S, PORT_BLOCK_BYTES // 4 * self.feed.byte_s))
        return 0


class XonXoff(Hardwire):
    """The plotter's Xoff character stops the port."""

    rtscts = False
    xonxoff = True

    def setup(self) -> bytes:
        return b"\x1b.I%d;;17:\x1b.N;19:" % (self.spare_bytes + 1)


HANDSHAKES: dict[str, type[Handshake]] = {
    "software": Software,
    "enqack": EnqAck,
    "hardwire": Hardwire,
    "xonxoff": XonXoff,
}
