"""Streaming 906/907 records.

A good reply says that a record was taken and that a buffer is free, not that anything is drawn. But a plotter
with a free buffer has drawn all but its last `BUFFERS - 1` records, and that is what gets confirmed. To wait
for the pen, the driver pushes the real records out with as many that only say "pen up".
"""

import math
import re
from collections import deque

from plotterd.devices.bed import Bed
from plotterd.devices.calcomp import records
from plotterd.devices.calcomp.relative import RelativeDriver, stopping_point
from plotterd.devices.calcomp.settings import Settings
from plotterd.devices.calcomp.timing import BUFFERS, travel_s
from plotterd.devices.driver import Memo, Watch
from plotterd.devices.lattice import to_steps
from plotterd.devices.link import Link
from plotterd.devices.plan import Leg
from plotterd.devices.profile import Profile
from plotterd.errors import DeviceError, InputError, Report
from plotterd.paths import Ints

TRIES = 5
PATIENCE_S = 10.0  # beyond twice the time of the records that the plotter holds
ABORT_WAIT_S = 5.0
UNKNOWN_RECORD_S = 30.0  # what a record of another sender's may take to draw


class RecordDriver(RelativeDriver):
    def __init__(self, link: Link, profile: Profile[Settings], bed: Bed, report: Report) -> None:
        super().__init__(link, profile, bed, report)
        self._replies = self.settings.handshake == "request"
        self._held_s: deque[float] = deque(maxlen=BUFFERS)  # the time of each record that may be undrawn
        self._busy_until_s = 0.0  # by the estimate, for a plotter that does not reply
        self._asking = False
        self._pen = 1

    def connect(self, memo: Memo) -> None:
        self.link.set_flow(xonxoff=not self._replies)
        if self._replies:
            self.link.drain(0.2)
            self.link.write(
                records.REQUEST
            )  # a plotter that an earlier sender filled answers once it has room
            self.link.read(ABORT_WAIT_S)
            self.link.drain(0.2)
        self._send(records.header(self.settings) + bytes([records.PEN_UP]), 0.0)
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
        self.link.write(records.frame(records.trailer(self.settings), self.settings))

    def abort(self) -> None:
        """No command empties the plotter's buffers, so the lift waits its turn behind them."""
        self.position = None
        if self._asking:
            self.link.read(ABORT_WAIT_S)
        self.link.write(records.frame(bytes([records.PEN_UP]), self.settings))

    def send_raw(self, data: bytes, watch: Watch) -> None:
        """The file's header must set up the same handshake as the profile's, or none."""
        sync, end = re.escape(bytes(self.settings.sync)), re.escape(bytes([self.settings.end]))
        found = list(re.finditer(sync + b".*?" + end, data, re.DOTALL))
        if not found:
            raise InputError("The file has no records with this profile's sync and end characters.")
        self.position = None
        for record in found[:-1]:
            if watch.stop:
                self._await_rest(records.PEN_UP)
                return
            self._send_framed(record[0], UNKNOWN_RECORD_S if self._replies else 0.0)
            watch.confirm(record.end())
        self.link.write(found[-1][0])  # it may end the job, and with it the replies
        watch.confirm(len(data))

    def _travel(self, steps: Ints) -> None:
        seconds = travel_s(math.hypot(*steps) * self.profile.step_mm, self.profile)
        self._send(bytes([records.PEN_UP]) + records.travel(steps, self.settings.radix), seconds)
        self._await_rest(records.PEN_UP)

    def _await_rest(self, pen_command: int) -> None:
        for _ in range(BUFFERS if self._replies else 1):
            self._send(bytes([pen_command]), 0.0)
        if not self._replies:
            self.link.sleep(self._busy_until_s - self.link.now_s())

    def _send(self, values: bytes, seconds: float) -> None:
        self._send_framed(records.frame(values, self.settings), seconds)

    def _send_framed(self, record: bytes, seconds: float) -> None:
        self._held_s.append(seconds)
        timeout_s = PATIENCE_S + 2 * sum(self._held_s)
        if not self._replies:
            self._pour(record, seconds, timeout_s + BUFFERS * UNKNOWN_RECORD_S)
            return
        for _ in range(TRIES):
            self.link.write(record)
            # A record sent twice would shift all that follows, so a bad reply must be given twice.
            if self._is_taken(timeout_s) or self._is_taken(timeout_s):
                return
        raise DeviceError(
            f"The plotter refused a record {TRIES} times. Check its checksum setting and the cable."
        )

    def _is_taken(self, timeout_s: float) -> bool:
        self._asking = True
        self.link.write(records.REQUEST)
        reply, deadline_s = b"", self.link.now_s() + timeout_s
        while not reply and (left_s := deadline_s - self.link.now_s()) > 0:
            reply = self.link.read(left_s).strip()
        self._asking = False
        if reply not in (records.GOOD, records.BAD):
            what = f"gave a garbled reply, {reply[:20]!r}" if reply else "does not answer"
            raise DeviceError(
                f"The plotter on {self.link.name} {what}. Check its power and the cable, and that its "
                "baud rate, sync, end and checksum settings are those of the profile."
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
