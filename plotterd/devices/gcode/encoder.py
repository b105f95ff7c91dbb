"""A plan as a G-code file: ASCII, absolute millimetres, a G word on every line, and no text of the user's."""

from plotterd.devices.gcode import commands
from plotterd.devices.gcode.program import ORIGIN, command_program, plan_programs
from plotterd.devices.gcode.settings import Settings
from plotterd.devices.pauses import delay_pieces_ms
from plotterd.devices.plan import Plan

LONGEST_DWELL_MS = 5000  # a board finishes a dwell before it takes the next line, so a stop waits for it


def encode(plan: Plan[Settings]) -> bytes:
    """The file sets no origin, and has no M2, which would lower the pen of an inverted servo."""
    profile = plan.profile
    settings = profile.settings
    first_lift = [*commands.servo_start(settings), *commands.pen(settings, profile.motion, down=False)]
    parts = [_heading(settings).encode(), command_program(profile, first_lift, ORIGIN, ORIGIN).text]
    *drawn, park = plan_programs(plan.legs, profile)
    held_pen = None
    for leg, program in zip(plan.legs, drawn, strict=True):
        if leg.pen != held_pen:
            parts.append(b"; pen %d\n" % leg.pen)
        if leg.codes.pause or held_pen not in (None, leg.pen):
            parts.append(b"M0\n")
        for piece_ms in delay_pieces_ms(leg.codes.delay_ms, LONGEST_DWELL_MS):
            parts.append(f"{commands.dwell(settings, piece_ms / 1000).words}\n".encode())
        parts.append(program.text)
        held_pen = leg.pen
    return b"".join([*parts, park.text])


def _heading(settings: Settings) -> str:
    lines = ["; plotterd"]
    if settings.file_note:
        lines.append(f"; {settings.file_note}")
    return "\n".join([*lines, commands.modes(settings), ""])
