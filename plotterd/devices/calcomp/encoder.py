"""A plan as CalComp records, or as a drum's steps. Both start and end with the pen up at the origin."""

import numpy as np

from plotterd.devices.calcomp import drum, records
from plotterd.devices.calcomp.records import Commands
from plotterd.devices.calcomp.settings import Settings
from plotterd.devices.lattice import to_steps
from plotterd.devices.plan import Plan


def encode(plan: Plan[Settings]) -> bytes:
    return _records(plan) if plan.profile.settings.stream == "pci" else _steps(plan)


def _records(plan: Plan[Settings]) -> bytes:
    settings = plan.profile.settings
    commands = _joined(_commands(plan))
    framed = [records.frame(records.header(settings), settings)]
    sent = 0
    while sent < len(commands.ends):
        values, sent = records.next_record(commands, sent, len(commands.ends), settings)
        framed.append(records.frame(values, settings))
    return b"".join(framed)


def _commands(plan: Plan[Settings]) -> list[Commands]:
    """All that follows the header."""
    settings = plan.profile.settings
    parts = [_unbroken(bytes([records.PEN_UP]))]
    position = np.zeros(2, np.int64)
    held_pen = records.FIRST_PEN
    for leg in plan.legs:
        if leg.pen != held_pen and plan.profile.pens > 1:
            parts.append(_unbroken(records.select_pen(leg.pen)))
        steps = to_steps(leg.paths.points, plan.profile)
        parts.append(records.strokes(steps, leg.paths.offsets, position, settings.radix))
        position = steps[-1]
        held_pen = leg.pen
    parts.append(_unbroken(records.travel(-position, settings.radix)))
    parts.append(_unbroken(records.trailer(settings)))
    return parts


def _unbroken(values: bytes) -> Commands:
    """Values that must stay in one record."""
    return Commands(values, np.array([len(values)]))


def _joined(parts: list[Commands]) -> Commands:
    starts = np.cumsum([0, *(len(part.values) for part in parts[:-1])])
    ends = np.concatenate([part.ends + start for part, start in zip(parts, starts, strict=True)])
    return Commands(b"".join(part.values for part in parts), ends)


def _steps(plan: Plan[Settings]) -> bytes:
    paths = plan.paths()
    commands = [np.array([drum.PEN_UP], np.uint8)]
    if len(paths):
        steps = to_steps(paths.points, plan.profile)
        commands.append(drum.strokes(steps, paths.offsets, np.zeros(2, np.int64)).commands)
        commands.append(drum.travel(-steps[-1]))
    return drum.coded(np.concatenate(commands), plan.profile.settings)
