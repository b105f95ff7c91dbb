"""A plan as EiBotBoard commands, for the firmware that the profile names."""

from collections.abc import Iterator

from plotterd.devices.ebb.firmware import Firmware
from plotterd.devices.ebb.gantry import Gantry
from plotterd.devices.ebb.lift import BOTH_OUTPUTS_ON, Lift
from plotterd.devices.ebb.program import Command, Program, programs, travel
from plotterd.devices.ebb.settings import Settings
from plotterd.devices.pauses import delay_pieces_ms
from plotterd.devices.plan import Leg, Plan
from plotterd.paths import Point

ORIGIN = (0.0, 0.0)
LONGEST_DELAY_PIECE_MS = 500  # a full queue keeps the board from answering, and senders soon give up


def encode(plan: Plan[Settings]) -> bytes:
    """One command a line. The origin is where the carriage stands when the file starts."""
    gantry = _gantry(plan)
    lift = Lift(plan.profile.settings, plan.profile.motion)
    lines = [b"CU,4,%d" % gantry.firmware.queue_depth] if gantry.firmware.is_series_3 else []
    lines += [BOTH_OUTPUTS_ON, *lift.setup(), lift.up(lift.blind_raise_ms), gantry.enable()]
    start: Point = ORIGIN
    for leg in plan.legs:
        leg_lift = Lift.for_leg(plan.profile.settings, leg)
        lines += [b"SM,%d,0,0" % ms for ms in delay_pieces_ms(leg.codes.delay_ms, LONGEST_DELAY_PIECE_MS)]
        lines += leg_lift.changes_from(lift)
        for program in _leg_programs(plan, leg, start):
            lines.append(b"\r\n".join(command.text for command in program.commands()))
        lines += lift.changes_from(leg_lift)
        start = leg.end
    lines += [command.text for command in parking(plan)]
    return b"\r\n".join(lines) + b"\r\n"


def plan_programs(plan: Plan[Settings]) -> Iterator[Program]:
    """The programs of all its legs, each starting where the last one ended."""
    start: Point = ORIGIN
    for leg in plan.legs:
        yield from _leg_programs(plan, leg, start)
        start = leg.end


def _leg_programs(plan: Plan[Settings], leg: Leg, start: Point) -> Iterator[Program]:
    settings = plan.profile.settings
    gantry = Gantry(plan.profile, leg.motion, Firmware.named(settings))
    return programs(start, leg.paths, gantry, Lift.for_leg(settings, leg))


def parking(plan: Plan[Settings]) -> list[Command]:
    """The way back to the origin."""
    end = tuple(plan.legs[-1].paths.points[-1]) if plan.legs else ORIGIN
    return travel(end, ORIGIN, _gantry(plan))


def _gantry(plan: Plan[Settings]) -> Gantry:
    return Gantry(plan.profile, plan.profile.motion, Firmware.named(plan.profile.settings))
