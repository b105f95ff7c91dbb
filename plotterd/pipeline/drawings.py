"""Laying someone's drawing on the machine's paper."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from plotterd.devices.bed import Bed
from plotterd.drawing import Drawing
from plotterd.errors import InputError, Report
from plotterd.geometry.clip import clip
from plotterd.paths import Box, Floats, affine
from plotterd.pipeline.options import Request
from plotterd.pipeline.target import Target
from plotterd.pipeline.unused import warn_for_drawing
from plotterd.units import USUAL_PAPERS, paper_mm

SAME_PAPER_MM = 2.0
OVERHANG_MM = 60.0  # a sheet that passes the travel by more than this is not one for the machine
FLATTENING_SHARE = 0.25  # of the tolerance, for turning a drawing's curves into chords


def read_for(
    path: Path, target: Target, request: Request, report: Report, *, untrusted: bool = False
) -> Drawing:
    """An HP-GL file is taken to be in the units of the plotter that it is for."""
    from plotterd.readers.drawings.formats import read_drawing

    profile, flattening_mm = target.profile, FLATTENING_SHARE * target.tolerance_mm
    step_mm = profile.step_mm if profile.protocol == "hpgl" else 0.025
    papers = [target.options.paper] if target.options.paper else profile.papers or [profile.paper, "a3"]
    fit_mm = max(max(paper_mm(paper)) for paper in papers) if request.fit.fit else 0.0
    return read_drawing(
        path,
        request.drawing,
        report,
        tolerance_mm=flattening_mm,
        untrusted=untrusted,
        step_mm=step_mm,
        fit_mm=fit_mm,
    )


def lay_drawing(drawing: Drawing, target: Target, request: Request, report: Report) -> tuple[Drawing, Bed]:
    """Size and position are kept unless the request says to fit; nothing is cut unless it says to clip."""
    box = drawing.paths().bounds()
    if box is None:
        raise InputError("The drawing has no lines.")
    warn_for_drawing(request, report, has_page=bool(drawing.width_mm))
    bed = _bed(drawing, box, target, request.fit.fit)
    page, slack_mm = bed.page, target.profile.step_mm / 2
    if page.height_mm > page.width_mm and not (target.is_generic or request.device.portrait):
        report.note("The drawing is upright, so it lies turned by a quarter on the machine.")
    if request.fit.fit:
        matrix = _fitted(box, bed, request.sheet.margin_mm)
    else:
        matrix = _centred(box, page.reach) if request.fit.center else _kept(drawing, box, bed, slack_mm)
    laid = replace(
        drawing.map(lambda paths: paths.transformed(matrix)), width_mm=page.width_mm, height_mm=page.height_mm
    )
    overhang_mm = (laid.paths().bounds() or box).overhang(page.reach)
    if overhang_mm > slack_mm and not request.fit.clip:
        (x0, y0, x1, y1), reach = box, page.reach
        would_fit = x1 - x0 <= reach[2] - reach[0] and y1 - y0 <= reach[3] - reach[1]
        raise InputError(
            f"The drawing does not fit: it is {x1 - x0:.1f} x {y1 - y0:.1f} mm and lies up to "
            f"{overhang_mm:.2f} mm outside the {reach[2] - reach[0]:.1f} x {reach[3] - reach[1]:.1f} mm that "
            f"the pen reaches on {bed.paper} paper. Use {'--center to move it, ' * would_fit}"
            "--fit to scale it, --clip to cut it, or another --paper."
        )
    if overhang_mm > slack_mm:
        whole_mm, laid = laid.paths().lengths().sum(), laid.map(lambda paths: clip(paths, page.reach))
        report.warn(
            f"Clipped {whole_mm - laid.paths().lengths().sum():,.0f} mm of line that the pen cannot reach."
        )
    return laid, bed


def _bed(drawing: Drawing, box: Box, target: Target, fit: bool) -> Bed:
    """Where the user names no paper, the drawing's page chooses it. The page turns to suit the drawing."""
    width, height = drawing.width_mm, drawing.height_mm
    if fit:
        return target.bed(
            _own_paper(drawing, target, standard_only=True),
            tall=box[3] - box[1] > box[2] - box[0] and height > width,
        )
    bed = target.bed(_own_paper(drawing, target) or _paper_to_hold(box, drawing, target))
    _, y0, _, y1 = bed.page.reach
    is_the_paper = _same_size(sorted((width, height)), sorted((bed.page.width_mm, bed.page.height_mm)))
    if height > width and (is_the_paper or height > y1 - y0):
        return target.bed(bed.paper, tall=True)
    return bed


