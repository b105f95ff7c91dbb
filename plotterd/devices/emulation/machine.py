"""What the strict emulators share: firmware written as a routine, a log of faults, and a checked carriage."""

import math
from abc import abstractmethod
from collections.abc import Generator
from typing import TypeVar

from plotterd.devices.bed import Bed
from plotterd.devices.emulation.emulator import Emulator
from plotterd.devices.profile import Profile, S_co
from plotterd.paths import Point

T = TypeVar("T")

# Firmware yields the time at which it goes on, or WAIT to sleep until something wakes it.
Routine = Generator[float, None, T]
WAIT = math.inf
INSTANT_S = 1e-7  # times closer than this differ only by rounding
MOST_FAULTS = 100


class Machine(Emulator[S_co]):
    """An emulator whose firmware is one endless routine."""

    def __init__(self, profile: Profile[S_co], bed: Bed) -> None:
        super().__init__(profile, bed)
        slack = profile.step_mm / 2 + 1e-9
        x0, y0, x1, y1 = bed.limits
        self._reach = x0 - slack, y0 - slack, x1 + slack, y1 + slack
        self._routine = self._firmware()
        self._resume_s = WAIT

    @abstractmethod
    def _firmware(self) -> Routine[None]:
        """Read commands and carry them out, for ever."""

    def fault(self, sentence: str) -> None:
        if len(self.faults) < MOST_FAULTS:
            self.faults.append(f"At {self.now_s:.3f} s: {sentence}")

    def put_carriage(self, x_mm: float, y_mm: float) -> None:
        x0, y0, x1, y1 = self._reach
        if not (x0 <= x_mm <= x1 and y0 <= y_mm <= y1) and (x_mm, y_mm) != (self.pen.x_mm, self.pen.y_mm):
            self.fault(f"The carriage went outside its limits, to ({x_mm:.3f}, {y_mm:.3f}) mm.")
        self.pen.move(x_mm, y_mm)

    def wake(self) -> None:
        """Let the firmware look again at what it is waiting for."""
        if self._resume_s == WAIT:
            self._resume()

    def next_event_s(self) -> float:
        return self._resume_s

    def run_until(self, time_s: float) -> None:
        """With a `time_s` of infinity, stop at the last event."""
        while (due_s := self.next_event_s()) <= time_s and due_s != WAIT:
            if due_s > self.now_s:
                self.now_s = due_s
            self._fall_due()
        if self.now_s < time_s < math.inf:
            self.now_s = time_s

    def _fall_due(self) -> None:
        """Deal with the event that `next_event_s` announced."""
        self._resume()

    def _resume(self) -> None:
        self._resume_s = next(self._routine)


class VectorPlotter(Machine[S_co]):
    """A plotter that times its own pen, and runs each vector from rest to rest on a trapezoid of speed."""

    def __init__(self, profile: Profile[S_co], bed: Bed) -> None:
        super().__init__(profile, bed)
        self.draw_mm_s = profile.motion.draw_mm_s
        self.draw_accel_mm_s2 = profile.motion.draw_accel_mm_s2
        self.rested_s = 0.0  # when the last movement ends
        self._started_s = 0.0
        self._target: Point | None = None

    @property
    def destination(self) -> Point:
        """Where the carriage will stand once the vector in motion is done."""
        return self._target or (self.pen.x_mm, self.pen.y_mm)

    def set_pen(self, down: bool) -> Routine[None]:
        if down != self.pen.is_down:
            motion = self.profile.motion
            self.pen.set_down(down)
            yield self._work(motion.drop_s if down else motion.lift_s)

    def change_pen(self, number: int) -> Routine[None]:
        if number != self.pen.number:
            yield from self.set_pen(down=False)
            self.pen.number = number
            yield self._work(self.profile.motion.pen_change_s)

    def vector(self, x_mm: float, y_mm: float) -> Routine[None]:
        pen = self.pen
        motion = self.profile.motion
        length_mm = math.hypot(x_mm - pen.x_mm, y_mm - pen.y_mm)
        if length_mm < 1e-9:
            return
        if pen.is_down:
            speed = self.draw_mm_s
            accel = self.draw_accel_mm_s2
            if self.now_s > self.rested_s + INSTANT_S:
                self.starvations += 1
            if not pen.number:
                self.fault("A line was drawn with no pen in the holder.")
        else:
            speed = motion.travel_mm_s
            accel = motion.travel_accel_mm_s2
        peak = min(speed, math.sqrt(accel * length_mm))
        self._target = x_mm, y_mm
        yield self._work(length_mm / peak + peak / accel)

    def cut_power(self) -> None:
        """Stop partway along the vector in motion. The pen springs up, and the firmware starts afresh."""
        if self._target:
            pen = self.pen
            x, y = self._target
            share = (self.now_s - self._started_s) / max(self.rested_s - self._started_s, INSTANT_S)
            self.put_carriage(pen.x_mm + share * (x - pen.x_mm), pen.y_mm + share * (y - pen.y_mm))
        self.pen.lift()
        self._target = None
        self._routine = self._firmware()
        self._resume_s = WAIT

    def _work(self, duration_s: float) -> float:
        """Begin a movement, and return when it will end."""
        self._started_s = self.now_s
        self.rested_s = self.now_s + duration_s
        return self.rested_s

    def _resume(self) -> None:
        if self._target:
            self.put_carriage(*self._target)
            self._target = None
        self._resume_s = next(self._routine)
