"""The emulated board's look-ahead planner, and the buffer of short segments between it and the motors."""

from __future__ import annotations

import math
from collections import deque
from typing import TYPE_CHECKING, NamedTuple

from plotterd.devices.emulation.machine import WAIT

if TYPE_CHECKING:
    from plotterd.devices.gcode.emulator.board import Board

Triple = tuple[float, float, float]
RAPID = math.inf  # the feed of G0
SEGMENT_S = 0.01
SLOWEST_MM_S = 1 / 60
ALIGNED = 0.999999


class Limits(NamedTuple):
    steps_per_mm: Triple
    rate_mm_s: Triple
    accel_mm_s2: Triple
    deviation_mm: float
    linger_s: float | None = None  # the wait at each full stop, before the motors lose power


class Design(NamedTuple):
    """How a firmware's planner differs from that of GRBL 1.1 on a fast processor."""

    segments: int = 5
    most_steps_s: float = math.inf
    corners_by_block: bool = False  # a corner has the acceleration of the block that leaves it
    fixes_exit: bool = False  # a block that has begun is not planned again


class Block(NamedTuple):
    start: Triple  # in steps
    end: Triple
    length_mm: float
    accel_mm_s2: float
    feed_mm_s: float
    top_mm_s: float  # what the axes' rates allow
    step_limit_mm_s: float  # what the processor can step
    gain: float  # the sum of 2 a L over the blocks up to and including this one


