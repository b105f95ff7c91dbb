"""What every emulated machine has: a clock, a serial port, and a pen over paper."""

import math
from abc import ABC, abstractmethod
from array import array
from typing import Generic

import numpy as np

from plotterd.devices.bed import Bed
from plotterd.devices.profile import Errors, Profile, S_co
from plotterd.drawing import PEN_COLORS, Drawing, Layer
from plotterd.paths import Paths


class Pen:
    """The physical pen, in millimetres from the machine's true origin. Its ink outlasts any reset."""

    def __init__(self) -> None:
        self.errors = Errors()  # the flaws of this machine's mechanics
        self.number = 1  # 0: the holder is empty
        self.is_down = False
        self.x_mm = self.y_mm = 0.0  # where the motors have put the carriage
        self._trailing = (0.0, 0.0)  # the same, behind the backlash
        self._points = array("d")  # of the ink, as x, y, x, y...
        self._starts = array("q")  # each stroke's first point
        self._numbers = array("q")  # each stroke's pen

    def move(self, x_mm: float, y_mm: float) -> None:
        """Go straight to a point, leaving ink if the pen is down."""
        if (x_mm, y_mm) == (self.x_mm, self.y_mm):
            return
        self.x_mm, self.y_mm = x_mm, y_mm
        x, y = self._trailing
        play_x = self.errors.backlash_x_mm / 2
        play_y = self.errors.backlash_y_mm / 2
        x = min(max(x, x_mm - play_x), x_mm + play_x)
        y = min(max(y, y_mm - play_y), y_mm + play_y)
        self._trailing = x, y
        if self.is_down:
            self._mark()

    def lower(self) -> None:
        if not self.is_down:
            self.is_down = True
            self._starts.append(self.marks)
            self._numbers.append(self.number)
            self._mark()

    def lift(self) -> None:
        self.is_down = False

    def set_down(self, down: bool) -> None:
        if down:
            self.lower()
        else:
            self.lift()

    @property
    def marks(self) -> int:
        """How many points have been inked."""
        return len(self._points) // 2

    def ink(self, number: int | None = None) -> Paths:
        """The strokes of one pen or of all, in the order drawn."""
        strokes = Paths(np.array(self._points).reshape(-1, 2), [*self._starts, self.marks])
        numbers = np.array(self._numbers)
        return strokes.take(numbers > 0 if number is None else numbers == number)

    def drawing(self, bed: Bed) -> Drawing:
        """The sheet as it would come off the machine."""
        layers = [
            Layer(pen, self.ink(pen).transformed(bed.to_sheet), color=PEN_COLORS[(pen - 1) % len(PEN_COLORS)])
            for pen in sorted(set(self._numbers) - {0})
        ]
        return Drawing(tuple(layers), bed.page.width_mm, bed.page.height_mm)

    def _mark(self) -> None:
        errors = self.errors
        x = self._trailing[0] * errors.scale_x
        y = self._trailing[1] * errors.scale_y
        skew = math.radians(errors.skew_deg)
        self._points.extend(
            (errors.offset_x_mm + x + y * math.sin(skew), errors.offset_y_mm + y * math.cos(skew))
        )


class Emulator(ABC, Generic[S_co]):
    """A machine that lives on a clock that its caller advances. No bytes make it raise an exception."""

    def __init__(self, profile: Profile[S_co], bed: Bed) -> None:
        self.profile = profile
        self.settings: S_co = profile.settings
        self.bed = bed
        self.pen = Pen()
        self.now_s = 0.0
        self.output = bytearray()  # replies, which the caller takes away
        self.clear_to_send = True  # the line that the host sees as CTS
        self.faults: list[str] = []  # what hardware would have refused, lost or crashed into
        self.starvations = 0  # times that it ran out of commands in mid-stroke

    @abstractmethod
    def receive(self, data: bytes) -> None:
        """Take bytes that have arrived at `now_s`."""

    @abstractmethod
    def next_event_s(self) -> float:
        """When it next changes or replies by itself, after `now_s`; infinity if it only awaits bytes."""

    @abstractmethod
    def run_until(self, time_s: float) -> None:
        """Do all that falls due up to and including `time_s`, which becomes `now_s`."""

    @abstractmethod
    def power_cycle(self) -> None:
        """Lose everything that the electronics held. The carriage stays where it is."""

    def port_opened(self) -> None:
        """A host has opened the port, which reboots some boards."""

    def set_pen_height(self) -> None:
        """The operator sets a lifted pen at its proper height, on a machine that cannot find it."""

    def push_to_origin(self) -> None:
        """The operator moves the carriage to the origin by hand; the electronics do not notice."""
        self.pen.lift()
        self.pen.move(0.0, 0.0)
