"""A plan in figures, and the summary that `--json` prints."""

from dataclasses import dataclass
from typing import NotRequired, TypedDict

from plotterd.devices.estimate import estimate_s
from plotterd.devices.plan import Plan
from plotterd.drawing import Drawing


class FigureFields(TypedDict):
    """`Figures`, as JSON has them."""

    paths: int
    points: int
    pen_down_mm: float
    pen_up_mm: float
    seconds: float


class LayerFields(TypedDict):
    name: str
    pen: int
    color: str
    paths: int
    pen_down_mm: float


class Term(TypedDict):
    """Of a fitted polynomial: the coefficient of x^i y^j, in the data's units."""

    i: int
    j: int
    coefficient: float


class Summary(FigureFields):
    levels: list[float]
    tolerance_mm: float
    device: str
    paper: str
    pens: list[int]
    layers: list[LayerFields]
    polynomial: NotRequired[list[Term]]
    before: NotRequired[FigureFields]  # a drawing, before it was optimized
    data_points: NotRequired[int]  # a survey's count of points read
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
        seconds=estimate_s(plan),
    )


def layer_figures(drawing: Drawing, plan: Plan) -> list[LayerFields]:
    """A plan has a leg for each of the drawing's layers that draws something."""
    layers = [layer for layer in drawing.layers if len(layer.paths)]
    return [
        LayerFields(
            name=layer.name,
            pen=layer.pen,
            color=layer.color,
            paths=len(leg.paths),
            pen_down_mm=float(leg.paths.chord_lengths().sum()),
        )
        for layer, leg in zip(layers, plan.legs, strict=True)
    ]
