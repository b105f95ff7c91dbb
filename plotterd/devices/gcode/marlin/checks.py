"""Catching what Marlin acknowledges and does not do: a move past its soft limits, or a servo past its end."""

import re

import numpy as np

from plotterd.devices.gcode.marlin.reports import Position
from plotterd.devices.gcode.program import Program
from plotterd.devices.gcode.settings import Settings
from plotterd.paths import Box, Point

REPORT_ERROR_MM = 0.011  # Marlin reports two decimals
PROBE_MM = 1.0  # how far past a soft limit the carriage goes, to learn whether that is in force

SHORTEST_PULSE_US = 544  # at 0 degrees. M280 takes a figure from here up as a pulse, not as an angle.
LONGEST_PULSE_US = 2400
FULL_TURN_DEG = 180
LEAST_TURN_DEG = 12  # a servo's play and a holder's give take up most of a smaller one
_MOTORS_OFF = re.compile(rb"M ?(18|84)( *| [^S]*[XY][^S]*)", re.IGNORECASE)
_SERVO_LEVEL = re.compile(r"M280.*S([\d.]+)")


def points_past(limits: Box, area: Box, start: Point) -> list[Point]:
    """For each soft limit that an area crosses, a point just past it, straight along an axis from `start`."""
    x, y = start
    allowed = limits.grown(2 * REPORT_ERROR_MM)
    points = []
    if area.left < allowed.left:
        points.append((max(area.left, limits.left - PROBE_MM), y))
    if area.right > allowed.right:
        points.append((min(area.right, limits.right + PROBE_MM), y))
    if area.bottom < allowed.bottom:
        points.append((x, max(area.bottom, limits.bottom - PROBE_MM)))
    if area.top > allowed.top:
        points.append((x, min(area.top, limits.top + PROBE_MM)))
    return points


def lines_to_check(program: Program) -> set[int]:
    """The lines after which to ask for the position: the first and last moves of the carriage, and of Z.

    A raw file may shift the coordinates or change the unit, so its positions cannot be compared.
    """
    if program.raw:
        return set()
    changes = np.diff(program.places, axis=0) != 0
    lines: set[int] = set()
    for moves in (changes[:, :2].any(axis=1), changes[:, 2]):
        moving = np.flatnonzero(moves).tolist()
        lines.update(moving[:1], moving[-1:])
    return lines


def frees_motors(program: Program) -> bool:
    """Whether a raw file switches off the motor of x or y, as many do at their end."""
    return any(_MOTORS_OFF.fullmatch(line) for line in program.text.splitlines() if line[:1] in b"Mm")


def shortfall(reported: Position, target: Position) -> str | None:
    """Where the board has stopped instead, in words. None if it is where it was sent."""
    for axis, there, wanted in zip("XYZ", reported, target, strict=True):
        if there is not None and wanted is not None and abs(there - wanted) > REPORT_ERROR_MM:
            return f"went to {axis}{there:g} when sent to {axis}{round(wanted, 3):g}"
    return None


def likely_cause(limits: Box | None, reported: Position, target: Position) -> str:
    """Why a board would stop short of its target, and what to do about it."""
    if limits and _is_clamped(limits, reported, target):
        return (
            f"Its soft limits (M211) keep X from {limits.left:g} to {limits.right:g} and Y from "
            f"{limits.bottom:g} to {limits.top:g}. Give the profile a `travel_mm` within them, move the "
            "origin, or widen them in the firmware."
        )
    advice = "Check whether it must home first"
    if target.z_mm is not None:
        advice += ", and that its soft limits (M211) allow `z_up_mm` and `z_down_mm`"
    return advice + "."


def _is_clamped(limits: Box, reported: Position, target: Position) -> bool:
    x_mm = min(max(target.x_mm, limits.left), limits.right)
    y_mm = min(max(target.y_mm, limits.bottom), limits.top)
    nearest = Position(x_mm, y_mm, None)
    return shortfall(nearest, target) is not None and shortfall(reported, nearest) is None


def servo_warning(settings: Settings) -> str | None:
    """A warning if the profile's two M280 commands come to nearly the same pulse."""
    up_deg = _last_angle_deg(settings.pen_up)
    down_deg = _last_angle_deg(settings.pen_down)
    if settings.pen == "z" or up_deg is None or down_deg is None or abs(up_deg - down_deg) >= LEAST_TURN_DEG:
        return None
    return (
        f"The servo turns only from {up_deg:.0f} to {down_deg:.0f} degrees, so the pen may not move. Give "
        f"`pen_up` and `pen_down` angles farther apart, from 0 to {FULL_TURN_DEG}."
    )


def _last_angle_deg(lines: tuple[str, ...]) -> float | None:
    levels = [float(found[1]) for line in lines if (found := _SERVO_LEVEL.match(line))]
    if not levels:
        return None
    angle_deg = levels[-1]
    if angle_deg >= SHORTEST_PULSE_US:
        angle_deg = FULL_TURN_DEG * (levels[-1] - SHORTEST_PULSE_US) / (LONGEST_PULSE_US - SHORTEST_PULSE_US)
    return min(angle_deg, FULL_TURN_DEG)
