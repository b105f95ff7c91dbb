"""A plan in figures."""

from dataclasses import dataclass

from plotterd.devices.backlash import compensated
from plotterd.devices.plan import Plan
from plotterd.devices.protocols import protocol_of


@dataclass(frozen=True)
class Figures:
    paths: int  # and so pen lifts
    points: int
    pen_down_mm: float
    pen_up_mm: float  # from the origin to the end of the last stroke
    seconds: float  # estimated


def figures(plan: Plan) -> Figures:
    paths = plan.paths()
    seconds = protocol_of(plan.profile).estimate_s(compensated(plan))
    return Figures(
        len(paths),
        len(paths.points),
        float(paths.chord_lengths().sum()),
        paths.travel((0, 0)),
        float(seconds),
    )
