"""Sheets to test, contoured by contourpy so that they depend on no engine of ours."""

from dataclasses import dataclass, replace
from functools import partial

import contourpy
import numpy as np
import shapely

from plotterd.contour.levels import HeightRange, Levels
from plotterd.drawing import Drawing, Page
from plotterd.errors import Report
from plotterd.heights import Grid, Ground
from plotterd.layers.compose import compose, margins_of
from plotterd.paths import Box, Paths
from plotterd.pipeline.options import Request
from plotterd.sheet.options import Scale
from plotterd.sheet.placement import Placement, place
from plotterd.terrain.terrain import Detail, Samples, Terrain

A4 = Page(297.0, 210.0, Box(0.0, 0.0, 297.0, 210.0))
METRES = Ground(unit_m=1.0, z_unit="m")


@dataclass
class Sheet:
    drawing: Drawing
    placement: Placement
    lines: dict
    report: Report

    def pen(self, number):
        return Paths.concatenate(layer.paths for layer in self.drawing.layers if layer.pen == number)

    @property
    def label_strokes(self):
        """What the lettering pen drew strictly inside the frame."""
        text = self.pen(3)
        return text.take(shapely.contains_properly(shapely.box(*self.placement.frame), shapes(text)))

    @property
    def labels(self):
        """Each label's strokes as one shape, found by their nearness alone."""
        strokes = shapes(self.label_strokes)
        words = shapely.get_parts(shapely.union_all(shapely.buffer(strokes, 0.8)))
        return [shapely.union_all(strokes[shapely.intersects(word, strokes)]) for word in words]


def shapes(paths):
    return np.array([shapely.LineString(line) if len(line) > 1 else shapely.Point(line[0]) for line in paths])


def least_distance(one, other):
    return shapely.STRtree(other).query_nearest(one, return_distance=True)[1].min()


def surface(height, side=161, ground=METRES):
    """`height(x, y)` over a square from -100 to 100."""
    axis = np.linspace(-100, 100, side)
    return Grid(height(axis, axis[:, None]) + np.zeros((side, side)), axis, axis, ground)


def cone(x, y):
    return 200 - 1.3 * np.hypot(x, y)


@dataclass(frozen=True, eq=False)
class PeerTerrain(Terrain):
    """Lines that were made elsewhere, on the page."""

    given: dict
    overlays: dict

    def contours(self, levels):
        return {level: self.given[level] for level in levels}

    def boundary(self):
        return self.overlays.get("boundary", Paths.empty())

    def outline(self):
        return self.overlays.get("outline", Paths.empty())

    def mesh_edges(self):
        return self.overlays.get("mesh", Paths.empty())

    def samples(self):
        return Samples(self.overlays.get("points", Paths.empty()).points, 0.0)


PeerTerrain.__abstractmethods__ = frozenset()  # it has lines only, and no heights


def request_with(**choices):
    """Each choice goes to the options that have a field of that name."""

    def changed(options):
        return replace(options, **{name: choices[name] for name in choices if hasattr(options, name)})

    if "scale" in choices:
        choices["scale"] = Scale(choices["scale"], choices["scale"])
    request = Request()
    layers = tuple(map(changed, request.layers))
    return replace(request, sheet=changed(request.sheet), layers=layers).with_implications()


def placed(extent, ground=METRES, page=A4, report=None, **choices):
    request = request_with(**choices)
    margins = partial(margins_of, request.layers)
    return place(Box(*extent), ground, page, request.sheet, margins, report or Report())


def composed(lines, placement, interval=None, *, pens=6, overlays=None, name="Test", extra=(), **choices):
    overlays = overlays or {}
    request = request_with(draw_mesh="mesh" in overlays, draw_points="points" in overlays, **choices)
    levels = Levels(np.array(sorted(lines), float), interval)
    terrain = PeerTerrain(placement, Detail(0.3, 0.01), HeightRange(0, 1), levels, lines, overlays)
    report = Report()
    layers = (*request.layers, *extra)
    held = 1 if request.sheet.plain else pens
    drawing = compose(layers, terrain, request.sheet, pens_held=held, data_name=name, report=report)
    return Sheet(drawing, placement, lines, report)


def make_sheet(grid, interval, *, page=A4, overlays=None, **choices):
    extent = grid.x.min(), grid.y.min(), grid.x.max(), grid.y.max()
    placement = placed(extent, grid.ground, page, **choices)
    rows = np.argsort(grid.y)  # with y rising, contourpy keeps higher ground on the left
    generator = contourpy.contour_generator(grid.x, grid.y[rows], grid.z[rows], line_type="Separate")
    steps = range(int(np.nanmin(grid.z) // interval) + 1, int(np.nanmax(grid.z) // interval) + 1)
    lines = {
        step * interval: Paths.from_lines(generator.lines(step * interval)).transformed(placement.to_paper)
        for step in steps
    }
    on_paper = {role: paths.transformed(placement.to_paper) for role, paths in (overlays or {}).items()}
    return composed(lines, placement, interval, overlays=on_paper, **choices)
