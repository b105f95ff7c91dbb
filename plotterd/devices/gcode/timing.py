"""How long a plan takes on a G-code machine: its planner, its dwells and the wire."""

import math

import numpy as np

from plotterd.devices.gcode import commands
from plotterd.devices.gcode.commands import Role
from plotterd.devices.gcode.grbl.stream import LINES_IN_FLIGHT
from plotterd.devices.gcode.program import Program, plan_programs
from plotterd.devices.gcode.settings import MOTORS_STAY_ON, Settings
from plotterd.devices.plan import Plan
from plotterd.devices.profile import Profile
from plotterd.motion.grbl import Lines, Planner, run_time_s
from plotterd.paths import Floats

OK_BYTES = 4
STATUS_BYTES = 50  # a request and its report; one comes before a program and one after
FRAME_BYTES = 15  # Marlin's line number and checksum
MARLIN_LAUNCH_BLOCKS = 3  # from rest it waits for this many moves, or this long
MARLIN_LAUNCH_S = 0.1


def estimate_s(plan: Plan[Settings]) -> float:
    return sum(program_s(program, plan.profile) for program in plan_programs(plan.legs, plan.profile))


def program_s(program: Program, profile: Profile[Settings]) -> float:
    settings = profile.settings
    motion = profile.motion
    planner = Planner(
        np.array([motion.travel_mm_s, motion.travel_mm_s, settings.z_rate_mm_s]),
        np.array([motion.draw_accel_mm_s2, motion.draw_accel_mm_s2, settings.z_accel_mm_s2]),
        motion.cornering_mm,
        settings.planner_blocks,
        stop_s=0.0 if settings.idle_lock_ms == MOTORS_STAY_ON else settings.idle_lock_ms / 1000,
        block_corners=settings.firmware == "grbl-0.9",
    )
    if settings.firmware == "marlin":
        planner = planner._replace(
            launch_blocks=MARLIN_LAUNCH_BLOCKS, launch_s=MARLIN_LAUNCH_S, replans_running=False
        )
    elif settings.streaming == "counting":
        planner = planner._replace(launch_blocks=_launch_blocks(program, profile))
    lines = Lines(
        _moves_mm(program, profile),
        program.speeds_mm_s,
        program.roles != Role.MOVE,
        program.waits_s,
        _intake_s(program, profile),
    )
    checks_s = 0.0 if settings.firmware == "marlin" else 2 * STATUS_BYTES * profile.serial.byte_s
    return run_time_s(lines, planner) + checks_s


def _launch_blocks(program: Program, profile: Profile[Settings]) -> int:
    """GRBL starts from rest once its planner is full, or its parser has caught up with the wire."""
    settings = profile.settings
    line_bytes = len(program.text) / len(program)
    waiting = min(settings.rx_bytes / line_bytes, LINES_IN_FLIGHT)
    gain = line_bytes * profile.serial.byte_s * settings.lines_per_s - 1  # lines, for each that arrives
    return min(math.ceil(waiting / max(gain, 1e-3)), settings.planner_blocks)


def _moves_mm(program: Program, profile: Profile[Settings]) -> Floats:
    x, y, z = np.diff(program.places, axis=0).T
    return np.column_stack([x + y, x - y, z] if commands.plans_on_motors(profile) else [x, y, z])


def _intake_s(program: Program, profile: Profile[Settings]) -> Floats:
    """The least time from one line to the next. Character counting lets the wire and the parser overlap."""
    settings = profile.settings
    sizes = np.diff(program.cuts)
    byte_s = profile.serial.byte_s
    parse_s = 1 / settings.lines_per_s
    if settings.firmware == "marlin":
        return (sizes + FRAME_BYTES + OK_BYTES) * byte_s + parse_s
    if settings.streaming == "one-line":
        return (sizes + OK_BYTES) * byte_s + parse_s
    return np.maximum(sizes * byte_s, parse_s)
