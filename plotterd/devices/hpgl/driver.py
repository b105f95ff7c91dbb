"""Streaming HP-GL to a plotter.

An empty buffer does not prove that the pen has stopped, and a plotter that was reset looks idle. So a leg
goes in batches, each ending with the pen up and a checkpoint: OA is answered only when all before it is
drawn, and must give the batch's last point; OS and ESC.E must show no reset and no error. Only then is the
batch confirmed.
"""

import re
from collections.abc import Callable

from plotterd.devices.bed import Bed
from plotterd.devices.driver import Driver, Memo, Stop, Watch
from plotterd.devices.hpgl import encoder, framing, queries
from plotterd.devices.hpgl.handshakes import HANDSHAKES
from plotterd.devices.hpgl.raw import without_queries
from plotterd.devices.hpgl.settings import Settings
from plotterd.devices.hpgl.timing import batches
from plotterd.devices.hpgl.transfer import BUFFERFUL_S, Transfer, never
from plotterd.devices.hpgl.write_only import WriteOnlyDriver
from plotterd.devices.lattice import from_steps, to_steps
from plotterd.devices.link import Link
from plotterd.devices.plan import Leg
from plotterd.devices.profile import Profile
from plotterd.errors import DeviceError, Report
from plotterd.paths import Bools, Box, Floats, Point

# Bits of the reply to OS.
WAS_RESET = 8
HAS_ERROR = 32

LEAST_BUFFER_BYTES = 32
LONGEST_NAME = 40
POSITION_TRIES = 4
PANEL_REPLY_S = 1.5
SLOW_VECTOR_S = 150.0  # ESC.K lets the vector under way finish: an A3 diagonal, at the least speed


def create(link: Link, profile: Profile[Settings], bed: Bed, report: Report) -> Driver[Settings]:
    return (WriteOnlyDriver if profile.settings.write_only else HpglDriver)(link, profile, bed, report)


def _is_name(reply: str) -> bool:
    return reply.isascii() and reply.isprintable() and any(map(str.isalpha, reply))


