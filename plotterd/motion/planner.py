"""Look-ahead planning for a machine that does none of its own.

Every corner gets the speed that its turn allows. A backward and a forward pass lower those speeds to what
the acceleration can reach, and each chord is then given a ramp up, a cruise and a ramp down.

Each move is a command, and sending one takes time. A controller that holds a single move in reserve rides
out one brief move but not a run of them, so the chords where the sender would fall behind are planned
again with longer, gentler ramps.
"""

import math
from typing import NamedTuple

import numpy as np

from plotterd.jit import inline, kernel
from plotterd.motion.moves import Moves
from plotterd.paths import Bools, Floats

TINY = 1e-12
BISECTIONS = 20
BRIEFEST_S = 0.001  # no move is briefer, so that rounding it to a controller's clock changes little
EASING = 0.04  # of a command's time: added to a slowed chord beyond what it lacked, so that rounds are few
ROUNDS = 40  # of slowing single chords; after these, all are slowed
_UP, _CRUISE, _DOWN = range(3)  # the phases of a chord


class Limits(NamedTuple):
    """What holds along a route. The arrays have an entry for each chord."""

    speed_mm_s: Floats
    accel_mm_s2: Floats
    from_rest: Bools  # the machine stops before this chord
    cornering_mm: float  # junction deviation
    command_s: float  # what sending one move takes


class _Trapezoids(NamedTuple):
    speeds: Floats  # at each point
    peaks: Floats  # within each chord
    seconds: Floats  # (chords, 3): ramp up, cruise, ramp down


def plan_moves(route: Floats, limits: Limits, entry_mm_s: float = 0.0) -> Moves:
    """Quick moves through the (n, 2) points of `route`, ending at rest.

    The route must leave room to brake from `entry_mm_s`, for its corners and for its end.
    """
    chords = np.diff(route, axis=0)
    lengths = np.hypot(*chords.T)
    planned = _Trapezoids(
        speeds=np.zeros(len(route)), peaks=np.zeros(len(chords)), seconds=np.zeros((len(chords), 3))
    )
    planned.speeds[0] = entry_mm_s
    corners = _corner_speeds(chords, lengths, limits)
    shortest_s = np.full(len(chords), min(BRIEFEST_S, limits.command_s))
    for rounds_left in range(0 if entry_mm_s else ROUNDS, -1, -1):
        if not rounds_left:
            shortest_s[:] = limits.command_s
        if _plan(lengths, corners, shortest_s, limits, planned):
            break
    speeds, peaks, seconds = planned
    chord, phase = np.nonzero(seconds)
    start = np.where(phase == _UP, speeds[chord], peaks[chord])
    end = np.where(phase == _DOWN, speeds[chord + 1], peaks[chord])
    return Moves(chord, seconds[chord, phase], start, end)


def braking_route(here: Floats, ahead: Floats, braking_mm: float, spare_mm: float) -> tuple[Floats, int]:
    """The way from `here` to a halt along the points `ahead`, and how many of those it reaches.

    It ends on a point if one comes within `spare_mm` of the earliest halt, and else inside a chord.
    """
    route = [here]
    left_mm = braking_mm
    for point in ahead:
        length = math.dist(route[-1], point)
        if length > left_mm + spare_mm:
            halt = route[-1] + (point - route[-1]) * left_mm / length
            return np.array([*route, halt]), len(route) - 1
        route.append(point)
        left_mm -= length
        if left_mm <= 0:
            break
    return np.array(route), len(route) - 1


def _corner_speeds(chords: Floats, lengths: Floats, limits: Limits) -> Floats:
    """Fastest entry to each chord, taking its corner as an arc that stays within the junction deviation."""
    x, y = chords.T / np.maximum(lengths, TINY)
    cos_half = np.sqrt(np.clip((1.0 + x[:-1] * x[1:] + y[:-1] * y[1:]) / 2.0, 0.0, 1.0))
    radius_mm = max(limits.cornering_mm, 1e-6) * cos_half / np.maximum(1.0 - cos_half, TINY)
    top = np.minimum(limits.speed_mm_s[:-1], limits.speed_mm_s[1:])
    speeds = np.minimum(np.sqrt(limits.accel_mm_s2[1:] * radius_mm), top)
    return np.concatenate(([0.0], np.where(limits.from_rest[1:], 0.0, speeds)))


@kernel
def _plan(lengths: Floats, corners: Floats, shortest_s: Floats, limits: Limits, out: _Trapezoids) -> bool:
    """Plan every chord, and say whether the sender keeps up. Where it does not, raise `shortest_s`."""
    _backward_pass(lengths, corners, shortest_s, limits, out.speeds)
    _forward_pass(lengths, shortest_s, limits, out)
    return _sender_keeps_up(out.seconds, limits.command_s, shortest_s)


