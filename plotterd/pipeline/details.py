"""A sheet for a survey in far-apart patches: a key map of the whole, and an enlarged detail of each patch."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from string import ascii_uppercase
from typing import NamedTuple

from plotterd.contour.options import LevelOptions
from plotterd.drawing import Drawing, Layer
from plotterd.errors import InputError, Report
from plotterd.layers.compose import compose, margins_of
from plotterd.layers.key import KeyLayer
from plotterd.layers.layer import MapLayer
from plotterd.layers.legend import LegendLayer
from plotterd.layers.outline import OutlineLayer
from plotterd.paths import Box, Paths, transform_points
from plotterd.pipeline.options import Request
from plotterd.sheet.placement import Placement, place
from plotterd.terrain.terrain import Detail, HeightSource, Terrain

MOST_DETAILS = 5
_GUTTER_MM = 6.0
_LEAST_ENLARGEMENT = 1.5  # of every detail, over the whole survey on the whole page


class _Panel(NamedTuple):
    source: HeightSource
    placement: Placement


class DetailSheet(NamedTuple):
    """The panels of such a sheet. The key comes first."""

    key: _Panel
    details: dict[str, _Panel]  # by their letters
    fineness: Detail
    request: Request

    def common_levels(self) -> LevelOptions:
        """Those asked for, or else the widest interval that any of the details would choose."""
        levels = self.request.levels
        if levels.levels or levels.interval:
            return levels
        chosen = (self._terrain(panel, levels, Report()).levels for panel in self.details.values())
        return LevelOptions(interval=max(each.interval or 0.0 for each in chosen) or None, base=levels.base)

    def draw(
        self, whole: Terrain, levels: LevelOptions, pens_held: int, title: str, report: Report
    ) -> Drawing:
        """`whole` is the survey as one map."""
        report.note(
            f"The survey lies in far-apart patches, so the sheet has a key map and the details "
            f"{', '.join(self.details)}, which hold {self._share_shown(whole):.0%} of its area. "
            "--no-details draws one map, and --crop any part."
        )
        inked = partial(compose, sheet=self.request.sheet, pens_held=pens_held, data_name=title)
        windows = tuple((letter, panel.placement.window) for letter, panel in self.details.items())
        key = self._terrain(self.key, None, report)
        undashed = (layer for layer in self.request.layers if not isinstance(layer, OutlineLayer))
        drawings = [inked((*undashed, KeyLayer(windows)), key, report=report)]
        for letter, panel in self.details.items():
            said = Report()
            terrain = self._contoured(panel, levels)
            if terrain is None:
                said.note("No contour crosses it.")
                terrain = self._terrain(panel, None, said)
            layers = _titled(self.request.layers, _heading(letter, terrain))
            drawings.append(inked(layers, terrain, report=said))
            for remark in said.notes + said.warnings:
                report.note(f"Detail {letter}: {remark}")
        return _overlaid(drawings)

    def _contoured(self, panel: _Panel, levels: LevelOptions) -> Terrain | None:
        """None if the levels, which suit the whole survey, all miss this part."""
        try:
            terrain = self._terrain(panel, levels, Report())
        except InputError:
            return None
        return terrain if any(map(len, terrain.lines.values())) else None

    def _share_shown(self, whole: Terrain) -> float:
        import shapely

        corners = (panel.placement.window.corners for panel in self.details.values())
        boxes = [shapely.Polygon(transform_points(each, whole.placement.to_paper)) for each in corners]
        return float((whole.region & shapely.union_all(boxes)).area / whole.region.area)

    def _terrain(self, panel: _Panel, levels: LevelOptions | None, report: Report) -> Terrain:
        return panel.source.terrain(panel.placement, self.fineness, levels, report)


def detail_sheet(
    source: HeightSource,
    whole: Placement,
    cropped: Callable[[Box], HeightSource],
    fineness: Detail,
    request: Request,
) -> DetailSheet | None:
    """None where one map does as well, or the user has placed it. `cropped` gives the source for a window."""
    sheet = request.sheet
    is_placed = sheet.scale or sheet.crop or sheet.origin_mm or sheet.has_two_scales
    if is_placed or not sheet.details or not whole.lettered:
        return None
    windows = source.patches(MOST_DETAILS)
    if not windows:
        return None

    def placed(window: Box, cell: Box) -> Placement:
        page = replace(whole.page, reach=cell)
        return place(window, source.ground, page, sheet, partial(margins_of, request.layers), Report())

    key_cell, *cells = _cells(whole.usable, 1 + len(windows))
    key = _Panel(source, placed(source.extent, key_cell))
    placements = [placed(window, cell) for window, cell in zip(windows, cells, strict=False)]
    least_mm_per_unit = _LEAST_ENLARGEMENT * abs(whole.along(0).mm_per_unit)
    if not all(each.lettered and abs(each.along(0).mm_per_unit) >= least_mm_per_unit for each in placements):
        return None
    panels = (_Panel(cropped(each.window), each) for each in placements)
    return DetailSheet(key, dict(zip(ascii_uppercase, panels, strict=False)), fineness, request)


def _cells(usable: Box, count: int) -> list[Box]:
    """At least so many of one size, in reading order."""
    along_short_side = 1 if count <= 2 else 2
    along_long_side = math.ceil(count / along_short_side)
    is_wide = usable.width > usable.height
    columns, rows = (along_long_side, along_short_side) if is_wide else (along_short_side, along_long_side)
    step_x = (usable.width + _GUTTER_MM) / columns
    step_y = (usable.height + _GUTTER_MM) / rows
    corners = (
        (usable.left + column * step_x, usable.top - row * step_y)
        for row, column in product(range(rows), range(columns))
    )
    return [Box(left, top - step_y + _GUTTER_MM, left + step_x - _GUTTER_MM, top) for left, top in corners]


def _heading(letter: str, terrain: Terrain) -> str:
    """With the heights, since a narrow patch may have no room for a label."""
    low, high, _ = terrain.height_range
    decimals = max(1 - math.floor(math.log10(high - low)), 0) if high > low else 2
    unit = terrain.placement.ground.z_unit
    return f"DETAIL {letter}: {low:.{decimals}f} to {high:.{decimals}f} {unit}".strip()


def _titled(layers: Sequence[MapLayer], title: str) -> list[MapLayer]:
    return [replace(layer, title=title) if isinstance(layer, LegendLayer) else layer for layer in layers]


def _overlaid(drawings: Sequence[Drawing]) -> Drawing:
    by_pen: dict[int, list[Layer]] = {}
    for drawing in drawings:
        for layer in drawing.layers:
            by_pen.setdefault(layer.pen, []).append(layer)
    layers = (
        replace(alike[-1], paths=Paths.concatenate(layer.paths for layer in alike))
        for _, alike in sorted(by_pen.items())
    )
    return replace(drawings[0], layers=tuple(layers))
