"""Laying someone's drawing on the machine's paper."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from plotterd.devices.bed import Bed, mount
from plotterd.devices.options import FitOptions
from plotterd.devices.target import Target
from plotterd.drawing import Drawing, Page
from plotterd.errors import InputError, Report
from plotterd.geometry.clip import clip
from plotterd.paths import Box, Floats, affine, transform_points
from plotterd.units import USUAL_PAPERS, paper_mm

SAME_PAPER_MM = 2.0
SHORTEST_SHEET_MM = 10.0
LONGEST_SHEET_MM = 50_000.0
OVERHANG_MM = 60.0  # a sheet that passes the travel by more than this is not one for the machine


def lay_drawing(drawing: Drawing, target: Target, options: FitOptions, report: Report) -> tuple[Drawing, Bed]:
    """Size and position are kept unless the options say to fit; nothing is cut unless they say to clip."""
    box = drawing.paths().bounds()
    if box is None:
        raise InputError("The drawing has no lines.")
    bed = _bed(box, (drawing.width_mm, drawing.height_mm), target, options.fit)
    page = bed.page
    slack_mm = target.profile.step_mm / 2
    if page.height_mm > page.width_mm and not (target.is_generic or target.options.portrait):
        report.note("The drawing is upright, so it lies turned by a quarter on the machine.")
    if options.fit:
        matrix = _fitted(box, bed, options.margin_mm)
    elif options.center:
        matrix = _centred(box, page.reach)
    else:
        matrix = _kept(drawing, box, bed, slack_mm)
    past_page_mm = (
        box.overhang(Box(0.0, 0.0, drawing.width_mm, drawing.height_mm)) if drawing.width_mm else 0.0
    )
    is_past_page = past_page_mm > slack_mm
    may_grow = is_past_page and not (options.fit or options.center or options.clip or target.options.paper)
    if may_grow and (grown := _grown(bed, _moved(box, matrix), target)):
        bed, shift = grown
        matrix = shift @ matrix
    laid = drawing.map(lambda paths: paths.transformed(matrix))
    laid = replace(laid, width_mm=bed.page.width_mm, height_mm=bed.page.height_mm)

    overhang_mm = _moved(box, matrix).overhang(bed.page.reach)
    if overhang_mm > slack_mm and options.clip:
        return _clipped(laid, bed.page, report), bed
    if overhang_mm > slack_mm:
        raise _does_not_fit(box, overhang_mm, bed, past_page_mm if is_past_page else None)
    if is_past_page:
        report.note(f"Some ink lies up to {past_page_mm:,.2f} mm past the drawing's page, and is drawn too.")
    return laid, bed


def enlargement(box: Box, page_mm: tuple[float, float], target: Target, options: FitOptions) -> float:
    """The factor by which --fit scales ink in this box, from a page of this size."""
    return float(_fitted(box, _bed(box, page_mm, target, fit=True), options.margin_mm)[0, 0])


def _grown(bed: Bed, ink: Box, target: Target) -> tuple[Bed, Floats] | None:
    """A larger sheet for the ink, and the shift onto it, if the page keeps its place on the machine."""
    page = bed.page
    if not _takes_any_sheet(target) or ink.overhang(Box(0.0, 0.0, page.width_mm, page.height_mm)) <= 0:
        return None
    left, bottom, right, top = (
        max(math.ceil(beyond - target.profile.step_mm / 2), 0)
        for beyond in (-ink.left, -ink.bottom, ink.right - page.width_mm, ink.top - page.height_mm)
    )
    size = left + page.width_mm + right, bottom + page.height_mm + top
    is_turned = paper_mm(bed.paper)[0] != page.width_mm and not target.is_generic
    if max(size) > LONGEST_SHEET_MM:
        return None
    larger = mount(target.profile, _paper_of(*(size[::-1] if is_turned else size)), portrait=is_turned)
    shift = affine(1, 1, left, bottom)
    keeps_place = target.is_generic or np.allclose(larger.to_machine @ shift, bed.to_machine)
    is_reached = _moved(ink, shift).overhang(larger.page.reach) <= target.profile.step_mm / 2
    return (larger, shift) if keeps_place and is_reached else None


def _moved(box: Box, matrix: Floats) -> Box:
    return Box.around(transform_points(box.corners, matrix))


def _takes_any_sheet(target: Target) -> bool:
    """Whether paper just lies on the machine's bed."""
    return not target.profile.papers and target.profile.carriage.margins_mm == (0, 0)


def _paper_of(width_mm: float, height_mm: float) -> str:
    return f"{width_mm:.10g}x{height_mm:.10g}mm"


