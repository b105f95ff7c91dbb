"""A plan as CalComp records, or as a drum's steps. Both start and end with the pen up at the origin."""

import numpy as np

from plotterd.devices.calcomp import drum, records
from plotterd.devices.calcomp.settings import Settings
from plotterd.devices.lattice import to_steps
from plotterd.devices.plan import Plan


def encode(plan: Plan[Settings]) -> bytes:
    return _records(plan) if plan.profile.settings.stream == "pci" else _steps(plan)


def _records(plan: Plan[Settings]) -> bytes:
    settings = plan.profile.settings
    parts = [_whole(bytes([records.PEN_UP]))]
    position, held = np.zeros(2, np.int64), 1
    for leg in plan.legs:
        if leg.pen != held and plan.profile.pens > 1:
            parts.append(_whole(records.select_pen(leg.pen)))
        steps = to_steps(leg.paths.points, plan.profile)
        parts.append(records.strokes(steps, leg.paths.offsets, position, settings.radix))
        position, held = steps[-1], leg.pen
    parts += [_whole(records.travel(-position, settings.radix)), _whole(records.trailer(settings))]
    starts = np.cumsum([0, *(len(part.values) for part in parts[:-1])])
    ends = np.concatenate([part.ends + start for part, start in zip(parts, starts, strict=True)])
    commands = records.Commands(b"".join(part.values for part in parts), ends)
    framed, sent = [records.frame(records.header(settings), settings)], 0
    while sent < len(ends):
        values, sent = records.next_record(commands, sent, len(ends), settings)
        framed.append(records.frame(values, settings))
    return b"".join(framed)


def _whole(values: bytes) -> records.Commands:
    return records.Commands(values, np.array([len(values)]))


def _steps(plan: Plan[Settings]) -> bytes:
    paths, commands = plan.paths(), [np.array([drum.PEN_UP], np.uint8)]
    if len(paths):
        steps = to_steps(paths.points, plan.profile)
        commands += [
            drum.strokes(steps, paths.offsets, np.zeros(2, np.int64)).commands,
            drum.travel(-steps[-1]),
        ]
    return drum.coded(np.concatenate(commands), plan.profile.settings)
