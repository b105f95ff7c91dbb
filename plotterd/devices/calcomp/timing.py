"""How long a CalComp plot takes."""

import math

import numpy as np
from numpy.typing import NDArray

from plotterd.devices.calcomp import drum, records
from plotterd.devices.calcomp.settings import Settings
from plotterd.devices.lattice import to_steps
from plotterd.devices.plan import Plan
from plotterd.devices.profile import Profile
from plotterd.motion.streaming import Feed, streamed_s
from plotterd.motion.vectors import rest_to_rest_s
from plotterd.paths import Floats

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


def command_seconds(commands: NDArray[np.uint8], profile: Profile[Settings]) -> Floats:
    """The time of each of a drum's commands."""
    settings, motion = profile.settings, profile.motion
    seconds = np.array([1 / settings.steps_per_s] * 8 + [motion.drop_s, motion.lift_s])
    slack = CLOCK_SLACK if settings.pacing == "clock" else 1.0
    return np.maximum(seconds, profile.serial.byte_s)[commands] * slack


def _records_s(plan: Plan[Settings]) -> float:
    profile, settings = plan.profile, plan.profile.settings
    byte_s, block = profile.serial.byte_s, records.capacity(settings)
    is_guarded = settings.handshake == "request" and settings.reset_guard
    record_s = (FRAME_BYTES + GUARD_BYTES if is_guarded else FRAME_BYTES) * byte_s
    feed = Feed(byte_s, 2048 - block, block, record_s)
    settle_s = 2 * (FRAME_BYTES + 1) * byte_s
    total_s, position, held = 0.0, (0.0, 0.0), 1
    for leg in plan.legs:
        steps, start = to_steps(leg.paths.points, profile), to_steps(position, profile)
        ends = records.strokes(steps, leg.paths.offsets, start, settings.radix).ends
        total_s += streamed_s(ends, leg.vector_seconds(position), feed) + settle_s
        total_s += (leg.pen != held) * (profile.motion.pen_change_s + settle_s)
        position, held = leg.end, leg.pen
    return total_s + max(travel_s(math.hypot(*position), profile), records.BUFFERS / 2 * settle_s) + settle_s


def _steps_s(plan: Plan[Settings]) -> float:
    paths = plan.paths()
    steps = to_steps(paths.points, plan.profile)
    step_count = np.abs(np.diff(steps, axis=0, prepend=0, append=0)).max(axis=1).sum()
    each_s = command_seconds(np.array([0, drum.PEN_DOWN, drum.PEN_UP], np.uint8), plan.profile)
    each_s[1] += 2 * plan.profile.serial.byte_s * (plan.profile.settings.pacing == "echo")  # a round trip
    return float(each_s @ [step_count, len(paths), len(paths)])
