"""Streaming HP-GL to a plotter that cannot reply.

The plotter holds back the port with CTS or Xoff. It confirms nothing, so progress is recorded only when a leg
ends or is stopped in good order. Even then its end may lie in the plotter's buffer, which the next `connect`
or `abort` would drop. So it is first pushed through with a bufferful of instructions that do nothing.
"""

from plotterd.devices.bed import Bed
from plotterd.devices.driver import Driver, Memo, Stop, Watch
from plotterd.devices.hpgl import encoder, framing, queries
from plotterd.devices.hpgl.handshakes import POLL_S, Hardwire, XonXoff
from plotterd.devices.hpgl.raw import without_queries
from plotterd.devices.hpgl.settings import Settings
from plotterd.devices.hpgl.transfer import BUFFERFUL_S, HELD_LIMIT_S
from plotterd.devices.link import Link
from plotterd.devices.plan import Leg
from plotterd.devices.profile import Profile
from plotterd.errors import DeviceError, Report
from plotterd.paths import Box, Point

BLOCK_BYTES = 128
FILLER = b"PU;"
ADAPTER_BYTES = 512  # what a USB adapter may hold that the system counts as sent


class WriteOnlyDriver(Driver[Settings]):
    has_fixed_origin = True

    def __init__(self, link: Link, profile: Profile[Settings], bed: Bed, report: Report) -> None:
        super().__init__(link, profile, bed, report)
        kind = XonXoff if self.settings.handshake == "xonxoff" else Hardwire
        self.handshake = kind(queries.Queries(link, self.settings), profile, self.settings.buffer_bytes)

    def connect(self, memo: Memo) -> None:
        self.link.set_flow(rtscts=self.handshake.rtscts, xonxoff=self.handshake.xonxoff)
        self.link.write(queries.START_AFRESH + self.handshake.setup())
        self._send(b";" + framing.live_start(self.profile, self.bed))
        self.report.note("Write-only: the plotter confirms nothing, so check the sheet yourself.")

    def seek_origin(self) -> bool:
        self.move_to((0.0, 0.0))
        return True

    def check_area(self, area: Box) -> None:
        framing.check_end(self.profile, self.bed)

    def draw(self, leg: Leg, watch: Watch) -> None:
        text, ends = encoder.strokes(leg, self.profile)
        self._send(encoder.leg_preamble(leg, self.profile))
        count = len(ends)
        sent = self._send_until_stopped(text, watch)
        if sent < len(text):
            count = encoder.points_begun(ends, sent)
            if watch.stop is not Stop.NOW:
                count = leg.stroke_end(count)
            shortened, _ = encoder.strokes(leg.part(0, count), self.profile)
            self._send(shortened[sent:])
        self._push_through()
        self.position = leg.part(0, count).end
        watch.confirm(count)

    def jog(self, dx_mm: float, dy_mm: float) -> None:
        if self.position is None:  # the plotter clips it
            self._send(encoder.travel((dx_mm, dy_mm), self.profile, relative=True))
        else:
            self.move_to((self.position[0] + dx_mm, self.position[1] + dy_mm))

    def move_to(self, point: Point) -> None:
        self._send(encoder.travel(point, self.profile))
        self.position = point

    def set_pen(self, down: bool) -> None:
        self._send(b"PD;" if down else b"PU;")

    def select_pen(self, pen: int) -> None:
        self._send(encoder.select_pen(pen))

    def finish(self) -> None:
        self._send(framing.live_end(self.profile))

    def abort(self) -> None:
        self.position = None
        self.handshake.abort()

    def send_raw(self, data: bytes, watch: Watch) -> None:
        text = without_queries(data, self.report)
        self.position = None
        if self._send_until_stopped(text, watch) < len(text):
            self.abort()
            return
        self._send(encoder.LIFT)
        self._push_through()
        watch.confirm(len(data))

    def _push_through(self) -> None:
        self._send(FILLER * ((self.settings.buffer_bytes + ADAPTER_BYTES) // len(FILLER) + 1))

    def _send(self, text: bytes) -> None:
        self._send_until_stopped(text, None)
        self._await_queue(0)

    def _send_until_stopped(self, text: bytes, watch: Watch | None) -> int:
        """Returns how many bytes were sent."""
        for sent in range(0, len(text), BLOCK_BYTES):
            self._await_queue(BLOCK_BYTES // 2)
            if watch and watch.stop:
                return sent
            self.link.write(text[sent : sent + BLOCK_BYTES])
        return len(text)

    def _await_queue(self, most_bytes: int) -> None:
        deadline_s = self.link.now_s() + HELD_LIMIT_S + BUFFERFUL_S
        while self.link.unsent() > most_bytes:
            if self.link.now_s() > deadline_s:
                raise DeviceError(
                    f"The plotter on {self.link.name} takes no bytes. Check it and the handshake."
                )
            self.link.sleep(min(POLL_S, 16 * self.profile.serial.byte_s))
