"""What EiBotBoard commands ask of an AxiDraw at 1/16 stepping, by the firmware's own integer arithmetic.

It shares nothing with the planner, the encoder or the emulator.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from plotterd.devices.profile import Motion

FULL = 2**31  # what an accumulator gathers for one step
TICKS_S = 25_000
MM_S = TICKS_S / FULL / 80  # of an axis, for a unit of rate on both motors
REST_MM_S = 0.01
LEAST_DEVIATION_MM = 1e-6  # so that a straight line is no corner


class Demands(NamedTuple):
    """The greatest of each, as a share of its limit."""

    speed: float
    step_rate: float
    acceleration: float
    cornering: float
    jump: float  # the change of speed from one move to the next, as a share of the speed limit


class Row(NamedTuple):
    """One move, or with no ticks, a rest. Rates and accelerations are in the board's own units."""

    is_drawing: bool
    ticks: int = 0
    rate_1: float = 0
    accel_1: float = 0
    rate_2: float = 0
    accel_2: float = 0


@dataclass
class Replay:
    """Follows LT, SM and SP. A pen sent down with no wait counts as drawing from the next delay on."""

    series_3: bool
    counters: list[int] = field(default_factory=lambda: [0, 0])
    stops: list[tuple[int, ...]] = field(default_factory=list)  # the counters after each move drawn
    _accumulators: list[int] = field(default_factory=lambda: [0, 0])
    _rows: list[Row] = field(default_factory=list)
    _down: bool = False
    _drawing: bool = False

    def run(self, commands: Iterable[bytes]) -> "Replay":
        for command in commands:
            name, *fields = command.split(b",")
            values = [int(text) for text in fields]
            if name == b"LT":
                self._timed(values[0], values[1:5], clears=values[5:] == [3])
            elif name == b"SM" and any(values[1:]):
                self._steady(*values)
            elif name == b"SM":
                self._wait()
            elif name == b"SP":
                state, wait_ms = values[:2]
                self._down = state == 0
                if wait_ms:
                    self._wait()
        return self

    def demands(self, motion: Motion) -> Demands:
        rest = [Row(is_drawing=False)]
        drawing, ticks, rate_1, accel_1, rate_2, accel_2 = np.array(rest + self._rows + rest).T
        rates = np.array([rate_1, rate_2])
        accels = np.array([accel_1, accel_2])
        start = _in_plane(rates + accels / 2)
        end = _in_plane(rates + accels * (ticks + 0.5))
        fastest = np.maximum(np.abs(rates + accels), np.abs(rates + accels * ticks)).max()
        top_mm_s = np.where(drawing, motion.draw_mm_s, motion.travel_mm_s)
        top_mm_s2 = np.where(drawing, motion.draw_accel_mm_s2, motion.travel_accel_mm_s2)
        heading = np.angle(start + end)
        cos_half = np.abs(np.cos(np.diff(heading) / 2))
        deviation_mm = max(motion.cornering_mm, LEAST_DEVIATION_MM)
        corner_mm_s = np.sqrt(top_mm_s2[1:] * deviation_mm * cos_half / (1 + 1e-12 - cos_half))
        return Demands(
            (np.maximum(np.abs(start), np.abs(end)) / top_mm_s).max(),
            fastest / FULL,
            (np.abs(_in_plane(accels)) * TICKS_S / top_mm_s2).max(),
            (np.maximum(np.abs(end[:-1]), np.abs(start[1:])) / (corner_mm_s + REST_MM_S)).max(),
            (np.abs(np.abs(end[:-1]) - np.abs(start[1:])) / top_mm_s[1:]).max(),
        )

    def _timed(self, ticks: int, drives: list[int], clears: bool) -> None:
        signed_drives: list[int] = []
        before = list(self.counters)
        for motor in range(2):
            rate, accel = drives[2 * motor : 2 * motor + 2]
            sign = -1 if rate < 0 and not self.series_3 else 1
            rate = sign * rate - int(accel / 2)
            assert self.series_3 or min(rate + accel, rate + ticks * accel) >= 0, "the rate wraps round"
            total = self._accumulators[motor]
            if clears:
                starts_backwards = (rate + accel or accel) < 0
                total = FULL - 1 if starts_backwards else 0
            total += ticks * rate + accel * ticks * (ticks + 1) // 2
            steps, self._accumulators[motor] = divmod(total, FULL)
            self.counters[motor] += sign * steps
            signed_drives += [sign * rate, sign * accel]
        if clears and self.counters == before:  # it only sets the accumulators
            self._rest()
        else:
            self._moved(Row(self._drawing, ticks, *signed_drives))

    def _steady(self, ms: int, one: int, two: int) -> None:
        self.counters = [self.counters[0] + one, self.counters[1] + two]
        ticks = ms * TICKS_S // 1000
        self._moved(Row(self._drawing, ticks, rate_1=one * FULL / ticks, rate_2=two * FULL / ticks))

    def _moved(self, row: Row) -> None:
        self._rows.append(row)
        if self._drawing:
            self.stops.append(tuple(self.counters))

    def _wait(self) -> None:
        self._drawing = self._down
        self._rest()

    def _rest(self) -> None:
        self._rows.append(Row(self._drawing))


def _in_plane(motors: np.ndarray) -> np.ndarray:
    """Millimetres a second, as complex numbers."""
    return (motors[0] + motors[1] + 1j * (motors[0] - motors[1])) / 2 * MM_S
