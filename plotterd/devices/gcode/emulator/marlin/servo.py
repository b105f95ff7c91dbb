"""A pen on one of Marlin's servo pins: from M280's angle to a pulse, and from the pulse to a height."""

import math

from plotterd.devices.gcode.emulator.marlin.syntax import read_command
from plotterd.devices.gcode.settings import Settings

SHORTEST_PULSE_US = 544  # at 0 degrees. M280 takes a figure from here up as a pulse, not as an angle.
LONGEST_PULSE_US = 2400
FULL_TURN_DEG = 180
LEAST_STROKE_US = 200  # about 20 degrees; the pen meets the paper halfway


def pulse_us(level: float) -> int:
    if level >= SHORTEST_PULSE_US:
        return min(int(level), LONGEST_PULSE_US)
    angle_deg = min(int(level), FULL_TURN_DEG)
    return SHORTEST_PULSE_US + angle_deg * (LONGEST_PULSE_US - SHORTEST_PULSE_US) // FULL_TURN_DEG


def pen_height(settings: Settings, index: int, pulse: int) -> float | None:
    """Where a servo's pulse puts the pen, from 0 (down) to 1 (up). None if the pen is not on that servo."""
    up_us = _last_pulse_us(settings.pen_up, index)
    down_us = _last_pulse_us(settings.pen_down, index)
    if settings.pen == "z" or up_us is None or down_us is None:
        return None
    stroke_us = math.copysign(max(abs(down_us - up_us), LEAST_STROKE_US), down_us - up_us)
    return 1 - (pulse - up_us) / stroke_us


def _last_pulse_us(lines: tuple[str, ...], index: int) -> int | None:
    for _, code, words, _ in map(read_command, reversed(lines)):
        if code == "M280" and words.get("P") == index and "S" in words:
            return pulse_us(words["S"])
    return None
