"""The time that a GRBL-like planner takes over a stream of lines.

Each move is a block with a trapezoid of speed. The planner sees only the blocks that have arrived and that
fit in its queue, and must always be able to stop at the end of the last one.
"""

import math
from typing import NamedTuple

import numpy as np

from plotterd.jit import inline, inner, kernel
from plotterd.paths import Bools, Floats, Ints

STRAIGHT = 0.999999  # the cosine past which a corner counts as none, or as a reversal
_SHORTEST_MM = 1e-9  # a shorter move makes no block


class Planner(NamedTuple):
    """A controller's limits, and how its firmware plans."""

    rates_mm_s: Floats  # by axis
    accels_mm_s2: Floats
    deviation_mm: float
    blocks: int  # the running one included
    stop_s: float = 0.0  # lost at each full stop
    block_corners: bool = False  # GRBL 0.9 takes a corner at the acceleration of the block after it
    launch_blocks: int = 1  # it starts from rest once it has this many...
    launch_s: float = math.inf  # ...or after this long; if that is infinite, when a line drains it
    replans_running: bool = True  # Marlin leaves a block as it was when it began


class Lines(NamedTuple):
    """Lines of G-code: an entry for each."""

    moves_mm: Floats  # (n, axes)
    speeds_mm_s: Floats  # infinite for a rapid
    drains: Bools  # the line waits for all motion to end...
    waits_s: Floats  # ...and then for this long
    intake_s: Floats  # the time to receive and parse it


class _Blocks(NamedTuple):
    """The lines that move. The last two arrays are filled in as they run."""

    length: Floats
    accel: Floats
    cruise: Floats
    entry_cap_squared: Floats  # of the fastest entry
    intake_s: Floats
    queued_s: Floats  # when it joins the queue, if there is room by then
    ended_s: Floats


class _Queue(NamedTuple):
    depth: int
    launch_blocks: int
    launch_s: float
    replans_running: bool


def run_time_s(lines: Lines, planner: Planner) -> float:
    """From the first byte to the end of the last line."""
    lengths = np.sqrt(np.einsum("ij,ij->i", lines.moves_mm, lines.moves_mm))
    is_block = (lengths > _SHORTEST_MM) & ~lines.drains
    moving = np.flatnonzero(is_block)
    run = np.cumsum(lines.drains)[moving]  # blocks between the same two drains share a number
    run_offsets = np.append(np.flatnonzero(np.diff(run, prepend=-1)), len(moving))
    queue = _Queue(
        depth=int(planner.blocks),
        launch_blocks=int(planner.launch_blocks),
        launch_s=float(planner.launch_s),
        replans_running=planner.replans_running,
    )
    moving_s = _runs_s(_as_blocks(lines, moving, lengths[moving], planner), run_offsets, queue)
    moving_s += (len(run_offsets) - 1) * planner.stop_s
    overlapped = np.append(False, is_block[:-1])  # such a line is parsed while the machine moves
    return float(moving_s + lines.waits_s.sum() + lines.intake_s[~is_block & ~overlapped].sum())


def _as_blocks(lines: Lines, moving: Ints, lengths: Floats, planner: Planner) -> _Blocks:
    units = np.ascontiguousarray((lines.moves_mm[moving] / lengths[:, None]).T)
    accel = _limit_along(planner.accels_mm_s2, units)
    cruise = np.minimum(lines.speeds_mm_s[moving], _limit_along(planner.rates_mm_s, units))
    slower_cruise = np.minimum(cruise[1:], cruise[:-1])
    entry_cap_squared = np.zeros(len(moving))
    entry_cap_squared[1:] = np.minimum(_corner_speeds_squared(units, accel, planner), slower_cruise**2)
    return _Blocks(
        length=lengths,
        accel=accel,
        cruise=cruise,
        entry_cap_squared=entry_cap_squared,
        intake_s=lines.intake_s[moving],
        queued_s=np.zeros(len(moving)),
        ended_s=np.zeros(len(moving)),
    )


def _limit_along(limits: Floats, units: Floats) -> Floats:
    """The most that is allowed along each of (axes, n) unit vectors, given each axis's limit."""
    return 1 / np.maximum((np.abs(units) / limits[:, None]).max(axis=0), 1e-300)


