"""How long a plot takes: the sum of its commands, which are sent while earlier ones run."""

from plotterd.devices.ebb.encoder import parking, plan_programs
from plotterd.devices.ebb.settings import Settings
from plotterd.devices.plan import Plan

REST_S = 0.015  # the queries each time that the board comes to rest


def estimate_s(plan: Plan[Settings]) -> float:
    drawing_s = sum(program.seconds + REST_S for program in plan_programs(plan))
    return drawing_s + sum(command.seconds for command in parking(plan)) + REST_S
