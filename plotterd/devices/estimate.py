"""How long a plan takes on its machine."""

from plotterd.devices.backlash import compensated
from plotterd.devices.plan import Plan
from plotterd.devices.protocols import protocol_of


def estimate_s(plan: Plan) -> float:
    """With its layers' delays, but not the time that an operator takes at a pause."""
    moving_s = protocol_of(plan.profile).estimate_s(compensated(plan))
    return float(moving_s + sum(leg.delay_s for leg in plan.legs))
