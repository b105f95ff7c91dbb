"""From heights to a sheet: the terrain is placed on the page, and the layers are drawn over it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from plotterd.contour.options import LevelOptions
from plotterd.devices.bed import Bed
from plotterd.devices.target import Target
from plotterd.drawing import Drawing
from plotterd.errors import Report
from plotterd.files import shared_title
from plotterd.heights import Ground, Heights, Survey, points_read
from plotterd.layers.compose import compose, margins_of
from plotterd.options import changed_flags
from plotterd.paths import Box
from plotterd.pipeline.details import detail_sheet
from plotterd.pipeline.measures import in_data_units
from plotterd.pipeline.options import Request
from plotterd.pipeline.unused import warn_for_map
from plotterd.readers.source import PointBudget
from plotterd.sheet.placement import Placement, place
from plotterd.sheet.stretch import axes_differ
from plotterd.surface.height_units import in_height_unit, with_stated_unit
from plotterd.terrain.sources import View, as_survey, flags_for_points, source_for, with_given_breaklines
from plotterd.terrain.terrain import Detail, HeightSource, Terrain

if TYPE_CHECKING:
    from shapely import Geometry

    from plotterd.surface.given_lines import GivenLines

_TALL_RATIO = 0.9  # a map this near to square is better on an upright page, with its title below
_POINT_SPACING_MM = 0.8  # on paper; a point cloud is thinned to this, as a pen shows nothing finer
_MOST_CLOUD_POINTS = 2_000_000
_LEAST_REACH = 0.8  # of the paper's width or height, below which the machine's short reach is pointed out


@dataclass(frozen=True)
class Map:
    title: str
    drawing: Drawing
    bed: Bed
    terrain: Terrain
    data_points: int | None = None  # how many were read, if the data came as points


def read_map(
    files: Path | Sequence[Path], target: Target, request: Request, report: Report, *, untrusted: bool = False
) -> Map:
    heights = read_heights(files, target, request, report, untrusted=untrusted)
    return draw_map(heights, title_of(files), target, request, report, untrusted=untrusted)


def read_heights(
    files: Path | Sequence[Path], target: Target, request: Request, report: Report, *, untrusted: bool = False
) -> Heights:
    from plotterd.readers.data import read_data

    options = request.with_implications().read
    return read_data(files, options, report, untrusted=untrusted, budget=point_budget(target, request))


def point_budget(target: Target, request: Request) -> PointBudget:
    """How many points of a cloud this paper can show, and of which part."""
    reach = target.bed().page.reach
    points = min(round(reach.width * reach.height / _POINT_SPACING_MM**2), _MOST_CLOUD_POINTS)
    crop = request.sheet.crop
    is_in_data = crop is not None and crop[0] < crop[2] and request.sheet.crs is None
    return PointBudget(points, Box(*crop) if crop and is_in_data else None)


def title_of(files: Path | Sequence[Path]) -> str:
    return shared_title([files] if isinstance(files, Path) else files)


def draw_map(
    heights: Heights,
    title: str,
    target: Target,
    asked: Request,
    report: Report,
    *,
    region: Geometry | None = None,
    breaklines: GivenLines | None = None,
    untrusted: bool = False,
) -> Map:
    """`region` and `breaklines` stand in for files. With `untrusted`, such files cannot lead to any other."""
    request = _with_stretch_decided(asked.with_implications(), heights, report)
    report.add(request.readings)
    data_points = points_read(heights)
    of_layers = [flag for layer in request.layers if layer.needs_points for flag in changed_flags(layer)]
    of_lines = [] if breaklines is None else ["breaklines"]
    point_flags = flags_for_points(request.method, request.survey, of_layers + of_lines)
    if point_flags and not isinstance(heights, Survey):
        heights = as_survey(heights, point_flags[0], report)
    if request.method.data_height_unit:
        heights = with_stated_unit(heights, request.method.data_height_unit)
    if isinstance(heights, Survey):
        heights = _with_breaklines(heights, breaklines, request, report, untrusted)
    if request.method.height_unit:
        heights = in_height_unit(heights, request.method.height_unit, report)
    warn_for_map(asked, report, is_survey=isinstance(heights, Survey))

    heights, request, region = _in_map_coordinates(heights, request, region, report, untrusted)
    request = _in_data_units(request, heights.ground, report)
    source = source_for(heights, _view(request, region), request.method, request.survey, report)
    bed, placement = _placed(source, target, request, report)
    detail = Detail(request.sheet.pen_width_mm, target.tolerance_mm)
    levels = _levels(heights, request, report)
    pens_held = 1 if request.sheet.plain else target.profile.pens

    def cropped(window: Box) -> HeightSource:
        view = replace(_view(request, region), crop=window)
        return source_for(heights, view, request.method, request.survey, Report())

    if levels and (details := detail_sheet(source, placement, cropped, detail, request)):
        levels = details.common_levels()
        terrain = source.terrain(placement, detail, levels, report)
        drawing = details.draw(terrain, levels, pens_held, title, report)
    else:
        terrain = source.terrain(placement, detail, levels, report)
        drawing = compose(
            request.layers, terrain, request.sheet, pens_held=pens_held, data_name=title, report=report
        )
    return Map(title, drawing, bed, terrain, data_points)


def _with_stretch_decided(request: Request, heights: Heights, report: Report) -> Request:
    sheet = request.sheet
    if sheet.stretch is not None or sheet.scale or not axes_differ(heights):
        return request
    x_name, y_name = heights.ground.axis_names or ("x", "y")
    report.note(
        f"Stretched to fill the page, since {x_name} and {y_name} seem to be different quantities. "
        "--no-stretch gives both one scale."
    )
    return replace(request, sheet=replace(sheet, stretch=True))


def _in_data_units(request: Request, ground: Ground, report: Report) -> Request:
    return replace(
        request,
        levels=in_data_units(request.levels, ground, report),
        survey=in_data_units(request.survey, ground, report),
        layers=tuple(in_data_units(layer, ground, report) for layer in request.layers),
        raster=in_data_units(request.raster, ground, report),
    )


def _with_breaklines(
    survey: Survey, lines: GivenLines | None, request: Request, report: Report, untrusted: bool
) -> Survey:
    if request.survey.breaklines:
        from plotterd.readers.breaklines import with_breaklines

        return with_breaklines(survey, Path(request.survey.breaklines), report, untrusted=untrusted)
    return survey if lines is None else with_given_breaklines(survey, lines)


def _in_map_coordinates(
    heights: Heights, request: Request, region: Geometry | None, report: Report, untrusted: bool
) -> tuple[Heights, Request, Geometry | None]:
    """The heights, the request's crop and any boundary, in one projection and on one turn of the globe."""
    sheet = request.sheet
    boundary = request.read.boundary
    if not (sheet.crs or sheet.crop or boundary) and region is None:
        return heights, request, None
    from plotterd.pipeline.coordinates import framed

    def region_in(ground: Ground) -> Geometry | None:
        if not boundary:
            return region
        from plotterd.readers.boundaries.boundary import read_boundary

        return read_boundary(Path(boundary), request.read.feature, report, ground=ground, untrusted=untrusted)

    new = framed(heights, sheet.crs, Box(*sheet.crop) if sheet.crop else None, region_in, report)
    return new.heights, replace(request, sheet=replace(sheet, crop=new.crop)), new.region