def _does_not_fit(box: Box, overhang_mm: float, bed: Bed, past_page_mm: float | None) -> InputError:
    reach = bed.page.reach
    remedies = "--fit to scale it, --clip to cut it, or another --paper"
    if box.width <= reach.width and box.height <= reach.height:
        remedies = f"--center to move it, {remedies}"
    cause = f" Its ink runs {past_page_mm:,.2f} mm past its own page." if past_page_mm else ""
    return InputError(
        f"The drawing does not fit: it is {box.width:.1f} x {box.height:.1f} mm and lies up to "
        f"{overhang_mm:.2f} mm outside the {reach.width:.1f} x {reach.height:.1f} mm that "
        f"the pen reaches on {bed.paper} paper.{cause} Use {remedies}."
    )


def _clipped(drawing: Drawing, page: Page, report: Report) -> Drawing:
    kept = drawing.map(lambda paths: clip(paths, page.reach))
    lost_mm = drawing.paths().lengths().sum() - kept.paths().lengths().sum()
    report.warn(f"Clipped {lost_mm:,.0f} mm of line that the pen cannot reach.")
    return kept


def _bed(box: Box, page_mm: tuple[float, float], target: Target, fit: bool) -> Bed:
    """Where the user names no paper, the drawing's page chooses it. The page turns to suit the drawing."""
    width, height = page_mm
    if fit:
        paper = _own_paper(page_mm, target, standard_only=True)
        return target.bed(paper, tall=box.height > box.width and height > width)
    bed = target.bed(_own_paper(page_mm, target) if width else _paper_to_hold(box, target))
    is_the_paper = _same_size(sorted((width, height)), sorted((bed.page.width_mm, bed.page.height_mm)))
    if height > width and (is_the_paper or height > bed.page.reach.height):
        return target.bed(bed.paper, tall=True)
    return bed


def _own_paper(page_mm: tuple[float, float], target: Target, standard_only: bool = False) -> str | None:
    size = sorted(page_mm, reverse=True)
    names = target.profile.papers or USUAL_PAPERS
    if match := next((name for name in names if _same_size(size, paper_mm(name))), None):
        is_too_large = max(np.subtract(size, target.profile.carriage.travel_mm or size)) > OVERHANG_MM
        return None if standard_only and is_too_large else match
    is_paper = size[1] >= SHORTEST_SHEET_MM and size[0] <= LONGEST_SHEET_MM
    return _paper_of(*size) if is_paper and _takes_any_sheet(target) and not standard_only else None


def _paper_to_hold(box: Box, target: Target) -> str | None:
    """For a drawing in machine coordinates, which has no page: the first paper that it fits."""
    width, height = max(box.right, box.width), max(box.top, box.height)
    cut_from_roll = "{:.0f}x{:.0f}mm".format(*np.clip((width + 1, height + 1), 210, LONGEST_SHEET_MM))
    for name in (target.profile.paper, *(target.profile.papers or ("a3", "a2", "a1", "a0", cut_from_roll))):
        reach = target.bed(name).page.reach
        if width <= reach.width + 0.1 and height <= reach.height + 0.1:
            return name
    return None


def _kept(drawing: Drawing, box: Box, bed: Bed, slack_mm: float) -> Floats:
    page = bed.page
    if drawing.width_mm:  # its top left corner goes to the paper's if it is that paper, else to the reach's
        if _same_size((drawing.width_mm, drawing.height_mm), (page.width_mm, page.height_mm)):
            return affine(1, 1, 0.0, page.height_mm - drawing.height_mm)
        return affine(1, 1, page.reach.left, page.reach.top - drawing.height_mm)
    if np.linalg.det(bed.to_sheet) > 0 and box.overhang(bed.limits) <= slack_mm:
        return bed.to_sheet
    if min(box.left, box.bottom) < 0:  # from a plotter with its origin at the centre
        return _centred(box, page.reach)
    return affine(1, 1, page.reach.left, page.reach.bottom)


def _centred(box: Box, reach: Box) -> Floats:
    shift = np.subtract(reach, box)
    return affine(1, 1, *(shift[:2] + shift[2:]) / 2)


def _fitted(box: Box, bed: Bed, margin_mm: float) -> Floats:
    page = bed.page
    low = np.maximum(page.reach[:2], margin_mm)
    high = np.minimum(page.reach[2:], (page.width_mm - margin_mm, page.height_mm - margin_mm))
    if (high <= low).any():
        raise InputError(f"A margin of {margin_mm:g} mm leaves no room on {bed.paper} paper.")
    size = np.array(box.size)
    scale = 1 / float((size / (high - low)).max()) if size.any() else 1.0
    return affine(scale, scale, *((low + high - scale * np.add(box[:2], box[2:])) / 2))


def _same_size(one: Sequence[float], other: Sequence[float]) -> bool:
    return bool(np.abs(np.subtract(one, other)).max() <= SAME_PAPER_MM)
