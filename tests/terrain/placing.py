"""Terrain without a command line: through the pipeline, or on a page that is the data's own plane."""

import numpy as np

from plotterd.contour.options import LevelOptions
from plotterd.drawing import Page
from plotterd.errors import Report
from plotterd.heights import Heights
from plotterd.paths import affine
from plotterd.pipeline.destination import Destination
from plotterd.pipeline.maps import draw_map, read_map
from plotterd.pipeline.options import Request
from plotterd.sheet.placement import Placement
from plotterd.terrain.terrain import Detail


def mapped(data, **options):
    """The map of some heights or of a file, and the report."""
    request = Request.from_flags({name.replace("_", "-"): value for name, value in options.items()}, "data")
    target = Destination.resolve(None, request).target
    report = Report()
    if isinstance(data, Heights):
        return draw_map(data, "Test", target, request, report), report
    return read_map(data, target, request, report), report


def at_scale(source, mm_per_unit=1.0, tolerance_mm=1e-3):
    frame = type(source.extent)(*np.multiply(source.extent, mm_per_unit))
    page = Page(frame.right, frame.top, frame)
    to_paper = affine(mm_per_unit, mm_per_unit)
    placement = Placement(to_paper, source.extent, frame, page, source.ground, frame, None, 2.0, False)
    return source.terrain(placement, Detail(tolerance_mm, tolerance_mm), LevelOptions(), Report())
