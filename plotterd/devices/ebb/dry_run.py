"""Following EiBotBoard commands without a board, to see that each is safe for the machine."""

import re
from typing import NamedTuple

from plotterd.devices.ebb.firmware import STEP, TICK_S, TICKS_PER_MS, Firmware
from plotterd.devices.ebb.gantry import ENABLE_CODES, MOST_STEPS_OFF
from plotterd.devices.ebb.lift import SERVOS, Setting
from plotterd.devices.ebb.program import Pen
from plotterd.devices.ebb.settings import Settings
from plotterd.devices.profile import Profile
from plotterd.paths import Box, Point

LONGEST_LINE = 63
LONGEST_WAIT_MS = 65_535
LONGEST_RAMP_TICKS = 25_000
ARGUMENT_COUNTS = {
    "SM": (2, 3),
    "XM": (3,),
    "LT": (5, 6),
    "SP": (1, 2, 3),
    "SC": (2,),
    "EM": (2,),
    "CU": (2,),
}
SETTING_RANGES: dict[int, tuple[int, int]] = {  # of SC; those of the two pulses depend on the lift
    Setting.OUTPUT: (1, 2),
    Setting.CHANNELS: (1, 8),
    Setting.CHANNEL_MS: (1, 6),
    Setting.BOTH_RATES: (0, 65535),
    Setting.UP_RATE: (0, 65535),
    Setting.DOWN_RATE: (0, 65535),
}
QUEUE_DEPTH_KEY = 4  # of CU
CLEAR_BOTH = 3  # as LT's last argument: reset both accumulators


class RefusedError(Exception):
    """Why a line cannot be sent."""


class _Ramp(NamedTuple):
    """One motor's part in an LT."""

    steps: int
    accumulator: int  # at the end
    rate: float  # at the start, in steps a tick
    accel: float  # in steps a tick squared

    def steps_after(self, ticks: float) -> float:
        return (self.rate + self.accel * ticks / 2) * ticks


