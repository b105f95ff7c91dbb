"""A 565 or 563 drum plotter, behind an interface that queues one byte for each step."""

from plotterd.devices.bed import Bed
from plotterd.devices.calcomp.settings import Settings
from plotterd.devices.emulation.machine import INSTANT_S, WAIT, Machine, Routine
from plotterd.devices.profile import Profile

CLOCKWISE = ((0, 1), (1, 1), (1, 0), (1, -1), (0, -1), (-1, -1), (-1, 0), (-1, 1))
_BITS = {  # +x, -x, +y, -y, pen down, pen up
    "ibm1130": (16, 8, 2, 4, 32, 1),
    "pdp10": (2, 1, 4, 8, 16, 32),
    "elliott803": (1, 2, 4, 8, 32, 16),
}


def _code_table(codes: str | tuple[int, ...]) -> tuple[int, ...]:
    """The bytes for the eight directions, pen down and pen up."""
    if not isinstance(codes, str):
        return codes
    if codes == "ibm1620":
        return tuple(b"1234567809")
    plus_x, minus_x, plus_y, minus_y, down, up = _BITS[codes]
    x_bits = {1: plus_x, 0: 0, -1: minus_x}
    y_bits = {1: plus_y, 0: 0, -1: minus_y}
    return *(x_bits[dx] | y_bits[dy] for dx, dy in CLOCKWISE), down, up


class DrumPlotter(Machine[Settings]):
    """Steps in one direction are inked as one line, when the direction changes or the queue is empty."""

    def __init__(self, profile: Profile[Settings], bed: Bed) -> None:
        super().__init__(profile, bed)
        *moves, down, up = _code_table(self.settings.codes)
        self._directions = dict(zip(moves, CLOCKWISE, strict=True))
        self._pen_codes = {down: True, up: False}
        self._least_y = round(bed.limits.bottom / profile.step_mm)
        self._greatest_y = round(bed.limits.top / profile.step_mm)
        self._queue = bytearray()  # the first byte is being carried out
        self._x = self._y = 0

    def receive(self, data: bytes) -> None:
        room = self.settings.queue_bytes - len(self._queue)
        if len(data) > room:
            self.fault("The queue overflowed and steps were lost.")
        self._queue += data[:room]
        self.wake()

    def power_cycle(self) -> None:
        self._ink()
        self.pen.lift()
        self._queue.clear()
        self._routine = self._firmware()
        self._resume_s = WAIT

    def push_to_origin(self) -> None:
        self._ink()
        self._x = self._y = 0
        super().push_to_origin()

    def _ink(self) -> None:
        self.put_carriage(self._x * self.profile.step_mm, self._y * self.profile.step_mm)

    def _firmware(self) -> Routine[None]:
        queue = self._queue
        step_s = 1 / self.settings.steps_per_s
        heading = None  # of the last command, if that was a step
        while True:
            if not queue:
                yield from self._await_command(was_stepping=heading is not None)
            code = queue[0]
            direction = self._directions.get(code)
            if direction != heading:
                self._ink()
                heading = direction
            if direction:
                yield self.now_s + step_s
                self._step(*direction)
            else:
                yield from self._work_pen(code)
            del queue[0]
            if self.settings.pacing == "echo":
                self.output.append(code)

    def _await_command(self, *, was_stepping: bool) -> Routine[None]:
        self._ink()
        rested_s = self.now_s
        while not self._queue:
            yield WAIT
        is_mid_stroke = self.pen.is_down and was_stepping and self._queue[0] in self._directions
        if is_mid_stroke and self.now_s > rested_s + INSTANT_S:
            self.starvations += 1

    def _step(self, dx: int, dy: int) -> None:
        if self._least_y <= self._y + dy <= self._greatest_y:
            self._y += dy
        else:
            self._ink()
            self.fault("A step was lost against the stop at the carriage's limits.")
        self._x += dx

    def _work_pen(self, code: int) -> Routine[None]:
        if code not in self._pen_codes:
            self.fault(f"The byte {code:02X} is not in the code table.")
        elif self._pen_codes[code]:
            self.pen.lower()
            yield self.now_s + self.profile.motion.drop_s
        else:
            self.pen.lift()
            yield self.now_s + self.profile.motion.lift_s
