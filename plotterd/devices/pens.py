"""A drawing's pens on a machine: which are plotted, from which stall and how fast."""

from dataclasses import replace

from plotterd.devices.bed import Bed
from plotterd.devices.codes import top_speed_mm_s, warn_of_unobeyed_codes
from plotterd.devices.options import EVERY_PEN
from plotterd.devices.plan import Plan, make_plan
from plotterd.devices.profile import Profile
from plotterd.devices.target import Target
from plotterd.drawing import Drawing
from plotterd.errors import InputError, Report


def with_chosen_pens(drawing: Drawing, wanted: tuple[int, ...]) -> Drawing:
    """Only the layers that draw something, and only those of the `wanted` pens if any are named."""
    drawn = drawing.without_empty_layers().layers
    if not drawn:
        raise InputError("Nothing is left to draw.")
    layers = [layer for layer in drawn if not wanted or layer.pen in wanted]
    if not layers:
        pens = ", ".join(str(pen) for pen in sorted({layer.pen for layer in drawn}))
        raise InputError(f"--pens leaves nothing to draw. The pens in use are {pens}.")
    return replace(drawing, layers=tuple(layers))


def plan_for(drawing: Drawing, bed: Bed, target: Target, report: Report) -> Plan:
    plan = make_plan(drawing, target.profile, bed, _speeds(drawing, target, report))
    for layer in drawing.layers:
        warn_of_unobeyed_codes(layer, target.profile, report)
    legs = (replace(leg, pen=_stall(leg.pen, target.profile, report)) for leg in plan.legs)
    return replace(plan, legs=tuple(legs))


def _stall(pen: int, profile: Profile, report: Report) -> int:
    """A machine with a carousel has only so many. On one that holds a single pen, the operator changes it."""
    if profile.pens == 1 or pen <= profile.pens:
        return pen
    stall = (pen - 1) % profile.pens + 1
    report.warn(f"The {profile.name} holds {profile.pens} pens, so pen {stall} draws for pen {pen}.")
    return stall


def _speeds(drawing: Drawing, target: Target, report: Report) -> dict[int, float]:
    profile = target.profile
    asked = dict(target.options.pen_speed)
    if asked and not profile.settings.sets_speed:
        report.warn(f"--pen-speed was not used: no command sets the speed of the {profile.name}.")
        return {}
    top_mm_s = top_speed_mm_s(profile)
    if any(speed > top_mm_s for speed in asked.values()):
        raise InputError(f"--pen-speed is above the {top_mm_s:g} mm/s at which the {profile.name} can move.")
    if idle := sorted(set(asked) - {EVERY_PEN, *(layer.pen for layer in drawing.layers)}):
        report.warn(f"--pen-speed names pen {idle[0]}, which draws nothing.")
    if asked and any(layer.codes.speed_percent for layer in drawing.layers):
        report.note("A layer with +S in its name is drawn at that speed, not at --pen-speed.")
    usual_mm_s = asked.get(EVERY_PEN, profile.motion.draw_mm_s)
    return {layer.pen: asked.get(layer.pen, usual_mm_s) for layer in drawing.layers}
