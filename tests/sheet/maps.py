"""Sheets to test, contoured by contourpy so that they depend on no engine of ours."""

from dataclasses import dataclass

import contourpy
import numpy as np
import shapely

from plotterd.drawing import Drawing, Page
from plotterd.errors import Report
from plotterd.heights import Grid, Ground
from plotterd.paths import Box, Paths
from plotterd.sheet.compose import compose
from plotterd.sheet.options import SheetOptions
from plotterd.sheet.placement import Placement, place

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


def make_sheet(grid, interval, *, pens=6, page=A4, overlays=None, title="Test", **choices):
    options, report = SheetOptions(**choices), Report()
    extent = (grid.x.min(), grid.y.min(), grid.x.max(), grid.y.max())
    placement = place(Box(*extent), grid.ground, page, options, report)
    rows = np.argsort(grid.y)  # with y rising, contourpy keeps higher ground on the left
    generator = contourpy.contour_generator(grid.x, grid.y[rows], grid.z[rows], line_type="Separate")
    steps = range(int(np.nanmin(grid.z) // interval) + 1, int(np.nanmax(grid.z) // interval) + 1)
    lines = {
        step * interval: Paths.from_lines(generator.lines(step * interval)).transformed(placement.to_paper)
        for step in steps
    }
    on_paper = {role: paths.transformed(placement.to_paper) for role, paths in (overlays or {}).items()}
    drawing = compose(
        lines,
        placement,
        options,
        interval=interval,
        base=0,
        pens=pens,
        title=title,
        overlays=on_paper,
        report=report,
    )
    return Sheet(drawing, placement, lines, report)
