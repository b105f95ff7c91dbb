"""Taking up the play in a machine's drives.

The pen trails each motor by half the axis's backlash. So every target is pushed that far along the way in
which the axis is moving, and where an axis turns back, an extra point first winds the play through.
"""

from dataclasses import replace

import numpy as np

from plotterd.devices.lattice import nearest_within
from plotterd.devices.plan import Leg, Plan
from plotterd.paths import Floats, Ints, Paths, Point


def taken_up(leg: Leg, start: Point, plan: Plan) -> tuple[Leg, Ints]:
    """The leg to send, and for each count of its points, how many of `leg`'s they put on paper."""
    errors = plan.profile.calibration
    points = leg.paths.points
    half_play = np.array([errors.backlash_x_mm, errors.backlash_y_mm]) / 2
    if not half_play.any():
        return leg, np.arange(len(points) + 1)
    push = _headings(points, start) * half_play
    # Two targets for each point: the point before, pushed the new way, and then the point itself.
    targets = np.stack([np.roll(points, 1, axis=0) + push, points + push], axis=1).reshape(-1, 2)
    targets = nearest_within(targets, plan.profile, plan.bed.limits)
    keep = (targets != np.roll(targets, 1, axis=0)).any(axis=1)
    firsts = 2 * leg.paths.offsets[:-1]
    keep[firsts] = False  # the travel to a stroke winds the play through
    keep[firsts + 1] = True
    offsets = np.concatenate(([0], keep.cumsum()))[2 * leg.paths.offsets]
    inked = np.concatenate(([0], (keep.nonzero()[0] + 1) // 2))
    inked[offsets] = leg.paths.offsets
    return replace(leg, paths=Paths(targets[keep], offsets)), inked


def compensated(plan: Plan) -> Plan:
    """A whole plan as it is to be sent."""
    legs = []
    position = (0.0, 0.0)
    for leg in plan.legs:
        sent, _ = taken_up(leg, position, plan)
        legs.append(sent)
        position = sent.end
    return replace(plan, legs=tuple(legs))


def _headings(points: Floats, start: Point) -> Floats:
    """The way in which each axis last moved, on arriving at each point: 1, -1, or 0 if it has yet to move."""
    signs = np.sign(np.diff(points, axis=0, prepend=[start]))
    last_move = np.maximum.accumulate(np.where(signs != 0, np.arange(len(points))[:, None], 0))
    return np.take_along_axis(signs, last_move, axis=0)
