"""Lines too small for the pen to draw, and which of those mark a real summit."""

import numpy as np

from plotterd.geometry.areas import Areas
from plotterd.layers.contours.table import Contours
from plotterd.paths import Bools, Floats, Ints, Paths

SPECK_PEN_WIDTHS = 3.0  # a ring narrower than this in both directions fills in and looks like a blot


def find_specks(contours: Contours, pen_width_mm: float) -> Bools:
    """Rings and scraps that fit in a small square, and slivers: short rings with no paper left inside."""
    paths = contours.paths
    span_mm = _spans(paths)
    mean_width_mm = 2 * np.abs(contours.area_mm2) / np.maximum(paths.lengths(), 1e-12)
    sliver = paths.closed & (mean_width_mm < pen_width_mm) & (span_mm < 2 * SPECK_PEN_WIDTHS * pen_width_mm)
    return (span_mm < SPECK_PEN_WIDTHS * pen_width_mm) | sliver


def find_summits(contours: Contours, specks: Bools) -> Bools:
    """The specks that are the top of the whole sheet, or of a closed hill that is large enough to draw.

    Such a summit rises at least an interval above its surroundings, which noise about one level does not.
    Of several rings at a hill's highest level, the largest is its top.
    """
    summits = np.zeros(len(specks), np.bool_)
    hill = (contours.area_mm2 > 0) & contours.paths.closed
    if not (hill & specks).any():
        return summits
    rings = np.flatnonzero(hill)
    rings = rings[np.lexsort((contours.area_mm2[rings], contours.height[rings]))]  # the best top comes last
    summits[rings[-1]] = contours.height[rings[-1]] == contours.height.max()
    tops = _last_inside(contours.paths.take(hill & ~specks), contours.paths.starts[rings])
    summits[rings[tops]] = True
    return summits & specks


def _spans(paths: Paths) -> Floats:
    if not len(paths):
        return np.empty(0)
    greatest, least = (
        extreme.reduceat(paths.points, paths.offsets[:-1]) for extreme in (np.maximum, np.minimum)
    )
    return (greatest - least).max(axis=1)


def _last_inside(rings: Paths, points: Floats) -> Ints:
    """For each ring that holds any of the points, the greatest index among them."""
    import shapely

    last = np.full(len(rings), -1)
    if len(rings):
        polygons = Areas.from_rings(rings).to_shapely_polygons()
        ring, point = shapely.STRtree(shapely.points(points)).query(polygons, "intersects")
        np.maximum.at(last, ring, point)
    return last[last >= 0]
