"""From heights to a sheet."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from plotterd.contour.levels import choose_levels
from plotterd.devices.bed import Bed
from plotterd.drawing import Drawing
from plotterd.errors import InputError, Report
from plotterd.geometry.clip import clip
from plotterd.heights import Grid, Survey, WindowedGrid
from plotterd.optimize.simplify import simplify_together
from plotterd.paths import Box, Paths, inverse
from plotterd.pipeline.options import Request
from plotterd.pipeline.scatter import as_survey, wants_points
from plotterd.pipeline.target import Target
from plotterd.pipeline.unused import warn_for_map
from plotterd.sheet.compose import compose
from plotterd.sheet.placement import Placement, place

Heights = Grid | WindowedGrid | Survey

# The share of the tolerance that goes to chording; simplifying gets the rest. The finer the chords, the more
# freely they can be simplified, and the fewer points are left.
CHORDING_SHARE = 0.2
COSTLY_CHORDING_SHARE = 0.8  # where fine chords would cost too much: on huge rasters and curved surfaces
TALL_RATIO = 0.9  # a map this near to square is better on an upright page, with its title below


@dataclass(frozen=True)
class Map:
    title: str
    drawing: Drawing
    bed: Bed
    lines: dict[float, Paths]  # on the page, before any clean-up or label cuts them
    placement: Placement

    def data_lines(self) -> dict[float, Paths]:
        """The contours inside the frame, in the data's coordinates."""
        to_data, frame = inverse(self.placement.to_paper), self.placement.frame
        return {level: clip(paths, frame).transformed(to_data) for level, paths in self.lines.items()}


def read_map(path: Path, target: Target, request: Request, report: Report, *, untrusted: bool = False) -> Map:
    from plotterd.readers.data import read_data

    heights = read_data(path, request.reading, report, untrusted=untrusted)
    return make_map(heights, title_of(path), target, request, report)


def title_of(path: Path) -> str:
    return " ".join(path.stem.replace("_", " ").split())


def make_map(heights: Heights, title: str, target: Target, request: Request, report: Report) -> Map:
    if wants_points(request) and not isinstance(heights, Survey):
        heights = as_survey(heights, report)
    is_survey = isinstance(heights, Survey)
    warn_for_map(request, report, is_survey=is_survey)
    source = _source(heights, request, report)
    bed, placement = _placed(source.extent, heights, target, request, report)
    # A grid is first narrowed to the part that is shown.
    low, high = source.z_range if is_survey else source.z_range(placement.window, placement.to_paper)
    levels = choose_levels(low, high, request.levels, report)

    is_costly = isinstance(heights, WindowedGrid) or request.method.method in ("akima", "poly")
    share = COSTLY_CHORDING_SHARE if is_costly else CHORDING_SHARE
    lines = source.contours(levels.values, placement.to_paper, share * target.tolerance_mm)
    simplified = simplify_together(
        list(lines.values()), (1 - share) * target.tolerance_mm, pen_width=request.sheet.pen_width_mm
    )
    lines = dict(zip(lines, simplified, strict=True))
    if not any(map(len, simplified)):
        raise InputError(
            f"No contour crosses the data, which runs from {low:g} to {high:g}. Choose other levels."
        )
    drawing = compose(
        lines,
        placement,
        request.sheet,
        interval=levels.interval,
        base=levels.base,
        pens=target.profile.pens,
        title=title,
        overlays=source.overlays(placement.to_paper, target.tolerance_mm),
        report=report,
    )
    return Map(title, drawing, bed, lines, placement)


def _source(heights: Heights, request: Request, report: Report) -> Any:
    boundary = None
    if request.read.boundary:
        from plotterd.readers.boundaries.boundary import read_boundary

        boundary = read_boundary(
            Path(request.read.boundary), request.read.feature, report, ground=heights.ground
        )
    if isinstance(heights, Survey):
        from plotterd.pipeline.surveys import SurveySource

        return SurveySource(
            heights,
            request.survey,
            method=request.method.method,
            boundary=boundary,
            crop=request.sheet.crop,
            report=report,
        )
    from plotterd.pipeline.rasters import GridSource

    return GridSource(heights, request, boundary, report)


def _placed(
    extent: Box, heights: Heights, target: Target, request: Request, report: Report
) -> tuple[Bed, Placement]:
    """On a machine, north is its +y unless the user turns the page. Without one, the page suits the map."""
    bed = target.bed()
    if target.is_generic and "x" not in (request.device.paper or ""):
        x0, y0, x1, y1 = place(
            extent, heights.ground, bed.page, replace(request.sheet, scale=None), Report()
        ).frame
        bed = target.bed(tall=y1 - y0 > TALL_RATIO * (x1 - x0))
    x0, y0, x1, y1 = bed.page.reach
    if min((x1 - x0) / bed.page.width_mm, (y1 - y0) / bed.page.height_mm) < 0.8:
        report.warn(f"The {target.profile.name} reaches only {x1 - x0:.0f} x {y1 - y0:.0f} mm of this paper.")
    return bed, place(extent, heights.ground, bed.page, request.sheet, report)
