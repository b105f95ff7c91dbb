"""How long a CalComp plot takes."""

import math

import numpy as np

from plotterd.devices.calcomp import drum, records
from plotterd.devices.calcomp.settings import Settings
from plotterd.devices.lattice import to_steps
from plotterd.devices.plan import Plan
from plotterd.devices.profile import Profile
from plotterd.motion.streaming import Feed, streamed_s
from plotterd.motion.vectors import rest_to_rest_s
from plotterd.paths import Floats

MEMORY_BYTES = 2048  # all of a plotter's buffers together
FRAME_BYTES = 6  # around a record's values, with the request and its reply
GUARD_BYTES = 2  # the request and the reply with which a record of moves begins
CLOCK_SLACK = 1.01  # an interface that says nothing is fed this much slower than it steps


def estimate_s(plan: Plan[Settings]) -> float:
    if not plan.legs:
        return 0.0
    return _records_s(plan) if plan.profile.settings.stream == "pci" else _steps_s(plan)


def travel_s(length_mm: float, profile: Profile[Settings]) -> float:
    motion = profile.motion
    return float(rest_to_rest_s(np.array([length_mm]), motion.travel_mm_s, motion.travel_accel_mm_s2)[0])


def command_seconds(commands: drum.Commands, profile: Profile[Settings]) -> Floats:
    """The time of each of a drum's commands."""
    settings = profile.settings
    seconds = np.full(drum.COMMAND_COUNT, 1 / settings.steps_per_s)
    seconds[drum.PEN_DOWN] = profile.motion.drop_s
    seconds[drum.PEN_UP] = profile.motion.lift_s
    slack = CLOCK_SLACK if settings.pacing == "clock" else 1.0
    return np.maximum(seconds, profile.serial.byte_s)[commands] * slack


def _feed(profile: Profile[Settings]) -> Feed:
    settings = profile.settings
    overhead_bytes = FRAME_BYTES
    if settings.handshake == "request" and settings.reset_guard:
        overhead_bytes += GUARD_BYTES
    byte_s = profile.serial.byte_s
    record_bytes = records.capacity(settings)
    return Feed(byte_s, MEMORY_BYTES - record_bytes, record_bytes, overhead_bytes * byte_s)


def _records_s(plan: Plan[Settings]) -> float:
    profile = plan.profile
    feed = _feed(profile)
    lift_record_s = (FRAME_BYTES + 1) * feed.byte_s
    settle_s = 2 * lift_record_s  # the last of the lifts with which the driver waits for the pen
    total_s = 0.0
    position = (0.0, 0.0)
    held_pen = records.FIRST_PEN
    for leg in plan.legs:
        steps = to_steps(leg.paths.points, profile)
        start = to_steps(position, profile)
        ends = records.strokes(steps, leg.paths.offsets, start, profile.settings.radix).ends
        total_s += streamed_s(ends, leg.vector_seconds(position), feed) + settle_s
        if leg.pen != held_pen:
            total_s += profile.motion.pen_change_s + settle_s
        position = leg.end
        held_pen = leg.pen
    parking_s = max(travel_s(math.hypot(*position), profile), records.BUFFERS * lift_record_s)
    return total_s + parking_s + settle_s


def _steps_s(plan: Plan[Settings]) -> float:
    profile = plan.profile
    paths = plan.paths()
    moves = np.diff(to_steps(paths.points, profile), axis=0, prepend=0, append=0)
    step_count = np.abs(moves).max(axis=1).sum()
    step_s, drop_s, lift_s = command_seconds(np.array([0, drum.PEN_DOWN, drum.PEN_UP], np.uint8), profile)
    if profile.settings.pacing == "echo":
        drop_s += 2 * profile.serial.byte_s  # a drop waits for the last echo, and then has to travel
    return float(step_count * step_s + len(paths) * (drop_s + lift_s))
