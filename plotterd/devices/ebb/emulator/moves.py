"""How each series of EiBotBoard firmware turns a stepping command into entries of its queue."""

import struct
from collections.abc import Callable

from plotterd.devices.ebb.emulator.axis import Drive, M
from plotterd.devices.ebb.emulator.motion import Delay, Entry, Move
from plotterd.devices.ebb.emulator.syntax import Refusal

TICKS_PER_MS = 25
MOST_24_BITS = 2**24 - 1


class MoveMaker:
    def __init__(self, series_3: bool, complain: Callable[[str], None]) -> None:
        self.series_3 = series_3
        self.checks_limits = True
        self._complain = complain

    def entries(self, name: str, values: list[int]) -> list[Entry]:
        if name in ("SM", "XM"):
            ms, a, b, clear = [*values, 0, 0][:4]
            if name == "XM":
                a, b = a + b, a - b
            try:
                return [self.steady(ms, a, b, clear)]
            except Refusal as refusal:
                refusal.acknowledged = name == "XM" and self.series_3
                raise
        count = {"LM": 6, "L3": 8, "LT": 5, "T3": 7, "TD": 9}[name]
        clear = values[count] if len(values) > count else 0
        clears = bool(clear & 1), bool(clear & 2)
        if name in ("LM", "L3"):
            return [self._counted(values[: count // 2], values[count // 2 : count], clears)]
        ticks, one, two = values[0], values[1 : count // 2 + 1], values[count // 2 + 1 : count]
        if name == "TD":
            return [
                self._timed(ticks, [one[0], 0, one[3]], [two[0], 0, two[3]], clears),
                self._timed(ticks, [one[1], one[2], -one[3]], [two[1], two[2], -two[3]], (False, False)),
            ]
        return [self._timed(ticks, one, two, clears)]

    def steady(self, ms: int, one: int, two: int, clear: int = 0) -> Entry:
        if not self.series_3 and max(ms, abs(one), abs(two)) > MOST_24_BITS:
            raise Refusal(0, "<move_duration> or steps larger than 16777215.")
        if not one and not two:
            return Delay(min(ms, 100_000) if self.series_3 else ms * (ms <= 65536))
        return Move(
            self._steady_drive(1, ms, one, bool(clear & 1)), self._steady_drive(2, ms, two, bool(clear & 2))
        )

    def _steady_drive(self, axis: int, ms: int, steps: int, clears: bool) -> Drive:
        rate = (self._rate_3 if self.series_3 else self._rate_2)(axis, ms, abs(steps)) if steps else 0
        return Drive(min(rate, M - 1), 0, 0, abs(steps), -1 if steps < 0 else 1, clears)

    def _rate_3(self, axis: int, ms: int, steps: int) -> int:
        rate = int(_single(_single(steps) * _single(_single(M / TICKS_PER_MS) / _single(ms))))
        if self.checks_limits and not 0 < rate <= M:
            raise Refusal(0, f"<axis{axis}> step rate too {'high' if rate else 'slow'}")
        return rate

    def _rate_2(self, axis: int, ms: int, steps: int) -> int:
        if self.checks_limits and steps // ms > TICKS_PER_MS:
            raise Refusal(0, f"<axis{axis}> step rate > 25K steps/second.")
        if self.checks_limits and ms // 1311 >= steps:
            raise Refusal(0, f"<axis{axis}> step rate < 1.31Hz.")
        rate = steps * M // (TICKS_PER_MS * ms)
        if steps > TICKS_PER_MS * ms:
            self._complain(f"Major malfunction Axis{axis} StepCounter too high : {rate >> 16}")
        return rate & ~0xFFFF if ms <= 30 else rate

    def _counted(self, one: list[int], two: list[int], clears: tuple[bool, bool]) -> Move:
        move = Move(self._counted_drive(one, clears[0]), self._counted_drive(two, clears[1]))
        if not move.first.pulses and not move.second.pulses:
            raise Refusal()
        return move

    def _counted_drive(self, values: list[int], clears: bool) -> Drive:
        rate, steps, accel, jerk, *_ = *values, 0
        if rate < 0 and (steps < 0 or not self.series_3):
            raise Refusal(acknowledged=self.series_3)
        pulses, sign = abs(steps) if rate or accel or jerk else 0, -1 if steps < 0 else 1
        if self.series_3:
            return Drive(sign * rate, sign * accel, jerk, pulses, 0, clears)
        return Drive(rate, accel, 0, pulses, sign, clears)

    def _timed(self, ticks: int, one: list[int], two: list[int], clears: tuple[bool, bool]) -> Move:
        if not self.series_3 and not one[0] and not two[0]:
            raise Refusal()
        return Move(self._timed_drive(one, clears[0]), self._timed_drive(two, clears[1]), ticks)

    def _timed_drive(self, values: list[int], clears: bool) -> Drive:
        rate, accel, jerk, *_ = *values, 0
        if self.series_3:
            return Drive(rate, accel, jerk, None, 0, clears)
        return Drive(abs(rate), accel, 0, None, -1 if rate < 0 else 1, clears)


def _single(value: float) -> float:
    """The nearest 32-bit float."""
    return struct.unpack("f", struct.pack("f", value))[0]
