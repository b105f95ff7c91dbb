"""Streaming HP-GL to a plotter that cannot reply.

The plotter holds back the port with CTS or Xoff. It confirms nothing, so progress is recorded only when a leg
ends or is stopped in good order, and a stop lets the plotter's buffer run out first.
"""

from plotterd.devices.bed import Bed
from plotterd.devices.driver import Driver, Memo, Stop, Watch
from plotterd.devices.hpgl import encoder, queries
from plotterd.devices.hpgl.handshakes import POLL_S, Hardwire, XonXoff
from plotterd.devices.hpgl.raw import without_talk
from plotterd.devices.hpgl.settings import Settings
from plotterd.devices.hpgl.transfer import HELD_LIMIT_S
from plotterd.devices.link import Link
from plotterd.devices.plan import Leg
from plotterd.devices.profile import Profile
from plotterd.errors import DeviceError, Report
from plotterd.paths import Point

BLOCK_BYTES = 128


class WriteOnlyDriver(Driver[Settings]):
    has_fixed_origin = True

    def __init__(self, link: Link, profile: Profile[Settings], bed: Bed, report: Report) -> None:
        super().__init__(link, profile, bed, report)
        kind = XonXoff if self.settings.handshake == "xonxoff" else Hardwire
        self.handshake = kind(queries.Queries(link, self.settings), profile, self.settings.buffer_bytes)

    def connect(self, memo: Memo) -> None:
        self.link.set_flow(rtscts=self.handshake.rtscts, xonxoff=self.handshake.xonxoff)
        self.link.write(queries.START_AFRESH + self.handshake.setup())
        self._send(b";" + encoder.preamble(self.profile, self.bed))
        self.position = (0.0, 0.0)  # nominal: strokes start with absolute moves, and the plotter clips a jog
        self.report.note("Write-only: the plotter confirms nothing, and may still be drawing when this ends.")

    def draw(self, leg: Leg, watch: Watch) -> None:
        text, ends = encoder.strokes(leg, self.profile)
        self._send(encoder.speed(leg, self.profile))
        count, sent = len(ends), self._send_until_stopped(text, watch)
        if sent < len(text):
            count = min(int(ends.searchsorted(sent)) + 2, count)
            count = count if watch.stop is Stop.NOW else leg.stroke_end(count)
            self._send(encoder.strokes(leg.part(0, count), self.profile)[0][sent:])
        self._await_queue(0)
        self.position = leg.part(0, count).end
        watch.confirm(count)

    def jog(self, dx_mm: float, dy_mm: float) -> None:
        self._send(encoder.travel((dx_mm, dy_mm), self.profile, relative=True))

    def move_to(self, point: Point) -> None:
        self._send(encoder.travel(point, self.profile))
        self.position = point

    def set_pen(self, down: bool) -> None:
        self._send(b"PD;" if down else b"PU;")

    def select_pen(self, pen: int) -> None:
        self._send(encoder.select_pen(pen))

    def finish(self) -> None:
        self._send(b"PU;" + encoder.PUT_AWAY)

    def abort(self) -> None:
        self.link.discard_unsent()
        self.link.write(queries.DROP_BUFFER + encoder.LIFT + encoder.PUT_AWAY)

    def send_raw(self, data: bytes, watch: Watch) -> None:
        text = without_talk(data, self.report)
        if self._send_until_stopped(text, watch) < len(text):
            self.abort()
            return
        self._send(encoder.LIFT)
        watch.confirm(len(data))

    def _send(self, text: bytes) -> None:
        self._send_until_stopped(text, None)
        self._await_queue(0)

    def _send_until_stopped(self, text: bytes, watch: Watch | None) -> int:
        for sent in range(0, len(text), BLOCK_BYTES):
            self._await_queue(BLOCK_BYTES // 2)
            if watch and watch.stop:
                return sent
            self.link.write(text[sent : sent + BLOCK_BYTES])
        return len(text)

    def _await_queue(self, most_bytes: int) -> None:
        deadline_s = self.link.now_s() + HELD_LIMIT_S
        while self.link.unsent() > most_bytes:
            if self.link.now_s() > deadline_s:
                raise DeviceError(
                    f"The plotter on {self.link.name} takes no bytes. Check it and the handshake."
                )
            self.link.sleep(min(POLL_S, 16 * self.profile.serial.byte_s))
