"""The emulated board's servo output, and the lift that follows the width of its pulse.

Assumed: the arm moves at a steady speed for the time that the maker's software waits. Without power, or
without a pulse that it can follow, it stays where it is.
"""

import math
from typing import NamedTuple

from plotterd.devices.ebb.emulator.mechanics import Mechanics
from plotterd.devices.ebb.emulator.port_b import PortB
from plotterd.devices.ebb.emulator.syntax import SERIES_3

STANDARD_PIN = 1  # of port B; the only one whose power the board switches
SWITCHES_POWER_FROM = (2, 6, 0)
LEAST_CHANGE_PCT = 0.9  # a smaller change takes no time
LONGEST_CHANNEL_MS = 6

# The numbers by which SC names its settings.
UP_WIDTH = 4
DOWN_WIDTH = 5
CHANNELS = 8
CHANNEL_MS = 9
BOTH_RATES = 10
UP_RATE = 11
DOWN_RATE = 12
BOOT_SETTINGS = {UP_WIDTH: 22565, DOWN_WIDTH: 15302, CHANNELS: 8, CHANNEL_MS: 3, UP_RATE: 400, DOWN_RATE: 400}
# Before 2.6 they are an EggBot's, whose "up" presses an AxiDraw's pen on the paper.
OLD_BOOT_WIDTHS = {UP_WIDTH: 12000, DOWN_WIDTH: 16000}


class Arm(NamedTuple):
    """A change of d percent takes ((ms_per_pct d + start_ms)^4 + (the pulse's sweep)^4)^(1/4) ms."""

    pin: int
    least_width: int
    greatest_width: int
    start_ms: float
    ms_per_pct: float


ARMS = {"standard": Arm(1, 9855, 27831, 45, 2.69), "brushless": Arm(2, 5400, 12600, 20, 1.28)}


class Pulse(NamedTuple):
    """An entry of the motion queue that sets a servo's pulse."""

    width: int  # in twelfths of a microsecond
    pin: int
    rate: int  # of the width, in a frame; 0 jumps
    hold_ms: int = 0
    was_asked_for: bool = True  # False where the firmware sends it unasked, so that it is no sender's fault


class ServoOutput:
    def __init__(self, machine: Mechanics, port: PortB) -> None:
        self.settings = dict(BOOT_SETTINGS)
        if machine.version < (2, 6, 0):
            self.settings |= OLD_BOOT_WIDTHS
        self.is_on = True  # False while only the solenoid's output is in use
        self.pen_pin = STANDARD_PIN
        self.pen_up = True  # as the firmware believes
        self.timeout_s = 900.0 if (2, 6, 0) <= machine.version <= (2, 6, 2) else 60.0
        self.powered_until_s = 0.0 if machine.version >= SWITCHES_POWER_FROM else math.inf
        self._machine = machine
        self._port = port
        self._arm = ARMS[machine.settings.lift]

    @property
    def is_powered(self) -> bool:
        return self._machine.now_s < self.powered_until_s

    def boot(self) -> None:
        """The firmware starts with its own pen-up pulse, which moves a servo that has power."""
        self.send(self.pen_pulse(up=True)._replace(rate=0, was_asked_for=False))

    def configure(self, key: int, value: int) -> None:
        if key == CHANNELS:
            value = min(value, 8 if self._machine.version >= SERIES_3 else 24)
        elif key == CHANNEL_MS:
            value = min(value, LONGEST_CHANNEL_MS)
        for setting in (UP_RATE, DOWN_RATE) if key == BOTH_RATES else (key,):
            self.settings[setting] = value

    def power_on(self) -> None:
        if self.timeout_s and self._machine.version >= SWITCHES_POWER_FROM:
            self.powered_until_s = self._machine.now_s + self.timeout_s
        else:
            self.powered_until_s = math.inf

    def pen_pulse(self, *, up: bool, hold_ms: int = 0) -> Pulse:
        width = self.settings[UP_WIDTH if up else DOWN_WIDTH]
        rate = self.settings[UP_RATE if up else DOWN_RATE]
        return Pulse(width, self.pen_pin, rate, hold_ms)

    def send(self, pulse: Pulse) -> None:
        if pulse.pin == self.pen_pin:
            self.pen_up = pulse.width == self.settings[UP_WIDTH]
        if not self.is_on or not pulse.width:
            return
        self._port.set_direction(pulse.pin, is_input=False)
        self._port.write(pulse.pin, high=False)
        hindrance = self._hindrance(pulse)
        if hindrance is None:
            self._move_arm(pulse)
        elif pulse.was_asked_for:
            self._machine.fault(f"The pen did not move: {hindrance}.")

    def _hindrance(self, pulse: Pulse) -> str | None:
        arm = self._arm
        if pulse.pin != arm.pin:
            return f"the pulse went to pin B{pulse.pin}, not B{arm.pin}"
        if not arm.least_width <= pulse.width <= arm.greatest_width:
            return f"a pulse of {pulse.width} is outside the servo's range"
        if not self._machine.is_supplied or (arm.pin == STANDARD_PIN and not self.is_powered):
            return "the servo had no power"
        return None

    def _move_arm(self, pulse: Pulse) -> None:
        machine = self._machine
        arm = self._arm
        span = arm.greatest_width - arm.least_width
        height_pct = 100 * (pulse.width - arm.least_width) / span
        height = (height_pct - machine.settings.pen_down_pct) / machine.rise_pct
        change_pct = abs((height - machine.lift_height) * machine.rise_pct)
        frames = change_pct / 100 * span / pulse.rate if pulse.rate else 0.0
        sweep_ms = frames * self.settings[CHANNELS] * self.settings[CHANNEL_MS]
        lift_ms = ((arm.ms_per_pct * change_pct + arm.start_ms) ** 4 + sweep_ms**4) ** 0.25
        if pulse.width == self.settings[DOWN_WIDTH]:
            machine.expect_paper(height)
        machine.move_lift(height, math.floor(lift_ms) / 1000 if change_pct >= LEAST_CHANGE_PCT else 0.0)
