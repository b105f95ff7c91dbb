"""The emulated EiBotBoard's motion queue, and the motors that it drives."""

from bisect import bisect_left
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from plotterd.devices.ebb.emulator.axis import LONGEST_TICKS, STEP, TICK_S, Axis, Drive
from plotterd.devices.ebb.emulator.mechanics import Mechanics
from plotterd.devices.ebb.emulator.port_b import PortB
from plotterd.devices.ebb.emulator.servo import Pulse, ServoOutput
from plotterd.devices.emulation.machine import INSTANT_S, WAIT
from plotterd.paths import Point

STRAIGHT_STEPS = 0.4  # a piece of a move that bends less than this is inked as its chord
MOST_HALVINGS = 8
MICROSTEPS_BY_CODE = {1: 16, 2: 8, 3: 4, 4: 2, 5: 1}
ENABLE_ZEROES_FROM = (2, 6, 2)
ZEROES_ACCUMULATORS_FROM = (2, 7, 0)

Pair = tuple[int, int]  # a number for each motor


class Move(NamedTuple):
    first: Drive
    second: Drive
    ticks: int | None = None  # None: until both motors have made their pulses


class Enable(NamedTuple):
    first: int  # 0 for off, or the code of both motors' microstepping
    second: int  # 0 for off


class Delay(NamedTuple):
    hold_ms: int


Entry = Move | Pulse | Enable | Delay


