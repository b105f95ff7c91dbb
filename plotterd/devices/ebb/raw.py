"""Checking a file of EiBotBoard commands, by working out where each one takes the carriage."""

import codecs
import math
import re
from collections.abc import Iterable, Iterator
from itertools import pairwise

from plotterd.devices.ebb.firmware import STEP, TICK_S, Firmware
from plotterd.devices.ebb.gantry import ENABLE_CODES, TICKS_MS
from plotterd.devices.ebb.lift import SERVOS
from plotterd.devices.ebb.program import Command, Pen
from plotterd.devices.ebb.settings import Settings
from plotterd.devices.profile import Profile
from plotterd.errors import InputError
from plotterd.paths import Box

LIMIT_BYTES = 100_000_000
LONGEST_LINE = 63
LONGEST_WAIT_MS = 65_535
LONGEST_RAMP_TICKS = 25_000
PIECE_MS = 250  # a longer straight move is sent in pieces, so that a stop need not wait for it
ARGUMENT_COUNTS = {
    "SM": (2, 3),
    "XM": (3,),
    "LT": (5, 6),
    "SP": (1, 2, 3),
    "SC": (2,),
    "EM": (2,),
    "CU": (2,),
}
PULSE_KEYS = (4, 5)
OTHER_SERVO_KEYS = {1: (1, 2), 8: (1, 8), 9: (1, 6), 10: (0, 65535), 11: (0, 65535), 12: (0, 65535)}
QUEUE_DEPTH_KEY = 4


class _RefusedError(Exception):
    """Why a line cannot be sent."""


def checked_commands(
    data: bytes, profile: Profile[Settings], limits: Box, firmware: Firmware
) -> Iterator[Command]:
    """The commands of a file that starts at the origin, all checked at once. `inked` counts its bytes."""
    if len(data) > LIMIT_BYTES:
        raise InputError(f"The file has more than {LIMIT_BYTES // 10**6} MB of commands. Plot it in parts.")
    text = data.removeprefix(codecs.BOM_UTF8)
    end = max((command.inked for command in _commands(text, _Carriage(profile, limits, firmware))), default=0)
    if not end:
        raise InputError("The file holds no EiBotBoard moves.")
    commands = _commands(text, _Carriage(profile, limits, firmware))  # read again, to hold none of them
    return _in_pieces(each._replace(inked=len(data)) if each.inked == end else each for each in commands)


def _commands(data: bytes, carriage: "_Carriage") -> Iterator[Command]:
    for found in re.finditer(rb"[^\r\n]+", data):
        text = found[0].strip().upper()
        try:
            seconds = carriage.run(text[: LONGEST_LINE + 1].decode("latin-1")) if text else None
        except _RefusedError as reason:
            line = len(data[: found.end()].splitlines())
            raise InputError(
                f"Line {line} of the file cannot be sent: {reason}. Nothing was moved."
            ) from None
        if seconds is not None:
            yield Command(text, seconds, found.end(), carriage.pen)


