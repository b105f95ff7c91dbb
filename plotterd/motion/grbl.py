"""The time that a GRBL-like planner takes over a stream of lines.

Each move is a block with a trapezoid of speed. The planner sees only the blocks that have arrived and that
fit in its queue, and must always be able to stop at the end of the last one.
"""

import math
from typing import NamedTuple

import numpy as np

from plotterd.jit import inline, inner, kernel
from plotterd.paths import Bools, Floats

STRAIGHT = 0.999999  # the cosine past which a corner counts as none, or as a reversal


class Planner(NamedTuple):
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
    moves_mm: Floats  # (n, axes)
    speeds_mm_s: Floats  # infinite for a rapid
    drains: Bools  # the line waits for all motion to end...
    waits_s: Floats  # ...and then for this long
    intake_s: Floats  # the time to receive and parse it


class _Blocks(NamedTuple):
    length: Floats
    accel: Floats
    cruise: Floats
    entry_cap2: Floats  # the square of the fastest entry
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
    is_block = (lengths > 1e-9) & ~lines.drains
    at = np.flatnonzero(is_block)
    run = np.cumsum(lines.drains)[at]  # blocks between the same two drains share a number
    bounds = np.append(np.flatnonzero(np.diff(run, prepend=-1)), len(at))
    units = np.ascontiguousarray((lines.moves_mm[at] / lengths[at, None]).T)
    accel = _along(planner.accels_mm_s2, units)
    cruise = np.minimum(lines.speeds_mm_s[at], _along(planner.rates_mm_s, units))
    cap2 = np.zeros(len(at))
    cap2[1:] = np.minimum(_corner_speeds2(units, accel, planner), np.minimum(cruise[1:], cruise[:-1]) ** 2)
    blocks = _Blocks(lengths[at], accel, cruise, cap2, lines.intake_s[at], *np.zeros((2, len(at))))
    queue = _Queue(
        int(planner.blocks), int(planner.launch_blocks), float(planner.launch_s), planner.replans_running
    )
    moving_s = _runs_s(blocks, bounds, queue) + (len(bounds) - 1) * planner.stop_s
    overlapped = np.append(False, is_block[:-1])  # such a line is parsed while the machine moves
    return float(moving_s + lines.waits_s.sum() + lines.intake_s[~is_block & ~overlapped].sum())


def _along(limits: Floats, units: Floats) -> Floats:
    """The most that is allowed along each of (axes, n) unit vectors, given each axis's limit."""
    return 1 / np.maximum((np.abs(units) / limits[:, None]).max(axis=0), 1e-300)


def _corner_speeds2(units: Floats, accel: Floats, planner: Planner) -> Floats:
    """v^2 = a d h / (1 - h): an arc within the deviation d of the corner, h the cosine of half the turn."""
    cos_turn = (units[:, 1:] * units[:, :-1]).sum(axis=0)
    bounded = cos_turn.clip(-STRAIGHT, STRAIGHT)
    half = np.sqrt((1 + bounded) / 2)
    inwards = np.diff(units) / np.sqrt(2 - 2 * bounded)
    across = accel[1:] if planner.block_corners else np.minimum(_along(planner.accels_mm_s2, inwards), 1e30)
    speeds2 = across * planner.deviation_mm * half / (1 - half)
    return np.where(cos_turn > STRAIGHT, np.inf, np.where(cos_turn < -STRAIGHT, 0.0, speeds2))


@kernel
def _runs_s(blocks: _Blocks, bounds: np.ndarray, queue: _Queue) -> float:
    total_s = 0.0
    for run in range(len(bounds) - 1):
        total_s += _run_s(blocks, bounds[run], bounds[run + 1], queue)
    return total_s


@inner
def _run_s(blocks: _Blocks, first: int, stop: int, queue: _Queue) -> float:
    """From rest to rest. A block can learn of later ones for as long as it has not begun to brake."""
    now_s, entry2, seen = 0.0, 0.0, first
    for i in range(first, stop):
        length, accel, cruise = blocks.length[i], blocks.accel[i], blocks.cruise[i]
        horizon = min(stop, i + queue.depth)
        if i == first or _admit(blocks, seen, i + 1, first, queue.depth, now_s) == i:  # the queue is empty
            _admit(blocks, i, i + 1, first, queue.depth, math.inf)
            now_s = blocks.queued_s[i] + queue.launch_s
            seen = _admit(blocks, i + 1, min(horizon, i + queue.launch_blocks), first, queue.depth, now_s)
            if seen == i + queue.launch_blocks or now_s == math.inf:
                now_s = blocks.queued_s[seen - 1]
        seen = _admit(blocks, seen, horizon, first, queue.depth, now_s)
        while True:
            exit2 = _exit_speed2(blocks, i + 1, seen, entry2 + 2 * accel * length)
            peak = min(cruise, math.sqrt(accel * length + (entry2 + exit2) / 2))
            cruising = (length - (2 * peak * peak - entry2 - exit2) / (2 * accel)) / peak
            brakes_s = now_s + (peak - math.sqrt(entry2)) / accel + cruising
            known, seen = seen, _admit(blocks, seen, horizon, first, queue.depth, brakes_s)
            if seen == known or not queue.replans_running:
                break
        now_s = blocks.ended_s[i] = brakes_s + (peak - math.sqrt(exit2)) / accel
        entry2 = exit2
    return now_s


@inner
def _admit(blocks: _Blocks, seen: int, horizon: int, first: int, depth: int, by_s: float) -> int:
    """Queue the blocks from `seen` up to `horizon` that have been parsed, and find room, by a time."""
    while seen < horizon:
        arrival_s = blocks.intake_s[seen] + (blocks.queued_s[seen - 1] if seen > first else 0.0)
        if seen - depth >= first:
            arrival_s = max(arrival_s, blocks.ended_s[seen - depth])
        if arrival_s > by_s:
            break
        blocks.queued_s[seen] = arrival_s
        seen += 1
    return seen


@inline
def _exit_speed2(blocks: _Blocks, following: int, seen: int, reachable2: float) -> float:
    """The square of the fastest exit from which every corner ahead, and a stop at the end, can be made."""
    best, braking = reachable2, 0.0
    for k in range(following, seen):
        best = min(best, blocks.entry_cap2[k] + braking)
        braking += 2 * blocks.accel[k] * blocks.length[k]
        if braking >= best:
            break
    return min(best, braking)
