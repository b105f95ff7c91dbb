"""The pen lift: its pulses, and how long it takes. Figures are those of the makers' software."""

import math
from typing import NamedTuple

import numpy as np

from plotterd.devices.ebb.settings import Settings
from plotterd.devices.profile import Motion
from plotterd.paths import Floats

CHANNEL_MS = 3


class Servo(NamedTuple):
    pin: int  # of port B
    lowest: int  # the pulse at 0%, in twelfths of a microsecond
    span: int
    channels: int  # the pulse repeats after this many slots of CHANNEL_MS
    sweep_ms: float  # for the pulse to cross its span at a rate of 100%
    start_ms: float  # before the arm gets going
    ms_per_pct: float  # the arm's own pace


SERVOS = {
    "standard": Servo(1, 9855, 17976, 8, 200, 45, 2.69),
    "brushless": Servo(2, 5400, 7200, 1, 70, 20, 1.28),
}


class Lift:
    def __init__(self, settings: Settings, motion: Motion) -> None:
        self._settings = settings
        self._servo = SERVOS[settings.lift]
        self._rise_pct = abs(settings.pen_up_pct - settings.pen_down_pct)
        self._clear_pct = abs(settings.clear_pct - settings.pen_down_pct)
        lift_delay_ms, drop_delay_ms = round(motion.lift_delay_s * 1000), round(motion.drop_delay_s * 1000)
        self.raise_ms = self._wait_ms(self._rise_pct, settings.raise_rate_pct) + lift_delay_ms
        self.lower_ms = self._wait_ms(self._rise_pct, settings.lower_rate_pct) + drop_delay_ms
        self.travel_after_ms = self.raise_ms
        if settings.overlap_lift:
            clear_ms = self._wait_ms(self._clear_pct, settings.raise_rate_pct) + 1 + lift_delay_ms
            self.travel_after_ms = min(clear_ms, self.raise_ms)

    def setup(self) -> list[bytes]:
        """Pin, range and timing go together: the board accepts a wrong one, and the pen never moves."""
        settings, servo = self._settings, self._servo
        per_frame = servo.span * servo.channels * CHANNEL_MS / servo.sweep_ms
        values = {
            1: 2,  # drive both the servo and the solenoid output
            8: servo.channels,
            9: CHANNEL_MS,
            4: servo.lowest + servo.span * settings.pen_up_pct / 100,
            5: servo.lowest + servo.span * settings.pen_down_pct / 100,
            11: per_frame * settings.raise_rate_pct / 100,
            12: per_frame * settings.lower_rate_pct / 100,
        }
        return [b"SC,%d,%d" % (key, round(value)) for key, value in values.items()]

    def up(self, wait_ms: int) -> bytes:
        return b"SP,1,%d,%d" % (wait_ms, self._servo.pin)

    def down(self, wait_ms: int) -> bytes:
        return b"SP,0,%d,%d" % (wait_ms, self._servo.pin)

    def early_drop_s(self, travel_s: Floats) -> Floats:
        """How long before the end of each travel the drop may start.

        The arm follows the pulse, so the tip stays off the paper while the pulse is above the clearance.
        After a short travel the pulse is still rising when the drop starts, and has less far to fall.
        """
        if not self._settings.overlap_lift:
            return np.zeros_like(travel_s)
        up_pct_s = self._settings.raise_rate_pct / self._servo.sweep_ms * 1000
        down_pct_s = self._settings.lower_rate_pct / self._servo.sweep_ms * 1000
        from_top_s = (self._rise_pct - self._clear_pct) / down_pct_s
        unbounded_pct = up_pct_s * (self.travel_after_ms / 1000 + travel_s)
        while_rising_s = (unbounded_pct - self._clear_pct) / (up_pct_s + down_pct_s)
        return np.minimum(travel_s, while_rising_s.clip(0.0, from_top_s))

    def _wait_ms(self, change_pct: float, rate_pct: float) -> int:
        """A smooth maximum of the times that the arm and the pulse take."""
        if change_pct < 0.9:
            return 0
        servo = self._servo
        arm_ms = servo.start_ms + servo.ms_per_pct * change_pct
        return math.floor((arm_ms**4 + (servo.sweep_ms * change_pct / rate_pct) ** 4) ** 0.25)