class MotionQueue:
    """What the firmware's timer interrupt does: it runs one entry, while others wait in `fifo`."""

    def __init__(self, machine: Mechanics) -> None:
        self.port_b = PortB()
        self.servo = ServoOutput(machine, self.port_b)
        self.fifo: deque[Entry] = deque()
        self.running: Entry | None = None
        self.end_s = WAIT  # of the running entry
        self.rested_s = machine.now_s
        self.microsteps = 16
        self.enabled = (False, False)
        self.moves_enable_motors = True
        self.limit_hit = False
        self._machine = machine
        self._counters: Pair = (0, 0)  # without the move in progress, as are the accumulators
        self._accumulators: Pair = (0, 0)
        self._axes: tuple[Axis, Axis] | None = None
        self._start_s = 0.0
        self._inked_tick = 0
        self._inked_steps: Pair = (0, 0)

    @property
    def counters(self) -> Pair:
        one, two = self._steps(self._tick)
        return _as_int32(self._counters[0] + one), _as_int32(self._counters[1] + two)

    @property
    def accumulators(self) -> Pair:
        if not self._axes:
            return self._accumulators
        first, second = self._axes
        return first.total(self._tick) % STEP, second.total(self._tick) % STEP

    @property
    def turning(self) -> tuple[bool, ...]:
        return tuple(self._tick < axis.ticks for axis in self._axes) if self._axes else (False, False)

    @property
    def steps_left(self) -> Pair:
        due = self._steps(LONGEST_TICKS)
        made = self._steps(self._tick)
        return abs(due[0] - made[0]), abs(due[1] - made[1])

    def push(self, entry: Entry) -> None:
        if self.running is None:
            self._start(entry)
        else:
            self.fifo.append(entry)

    def finish(self) -> None:
        """End the running entry where it has got to, and start the next."""
        if self._axes:
            self.catch_up()
            self._counters = self.counters
            self._accumulators = self.accumulators
        self._axes = None
        self.running = None
        self.end_s = WAIT
        self.rested_s = self._machine.now_s
        self.watch_limit()
        if self.fifo:
            self._start(self.fifo.popleft())

    def catch_up(self) -> None:
        """Bring the carriage, and its ink, to where the running move has taken it by now."""
        if self._axes:
            for tick in _corners(self._axes, self._inked_tick, self._tick, MOST_HALVINGS):
                self._turn_until(tick)

    def zero(self) -> None:
        one, two = self._steps(self._tick)
        self._counters = (-one, -two)
        if self._machine.version >= ZEROES_ACCUMULATORS_FROM:
            self._accumulators = (0, 0)

    def enable(self, codes: Enable) -> None:
        self.catch_up()
        self.enabled = (codes.first != 0, codes.second != 0)
        self.microsteps = MICROSTEPS_BY_CODE.get(codes.first, self.microsteps)
        self.limit_hit = False
        if self._machine.version >= ENABLE_ZEROES_FROM:
            self.zero()

    def watch_limit(self) -> None:
        """Empty the queue if a limit is hit, or see that the running move ends where it will hit one."""
        if self.limit_hit or not self.port_b.limit_mask:
            return
        self.catch_up()
        if self._is_at_limit(self._inked_tick):
            self.limit_hit = True
            self.fifo.clear()
            self.finish()
        elif self._axes:
            last_tick = max(axis.ticks for axis in self._axes)
            if self._is_at_limit(last_tick):
                tick = bisect_left(range(last_tick), True, self._inked_tick, key=self._is_at_limit)
                self.end_s = self._start_s + tick * TICK_S

    def _is_at_limit(self, tick: int) -> bool:
        dx_mm, _ = self._shift_mm(self._steps_since_inked(tick)) if self._axes else (0.0, 0.0)
        return self.port_b.is_at_limit(self._machine.switch_is_open(dx_mm))

    @property
    def _tick(self) -> int:
        """How many ticks of the running entry have passed. The hundredth allows for rounding."""
        return int((self._machine.now_s - self._start_s) / TICK_S + 0.01)

    def _steps(self, tick: int) -> Pair:
        return (self._axes[0].steps(tick), self._axes[1].steps(tick)) if self._axes else (0, 0)

    def _steps_since_inked(self, tick: int) -> Pair:
        one, two = self._steps(tick)
        return one - self._inked_steps[0], two - self._inked_steps[1]

    def _start(self, entry: Entry) -> None:
        self.running = entry
        self._start_s = self._machine.now_s
        if isinstance(entry, Move):
            duration_s = self._start_move(entry) * TICK_S
        elif isinstance(entry, Enable):
            self.enable(entry)
            duration_s = 0.0
        else:
            if isinstance(entry, Pulse):
                self.servo.send(entry)
            duration_s = entry.hold_ms / 1000
        self.end_s = self._start_s + max(duration_s, TICK_S)
        self.watch_limit()

    def _start_move(self, move: Move) -> int:
        """Returns how many ticks it takes."""
        machine = self._machine
        first = Axis(move.first, self._accumulators[0], move.ticks or LONGEST_TICKS)
        second = Axis(move.second, self._accumulators[1], move.ticks or LONGEST_TICKS)
        self._axes = (first, second)
        self._inked_tick = 0
        self._inked_steps = (0, 0)
        if self.moves_enable_motors:
            self.enabled = (True, True)
        if first.wrapped or second.wrapped:
            machine.fault("A step rate overflowed and wrapped round.")
        is_drawing = machine.pen.is_down and not self.servo.pen_up
        if is_drawing and machine.now_s > self.rested_s + INSTANT_S:
            machine.starvations += 1
        return move.ticks or max(first.ticks, second.ticks)

    def _turn_until(self, tick: int) -> None:
        machine = self._machine
        one, two = self._steps_since_inked(tick)
        self._inked_tick = tick
        self._inked_steps = (self._inked_steps[0] + one, self._inked_steps[1] + two)
        # Homing sends steps to a motor that it has switched off, and says so by stopping the automatic start.
        is_meant = machine.is_supplied and not self.moves_enable_motors
        if self._steps_made((one, two)) != (one, two) and not is_meant:
            machine.fault("Steps were counted but lost, as a motor had no power.")
        machine.shift_carriage(*self._shift_mm((one, two)))

    def _steps_made(self, sent: Pair) -> Pair:
        if not self._machine.is_supplied:
            return 0, 0
        return sent[0] if self.enabled[0] else 0, sent[1] if self.enabled[1] else 0

    def _shift_mm(self, sent: Pair) -> Point:
        one, two = self._steps_made(sent)
        step_mm = self._machine.settings.full_step_mm / self.microsteps
        return self._machine.carriage_shift(one * step_mm, two * step_mm, second_is_free=not self.enabled[1])


def _as_int32(count: int) -> int:
    return (count + 2**31) % 2**32 - 2**31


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
    first, second = axes
    origin = complex(first.total(start), second.total(start))
    chord = complex(first.total(end), second.total(end)) - origin
    for tick in ((2 * start + end) // 3, (start + 2 * end) // 3):
        point = complex(first.total(tick), second.total(tick)) - origin
        along = min(max((point / chord).real, 0.0), 1.0) if chord else 0.0
        if abs(point - along * chord) > STRAIGHT_STEPS * STEP:
            return True
    return False