@inline
def _backward_pass(
    lengths: Floats, corners: Floats, shortest_s: Floats, limits: Limits, speeds: Floats
) -> None:
    """Give each point the most speed that its corner allows, and from which the next can be made."""
    for i in range(len(lengths) - 1, 0, -1):
        unhurried = min(lengths[i - 1] / shortest_s[i - 1], lengths[i] / shortest_s[i])
        can_brake = _reach_mm_s(speeds[i + 1], limits.accel_mm_s2[i], lengths[i])
        speeds[i] = min(min(corners[i], unhurried), can_brake)


@inline
def _forward_pass(lengths: Floats, shortest_s: Floats, limits: Limits, out: _Trapezoids) -> None:
    """Lower each speed to what can be reached from the one before, and fit each chord's trapezoid."""
    speeds = out.speeds
    for i in range(len(lengths)):
        accel = limits.accel_mm_s2[i]
        speeds[i + 1] = min(speeds[i + 1], _reach_mm_s(speeds[i], accel, lengths[i]))
        slowest = _reach_mm_s(speeds[i], -accel, lengths[i])  # binds only after a flying start
        if slowest > speeds[i + 1] + 1e-3:
            speeds[i + 1] = slowest
        if lengths[i] > 0:
            peak, up_s, cruise_s, down_s = _trapezoid(
                lengths[i], speeds[i], speeds[i + 1], limits.speed_mm_s[i], accel, shortest_s[i]
            )
            out.peaks[i] = peak
            out.seconds[i, _UP] = up_s
            out.seconds[i, _CRUISE] = cruise_s
            out.seconds[i, _DOWN] = down_s


@inline
def _sender_keeps_up(seconds: Floats, command_s: float, shortest_s: Floats) -> bool:
    """Follow how late the sender runs, and raise `shortest_s` wherever the move in reserve is used up."""
    keeps_up = True
    late_s = command_s  # the first move has none in reserve
    for i in range(len(seconds)):
        for phase in range(_UP, _DOWN + 1):
            if seconds[i, phase] > 0:
                late_s = max(0.0, late_s + command_s - seconds[i, phase])
                if late_s > command_s + 1e-9:
                    needed_s = max(shortest_s[i], seconds[i, phase] + late_s - command_s)
                    shortest_s[i] = min(needed_s + EASING * command_s, command_s)
                    late_s = command_s
                    keeps_up = False
    return keeps_up


@inline
def _reach_mm_s(speed_mm_s: float, accel_mm_s2: float, length_mm: float) -> float:
    """The speed after a steady acceleration over a length: v^2 = u^2 + 2as."""
    return math.sqrt(max(0.0, speed_mm_s * speed_mm_s + 2.0 * accel_mm_s2 * length_mm))


class _Ramps(NamedTuple):
    up_s: float
    down_s: float
    length_mm: float  # that both cover


@inline
def _ramps(v0: float, peak: float, v1: float, accel: float, shortest_s: float) -> _Ramps:
    """From `v0` up to `peak` and down to `v1`. Each covers its mean speed times its time."""
    up_s = max((peak - v0) / accel, shortest_s)
    down_s = max((peak - v1) / accel, shortest_s)
    return _Ramps(up_s, down_s, ((v0 + peak) * up_s + (peak + v1) * down_s) / 2.0)


@inline
def _peak_mm_s(length: float, v0: float, v1: float, top: float, accel: float, shortest_s: float) -> float:
    """The highest speed whose two ramps fit in the chord, by bisection."""
    low = max(v0, v1)
    high = max(low, min(top, _reach_mm_s(low, accel, length)))
    if _ramps(v0, high, v1, accel, shortest_s).length_mm <= length:
        return high
    for _ in range(BISECTIONS):
        middle = (low + high) / 2.0
        if _ramps(v0, middle, v1, accel, shortest_s).length_mm > length:
            high = middle
        else:
            low = middle
    return low if low > 0.0 else length / shortest_s


@inline
def _trapezoid(
    length: float, v0: float, v1: float, top: float, accel: float, shortest_s: float
) -> tuple[float, float, float, float]:
    """A chord's peak speed, and the times of its ramp up, cruise and ramp down: each 0 or long enough."""
    if _ramps(v0, max(v0, v1), v1, accel, shortest_s).length_mm > length or min(v0, v1) >= top:
        return v0, 0.0, 0.0, 2.0 * length / (v0 + v1)  # one ramp from end to end
    peak = _peak_mm_s(length, v0, v1, top, accel, shortest_s)
    up_s, down_s, ramps_mm = _ramps(v0, peak, v1, accel, shortest_s)
    spare_mm = max(length - ramps_mm, 0.0)
    if spare_mm >= peak * shortest_s and peak > max(v0, v1):
        return peak, up_s, spare_mm / peak, down_s
    if v0 >= v1:  # no room or no need for a cruise of its own: the faster ramp takes up the rest
        return peak, up_s + 2.0 * spare_mm / (v0 + peak), 0.0, down_s
    return peak, up_s, 0.0, down_s + 2.0 * spare_mm / (peak + v1)
