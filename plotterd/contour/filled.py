"""Filled bands, from the lines of some levels and the outline of the data's region.

A band is bounded by the lines of its lower level, those of its upper level reversed, and its share of the
outline. Neighbouring bands have the very same points along their common line, so they leave no gap.
"""

from collections.abc import Sequence

import numpy as np
import shapely

from plotterd.contour.directions import backwards
from plotterd.contour.outline import BandEdges, Outline, divide_outline
from plotterd.contour.polygons import polygons_of
from plotterd.contour.rings import rings_of, rounding_of
from plotterd.geometry.areas import Areas
from plotterd.jit import in_threads
from plotterd.paths import Bools, Floats, Paths


def fill_bands(levels: Floats, lines: Sequence[Paths], outline: Outline) -> list[shapely.MultiPolygon]:
    """Valid geometries that tile a region: below the first level, between each two, and above the last.

    `lines` has the contours of each of the ascending `levels`, with higher ground on their left. Each of them
    closes, or has both ends on the `outline`, to within rounding. So clip them to the region first, and
    trace them over all of it.
    """
    bands = range(len(levels) + 1)
    if not len(outline.edges):
        return [shapely.MultiPolygon() for _ in bands]
    edges = divide_outline(outline, levels, lines)
    rounding = rounding_of(outline.edges)

    def fill(band: int) -> shapely.MultiPolygon | None:
        sides = [edges.of_bands(band, band + 1)]
        if band > 0:
            sides.append(lines[band - 1])
        if band < len(lines):
            sides.append(backwards(lines[band]))
        return polygons_of(rings_of(Paths.concatenate(sides), rounding), rounding)

    filled = [geometry for geometry in in_threads(fill, bands) if geometry is not None]
    return filled if len(filled) == len(bands) else _fill_by_faces(lines, edges, rounding)


def _fill_by_faces(lines: Sequence[Paths], edges: BandEdges, rounding: float) -> list[shapely.MultiPolygon]:
    """The slower way, for lines that cross, as chords can where contours run closer than the tolerance.

    The lines are cut at their crossings, and divide the region into faces. A face's band is the number of
    levels that it is above.
    """
    band_count = len(lines) + 1
    outline = edges.of_bands(0, band_count)
    noded = shapely.union_all(Paths.concatenate([outline, *lines]).to_shapely())
    faces = shapely.get_parts(shapely.polygonize([noded]))
    inner_points = shapely.get_coordinates(shapely.point_on_surface(faces))

    in_region = _enclosed(inner_points, rings_of(outline, rounding).paths)
    faces = faces[in_region]
    inner_points = inner_points[in_region]
    bands = np.zeros(len(faces), np.int64)
    for level, paths in enumerate(lines):
        round_higher_ground = Paths.concatenate([paths, edges.of_bands(level + 1, band_count)])
        bands[_enclosed(inner_points, rings_of(round_higher_ground, rounding).paths)] += 1
    return in_threads(lambda band: _joined(faces[bands == band]), range(band_count))


def _enclosed(points: Floats, rings: Paths) -> Bools:
    """Which points are inside the rings, by the even-odd rule, which lets them cross."""
    if not len(rings):
        return np.zeros(len(points), np.bool_)
    area = shapely.multipolygons(Areas.from_rings(rings).to_shapely_polygons())
    shapely.prepare(area)
    return shapely.intersects_xy(area, points)


def _joined(faces: np.ndarray) -> shapely.MultiPolygon:
    if not len(faces):
        return shapely.MultiPolygon()
    return shapely.multipolygons(shapely.get_parts(shapely.orient_polygons(shapely.union_all(faces))))