def _in_pieces(commands: Iterable[Command]) -> Iterator[Command]:
    for command in commands:
        name, *fields = command.text.split(b",")
        if name not in (b"SM", b"XM") or int(fields[0]) <= PIECE_MS:
            yield command
            continue
        ms, *steps = map(int, fields)
        one, two = steps[0], sum(steps[1:])
        motors = (one + two, one - two) if name == b"XM" else (one, two)
        count = math.ceil(ms / PIECE_MS)
        for start, end in pairwise(ms * k // count for k in range(count + 1)):
            first, second = (motor * end // ms - motor * start // ms for motor in motors)
            text = b"SM,%d,%d,%d" % (end - start, first, second)
            yield Command(text, (end - start) / 1000, command.inked if end == ms else 0, command.pen)


class _Carriage:
    def __init__(self, profile: Profile[Settings], limits: Box, firmware: Firmware) -> None:
        self.pen = Pen.UP
        self._profile, self._limits, self._firmware = profile, limits, firmware
        self._servo = SERVOS[profile.settings.lift]
        self._steps = [0, 0]
        self._accumulators: list[int] | None = None  # known only once an LT has cleared them
        self._for_series_3 = False  # such a file sets the queue's depth

    def run(self, text: str) -> float | None:
        """How long the command takes, or None if it sets what the driver sees to."""
        name, *fields = text.split(",")
        if name not in ARGUMENT_COUNTS:
            raise _RefusedError(f"plotterd can check only {', '.join(ARGUMENT_COUNTS)} commands")
        well_formed = len(text) <= LONGEST_LINE and re.fullmatch(r"..(,-?[0-9]{1,10})+", text)
        if not well_formed or len(fields) not in ARGUMENT_COUNTS[name]:
            raise _RefusedError(f"it is not a valid {name} command")
        first, *rest = map(int, fields)
        match name:
            case "SM":
                return self._straight(first, rest[0], sum(rest[1:]))
            case "XM":
                return self._straight(first, rest[0] + rest[1], rest[0] - rest[1])
            case "LT":
                return self._ramp(first, rest)
            case "SP":
                return self._move_pen(first, *rest)
            case "SC":
                return self._set_up_lift(first, rest[0])
            case "EM" if first not in (0, ENABLE_CODES[self._profile.settings.microsteps]):
                raise _RefusedError(f"the profile sets 1/{self._profile.settings.microsteps} stepping")
        self._for_series_3 |= (name, first) == ("CU", QUEUE_DEPTH_KEY)
        return None

    def _straight(self, ms: int, *steps: int) -> float:
        _require_within(ms, 1, LONGEST_WAIT_MS, "its time in ms")
        _require_within(max(map(abs, steps)), 0, ms * TICKS_MS, "its count of steps")
        self._steps = [at + count for at, count in zip(self._steps, steps, strict=True)]
        self._require_reach(*self._steps)
        if any(steps):
            self._accumulators = None
        return ms / 1000

    def _ramp(self, ticks: int, values: list[int]) -> float:
        firmware, clears = self._firmware, values[4:] == [3]
        if not firmware.has_ramps or self._for_series_3 != firmware.is_series_3:
            raise _RefusedError(
                f'its LT commands were written for other firmware. Put firmware = "{firmware}" in the '
                "profile's [ebb] table, and export the drawing again"
            )
        _require_within(ticks, 1, LONGEST_RAMP_TICKS, "its time in ticks")
        if not clears and (self._accumulators is None or any(values[4:])):
            raise _RefusedError("the first LT, and the first after an SM or XM, must end in ,3")
        if not firmware.is_series_3 and not values[0] and not values[2]:
            raise _RefusedError("both its rates are 0")
        start, accumulators, laws = list(self._steps), self._accumulators or [0, 0], []
        for motor, (rate, accel) in enumerate((values[0:2], values[2:4])):
            facing = 1 if firmware.is_series_3 or rate >= 0 else -1  # 2.x works on magnitudes
            rate = facing * rate - int(accel / 2)
            for tick in (1, ticks):
                _require_within(rate + tick * accel, (1 - STEP) * firmware.is_series_3, STEP - 1, "its rate")
            total = (STEP - 1) * ((rate + accel or accel) < 0) if clears else accumulators[motor]
            steps, accumulators[motor] = divmod(total + ticks * rate + accel * ticks * (ticks + 1) // 2, STEP)
            self._steps[motor] += facing * steps
            laws.append((facing * (rate + accel / 2) / STEP, facing * accel / STEP))
        self._accumulators = accumulators
        self._require_reach(*self._steps)
        rates, accels = zip(*laws, strict=True)
        for rate_mm, accel_mm in zip(self._to_mm(*rates), self._to_mm(*accels), strict=True):
            if accel_mm and 0 < (turn := -rate_mm / accel_mm) < ticks:  # this axis turns back on the way
                there = (
                    at + (r + a * turn / 2) * turn for at, r, a in zip(start, rates, accels, strict=True)
                )
                self._require_reach(*there)
        return ticks * TICK_S

    def _move_pen(self, state: int, wait_ms: int = 0, pin: int = 1) -> float:
        _require_within(state, 0, 1, "the pen's state")
        _require_within(wait_ms, 0, LONGEST_WAIT_MS, "its time in ms")
        if pin != self._servo.pin:
            raise _RefusedError(f"it drives pin {pin}, and this machine's lift is on pin {self._servo.pin}")
        self.pen = Pen.UP if state else Pen.DOWN
        return wait_ms / 1000

    def _set_up_lift(self, key: int, value: int) -> float | None:
        if key in PULSE_KEYS:
            lowest = self._servo.lowest
            _require_within(value, lowest, lowest + self._servo.span, "a pulse for this machine's lift")
        elif key in OTHER_SERVO_KEYS:
            _require_within(value, *OTHER_SERVO_KEYS[key], "its value")
        else:
            return None
        return 0.0

    def _to_mm(self, one: float, two: float) -> tuple[float, float]:
        x, y = ((one + two) / 2, (one - two) / 2) if self._profile.carriage.corexy else (one, two)
        return x * self._profile.step_mm, y * self._profile.step_mm

    def _require_reach(self, *steps: float) -> None:
        (x, y), (x0, y0, x1, y1) = self._to_mm(*steps), self._limits
        if max(x0 - x, y0 - y, x - x1, y - y1) > self._profile.step_mm * 0.51:
            raise _RefusedError(
                f"it goes to ({x:.2f}, {y:.2f}) mm, outside the travel of the {self._profile.name}"
            )


def _require_within(value: int, least: int, greatest: int, what: str) -> None:
    if not least <= value <= greatest:
        raise _RefusedError(f"{what} must be from {least} to {greatest}, not {value}")
