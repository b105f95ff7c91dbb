"""Streaming 906/907 records.

A good reply says that a record was taken and that a buffer is free, not that anything is drawn. But a plotter
with a free buffer has drawn all but its last `BUFFERS - 1` records, and that is what gets confirmed. To wait
for the pen, the driver pushes the real records out with as many that only say "pen up".
"""

import math
from collections import deque

from plotterd.devices.bed import Bed
from plotterd.devices.calcomp import raw, records
from plotterd.devices.calcomp.relative import RelativeDriver, stopping_point
from plotterd.devices.calcomp.settings import Settings
from plotterd.devices.calcomp.timing import BUFFERS, travel_s
from plotterd.devices.driver import Memo, Watch
from plotterd.devices.lattice import to_steps
from plotterd.devices.link import Link
from plotterd.devices.plan import Leg, check_bounds
from plotterd.devices.profile import Profile
from plotterd.errors import DeviceError, Report
from plotterd.paths import Ints

TRIES = 5
PATIENCE_S = 10.0  # beyond twice the time of the records that the plotter holds
QUIET_S = 0.2
SETTLE_S = 0.5  # beyond the estimate, for a plotter that does not reply
ABORT_WAIT_S = 5.0  # beyond twice the time of the record being drawn
UNKNOWN_RECORD_S = 30.0  # what a record of another sender's may take to draw


def _refusal() -> DeviceError:
    return DeviceError(
        f"The plotter refused a record {TRIES} times. Check its checksum setting and the cable."
    )


