"""The way in for every front end: a map or a drawing becomes an optimized drawing and its plan."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

from plotterd.devices.bed import Bed
from plotterd.devices.pens import plan_for, with_chosen_pens
from plotterd.devices.plan import Plan
from plotterd.devices.target import Target
from plotterd.drawing import Drawing
from plotterd.errors import Report
from plotterd.heights import Heights
from plotterd.optimize.layers import optimize_drawing
from plotterd.optimize.options import OptimizeOptions
from plotterd.paths import transform_points
from plotterd.pipeline.drawings import FLATTENING_SHARE, on_paper, read_for
from plotterd.pipeline.options import Request
from plotterd.pipeline.summary import Figures, Summary, Term, figures, layer_figures

if TYPE_CHECKING:
    from plotterd.pipeline.maps import Map  # which a drawing need not wait to import


@dataclass(frozen=True)
class Prepared:
    title: str
    drawing: Drawing  # in plotting order, not yet rounded to steps
    plan: Plan
    tolerance_mm: float
    figures: Figures
    request: Request = field(default_factory=Request)
    before: Figures | None = None  # of a drawing as it came
    map: "Map | None" = None

    def summary(self, report: Report) -> Summary:
        """As `--json` prints it."""
        summary = Summary(
            levels=self.map.terrain.levels.values.tolist() if self.map else [],
            **self.figures.as_dict(),
            tolerance_mm=self.tolerance_mm,
            device=self.plan.profile.name,
            paper=self.plan.bed.paper,
            pens=sorted({layer.pen for layer in self.drawing.layers}),
            layers=layer_figures(self.drawing, self.plan),
            notes=list(report.notes),
            warnings=list(report.warnings),
        )
        if self.before:
            summary["before"] = self.before.as_dict()
        if self.map and (polynomial := self.map.terrain.polynomial()):
            summary["polynomial"] = [
                Term(i=i, j=j, coefficient=value) for (i, j), value in polynomial.items()
            ]
        if self.map and self.map.data_points is not None:
            summary["data_points"] = self.map.data_points
        return summary


def prepare_data(
    files: Path | Sequence[Path], target: Target, request: Request, report: Report, *, untrusted: bool = False
) -> Prepared:
    from plotterd.pipeline.maps import read_map

    return prepare_map(read_map(files, target, request, report, untrusted=untrusted), target, request, report)


def prepare_heights(
    heights: Heights, title: str, target: Target, request: Request, report: Report
) -> Prepared:
    from plotterd.pipeline.maps import draw_map

    return prepare_map(draw_map(heights, title, target, request, report), target, request, report)


def prepare_map(drawn: "Map", target: Target, request: Request, report: Report) -> Prepared:
    """A map comes simplified, and joined wherever its layers allow, so it is only put in order."""
    ordering = replace(request.optimize, merge_mm=None, dedupe=False, min_length_mm=None)
    drawing = _optimized(with_chosen_pens(drawn.drawing, request.device.pens), drawn.bed, ordering, 0.0)
    plan = plan_for(drawing, drawn.bed, target, report)
    return Prepared(drawn.title, drawing, plan, target.tolerance_mm, figures(plan), request, map=drawn)


def prepare_drawing_file(
    path: Path, target: Target, request: Request, report: Report, *, untrusted: bool = False
) -> Prepared:
    drawing = read_for(path, target, request, report, untrusted=untrusted)
    return prepare_drawing(drawing, path.name, target, request, report)


def prepare_drawing(
    drawing: Drawing, title: str, target: Target, request: Request, report: Report
) -> Prepared:
    report.add(request.readings)
    simplifying_mm = target.tolerance_mm
    if drawing.has_curves:
        simplifying_mm -= FLATTENING_SHARE * target.tolerance_mm
    drawing, bed = on_paper(drawing, target, request, report)
    drawing = with_chosen_pens(drawing, request.device.pens)
    before = figures(plan_for(drawing, bed, target, report)) if request.optimize.optimize else None
    drawing = _optimized(drawing, bed, request.optimize, simplifying_mm)
    plan = plan_for(drawing, bed, target, report)
    return Prepared(title, drawing, plan, target.tolerance_mm, figures(plan), request, before)


def _optimized(drawing: Drawing, bed: Bed, options: OptimizeOptions, tolerance_mm: float) -> Drawing:
    """The pen starts at the machine's origin."""
    x, y = transform_points([(0.0, 0.0)], bed.to_sheet)[0].tolist()
    return optimize_drawing(drawing, options, tolerance_mm=tolerance_mm, start=(x, y))