class Planner:
    """Blocks wait in `blocks`, and give up their slot once they have been cut into segments.

    A block may end no faster than v, where v^2 is the least, over the corners ahead, of the corner's own
    v^2 plus the sum of 2 a L on the way there. `_corners` keeps the candidates for that least value.
    """

    def __init__(self, board: Board, design: Design) -> None:
        self.board, self.design = board, design
        self.blocks: deque[Block] = deque()
        self.target: Triple = (0, 0, 0)  # in steps, where the last block ends
        self.due_s = WAIT  # when the running segment ends
        self.holding = False
        self.feed_share = self.rapid_share = 1.0
        self._reached: Triple = (0, 0, 0)
        self._segments: deque[tuple[float, Block, float, float]] = deque()  # end time; mm left before, after
        self._segment_start_s = 0.0
        self._corners: deque[tuple[float, float]] = deque()  # v^2 + gain, gain
        self._gain = self._speed = self._left_mm = self._last_speed = 0.0
        self._exit_squared: float | None = None
        self._heading: Triple = (0.0, 0.0, 0.0)
        self._mid_stroke = False

    @property
    def moving(self) -> bool:
        return self.due_s != WAIT

    @property
    def speed_mm_s(self) -> float:
        if not self._segments:
            return 0.0
        end_s, _, before, after = self._segments[0]
        return (before - after) / max(end_s - self._segment_start_s, 1e-12)

    def position(self) -> Triple:
        """Where the motors are by now, in steps and fractions of a step."""
        if not self._segments:
            return self._reached
        _, block, before, _ = self._segments[0]
        return _along(block, before - self.speed_mm_s * (self.board.now_s - self._segment_start_s))

    def counters(self) -> Triple:
        x, y, z = self.position()
        return round(x), round(y), round(z)

    def add(self, target_mm: Triple, feed_mm_s: float) -> None:
        """Queue a move to a point in the board's own coordinates. The caller has waited for a slot."""
        board, start = self.board, self.target
        (per_x, per_y, per_z), rates, accels, deviation_mm, _ = board.limits
        end = _nearest(target_mm[0] * per_x), _nearest(target_mm[1] * per_y), _nearest(target_mm[2] * per_z)
        if end == start:
            return
        a, b, c = end[0] - start[0], end[1] - start[1], end[2] - start[2]
        if board.corexy:
            a, b = a + b, a - b
        x, y, z = a / per_x, b / per_y, c / per_z
        length = math.hypot(x, y, z)
        x, y, z = x / length, y / length, z / length
        accel, top = _within(accels, x, y, z), _within(rates, x, y, z)
        step_limit = self.design.most_steps_s * length / max(abs(a), abs(b), abs(c))
        block = Block(start, end, length, accel, feed_mm_s, top, step_limit, self._gain + 2 * accel * length)
        speed = self._cruise(block)
        if self.blocks:
            p, q, r = self._heading
            cosine = -(p * x + q * y + r * z)
            squared = 0.0 if cosine > ALIGNED else min(speed, self._last_speed) ** 2
            if -ALIGNED <= cosine <= ALIGNED:
                half = math.sqrt((1 - cosine) / 2)
                turning = accel
                if not self.design.corners_by_block:
                    turning = _within(accels, x - p, y - q, z - r) * math.sqrt(2 + 2 * cosine)
                squared = min(squared, turning * deviation_mm * half / (1 - half))
            corners, bound = self._corners, squared + self._gain
            while corners and corners[-1][0] >= bound:
                corners.pop()
            corners.append((bound, self._gain))
        else:
            self._left_mm = length
            board.starvations += self._mid_stroke and board.pen.is_down and not c
        self.blocks.append(block)
        self.target, self._heading, self._last_speed = end, (x, y, z), speed
        self._gain, self._mid_stroke = block.gain, not c
        if self._segments:
            self.start()

    def expect_stop(self) -> None:
        """The host has asked for the queue to drain, so that is no starvation."""
        self._mid_stroke = False

    def start(self) -> None:
        """Fill the segment buffer, and set the motors going if they are at rest."""
        segments, room = self._segments, self.design.segments
        if not segments:
            if self.moving or not self.blocks:
                return
            self._segment_start_s = self.board.now_s
        while self.blocks and len(segments) < room and not (self.holding and not self._speed):
            self._cut_segment(segments[-1][0] if segments else self._segment_start_s)
        self.due_s = segments[0][0] if segments else WAIT

    def advance(self) -> None:
        """End the running segment, or the wait that follows the last one."""
        board, self.due_s = self.board, WAIT
        if not self._segments:
            board.release_motors()
            self.start()
            return
        self._segment_start_s, block, _, left_mm = self._segments.popleft()
        self.start()
        if not left_mm:
            self._reached = block.end
            board.place(block.end)
        elif not self._segments or block.start[2] != block.end[2]:
            self._reached = _along(block, left_mm)
            board.place(self._reached)
        if not self._segments and board.limits.linger_s is not None:
            self.due_s = board.now_s + board.limits.linger_s

    def hold(self) -> None:
        """Brake along the path, once the segments that are already cut have run."""
        self.holding = True
        self.shorten_cruise()

    def shorten_cruise(self) -> None:
        """Take back all but a buffer's worth of a long segment, and the cruise that follows it."""
        segments, start_s = self._segments, self._segment_start_s
        for index, (end_s, block, before, after) in enumerate(segments):
            cut_s = max(start_s + SEGMENT_S, self.board.now_s + self.design.segments * SEGMENT_S)
            if end_s > cut_s + SEGMENT_S and self.blocks and block is self.blocks[0]:
                self._speed = (before - after) / (end_s - start_s)
                self._left_mm = before - self._speed * (cut_s - start_s)
                self._segments = deque([*list(segments)[:index], (cut_s, block, before, self._left_mm)])
                self.due_s = self._segments[0][0]
                return
            start_s = end_s

    def halt(self) -> None:
        """Stop dead on a whole step, and forget all that was queued."""
        self.board.place(counters := self.counters())
        self.blocks.clear()
        self._segments.clear()
        self._corners.clear()
        self.due_s, self.holding, self._mid_stroke = WAIT, False, False
        self._gain, self._speed, self._exit_squared = 0.0, 0.0, None
        self.recount(counters)

    def recount(self, steps: Triple) -> None:
        """Give the place where the motors rest another count."""
        self.target = self._reached = self.board.placed = steps

    def _cruise(self, block: Block) -> float:
        if block.feed_mm_s == RAPID:
            return block.top_mm_s * self.rapid_share
        return max(min(block.feed_mm_s * self.feed_share, block.top_mm_s), SLOWEST_MM_S)

    def _cut_segment(self, start_s: float) -> None:
        block, corners, before = self.blocks[0], self._corners, self._left_mm
        if self.holding:
            duration_s, left_mm, speed = _brake(self._speed, before, block.accel_mm_s2)
        else:
            if self._exit_squared is None or not self.design.fixes_exit:
                self._exit_squared = (min(corners[0][0], self._gain) if corners else self._gain) - block.gain
            duration_s, left_mm, speed = _run(
                self._speed, self._cruise(block), self._exit_squared, before, block.accel_mm_s2
            )
        if speed > block.step_limit_mm_s >= self._speed:
            self.board.fault(f"A motor was asked for over {self.design.most_steps_s:.0f} steps a second.")
        self._segments.append((start_s + duration_s, block, before, left_mm))
        self._speed, self._left_mm = speed, left_mm
        if not left_mm:
            self.blocks.popleft()
            self._exit_squared = None
            while corners and corners[0][1] <= block.gain:
                corners.popleft()
            if self.blocks:
                self._left_mm = self.blocks[0].length_mm
            else:
                self._gain = self._speed = 0.0


