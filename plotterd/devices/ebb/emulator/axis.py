"""The EiBotBoard's step generator, in closed form.

At every tick of 40 us the firmware does A += j, R += A, C += R: jerk, acceleration, rate and accumulator. It
steps when bit 31 of C turns. Left unreduced, C is a polynomial in the tick, and its quotient by 2^31 is the
count of steps. A move is cut into spans within which R neither changes sign nor wraps, so that each is one
monotonic polynomial.
"""

from bisect import bisect_left
from math import isqrt
from typing import NamedTuple

TICK_S = 40e-6
STEP = 2**31  # what the accumulator C gathers for one step
LONGEST_TICKS = 2**37  # more than any command can ask for
MOST_SPANS = 16  # a rate that has wrapped this often has long since stalled the motor


class Drive(NamedTuple):
    """What a command asks of one motor."""

    rate: int
    accel: int = 0
    jerk: int = 0
    pulses: int | None = None  # stop after so many, in either direction; else when the time is up
    direction: int | None = None  # 1 or -1, with the rate a magnitude; None where the rate's sign decides
    clears: bool = False


class Span(NamedTuple):
    """The registers as they stand after tick `start`."""

    start: int
    total: int  # C, unreduced
    rate: int
    accel: int  # what the next tick adds to the rate
    jerk: int

    def total_after(self, n: int) -> int:
        _, total, rate, accel, jerk = self
        return total + n * rate + n * (n + 1) * (3 * accel + (n - 1) * jerk) // 6

    def rate_after(self, n: int) -> int:
        return self.rate + n * self.accel + self.jerk * n * (n - 1) // 2

    def ticks_within(self, low: int, high: int, most: int) -> int:
        """For how many ticks the rate stays in a range and moves one way."""
        _, _, rate, accel, jerk = self
        if accel * jerk < 0:
            most = min(most, -accel // jerk + 1)
        if low <= self.rate_after(most) <= high:
            return most
        if not jerk:
            return ((high if accel > 0 else low) - rate) // accel
        return bisect_left(range(1, most), True, key=lambda n: not low <= self.rate_after(n) <= high)

    def tick_of_pulse(self, count: int, sign: int, most: int) -> int:
        """The tick of the span's pulse number `count`, which is known to come within `most` ticks."""
        _, total, rate, accel, jerk = self
        distance = count * STEP - (total % STEP if sign > 0 else STEP - 1 - total % STEP)
        if jerk:
            return bisect_left(range(most), distance, key=lambda n: sign * (self.total_after(n) - total))
        if not accel:
            return -(-distance // abs(rate))
        # The least n with n (slope + curve n) >= 2 distance: just below the quadratic's root, then upwards.
        slope = sign * (2 * rate + accel)
        curve = sign * accel
        n = max((isqrt(slope * slope + 8 * curve * distance) - slope) // (2 * curve) - 1, 1)
        while n * (slope + curve * n) < 2 * distance:
            n += 1
        return n


class Axis:
    """One motor through one move."""

    def __init__(self, drive: Drive, accumulator: int, ticks: int) -> None:
        rate, accel, jerk, pulses, direction, clears = drive
        rate += int(jerk / 6) - int(accel / 2)
        if clears:
            first_change = rate + accel or accel + jerk or jerk
            accumulator = STEP - 1 if direction is None and first_change < 0 else 0
        self.sign = direction or 1
        self.wrapped = False
        self.ticks = 0  # until it stops
        self._spans = [Span(0, accumulator, rate, accel, jerk)]
        if pulses != 0 and (rate or accel or jerk):
            self._run(pulses, ticks, least_rate=0 if direction else -STEP)
        self.end_total = self._total_within(self.ticks)

    def total(self, tick: int) -> int:
        """The accumulator after so many ticks, unreduced."""
        return self.end_total if tick >= self.ticks else self._total_within(tick)

    def steps(self, tick: int) -> int:
        return self.sign * (self.total(tick) // STEP)

    def _total_within(self, tick: int) -> int:
        for span in reversed(self._spans):
            if span.start <= tick:
                break
        return span.total_after(tick - span.start)

    def _run(self, pulses: int | None, ticks: int, least_rate: int) -> None:
        """Cut the move into spans, and find the tick at which it ends."""
        span = self._spans.pop()
        while len(self._spans) < MOST_SPANS:
            first = span.rate + span.accel
            if not least_rate <= first < STEP:
                first = (first - least_rate) % (STEP - least_rate) + least_rate
                span = span._replace(rate=first - span.accel)
                self.wrapped = True
            self._spans.append(span)
            sign = 1 if first >= 0 else -1
            low, high = (0, STEP - 1) if first >= 0 else (-STEP, -1)
            n = span.ticks_within(low, high, ticks - span.start)
            total = span.total_after(n)
            self.ticks = span.start + n
            if pulses is not None:
                made = abs(total // STEP - span.total // STEP)
                if made >= pulses:
                    self.ticks = span.start + span.tick_of_pulse(pulses, sign, n)
                    return
                pulses -= made
            if self.ticks == ticks:
                return
            span = Span(self.ticks, total, span.rate_after(n), span.accel + n * span.jerk, span.jerk)