def _corner_speeds_squared(units: Floats, accel: Floats, planner: Planner) -> Floats:
    """v^2 = a d h / (1 - h): an arc within the deviation d of the corner, h the cosine of half the turn."""
    cos_turn = (units[:, 1:] * units[:, :-1]).sum(axis=0)
    bounded = cos_turn.clip(-STRAIGHT, STRAIGHT)
    half = np.sqrt((1 + bounded) / 2)
    inwards = np.diff(units) / np.sqrt(2 - 2 * bounded)
    across = (
        accel[1:] if planner.block_corners else np.minimum(_limit_along(planner.accels_mm_s2, inwards), 1e30)
    )
    squares = across * planner.deviation_mm * half / (1 - half)
    return np.where(cos_turn > STRAIGHT, np.inf, np.where(cos_turn < -STRAIGHT, 0.0, squares))


class _Run(NamedTuple):
    """Blocks from one rest to the next."""

    first: int
    stop: int
    queue: _Queue


@kernel
def _runs_s(blocks: _Blocks, run_offsets: Ints, queue: _Queue) -> float:
    total_s = 0.0
    for k in range(len(run_offsets) - 1):
        total_s += _run_s(blocks, _Run(run_offsets[k], run_offsets[k + 1], queue))
    return total_s


@inner
def _run_s(blocks: _Blocks, run: _Run) -> float:
    """From rest to rest. A block can learn of later ones for as long as it has not begun to brake."""
    now_s = 0.0
    entry_squared = 0.0
    seen = run.first  # the first block that is not yet queued
    for block in range(run.first, run.stop):
        horizon = min(run.stop, block + run.queue.depth)
        if block == run.first or _admit(blocks, run, seen, block + 1, now_s) == block:  # the queue is empty
            now_s, seen = _launch(blocks, run, block, horizon)
        seen = _admit(blocks, run, seen, horizon, now_s)
        while True:
            exit_squared = _exit_speed_squared(blocks, block, seen, entry_squared)
            brakes_s, ends_s = _trapezoid_times_s(blocks, block, now_s, entry_squared, exit_squared)
            planned_with = seen
            seen = _admit(blocks, run, seen, horizon, brakes_s)
            if seen == planned_with or not run.queue.replans_running:
                break
        now_s = blocks.ended_s[block] = ends_s
        entry_squared = exit_squared
    return now_s


@inline
def _launch(blocks: _Blocks, run: _Run, block: int, horizon: int) -> tuple[float, int]:
    """When a machine with an empty queue starts on `block`, and the first block not queued by then."""
    _admit(blocks, run, block, block + 1, math.inf)
    latest_s = blocks.queued_s[block] + run.queue.launch_s
    enough = block + run.queue.launch_blocks
    seen = _admit(blocks, run, block + 1, min(horizon, enough), latest_s)
    if seen == enough or latest_s == math.inf:
        return blocks.queued_s[seen - 1], seen
    return latest_s, seen


@inline
def _trapezoid_times_s(
    blocks: _Blocks, block: int, start_s: float, entry_squared: float, exit_squared: float
) -> tuple[float, float]:
    """When a block begins to brake and when it ends. A ramp from u to v covers (v^2 - u^2) / 2a."""
    length = blocks.length[block]
    accel = blocks.accel[block]
    peak = min(blocks.cruise[block], math.sqrt(accel * length + (entry_squared + exit_squared) / 2))
    cruising_s = (length - (2 * peak * peak - entry_squared - exit_squared) / (2 * accel)) / peak
    brakes_s = start_s + (peak - math.sqrt(entry_squared)) / accel + cruising_s
    return brakes_s, brakes_s + (peak - math.sqrt(exit_squared)) / accel


@inline
def _admit(blocks: _Blocks, run: _Run, seen: int, horizon: int, by_s: float) -> int:
    """Queue the blocks from `seen` up to `horizon` that have been parsed, and find room, by a time."""
    while seen < horizon:
        arrival_s = blocks.intake_s[seen] + (blocks.queued_s[seen - 1] if seen > run.first else 0.0)
        makes_room = seen - run.queue.depth
        if makes_room >= run.first:
            arrival_s = max(arrival_s, blocks.ended_s[makes_room])
        if arrival_s > by_s:
            break
        blocks.queued_s[seen] = arrival_s
        seen += 1
    return seen


@inline
def _exit_speed_squared(blocks: _Blocks, block: int, seen: int, entry_squared: float) -> float:
    """Of the fastest exit from which every corner ahead, and a stop at the end, can be made: u^2 + 2as."""
    best = entry_squared + 2 * blocks.accel[block] * blocks.length[block]
    braking = 0.0
    for ahead in range(block + 1, seen):
        best = min(best, blocks.entry_cap_squared[ahead] + braking)
        braking += 2 * blocks.accel[ahead] * blocks.length[ahead]
        if braking >= best:
            break
    return min(best, braking)
