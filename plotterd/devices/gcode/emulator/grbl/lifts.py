"""From a board's signal to the height of its pen, where 0 is down and 1 is up.

The linkage is taken to be set for the profile: the pen is up and down at the pulses that the profile's
commands are meant to give, and in between it follows the pulse. A servo that gets no pulse stays where it is.
"""

import math
from typing import NamedTuple

from plotterd.devices.gcode.emulator.board import wiring
from plotterd.devices.gcode.settings import SERVOS, Settings

FRESH_FULL_SCALE = 1000.0  # $30
ADVISED_FULL_SCALE = 255.0
PEN_SERVO_UP_MM = 0.1  # Grbl_Pen_Servo lifts from this height on


class Fork(NamedTuple):
    """A servo fork of GRBL. Its pulses last a whole number of 64 us ticks."""

    least_ticks: int
    most_ticks: int
    clamps: bool = False  # keeps S between $31 and $30
    full_scale: float | None = None  # compiled in, in place of $30
    pulses_at_start: bool = True  # or else not until the first M3
    pulses_through_reset: bool = True


FORKS = {
    "dwiskow": Fork(15, 31),
    "vankesteren": Fork(7, 17),
    "cprezzi": Fork(7, 38, clamps=True, pulses_at_start=False, pulses_through_reset=False),
}
ROBOTTINI = Fork(15, 32, clamps=True, full_scale=90, pulses_at_start=False)  # GRBL 0.9


def board_full_scale(settings: Settings) -> float:
    """$30. A board is fresh, unless its pen commands are taken as written: then its owner has set it."""
    up, down = wiring(settings.pen_up), wiring(settings.pen_down)
    if down.output != "spindle" or _stated_full_scale(settings):
        return FRESH_FULL_SCALE
    greatest = max(up.level, down.level)
    return ADVISED_FULL_SCALE if greatest <= ADVISED_FULL_SCALE else max(greatest, FRESH_FULL_SCALE)


def _stated_full_scale(settings: Settings) -> float | None:
    return settings.pen_full_scale if settings.firmware == "grbl" else None


class SpindleLift:
    """A servo or a solenoid on the spindle pin."""

    def __init__(self, settings: Settings) -> None:
        forks = {"grbl": FORKS.get(settings.emulated_lift), "grbl-0.9": ROBOTTINI}
        self._fork = forks.get(settings.firmware) if settings.pen in SERVOS else None
        full_scale = _stated_full_scale(settings) or board_full_scale(settings)
        self._up = self._signal(wiring(settings.pen_up).level, 0.0, full_scale)
        self._down = self._signal(wiring(settings.pen_down).level, 0.0, full_scale)
        self.power_up()

    def power_up(self) -> None:
        self.is_pulsing = self._fork is None or self._fork.pulses_at_start

    def reset(self) -> None:
        if self._fork and not self._fork.pulses_through_reset:
            self.is_pulsing = False

    def height(self, speed: float, least: float, greatest: float) -> float | None:
        """Where an S value takes the pen, under this $31 and $30. None if it stays where it is."""
        if not self.is_pulsing or self._up == self._down:
            return None
        return (self._signal(speed, least, greatest) - self._down) / (self._up - self._down)

    def _signal(self, speed: float, least: float, greatest: float) -> float:
        """A fork's pulse in ticks, or else the share of full power."""
        fork = self._fork
        if fork and fork.full_scale:
            least, greatest = 0.0, fork.full_scale
        if greatest <= least:
            share = 1.0 if speed else 0.0
        elif fork is None or fork.clamps:
            share = min(max((speed - least) / (greatest - least), 0.0), 1.0)
        else:
            share = speed / (greatest - least)
        if fork is None:
            return share
        return math.floor(fork.least_ticks + share * (fork.most_ticks - fork.least_ticks))


def z_lift_height(settings: Settings, machine_mm: float, system_mm: float) -> float:
    """For a servo or a solenoid that stands in for Z. `system_mm` is the offset of G54, without G92's."""
    if settings.z_zero == "g54":
        return 1.0 if machine_mm - system_mm >= PEN_SERVO_UP_MM else 0.0
    if settings.emulated_lift == "z-solenoid":
        is_pulled = machine_mm > 0
        return 1.0 if is_pulled == (settings.z_up_mm > settings.z_down_mm) else 0.0
    return (machine_mm - settings.z_down_mm) / (settings.z_up_mm - settings.z_down_mm)
