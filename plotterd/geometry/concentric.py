"""Rings that step inwards from the edges of regions."""

import numpy as np
import shapely
from numpy.typing import ArrayLike

from plotterd.errors import InputError
from plotterd.geometry.pieces import Pieces
from plotterd.geometry.regions import Regions, areas_of
from plotterd.geometry.spirals import linked
from plotterd.paths import Floats, Paths

MAX_RINGS = 500_000  # in one call
MAX_DEPTH = 10_000  # of rings inside one another
MAX_POINTS = 10_000_000

_COARSEST = 0.02  # of the spacing: how far a ring may stray, whatever the tolerance
_HAIR = 1e-6  # of the spacing: a ring no wider than this is only rounding


def concentric(regions: Regions, spacing: ArrayLike, tolerance: float, *, link: bool = False) -> Pieces:
    """Rings at each whole `spacing` inside each region's edge, holes included; and the region of each.

    `spacing` may have an entry for each region. Each ring is the spacing from the one before it, to within
    `tolerance`. With `link`, a stroke steps from each ring to the next one out, where that is not yet drawn.
    """
    spacings = np.broadcast_to(np.asarray(spacing, dtype=np.float64), len(regions))
    if not (spacings > 0).all():
        raise InputError(f"The rings' spacing must be more than 0, not {spacings.min():g}.")
    _refuse_too_many(*_foreseen(regions, spacings))
    levels: list[Pieces] = []
    owners = np.arange(len(regions))
    ring_count = point_count = 0
    while len(owners):
        steps = spacings[owners]
        inner = shapely.buffer(regions, -steps)
        regions = shapely.simplify(inner, np.minimum(tolerance, _COARSEST * steps))  # or corners multiply
        has_room = shapely.area(regions) > _HAIR * steps * shapely.length(regions)
        regions, owners = regions[has_room], owners[has_room]
        areas = areas_of(regions)
        levels.append(Pieces(areas.rings, owners[areas.owners]))
        ring_count += len(areas.rings)
        point_count += len(areas.rings.points)
        _refuse_too_many(ring_count, len(levels) - 1, point_count)
    if not ring_count:
        return Pieces.whole(Paths.empty())
    depths = np.repeat(np.arange(len(levels)), [len(level.paths) for level in levels])
    sources = np.concatenate([level.sources for level in levels])
    order = np.lexsort((-depths, sources))
    rings = Pieces(Paths.concatenate(level.paths for level in levels), sources).take(order)
    return linked(rings, depths[order], spacings[rings.sources]) if link else rings


def _foreseen(regions: Regions, spacings: Floats) -> tuple[float, float, float]:
    """Rings, depth and points. Twice the area over the perimeter is the depth of a circle or a square."""
    perimeters = shapely.length(regions)
    has_edge = perimeters > 0
    with np.errstate(over="ignore"):
        depths = np.floor(2 * shapely.area(regions[has_edge]) / perimeters[has_edge] / spacings[has_edge])
    points = depths @ shapely.get_num_coordinates(regions[has_edge]) / 2  # inner rings have fewer
    return float(depths.sum()), float(depths.max(initial=0.0)), float(points)


def _refuse_too_many(rings: float, depth: float, points: float) -> None:
    for count, limit, what in (
        (rings, MAX_RINGS, "rings"),
        (depth, MAX_DEPTH, "rings inside one another"),
        (points, MAX_POINTS, "points"),
    ):
        if count > limit:
            raise InputError(
                f"The concentric fill would take some {count:,.0f} {what}, and the limit is {limit:,}."
                " Use a wider spacing."
            )