def _view(request: Request, region: Geometry | None) -> View:
    sheet = request.sheet
    return View(
        region=region,
        crop=Box(*sheet.crop) if sheet.crop else None,
        shows_every_point=any(layer.shows_every_point for layer in request.layers),
        is_stretched=sheet.has_two_scales,
    )


def _levels(heights: Heights, request: Request, report: Report) -> LevelOptions | None:
    """None if there are to be no contours: a mesh or points can be drawn without heights."""
    if not any(layer.needs_levels for layer in request.layers):
        return None
    shows_points = any(layer.needs_points for layer in request.layers)
    if shows_points and isinstance(heights, Survey) and heights.z.min() == heights.z.max():
        report.note("Drew no contours, since the points have no heights, or all the same one.")
        return None
    return request.levels


def _placed(source: HeightSource, target: Target, request: Request, report: Report) -> tuple[Bed, Placement]:
    """On a machine, north is its +y unless the user turns the page. Without one, the page suits the map."""
    margins = partial(margins_of, request.layers)
    bed = target.bed()
    if target.page_may_turn and not (request.sheet.origin_mm or request.sheet.has_two_scales):
        filling = replace(request.sheet, scale=None)
        frame = place(source.extent, source.ground, bed.page, filling, margins, Report()).frame
        bed = target.bed(tall=frame.height > _TALL_RATIO * frame.width)
    page = bed.page
    if min(page.reach.width / page.width_mm, page.reach.height / page.height_mm) < _LEAST_REACH:
        report.warn(
            f"The {target.profile.name} reaches only {page.reach.width:.0f} x {page.reach.height:.0f} mm "
            "of this paper."
        )
    return bed, place(source.extent, source.ground, page, request.sheet, margins, report)
