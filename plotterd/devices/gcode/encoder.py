"""A plan as a G-code file: ASCII, absolute millimetres, a G word on every line, and no text of the user's."""

from plotterd.devices.gcode import commands
from plotterd.devices.gcode.program import errand, plan_programs
from plotterd.devices.gcode.settings import Settings
from plotterd.devices.plan import Plan


def encode(plan: Plan[Settings]) -> bytes:
    """The file sets no origin, and has no M2, which would lower the pen of an inverted servo."""
    profile, origin = plan.profile, (0.0, 0.0)
    lift = errand(profile, commands.pen(profile.settings, profile.motion, down=False), origin, origin)
    *drawn, park = plan_programs(plan.legs, profile)
    parts = [f"; plotterd\n{commands.modes(profile.settings)}\n".encode(), lift.text]
    held = None
    for leg, program in zip(plan.legs, drawn, strict=True):
        if leg.pen != held:
            parts.append(b"; pen %d\n" % leg.pen + (b"" if held is None else b"M0\n"))
        parts.append(program.text)
        held = leg.pen
    return b"".join([*parts, park.text])