class DryRun:
    """Keeps the state that a board would, starting at the origin with the pen up."""

    def __init__(self, profile: Profile[Settings], limits: Box, firmware: Firmware) -> None:
        self.pen = Pen.UP
        self._profile = profile
        self._limits = limits
        self._firmware = firmware
        self._servo = SERVOS[profile.settings.lift]
        self._steps = (0, 0)
        self._accumulators: tuple[int, int] | None = None  # known only once an LT has cleared them
        self._for_series_3 = False  # such a file sets the queue's depth

    def follow(self, line: bytes) -> float | None:
        """How long the command takes, or None if it sets what the driver sees to. Raises if it is unsafe."""
        text = line[: LONGEST_LINE + 1].decode("latin-1")
        name, *fields = text.split(",")
        if name not in ARGUMENT_COUNTS:
            raise RefusedError(f"plotterd can check only {', '.join(ARGUMENT_COUNTS)} commands")
        well_formed = len(text) <= LONGEST_LINE and re.fullmatch(r"..(,-?[0-9]{1,10})+", text)
        if not well_formed or len(fields) not in ARGUMENT_COUNTS[name]:
            raise RefusedError(f"it is not a valid {name} command")
        values = [int(field) for field in fields]
        microsteps = self._profile.settings.microsteps
        match name:
            case "SM":
                return self._straight(*values)
            case "XM":
                ms, x, y = values
                return self._straight(ms, x + y, x - y)
            case "LT":
                return self._ramp(*values)
            case "SP":
                return self._move_pen(*values)
            case "SC":
                return self._set_up_lift(*values)
            case "EM" if values[0] not in (0, ENABLE_CODES[microsteps]):
                raise RefusedError(f"the profile sets 1/{microsteps} stepping")
            case "CU" if values[0] == QUEUE_DEPTH_KEY:
                self._for_series_3 = True
        return None

    def _straight(self, ms: int, one: int, two: int = 0) -> float:
        _require_within(ms, 1, LONGEST_WAIT_MS, "its time in ms")
        _require_within(max(abs(one), abs(two)), 0, ms * TICKS_PER_MS, "its count of steps")
        self._advance(one, two)
        if one or two:
            self._accumulators = None
        return ms / 1000

    def _ramp(
        self, ticks: int, rate_1: int, accel_1: int, rate_2: int, accel_2: int, clear: int = 0
    ) -> float:
        firmware = self._firmware
        if not firmware.has_ramps or self._for_series_3 != firmware.is_series_3:
            raise RefusedError(
                f'its LT commands were written for other firmware. Put firmware = "{firmware}" in the '
                "profile's [ebb] table, and export the drawing again"
            )
        _require_within(ticks, 1, LONGEST_RAMP_TICKS, "its time in ticks")
        if clear != CLEAR_BOTH and (self._accumulators is None or clear):
            raise RefusedError("the first LT, and the first after an SM or XM, must end in ,3")
        if not firmware.is_series_3 and not rate_1 and not rate_2:
            raise RefusedError("both its rates are 0")
        carried = self._accumulators if self._accumulators and not clear else (None, None)
        first = self._motor_ramp(ticks, rate_1, accel_1, carried[0])
        second = self._motor_ramp(ticks, rate_2, accel_2, carried[1])
        start = self._steps
        self._accumulators = (first.accumulator, second.accumulator)
        self._advance(first.steps, second.steps)
        # An axis that turns back on the way goes farther than either end shows.
        rates_mm = self._to_mm(first.rate, second.rate)
        accels_mm = self._to_mm(first.accel, second.accel)
        for rate_mm, accel_mm in zip(rates_mm, accels_mm, strict=True):
            if accel_mm and 0 < (turn := -rate_mm / accel_mm) < ticks:
                self._require_reach(start[0] + first.steps_after(turn), start[1] + second.steps_after(turn))
        return ticks * TICK_S

    def _motor_ramp(self, ticks: int, rate: int, accel: int, accumulator: int | None) -> _Ramp:
        """By the firmware's own arithmetic. An accumulator of None is one that the command resets."""
        is_signed = self._firmware.is_series_3  # 2.x works on magnitudes
        facing = 1 if is_signed or rate >= 0 else -1
        rate = facing * rate - int(accel / 2)
        for tick in (1, ticks):
            _require_within(rate + tick * accel, 1 - STEP if is_signed else 0, STEP - 1, "its rate")
        if accumulator is None:
            starts_backwards = (rate + accel or accel) < 0
            accumulator = STEP - 1 if starts_backwards else 0
        steps, accumulator = divmod(accumulator + ticks * rate + accel * ticks * (ticks + 1) // 2, STEP)
        return _Ramp(facing * steps, accumulator, facing * (rate + accel / 2) / STEP, facing * accel / STEP)

    def _move_pen(self, state: int, wait_ms: int = 0, pin: int = 1) -> float:
        _require_within(state, 0, 1, "the pen's state")
        _require_within(wait_ms, 0, LONGEST_WAIT_MS, "its time in ms")
        if pin != self._servo.pin:
            raise RefusedError(f"it drives pin {pin}, and this machine's lift is on pin {self._servo.pin}")
        self.pen = Pen.UP if state == 1 else Pen.DOWN
        return wait_ms / 1000

    def _set_up_lift(self, key: int, value: int) -> float | None:
        if key in (Setting.UP_PULSE, Setting.DOWN_PULSE):
            lowest = self._servo.lowest
            _require_within(value, lowest, lowest + self._servo.span, "a pulse for this machine's lift")
        elif key in SETTING_RANGES:
            _require_within(value, *SETTING_RANGES[key], "its value")
        else:
            return None
        return 0.0

    def _advance(self, one: int, two: int) -> None:
        self._steps = (self._steps[0] + one, self._steps[1] + two)
        self._require_reach(*self._steps)

    def _to_mm(self, one: float, two: float) -> Point:
        x, y = ((one + two) / 2, (one - two) / 2) if self._profile.carriage.corexy else (one, two)
        return x * self._profile.step_mm, y * self._profile.step_mm

    def _require_reach(self, one: float, two: float) -> None:
        x, y = self._to_mm(one, two)
        x0, y0, x1, y1 = self._limits
        if max(x0 - x, y0 - y, x - x1, y - y1) > self._profile.step_mm * MOST_STEPS_OFF:
            raise RefusedError(
                f"it goes to ({x:.2f}, {y:.2f}) mm, outside the travel of the {self._profile.name}"
            )


def _require_within(value: int, least: int, greatest: int, what: str) -> None:
    if not least <= value <= greatest:
        raise RefusedError(f"{what} must be from {least} to {greatest}, not {value}")
