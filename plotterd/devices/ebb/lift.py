"""The pen lift: its pulses, and how long it takes. Figures are those of the makers' software."""

import math
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from plotterd.devices.ebb.settings import Settings
from plotterd.devices.plan import Leg
from plotterd.devices.profile import Motion
from plotterd.paths import Floats

CHANNEL_MS = 3
LEAST_CHANGE_PCT = 0.9  # a smaller change of height needs no wait
# Drives both the servo and the solenoid. It also makes the board queue the pen's last move again.
BOTH_OUTPUTS_ON = b"SC,1,2"


class Setting(IntEnum):
    """The lift's settings, by the numbers that the command SC gives them."""

    OUTPUT = 1
    UP_PULSE = 4
    DOWN_PULSE = 5
    CHANNELS = 8
    CHANNEL_MS = 9
    BOTH_RATES = 10
    UP_RATE = 11
    DOWN_RATE = 12


class Servo(NamedTuple):
    """One kind of lift."""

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
    """The commands that move the pen, and the waits that go with them.

    `blind_raise_ms` is the wait when the pen may be at any height, as another program left it.
    `travel_after_ms` is the part of a raise that must pass before the carriage moves.
    """

    def __init__(self, settings: Settings, motion: Motion) -> None:
        self._settings = settings
        self._servo = SERVOS[settings.lift]
        self._rise_pct = abs(settings.pen_up_pct - settings.pen_down_pct)
        self._clear_pct = abs(settings.clear_pct - settings.pen_down_pct)
        lift_delay_ms = round(motion.lift_delay_s * 1000)
        drop_delay_ms = round(motion.drop_delay_s * 1000)
        self.raise_ms = self._wait_ms(self._rise_pct, settings.raise_rate_pct) + lift_delay_ms
        self.lower_ms = self._wait_ms(self._rise_pct, settings.lower_rate_pct) + drop_delay_ms
        farthest_pct = max(settings.pen_up_pct, 100 - settings.pen_up_pct)
        self.blind_raise_ms = self._wait_ms(farthest_pct, settings.raise_rate_pct) + lift_delay_ms
        self.travel_after_ms = self.raise_ms
        if settings.overlap_lift:
            clear_ms = self._wait_ms(self._clear_pct, settings.raise_rate_pct) + 1 + lift_delay_ms
            self.travel_after_ms = min(clear_ms, self.raise_ms)

    @classmethod
    def for_leg(cls, settings: Settings, leg: Leg) -> "Lift":
        return cls(settings.lowered_to(leg.codes.pen_down_percent), leg.motion)

    def changes_from(self, other: "Lift") -> list[bytes]:
        """The commands that set this lift up on a board that is set up for the other."""
        in_force = other.setup()
        return [command for command in self.setup() if command not in in_force]

    def setup(self) -> list[bytes]:
        """Pin, range and timing go together: the board accepts a wrong one, and the pen never moves."""
        settings = self._settings
        servo = self._servo
        per_frame = servo.span * servo.channels * CHANNEL_MS / servo.sweep_ms
        values = {
            Setting.CHANNELS: servo.channels,
            Setting.CHANNEL_MS: CHANNEL_MS,
            Setting.UP_PULSE: servo.lowest + servo.span * settings.pen_up_pct / 100,
            Setting.DOWN_PULSE: servo.lowest + servo.span * settings.pen_down_pct / 100,
            Setting.UP_RATE: per_frame * settings.raise_rate_pct / 100,
            Setting.DOWN_RATE: per_frame * settings.lower_rate_pct / 100,
        }
        return [b"SC,%d,%d" % (key, round(value)) for key, value in values.items()]

    def up(self, wait_ms: int) -> bytes:
        return b"SP,1,%d,%d" % (wait_ms, self._servo.pin)

    def down(self, wait_ms: int) -> bytes:
        return b"SP,0,%d,%d" % (wait_ms, self._servo.pin)

    def early_drop_s(self, travel_s: Floats) -> Floats:
        """How long before the end of each travel the drop may start.

        After a short travel the pen is still rising when the drop starts, and has less far to fall.
        """
        if not self._settings.overlap_lift:
            return np.zeros_like(travel_s)
        rising_ms = np.linspace(self.travel_after_ms, self.raise_ms, 32)
        falling_ms = np.array([self._clear_for_ms(ms) for ms in rising_ms])
        travel_ms = rising_ms - self.travel_after_ms + falling_ms
        return np.minimum(travel_s, np.interp(travel_s * 1000, travel_ms, falling_ms) / 1000)

    def _clear_for_ms(self, rising_ms: float) -> float:
        """How long the tip stays off the paper in a drop that starts `rising_ms` after the lift did.

        Nothing reports where the arm is. So this is the lesser of two times: that of an arm which keeps up
        with its pulse, and that of one which moves steadily through the whole of each wait.
        """
        settings = self._settings
        sweep_ms = self._servo.sweep_ms
        pulse_pct = min(rising_ms * settings.raise_rate_pct / sweep_ms, self._rise_pct)
        prompt_ms = (pulse_pct - self._clear_pct) * sweep_ms / settings.lower_rate_pct
        arm_pct = self._rise_pct * rising_ms / self.raise_ms
        above_share = 1 - self._clear_pct / arm_pct if arm_pct > self._clear_pct else 0.0
        return max(min(prompt_ms, above_share * self._wait_ms(arm_pct, settings.lower_rate_pct)), 0.0)

    def _wait_ms(self, change_pct: float, rate_pct: float) -> int:
        """A smooth maximum of the times that the arm and the pulse take."""
        if change_pct < LEAST_CHANGE_PCT:
            return 0
        servo = self._servo
        arm_ms = servo.start_ms + servo.ms_per_pct * change_pct
        return math.floor((arm_ms**4 + (servo.sweep_ms * change_pct / rate_pct) ** 4) ** 0.25)