class HpglDriver(Driver[Settings]):
    """For a plotter that replies."""

    has_fixed_origin = True

    def __init__(self, link: Link, profile: Profile[Settings], bed: Bed, report: Report) -> None:
        super().__init__(link, profile, bed, report)
        self.ask = queries.Queries(link, self.settings)
        self.transfer = self._transfer(self.settings.buffer_bytes)

    def connect(self, memo: Memo) -> None:
        self.link.set_flow(rtscts=self.transfer.handshake.rtscts, xonxoff=self.transfer.handshake.xonxoff)
        self.link.write(queries.START_AFRESH)
        self.identity = self._lift_and_identify(self.ask.timeout_s)
        if self.settings.models and self.identity not in self.settings.models:
            self.report.warn(f'The plotter calls itself "{self.identity}", which is no {self.profile.name}.')
        self.transfer = self._transfer(max(self.ask.number(queries.BUFFER_BYTES), LEAST_BUFFER_BYTES))
        self.link.write(self.transfer.handshake.setup() + framing.live_start(self.profile, self.bed))
        self._locate()
        for clearing in (b"OS;", b"OE;", queries.LINE_ERROR):
            self.ask.number(clearing)
        if self.settings.reports_limits:
            self.reported_limits = self._limits()

    def check_area(self, area: Box) -> None:
        framing.check_end(self.profile, self.bed)

    def draw(self, leg: Leg, watch: Watch) -> None:
        assert self.position is not None
        self.link.write(encoder.leg_preamble(leg, self.profile))
        for start, stop, seconds in batches(leg, self.profile, self.position):
            first = leg.restart(start)
            is_between_strokes = first == start
            if watch.stop is Stop.NOW or (watch.stop and is_between_strokes):
                return
            self.transfer.expect(float(seconds.sum()))
            reached = first + self._draw_batch(leg.part(start, stop), watch)
            watch.confirm(max(start, reached))
            if reached < stop:
                return

    def jog(self, dx_mm: float, dy_mm: float) -> None:
        """To the point that was checked, even if the panel's keys have moved the pen since."""
        assert self.position is not None
        self.move_to((self.position[0] + dx_mm, self.position[1] + dy_mm))

    def move_to(self, point: Point) -> None:
        self._do(encoder.travel(point, self.profile))

    def set_pen(self, down: bool) -> None:
        self._do(b"PD;" if down else b"PU;")

    def select_pen(self, pen: int) -> None:
        self._do(encoder.select_pen(pen))

    def finish(self) -> None:
        self._do(framing.live_end(self.profile))

    def abort(self) -> None:
        self.transfer.handshake.abort()

    def send_raw(self, data: bytes, watch: Watch) -> None:
        text = without_queries(data, self.report) + encoder.LIFT
        sent = 0
        self.transfer.expect(BUFFERFUL_S)
        while sent < len(text) and not watch.stop:
            sent = self.transfer.send_some(text, sent)
            watch.confirm(sent * len(data) // (len(text) + 1))
        if watch.stop or not self._await_rest(lambda: bool(watch.stop)):
            self._halt()
            return
        self._check_line()
        if self.ask.number(b"OS;") & HAS_ERROR:
            self.report.warn(self._describe_error())
        watch.confirm(len(data))

    def _transfer(self, buffer_bytes: int) -> Transfer:
        return Transfer(HANDSHAKES[self.settings.handshake](self.ask, self.profile, buffer_bytes))

    def _limits(self) -> Box:
        x0, y0, x1, y1 = (limit * self.profile.step_mm for limit in self.ask.numbers(b"OH;", 4))
        if x0 >= x1 or y0 >= y1:
            raise DeviceError("The plotter reports no plotting area. Load paper and lower the lever.")
        return Box(x0, y0, x1, y1)

    def _draw_batch(self, batch: Leg, watch: Watch) -> int:
        """Returns how many of its points are on paper."""
        text, ends = encoder.strokes(batch, self.profile)
        count = len(ends)
        before = self.position
        sent = 0
        while sent < len(text) and watch.stop is not Stop.NOW:
            if watch.stop and (whole := batch.stroke_end(encoder.points_begun(ends[:count], sent))) < count:
                count = whole
                text, _ = encoder.strokes(batch.part(0, count), self.profile)
            sent = self.transfer.send_some(text, sent)
        if sent < len(text) or not self._await_rest(lambda: watch.stop is Stop.NOW):
            self._halt()
            self._check_status()
            return 0 if self.position == before else self._reached(batch)
        self._check_status()
        if not self._stands_at(batch.paths.points[count - 1 : count]).all():
            raise DeviceError("The pen is not where it was sent. Check the cable, and leave the panel alone.")
        return count

    def _reached(self, batch: Leg) -> int:
        """How far a halted batch had come: to the first of its points where the pen now stands."""
        index = int(self._stands_at(batch.paths.points).argmax())
        return index if batch.stroke_end(index) == index else index + 1

    def _stands_at(self, points: Floats) -> Bools:
        assert self.position is not None
        return (to_steps(points, self.profile) == to_steps(self.position, self.profile)).all(axis=1)

    def _lift_and_identify(self, timeout_s: float) -> str:
        """The reply to OI has a letter in it, which tells it from any stale reply before it."""
        self.link.write(encoder.LIFT + b"OI;")
        if name := self._hear_name(timeout_s):
            return name
        self.link.write(queries.PANEL)  # answered at once by a plotter that is there, though busy
        panel = self.ask.line(PANEL_REPLY_S) or ""
        if _is_name(panel):
            self.ask.line(PANEL_REPLY_S)
            return panel[:LONGEST_NAME]
        if re.fullmatch("[0-9]{1,2}", panel):
            if int(panel) & queries.HELD_BY_OPERATOR:
                raise DeviceError(
                    "The plotter is on hold. Release its VIEW button, and lower its paper lever."
                )
            if name := self._hear_name(SLOW_VECTOR_S):
                return name
        line = self.profile.serial
        wiring = " with its pin 20 wired to CTS" if self.transfer.handshake.rtscts else ""
        raise DeviceError(
            f"No answer from a plotter on {self.link.name}. Check that it is on, set to {line.baud} baud "
            f"{line.framing}, and on the right cable{wiring}. For one that cannot reply, use --write-only."
        )

    def _hear_name(self, timeout_s: float) -> str | None:
        deadline_s = self.link.now_s() + timeout_s
        while (left_s := deadline_s - self.link.now_s()) > 0 and (reply := self.ask.line(left_s)) is not None:
            if _is_name(reply):
                return reply[:LONGEST_NAME]
        return None

    def _do(self, instructions: bytes) -> None:
        """Send instructions that draw nothing, and wait until they are done."""
        self.transfer.expect(self.profile.motion.pen_change_s)
        self.transfer.send(instructions)
        self._locate()
        self._check_status()

    def _locate(self) -> None:
        """Wait for rest. A reply has no checksum, so a new position is believed only when it is repeated."""
        for _ in range(POSITION_TRIES):
            before = self.position
            self._await_rest()
            if self.position == before:
                return
        raise DeviceError("The plotter gives a new position each time. Check the cable.")

    def _await_rest(self, interrupted: Callable[[], bool] = never) -> bool:
        steps = self.transfer.await_rest(interrupted)
        if steps:
            x, y = from_steps(steps, self.profile)[0].tolist()
            self.position = x, y
        return bool(steps)

    def _halt(self) -> None:
        """Drop what is undrawn, lift the pen, and find where it has stopped."""
        self.transfer.drop()
        self._lift_and_identify(self.transfer.patience_s)
        self._locate()

    def _check_status(self) -> None:
        status = self.ask.number(b"OS;")
        if status & WAS_RESET:
            raise DeviceError("The plotter was reset or lost its power.")
        self._check_line()
        if status & HAS_ERROR:
            raise DeviceError(self._describe_error())

    def _check_line(self) -> None:
        code = self.ask.number(queries.LINE_ERROR)
        if code not in (0, queries.QUERIES_COLLIDED):
            raise DeviceError(
                f"The plotter reports {queries.LINE_ERRORS.get(code, 'a fault')} (error {code})."
            )

    def _describe_error(self) -> str:
        code = self.ask.number(b"OE;")
        return f"The plotter reports {queries.ERRORS.get(code, 'a fault')} (error {code})."
