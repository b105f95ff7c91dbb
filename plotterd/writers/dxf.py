"""Contours at their heights, in the data's coordinates, as a DXF drawing."""

import io
import math
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple

import ezdxf
import numpy as np
from ezdxf.document import Drawing
from ezdxf.enums import InsertUnits
from ezdxf.filemanagement import new

from plotterd.heights import Ground
from plotterd.paths import Box, Floats, Paths

_VERSION = "R2000"  # the oldest with light polylines and units, so the one that most programs read
_METRIC_UNITS_M = {
    InsertUnits.Millimeters: 0.001,
    InsertUnits.Centimeters: 0.01,
    InsertUnits.Meters: 1.0,
    InsertUnits.Kilometers: 1000.0,
}
_IMPERIAL_UNITS_M = {
    InsertUnits.Inches: 0.0254,
    InsertUnits.Feet: 0.3048,
    InsertUnits.USSurveyFeet: 1200 / 3937,
    InsertUnits.Yards: 0.9144,
    InsertUnits.Miles: 1609.344,
}
_SAME_UNIT = 1e-7  # a ratio; the two feet differ by twenty times this
_VIEW_ROOM = 1.1


class _Layer(NamedTuple):
    name: str
    color: int  # AutoCAD's index
    lineweight: int  # in hundredths of a millimetre


INDEX = _Layer("CONTOURS-INDEX", 32, 35)
INTERMEDIATE = _Layer("CONTOURS-INTERMEDIATE", 30, 18)


def dxf_bytes(lines: Mapping[float, Paths], index_levels: Collection[float], ground: Ground) -> bytes:
    """A polyline for each line, whose elevation is its level, or the negative of a depth."""
    with _without_dates():
        drawing = new(_VERSION, units=_unit_of(ground))
        drawing.header["$MEASUREMENT"] = 0 if drawing.units in _IMPERIAL_UNITS_M else 1
        for layer in (INDEX, INTERMEDIATE):
            drawing.layers.add(layer.name, color=layer.color, lineweight=layer.lineweight)
        heights = []
        for level, paths in lines.items():
            height = (-level if ground.positive_depths else level) + 0.0  # adding 0 turns -0 into 0
            layer = INDEX if level in index_levels else INTERMEDIATE
            for line in paths.take(paths.counts > 1):
                _add_polyline(drawing, line, height, layer)
                heights.append(height)
        if heights:
            _set_extents(drawing, Box.around(Paths.concatenate(lines.values()).points), heights)
        return _encoded(drawing)


def _unit_of(ground: Ground) -> InsertUnits:
    for unit, metres in (_METRIC_UNITS_M | _IMPERIAL_UNITS_M).items():
        if ground.unit_m and math.isclose(ground.unit_m, metres, rel_tol=_SAME_UNIT):
            return unit
    return InsertUnits.Unitless


def _add_polyline(drawing: Drawing, line: Floats, height: float, layer: _Layer) -> None:
    is_ring = len(line) > 3 and np.array_equal(line[0], line[-1])
    vertices = line[:-1] if is_ring else line
    attributes = {"layer": layer.name, "elevation": height}
    polyline = drawing.modelspace().add_lwpolyline([], close=is_ring, dxfattribs=attributes)
    # All at once, with no widths and no bulge: adding vertices one by one takes quadratic time.
    polyline.lwpoints.set(np.pad(vertices, ((0, 0), (0, 3))).tolist())


def _set_extents(drawing: Drawing, box: Box, heights: list[float]) -> None:
    """So that the drawing opens on the contours, which may be millions of units from the origin."""
    drawing.modelspace().reset_extents(
        (box.left, box.bottom, min(heights)), (box.right, box.top, max(heights))
    )
    drawing.set_modelspace_vport(_VIEW_ROOM * max(box.size), center=box.centre)


def _encoded(drawing: Drawing) -> bytes:
    for name in sorted(drawing.entitydb.dxf_types_in_use()):  # or they come in the order of their hashes
        drawing.classes.add_class(name)
    text = io.StringIO()
    drawing.write(text)
    return drawing.encode(text.getvalue())


@contextmanager
def _without_dates() -> Iterator[None]:
    """ezdxf stamps a drawing with the time and with random identifiers, unless this is set."""
    options = ezdxf.options
    was_set = options.write_fixed_meta_data_for_testing
    options.write_fixed_meta_data_for_testing = True
    try:
        yield
    finally:
        options.write_fixed_meta_data_for_testing = was_set