def _own_paper(drawing: Drawing, target: Target, standard_only: bool = False) -> str | None:
    size = sorted((drawing.width_mm, drawing.height_mm), reverse=True)
    names = target.profile.papers or USUAL_PAPERS
    if match := next((name for name in names if _same_size(size, paper_mm(name))), None):
        is_too_large = max(np.subtract(size, target.profile.carriage.travel_mm or size)) > OVERHANG_MM
        return None if standard_only and is_too_large else match
    lies_on_bed = not target.profile.papers and target.profile.carriage.margins_mm == (0, 0)
    return f"{size[0]:.10g}x{size[1]:.10g}mm" if lies_on_bed and size[1] >= 10 and not standard_only else None


def _paper_to_hold(box: Box, drawing: Drawing, target: Target) -> str | None:
    """For a drawing in machine coordinates, which has no page: the first paper that it fits."""
    if drawing.width_mm:
        return None
    width, height = max(box[2], box[2] - box[0]), max(box[3], box[3] - box[1])
    cut_from_roll = "{:.0f}x{:.0f}mm".format(*np.clip((width + 1, height + 1), 210, 50_000))
    for name in (target.profile.paper, *(target.profile.papers or ("a3", "a2", "a1", "a0", cut_from_roll))):
        x0, y0, x1, y1 = target.bed(name).page.reach
        if width <= x1 - x0 + 0.1 and height <= y1 - y0 + 0.1:
            return name
    return None


def _kept(drawing: Drawing, box: Box, bed: Bed, slack_mm: float) -> Floats:
    page, (left, bottom, _, top) = bed.page, bed.page.reach
    if drawing.width_mm:  # its top left corner goes to the paper's if it is that paper, else to the reach's
        if _same_size((drawing.width_mm, drawing.height_mm), (page.width_mm, page.height_mm)):
            left, top = 0.0, page.height_mm
        return affine(1, 1, left, top - drawing.height_mm)
    if np.linalg.det(bed.to_sheet) > 0 and box.overhang(bed.limits) <= slack_mm:
        return bed.to_sheet
    if min(box[:2]) < 0:  # from a plotter with its origin at the centre
        return _centred(box, page.reach)
    return affine(1, 1, left, bottom)


def _centred(box: Box, reach: Box) -> Floats:
    shift = np.subtract(reach, box)
    return affine(1, 1, *(shift[:2] + shift[2:]) / 2)


def _fitted(box: Box, bed: Bed, margin_mm: float) -> Floats:
    page = bed.page
    low = np.maximum(page.reach[:2], margin_mm)
    high = np.minimum(page.reach[2:], (page.width_mm - margin_mm, page.height_mm - margin_mm))
    if (high <= low).any():
        raise InputError(f"A margin of {margin_mm:g} mm leaves no room on {bed.paper} paper.")
    size = np.subtract(box[2:], box[:2])
    scale = 1 / float((size / (high - low)).max()) if size.any() else 1.0
    return affine(scale, scale, *((low + high - scale * np.add(box[:2], box[2:])) / 2))


def _same_size(one: Sequence[float], other: Sequence[float]) -> bool:
    return bool(np.abs(np.subtract(one, other)).max() <= SAME_PAPER_MM)
