"""A plan in figures, and the summary that `--json` prints."""

from dataclasses import dataclass
from typing import NotRequired, TypedDict

from plotterd.devices.backlash import compensated
from plotterd.devices.plan import Plan
from plotterd.devices.protocols import protocol_of


class FigureFields(TypedDict):
    """`Figures`, as JSON has them."""

    paths: int
    points: int
    pen_down_mm: float
    pen_up_mm: float
    seconds: float


class Summary(FigureFields):
    levels: list[float]
    tolerance_mm: float
    device: str
    paper: str
    pens: list[int]
    before: NotRequired[FigureFields]  # a drawing, before it was optimized
    notes: list[str]
    warnings: list[str]


@dataclass(frozen=True)
class Figures:
    paths: int  # and so pen lifts
    points: int
    pen_down_mm: float
    pen_up_mm: float  # from the origin to the end of the last stroke
    seconds: float  # estimated

    def as_dict(self) -> FigureFields:
        return FigureFields(
            paths=self.paths,
            points=self.points,
            pen_down_mm=self.pen_down_mm,
            pen_up_mm=self.pen_up_mm,
            seconds=self.seconds,
        )


def figures(plan: Plan) -> Figures:
    paths = plan.paths()
    return Figures(
        paths=len(paths),
        points=len(paths.points),
        pen_down_mm=float(paths.chord_lengths().sum()),
        pen_up_mm=paths.travel((0, 0)),
        seconds=float(protocol_of(plan.profile).estimate_s(compensated(plan))),
    )
