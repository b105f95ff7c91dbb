"""Streaming 906/907 records.

A good reply says that a record was taken and that a buffer is free, not that anything is drawn. But a plotter
with a free buffer has drawn all but its last `BUFFERS - 1` records, and that is what gets confirmed. To wait
for the pen, the driver pushes the real records out with as many that only say "pen up".
"""

import math
from collections import deque

from plotterd.devices.bed import Bed
from plotterd.devices.calcomp import raw, records
from plotterd.devices.calcomp.handshakes import Request, XonXoff
from plotterd.devices.calcomp.relative import RelativeDriver, stopping_point
from plotterd.devices.calcomp.settings import Settings
from plotterd.devices.calcomp.timing import travel_s
from plotterd.devices.driver import Memo, Watch
from plotterd.devices.lattice import to_steps
from plotterd.devices.link import Link
from plotterd.devices.plan import Leg, check_bounds
from plotterd.devices.profile import Profile
from plotterd.errors import Report
from plotterd.paths import Ints

LIFT = bytes([records.PEN_UP])
DROP = bytes([records.PEN_DOWN])


class RecordDriver(RelativeDriver):
    def __init__(self, link: Link, profile: Profile[Settings], bed: Bed, report: Report) -> None:
        super().__init__(link, profile, bed, report)
        kind = Request if self.settings.handshake == "request" else XonXoff
        self._handshake = kind(link, profile)
        self._has_header = False
        self._pen = records.FIRST_PEN

    def connect(self, memo: Memo) -> None:
        self.link.set_flow(xonxoff=self.settings.handshake == "xonxoff")
        self._begin()
        self._handshake.allow_for_earlier_sender()
        self._await_rest(LIFT)

    def draw(self, leg: Leg, watch: Watch) -> None:
        assert self.position is not None
        seconds = leg.vector_seconds(self.position)
        start = self._begin_move()
        steps = to_steps(leg.paths.points, self.profile)
        commands = records.strokes(steps, leg.paths.offsets, start, self.settings.radix)
        undrawn: deque[int] = deque()  # the count of points at the end of each record that the plotter holds
        sent = 0
        while sent < (goal := stopping_point(leg, sent, watch.stop)):
            values, stop = records.next_record(commands, sent, goal, self.settings)
            self._send(values, float(seconds[sent:stop].sum()))
            sent = stop
            undrawn.append(sent)
            if self._handshake.confirms and len(undrawn) >= records.BUFFERS:
                watch.confirm(undrawn.popleft())
        self._await_rest(LIFT)
        self.position = self._point(steps[sent - 1] if sent else start)
        watch.confirm(sent)

    def set_pen(self, down: bool) -> None:
        self._await_rest(DROP if down else LIFT)

    def select_pen(self, pen: int) -> None:
        if pen != self._pen:
            self._send(records.select_pen(pen), self.profile.motion.pen_change_s)
            self._await_rest(LIFT)
            self._pen = pen

    def finish(self) -> None:
        super().finish()
        self._end()

    def abort(self) -> None:
        """No command empties the plotter's buffers, so the lift waits its turn behind them."""
        self.position = None
        self._handshake.send_blindly(records.frame(LIFT, self.settings))

    def send_raw(self, data: bytes, watch: Watch) -> None:
        """The file's header must set up the same handshake as the profile's, or none."""
        found = raw.find_records(data, self.settings)
        check_bounds(raw.course(found, self.profile), self.profile, self.bed)
        self.position = None
        for record in found[:-1]:
            if watch.stop:
                self._await_rest(LIFT)
                return
            self._handshake.send_foreign(record[0], is_last=False)
            watch.confirm(record.end())
        self._handshake.send_foreign(found[-1][0], is_last=True)
        self._begin()
        self._await_rest(LIFT)
        self._end()
        watch.confirm(len(data))

    def _begin(self) -> None:
        self._has_header = True
        self._pen = records.FIRST_PEN
        self._handshake.send_header(records.frame(records.header(self.settings) + LIFT, self.settings))

    def _end(self) -> None:
        self.link.write(records.frame(records.trailer(self.settings), self.settings))
        self._has_header = False
        self._pen = records.FIRST_PEN

    def _travel(self, steps: Ints) -> None:
        seconds = travel_s(math.hypot(*steps) * self.profile.step_mm, self.profile)
        self._send(LIFT + records.travel(steps, self.settings.radix), seconds)
        self._await_rest(LIFT)

    def _await_rest(self, pen_command: bytes) -> None:
        if not self._has_header:
            self._begin()
        self._handshake.send_and_rest(records.frame(pen_command, self.settings))

    def _send(self, values: bytes, seconds: float) -> None:
        if not self._has_header:
            self._begin()
        self._handshake.send(records.frame(values, self.settings), seconds)
