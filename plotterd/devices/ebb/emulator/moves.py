"""How each series of EiBotBoard firmware turns a stepping command into entries of its queue."""

import struct
from collections.abc import Callable
from typing import NamedTuple

from plotterd.devices.ebb.emulator.axis import STEP, Drive
from plotterd.devices.ebb.emulator.motion import Delay, Entry, Move
from plotterd.devices.ebb.emulator.syntax import FORMS, Refusal

STEPPING_COMMANDS = ("SM", "XM", "LM", "L3", "LT", "T3", "TD")
TICKS_PER_MS = 25
MOST_24_BITS = 2**24 - 1
LONGEST_DELAY_3_MS = 100_000  # 3.x cuts a longer one short
LONGEST_DELAY_2_MS = 65_536  # 2.x skips a longer one
SLOWEST_STEP_2_MS = 1311
COARSE_RATE_2_MS = 30  # 2.x drops the low 16 bits of the rate in a move no longer than this


class Clears(NamedTuple):
    """Whether each motor's accumulator is reset as the move starts."""

    first: bool = False
    second: bool = False

    @classmethod
    def from_bits(cls, bits: int = 0) -> "Clears":
        return cls(bool(bits & 1), bool(bits & 2))


class MoveMaker:
    """`complain` takes the line that 2.x prints about a move which it runs all the same."""

    def __init__(self, series_3: bool, complain: Callable[[str], None]) -> None:
        self.checks_limits = True
        self._series_3 = series_3
        self._complain = complain

    def entries(self, name: str, values: list[int]) -> list[Entry]:
        if name == "SM":
            return [self.steady(*values)]
        if name == "XM":
            return [self._mixed(*values)]
        count = len(FORMS[name].required)
        clears = Clears.from_bits(*values[count:])
        if name in ("LM", "L3"):
            return [self._counted(*_halves(values[:count]), clears)]
        ticks = values[0]
        one, two = _halves(values[1:count])
        if name == "TD":
            start_one, end_one = _s_curve(*one)
            start_two, end_two = _s_curve(*two)
            return [
                self._timed(ticks, start_one, start_two, clears),
                self._timed(ticks, end_one, end_two, Clears()),
            ]
        return [self._timed(ticks, one, two, clears)]

    def steady(self, ms: int, one: int, two: int = 0, clear_bits: int = 0) -> Entry:
        """SM."""
        if not self._series_3 and max(ms, abs(one), abs(two)) > MOST_24_BITS:
            raise Refusal(0, "<move_duration> or steps larger than 16777215.")
        if one or two:
            clears = Clears.from_bits(clear_bits)
            first = self._steady_drive(1, ms, one, clears.first)
            second = self._steady_drive(2, ms, two, clears.second)
            return Move(first, second)
        if self._series_3:
            return Delay(min(ms, LONGEST_DELAY_3_MS))
        return Delay(ms if ms <= LONGEST_DELAY_2_MS else 0)

    def _mixed(self, ms: int, x: int, y: int, clear_bits: int = 0) -> Entry:
        """XM."""
        try:
            return self.steady(ms, x + y, x - y, clear_bits)
        except Refusal as refusal:
            refusal.acknowledged = self._series_3
            raise

    def _steady_drive(self, axis: int, ms: int, steps: int, clears: bool) -> Drive:
        if not steps:
            rate = 0
        elif self._series_3:
            rate = self._rate_3(axis, ms, abs(steps))
        else:
            rate = self._rate_2(axis, ms, abs(steps))
        return Drive(min(rate, STEP - 1), pulses=abs(steps), direction=_sign(steps), clears=clears)

    def _rate_3(self, axis: int, ms: int, steps: int) -> int:
        rate = int(_single(_single(steps) * _single(_single(STEP / TICKS_PER_MS) / _single(ms))))
        if self.checks_limits and not 0 < rate <= STEP:
            raise Refusal(0, f"<axis{axis}> step rate too {'high' if rate else 'slow'}")
        return rate

    def _rate_2(self, axis: int, ms: int, steps: int) -> int:
        if self.checks_limits and steps // ms > TICKS_PER_MS:
            raise Refusal(0, f"<axis{axis}> step rate > 25K steps/second.")
        if self.checks_limits and ms // SLOWEST_STEP_2_MS >= steps:
            raise Refusal(0, f"<axis{axis}> step rate < 1.31Hz.")
        rate = steps * STEP // (TICKS_PER_MS * ms)
        if steps > TICKS_PER_MS * ms:
            self._complain(f"Major malfunction Axis{axis} StepCounter too high : {rate >> 16}")
        return rate & ~0xFFFF if ms <= COARSE_RATE_2_MS else rate

    def _counted(self, one: list[int], two: list[int], clears: Clears) -> Move:
        """LM and L3, in which each motor stops after its own count of steps."""
        first = self._counted_drive(*one)._replace(clears=clears.first)
        second = self._counted_drive(*two)._replace(clears=clears.second)
        if not first.pulses and not second.pulses:
            raise Refusal()
        return Move(first, second)

    def _counted_drive(self, rate: int, steps: int, accel: int, jerk: int = 0) -> Drive:
        if rate < 0 and (steps < 0 or not self._series_3):
            raise Refusal(acknowledged=self._series_3)
        pulses = abs(steps) if rate or accel or jerk else 0
        sign = _sign(steps)
        if self._series_3:
            return Drive(sign * rate, sign * accel, jerk, pulses)
        return Drive(rate, accel, pulses=pulses, direction=sign)

    def _timed(self, ticks: int, one: list[int], two: list[int], clears: Clears) -> Move:
        """LT and T3, which run for a count of ticks."""
        first = self._timed_drive(clears.first, *one)
        second = self._timed_drive(clears.second, *two)
        if not self._series_3 and not first.rate and not second.rate:
            raise Refusal()
        return Move(first, second, ticks)

    def _timed_drive(self, clears: bool, rate: int, accel: int, jerk: int = 0) -> Drive:
        if self._series_3:
            return Drive(rate, accel, jerk, clears=clears)
        return Drive(abs(rate), accel, direction=_sign(rate), clears=clears)


def _halves(values: list[int]) -> tuple[list[int], list[int]]:
    """The first motor's parameters, and the second's."""
    middle = len(values) // 2
    return values[:middle], values[middle:]


def _s_curve(start_rate: int, middle_rate: int, accel: int, jerk: int) -> tuple[list[int], list[int]]:
    """One motor's part in TD, as the parameters of two T3."""
    return [start_rate, 0, jerk], [middle_rate, accel, -jerk]


def _sign(value: int) -> int:
    return -1 if value < 0 else 1


def _single(value: float) -> float:
    """The nearest 32-bit float."""
    return struct.unpack("f", struct.pack("f", value))[0]