def _run(speed: float, cruise: float, exit_squared: float, left_mm: float, accel: float) -> Triple:
    """The next segment of a trapezoid: its duration, the distance then left, and the speed then reached."""
    squared, gain = speed * speed, 2 * accel * left_mm
    if speed > cruise:
        peak = max(cruise, math.sqrt(max(squared - gain, 0.0)))
    else:
        peak = min(cruise, math.sqrt(min(squared + gain, (squared + gain + exit_squared) / 2)))
    last = min(math.sqrt(exit_squared), peak)
    ramp_s, brake_s = abs(peak - speed) / accel, (peak - last) / accel
    cruise_s = max(left_mm - ramp_s * (speed + peak) / 2 - brake_s * (peak + last) / 2, 0.0) / peak
    beyond_s = ramp_s + cruise_s + brake_s - SEGMENT_S
    if beyond_s < 1e-5:
        return beyond_s + SEGMENT_S, 0.0, last
    if beyond_s < brake_s:
        speed = last + accel * beyond_s
        return SEGMENT_S, beyond_s * (speed + last) / 2, speed
    if ramp_s > SEGMENT_S:
        reached = speed + math.copysign(accel * SEGMENT_S, peak - speed)
        return SEGMENT_S, left_mm - SEGMENT_S * (speed + reached) / 2, reached
    duration_s = SEGMENT_S if ramp_s else max(cruise_s - 5 * SEGMENT_S, SEGMENT_S)  # one for a long cruise
    return duration_s, brake_s * (peak + last) / 2 + (ramp_s + cruise_s - duration_s) * peak, peak


def _brake(speed: float, left_mm: float, accel: float) -> Triple:
    """As `_run`, in a feed hold."""
    last = max(speed - accel * SEGMENT_S, 0.0)
    left_mm -= (speed * speed - last * last) / (2 * accel)
    if left_mm < 1e-9:
        last, left_mm = math.sqrt(max(last * last - 2 * accel * left_mm, 0.0)), 0.0
    return max(speed - last, 0.0) / accel, left_mm, last


def _along(block: Block, left_mm: float) -> Triple:
    (x0, y0, z0), (x, y, z), share = block.start, block.end, left_mm / block.length_mm
    return x + share * (x0 - x), y + share * (y0 - y), z + share * (z0 - z)


def _within(limits: Triple, x: float, y: float, z: float) -> float:
    """The greatest multiple of a vector that keeps every axis within its limit."""
    return 1 / max(abs(x) / limits[0], abs(y) / limits[1], abs(z) / limits[2])


def _nearest(steps: float) -> int:
    """Halves go away from zero."""
    return int(steps + 0.5 if steps > 0 else steps - 0.5)
