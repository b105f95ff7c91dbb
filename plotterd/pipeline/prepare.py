"""The way in for every front end: a file becomes an optimized drawing and its plan."""

from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from plotterd.devices.bed import Bed
from plotterd.devices.options import EVERY_PEN
from plotterd.devices.plan import Plan, make_plan
from plotterd.drawing import Drawing
from plotterd.errors import InputError, Report
from plotterd.optimize.layers import optimize_drawing
from plotterd.paths import transform_points
from plotterd.pipeline.options import Request
from plotterd.pipeline.summary import Figures, figures
from plotterd.pipeline.target import Target

if TYPE_CHECKING:
    from plotterd.pipeline.maps import Heights, Map


@dataclass(frozen=True)
class Prepared:
    title: str
    drawing: Drawing  # in plotting order, not yet rounded to steps
    plan: Plan
    tolerance_mm: float
    figures: Figures
    before: Figures | None = None  # of a drawing as it came
    map: "Map | None" = None

    def summary(self, report: Report) -> dict[str, Any]:
        """As `--json` prints it."""
        return {
            "levels": list(self.map.lines) if self.map else [],
            **asdict(self.figures),
            "tolerance_mm": self.tolerance_mm,
            "device": self.plan.profile.name,
            "paper": self.plan.bed.paper,
            "pens": sorted({layer.pen for layer in self.drawing.layers}),
            **({"before": asdict(self.before)} if self.before else {}),
            "notes": report.notes,
            "warnings": report.warnings,
        }


def prepare_data(
    path: Path, target: Target, request: Request, report: Report, *, untrusted: bool = False
) -> Prepared:
    from plotterd.pipeline.maps import read_map

    return prepare_map(read_map(path, target, request, report, untrusted=untrusted), target, request, report)


def prepare_heights(
    heights: "Heights", title: str, target: Target, request: Request, report: Report
) -> Prepared:
    from plotterd.pipeline.maps import make_map

    return prepare_map(make_map(heights, title, target, request, report), target, request, report)


def prepare_drawing_file(
    path: Path, target: Target, request: Request, report: Report, *, untrusted: bool = False
) -> Prepared:
    from plotterd.pipeline.drawings import FLATTENING_SHARE, read_for

    drawing = read_for(path, target, request, report, untrusted=untrusted)
    spent_mm = FLATTENING_SHARE * target.tolerance_mm * drawing.has_curves
    return prepare_drawing(drawing, path.name, target, request, report, spent_mm=spent_mm)


def prepare_drawing(
    drawing: Drawing, title: str, target: Target, request: Request, report: Report, *, spent_mm: float = 0.0
) -> Prepared:
    """`spent_mm` is how much of the tolerance has gone into the drawing already."""
    from plotterd.pipeline.drawings import lay_drawing

    drawing, bed = lay_drawing(drawing, target, request, report)
    drawing = _with_chosen_pens(drawing, target, report)
    before = figures(_planned(drawing, bed, target, report)) if request.optimize.optimize else None
    drawing = _optimized(drawing, bed, request, target.tolerance_mm - spent_mm)
    plan = _planned(drawing, bed, target, report)
    return Prepared(title, drawing, plan, target.tolerance_mm, figures(plan), before)


def prepare_map(sheet: "Map", target: Target, request: Request, report: Report) -> Prepared:
    # Contours come whole and simplified, and the ends of different levels must not be joined.
    ordering = replace(request, optimize=replace(request.optimize, merge_mm=None, dedupe=False))
    drawing = _optimized(_with_chosen_pens(sheet.drawing, target, report), sheet.bed, ordering, 0.0)
    plan = _planned(drawing, sheet.bed, target, report)
    return Prepared(sheet.title, drawing, plan, target.tolerance_mm, figures(plan), map=sheet)


def _with_chosen_pens(drawing: Drawing, target: Target, report: Report) -> Drawing:
    drawn, wanted = [layer for layer in drawing.layers if len(layer.paths)], target.options.pens
    layers = [layer for layer in drawn if not wanted or layer.pen in wanted]
    if not layers:
        pens = ", ".join(str(pen) for pen in sorted({layer.pen for layer in drawn}))
        raise InputError(
            f"--pens leaves nothing to draw. The pens in use are {pens}."
            if drawn
            else "Nothing is left to draw."
        )
    return replace(drawing, layers=tuple(layers))


def _optimized(drawing: Drawing, bed: Bed, request: Request, tolerance_mm: float) -> Drawing:
    x, y = transform_points([(0.0, 0.0)], bed.to_sheet)[0].tolist()
    return optimize_drawing(drawing, request.optimize, tolerance_mm=tolerance_mm, start=(x, y))


def _planned(drawing: Drawing, bed: Bed, target: Target, report: Report) -> Plan:
    profile = target.profile
    plan = make_plan(drawing, profile, bed, _speeds(drawing, target, report))
    legs = []
    for leg in plan.legs:
        stall = leg.pen if profile.pens == 1 else (leg.pen - 1) % profile.pens + 1
        if stall != leg.pen:
            report.warn(
                f"The {profile.name} holds {profile.pens} pens, so pen {stall} draws for pen {leg.pen}."
            )
        legs.append(replace(leg, pen=stall))
    return replace(plan, legs=tuple(legs))


def _speeds(drawing: Drawing, target: Target, report: Report) -> dict[int, float]:
    profile, asked = target.profile, dict(target.options.pen_speed)
    if asked and not profile.settings.sets_speed:
        report.warn(f"--pen-speed was not used: no command sets the speed of the {profile.name}.")
        return {}
    top_mm_s = max(profile.motion.draw_mm_s, profile.motion.travel_mm_s)
    if any(speed > top_mm_s for speed in asked.values()):
        raise InputError(f"--pen-speed is above the {top_mm_s:g} mm/s at which the {profile.name} can move.")
    if idle := sorted(set(asked) - {EVERY_PEN, *(layer.pen for layer in drawing.layers)}):
        report.warn(f"--pen-speed names pen {idle[0]}, which draws nothing.")
    usual_mm_s = asked.get(EVERY_PEN, profile.motion.draw_mm_s)
    return {layer.pen: asked.get(layer.pen, usual_mm_s) for layer in drawing.layers}
