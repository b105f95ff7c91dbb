"""The emulated board's look-ahead planner, and the buffer of short segments between it and the motors."""

import math
from collections import deque
from typing import NamedTuple, Protocol

from plotterd.devices.emulation.machine import WAIT

Triple = tuple[float, float, float]
RAPID = math.inf  # the feed of G0
SEGMENT_S = 0.01
SLOWEST_MM_S = 1 / 60
ALIGNED = 0.999999  # a cosine beyond this is a straight line or a reversal


class Limits(NamedTuple):
    """The board's settings for x, y and z."""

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


class Motors(Protocol):
    """What a planner needs of the board that it drives."""

    now_s: float
    limits: Limits
    corexy: bool
    placed: Triple  # the step counts that the carriage has followed

    def place(self, steps: Triple) -> None: ...

    def release_motors(self) -> None: ...

    def note_starvation(self) -> None:
        """The queue ran dry between two moves that the host had meant to join."""

    def fault(self, sentence: str) -> None: ...


class Block(NamedTuple):
    """One straight move."""

    start: Triple  # in steps
    end: Triple
    length_mm: float
    accel_mm_s2: float
    feed_mm_s: float
    top_mm_s: float  # what the axes' rates allow
    step_limit_mm_s: float  # what the processor can step
    gain: float  # the sum of 2 a L over the blocks up to and including this one


class Segment(NamedTuple):
    """A piece of a block that runs at one speed. Distances are those left to the block's end."""

    end_s: float
    block: Block
    before_mm: float
    after_mm: float


class Corner(NamedTuple):
    """The start of a block, as a bound on the speeds before it."""

    bound: float  # the corner's own v^2, plus `gain`
    gain: float  # that of the block before it


