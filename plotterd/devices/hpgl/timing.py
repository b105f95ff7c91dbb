"""How long an HP-GL plot takes, and the batches in which it is sent."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import msgspec
import numpy as np

from plotterd.devices.hpgl import encoder
from plotterd.devices.hpgl.handshakes import HANDSHAKES
from plotterd.devices.hpgl.settings import Settings
from plotterd.devices.plan import Leg, Plan
from plotterd.devices.profile import Profile
from plotterd.motion.streaming import streamed_s
from plotterd.paths import Floats, Point

UNBROKEN_CHECKPOINTS = 12  # a stroke is broken for a checkpoint only once it has outlasted this many
CHECKPOINT_BYTES = 28  # OA, OS and ESC.E, with their replies


class Batch(NamedTuple):
    """What is sent between two checkpoints: `leg.part(start, stop)`."""

    start: int
    stop: int
    seconds: Floats  # for each of its points


def batches(leg: Leg, profile: Profile[Settings], position: Point) -> Iterator[Batch]:
    """Cut a leg at the first stroke's end after each `checkpoint_s` of plotting."""
    settings = profile.settings
    if encoder.is_slowed(leg, profile) and settings.speed_accel_mm_s2:
        slowed = msgspec.structs.replace(leg.motion, draw_accel_mm_s2=settings.speed_accel_mm_s2)
        leg = replace(leg, motion=slowed)
    seconds = leg.vector_seconds(position)
    elapsed_s = np.concatenate(([0.0], seconds.cumsum()))
    start = 0
    while start < len(seconds):
        due = int(elapsed_s.searchsorted(elapsed_s[start] + settings.checkpoint_s))
        overdue = int(elapsed_s.searchsorted(elapsed_s[start] + settings.checkpoint_s * UNBROKEN_CHECKPOINTS))
        stop = min(leg.stroke_end(min(due, len(seconds))), overdue + 1)
        yield Batch(start, stop, seconds[leg.restart(start) : stop])
        start = stop


def estimate_s(plan: Plan[Settings]) -> float:
    profile = plan.profile
    settings = profile.settings
    feed = HANDSHAKES[settings.handshake].feed_for(profile, settings.buffer_bytes)
    checkpoint_s = CHECKPOINT_BYTES * feed.byte_s + settings.escape_delay_s
    total_s = 0.0
    position = (0.0, 0.0)
    held_pen = None
    for leg in plan.legs:
        if leg.pen != held_pen:
            total_s += leg.motion.pen_change_s
        _, point_ends = encoder.strokes(leg, profile)
        ends = np.concatenate(([0], point_ends))
        for _, stop, seconds in batches(leg, profile, position):
            first = stop - len(seconds)
            total_s += streamed_s(ends[first + 1 : stop + 1] - ends[first], seconds, feed) + checkpoint_s
        position = leg.end
        held_pen = leg.pen
    if held_pen is not None:
        total_s += profile.motion.pen_change_s  # to put it away
    return total_s