class RecordDriver(RelativeDriver):
    def __init__(self, link: Link, profile: Profile[Settings], bed: Bed, report: Report) -> None:
        super().__init__(link, profile, bed, report)
        self._replies = self.settings.handshake == "request"
        self._held_s: deque[float] = deque(maxlen=BUFFERS)  # the time of each record that may be undrawn
        self._busy_until_s = 0.0  # by the estimate, for a plotter that does not reply
        self._asking = self._has_header = False
        self._pen = 1

    def connect(self, memo: Memo) -> None:
        self.link.set_flow(xonxoff=not self._replies)
        self._begin()
        self._held_s.append(UNKNOWN_RECORD_S)
        self._await_rest(records.PEN_UP)

    def draw(self, leg: Leg, watch: Watch) -> None:
        assert self.position is not None
        seconds, start = leg.vector_seconds(self.position), self._set_out()
        steps = to_steps(leg.paths.points, self.profile)
        commands = records.strokes(steps, leg.paths.offsets, start, self.settings.radix)
        undrawn: deque[int] = deque()
        sent, total = 0, len(steps)
        while sent < (goal := stopping_point(leg, sent, watch.stop) if watch.stop else total):
            values, stop = records.next_record(commands, sent, goal, self.settings)
            self._send(values, float(seconds[sent:stop].sum()))
            undrawn.append(sent := stop)
            if self._replies and len(undrawn) >= BUFFERS:
                watch.confirm(undrawn.popleft())
        self._await_rest(records.PEN_UP)
        self.position = self._point(steps[sent - 1] if sent else start)
        watch.confirm(sent)

    def set_pen(self, down: bool) -> None:
        self._await_rest(records.PEN_DOWN if down else records.PEN_UP)

    def select_pen(self, pen: int) -> None:
        if pen != self._pen:
            self._send(records.select_pen(pen), self.profile.motion.pen_change_s)
            self._await_rest(records.PEN_UP)
            self._pen = pen

    def finish(self) -> None:
        super().finish()
        self._end()

    def abort(self) -> None:
        """No command empties the plotter's buffers, so the lift waits its turn behind them."""
        self.position = None
        if self._replies:  # a record that finds no buffer free is lost
            if not self._asking:
                self.link.write(records.REQUEST)
            self.link.read(ABORT_WAIT_S + 2 * max(self._held_s, default=0.0))
        self.link.write(records.frame(bytes([records.PEN_UP]), self.settings))

    def send_raw(self, data: bytes, watch: Watch) -> None:
        """The file's header must set up the same handshake as the profile's, or none."""
        found = raw.find_records(data, self.settings)
        check_bounds(raw.course(found, self.profile), self.profile, self.bed)
        self.position = None
        for record in found[:-1]:
            if watch.stop:
                self._await_rest(records.PEN_UP)
                return
            self._send_framed(record[0], UNKNOWN_RECORD_S if self._replies else 0.0)
            watch.confirm(record.end())
        self.link.write(found[-1][0])  # it may end the job, and with it the replies
        if self._replies:
            self._ask(UNKNOWN_RECORD_S)
        self._begin()
        self._await_rest(records.PEN_UP)
        self._end()
        watch.confirm(len(data))

    def _begin(self) -> None:
        """Send the header, with a lift. It does no harm twice, and no plotter replies before it has one."""
        self._has_header, self._pen = True, 1
        values = records.header(self.settings) + bytes([records.PEN_UP])
        if not self._replies:
            self._send(values, self.profile.motion.pen_change_s)  # it selects pen 1
            return
        for _ in range(TRIES):
            self.link.drain(QUIET_S)
            self.link.write(records.frame(values, self.settings))
            if reply := self._ask(PATIENCE_S + 2 * sum(self._held_s)):  # perhaps owed to an earlier sender
                reply = self._ask(2 * UNKNOWN_RECORD_S) + self.link.drain(QUIET_S).strip()
            if self._is_good(reply[-1:]):
                return
        raise _refusal()

    def _end(self) -> None:
        self.link.write(records.frame(records.trailer(self.settings), self.settings))
        self._has_header, self._pen = False, 1

    def _travel(self, steps: Ints) -> None:
        seconds = travel_s(math.hypot(*steps) * self.profile.step_mm, self.profile)
        self._send(bytes([records.PEN_UP]) + records.travel(steps, self.settings.radix), seconds)
        self._await_rest(records.PEN_UP)

    def _await_rest(self, pen_command: int) -> None:
        for _ in range(BUFFERS if self._replies else 1):
            self._send(bytes([pen_command]), 0.0)
        if not self._replies:
            self.link.sleep(self._busy_until_s + SETTLE_S - self.link.now_s())

    def _send(self, values: bytes, seconds: float) -> None:
        if not self._has_header:
            self._begin()
        self._send_framed(records.frame(values, self.settings), seconds)

    def _send_framed(self, record: bytes, seconds: float) -> None:
        self._held_s.append(seconds)
        timeout_s = PATIENCE_S + 2 * sum(self._held_s)
        if not self._replies:
            self._pour(record, seconds, timeout_s + BUFFERS * UNKNOWN_RECORD_S)
            return
        for _ in range(TRIES):
            self.link.write(record)
            if self._is_good(self._ask(timeout_s)):
                return
            # A record drawn twice or never would shift all that follows, so the refusal must be repeated.
            if self._is_good(self._ask(timeout_s)):
                raise DeviceError("The plotter both refused and accepted one record. Check the cable.")
        raise _refusal()

    def _ask(self, timeout_s: float) -> bytes:
        self._asking = True
        self.link.write(records.REQUEST)
        reply, deadline_s = b"", self.link.now_s() + timeout_s
        while not reply and (left_s := deadline_s - self.link.now_s()) > 0:
            reply = self.link.read(left_s).strip()
        self._asking = False
        return reply

    def _is_good(self, reply: bytes) -> bool:
        if reply not in (records.GOOD, records.BAD):
            what = f"gave a garbled reply, {reply[:20]!r}" if reply else "does not answer"
            raise DeviceError(
                f"The plotter on {self.link.name} {what}. Let it finish any earlier plot. Check its power, "
                "the cable, and that its baud rate, sync, end and checksum settings are the profile's."
            )
        return reply == records.GOOD

    def _pour(self, record: bytes, seconds: float, timeout_s: float) -> None:
        """Under Xon/Xoff: write, and wait until the port has taken it."""
        self.link.write(record)
        deadline_s = self.link.now_s() + timeout_s
        while self.link.unsent():
            if self.link.now_s() > deadline_s:
                raise DeviceError(f"The plotter on {self.link.name} takes no bytes. Check it and the cable.")
            self.link.sleep(8 * self.profile.serial.byte_s)
        self._busy_until_s = max(self._busy_until_s, self.link.now_s()) + seconds