class Planner:
    """Blocks wait in `blocks`, and give up their slot once they have been cut into segments.

    A block may end no faster than v, where v^2 is the least, over the corners ahead, of the corner's own
    v^2 plus the sum of 2 a L on the way there. `_corners` keeps the candidates for that least value.
    """

    def __init__(self, board: Motors, design: Design) -> None:
        self.board = board
        self.design = design
        self.blocks: deque[Block] = deque()
        self.target: Triple = (0, 0, 0)  # in steps, where the last block ends
        self.due_s = WAIT  # when the running segment ends
        self.holding = False
        self.feed_share = self.rapid_share = 1.0
        self._reached: Triple = (0, 0, 0)
        self._segments: deque[Segment] = deque()
        self._segment_start_s = 0.0
        self._corners: deque[Corner] = deque()
        self._gain = 0.0  # of the last block
        self._last_speed = 0.0  # its cruising speed
        self._speed = 0.0  # at the end of the last segment
        self._left_mm = 0.0  # of the first block, not yet cut into segments
        self._exit_squared: float | None = None
        self._heading: Triple = (0.0, 0.0, 0.0)  # of the last block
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
        running = self._segments[0]
        run_mm = self.speed_mm_s * (self.board.now_s - self._segment_start_s)
        return _along(running.block, running.before_mm - run_mm)

    def counters(self) -> Triple:
        x, y, z = self.position()
        return round(x), round(y), round(z)

    def add(self, target_mm: Triple, feed_mm_s: float) -> None:
        """Queue a move to a point in the board's own coordinates. The caller has waited for a slot."""
        limits = self.board.limits
        start = self.target
        per_x, per_y, per_z = limits.steps_per_mm
        end = _nearest(target_mm[0] * per_x), _nearest(target_mm[1] * per_y), _nearest(target_mm[2] * per_z)
        if end == start:
            return
        a, b, c = end[0] - start[0], end[1] - start[1], end[2] - start[2]  # the three motors' steps
        if self.board.corexy:
            a, b = a + b, a - b
        x, y, z = a / per_x, b / per_y, c / per_z
        length = math.hypot(x, y, z)
        heading = (x / length, y / length, z / length)
        accel = _within(limits.accel_mm_s2, *heading)
        top = _within(limits.rate_mm_s, *heading)
        step_limit = self.design.most_steps_s * length / max(abs(a), abs(b), abs(c))
        block = Block(start, end, length, accel, feed_mm_s, top, step_limit, self._gain + 2 * accel * length)
        speed = self._cruise(block)
        if self.blocks:
            squared = min(min(speed, self._last_speed) ** 2, self._corner_squared(heading, accel))
            corner = Corner(squared + self._gain, self._gain)
            while self._corners and self._corners[-1].bound >= corner.bound:
                self._corners.pop()
            self._corners.append(corner)
        else:
            self._left_mm = length
            if self._mid_stroke and c == 0:
                self.board.note_starvation()
        self.blocks.append(block)
        self.target = end
        self._heading = heading
        self._last_speed = speed
        self._gain = block.gain
        self._mid_stroke = c == 0
        if self._segments:
            self.start()

    def _corner_squared(self, heading: Triple, block_accel: float) -> float:
        """The square of the speed that the junction deviation allows, from the last heading to this one."""
        limits = self.board.limits
        x0, y0, z0 = self._heading
        x, y, z = heading
        cosine = -(x0 * x + y0 * y + z0 * z)
        if abs(cosine) > ALIGNED:
            return 0.0 if cosine > 0 else math.inf
        accel = block_accel
        if not self.design.corners_by_block:
            accel = _within(limits.accel_mm_s2, x - x0, y - y0, z - z0) * math.sqrt(2 + 2 * cosine)
        half_sine = math.sqrt((1 - cosine) / 2)
        return accel * limits.deviation_mm * half_sine / (1 - half_sine)

    def expect_stop(self) -> None:
        """The host has asked for the queue to drain, so that is no starvation."""
        self._mid_stroke = False

    def start(self) -> None:
        """Fill the segment buffer, and set the motors going if they are at rest."""
        segments = self._segments
        if not segments:
            if self.moving or not self.blocks:
                return
            self._segment_start_s = self.board.now_s
        while self.blocks and len(segments) < self.design.segments and (self._speed or not self.holding):
            self._cut_segment(segments[-1].end_s if segments else self._segment_start_s)
        self.due_s = segments[0].end_s if segments else WAIT

    def advance(self) -> None:
        """End the running segment, or the wait that follows the last one."""
        board = self.board
        self.due_s = WAIT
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
        segments = self._segments
        start_s = self._segment_start_s
        for index, (end_s, block, before, after) in enumerate(segments):
            cut_s = max(start_s + SEGMENT_S, self.board.now_s + self.design.segments * SEGMENT_S)
            if end_s > cut_s + SEGMENT_S and self.blocks and block is self.blocks[0]:
                self._speed = (before - after) / (end_s - start_s)
                self._left_mm = before - self._speed * (cut_s - start_s)
                self._segments = deque(
                    [*list(segments)[:index], Segment(cut_s, block, before, self._left_mm)]
                )
                self.due_s = self._segments[0].end_s
                return
            start_s = end_s

    def halt(self) -> None:
        """Stop dead on a whole step, and forget all that was queued."""
        self.board.place(counters := self.counters())
        self.blocks.clear()
        self._segments.clear()
        self._corners.clear()
        self.due_s = WAIT
        self.holding = self._mid_stroke = False
        self._gain = self._speed = 0.0
        self._exit_squared = None
        self.recount(counters)

    def recount(self, steps: Triple) -> None:
        """Give the place where the motors rest another count."""
        self.target = self._reached = self.board.placed = steps

    def _cruise(self, block: Block) -> float:
        if block.feed_mm_s == RAPID:
            return block.top_mm_s * self.rapid_share
        return max(min(block.feed_mm_s * self.feed_share, block.top_mm_s), SLOWEST_MM_S)

    def _cut_segment(self, start_s: float) -> None:
        block = self.blocks[0]
        corners = self._corners
        before = self._left_mm
        if self.holding:
            duration_s, left_mm, speed = _brake(self._speed, before, block.accel_mm_s2)
        else:
            if self._exit_squared is None or not self.design.fixes_exit:
                self._exit_squared = (
                    min(corners[0].bound, self._gain) if corners else self._gain
                ) - block.gain
            duration_s, left_mm, speed = _run(
                self._speed, self._cruise(block), self._exit_squared, before, block.accel_mm_s2
            )
        if speed > block.step_limit_mm_s >= self._speed:
            self.board.fault(f"A motor was asked for over {self.design.most_steps_s:.0f} steps a second.")
        self._segments.append(Segment(start_s + duration_s, block, before, left_mm))
        self._speed = speed
        self._left_mm = left_mm
        if not left_mm:
            self.blocks.popleft()
            self._exit_squared = None
            while corners and corners[0].gain <= block.gain:
                corners.popleft()
            if self.blocks:
                self._left_mm = self.blocks[0].length_mm
            else:
                self._gain = self._speed = 0.0


def _run(speed: float, cruise: float, exit_squared: float, left_mm: float, accel: float) -> Triple:
    """The next segment of a trapezoid: its duration, the distance then left, and the speed then reached."""
    squared = speed * speed
    gain = 2 * accel * left_mm
    if speed > cruise:
        peak = max(cruise, math.sqrt(max(squared - gain, 0.0)))
    else:
        peak = min(cruise, math.sqrt(min(squared + gain, (squared + gain + exit_squared) / 2)))
    last = min(math.sqrt(exit_squared), peak)
    ramp_s = abs(peak - speed) / accel
    brake_s = (peak - last) / accel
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
        last = math.sqrt(max(last * last - 2 * accel * left_mm, 0.0))
        left_mm = 0.0
    return max(speed - last, 0.0) / accel, left_mm, last


def _along(block: Block, left_mm: float) -> Triple:
    """The point that lies this far from a block's end."""
    x0, y0, z0 = block.start
    x, y, z = block.end
    share = left_mm / block.length_mm
    return x + share * (x0 - x), y + share * (y0 - y), z + share * (z0 - z)


def _within(limits: Triple, x: float, y: float, z: float) -> float:
    """The greatest multiple of a vector that keeps every axis within its limit."""
    return 1 / max(abs(x) / limits[0], abs(y) / limits[1], abs(z) / limits[2])


def _nearest(steps: float) -> int:
    """Halves go away from zero."""
    return int(steps + 0.5 if steps > 0 else steps - 0.5)
