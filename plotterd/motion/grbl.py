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
    moving_s = _runs_s(blocks, bounds, int(planner.blocks)) + (len(bounds) - 1) * planner.stop_s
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
def _runs_s(blocks: _Blocks, bounds: np.ndarray, depth: int) -> float:
    total_s = 0.0
    for run in range(len(bounds) - 1):
        total_s += _run_s(blocks, bounds[run], bounds[run + 1], depth)
    return total_s


@inner
def _run_s(blocks: _Blocks, first: int, stop: int, depth: int) -> float:
    """From rest to rest. A block learns of later ones for as long as it has not begun to brake."""
    now_s = blocks.queued_s[first] = blocks.intake_s[first]
    entry2, seen = 0.0, first + 1
    for i in range(first, stop):
        length, accel, cruise = blocks.length[i], blocks.accel[i], blocks.cruise[i]
        if seen == i:
            blocks.queued_s[i] = _arrival_s(blocks, i, first, depth)
            now_s, seen = max(now_s, blocks.queued_s[i]), i + 1
        while True:
            exit2 = _exit_speed2(blocks, i + 1, seen, entry2 + 2 * accel * length)
            peak = min(cruise, math.sqrt(accel * length + (entry2 + exit2) / 2))
            cruising = (length - (2 * peak * peak - entry2 - exit2) / (2 * accel)) / peak
            brakes_s = now_s + (peak - math.sqrt(entry2)) / accel + cruising
            known = seen
            while seen < min(stop, i + depth) and _arrival_s(blocks, seen, first, depth) <= brakes_s:
                blocks.queued_s[seen] = _arrival_s(blocks, seen, first, depth)
                seen += 1
            if seen == known:
                break
        now_s = blocks.ended_s[i] = brakes_s + (peak - math.sqrt(exit2)) / accel
        entry2 = exit2
    return now_s


@inline
def _arrival_s(blocks: _Blocks, i: int, first: int, depth: int) -> float:
    parsed_s = blocks.queued_s[i - 1] + blocks.intake_s[i]
    return parsed_s if i - depth < first else max(parsed_s, blocks.ended_s[i - depth])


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
