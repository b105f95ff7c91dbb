"""The emulated EiBotBoard's motion queue, and the motors and the servo that it drives."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from plotterd.devices.ebb.emulator.axis import LONGEST_TICKS, TICK_S, Axis, Drive, M
from plotterd.devices.emulation.machine import INSTANT_S, WAIT

if TYPE_CHECKING:
    from plotterd.devices.ebb.emulator import Board

STRAIGHT_STEPS = 0.4  # a piece of a move that bends less than this is inked as its chord
MOST_HALVINGS = 8
LEAST_SUPPLY_V = 6.0


class Servo(NamedTuple):
    """A change of d percent takes ((ms_per_pct d + start_ms)^4 + (the pulse's sweep)^4)^(1/4) ms."""

    pin: int
    least_pulse: int
    greatest_pulse: int
    start_ms: float
    ms_per_pct: float


SERVOS = {"standard": Servo(1, 9855, 27831, 45, 2.69), "brushless": Servo(2, 5400, 12600, 20, 1.28)}


class Move(NamedTuple):
    first: Drive
    second: Drive
    ticks: int = LONGEST_TICKS  # less for a timed move


class Pulse(NamedTuple):
    width: int  # in twelfths of a microsecond
    pin: int
    rate: int  # of the width, in a frame; 0 jumps
    hold_ms: int
    pen_up: bool | None  # None: a raw servo output


class Enable(NamedTuple):
    first: int
    second: int


class Delay(NamedTuple):
    hold_ms: int


Entry = Move | Pulse | Enable | Delay


class Motion:
    def __init__(self, board: Board) -> None:
        self.board = board
        self.fifo: deque[Entry] = deque()
        self.running: Entry | None = None
        self.end_s = WAIT
        self.rested_s = board.now_s
        self.pen_up = True  # as commanded
        self.microsteps = 16
        self.enabled = False, False
        self.frame_ms = 24
        self.enables_itself = True
        self.servo_power_until_s = 0.0
        self._counters = 0, 0  # without the move in progress, as are the accumulators
        self._accumulators = 0, 0
        self._axes: tuple[Axis, Axis] | None = None
        self._start_s = 0.0
        self._inked_tick, self._inked_steps = 0, (0, 0)

    @property
    def counters(self) -> tuple[int, int]:
        one, two = self._steps(self._tick)
        return (self._counters[0] + one + M) % (2 * M) - M, (self._counters[1] + two + M) % (2 * M) - M

    @property
    def accumulators(self) -> tuple[int, ...]:
        return tuple(axis.total(self._tick) % M for axis in self._axes) if self._axes else self._accumulators

    @property
    def turning(self) -> tuple[bool, ...]:
        return tuple(self._tick < axis.ticks for axis in self._axes) if self._axes else (False, False)

    @property
    def steps_left(self) -> tuple[int, ...]:
        return tuple(
            abs(a - b) for a, b in zip(self._steps(LONGEST_TICKS), self._steps(self._tick), strict=True)
        )

    def push(self, entry: Entry) -> None:
        if self.running is None:
            self._start(entry)
        else:
            self.fifo.append(entry)

    def finish(self) -> None:
        """End the running entry where it has got to, and start the next."""
        if self._axes:
            tick = self._tick
            self._ink_until(self._axes, tick)
            (one, two), (first, second) = self._inked_steps, self._axes
            self._counters = self._counters[0] + one, self._counters[1] + two
            self._accumulators = first.total(tick) % M, second.total(tick) % M
        self._axes, self.running, self.end_s, self.rested_s = None, None, WAIT, self.board.now_s
        if self.fifo:
            self._start(self.fifo.popleft())

    def catch_up(self) -> None:
        if self._axes:
            self._ink_until(self._axes, self._tick)

    def zero(self) -> None:
        one, two = self._steps(self._tick)
        self._counters, self._accumulators = (-one, -two), (0, 0)

    def enable(self, modes: Enable) -> None:
        self.enabled = bool(modes.first), bool(modes.second)
        self.microsteps = 32 >> modes.first if 1 <= modes.first <= 5 else self.microsteps
        self.zero()

    def send_pulse(self, pulse: Pulse) -> None:
        board, settings = self.board, self.board.settings
        servo = SERVOS[settings.lift]
        self.pen_up = self.pen_up if pulse.pen_up is None else pulse.pen_up
        pct = 100 * (pulse.width - servo.least_pulse) / (servo.greatest_pulse - servo.least_pulse)
        if not pulse.width:
            return
        if pulse.pin != servo.pin:
            board.fault(f"The pen did not move: the pulse went to pin B{pulse.pin}, not B{servo.pin}.")
        elif not 0 <= pct <= 100:
            board.fault(f"The pen did not move: a pulse of {pulse.width} is outside the servo's range.")
        elif board.supply_v < LEAST_SUPPLY_V or (servo.pin == 1 and board.now_s >= self.servo_power_until_s):
            board.fault("The pen did not move: the servo had no power.")
        else:
            stroke_pct = settings.pen_up_pct - settings.pen_down_pct or 1.0
            height = (pct - settings.pen_down_pct) / stroke_pct
            change_pct = abs((height - board.lift_height) * stroke_pct)
            widths = change_pct / 100 * (servo.greatest_pulse - servo.least_pulse)
            sweep_ms = widths / pulse.rate * self.frame_ms if pulse.rate else 0.0
            lift_ms = ((servo.ms_per_pct * change_pct + servo.start_ms) ** 4 + sweep_ms**4) ** 0.25
            board.move_lift(height, math.floor(lift_ms) / 1000 if change_pct >= 0.9 else 0.0)

    @property
    def _tick(self) -> int:
        return int((self.board.now_s - self._start_s) / TICK_S + 0.01)

    def _steps(self, tick: int) -> tuple[int, int]:
        return (self._axes[0].steps(tick), self._axes[1].steps(tick)) if self._axes else (0, 0)

    def _start(self, entry: Entry) -> None:
        self.running, self._start_s = entry, self.board.now_s
        if isinstance(entry, Move):
            duration_s = self._start_move(entry) * TICK_S
        elif isinstance(entry, Enable):
            self.enable(entry)
            duration_s = 0.0
        else:
            if isinstance(entry, Pulse):
                self.send_pulse(entry)
            duration_s = entry.hold_ms / 1000
        self.end_s = self._start_s + max(duration_s, TICK_S)

    def _start_move(self, move: Move) -> int:
        board = self.board
        first = Axis(move.first, self._accumulators[0], move.ticks)
        second = Axis(move.second, self._accumulators[1], move.ticks)
        self._axes, self._inked_tick, self._inked_steps = (first, second), 0, (0, 0)
        if self.enables_itself:
            self.enabled = True, True
        if first.wrapped or second.wrapped:
            board.fault("A step rate overflowed and wrapped round.")
        board.starvations += board.pen.is_down and not self.pen_up and board.now_s > self.rested_s + INSTANT_S
        return max(first.ticks, second.ticks) if move.ticks == LONGEST_TICKS else move.ticks

    def _ink_until(self, axes: tuple[Axis, Axis], last_tick: int) -> None:
        for tick in _corners(axes, self._inked_tick, last_tick, MOST_HALVINGS):
            steps = axes[0].steps(tick), axes[1].steps(tick)
            self._turn(steps[0] - self._inked_steps[0], steps[1] - self._inked_steps[1])
            self._inked_tick, self._inked_steps = tick, steps

    def _turn(self, one: int, two: int) -> None:
        board = self.board
        if board.supply_v < LEAST_SUPPLY_V or self.enabled != (True, True):
            powered = board.supply_v >= LEAST_SUPPLY_V
            made = one * (powered and self.enabled[0]), two * (powered and self.enabled[1])
            if made != (one, two):
                board.fault("Steps were counted but lost, as a motor had no power.")
            one, two = made
        step_mm = board.settings.full_step_mm / self.microsteps
        if board.profile.carriage.corexy:
            board.shift_carriage((one + two) * step_mm / 2, (one - two) * step_mm / 2)
        else:
            board.shift_carriage(one * step_mm, two * step_mm)


def _corners(axes: tuple[Axis, Axis], start: int, end: int, halvings: int) -> Iterator[int]:
    """The ticks after `start` between which the move is straight."""
    if halvings and end - start > 2 and _bends(axes, start, end):
        middle = (start + end) // 2
        yield from _corners(axes, start, middle, halvings - 1)
        yield from _corners(axes, middle, end, halvings - 1)
    else:
        yield end


def _bends(axes: tuple[Axis, Axis], start: int, end: int) -> bool:
    """Whether the accumulators leave the chord, sideways or past an end. Two samples fix a cubic."""
    one, two = axes[0].total, axes[1].total
    origin = complex(one(start), two(start))
    chord = complex(one(end), two(end)) - origin
    for tick in ((2 * start + end) // 3, (start + 2 * end) // 3):
        point = complex(one(tick), two(tick)) - origin
        along = min(max((point / chord).real, 0.0), 1.0) if chord else 0.0
        if abs(point - along * chord) > STRAIGHT_STEPS * M:
            return True
    return False
